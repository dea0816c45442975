//! Rows as the edges of a graph.

use super::Panel;

/// Each limit lies nearer to its response by so many times the jitter. A move that brings some rows to their responses
/// and others to their limits then passes the limits first, and goes on if the objective falls behind them.
const EARLY: f64 = 10.0;

/// A row. Its fitted value rises with the node of its person, and falls as that of its firm rises.
pub(super) struct Edge {
    pub row: u32,
    pub person: u32,
    pub firm: u32,
    pub piece: u8,
    /// Whether it lies on the cycle of a closing row, so that it cannot move unless the dense coefficients do.
    pub pinned: bool,
    /// The fitted value and the limits, each less the response.
    pub fitted: f64,
    pub limits: [f64; 2],
    /// The slopes of its loss below and above the response.
    pub slopes: [f64; 2],
}

impl Edge {
    #[inline(always)]
    pub fn slope(&self) -> f64 {
        [0.0, self.slopes[0], self.slopes[1], 0.0][usize::from(self.piece & 3)]
    }

    /// The step at which it meets its next kink at `speed`; infinite if it meets none.
    #[inline(always)]
    pub fn step(&self, speed: f64) -> f64 {
        let kinks = [f64::NEG_INFINITY, self.limits[0], 0.0, self.limits[1], f64::INFINITY];
        let step = (kinks[usize::from(self.piece & 3) + usize::from(speed > 0.0)] - self.fitted) / speed;
        if speed == 0.0 { f64::INFINITY } else { step.max(0.0) + 0.0 }
    }

    /// The better way for it to leave the plane, and the slope of that, if the `others` gain so much as it rises.
    #[inline(always)]
    pub fn price(&self, others: f64) -> (f64, f64) {
        let (up, down) = (others + self.slopes[1], -others - self.slopes[0]);
        if up < down { (1.0, up) } else { (-1.0, down) }
    }
}

/// Some edges of every node, each with the node at its other end.
pub(super) struct Incidence {
    starts: Vec<usize>,
    entries: Vec<(u32, u32)>,
}

impl Incidence {
    pub fn new(nodes: usize, edges: &[Edge], numbers: impl DoubleEndedIterator<Item = u32> + Clone) -> Self {
        let ends = |number: u32| {
            let Edge { person, firm, .. } = edges[number as usize];
            [(person as usize, (number, firm)), (firm as usize, (number, person))]
        };
        let mut starts = vec![0; nodes + 1];
        numbers.clone().flat_map(ends).for_each(|(node, _)| starts[node] += 1);
        (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
        let mut entries = vec![(0, 0); starts[nodes]];
        for (node, entry) in numbers.rev().flat_map(ends) {
            starts[node] -= 1;
            entries[starts[node]] = entry;
        }
        Self { starts, entries }
    }

    pub fn of(&self, node: u32) -> &[(u32, u32)] {
        &self.entries[self.starts[node as usize]..self.starts[node as usize + 1]]
    }
}

/// The edges of the persons that have `keys`, in the order of their rows.
pub(super) fn edges(panel: Panel<'_>, keys: &[Option<usize>], ground: u32) -> Vec<Edge> {
    let (rows, factors, mut edges) = (panel.rows, panel.factors, Vec::new());
    let early = |gap: f64| (gap - EARLY * rows.tie).max(0.5 * gap);
    for (level, key) in keys.iter().enumerate().filter_map(|(level, key)| Some((level, (*key)?))) {
        let active = || factors.members(level).filter(|&i| rows.weight[i] > 0.0);
        let moves = active().any(|i| factors.second(i) != factors.second(key));
        edges.extend(active().map(|i| {
            let ([lower, y, upper], [_, falling, rising, _]) = (rows.kinks(i), rows.slopes(i));
            Edge {
                row: i as u32,
                person: ground + 1 + level as u32,
                firm: if moves { factors.second(i) } else { ground },
                piece: 0,
                pinned: false,
                fitted: 0.0,
                limits: [-early(y - lower), early(upper - y)],
                slopes: [falling, rising],
            }
        }));
    }
    edges
}
