//! The long step along a line, which passes kinks until the objective stops falling.

use super::{Mover, Network, OUT};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

impl Network<'_> {
    /// Follows the line on which `movers` move until the `slope` is no longer below `-flat`. Returns the step, and the
    /// mover that stops it, which is then on the plane.
    pub(super) fn search(&mut self, movers: &[Mover], mut slope: f64, flat: f64) -> Option<(f64, Mover)> {
        let steps: Vec<f64> =
            movers.iter().map(|&(number, speed)| self.edges[number as usize].step(speed)).collect();
        let event =
            |(place, step): (usize, f64)| step.is_finite().then_some(Reverse((step.to_bits(), place)));
        let (mut events, mut done) = (BinaryHeap::new(), -1.0);
        // Few kinks are passed, so they are sorted in batches, each up to the nearest kink of a thinner sample.
        for stride in [32, 512, 8192, 0] {
            let sample = steps.iter().step_by(stride.max(1)).filter(|&&step| step > done && stride > 0);
            let reach = sample.fold(f64::MAX, |a, &b| a.min(b));
            let batch = steps.iter().copied().enumerate().filter(|entry| entry.1 > done && entry.1 <= reach);
            events.extend(batch.filter_map(event));
            done = reach;
            while let Some(&Reverse((step, place))) = events.peek().filter(|next| next.0.0 <= reach.to_bits())
            {
                events.pop();
                let (step, (number, speed)) = (f64::from_bits(step), movers[place]);
                let edge = &self.edges[number as usize];
                let (from, to) = (edge.piece, if speed > 0.0 { edge.piece + 1 } else { edge.piece - 1 });
                if from + to == 3 && slope + speed.abs() * (edge.slopes[1] - edge.slopes[0]) >= -flat {
                    self.set_piece(number, OUT);
                    movers
                        .iter()
                        .for_each(|&(number, speed)| self.edges[number as usize].fitted += step * speed);
                    self.edges[number as usize].fitted = 0.0;
                    self.pivots += 1;
                    return Some((step, movers[place]));
                }
                slope += speed * self.set_piece(number, to);
                events.extend(event((place, self.edges[number as usize].step(speed))));
            }
        }
        None
    }
}
