//! Rooted trees over the nodes of a network, with the size and the summed pull of every subtree.

/// No node, or no edge.
pub(super) const NONE: u32 = u32::MAX;

#[derive(Clone)]
pub(super) struct Node {
    pub parent: u32,
    /// The edge to the parent.
    pub link: u32,
    /// The nodes in its subtree, and the slope of the objective as they all rise.
    pub size: u32,
    pub pull: f64,
    /// The last search that reached it.
    pub mark: u32,
    /// Whether it is among `Forest::changed`.
    listed: bool,
}

#[derive(Clone)]
pub(super) struct Forest {
    pub nodes: Vec<Node>,
    /// The nodes whose pull may have changed since they were last taken.
    changed: Vec<u32>,
}

impl std::ops::Index<u32> for Forest {
    type Output = Node;

    #[inline(always)]
    fn index(&self, node: u32) -> &Node {
        &self.nodes[node as usize]
    }
}

impl Forest {
    /// Single nodes without a pull.
    pub fn new(count: usize) -> Self {
        let node = Node { parent: NONE, link: NONE, size: 1, pull: 0.0, mark: 0, listed: false };
        Self { nodes: vec![node; count], changed: Vec::new() }
    }

    /// The nodes from `node` up to its root.
    pub fn path(&self, node: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(node), |&node| Some(self[node].parent).filter(|&parent| parent != NONE))
    }

    pub fn root(&self, node: u32) -> u32 {
        self.path(node).last().unwrap_or(node)
    }

    /// All nodes, each after its parent.
    pub fn downwards(&self) -> Vec<u32> {
        // A parent is larger than its child, so a counting sort by size does it.
        let count = self.nodes.len();
        let (mut places, mut order) = (vec![0; count + 1], vec![0; count]);
        self.nodes.iter().for_each(|node| places[count + 1 - node.size as usize] += 1);
        (1..count).for_each(|rank| places[rank] += places[rank - 1]);
        for (number, node) in (0..).zip(&self.nodes) {
            let place = &mut places[count - node.size as usize];
            order[*place] = number;
            *place += 1;
        }
        order
    }

    /// Gives each node the sum of `own` over its subtree as its pull.
    pub fn set_pulls(&mut self, mut own: Vec<f64>) {
        for node in self.downwards().into_iter().rev() {
            let (parent, pull) = (self[node].parent, own[node as usize]);
            self.nodes[node as usize].pull = pull;
            self.note(node);
            if parent != NONE {
                own[parent as usize] += pull;
            }
        }
    }

    /// Puts `node` among the changed ones.
    #[inline(always)]
    pub fn note(&mut self, node: u32) {
        if !std::mem::replace(&mut self.nodes[node as usize].listed, true) {
            self.changed.push(node);
        }
    }

    pub fn take_changed(&mut self) -> Vec<u32> {
        self.changed.iter().for_each(|&node| self.nodes[node as usize].listed = false);
        std::mem::take(&mut self.changed)
    }

    /// Adds to the pull and the size of `node` and of all above it.
    fn add(&mut self, mut node: u32, pull: f64, size: i32) {
        while node != NONE {
            self.note(node);
            let entry = &mut self.nodes[node as usize];
            (entry.pull, entry.size, node) =
                (entry.pull + pull, entry.size.wrapping_add_signed(size), entry.parent);
        }
    }

    /// Moves `pull` from one node to another. Nothing changes from their common ancestor up.
    pub fn transfer(&mut self, mut from: u32, mut to: u32, mut pull: f64) {
        while from != to {
            if to == NONE || from != NONE && self[from].size < self[to].size {
                (from, to, pull) = (to, from, -pull);
            }
            self.note(to);
            self.nodes[to as usize].pull += pull;
            to = self[to].parent;
        }
    }

    /// The nodes whose links join `a` and `b`, each with 1 if it is on the side of `a`, and else -1. If no tree holds
    /// both, the roots are among them.
    pub fn between(&self, mut a: u32, mut b: u32) -> impl Iterator<Item = (u32, f64)> {
        let mut side = 1.0;
        std::iter::from_fn(move || {
            if a == b {
                return None;
            }
            if a == NONE || b != NONE && self[b].size < self[a].size {
                (a, b, side) = (b, a, -side);
            }
            let parent = self[a].parent;
            Some((std::mem::replace(&mut a, parent), side))
        })
    }

    /// Makes the subtree of `node` a tree of its own.
    pub fn cut(&mut self, node: u32) {
        let Node { parent, pull, size, .. } = self[node];
        self.add(parent, -pull, -(size as i32));
        (self.nodes[node as usize].parent, self.nodes[node as usize].link) = (NONE, NONE);
        self.note(node);
    }

    /// Makes `node` the root of its tree.
    pub fn lift(&mut self, mut node: u32) {
        let Node { pull: total, size: count, .. } = self[self.root(node)];
        let mut below = (NONE, NONE, 0.0, 0);
        while node != NONE {
            self.note(node);
            let entry = &mut self.nodes[node as usize];
            let (next, own) = (entry.parent, (node, entry.link, entry.pull, entry.size));
            (entry.parent, entry.link, entry.pull, entry.size) =
                (below.0, below.1, total - below.2, count - below.3);
            (node, below) = (next, own);
        }
    }

    /// Hangs the tree of `node` on `parent`, which lies in another, by the edge `link`.
    pub fn join(&mut self, node: u32, parent: u32, link: u32) {
        self.lift(node);
        (self.nodes[node as usize].parent, self.nodes[node as usize].link) = (parent, link);
        self.add(parent, self[node].pull, self[node].size as i32);
    }

    /// Adds the edge `link` between `a` and `b`, unless one tree holds both.
    pub fn connect(&mut self, a: u32, b: u32, link: u32) -> bool {
        let (first, second) = (self.root(a), self.root(b));
        if first != second {
            let (smaller, larger) = if self[first].size <= self[second].size { (a, b) } else { (b, a) };
            self.join(smaller, larger, link);
        }
        first != second
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::scatter;
    use crate::testing::*;

    #[test]
    fn sizes_and_pulls_stay_the_sums_over_subtrees() {
        let (mut forest, mut own) = (Forest::new(12), noise(1, 12));
        forest.set_pulls(own.clone());
        for turn in 0..300 {
            let [a, b, kind] = [1, 2, 3].map(|salt| (12.0 * scatter(salt, turn)) as u32);
            let before = forest.clone();
            forest.take_changed();
            match kind {
                0 => forest.cut(a),
                1..3 => forest.lift(a),
                3..7 => {
                    forest.transfer(a, b, 0.5);
                    own[a as usize] -= 0.5;
                    own[b as usize] += 0.5;
                }
                _ => assert_eq!(forest.connect(a, b, turn as u32), before.root(a) != before.root(b)),
            }
            let (changed, order) = (forest.take_changed(), forest.downwards());
            for (place, &node) in order.iter().enumerate() {
                let below: Vec<u32> =
                    (0..12).filter(|&other| forest.path(other).any(|up| up == node)).collect();
                assert!(
                    below.len() == forest[node].size as usize
                        && below.iter().all(|x| order[place..].contains(x))
                );
                assert_near(forest[node].pull, below.iter().map(|&other| own[other as usize]).sum());
                assert!(forest[node].pull == before[node].pull || changed.contains(&node));
                let side = forest.between(a, b).find(|entry| entry.0 == node).map_or(0.0, |entry| entry.1);
                assert_eq!(side, f64::from(below.contains(&a)) - f64::from(below.contains(&b)));
            }
        }
    }
}
