//! Dummies of many small levels: the search for them, and the covariance beside them.

use crate::inference::covariance_with;
use crate::input::Fields;
use crate::supervise::run;
use crate::value::{Value, record};
use cqrrs_core::Result;
use cqrrs_core::inference::{self, Dummies, Run};

fn describe(run: Run) -> Value {
    let codes = Value::Integers(run.codes.into_iter().map(|code| code as i32 + 1).collect());
    record!(codes = codes, columns = Value::positions(&run.columns), complete = run.complete)
}

pub fn find(data: &Fields, request: &Fields) -> Result<Value> {
    let x = data.columns("x", request.count("rows")?)?;
    let (candidates, fewest) = (request.indices("candidates")?, request.count("fewest")?);
    let runs = run(request, |context| inference::find_dummies(&x, &candidates, fewest, context))?;
    Ok(runs.into_iter().map(describe).collect())
}

pub fn covariance(data: &Fields, request: &Fields) -> Result<Value> {
    let (codes, columns) = (request.codes("codes")?, request.codes("columns")?);
    let widened = |columns: &[u32]| columns.iter().map(|&j| j as usize).collect();
    let factors =
        codes.iter().zip(&columns).map(|(codes, columns)| Dummies { codes, columns: widened(columns) });
    covariance_with(data, request, &factors.collect::<Vec<_>>())
}
