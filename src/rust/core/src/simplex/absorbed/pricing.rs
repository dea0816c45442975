//! The pricing pass over all rows, which gives every main level its effect and every row its slope.

use super::level::{OUT, gap, piece_at, slope_on};
use super::{Panel, Point};
use crate::context::Context;
use crate::error::Result;
use crate::linalg::add_scaled;
use crate::stats::order_statistic;

/// Rows that one thread takes at a time, in whole levels.
const SPAN: usize = 1 << 15;

pub(super) struct Pricing {
    pub point: Point,
    /// Per row. In a level without a key they mean nothing.
    pub fitted: Vec<f64>,
    pub pieces: Vec<u8>,
    /// Per level, the summed slopes of its rows, which its key must balance.
    pub pulls: Vec<f64>,
    /// In the wide coefficients, with each level's effect following its key.
    pub gradient: Vec<f64>,
    pub objective: f64,
}

/// Adds the effect that `key` gives to the `values` of one level, which starts at row `first`.
/// Finds their `pieces` and `slopes`, and returns the level's pull and loss.
pub(super) fn place(
    panel: Panel<'_>,
    first: usize,
    key: Option<usize>,
    values: &mut [f64],
    pieces: &mut [u8],
    slopes: &mut [f64],
) -> (f64, f64) {
    let (rows, members) = (panel.rows, first..first + values.len());
    let Some(key) = key else {
        pieces.fill(OUT);
        slopes.fill(0.0);
        let active = || members.clone().filter(|&i| rows.weight[i] > 0.0);
        let loss = |limits: &[f64]| active().map(|i| rows.loss(i, limits[i])).sum::<f64>();
        return (0.0, loss(&rows.lower).min(loss(&rows.upper)));
    };
    let (effect, mut loss) = (rows.y[key] - values[key - first], 0.0);
    for (((i, value), piece), slope) in members.zip(values).zip(pieces).zip(slopes.iter_mut()) {
        *value += effect;
        *piece = if i == key || rows.weight[i] == 0.0 { OUT } else { piece_at(rows, i, *value) };
        *slope = slope_on(rows, i, *piece);
        loss += rows.loss(i, *value);
    }
    let pull = slopes.iter().sum::<f64>();
    slopes[key - first] = -pull;
    (pull, loss)
}

impl Pricing {
    /// Prices all rows at `point`. Levels that hold a row of its basis keep their keys.
    pub fn of(panel: Panel<'_>, mut point: Point, context: Context<'_>) -> Result<Self> {
        let (rows, factors) = (panel.rows, panel.factors);
        let mut fitted = factors.product(&rows.z, &point.wide);
        add_scaled(&mut fitted, 1.0, &rows.jitter);
        let (mut pieces, mut slopes) = (vec![OUT; rows.len()], vec![0.0; rows.len()]);
        let mut pinned = vec![false; factors.main_levels()];
        point.basis.iter().for_each(|&i| pinned[factors.level_of(i)] = true);

        let (mut spans, mut rest) = (Vec::new(), (&mut fitted[..], &mut pieces[..], &mut slopes[..]));
        let mut level = 0;
        while level < factors.main_levels() {
            let first = factors.members(level).start;
            let end = factors.level_of((first + SPAN).min(rows.len() - 1)).max(level) + 1;
            let count = factors.members(end - 1).end - first;
            let (a, b, c) =
                (rest.0.split_at_mut(count), rest.1.split_at_mut(count), rest.2.split_at_mut(count));
            spans.push((level..end, a.0, b.0, c.0));
            (rest, level) = ((a.1, b.1, c.1), end);
        }
        let parts = context.map(spans.into_iter(), |(levels, values, pieces, slopes), _| {
            let (first, mut kinks) = (factors.members(levels.start).start, Vec::new());
            let one = |level: usize| {
                let (members, mut key) = (factors.members(level), point.keys[level]);
                let own = members.start - first..members.end - first;
                if !pinned[level] {
                    key = panel.next_key(members.clone(), &values[own.clone()], key, &mut kinks);
                }
                let (values, pieces) = (&mut values[own.clone()], &mut pieces[own.clone()]);
                (key, place(panel, members.start, key, values, pieces, &mut slopes[own]))
            };
            Ok(levels.map(one).collect::<Vec<_>>())
        })?;
        let (keys, (mut pulls, losses)): (_, (Vec<f64>, Vec<f64>)) = parts.into_iter().flatten().unzip();
        point.keys = keys;
        for &i in &point.basis {
            let slope = std::mem::take(&mut slopes[i]);
            pulls[factors.level_of(i)] -= slope;
            slopes[panel.key_of(&point, i)] += slope;
            pieces[i] = OUT;
        }
        let gradient = factors.combine(&rows.z, &slopes);
        Ok(Self { point, fitted, pieces, pulls, gradient, objective: losses.iter().sum() })
    }

    /// The length of a move within which about `size` rows meet a kink.
    pub fn reach(&self, panel: Panel<'_>, size: usize) -> f64 {
        let (rows, norms) = (panel.rows, &panel.frame.norms);
        let distance = |i: usize| match self.point.keys[panel.factors.level_of(i)] {
            Some(key) if self.pieces[i] != OUT => gap(rows, i, self.fitted[i]) / (norms[i] + norms[key]),
            _ => f64::INFINITY,
        };
        let mut sampled: Vec<f64> = rows.sample().into_iter().map(distance).collect();
        let rank = (size * sampled.len()).div_ceil(rows.len());
        if size >= rows.len() {
            f64::INFINITY
        } else {
            order_statistic(&mut sampled, rank).max(10.0 * rows.tie)
        }
    }
}
