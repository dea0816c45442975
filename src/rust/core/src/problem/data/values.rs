//! One column of the caller's design, which may hold each of its values only once.

use crate::context::BLOCK;
use std::borrow::Cow;
use std::ops::Range;

#[derive(Clone, Copy)]
pub(crate) struct Values<'a> {
    values: &'a [f64],
    /// The position of each row's value; empty if every row has its own.
    codes: &'a [u32],
}

impl<'a> Values<'a> {
    /// Column `j` of `x`, with `codes` as in `Data`.
    pub fn of(x: &[&'a [f64]], codes: &[&'a [u32]], j: usize) -> Self {
        Self { values: x[j], codes: codes.get(j).copied().unwrap_or_default() }
    }

    pub fn is_coded(self) -> bool {
        !self.codes.is_empty()
    }

    pub fn len(self) -> usize {
        if self.codes.is_empty() { self.values.len() } else { self.codes.len() }
    }

    #[inline(always)]
    pub fn at(self, i: usize) -> f64 {
        self.values[if self.codes.is_empty() { i } else { self.codes[i] as usize }]
    }

    /// The values of at most a block of `rows`, which may be written to `room`.
    #[inline(always)]
    pub fn block<'b>(self, rows: Range<usize>, room: &'b mut [f64; BLOCK]) -> &'b [f64]
    where
        'a: 'b,
    {
        if self.codes.is_empty() {
            return &self.values[rows];
        }
        let room = &mut room[..rows.len()];
        room.iter_mut().zip(&self.codes[rows]).for_each(|(to, &code)| *to = self.values[code as usize]);
        room
    }

    /// The value of every row.
    pub fn whole(self) -> Cow<'a, [f64]> {
        if self.codes.is_empty() { self.values.into() } else { (0..self.len()).map(|i| self.at(i)).collect() }
    }

    /// For a column with codes: each value that occurs, with the number of its rows.
    pub fn tally(self) -> Option<Vec<(f64, usize)>> {
        // Counting in turns keeps a run of equal codes from waiting on itself.
        let mut counts = vec![[0; 4]; self.codes.first().map(|_| self.values.len())?];
        self.codes.iter().enumerate().for_each(|(i, &code)| counts[code as usize][i % 4] += 1);
        let counts = counts.iter().map(|turns| turns.iter().sum());
        Some(self.values.iter().copied().zip(counts).filter(|entry| entry.1 > 0).collect())
    }
}

#[cfg(test)]
mod tests {
    use crate::problem::Data;
    use crate::solvers::Method;
    use crate::testing::*;

    #[test]
    fn a_column_with_codes_fits_like_its_values_on_both_sides_of_the_size_that_is_sorted() {
        for n in [50, 70_000] {
            let (plain, table) = (sample(1, n).censored(&[3.0], &[INF]), [NAN, 2.0, -1.0, 0.5]);
            let codes: Vec<u32> = (0..n as u32).map(|i| 1 + i % 3).collect();
            let written = kept(&each(n, |i| table[1 + i % 3]));
            let expected = Data { x: kept(&[plain.x[0], written, plain.x[1]]), ..plain };
            let coded = Data {
                x: kept(&[plain.x[0], kept(&table), plain.x[1]]),
                codes: kept(&[&[][..], kept(&codes)]),
                ..plain
            };
            let solved = |data: Data<'static>| data.solved(Method::Powell, 0.5, &[]).coefficients;
            assert_close(&solved(coded), &solved(expected));
        }
    }
}
