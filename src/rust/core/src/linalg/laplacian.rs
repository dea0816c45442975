//! Linear equations in the Laplacian of a weighted graph, by conjugate gradients.
//!
//! An exact factorisation fills in on well-connected graphs, and plain iterations crawl on poorly connected ones.
//! The preconditioner serves both: it eliminates node by node, and replaces the clique that each leaves by a random
//! tree with the same expectation (Kyng and Sachdeva 2016; Gao, Kyng and Spielman 2023).

use super::{add_scaled, dot};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::random::scatter;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A part of the graph that hangs on less than this share of its weight counts as separate.
const LOOSE: f64 = 1e-14;

/// The share of a solution's energy that its error may have.
const TOLERANCE: f64 = 1e-22;

/// Far more than the 10 to 40 that it takes.
const MOST_ITERATIONS: usize = 2000;

/// Two nodes and a positive weight.
pub(crate) type Edge = (u32, u32, f64);

/// The elimination of one node.
struct Step {
    node: usize,
    /// One over its weight; zero for the last node of a connected set.
    inverse: f64,
    /// Where its neighbours lie in `Laplacian::shares`.
    neighbours: std::ops::Range<usize>,
}

pub(crate) struct Laplacian {
    edges: Vec<Edge>,
    steps: Vec<Step>,
    shares: Vec<(u32, f64)>,
}

/// Each of the `neighbours` once with its summed weight, the lightest first.
fn merged(mut neighbours: Vec<(u32, f64)>) -> Vec<(u32, f64)> {
    neighbours.sort_by_key(|entry| entry.0);
    neighbours.dedup_by(|next, kept| {
        kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
        next.0 == kept.0
    });
    neighbours.sort_by(|a, b| a.1.total_cmp(&b.1));
    neighbours
}

/// Joins each of the `neighbours` to a later one, drawn by weight. `draws` numbers the first draw.
fn random_tree(neighbours: &[(u32, f64)], draws: usize) -> impl Iterator<Item = Edge> {
    let mut rest = vec![0.0; neighbours.len() + 1];
    (0..neighbours.len()).rev().for_each(|i| rest[i] = rest[i + 1] + neighbours[i].1);
    (1..neighbours.len()).map(move |next| {
        let target = rest[next] * scatter(4, draws + next);
        let other = next + rest[next + 1..].partition_point(|&later| later > target);
        let (node, weight) = neighbours[next - 1];
        (node, neighbours[other].0, weight * (rest[next] / rest[0]))
    })
}

impl Laplacian {
    pub fn new(nodes: usize, edges: Vec<Edge>, context: Context<'_>) -> Result<Self> {
        let mut lists = vec![Vec::new(); nodes];
        let join = |lists: &mut [Vec<(u32, f64)>], (a, b, weight): Edge| {
            lists[a as usize].push((b, weight));
            lists[b as usize].push((a, weight));
        };
        edges.iter().for_each(|&edge| join(&mut lists, edge));
        let mut masses: Vec<f64> = lists.iter().map(|list| list.iter().map(|entry| entry.1).sum()).collect();
        let mut queue: BinaryHeap<_> = lists.iter().map(Vec::len).zip(0..).map(Reverse).collect();
        let (mut steps, mut shares, mut gone) = (Vec::new(), Vec::new(), vec![false; nodes]);
        while let Some(Reverse((degree, node))) = queue.pop() {
            context.check()?;
            let mut neighbours: Vec<(u32, f64)> = std::mem::take(&mut lists[node]);
            neighbours.retain(|entry| !gone[entry.0 as usize] && entry.1 > 0.0);
            let neighbours = merged(neighbours);
            if neighbours.len() > degree {
                queue.push(Reverse((neighbours.len(), node)));
                lists[node] = neighbours;
                continue;
            }
            gone[node] = true;
            let (total, first) = (neighbours.iter().map(|entry| entry.1).sum::<f64>(), shares.len());
            random_tree(&neighbours, first).for_each(|edge| join(&mut lists, edge));
            for (other, weight) in neighbours {
                shares.push((other, weight / total));
                masses[other as usize] += weight / total * masses[node];
            }
            let inverse = if total > LOOSE * masses[node] { total.recip() } else { 0.0 };
            steps.push(Step { node, inverse, neighbours: first..shares.len() });
        }
        Ok(Self { edges, steps, shares })
    }

    /// One node of each connected set.
    pub fn grounds(&self) -> impl Iterator<Item = usize> {
        self.steps.iter().filter(|step| step.neighbours.is_empty()).map(|step| step.node)
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; vector.len()];
        for &(a, b, weight) in &self.edges {
            let flow = weight * (vector[a as usize] - vector[b as usize]);
            product[a as usize] += flow;
            product[b as usize] -= flow;
        }
        product
    }

    fn solve_roughly(&self, right: &[f64]) -> Vec<f64> {
        let (mut values, shares) = (right.to_vec(), |step: &Step| &self.shares[step.neighbours.clone()]);
        for step in &self.steps {
            let own = values[step.node];
            shares(step).iter().for_each(|&(other, share)| values[other as usize] += share * own);
            values[step.node] *= step.inverse;
        }
        for step in self.steps.iter().rev() {
            values[step.node] +=
                shares(step).iter().map(|&(other, share)| share * values[other as usize]).sum::<f64>();
        }
        values
    }

    /// The solution that is zero at the `grounds`. `right` must sum to zero in each connected set, and is zero for
    /// the nodes beyond its length.
    pub fn solve(&self, right: &[f64], context: Context<'_>) -> Result<Vec<f64>> {
        let (mut solution, mut residual) = (vec![0.0; self.steps.len()], right.to_vec());
        residual.resize(solution.len(), 0.0);
        let mut direction = self.solve_roughly(&residual);
        let mut energy = dot(&residual, &direction);
        let small = TOLERANCE * energy;
        for _ in 0..MOST_ITERATIONS {
            context.check()?;
            if energy <= small {
                return Ok(solution);
            }
            let change = self.times(&direction);
            let step = energy / dot(&direction, &change);
            add_scaled(&mut solution, step, &direction);
            add_scaled(&mut residual, -step, &change);
            let mut next = self.solve_roughly(&residual);
            let before = std::mem::replace(&mut energy, dot(&residual, &next));
            add_scaled(&mut next, energy / before, &direction);
            direction = next;
        }
        Err(Error::Singular("The cross-product of the fixed effects"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    /// Checks that the differences along the `edges` of some values are found again from their flows.
    fn assert_solves(nodes: usize, edges: &[Edge], tolerance: f64) -> Laplacian {
        let (graph, truth) = (Laplacian::new(nodes, edges.to_vec(), context()).unwrap(), noise(1, nodes));
        let mut right = vec![0.0; nodes];
        for &(a, b, weight) in edges {
            right[a as usize] += weight * (truth[a as usize] - truth[b as usize]);
            right[b as usize] += weight * (truth[b as usize] - truth[a as usize]);
        }
        let along =
            |values: &[f64]| each(edges.len(), |e| values[edges[e].0 as usize] - values[edges[e].1 as usize]);
        assert_within(tolerance, &along(&graph.solve(&right, context()).unwrap()), &along(&truth));
        graph
    }

    #[test]
    fn a_chain_a_clique_and_a_lone_node_are_solved_and_each_has_one_ground() {
        let chain = (0..4999).map(|a| (a, a + 1, 1.0 + scatter(1, a as usize)));
        let clique = (5000..5040).flat_map(|a| (5000..a).map(move |b| (a, b, 1.0)));
        let mut grounds: Vec<usize> =
            assert_solves(5041, &chain.chain(clique).collect::<Vec<_>>(), 1e-8).grounds().collect();
        grounds.sort_unstable();
        assert!(grounds.len() == 3 && grounds[0] < 5000 && grounds[1] >= 5000 && grounds[2] == 5040);
    }

    #[test]
    fn weights_may_differ_by_many_orders() {
        let node = |salt: u64, e: usize| (500.0 * scatter(salt, e)) as u32;
        let edge = |e: usize| (node(1, e), node(2, e), 1e-9f64.powf(scatter(3, e)));
        assert_solves(500, &(0..2000).map(edge).filter(|edge| edge.0 != edge.1).collect::<Vec<_>>(), 1e-5);
    }
}
