//! The statistics behind the checks of a fit.

use crate::input::Fields;
use crate::supervise::run;
use crate::value::{Value, record};
use cqrrs_core::Result;
use cqrrs_core::account::RiskTable;
use cqrrs_core::inference::{self, Fits};

/// `NULL` if there is nothing to test.
pub fn hausman(data: &Fields, request: &Fields) -> Result<Value> {
    let fits = Fits {
        coefficients: data.numbers("coefficients")?,
        covariance: data.numbers("covariance")?,
        unclustered: data.numbers("unclustered")?,
    };
    let (full, tight) = (request.indices("full")?, request.indices("tight")?);
    let test = run(request, |context| inference::hausman(&fits, &full, &tight, context))?;
    Ok(test.map_or(Value::Null, |test| record!(statistic = test.statistic, df = Value::count(test.df))))
}

pub fn variance_ratios(data: &Fields, request: &Fields) -> Result<Value> {
    let scores = data.numbers("scores")?;
    let (effects, codes) = (data.columns("effects", scores.len())?, request.indices("codes")?);
    let copies = data.numbers("copies")?;
    let found =
        run(request, |context| inference::variance_ratios(scores, &effects, &codes, copies, context))?;
    let (ratio, df): (Vec<f64>, Vec<f64>) = found.iter().map(|slope| (slope.ratio, slope.df)).unzip();
    Ok(record!(ratio = ratio, df = df))
}

pub fn risk(data: &Fields, request: &Fields) -> Result<Value> {
    let events: Vec<bool> = data.numbers("event")?.iter().map(|&event| event != 0.0).collect();
    let table = RiskTable::new(data.numbers("entry")?, data.numbers("y")?, &events, data.numbers("copies")?)?;
    let thin = table.thin_stretch();
    Ok(record!(end = thin.end, fewest = thin.fewest, share = table.share_by(request.number("time")?)))
}
