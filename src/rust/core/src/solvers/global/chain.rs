//! One chain of the global search: disturb a local minimum, descend, and keep the lower one.

use crate::error::Result;
use crate::linalg::{moved, norm};
use crate::problem::{Rows, improves};
use crate::random::{Generator, normals, pick};
use crate::simplex::{Basis, Line, Vertex, band_size, descend};
use crate::solvers::Task;
use crate::solvers::shared::minima::{Minima, Point};
use crate::stats::cumulative;
use rand::RngExt;
use rand::seq::IteratorRandom;
use std::sync::Arc;

pub(super) struct Chain<'a> {
    task: &'a Task<'a>,
    generator: Generator,
}

impl<'a> Chain<'a> {
    pub fn new(task: &'a Task<'a>, number: usize) -> Self {
        Self { task, generator: task.generator(number) }
    }

    fn descend(&self, rows: &Rows, start: &Vertex) -> Result<Vertex> {
        descend(rows, start, band_size(rows, 1.0), self.task.context)
    }

    pub fn one_of<'m>(&mut self, minima: &'m Minima) -> Option<&'m Point> {
        minima.points().choose(&mut self.generator)
    }

    /// A plane through rows drawn at random.
    pub fn through_random_rows(&mut self) -> Vec<f64> {
        self.task.random_vertex(&mut self.generator).1
    }

    /// The plane that censors every row, pulled up to a few extreme responses.
    pub fn through_extreme_rows(&mut self) -> Result<Vec<f64>> {
        let (rows, side) = (&self.task.rows, self.task.problem.orientation());
        let limits = if side > 0.0 { &rows.lower } else { &rows.upper };
        let beyond = |(&limit, &y): (&f64, &f64)| if limit.is_finite() { limit - side } else { y };
        let start =
            Vertex::at(rows.projection(&limits.iter().zip(rows.y.iter()).map(beyond).collect::<Vec<_>>()));
        Ok(self.capture(&start)?.theta)
    }

    /// Forces the plane through a few rows that it gives up on, drawn by how much they cost.
    fn capture(&mut self, here: &Vertex) -> Result<Vertex> {
        let (rows, tolerance) = (&self.task.rows, self.task.rows.tolerance(&here.theta));
        let fitted = rows.z.product(&here.theta);
        let power = self.generator.random_range(1..=2);
        let gain = |(i, &fitted): (usize, &f64)| {
            rows.loss(i, fitted).powi(power) * if rows.informs(i, fitted, tolerance) { 0.01 } else { 1.0 }
        };
        let gains = cumulative(fitted.iter().enumerate().map(gain));
        let (mut forced, total) = (rows.clone(), rows.weight.iter().sum::<f64>());
        for _ in 0..self.generator.random_range(1..=2) {
            let i = pick(&mut self.generator, &gains);
            Arc::make_mut(&mut forced.weight)[i] = total;
            Arc::make_mut(&mut forced.lower)[i] = f64::NEG_INFINITY;
            Arc::make_mut(&mut forced.upper)[i] = f64::INFINITY;
        }
        self.descend(&forced, here)
    }

    /// Refits without a random share of the uncensored rows, or of the censored ones.
    fn release(&mut self, here: &Vertex) -> Result<Vertex> {
        let rows = &self.task.rows;
        let (share, censored) = (self.generator.random_range(0.1..0.6), self.generator.random_bool(0.5));
        let keep: Vec<bool> = (0..rows.len())
            .map(|i| rows.is_censored(i) != censored || !self.generator.random_bool(share))
            .collect();
        self.descend(&rows.select(|i| keep[i]), here)
    }

    /// A step in a random direction, between a hundredth and three times the size of the point.
    fn jump(&mut self, here: &Vertex) -> Vertex {
        let direction = normals(&mut self.generator, here.theta.len());
        let size = (1.0 + norm(&here.theta)) * 10f64.powf(self.generator.random_range(-2.0..0.5));
        Vertex::at(moved(&here.theta, size / norm(&direction), &direction))
    }

    /// Descends, and moves on while the whole line along some edge has a lower point.
    fn scan_edges(&self, mut here: Vertex) -> Result<Vertex> {
        let rows = &self.task.rows;
        loop {
            let (basis, objective) =
                (Basis::of(rows, here.basis.iter().copied()), rows.objective(&here.theta));
            let mut lower = None;
            for slot in (0..rows.columns()).take_while(|_| !self.task.out_of_time()) {
                let line = Line::new(rows, &here.theta, basis.edge(slot), self.task.context)?;
                if let Some(stop) = line.lowest().filter(|stop| improves(objective + stop.change, objective))
                {
                    let end = self.descend(rows, &Vertex::at(line.point(stop.step)))?;
                    if improves(rows.objective(&end.theta), objective) {
                        lower = Some(end);
                        break;
                    }
                }
            }
            let Some(lower) = lower else { return Ok(here) };
            here = lower;
        }
    }

    /// The minima of up to `length` descents, beginning at `start`.
    pub fn run(&mut self, start: Vec<f64>, length: usize) -> Result<Vec<Point>> {
        let (task, rows) = (self.task, &self.task.rows);
        let mut here = self.descend(rows, &Vertex::at(start))?;
        let (mut lowest, mut met) = (rows.objective(&here.theta), Vec::new());
        for _ in (1..length).take_while(|_| !task.out_of_time()) {
            let start = match self.generator.random_range(0..10) {
                0..5 => self.capture(&here)?,
                5..8 => self.release(&here)?,
                _ => self.jump(&here),
            };
            let end = self.descend(rows, &start)?;
            let point = Point::new(rows, end.theta.clone());
            if improves(point.objective, lowest) {
                (lowest, here) = (point.objective, end);
            }
            met.push(point);
        }
        met.push(Point::new(rows, self.scan_edges(here)?.theta));
        Ok(met)
    }
}
