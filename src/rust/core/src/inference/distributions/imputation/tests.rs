use super::*;
use crate::inference::Scheme;
use crate::random::stream;
use crate::testing::*;
use rand::RngExt;
use rand_distr::Open01;

fn logit(p: f64) -> f64 {
    (p / (1.0 - p)).ln()
}

/// The upper side of `rows`, with fitted values at the scores -1, 0 and 2.
fn upper_side<'a>(rows: &'a Rows, fitted: &'a [Vec<f64>]) -> Side<'a> {
    let quantiles = [-1.0, 0.0, 2.0].into_iter().zip(fitted.iter().map(Vec::as_slice)).collect();
    Side { rows, sign: 1.0, limits: &rows.upper, quantiles }
}

/// The excess of a standard logistic variable over `limit`, for the next uniform number.
fn logistic_excess(limit: f64, generator: &mut Generator) -> f64 {
    logit(1.0 - generator.sample::<f64, _>(Open01) / (1.0 + limit.exp())) - limit
}

#[test]
fn a_spread_is_shrunk_towards_the_typical_one_and_has_a_floor() {
    let spread =
        |own: f64, power: f64| Course { spread: own, nearest: (0.0, 0.0), slope: None }.locate(3.0, power).0;
    assert_close(&POWERS.map(|power| spread(12.0, power)), &[3.0, 6.0, 12.0]);
    assert_close(&[spread(0.1, 1.0), spread(NAN, 1.0)], &[0.75, 3.0]);
}

#[test]
fn a_row_reaches_its_limit_at_its_local_slope_or_else_at_its_spread() {
    let crossing =
        |slope: Option<f64>| Course { spread: 4.0, nearest: (0.5, -6.0), slope }.locate(3.0, 1.0).1;
    assert_close(&[crossing(Some(2.0)), crossing(None)], &[3.5, 2.0]);
}

#[test]
fn the_lower_side_is_the_mirror_image_of_the_upper() {
    let (rows, fitted) = (location(&[5.0]).censored(&[2.0], &[9.0]).at(0.5), [vec![4.0], vec![7.0]]);
    for (sign, distance, levels, values) in
        [(1.0, 4.0, [0.2, 0.6], [-5.0, -2.0]), (-1.0, 3.0, [0.4, 0.8], [-5.0, -2.0])]
    {
        let side = Side::new(&rows, sign, &[0.2, 0.6], &fitted, Family::Logistic);
        assert_eq!((side.distance(0), side.curve(0).1), (distance, values.to_vec()));
        assert_close(&side.curve(0).0, &levels.map(logit));
    }
}

#[test]
fn a_curve_is_rearranged_and_skips_unknown_quantiles() {
    let rows = location(&[0.0; 2]).censored(&[-INF], &[9.0]).at(0.5);
    let fitted = [vec![7.0, NAN], vec![NAN, NAN], vec![4.0, NAN]];
    assert_eq!(upper_side(&rows, &fitted).curve(0), (vec![-1.0, 2.0], vec![-5.0, -2.0]));
    assert_eq!(upper_side(&rows, &fitted).curve(1), (vec![-1.0], vec![0.0]));
}

#[test]
fn the_spread_is_the_slope_from_the_median_on_or_over_the_last_seven_quantiles() {
    // On evenly spaced scores, the least-squares slope of a parabola is its derivative at their middle.
    let slope =
        |from: i32, to: i32| Side::spread(&(from..=to).map(|z| (f64::from(z), f64::from(z * z))).unzip());
    assert_close(&[slope(-5, 10), slope(-9, 2), slope(1, 3), slope(1, 2)], &[10.0, -4.0 + 2.0, 4.0, NAN]);
}

#[test]
fn a_course_starts_from_the_last_quantile_that_is_not_beyond_the_limit() {
    let fitted = [vec![2.0; 4], vec![5.0; 4], vec![13.0; 4]];
    let rows = location(&[0.0; 4]).censored(&[-INF], &[1.0, 3.0, 5.0, 20.0]).at(0.5);
    let courses = [0, 1, 2, 3].map(|i| upper_side(&rows, &fitted).course(i));
    assert_eq!(courses.map(|course| course.nearest), [(-1.0, 1.0), (-1.0, -1.0), (0.0, 0.0), (2.0, -7.0)]);
    assert_eq!(courses.map(|course| course.slope), [None, Some(3.0), Some(4.0), None]);
}

#[test]
fn the_window_holds_a_quarter_of_the_weight_and_at_least_thirty_rows() {
    // Rows at distances 1, 2, ... from the limit, after 20 censored ones of the given weight.
    let window = |inside: usize, weight: f64| {
        let n = 20 + inside;
        let data = location(&each(n, |i| 19.0 - i as f64)).censored(&[-INF], &[0.0]);
        let rows = data.weighted(&each(n, |i| if i < 20 { weight } else { 2.0 })).at(0.5);
        upper_side(&rows, &[]).window(&(0..n).collect::<Vec<_>>())
    };
    assert_eq!([window(29, 2.0), window(30, 2.0), window(60, 2.0)], [None, Some(30.0), Some(30.0)]);
    assert_eq!([window(140, 6.0), window(40, 99.0)], [Some(50.0), Some(40.0)]);
}

#[test]
fn the_calibration_takes_the_power_that_the_data_follow_on_what_the_window_shows() {
    let (n, draws) = (1500, noise(1, 3000));
    let (centre, own) = (|i: usize| 1.0 + draws[i], |i: usize| [0.75, 3.0, 27.0][i % 3]);
    let fitted = [-1.0, 0.0, 2.0].map(|score| each(n, |i| centre(i) + own(i) * score));
    for power in POWERS {
        let spread = |i: usize| 3.0 * f64::powf(own(i) / 3.0, power);
        let y = each(n, |i| centre(i) + spread(i) * draws[n + i]);
        // The first row has no limit. The next two are censored from below, inside the window and far outside.
        let lower = each(n, |i| [-INF, 1.9, -50.0].get(i).map_or(-INF, |&limit| limit));
        let data = location(&[&[0.0, 1.9, -50.0], &y[3..]].concat());
        let rows = data.censored(&lower, &each(n, |i| if i == 0 { INF } else { 2.0 })).at(0.5);
        let side = upper_side(&rows, &fitted);
        let width = side.window(&(1..n).collect::<Vec<_>>()).unwrap();
        let observe = |i: usize| {
            let place = match 2.0 - rows.y[i] {
                0.0 => Place::Censored,
                distance if distance > width => Place::FurtherThan(width / spread(i)),
                distance if i == 1 => Place::FurtherThan(distance / spread(i)),
                distance => Place::At(distance / spread(i)),
            };
            Observation {
                crossing: side.course(i).locate(3.0, power).1,
                spread: spread(i),
                place,
                weight: 1.0,
            }
        };
        let expected = Family::Normal.calibrate(&(1..n).map(observe).collect::<Vec<_>>()).unwrap();
        let (found, calibration) = side.calibrate(3.0, Family::Normal).unwrap();
        assert_eq!(found, power);
        assert_near(calibration.likelihood, expected.likelihood);
    }
}

#[test]
fn a_row_without_a_spread_is_drawn_with_the_median_one() {
    // Straight curves that meet the limit at the score 3. The last is unknown, and the one before it flat.
    let spreads = [2.0, 7.0, 3.0, 5.0, 9.0, 0.0, NAN];
    let fitted = [-1.0, 0.0, 2.0].map(|score| spreads.map(|spread| spread * (score - 3.0)).to_vec());
    let rows = Rows { tie: 0.0, ..location(&[0.0; 7]).censored(&[-INF], &[0.0]).at(0.5) };
    let side = upper_side(&rows, &fitted);
    let draw = |censored: &[usize]| {
        side.draw(
            &censored.iter().map(|&i| (i, INF)).collect::<Vec<_>>(),
            Family::Logistic,
            &mut stream(1, 0),
        )
        .unwrap()
    };
    let generator = &mut stream(1, 0);
    let rows = [(2.0, 3.0), (7.0, 3.0), (3.0, 3.0), (5.0, 3.0), (9.0, 3.0), (1.25, 2.0), (5.0, -1.0)];
    assert_close(
        &draw(&[0, 1, 2, 3, 4, 5, 6]),
        &rows.map(|(spread, limit)| spread * logistic_excess(limit, generator)),
    );
    assert_close(&draw(&[5, 6]), &[NAN; 2]);
}

#[test]
fn imputations_continue_the_fitted_quantiles_beyond_both_limits() {
    // Logistic quantiles of scale 8, from the top down: three are censored from above and two from below.
    let data = location(&each(19, |i| 8.0 * logit((19 - i) as f64 / 20.0))).censored(&[-16.0], &[12.0]);
    let estimates = data.estimates(&[0.3, 0.4, 0.5, 0.6, 0.7], &[0.0; 5]);
    let (imputation, plan) = (
        Imputation { estimates, estimator: Estimator::Powell, tail: Family::Logistic, room: &[INF; 5] },
        plan(Scheme::Exponential, 19),
    );
    let refit = imputation.prepare(&plan, context()).unwrap();
    let generator = &mut stream(1, 0);
    let below = [(); 2].map(|()| -8.0 * logistic_excess(2.0, generator));
    let above = [(); 3].map(|()| 8.0 * logistic_excess(1.5, generator));
    let found = refit.refit(&Resample::Weights(vec![1.0; 19]), &mut stream(1, 0), context()).unwrap();
    assert_close(&found, &[&above[..], &below].concat());
    assert_eq!((refit.rows(), refit.size()), (19, 5));
}
