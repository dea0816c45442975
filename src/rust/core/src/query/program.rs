//! Arithmetic on the columns of a table, a block of rows at a time.

use crate::context::BLOCK;
use crate::error::{Result, require};
use crate::linalg::vectorised;

/// Up to so many breaks, comparing with each is quicker than a search.
const FEW_BREAKS: usize = 16;

/// A function of one number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Unary {
    /// The absolute value.
    Abs,
    /// The whole number at or below it.
    Floor,
    /// The square root.
    Sqrt,
    /// One if it is missing, else zero.
    IsMissing,
    /// One if it is zero, else zero.
    Not,
}

/// A function of two numbers. A condition gives one or zero, and a comparison with a missing value is false.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Binary {
    /// Their sum.
    Add,
    /// The first less the second.
    Subtract,
    /// Their product.
    Multiply,
    /// The first over the second.
    Divide,
    /// The smaller.
    Lesser,
    /// The larger.
    Greater,
    /// Whether the first is below the second.
    Below,
    /// Whether the first is at most the second.
    AtMost,
    /// Whether they are equal.
    Equal,
}

/// One step of a computation. Its operands are the positions of earlier steps.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Node<'a> {
    /// A column of the table.
    Column(usize),
    /// The same number for every row.
    Constant(f64),
    /// A function of one step.
    Unary(Unary, usize),
    /// A function of two steps.
    Binary(Binary, usize, usize),
    /// The second step where the first is not zero, and else the third.
    When(usize, usize, usize),
    /// The entry of a table at a position that counts from one. The nearest entry stands for any outside it.
    Pick(usize, &'a [f64]),
    /// One more than the number of the increasing breaks that a value has reached.
    Interval(usize, &'a [f64]),
}

impl Node<'_> {
    fn operands(self) -> Vec<usize> {
        match self {
            Self::Column(_) | Self::Constant(_) => Vec::new(),
            Self::Unary(_, a) | Self::Pick(a, _) | Self::Interval(a, _) => vec![a],
            Self::Binary(_, a, b) => vec![a, b],
            Self::When(a, b, c) => vec![a, b, c],
        }
    }
}

/// Columns of equal length.
#[derive(Debug, Clone, Copy)]
pub struct Table<'a> {
    /// The columns.
    pub columns: &'a [&'a [f64]],
    /// Their length.
    pub rows: usize,
}

/// The values of one step for a block of rows.
pub(super) type Register = [f64; BLOCK];

/// The steps that some results need, with room for their values.
pub(super) struct Program<'a> {
    nodes: &'a [Node<'a>],
    table: Table<'a>,
    needed: Vec<usize>,
    pub registers: Vec<Register>,
}

#[inline(always)]
fn map(target: &mut Register, a: &Register, function: impl Fn(f64) -> f64) {
    target.iter_mut().zip(a).for_each(|(to, &a)| *to = function(a));
}

#[inline(always)]
fn combine(target: &mut Register, a: &Register, b: &Register, function: impl Fn(f64, f64) -> f64) {
    target.iter_mut().zip(a).zip(b).for_each(|((to, &a), &b)| *to = function(a, b));
}

#[inline(always)]
fn flag(holds: bool) -> f64 {
    if holds { 1.0 } else { 0.0 }
}

impl Unary {
    #[inline(always)]
    fn apply(self, target: &mut Register, a: &Register) {
        match self {
            Self::Abs => map(target, a, f64::abs),
            Self::Floor => map(target, a, f64::floor),
            Self::Sqrt => map(target, a, f64::sqrt),
            Self::IsMissing => map(target, a, |a| flag(a.is_nan())),
            Self::Not => map(target, a, |a| flag(a == 0.0)),
        }
    }
}

impl Binary {
    #[inline(always)]
    fn apply(self, target: &mut Register, a: &Register, b: &Register) {
        match self {
            Self::Add => combine(target, a, b, |a, b| a + b),
            Self::Subtract => combine(target, a, b, |a, b| a - b),
            Self::Multiply => combine(target, a, b, |a, b| a * b),
            Self::Divide => combine(target, a, b, |a, b| a / b),
            Self::Lesser => combine(target, a, b, |a, b| if a < b { a } else { b }),
            Self::Greater => combine(target, a, b, |a, b| if a > b { a } else { b }),
            Self::Below => combine(target, a, b, |a, b| flag(a < b)),
            Self::AtMost => combine(target, a, b, |a, b| flag(a <= b)),
            Self::Equal => combine(target, a, b, |a, b| flag(a == b)),
        }
    }
}

#[inline(always)]
fn find_intervals(target: &mut Register, values: &Register, breaks: &[f64]) {
    if breaks.len() > FEW_BREAKS {
        return map(target, values, |value| (1 + breaks.partition_point(|&end| end <= value)) as f64);
    }
    target.fill(1.0);
    for &end in breaks {
        target.iter_mut().zip(values).for_each(|(to, &value)| *to += flag(end <= value));
    }
}

impl<'a> Program<'a> {
    /// The program for the steps `results`.
    pub fn new(nodes: &'a [Node<'a>], table: Table<'a>, results: &[usize]) -> Result<Self> {
        let is_sound = |(position, node): (usize, &Node<'_>)| {
            node.operands().iter().all(|&operand| operand < position)
                && match *node {
                    Node::Column(j) => table.columns.get(j).is_some_and(|column| column.len() == table.rows),
                    Node::Pick(_, entries) => !entries.is_empty(),
                    _ => true,
                }
        };
        require(nodes.iter().enumerate().all(is_sound) && results.iter().all(|&j| j < nodes.len()), || {
            "A query refers to a step or a column that it does not have.".into()
        })?;
        crate::memory::ensure(nodes.len() * BLOCK, 0)?;
        let mut wanted = vec![false; nodes.len()];
        results.iter().for_each(|&j| wanted[j] = true);
        for j in (0..nodes.len()).rev() {
            if wanted[j] {
                nodes[j].operands().into_iter().for_each(|operand| wanted[operand] = true);
            }
        }
        let start = |node: &Node<'_>| [if let Node::Constant(value) = *node { value } else { 0.0 }; BLOCK];
        let needed = (0..nodes.len()).filter(|&j| wanted[j]).collect();
        Ok(Self { nodes, table, needed, registers: nodes.iter().map(start).collect() })
    }

    /// Fills the registers for at most a block of increasing `rows`. Their other entries mean nothing.
    pub fn run(&mut self, rows: &[usize]) {
        vectorised(
            #[inline(always)]
            || {
                for position in 0..self.needed.len() {
                    self.step(self.needed[position], rows);
                }
            },
        );
    }

    #[inline(always)]
    fn step(&mut self, position: usize, rows: &[usize]) {
        let (earlier, later) = self.registers.split_at_mut(position);
        let target = &mut later[0];
        match self.nodes[position] {
            Node::Constant(_) => {}
            Node::Column(j) if rows[rows.len() - 1] - rows[0] < rows.len() => {
                target[..rows.len()].copy_from_slice(&self.table.columns[j][rows[0]..][..rows.len()]);
            }
            Node::Column(j) => {
                target.iter_mut().zip(rows).for_each(|(to, &i)| *to = self.table.columns[j][i])
            }
            Node::Unary(function, a) => function.apply(target, &earlier[a]),
            Node::Binary(function, a, b) => function.apply(target, &earlier[a], &earlier[b]),
            Node::When(condition, a, b) => {
                let (condition, a, b) = (&earlier[condition], &earlier[a], &earlier[b]);
                (0..BLOCK).for_each(|i| target[i] = if condition[i] != 0.0 { a[i] } else { b[i] });
            }
            Node::Pick(a, entries) => {
                map(target, &earlier[a], |place| {
                    entries[(place as u32 as usize).clamp(1, entries.len()) - 1]
                });
            }
            Node::Interval(a, breaks) => find_intervals(target, &earlier[a], breaks),
        }
    }
}
