//! The pivots that hold the dense coefficients fixed, and shift the effects of one subtree.

use super::forest::{NONE, Node};
use super::{Mover, Network, OUT};
use crate::context::Context;
use crate::error::Result;
use std::cmp::Reverse;

/// A larger subtree meets some row almost at once, so that a slide would cost much and gain little.
const SLIDING: u32 = 128;

/// The nodes of a subtree, and the edges that leave it.
#[derive(Default)]
pub(super) struct Cut {
    inside: Vec<u32>,
    movers: Vec<Mover>,
    /// Room for the edges of all nodes inside, with their other ends.
    ends: Vec<(u32, u32)>,
    /// The mark that the nodes inside have.
    mark: u32,
}

impl Network<'_> {
    /// The better direction for the subtree of `node`, and its slope. A pinned subtree has none.
    #[inline(always)]
    fn price(&self, node: u32) -> Option<(f64, f64)> {
        let (Node { link, pull, .. }, sign) = (&self.forest[node], self.sign(node));
        match self.edges.get(*link as usize) {
            None => Some((-pull.signum(), -pull.abs())),
            Some(edge) if edge.pinned => None,
            Some(edge) => Some(edge.price(sign * pull)).map(|(direction, slope)| (sign * direction, slope)),
        }
    }

    /// The size below which the slope of the subtree of `node` counts as zero.
    #[inline(always)]
    fn flat_shift(&self, node: u32) -> f64 {
        self.panel.flat.node * f64::from(self.forest[node].size).sqrt()
    }

    /// If the subtree of `node` descends: the order of magnitude of its squared slope per node, as in the steepest
    /// edge. A finer measure would leave equal ones to rounding, and the constant keeps fractions off the borders.
    #[inline(always)]
    fn urgency(&self, node: u32) -> Option<Reverse<u64>> {
        let (_, slope) =
            self.price(node).filter(|price| price.1 < 0.0 && price.1 < -self.flat_shift(node))?;
        Some(Reverse(
            (std::f64::consts::E * slope * slope / f64::from(self.forest[node].size)).to_bits() >> 52,
        ))
    }

    /// Finds the `cut` of the subtree of `top`, as it moves in `direction`.
    fn find_cut(&mut self, top: u32, direction: f64, cut: &mut Cut) {
        cut.mark = cut.mark.wrapping_add(1).max(1);
        cut.ends.resize(2 * self.edges.len() + 1, (0, 0));
        cut.inside.splice(.., [top]);
        self.forest.nodes[top as usize].mark = cut.mark;
        let (mut next, mut count) = (0, 0);
        while let Some(&node) = cut.inside.get(next) {
            next += 1;
            for &(number, other) in self.incident.of(node) {
                let end = &mut self.forest.nodes[other as usize];
                if end.parent == node && end.mark != cut.mark {
                    end.mark = cut.mark;
                    cut.inside.push(other);
                }
                cut.ends[count] = (number, other);
                count += usize::from(end.mark != cut.mark);
            }
        }
        // An end that was outside when it was met may have come inside since.
        cut.movers.resize(count, (0, 0.0));
        let mut moving = 0;
        for &(number, other) in &cut.ends[..count] {
            cut.movers[moving] = (number, -direction * self.sign(other));
            moving += usize::from(self.forest[other].mark != cut.mark);
        }
        cut.movers.truncate(moving);
    }

    /// Whether the first kink that the movers of `cut` meet, other than that of the `link`, is a limit.
    fn meets_limit(&self, cut: &Cut, link: u32) -> bool {
        let movers = cut.movers.iter().filter(|mover| mover.0 != link).map(|&(number, speed)| {
            let edge = &self.edges[number as usize];
            (edge.step(speed), edge.piece != if speed > 0.0 { 1 } else { 2 })
        });
        movers.min_by(|a, b| a.0.total_cmp(&b.0)).is_some_and(|(step, is_limit)| is_limit && step.is_finite())
    }

    /// Shifts the subtree of `node`, or the rest of its tree if that is smaller, to where the objective stops falling.
    /// A `level` shift is made only if it begins to fall at its first kink, and a whole tree takes the direction that
    /// this names. Returns whether it was made.
    fn shift(&mut self, mut node: u32, level: Option<f64>) -> bool {
        let Node { parent, link, size, .. } = self.forest[node];
        let (flat, Some((mut direction, slope))) = (self.flat_shift(node), self.price(node)) else {
            return false;
        };
        if parent != NONE && size > 8 {
            // The two moves are the same only where a shift of the whole tree changes nothing.
            let root = &self.forest[self.forest.root(node)];
            if 2 * size > root.size && root.pull.abs() <= 0.5 * flat {
                self.forest.lift(node);
                (node, direction) = (parent, -direction);
            }
        }
        let direction = level.filter(|_| link == NONE).unwrap_or(direction);
        let mut cut = std::mem::take(&mut self.cut);
        self.find_cut(node, direction, &mut cut);
        let mut stop = None;
        if level.is_none() || self.meets_limit(&cut, link) {
            let leaving = Some(link).filter(|&link| link != NONE);
            leaving.map(|link| self.set_piece(link, if direction * self.sign(node) > 0.0 { 2 } else { 1 }));
            stop = self.search(&cut.movers, slope, flat);
            leaving.filter(|_| stop.is_none()).map(|link| self.set_piece(link, OUT));
        }
        if let Some((step, (number, speed))) = stop {
            let firms = cut.inside.iter().filter(|&&node| node < self.ground);
            firms.for_each(|&firm| self.wide[firm as usize] -= step * direction);
            let edge = &self.edges[number as usize];
            let (own, other) =
                if speed == direction { (edge.person, edge.firm) } else { (edge.firm, edge.person) };
            self.forest.cut(node);
            self.forest.join(own, other, number);
        }
        self.cut = cut;
        stop.is_some()
    }

    /// Shifts subtrees until none descends, the steepest first. Returns false if one meets no row that stops it, or if
    /// the guard against cycling runs out.
    pub(super) fn balance(&mut self, context: Context<'_>) -> Result<bool> {
        let most = self.pivots + 100 * self.forest.nodes.len();
        while self.pivots < most {
            let changed = self.forest.take_changed().into_iter();
            let mut waiting: Vec<_> = changed.filter_map(|node| Some((self.urgency(node)?, node))).collect();
            waiting.sort_unstable();
            let Some(&(bar, _)) = waiting.get(waiting.len() / 8) else { return Ok(true) };
            for (urgency, node) in waiting {
                context.check()?;
                if urgency <= bar
                    && self.urgency(node).is_some_and(|now| now <= bar)
                    && !self.shift(node, None)
                {
                    return Ok(false);
                }
                self.forest.note(node);
            }
        }
        Ok(false)
    }

    /// With equal weights many subtrees can shift at no cost, and some of them then meet a limit, beyond which the
    /// objective falls. Makes those shifts, and returns whether there were any. A person alone is left where it is, for
    /// the reason that `nearest_key` gives.
    pub(super) fn slide(&mut self, context: Context<'_>) -> Result<bool> {
        let mut moved = false;
        for node in 0..self.forest.nodes.len() as u32 {
            context.check()?;
            let Node { link, size, .. } = self.forest[node];
            let is_grounded =
                self.edges.get(link as usize).map_or(node == self.ground, |edge| edge.firm == self.ground);
            let has_firm = !is_grounded && (node < self.ground || size > 1);
            if has_firm
                && size <= SLIDING
                && self.price(node).is_some_and(|price| price.1.abs() <= self.flat_shift(node))
            {
                moved |= self.shift(node, Some(1.0)) || link == NONE && self.shift(node, Some(-1.0));
            }
        }
        Ok(moved)
    }
}
