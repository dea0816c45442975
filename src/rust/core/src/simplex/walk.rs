//! The simplex itself: steepest edges, and long steps that pass every kink until the objective
//! stops falling (Barrodale and Roberts 1973), on the jittered data.
//!
//! The piece that each row is on is kept as state and never read back from rounded numbers, so
//! rounding acts as a little more jitter and cannot make the walk contradict itself.
//!
//! With a quadratic term, a step can also end between two kinks. Its slot is then left free, and the other edges
//! are made conjugate to it, so that they keep its slope at zero (Beale 1959).

use super::Basis;
use crate::context::{Context, span};
use crate::error::Result;
use crate::linalg::{LANES, Lanes, add_scaled, dot, norm, vectorised};
use crate::problem::Rows;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

/// Why a walk stopped.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Ending {
    /// No edge descends.
    Minimum,
    /// The objective falls for ever in this direction, which needs a linear term.
    Unbounded(Vec<f64>),
    /// The guard against cycling ran out.
    Exhausted,
}

/// Where a walk starts or stops.
#[derive(Debug, Clone)]
pub(crate) struct Vertex {
    /// The point on the true data.
    pub theta: Vec<f64>,
    /// The same vertex of the jittered data.
    pub jittered: Vec<f64>,
    /// The rows that it passes through; fewer than the columns where the rows lack rank, or with a quadratic term.
    pub basis: Vec<usize>,
    pub ending: Ending,
    /// The pivots spent on the way here.
    pub pivots: usize,
}

impl Vertex {
    /// A start at any point.
    pub fn at(theta: Vec<f64>) -> Self {
        Self { jittered: theta.clone(), theta, basis: Vec::new(), ending: Ending::Minimum, pivots: 0 }
    }

    /// The same vertex, from the rows `index` of a larger set to that set. It keeps its basis, or else
    /// rounding would decide on which side of their kinks those rows start.
    pub fn lifted(self, index: &[usize]) -> Self {
        Self { basis: self.basis.iter().map(|&i| index[i]).collect(), ..self }
    }

    /// The same point, as a start for another set of rows.
    pub fn without_basis(self) -> Self {
        Self { basis: Vec::new(), ..self }
    }
}

/// The piece of a row that is in the basis or has no weight.
const OUT: u8 = u8::MAX;

/// A quadratic term that would end a step only this many times further out than it began is rounding error.
const FURTHEST: f64 = 1e6;

/// Beside a quadratic term the rows may have no weight at all. A slope is then flat below this share of the linear term.
const ROUNDING: f64 = 1e-13;

struct Walk<'a> {
    rows: &'a Rows,
    basis: Basis,
    theta: Vec<f64>,
    /// The gradient of everything but the basis rows.
    gradient: Vec<f64>,
    flat: f64,
    pieces: Vec<u8>,
    state: Vec<Tile>,
    /// The step along the last edge, which the next pass adds to the fitted values.
    pending: f64,
    queue: Vec<(u64, usize)>,
}

/// The state of the rows of one tile.
#[derive(Clone)]
#[repr(align(64))]
struct Tile {
    fitted: Lanes,
    /// The ends of the piece that each row is on.
    floor: Lanes,
    ceiling: Lanes,
    /// The change in the fitted value per unit step along the current edge.
    speed: Lanes,
    /// One over the step at which the row meets its next kink.
    urgency: Lanes,
}

#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Tile {
    #[inline(always)]
    fn update_urgency(&mut self, lane: usize) {
        let speed = self.speed[lane];
        let (up, down) = (self.ceiling[lane] - self.fitted[lane], self.fitted[lane] - self.floor[lane]);
        // Picks `up` for a positive speed and `down` for a negative one without a branch, which
        // would keep the pass from being vectorised.
        let gap = larger(larger(up, 1e-200).copysign(speed), -larger(down, 1e-200).copysign(speed));
        self.urgency[lane] = speed.abs() / gap;
    }

    /// The highest urgency, as bits, which order non-negative numbers.
    #[inline(always)]
    fn most_urgent(&self) -> u64 {
        let u = &self.urgency;
        let four: [f64; 4] =
            std::array::from_fn(|l| larger(larger(u[l], u[l + 4]), larger(u[l + 8], u[l + 12])));
        larger(larger(four[0], four[2]), larger(four[1], four[3])).to_bits()
    }
}

impl<'a> Walk<'a> {
    fn new(rows: &'a Rows, start: &Vertex) -> Self {
        let (zero, infinite) = ([0.0; LANES], [f64::INFINITY; LANES]);
        let empty = Tile {
            fitted: zero,
            floor: infinite.map(|end| -end),
            ceiling: infinite,
            speed: zero,
            urgency: zero,
        };
        let mut walk = Self {
            rows,
            basis: Basis::of(rows, []),
            theta: start.jittered.clone(),
            gradient: Vec::new(),
            flat: rows.flat_slope().max(if rows.bend.is_some() { ROUNDING * norm(&rows.tilt) } else { 0.0 }),
            pieces: vec![OUT; rows.len()],
            state: vec![empty; rows.len().div_ceil(LANES)],
            pending: 0.0,
            queue: Vec::new(),
        };
        walk.refresh(start.basis.iter().copied().filter(|&i| rows.weight[i] > 0.0).collect());
        walk
    }

    /// Rebuilds from the basis rows everything that gathers rounding error.
    fn refresh(&mut self, members: Vec<usize>) {
        let rows = self.rows;
        self.basis = Basis::of(rows, members);
        self.basis.interpolate(rows, &mut self.theta, |i| rows.y[i] - rows.jitter[i]);
        self.pending = 0.0;
        let mut values = rows.z.product(&self.theta);
        for (i, value) in values.iter_mut().enumerate() {
            let fitted = *value + rows.jitter[i];
            self.state[i / LANES].fitted[i % LANES] = fitted;
            if self.pieces[i] == OUT {
                self.place(i, rows.kinks(i).iter().map(|&kink| u8::from(fitted > kink)).sum());
            }
            *value = rows.slopes(i)[usize::from(self.pieces[i] & 3)];
        }
        let idle = (0..rows.len()).filter(|&i| rows.weight[i] == 0.0);
        for i in self.basis.members().chain(idle).collect::<Vec<_>>() {
            self.place(i, OUT);
            values[i] = 0.0;
        }
        self.gradient = rows.z.combine(&values);
        add_scaled(&mut self.gradient, 1.0, &rows.tilt);
        add_scaled(&mut self.gradient, 1.0, &rows.bend_at(&self.theta));
    }

    #[inline(always)]
    fn place(&mut self, i: usize, piece: u8) {
        let [left, middle, right] = self.rows.kinks(i);
        let (floors, ceilings) =
            ([f64::NEG_INFINITY, left, middle, right], [left, middle, right, f64::INFINITY]);
        let tile = &mut self.state[i / LANES];
        tile.floor[i % LANES] = if piece == OUT { f64::NEG_INFINITY } else { floors[usize::from(piece & 3)] };
        tile.ceiling[i % LANES] = ceilings[usize::from(piece & 3)];
        self.pieces[i] = piece;
    }

    /// The slot, sign and slope of the steepest descending edge.
    #[inline(always)]
    fn steepest(&self) -> Option<(usize, f64, f64)> {
        let (mut best, mut bar) = (None, -self.flat);
        for (slot, member) in self.basis.slots.iter().enumerate() {
            let others = dot(&self.gradient, self.basis.edge(slot));
            let own = member.map_or([0.0; 4], |i| self.rows.slopes(i));
            let (up, down) = (others + own[2], -others - own[1]);
            let (sign, slope) = if up < down { (1.0, up) } else { (-1.0, down) };
            let slope = slope / self.basis.lengths[slot];
            if slope < bar {
                // The margin leaves edges that are equally steep to their order, not to rounding.
                (best, bar) = (Some((slot, sign, slope)), slope * (1.0 + 1e-9));
            }
        }
        best
    }

    /// The pass over all rows: completes the last step, and finds how soon each row meets a kink
    /// along `direction`. Returns the highest urgency and the position of each tile.
    fn aim(&mut self, direction: &[f64], context: Context<'_>) -> Result<Vec<(u64, usize)>> {
        let (z, pending) = (&self.rows.z, std::mem::take(&mut self.pending));
        let (direction, mut queue) = (z.multiplier(direction), std::mem::take(&mut self.queue));
        queue.resize(self.state.len(), (0, 0));
        let pass = |first: usize, state: &mut [Tile], queue: &mut [(u64, usize)]| {
            vectorised(
                #[inline(always)]
                || {
                    for (offset, (tile, entry)) in state.iter_mut().zip(queue).enumerate() {
                        add_scaled(&mut tile.fitted, pending, &tile.speed);
                        tile.speed = z.tile_product((first + offset) * LANES, &direction);
                        for lane in 0..LANES {
                            tile.update_urgency(lane);
                        }
                        *entry = (tile.most_urgent(), first + offset);
                    }
                },
            );
        };
        let threads = context.threads().min(self.rows.len() / span(z.width()));
        if threads < 2 {
            pass(0, &mut self.state, &mut queue);
        } else {
            // One piece for each thread, so that its rows stay in its cache from pivot to pivot. Nothing is summed here.
            let size = self.state.len().div_ceil(threads);
            let spans = self.state.chunks_mut(size).zip(queue.chunks_mut(size)).enumerate();
            context.map(spans, |(number, (state, queue)), _| {
                pass(number * size, state, queue);
                Ok(())
            })?;
        }
        Ok(queue)
    }

    /// Follows an edge until the objective stops falling, and pivots on the row that lies there, if any. Returns
    /// false if it falls for ever, or if the edge is level and leads to no row.
    #[inline(always)]
    fn advance(&mut self, slot: usize, sign: f64, mut slope: f64, context: Context<'_>) -> Result<bool> {
        let (rows, direction) = (self.rows, self.basis.direction(slot, sign));
        if let Some(leaving) = self.basis.slots[slot] {
            let piece = if sign > 0.0 { 2 } else { 1 };
            self.place(leaving, piece);
            rows.z.add_row(&mut self.gradient, rows.slopes(leaving)[usize::from(piece)], leaving);
        }
        let queue = self.aim(&direction, context)?;
        let bend = rows.bend_at(&direction);
        let curvature = dot(&bend, &direction);

        // Kinks come off a heap of tiles in order, so only those that are passed get sorted.
        let mut queue = BinaryHeap::from(queue);
        let entering = loop {
            let Some(mut top) = queue.peek_mut() else { break None };
            let (urgency, position) = *top;
            let tile = &self.state[position];
            let Some(lane) =
                tile.urgency.iter().position(|u| u.to_bits() == urgency).filter(|_| urgency != 0)
            else {
                PeekMut::pop(top);
                continue;
            };
            let (i, speed) = (position * LANES + lane, tile.speed[lane]);
            if rows.moves(i, speed) {
                let rise = if curvature > 0.0 { curvature / f64::from_bits(urgency) } else { 0.0 };
                if rise > 0.0 && slope + rise > self.flat {
                    break None;
                }
                let from = self.pieces[i];
                let to = if speed > 0.0 { from + 1 } else { from - 1 };
                let slopes = rows.slopes(i);
                let change = slopes[usize::from(to)] - slopes[usize::from(from)];
                slope += change * speed;
                if from + to == 3 && slope + rise >= -self.flat {
                    rows.z.add_row(&mut self.gradient, -slopes[usize::from(from)], i);
                    self.pending = f64::from_bits(urgency).recip();
                    break Some(i);
                }
                rows.z.add_row(&mut self.gradient, change, i);
                self.place(i, to);
                self.state[position].update_urgency(lane);
            } else {
                self.state[position].urgency[lane] = 0.0;
            }
            top.0 = self.state[position].most_urgent();
        };
        self.queue = queue.into_vec();
        if let Some(i) = entering {
            self.place(i, OUT);
            self.basis.pivot(rows, slot, i);
        } else if slope < 0.0 && -slope < curvature * FURTHEST * (1.0 + norm(&self.theta)) {
            self.pending = -slope / curvature;
            self.basis.release(&bend, slot);
        } else {
            return Ok(false);
        }
        add_scaled(&mut self.theta, self.pending, &direction);
        add_scaled(&mut self.gradient, self.pending, &bend);
        Ok(true)
    }

    /// Walks until no edge descends and every slot that can hold a row does.
    #[inline(always)]
    fn run(&mut self, pivots: &mut usize, context: Context<'_>) -> Result<Ending> {
        let k = self.rows.columns();
        let mut level_edges = (0..k).flat_map(|slot| [(slot, 1.0), (slot, -1.0)]);
        for round in 1..1000 + 100 * k + 10 * self.rows.len() {
            context.check()?;
            if round % (100 + 2 * k) == 0 {
                self.refresh(self.basis.members().collect());
            }
            let descending = self.steepest();
            let level = || {
                level_edges
                    .find(|edge| self.basis.slots[edge.0].is_none())
                    .map(|(slot, sign)| (slot, sign, 0.0))
            };
            let Some((slot, sign, slope)) = descending.or_else(level) else { return Ok(Ending::Minimum) };
            if self.advance(slot, sign, slope, context)? {
                *pivots += 1;
            } else if descending.is_some() {
                return Ok(Ending::Unbounded(self.basis.direction(slot, sign)));
            }
        }
        Ok(Ending::Exhausted)
    }
}

/// Walks from `start` to a local minimum of the jittered `rows`, looking at every row each step.
pub(crate) fn walk(rows: &Rows, start: &Vertex, context: Context<'_>) -> Result<Vertex> {
    let mut pivots = start.pivots;
    let mut walk = Walk::new(rows, start);
    let ending = vectorised(
        #[inline(always)]
        || walk.run(&mut pivots, context),
    )?;
    let Walk { basis, theta: mut jittered, .. } = walk;
    basis.interpolate(rows, &mut jittered, |i| rows.y[i] - rows.jitter[i]);
    let mut theta = jittered.clone();
    basis.interpolate(rows, &mut theta, |i| rows.y[i]);
    Ok(Vertex { theta, jittered, basis: basis.members().collect(), ending, pivots })
}

#[cfg(test)]
mod tests;
