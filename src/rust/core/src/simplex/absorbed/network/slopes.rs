//! The pivots that move the dense coefficients, with every effect following the forest.

use super::forest::NONE;
use super::ties::Verdict;
use super::{Mover, Network, OUT};
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{add_scaled, apply, dot, norm};
use crate::simplex::Ending;
use std::collections::BTreeMap;

/// A step shorter than so many times the jitter has not left its point on the true data.
const STALL: f64 = 100.0;

/// For each node whose link is pinned: the slots whose closing edges move with its subtree, and at what speed.
type Pins = BTreeMap<u32, Vec<(usize, f64)>>;

impl Network<'_> {
    fn pins(&self) -> Pins {
        let mut pins = Pins::new();
        for (slot, member) in self.basis.slots.iter().enumerate() {
            let ends = member.map(|number| (self.edges[number].person, self.edges[number].firm));
            for (node, side) in ends.into_iter().flat_map(|(person, firm)| self.forest.between(person, firm))
            {
                pins.entry(node).or_default().push((slot, side));
            }
        }
        pins
    }

    fn mark_pins(&mut self, pins: &Pins, pinned: bool) {
        for &node in pins.keys() {
            self.edges[self.forest[node].link as usize].pinned = pinned;
            self.forest.note(node);
        }
    }

    /// The gradient in the dense coefficients, with the closing edges left out.
    pub(super) fn gradient(&self) -> Vec<f64> {
        let (panel, mut slopes) = (self.panel, vec![0.0; self.panel.rows.len()]);
        self.edges.iter().for_each(|edge| slopes[edge.row as usize] = edge.slope());
        for (number, node) in (0..).zip(&self.forest.nodes).filter(|entry| entry.1.link != NONE) {
            slopes[self.edges[node.link as usize].row as usize] = -self.sign(number) * node.pull;
        }
        apply(panel.frame.root.transpose(), &panel.factors.combine(&panel.rows.z, &slopes))
    }

    /// The slot, sign and slope of about the steepest descending edge. If that lets go of a link, the link first
    /// changes places with a closing edge.
    fn steepest(&mut self, pins: &Pins) -> Option<(usize, f64, f64)> {
        let (gradient, lengths) = (self.gradient(), &self.basis.lengths);
        let others: Vec<f64> = (0..lengths.len()).map(|slot| dot(&gradient, self.basis.edge(slot))).collect();
        let (mut best, mut bar) = (None, -self.panel.flat.gradient);
        let mut offer = |choice: (usize, Option<u32>), (sign, slope): (f64, f64), length: f64| {
            if slope < bar * length && slope < -self.panel.flat.node {
                (best, bar) = (Some((choice, sign, slope)), slope / length * (1.0 + 1e-9));
            }
        };
        for (slot, (member, &others)) in self.basis.slots.iter().zip(&others).enumerate() {
            let price =
                member.map_or((-others.signum(), -others.abs()), |number| self.edges[number].price(others));
            offer((slot, None), price, lengths[slot]);
        }
        for (&node, slots) in pins {
            let undone: f64 = slots.iter().map(|&(slot, side)| side * others[slot]).sum();
            let (link, pull) = (&self.edges[self.forest[node].link as usize], self.forest[node].pull);
            let length = slots.iter().map(|&(slot, _)| lengths[slot].powi(2)).sum::<f64>().sqrt();
            offer((slots[0].0, Some(node)), link.price(self.sign(node) * (pull - undone)), length);
        }
        let ((slot, node), sign, slope) = best?;
        if let Some(node) = node {
            let mut edge = vec![0.0; gradient.len()];
            for &(slot, side) in &pins[&node] {
                add_scaled(&mut edge, -side * self.sign(node), self.basis.edge(slot));
            }
            let (link, closing) = (self.forest[node].link, self.basis.slots[slot]?);
            self.forest.cut(node);
            self.forest.connect(self.edges[closing].person, self.edges[closing].firm, closing as u32);
            self.basis.replace(slot, link as usize, &edge);
        }
        Some((slot, sign, slope / norm(self.basis.edge(slot))))
    }

    /// Follows the edge of `slot` to the row at which the objective stops falling. Returns the step, if there is one.
    fn advance(&mut self, slot: usize, sign: f64, slope: f64) -> Option<f64> {
        let mut direction = apply(self.panel.frame.root.as_ref(), &self.basis.direction(slot, sign));
        if let Some(leaving) = self.basis.slots[slot].take() {
            self.set_piece(leaving as u32, if sign > 0.0 { 2 } else { 1 });
        }
        let moves = |&(number, speed): &Mover| {
            let edge = &self.edges[number as usize];
            edge.piece != OUT && self.panel.moves(edge.row as usize, edge.row as usize, speed)
        };
        let movers: Vec<Mover> =
            (0..).zip(self.follow(&mut direction, self.numbers(), |_| 0.0)).filter(moves).collect();
        let (step, (number, _)) = self.search(&movers, slope, self.panel.flat.gradient)?;
        add_scaled(&mut self.wide, step, &direction);
        let edge = &self.edges[number as usize];
        if !self.forest.connect(edge.person, edge.firm, number) {
            self.basis.pivot_row(&self.around(number), slot, number as usize);
        }
        Some(step)
    }

    /// Walks until no edge descends, or until so much rounding has gathered that a new pricing is due. A walk that ends
    /// among ties also returns the wide coefficients on the true data, which its basis then no longer gives.
    /// It begins with the level shifts that lead down.
    pub(super) fn run(&mut self, context: Context<'_>) -> Result<(Ending, Option<Vec<f64>>)> {
        let (rank, mut stalled, mut sliding) = (self.basis.slots.len(), 0, !self.panel.rows.is_convex());
        for _ in 0..5000 + 50 * rank {
            self.mark_pins(&self.pins(), true);
            let balanced = self.balance(context)?;
            sliding = balanced && sliding && self.slide(context)?;
            // The same links are pinned, but a tree with a new root hangs them on other nodes.
            let pins = self.pins();
            self.mark_pins(&pins, false);
            if !balanced {
                break;
            } else if sliding {
                continue;
            }
            let Some((slot, sign, slope)) = self.steepest(&pins) else { return Ok((Ending::Minimum, None)) };
            let Some(step) = self.advance(slot, sign, slope) else { break };
            stalled = if step > STALL * self.panel.rows.tie { 0 } else { stalled + 1 };
            if stalled == rank + 1 {
                let wide = self.interpolate(|i| self.panel.rows.y[i]).0;
                if let Verdict::Minimum(wide) = self.examine_ties(wide, context)? {
                    return Ok((Ending::Minimum, Some(wide)));
                }
            }
        }
        Ok((Ending::Exhausted, None))
    }
}
