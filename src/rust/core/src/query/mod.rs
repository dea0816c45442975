//! Grouped sums over a part of the data, as a database computes them for its tables.
//!
//! A fit to data beyond memory states each of its passes once, as a query. A database gets that as SQL, and each
//! file is put through this module.

mod groups;
mod program;

pub use program::{Binary, Node, Table, Unary};

use crate::context::{BLOCK, Context, pieces};
use crate::error::Result;
use crate::linalg::add_scaled;
use groups::{Groups, absorb, canonical_bits};
use program::{Program, Register};

/// What to compute. All fields but `nodes` hold positions among those.
#[derive(Debug, Clone, Copy, Default)]
pub struct Query<'a> {
    /// The steps.
    pub nodes: &'a [Node<'a>],
    /// A condition that rows must meet.
    pub filter: Option<usize>,
    /// The values that the rows of a group share.
    pub by: &'a [usize],
    /// What to sum within each group.
    pub sums: &'a [usize],
    /// What to find the least of, apart from missing values.
    pub least: &'a [usize],
    /// What to find the most of.
    pub most: &'a [usize],
    /// Values of which the product of each with itself and with each earlier one is summed.
    pub cross: &'a [usize],
}

impl Query<'_> {
    /// The totals of a group without rows.
    fn empty_totals(&self) -> Vec<f64> {
        let products = self.cross.len() * (self.cross.len() + 1) / 2;
        let parts = [
            (0.0, 1 + self.sums.len()),
            (f64::INFINITY, self.least.len()),
            (f64::NEG_INFINITY, self.most.len()),
            (0.0, products),
        ];
        parts.into_iter().flat_map(|(value, count)| std::iter::repeat_n(value, count)).collect()
    }

    /// Adds row `i` of the `registers` to the `totals` of its group.
    #[inline(always)]
    fn add_row(&self, registers: &[Register], i: usize, totals: &mut [f64], crossed: &mut [f64]) {
        totals[0] += 1.0;
        let (sums, rest) = totals[1..].split_at_mut(self.sums.len());
        let (least, rest) = rest.split_at_mut(self.least.len());
        let (most, mut products) = rest.split_at_mut(self.most.len());
        sums.iter_mut().zip(self.sums).for_each(|(total, &j)| *total += registers[j][i]);
        least.iter_mut().zip(self.least).for_each(|(total, &j)| *total = total.min(registers[j][i]));
        most.iter_mut().zip(self.most).for_each(|(total, &j)| *total = total.max(registers[j][i]));
        crossed.iter_mut().zip(self.cross).for_each(|(value, &j)| *value = registers[j][i]);
        for (position, &value) in crossed.iter().enumerate() {
            let (own, later) = products.split_at_mut(position + 1);
            add_scaled(own, value, crossed);
            products = later;
        }
    }
}

/// Calls `visit` with the registers of each block of the rows that pass the `filter`, and with their number.
fn scan(
    table: Table<'_>,
    nodes: &[Node<'_>],
    filter: Option<usize>,
    results: &[usize],
    context: Context<'_>,
    mut visit: impl FnMut(&[Register], usize) -> Result<()>,
) -> Result<()> {
    let mut screen = Program::new(nodes, table, filter.as_slice())?;
    let mut program = Program::new(nodes, table, results)?;
    let (mut block, mut waiting) = (Vec::with_capacity(BLOCK), Vec::with_capacity(2 * BLOCK));
    for range in pieces(0..table.rows, BLOCK) {
        context.check()?;
        let is_last = range.end == table.rows;
        if let Some(filter) = filter {
            block.clear();
            block.extend(range);
            screen.run(&block);
            let passes = block.iter().zip(&screen.registers[filter]).filter(|entry| *entry.1 != 0.0);
            waiting.extend(passes.map(|entry| *entry.0));
        } else {
            waiting.extend(range);
        }
        while waiting.len() >= BLOCK || is_last && !waiting.is_empty() {
            let count = waiting.len().min(BLOCK);
            program.run(&waiting[..count]);
            visit(&program.registers, count)?;
            waiting.drain(..count);
        }
    }
    Ok(())
}

/// The columns of a table with a row for each group: its `by`, its number of rows, and its `sums`, `least`, `most`
/// and `cross`. Groups come in the order of their first rows, and rows are added in their own order.
pub fn aggregate(table: Table<'_>, query: &Query<'_>, context: Context<'_>) -> Result<Vec<Vec<f64>>> {
    let results = [query.by, query.sums, query.least, query.most, query.cross].concat();
    let (empty, mut groups, mut totals) = (query.empty_totals(), Groups::new(query.by.len()), Vec::new());
    let (mut numbers, mut crossed) = ([0; BLOCK], vec![0.0; query.cross.len()]);
    scan(table, query.nodes, query.filter, &results, context, |registers, count| {
        let keys: Vec<&Register> = query.by.iter().map(|&j| &registers[j]).collect();
        groups.number(&keys, &mut numbers[..count], empty.len())?;
        while totals.len() < groups.len() * empty.len() {
            totals.extend_from_slice(&empty);
        }
        for (i, group) in numbers[..count].iter().enumerate() {
            query.add_row(registers, i, &mut totals[group * empty.len()..][..empty.len()], &mut crossed);
        }
        Ok(())
    })?;
    let key = |j: usize| groups.keys.iter().skip(j).step_by(query.by.len()).map(|&bits| f64::from_bits(bits));
    let total = |j: usize| totals.iter().skip(j).step_by(empty.len()).copied().collect();
    Ok((0..query.by.len()).map(|j| key(j).collect()).chain((0..empty.len()).map(total)).collect())
}

/// The steps `results` for every row.
pub fn evaluate(
    table: Table<'_>,
    nodes: &[Node<'_>],
    results: &[usize],
    context: Context<'_>,
) -> Result<Vec<Vec<f64>>> {
    crate::memory::ensure(2 * table.rows * results.len(), 0)?;
    let mut columns: Vec<Vec<f64>> = results.iter().map(|_| Vec::with_capacity(table.rows)).collect();
    scan(table, nodes, None, results, context, |registers, count| {
        columns
            .iter_mut()
            .zip(results)
            .for_each(|(column, &j)| column.extend_from_slice(&registers[j][..count]));
        Ok(())
    })?;
    Ok(columns)
}

/// A whole number that changes with any value of the `table`, but not with the order of its rows.
pub fn checksum(table: Table<'_>) -> f64 {
    let mut sum = 0_u64;
    for range in pieces(0..table.rows, BLOCK) {
        let mut hashes = [1; BLOCK];
        for column in table.columns {
            let values = column.get(range.clone()).unwrap_or_default();
            hashes
                .iter_mut()
                .zip(values)
                .for_each(|(hash, &value)| *hash = absorb(*hash, canonical_bits(value)));
        }
        sum = hashes[..range.len()].iter().fold(sum, |sum, &hash| sum.wrapping_add(absorb(hash, 0)));
    }
    (sum >> (u64::BITS - f64::MANTISSA_DIGITS)) as f64
}

#[cfg(test)]
mod tests;
