//! The simplex for two large factors, say persons and firms: a network simplex with side columns.
//!
//! Each level is a node, and each row an edge between its person and its firm. The rows that the plane passes through
//! are a forest, and one closing row per dense column. Most pivots hold the dense coefficients fixed and shift the
//! effects of one subtree (`shifts`), which touches only the rows of that subtree. The few others move the dense
//! coefficients with the whole forest in place (`slopes`).

mod edges;
mod forest;
mod search;
mod shifts;
mod slopes;
mod ties;

use super::level::OUT;
use super::pricing::Pricing;
use super::{Minimum, Panel, Point};
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{add_scaled, apply};
use crate::problem::{Rows, improves};
use crate::simplex::{Basis, Ending};
use edges::{Edge, Incidence, edges};
use faer::Mat;
use forest::{Forest, NONE};
use ties::Verdict;

/// An edge and its speed along a line.
type Mover = (u32, f64);

/// The sizes below which a slope counts as zero.
#[derive(Clone, Copy)]
pub(super) struct FlatSlopes {
    /// For a single node, and for a unit move of the dense coefficients.
    node: f64,
    gradient: f64,
}

impl FlatSlopes {
    pub fn of(rows: &Rows) -> Self {
        let total = rows.weight.iter().sum::<f64>();
        let heaviest = rows.weight.iter().fold(0.0, |a: f64, &b| a.max(b));
        let scale = rows.tau.min(1.0 - rows.tau).max(1e-3);
        Self {
            node: (1e-10 * scale * total / rows.len() as f64).max(2e-15 * heaviest),
            gradient: 1e-12 * scale * total,
        }
    }
}

struct Network<'a> {
    panel: Panel<'a>,
    wide: Vec<f64>,
    /// The rows with weight, of the persons that have a key.
    edges: Vec<Edge>,
    /// The nodes are the firms, then the ground, then the persons. The ground stands for the firm of each person who
    /// has only one, since no firm's effect matters to such a person.
    ground: u32,
    incident: Incidence,
    forest: Forest,
    /// The closing edges, in the coordinates of `Frame::root`.
    basis: Basis,
    cut: shifts::Cut,
    pivots: usize,
}

impl<'a> Network<'a> {
    fn new(panel: Panel<'a>, point: &Point, context: Context<'_>) -> Result<Self> {
        let (ground, rank) = (panel.factors.linked_levels() as u32, panel.frame.root.ncols());
        let (edges, nodes) = (edges(panel, &point.keys, ground), ground as usize + 1 + point.keys.len());
        let mut network = Self {
            panel,
            wide: point.wide.clone(),
            ground,
            incident: Incidence::new(nodes, &edges, 0..edges.len() as u32),
            edges,
            forest: Forest::new(nodes),
            basis: Basis::free(Mat::identity(rank, rank)),
            cut: shifts::Cut::default(),
            pivots: 0,
        };
        let mut closing = Vec::new();
        for &i in point.keys.iter().flatten().chain(&point.basis) {
            let number = network.edges.partition_point(|edge| (edge.row as usize) < i);
            let Edge { person, firm, .. } = network.edges[number];
            if network.forest.connect(person, firm, number as u32) {
                network.edges[number].piece = OUT;
            } else {
                closing.push(number);
            }
        }
        for number in closing {
            context.check()?;
            let (row, i) = (network.around(number as u32), network.edges[number].row as usize);
            network.basis.admit_row(&row, number, |speed| panel.moves(i, i, speed));
        }
        network.basis.members().for_each(|number| network.edges[number].piece = OUT);
        network.reprice();
        Ok(network)
    }

    fn numbers(&self) -> std::ops::Range<u32> {
        0..self.edges.len() as u32
    }

    /// The change in the fitted value of the link of `node`, as its subtree rises by one.
    #[inline(always)]
    fn sign(&self, node: u32) -> f64 {
        if node > self.ground { 1.0 } else { -1.0 }
    }

    /// How the fitted value of an edge changes with the dense coefficients, while the forest stays on the plane.
    fn around(&self, number: u32) -> Vec<f64> {
        let (Panel { frame, factors, rows, .. }, edge) = (self.panel, &self.edges[number as usize]);
        let mut sum = frame.origin();
        factors.add_row(&rows.z, &mut sum, 1.0, edge.row as usize);
        for (node, side) in self.forest.between(edge.person, edge.firm) {
            let link = &self.edges[self.forest[node].link as usize];
            factors.add_row(&rows.z, &mut sum, -side * self.sign(node), link.row as usize);
        }
        apply(frame.root.transpose(), &sum)
    }

    /// The value of each of the edges `numbers` at the coefficients `wide`, plus the `offset` of its row, after those
    /// of the firms have been changed so that all links have the value zero.
    fn follow(
        &self,
        wide: &mut [f64],
        numbers: impl Iterator<Item = u32>,
        offset: impl Fn(usize) -> f64,
    ) -> Vec<f64> {
        let raw = self.panel.factors.product(&self.panel.rows.z, wide);
        let value = |edge: &Edge| raw[edge.row as usize] + offset(edge.row as usize);
        let mut shifts = vec![0.0; self.forest.nodes.len()];
        for node in self.forest.downwards() {
            let forest::Node { parent, link, size, .. } = self.forest[node];
            if parent != NONE {
                shifts[node as usize] =
                    shifts[parent as usize] - self.sign(node) * value(&self.edges[link as usize]);
            } else if node > self.ground && size > 1 {
                // A tree that starts at a person keeps one of its firms in place.
                let is_link = |entry: &&(u32, u32)| self.forest[entry.1].link == entry.0;
                let first = self.incident.of(node).iter().find(is_link).expect("it has a child");
                shifts[node as usize] = -value(&self.edges[first.0 as usize]);
            }
        }
        add_scaled(&mut wide[..self.ground as usize], -1.0, &shifts);
        let edges = numbers.map(|number| &self.edges[number as usize]);
        edges.map(|edge| value(edge) + shifts[edge.person as usize] - shifts[edge.firm as usize]).collect()
    }

    /// The coefficients nearby at which the forest and the closing edges have the fitted value `target`, and by how
    /// much each edge then exceeds that.
    fn interpolate(&self, target: impl Fn(usize) -> f64) -> (Vec<f64>, Vec<f64>) {
        let mut wide = self.wide.clone();
        let mut gaps = self.follow(&mut wide, self.numbers(), |i| -target(i));
        for _ in 0..2 * self.basis.members().take(1).count() {
            let mut step = vec![0.0; self.basis.slots.len()];
            for (slot, member) in self.basis.slots.iter().enumerate() {
                add_scaled(&mut step, member.map_or(0.0, |number| -gaps[number]), self.basis.edge(slot));
            }
            add_scaled(&mut wide, 1.0, &apply(self.panel.frame.root.as_ref(), &step));
            gaps = self.follow(&mut wide, self.numbers(), |i| -target(i));
        }
        (wide, gaps)
    }

    /// Computes the fitted values, the pieces and the pulls afresh.
    fn reprice(&mut self) {
        let rows = self.panel.rows;
        let (wide, fitted) = self.interpolate(|i| rows.y[i] - rows.jitter[i]);
        self.wide = wide;
        for (edge, fitted) in self.edges.iter_mut().zip(fitted) {
            let passed = [edge.limits[0], 0.0, edge.limits[1]].map(|kink| u8::from(fitted > kink));
            (edge.fitted, edge.piece) =
                if edge.piece == OUT { (0.0, OUT) } else { (fitted, passed.iter().sum()) };
        }
        let mut own = vec![0.0; self.forest.nodes.len()];
        for edge in &self.edges {
            own[edge.person as usize] += edge.slope();
            own[edge.firm as usize] -= edge.slope();
        }
        self.forest.set_pulls(own);
    }

    /// Moves an edge to `piece`, and returns the change in its slope.
    fn set_piece(&mut self, number: u32, piece: u8) -> f64 {
        let edge = &mut self.edges[number as usize];
        let before = edge.slope();
        edge.piece = piece;
        let change = edge.slope() - before;
        if change != 0.0 {
            self.forest.transfer(edge.firm, edge.person, change);
        }
        change
    }

    fn point(&self) -> Point {
        let (mut keys, mut basis) = (vec![None; self.panel.factors.main_levels()], Vec::new());
        for edge in self.edges.iter().filter(|edge| edge.piece == OUT) {
            let (key, i) = (&mut keys[(edge.person - self.ground - 1) as usize], edge.row as usize);
            if *key.get_or_insert(i) != i {
                basis.push(i);
            }
        }
        Point { wide: self.wide.clone(), keys, basis }
    }
}

impl Panel<'_> {
    /// Gives every person a key at `start`, and walks from there.
    pub(super) fn descend_network(self, start: Point, context: Context<'_>) -> Result<Minimum> {
        self.walk_network(Pricing::of(self, start, context)?.point, context)
    }

    /// See `Algorithm::descend_again`. The tied rows alone can show that a `minimum` stays one.
    pub(super) fn descend_network_again(
        self,
        minimum: &Minimum,
        context: Context<'_>,
    ) -> Result<Option<Minimum>> {
        let mut start = minimum.point.clone();
        if minimum.ending == Ending::Minimum {
            let mut network = Network::new(self, &start, context)?;
            match network.examine_ties(minimum.wide.clone(), context)? {
                Verdict::Minimum(_) => return Ok(None),
                Verdict::Open => start = network.point(),
            }
        }
        self.walk_network(start, context).map(Some)
    }

    /// Walks from `start` until no edge descends and, unless effects only move downhill, each has its best key.
    fn walk_network(self, mut start: Point, context: Context<'_>) -> Result<Minimum> {
        let (mut before, mut pivots) = (f64::MAX, 0);
        loop {
            let mut network = Network::new(self, &start, context)?;
            let (ending, wide) = network.run(context)?;
            let (mut point, rows) = (network.point(), self.rows);
            pivots += network.pivots;
            let later = Pricing::of(self, point.clone(), context)?;
            let settled = self.local || rows.is_convex() || point.keys == later.point.keys;
            if ending == Ending::Minimum && settled || !improves(later.objective, before) {
                // A person whose rows have all gone beyond their limits needs no key.
                point.keys.iter_mut().zip(later.point.keys).for_each(|(key, best)| *key = best.and(*key));
                let wide = wide.unwrap_or_else(|| network.interpolate(|i| rows.y[i]).0);
                return Ok(self.on_true_data(point, wide, ending, pivots));
            }
            (before, start) = (later.objective, later.point);
        }
    }
}

#[cfg(test)]
mod tests;
