//! The walk over the rows near a kink. Each pivot moves the wide coefficients with every key in
//! place; levels whose key no longer balances their other rows then move to a new one.

use super::level::{OUT, gap, slope_on};
use super::pricing::{Pricing, place};
use super::{Panel, Point};
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{add_scaled, apply, dot, norm};
use crate::simplex::{Basis, Ending};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

/// Where a walk stopped.
pub(super) struct End {
    pub point: Point,
    pub basis: Basis,
    /// The piece on which the walk took each row to be that it did not watch.
    pub unwatched: Vec<u8>,
    pub ending: Ending,
    pub pivots: usize,
}

impl End {
    /// Whether a `pricing` of this point agrees with what the walk assumed.
    pub fn is_confirmed(&self, panel: Panel<'_>, pricing: &Pricing) -> bool {
        let same = |(i, (&assumed, &found)): (usize, (&u8, &u8))| {
            assumed == found
                || assumed == OUT
                || slope_on(panel.rows, i, assumed) == slope_on(panel.rows, i, found)
        };
        pricing.point.keys == self.point.keys
            && self.unwatched.iter().zip(&pricing.pieces).enumerate().all(same)
    }
}

/// A row near a kink.
struct Watched {
    row: usize,
    fitted: f64,
    speed: f64,
}

/// A main level with such rows. Its key is among them.
struct Level {
    number: usize,
    pull: f64,
    watched: Vec<Watched>,
    /// How many of them are in the basis.
    pinned: usize,
}

/// The step at which a row meets a kink, as bits, then its level and its place there.
type Events = BinaryHeap<Reverse<(u64, usize, usize)>>;

struct Walk<'a> {
    panel: Panel<'a>,
    point: Point,
    basis: Basis,
    levels: Vec<Level>,
    pieces: Vec<u8>,
    gradient: Vec<f64>,
    reach: f64,
    flat: f64,
}

impl<'a> Walk<'a> {
    fn new(panel: Panel<'a>, pricing: &Pricing, reach: f64, context: Context<'_>) -> Result<Self> {
        let mut walk = Self {
            panel,
            point: pricing.point.clone(),
            basis: panel.basis(&pricing.point, context)?,
            levels: Vec::new(),
            pieces: pricing.pieces.clone(),
            gradient: pricing.gradient.clone(),
            reach,
            flat: panel.flat_slope(),
        };
        for (number, &pull) in pricing.pulls.iter().enumerate() {
            let watched = walk.near(number, &pricing.fitted[panel.factors.members(number)]);
            walk.levels.extend((watched.len() > 1).then_some(Level { number, pull, watched, pinned: 0 }));
        }
        for &i in &pricing.point.basis {
            let level = walk.level_of(i);
            if walk.basis.slots.contains(&Some(i)) {
                walk.levels[level].pinned += 1;
            } else {
                walk.set_piece(level, i, 1);
            }
        }
        Ok(walk)
    }

    /// The rows of a level that are within reach of a kink or on the plane, given their `fitted` values.
    fn near(&self, number: usize, fitted: &[f64]) -> Vec<Watched> {
        let (rows, norms) = (self.panel.rows, &self.panel.frame.norms);
        let Some(key) = self.point.keys[number] else { return Vec::new() };
        let is_near = |&(i, &fitted): &(usize, &f64)| {
            rows.weight[i] > 0.0
                && (self.pieces[i] == OUT || gap(rows, i, fitted) <= self.reach * (norms[i] + norms[key]))
        };
        let near = self.panel.factors.members(number).zip(fitted).filter(is_near);
        near.map(|(row, &fitted)| Watched { row, fitted, speed: 0.0 }).collect()
    }

    fn level_of(&self, i: usize) -> usize {
        let number = self.panel.factors.level_of(i);
        self.levels.partition_point(|level| level.number < number)
    }

    fn key(&self, level: usize) -> usize {
        self.point.keys[self.levels[level].number].expect("a level with watched rows has a key")
    }

    /// Moves row `i` to `piece`, and returns the change in its slope.
    fn set_piece(&mut self, level: usize, i: usize, piece: u8) -> f64 {
        let (rows, key) = (self.panel.rows, self.key(level));
        let change =
            slope_on(rows, i, piece) - slope_on(rows, i, std::mem::replace(&mut self.pieces[i], piece));
        self.levels[level].pull += change;
        self.panel.add_difference(&mut self.gradient, change, i, key);
        change
    }

    /// Makes row `i`, which the plane passes through, the key of its level.
    fn set_key(&mut self, level: usize, i: usize) {
        let old = self.key(level);
        self.panel.add_difference(&mut self.gradient, self.levels[level].pull, old, i);
        self.point.keys[self.levels[level].number] = Some(i);
    }

    /// When the watched row at `place` in `level` next meets a kink, if it does.
    #[inline(always)]
    fn event(&self, level: usize, place: usize) -> Option<Reverse<(u64, usize, usize)>> {
        let Watched { row, fitted, speed } = self.levels[level].watched[place];
        let next = usize::from(self.pieces[row]).wrapping_sub(usize::from(speed < 0.0));
        let step = (self.panel.rows.kinks(row).get(next)? - fitted) / speed;
        (speed != 0.0 && step.is_finite()).then(|| Reverse(((step.max(0.0) + 0.0).to_bits(), level, place)))
    }

    /// Passes kinks until the `slope` is no longer below `-flat`. Returns the step there, with the level and
    /// the row that stop it, and notes in `crossed` the levels on the way.
    fn search(
        &mut self,
        mut events: Events,
        mut slope: f64,
        flat: f64,
        crossed: &mut Vec<usize>,
    ) -> Option<(f64, usize, usize)> {
        while let Some(Reverse((step, level, place))) = events.pop() {
            let Watched { row, speed, .. } = self.levels[level].watched[place];
            let from = self.pieces[row];
            let to = if speed > 0.0 { from + 1 } else { from - 1 };
            slope += speed * self.set_piece(level, row, to);
            crossed.push(level);
            if from + to == 3 && slope >= -flat {
                self.set_piece(level, row, OUT);
                return Some((f64::from_bits(step), level, row));
            }
            events.extend(self.event(level, place));
        }
        None
    }

    /// Moves the effect of a level without basis rows until a key balances it.
    fn balance(&mut self, level: usize) {
        if self.levels[level].pinned > 0 || self.levels[level].watched.is_empty() {
            return;
        }
        let (key, pull) = (self.key(level), self.levels[level].pull);
        let own = self.panel.rows.slopes(key);
        let (sign, slope, piece) =
            if pull < 0.0 { (1.0, pull + own[2], 2) } else { (-1.0, -pull - own[1], 1) };
        let flat = 1e-11 * (pull.abs() + self.panel.rows.weight[key]);
        if slope >= -flat {
            return;
        }
        self.set_piece(level, key, piece);
        self.levels[level].watched.iter_mut().for_each(|row| row.speed = sign);
        let events =
            (0..self.levels[level].watched.len()).filter_map(|place| self.event(level, place)).collect();
        match self.search(events, slope, flat, &mut Vec::new()) {
            Some((step, _, row)) if step <= 4.0 * self.reach * self.panel.frame.norms[key] => {
                self.levels[level].watched.iter_mut().for_each(|row| row.fitted += sign * step);
                self.set_key(level, row);
            }
            _ => self.solve_afresh(level),
        }
    }

    /// Finds the effect of a level from all its rows, and chooses anew which to watch.
    fn solve_afresh(&mut self, level: usize) {
        let (panel, number, old_key) = (self.panel, self.levels[level].number, self.key(level));
        let (rows, members) = (panel.rows, panel.factors.members(number));
        let mut before: Vec<f64> = members.clone().map(|i| slope_on(rows, i, self.pieces[i])).collect();
        before[old_key - members.start] -= self.levels[level].pull;
        let mut values: Vec<f64> =
            members.clone().map(|i| panel.row_dot(i, &self.point.wide) + rows.jitter[i]).collect();
        let (key, mut slopes) =
            (panel.next_key(members.clone(), &values, Some(old_key), &mut Vec::new()), before.clone());
        let (pull, _) =
            place(panel, members.start, key, &mut values, &mut self.pieces[members.clone()], &mut slopes);
        for ((i, new), old) in members.zip(slopes).zip(before).filter(|((_, new), old)| new != old) {
            panel.factors.add_row(&rows.z, &mut self.gradient, new - old, i);
        }
        self.point.keys[number] = key;
        self.levels[level] = Level { number, pull, watched: self.near(number, &values), pinned: 0 };
    }

    /// The slot, sign and slope of the steepest descending edge. If that edge lets go of a key, the key
    /// first changes places with a basis row of its level.
    fn steepest(&mut self) -> Option<(usize, f64, f64)> {
        let (rows, gradient) = (self.panel.rows, apply(self.panel.frame.root.transpose(), &self.gradient));
        let price = |member: Option<usize>, others: f64, length: f64| {
            let own = member.map_or([0.0; 4], |i| rows.slopes(i));
            let (up, down) = (others + own[2], -others - own[1]);
            if up < down { (1.0, up / length) } else { (-1.0, down / length) }
        };
        let (mut best, mut bar, mut releases) = (None, -self.flat, BTreeMap::new());
        for (slot, &member) in self.basis.slots.iter().enumerate() {
            let (sign, slope) =
                price(member, dot(&gradient, self.basis.edge(slot)), self.basis.lengths[slot]);
            if slope < bar {
                (best, bar) = (Some((slot, sign, slope, None)), slope * (1.0 + 1e-9));
            }
            if let Some(i) = member {
                let (_, edge) =
                    releases.entry(self.level_of(i)).or_insert_with(|| (slot, vec![0.0; gradient.len()]));
                add_scaled(edge, -1.0, self.basis.edge(slot));
            }
        }
        for (level, (slot, edge)) in releases {
            let (key, pull) = (self.key(level), self.levels[level].pull);
            let (sign, slope) = price(Some(key), dot(&gradient, &edge) + pull, norm(&edge));
            if slope < bar {
                (best, bar) = (Some((slot, sign, slope, Some((level, edge)))), slope * (1.0 + 1e-9));
            }
        }
        let (slot, sign, slope, release) = best?;
        if let Some((level, edge)) = release {
            let (old, new) = (self.key(level), self.basis.slots[slot]?);
            self.set_key(level, new);
            self.basis.replace(slot, old, &edge);
        }
        Some((slot, sign, slope))
    }

    /// Follows an edge to the row at which the objective stops falling. Returns false if there is none.
    fn advance(&mut self, slot: usize, sign: f64, slope: f64) -> bool {
        let (panel, mut crossed) = (self.panel, Vec::new());
        let direction = apply(panel.frame.root.as_ref(), &self.basis.direction(slot, sign));
        if let Some(leaving) = self.basis.slots[slot] {
            let level = self.level_of(leaving);
            self.set_piece(level, leaving, if sign > 0.0 { 2 } else { 1 });
            self.levels[level].pinned -= 1;
            crossed.push(level);
        }
        let mut events = Vec::new();
        for level in 0..self.levels.len() {
            let Some(key) = self.point.keys[self.levels[level].number] else { continue };
            let own = panel.row_dot(key, &direction);
            for place in 0..self.levels[level].watched.len() {
                let row = &mut self.levels[level].watched[place];
                let speed =
                    if self.pieces[row.row] == OUT { 0.0 } else { panel.row_dot(row.row, &direction) - own };
                row.speed = if panel.moves(row.row, key, speed) { speed } else { 0.0 };
                events.extend(self.event(level, place));
            }
        }
        let Some((step, level, row)) = self.search(events.into(), slope, self.flat, &mut crossed) else {
            return false;
        };
        add_scaled(&mut self.point.wide, step, &direction);
        self.levels
            .iter_mut()
            .flat_map(|level| &mut level.watched)
            .for_each(|row| row.fitted += step * row.speed);
        self.levels[level].pinned += 1;
        self.basis.pivot_row(&panel.difference(row, self.key(level)), slot, row);
        crossed.into_iter().for_each(|level| self.balance(level));
        true
    }

    /// Walks until no edge descends, or until so much rounding has gathered that a new pricing is due.
    fn run(&mut self, pivots: &mut usize, context: Context<'_>) -> Result<Ending> {
        (0..self.levels.len()).for_each(|level| self.balance(level));
        while *pivots < 500 + 10 * self.basis.slots.len() {
            context.check()?;
            let Some((slot, sign, slope)) = self.steepest() else { return Ok(Ending::Minimum) };
            if !self.advance(slot, sign, slope) {
                return Ok(Ending::Unbounded(Vec::new()));
            }
            *pivots += 1;
        }
        Ok(Ending::Exhausted)
    }
}

/// Walks from the point of `pricing`, watching the rows within `reach` of a kink.
pub(super) fn walk(panel: Panel<'_>, pricing: &Pricing, reach: f64, context: Context<'_>) -> Result<End> {
    let (mut walk, mut pivots, rows) = (Walk::new(panel, pricing, reach, context)?, 0, panel.rows);
    let ending = walk.run(&mut pivots, context)?;
    let Walk { mut point, basis, levels, pieces: mut unwatched, .. } = walk;
    levels.iter().flat_map(|level| &level.watched).for_each(|row| unwatched[row.row] = OUT);
    point.basis = basis.members().collect();
    point.wide = panel.interpolate(&point, &basis, |i| rows.y[i] - rows.jitter[i]);
    Ok(End { point, basis, unwatched, ending, pivots })
}
