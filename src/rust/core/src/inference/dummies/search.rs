//! Dummies that were made beforehand: runs of columns that hold zeros and ones, and no two ones in a row.

use crate::error::require;
use crate::{Context, Result, memory};

/// A run of dummies, as the factor that it codes.
#[derive(Debug, Clone, PartialEq)]
pub struct Run {
    /// The level of each row, numbered from zero in the order in which they appear.
    pub codes: Vec<u32>,
    /// The dummies.
    pub columns: Vec<usize>,
    /// Whether every level has one, so that they span a constant.
    pub complete: bool,
}

/// A run that may still grow.
struct OpenRun {
    columns: Vec<usize>,
    /// Per row, which of the columns has its one, counted from one; zero for none.
    marks: Vec<u32>,
    marked: usize,
}

/// The rows in which `column` is one, if it is zero in all others and there are such; else none.
fn dummy_rows(column: &[f64]) -> Vec<usize> {
    let mut ones = Vec::new();
    for (i, &value) in column.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
        if value != 1.0 {
            return Vec::new();
        }
        ones.push(i);
    }
    if ones.len() < column.len() { ones } else { Vec::new() }
}

impl OpenRun {
    fn add(&mut self, column: usize, ones: &[usize]) {
        self.columns.push(column);
        self.marked += ones.len();
        ones.iter().for_each(|&i| self.marks[i] = self.columns.len() as u32);
    }

    /// Starts anew, and returns the run so far if it is complete or has at least the `fewest` levels.
    fn close(&mut self, fewest: usize) -> Result<Option<Run>> {
        if self.columns.is_empty() {
            return Ok(None);
        }
        let columns = std::mem::take(&mut self.columns);
        let complete = std::mem::take(&mut self.marked) == self.marks.len();
        let mut run = None;
        if complete || columns.len() + 1 >= fewest {
            memory::ensure(self.marks.len(), 0)?;
            run = Some(Run { codes: by_appearance(&self.marks, columns.len() + 1), columns, complete });
        }
        self.marks.fill(0);
        Ok(run)
    }
}

/// The `marks`, which are below `count`, numbered in the order in which they appear.
fn by_appearance(marks: &[u32], count: usize) -> Vec<u32> {
    let (mut codes, mut seen) = (vec![None; count], 0);
    let mut code = |mark: u32| {
        *codes[mark as usize].get_or_insert_with(|| {
            seen += 1;
            seen - 1
        })
    };
    marks.iter().map(|&mark| code(mark)).collect()
}

/// The runs among the `candidates` of the columns `x` that are complete or have at least the `fewest` levels.
pub fn find_dummies(
    x: &[&[f64]],
    candidates: &[usize],
    fewest: usize,
    context: Context<'_>,
) -> Result<Vec<Run>> {
    let n = x.first().map_or(0, |column| column.len());
    let fits = |&j: &usize| x.get(j).is_some_and(|column| column.len() == n);
    require(candidates.iter().all(fits), || format!("A column does not have {n} rows."))?;
    memory::ensure(3 * n, 0)?;
    let mut open = OpenRun { columns: Vec::new(), marks: vec![0; n], marked: 0 };
    let mut runs = Vec::new();
    for &j in candidates {
        context.check()?;
        let ones = dummy_rows(x[j]);
        if ones.is_empty() || ones.iter().any(|&i| open.marks[i] > 0) {
            runs.extend(open.close(fewest)?);
        }
        if !ones.is_empty() {
            open.add(j, &ones);
        }
    }
    runs.extend(open.close(fewest)?);
    Ok(runs)
}
