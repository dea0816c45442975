//! Late entry. A row's lower limit is the time at which it enters, and it is at risk only while the plane lies above
//! that. The first plane is not known yet, so the climb starts from the lowest one through the events.

use crate::context::Context;
use crate::error::Result;
use crate::problem::Rows;
use crate::simplex::{self, Vertex};

/// The quantile of the events that stands for their lowest plane.
const LOWEST: f64 = 1e-6;

/// Whether each of the `rows` has entered when the climb starts; empty if all enter at once.
pub(super) fn first_entrants(rows: &Rows, events: &Rows, context: Context<'_>) -> Result<Vec<bool>> {
    if rows.lower.iter().all(|entry| entry.is_infinite()) {
        return Ok(Vec::new());
    }
    let lowest = Rows { tau: LOWEST, ..events.clone() };
    let theta = simplex::solve(&lowest, &Vertex::at(vec![0.0; rows.columns()]), context)?.theta;
    let (fitted, tolerance) = (rows.z.product(&theta), rows.tolerance(&theta));
    let mut entered: Vec<bool> = (0..rows.len()).map(|i| fitted[i] > rows.lower[i] + tolerance).collect();
    // The plane of a group without events can lie anywhere. Being at risk, its rows lift it and are set aside.
    let free = events.null_space(context)?;
    for j in 0..free.ncols() {
        let speeds = rows.z.product(free.col_as_slice(j));
        (0..rows.len()).for_each(|i| entered[i] |= speeds[i].abs() > 1e-7 * rows.norm[i]);
    }
    Ok(entered)
}
