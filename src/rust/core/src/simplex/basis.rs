//! The inverse of the basis, held as the edges that leave a vertex.
//!
//! Each slot holds a row or is still free. The edge of a slot raises the fitted value of its
//! row by one and leaves those of the other basis rows alone.

use crate::linalg::{add_scaled, dot, norm, vectorised};
use crate::problem::Rows;
use faer::Mat;

#[derive(Clone)]
pub(crate) struct Basis {
    pub slots: Vec<Option<usize>>,
    edges: Mat<f64>,
    /// The length of each edge.
    pub lengths: Vec<f64>,
}

impl Basis {
    /// A basis with every slot free and the columns of `edges` as its edges.
    pub fn free(edges: Mat<f64>) -> Self {
        let k = edges.ncols();
        Self { slots: vec![None; k], lengths: (0..k).map(|slot| edges.col(slot).norm_l2()).collect(), edges }
    }

    /// A basis of as many of `members` as are independent.
    pub fn of(rows: &Rows, members: impl IntoIterator<Item = usize>) -> Self {
        let mut basis = Self::free(Mat::identity(rows.columns(), rows.columns()));
        for i in members {
            if basis.is_complete() {
                break;
            }
            basis.admit(rows, i);
        }
        basis
    }

    /// Puts row `i` into the free slot that moves it most, unless none does.
    pub fn admit(&mut self, rows: &Rows, i: usize) {
        self.admit_row(&rows.z.row(i), i, |speed| rows.moves(i, speed));
    }

    /// The same for any `row`, numbered `i`. `moves` says whether a speed is more than rounding.
    pub fn admit_row(&mut self, row: &[f64], i: usize, moves: impl Fn(f64) -> bool) {
        let speeds =
            self.free_slots().map(|slot| (slot, dot(row, self.edge(slot)).abs() / self.lengths[slot]));
        let best = speeds.reduce(|best, next| if next.1 > best.1 * (1.0 + 1e-9) { next } else { best });
        if let Some((slot, _)) = best.filter(|best| moves(best.1)) {
            self.pivot_row(row, slot, i);
        }
    }

    /// Puts row `i` into `slot`, whose edge becomes `edge` while the others stay.
    pub fn replace(&mut self, slot: usize, i: usize, edge: &[f64]) {
        self.edges.col_as_slice_mut(slot).copy_from_slice(edge);
        (self.slots[slot], self.lengths[slot]) = (Some(i), norm(edge));
    }

    #[inline(always)]
    pub fn edge(&self, slot: usize) -> &[f64] {
        self.edges.col_as_slice(slot)
    }

    /// The edge of `slot` at length one, times `sign`.
    pub fn direction(&self, slot: usize, sign: f64) -> Vec<f64> {
        crate::linalg::scaled(sign / self.lengths[slot], self.edge(slot))
    }

    pub fn members(&self) -> impl Iterator<Item = usize> {
        self.slots.iter().flatten().copied()
    }

    pub fn free_slots(&self) -> impl Iterator<Item = usize> {
        (0..self.slots.len()).filter(|&slot| self.slots[slot].is_none())
    }

    pub fn is_complete(&self) -> bool {
        self.slots.iter().all(Option::is_some)
    }

    /// Puts row `i` into `slot`.
    pub fn pivot(&mut self, rows: &Rows, slot: usize, i: usize) {
        self.pivot_row(&rows.z.row(i), slot, i);
    }

    pub fn pivot_row(&mut self, row: &[f64], slot: usize, i: usize) {
        self.release(row, slot);
        self.slots[slot] = Some(i);
    }

    /// Frees `slot`, and turns the other edges so that they leave `row` alone.
    pub fn release(&mut self, row: &[f64], slot: usize) {
        let edge = crate::linalg::scaled(dot(row, self.edge(slot)).recip(), self.edge(slot));
        vectorised(
            #[inline(always)]
            || {
                for (other, length) in self.lengths.iter_mut().enumerate() {
                    let target = self.edges.col_as_slice_mut(other);
                    if other == slot {
                        target.copy_from_slice(&edge);
                    } else {
                        add_scaled(target, -dot(row, target), &edge);
                    }
                    *length = norm(target);
                }
            },
        );
        self.slots[slot] = None;
    }

    /// Moves `theta` along the edges until each basis row `i` has the fitted value `target(i)`.
    pub fn interpolate(&self, rows: &Rows, theta: &mut [f64], target: impl Fn(usize) -> f64) {
        // The second round removes the rounding error that the edges have gathered.
        for _ in 0..2 {
            let gap = |member: &Option<usize>| member.map_or(0.0, |i| target(i) - rows.z.row_dot(i, theta));
            let gaps: Vec<f64> = self.slots.iter().map(gap).collect();
            gaps.iter().enumerate().for_each(|(slot, &gap)| add_scaled(theta, gap, self.edge(slot)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    /// The second row repeats the first.
    fn rows() -> Rows {
        data(&[&[1.0; 4], &[2.0, 2.0, 5.0, -1.0]], &[3.0, 9.0, 12.0, 0.0]).at(0.5)
    }

    #[test]
    fn an_edge_raises_its_own_row_by_one_and_leaves_the_others() {
        let (rows, mut basis) = (rows(), Basis::of(&rows(), [0, 2]));
        basis.pivot(&rows, 0, 3);
        for slot in 0..2 {
            let speeds: Vec<f64> = basis.members().map(|i| rows.z.row_dot(i, basis.edge(slot))).collect();
            assert_close(&speeds, &each(2, |other| f64::from(other == slot)));
            assert_close(
                &basis.direction(slot, -1.0),
                &each(2, |j| -basis.edge(slot)[j] / norm(basis.edge(slot))),
            );
        }
    }

    #[test]
    fn a_row_takes_the_free_slot_that_moves_it_most_unless_it_is_dependent() {
        let basis = Basis::of(&rows(), [0, 1]);
        assert!(basis.slots == [None, Some(0)] && !basis.is_complete());
        assert_eq!(Basis::of(&rows(), 0..4).slots, [Some(2), Some(0)]);
    }

    #[test]
    fn interpolation_gives_the_line_through_the_basis_rows() {
        let (rows, mut theta) = (rows(), [7.0, 7.0]);
        Basis::of(&rows, [0, 2]).interpolate(&rows, &mut theta, |i| rows.y[i]);
        assert_close(&theta, &[-3.0, 3.0]);
    }
}
