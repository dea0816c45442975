//! A way past a point at which very many rows are tied.
//!
//! There the simplex would spend hundreds of pivots on the minimum of the jitter, which nobody needs. Every balanced
//! forest of the tied rows gives a subgradient of the true objective in the dense coefficients. Long moves within
//! the jitter give very different ones, and a few of those either surround zero or show a way down (Wolfe 1975).

use super::{Incidence, Network, OUT};
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{Hull, add_scaled, apply, dot, norm, scaled};
use crate::simplex::Basis;
use faer::Mat;

/// The first and the longest move, in units of the jitter.
const MOVES: [f64; 2] = [0.03, 30.0];

pub(super) enum Verdict {
    /// The point is a minimum. These are its wide coefficients on the true data.
    Minimum(Vec<f64>),
    /// The walk must go on. All slots are free, and the edge of the first is the best guess of a way down.
    Open,
}

impl Network<'_> {
    /// Moves the dense coefficients by `step`, with the forest in place, and lets only the `tied` edges see it.
    fn leap(&mut self, tied: &[u32], step: &[f64]) {
        let mut change = apply(self.panel.frame.root.as_ref(), step);
        let changes = self.follow(&mut change, tied.iter().copied(), |_| 0.0);
        add_scaled(&mut self.wide, 1.0, &change);
        for (&number, change) in tied.iter().zip(changes) {
            let edge = &mut self.edges[number as usize];
            if edge.piece != OUT {
                edge.fitted += change;
                let piece = if edge.fitted > 0.0 { 2 } else { 1 };
                self.set_piece(number, piece);
            }
        }
    }

    /// The shortest subgradient that moves among the `tied` edges can find. `None` if a shift leads away from them.
    fn shortest_subgradient(&mut self, tied: &[u32], context: Context<'_>) -> Result<Option<Vec<f64>>> {
        let ([first, longest], mut hull) = (MOVES.map(|size| size * self.panel.rows.tie), Hull::default());
        if !self.balance(context)? {
            return Ok(None);
        }
        let (mut shortest, mut size) = (self.gradient(), first);
        hull.add(shortest.clone());
        for _ in 0..100 + 20 * shortest.len() {
            let length = norm(&shortest);
            if length <= self.panel.flat.gradient || size > longest {
                break;
            }
            self.leap(tied, &scaled(-size / length, &shortest));
            if !self.balance(context)? {
                return Ok(None);
            }
            let gradient = self.gradient();
            if dot(&gradient, &shortest) > self.panel.flat.gradient * length {
                size *= 3.0;
            } else {
                let Some(shorter) = hull.add(gradient) else { break };
                (shortest, size) = (shorter, first.max(size / 3.0));
            }
        }
        Ok(Some(shortest))
    }

    /// Decides whether the point whose coefficients on the true data are `wide` is a minimum, with each row on a limit
    /// kept on its present side.
    pub(super) fn examine_ties(&mut self, mut wide: Vec<f64>, context: Context<'_>) -> Result<Verdict> {
        let (rows, rank) = (self.panel.rows, self.basis.slots.len());
        let gaps = self.follow(&mut wide, self.numbers(), |i| -rows.y[i]);
        let tolerance = rows.tolerance(&wide);
        let is_tied = |&number: &u32| {
            gaps[number as usize].abs() <= tolerance || self.edges[number as usize].piece == OUT
        };
        let tied: Vec<u32> = (0..self.edges.len() as u32).filter(is_tied).collect();
        for closing in std::mem::replace(&mut self.basis, Basis::free(Mat::identity(rank, rank))).members() {
            self.set_piece(closing as u32, 1);
        }
        let few = Incidence::new(self.forest.nodes.len(), &self.edges, tied.iter().copied());
        let all = std::mem::replace(&mut self.incident, few);
        let shortest = self.shortest_subgradient(&tied, context)?;
        self.incident = all;
        match shortest {
            Some(shortest) if norm(&shortest) <= self.panel.flat.gradient => {
                return Ok(Verdict::Minimum(wide));
            }
            Some(shortest) => {
                self.basis = Basis::free(Mat::from_fn(rank, 1, |i, _| shortest[i]).qr().compute_Q())
            }
            None => {}
        }
        self.reprice();
        Ok(Verdict::Open)
    }
}
