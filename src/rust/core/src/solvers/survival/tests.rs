use super::*;
use crate::testing::*;

/// Times 1 to 10, of which 2, 5 and 6 are censored; for censoring from below, their negatives.
fn times(from_below: bool) -> Data<'static> {
    let sign = if from_below { -1.0 } else { 1.0 };
    let y = each(10, |i| sign * (i + 1) as f64);
    let limits = each(10, |i| if [1, 4, 5].contains(&i) { y[i] } else { sign * INF });
    if from_below { location(&y).censored(&limits, &[INF]) } else { location(&y).censored(&[-INF], &limits) }
}

/// The steps at `levels` from the uncensored end, after a fine grid.
fn steps(data: &Data<'_>, estimator: Estimator, from_below: bool, levels: &[f64]) -> Vec<Option<Estimate>> {
    let tau = |level: f64| if from_below { 1.0 - level } else { level };
    let (grid, taus) = (each(490, |i| tau((i as f64 + 0.7) / 500.0)), each(levels.len(), |i| tau(levels[i])));
    process(data, &Model { estimator, from_below, grid: &grid, taus: &taus, slack: 1.0 }, context())
        .unwrap()
        .steps
        .split_off(490)
}

/// Just below and above each jump of a distribution function, the estimate is that event and the next.
fn assert_jumps(estimator: Estimator, jumps: [f64; 5]) {
    let levels: Vec<f64> = jumps.iter().flat_map(|jump| [jump - 0.004, jump + 0.004]).collect();
    for (from_below, sign) in [(false, 1.0), (true, -1.0)] {
        let steps = steps(&times(from_below), estimator, from_below, &levels);
        let found = each(10, |i| sign * steps[i].as_ref().unwrap().coefficients[0]);
        assert_close(&found, &[1.0, 3.0, 3.0, 4.0, 4.0, 7.0, 7.0, 8.0, 8.0, 9.0]);
    }
}

/// The rows at risk at the first five events.
const AT_RISK: [f64; 5] = [10.0, 8.0, 7.0, 4.0, 3.0];

#[test]
fn portnoy_without_regressors_is_kaplan_meier() {
    let survival = |last: usize| AT_RISK[..=last].iter().map(|count| 1.0 - 1.0 / count).product::<f64>();
    assert_jumps(Estimator::Portnoy, std::array::from_fn(|event| 1.0 - survival(event)));
}

#[test]
fn peng_and_huang_without_regressors_is_nelson_aalen() {
    let hazard = |last: usize| AT_RISK[..=last].iter().map(|count| 1.0 / count).sum::<f64>();
    assert_jumps(Estimator::PengHuang, std::array::from_fn(|event| 1.0 - (-hazard(event)).exp()));
}

#[test]
fn with_late_entry_peng_and_huang_count_only_the_rows_that_have_entered() {
    // An entry at the time of an event is not at risk for it.
    let data = times(false);
    let entries = [-INF, 0.0, 0.0, 0.5, 2.5, 3.0, -INF, 3.5, 6.5, 7.5];
    let data = data.censored(&entries, data.upper);
    let at_risk = [5.0, 4.0, 5.0, 3.0, 3.0];
    let hazard = |last: usize| at_risk[..=last].iter().map(|count: &f64| 1.0 / count).sum::<f64>();
    let around = |event: usize| [-0.004, 0.004].map(|side| 1.0 - (-hazard(event)).exp() + side);
    let found = steps(&data, Estimator::PengHuang, false, &(0..5).flat_map(around).collect::<Vec<_>>());
    let found = each(10, |i| found[i].as_ref().unwrap().coefficients[0]);
    assert_close(&found, &[1.0, 3.0, 3.0, 4.0, 4.0, 7.0, 7.0, 8.0, 8.0, 9.0]);
    let portnoy =
        Model { estimator: Estimator::Portnoy, from_below: false, grid: &[0.1], taus: &[], slack: 1.0 };
    assert!(process(&data, &portnoy, context()).is_err());
}

#[test]
fn the_support_counts_the_events_beyond_the_plane() {
    let support = steps(&times(false), Estimator::Portnoy, false, &[0.25])[0].as_ref().unwrap().support;
    assert_eq!([support.events, support.within, support.extrapolated], [4.0, 10.0, 0.0]);
}

#[test]
fn a_group_without_events_is_left_open_and_the_other_goes_on() {
    let x = [0.0, 0.0, 0.0, 1.0];
    let data = data(&[&[1.0; 4], &x], &[1.0, 2.0, 3.0, 4.0]).censored(&[-INF], &[INF, INF, INF, 4.0]);
    for estimator in [Estimator::Portnoy, Estimator::PengHuang] {
        let model =
            Model { estimator, from_below: false, grid: &[0.1, 0.2, 0.3, 0.4], taus: &[0.45], slack: 1.0 };
        let found = process(&data, &model, context()).unwrap();
        let last = found.steps[4].as_ref().unwrap();
        assert_near(last.coefficients[0], 2.0);
        assert!(last.open.len() == 2 && last.open[0] == 0.0 && last.open[1] != 0.0);
        assert_eq!((found.eventless, last.support.within), (vec![1], 3.0));
    }
}

#[test]
fn a_step_that_passes_most_rows_at_once_is_split() {
    // After 9,900 rows are censored, each of 100 events is a hundredth of the distribution.
    let y = each(10_000, |i| i as f64);
    let limits = each(10_000, |i| if i < 9900 { y[i] } else { INF });
    let model =
        Model { estimator: Estimator::Portnoy, from_below: false, grid: &[0.1], taus: &[0.305], slack: 1.0 };
    let found = process(&location(&y).censored(&[-INF], &limits), &model, context()).unwrap();
    assert!((found.steps[1].as_ref().unwrap().coefficients[0] - 9930.0).abs() <= 1.0);
}
