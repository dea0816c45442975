//! What the unit tests share: tiny problems, comparisons, and naive formulas that use no part of the crate.

use crate::context::Context;
use crate::inference::{Estimates, Plan, Scheme};
use crate::linalg::{Design, entries};
use crate::problem::{Data, Rows};
use crate::random::{normals, scatter, stream};
use crate::solvers::{Fit, Method, Settings, fit};
use faer::Mat;
use std::sync::Arc;

pub const INF: f64 = f64::INFINITY;
pub const NAN: f64 = f64::NAN;

pub fn context() -> Context<'static> {
    Context::new(1, Box::leak(Box::default()))
}

/// Asserts agreement up to `tolerance`, which is relative for large values. NaN agrees with itself.
#[track_caller]
pub fn assert_within(tolerance: f64, found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len(), "{found:?} is not {expected:?}");
    for (i, (a, b)) in found.iter().zip(expected).enumerate() {
        let near = b.is_finite() && (a - b).abs() <= tolerance * (1.0 + b.abs());
        assert!(near || a == b || a.is_nan() && b.is_nan(), "entry {i} is {a}, not {b}");
    }
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64]) {
    assert_within(1e-9, found, expected);
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64) {
    assert_close(&[found], &[expected]);
}

#[track_caller]
pub fn assert_matrix(found: &Mat<f64>, expected: &Mat<f64>) {
    assert_eq!(found.shape(), expected.shape());
    assert_close(&entries(found), &entries(expected));
}

pub fn each(n: usize, value: impl Fn(usize) -> f64) -> Vec<f64> {
    (0..n).map(value).collect()
}

pub fn noise(seed: u64, n: usize) -> Vec<f64> {
    normals(&mut stream(seed, 0), n)
}

pub fn matrix(columns: &[&[f64]]) -> Mat<f64> {
    Mat::from_fn(columns[0].len(), columns.len(), |i, j| columns[j][i])
}

pub fn design(x: &Mat<f64>) -> Design {
    Design::dense(x.nrows(), x.ncols(), context(), |rows, mut block| {
        block.copy_from(x.subrows(rows.start, rows.len()))
    })
    .unwrap()
}

/// `X' W X`.
pub fn outer_sum(x: &Mat<f64>, weights: &[f64]) -> Mat<f64> {
    Mat::from_fn(x.ncols(), x.ncols(), |a, b| {
        (0..x.nrows()).map(|i| weights[i] * x[(i, a)] * x[(i, b)]).sum()
    })
}

/// `X' v`, as a column.
pub fn row_sum(x: &Mat<f64>, values: &[f64]) -> Mat<f64> {
    x.transpose() * matrix(&[values])
}

/// The inverse of a positive definite matrix, by Gauss-Jordan elimination.
pub fn inverted(matrix: &Mat<f64>) -> Mat<f64> {
    (0..matrix.nrows()).fold(matrix.clone(), |m, p| {
        Mat::from_fn(m.nrows(), m.nrows(), |i, j| match (i == p, j == p) {
            (true, true) => 1.0 / m[(p, p)],
            (true, false) => m[(p, j)] / m[(p, p)],
            (false, true) => -m[(i, p)] / m[(p, p)],
            (false, false) => m[(i, j)] - m[(i, p)] * m[(p, j)] / m[(p, p)],
        })
    })
}

/// The residuals of the weighted least-squares fit of the columns of `y` on `x`.
pub fn residuals(x: &Mat<f64>, y: &Mat<f64>, weights: &[f64]) -> Mat<f64> {
    let weighted = Mat::from_fn(y.nrows(), y.ncols(), |i, j| weights[i] * y[(i, j)]);
    y - x * inverted(&outer_sum(x, weights)) * x.transpose() * weighted
}

/// A copy that lives as long as the test, so that data can borrow it.
pub fn kept<T: Clone>(values: &[T]) -> &'static [T] {
    values.to_vec().leak()
}

/// Data without limits or weights.
pub fn data(x: &[&[f64]], y: &[f64]) -> Data<'static> {
    let x = x.iter().map(|column| kept(column)).collect::<Vec<_>>().leak();
    Data {
        x,
        codes: &[],
        factors: &[],
        y: kept(y),
        lower: &[-INF],
        upper: &[INF],
        bracketed: false,
        copies: &[],
        weights: &[1.0],
    }
}

/// Data with only an intercept.
pub fn location(y: &[f64]) -> Data<'static> {
    data(&[&vec![1.0; y.len()]], y)
}

/// Unequally weighted rows around the line `3 + 4 x`, with errors of standard deviation three.
pub fn sample(seed: u64, n: usize) -> Data<'static> {
    let draws = noise(seed, 2 * n);
    let x = each(n, |i| 0.5 + draws[2 * i]);
    let y = each(n, |i| 3.0 + 4.0 * x[i] + 3.0 * draws[2 * i + 1]);
    data(&[&vec![1.0; n], &x], &y).weighted(&each(n, |i| 1.0 + 2.0 * scatter(seed, i)))
}

/// The levels of one factor, of three, and of two of which the second is linked.
pub const LAYOUTS: [&[u32]; 3] = [&[7], &[9, 4, 3], &[104, 102]];

/// A `sample` with fixed effects of so many `levels`, which are connected. The first row is alone in its main level.
pub fn crossed(seed: u64, levels: &[u32]) -> Data<'static> {
    let n = 6 * levels[0] as usize;
    let code = |factor: usize, i: usize| match (factor, levels[factor] as usize) {
        (0, count) => (if i == 0 { 0 } else { 1 + i % (count - 1) }) as u32,
        (_, count) if i <= count => (i % count) as u32,
        (_, count) => (count as f64 * scatter(20 + factor as u64, i)) as u32,
    };
    let codes = |factor: usize| kept(&(0..n).map(|i| code(factor, i)).collect::<Vec<_>>());
    let data = sample(seed, n).absorbing(&(0..levels.len()).map(codes).collect::<Vec<_>>());
    let effects = |i: usize| data.factors.iter().map(|codes| 3.0 * f64::from(codes[i]).sin()).sum::<f64>();
    Data { y: kept(&each(n, |i| data.y[i] + effects(i))), ..data }
}

impl Data<'static> {
    pub(crate) fn weighted(self, weights: &[f64]) -> Self {
        Self { weights: kept(weights), ..self }
    }

    /// The data with each weight multiplied by its factor.
    pub(crate) fn times(self, factors: &[f64]) -> Self {
        self.weighted(&each(self.rows(), |i| self.weight(i) * factors[i]))
    }

    pub(crate) fn censored(self, lower: &[f64], upper: &[f64]) -> Self {
        let limited = Self { lower: kept(lower), upper: kept(upper), ..self };
        Self { y: kept(&each(self.rows(), |i| limited.response(i))), ..limited }
    }

    /// The data with each response in its bracket between these increasing `edges`, or beyond the first or last.
    pub(crate) fn in_brackets(self, edges: &[f64]) -> Self {
        let (first, last) = (edges[0], edges[edges.len() - 1]);
        let row = |i: usize| match edges.partition_point(|&edge| edge <= self.y[i]) {
            0 => [first, first, INF],
            j if j == edges.len() => [last, -INF, last],
            j => [0.5 * (edges[j - 1] + edges[j]), edges[j - 1], edges[j]],
        };
        let [y, lower, upper] = [0, 1, 2].map(|j| kept(&each(self.rows(), |i| row(i)[j])));
        Self { y, lower, upper, bracketed: true, ..self }
    }

    /// The data with fixed effects in place of their first column.
    pub(crate) fn absorbing(self, factors: &[&[u32]]) -> Self {
        let factors = factors.iter().map(|codes| kept(codes)).collect::<Vec<_>>().leak();
        Self { x: &self.x[1..], factors, ..self }
    }

    /// The same model without fixed effects: the columns, then a dummy for each level but the first of each later
    /// factor.
    pub(crate) fn with_dummies(self) -> Self {
        let mut x = self.x.to_vec();
        for (number, codes) in self.factors.iter().enumerate() {
            let levels = u32::from(number > 0)..=*codes.iter().max().unwrap();
            x.extend(levels.map(|level| kept(&each(codes.len(), |i| f64::from(codes[i] == level)))));
        }
        Self { x: x.leak(), factors: &[], ..self }
    }

    /// The rows as they are, without working coordinates.
    pub(crate) fn at(&self, tau: f64) -> Rows {
        let x = matrix(self.x);
        let column = |value: &dyn Fn(usize) -> f64| Arc::new(each(self.rows(), value));
        Rows {
            z: Arc::new(design(&x)),
            y: column(&|i| self.response(i)),
            lower: column(&|i| self.lower(i)),
            upper: column(&|i| self.upper(i)),
            weight: column(&|i| self.weight(i)),
            jitter: column(&|i| 1e-10 * (scatter(0, i) - 0.5)),
            norm: column(&|i| x.row(i).norm_l2()),
            keys: Arc::default(),
            tilt: vec![0.0; self.columns()],
            bend: None,
            bracketed: self.bracketed,
            copies: Arc::new(self.copies.to_vec()),
            tau,
            tie: 1e-10,
        }
    }

    pub(crate) fn fitted(&self, beta: &[f64]) -> Vec<f64> {
        each(self.rows(), |i| self.x.iter().zip(beta).map(|(x, beta)| x[i] * beta).sum())
    }

    /// Powell's objective.
    pub(crate) fn loss(&self, tau: f64, beta: &[f64]) -> f64 {
        let loss = |(i, fitted): (usize, f64)| {
            let residual = self.response(i) - fitted.clamp(self.lower(i), self.upper(i));
            self.weight(i) * residual * (tau - f64::from(residual < 0.0))
        };
        self.fitted(beta).into_iter().enumerate().map(loss).sum()
    }

    /// Of all lines through two rows, for an intercept and one regressor, the one that minimises `objective`.
    pub(crate) fn line_minimising(&self, objective: impl Fn(&[f64]) -> f64) -> Vec<f64> {
        let (x, y) = (self.x[1], self.y);
        let pairs = (0..y.len()).flat_map(|i| (0..i).map(move |j| (i, j))).filter(|&(i, j)| x[i] != x[j]);
        let lines = pairs.map(|(i, j)| {
            let slope = (y[j] - y[i]) / (x[j] - x[i]);
            vec![y[i] - slope * x[i], slope]
        });
        lines.map(|line| (objective(&line), line)).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
    }

    pub(crate) fn best_line(&self, tau: f64) -> Vec<f64> {
        self.line_minimising(|beta| self.loss(tau, beta))
    }

    /// Each row's weight if its fitted value lies inside its limits, else zero.
    pub(crate) fn informative(&self, beta: &[f64]) -> Vec<f64> {
        let fitted = self.fitted(beta);
        each(self.rows(), |i| {
            self.weight(i) * f64::from(self.lower(i) < fitted[i] && fitted[i] < self.upper(i))
        })
    }

    /// The weighted quantile scores of the informative rows, none of which may lie on the plane.
    pub(crate) fn scores(&self, tau: f64, beta: &[f64]) -> Vec<f64> {
        let (weights, fitted) = (self.informative(beta), self.fitted(beta));
        each(self.rows(), |i| weights[i] * (tau - f64::from(self.y[i] < fitted[i])))
    }

    /// The weighted densities of the informative rows: a box of half-width `width`, cut off at the limits.
    pub(crate) fn densities(&self, beta: &[f64], width: f64) -> Vec<f64> {
        let (weights, fitted) = (self.informative(beta), self.fitted(beta));
        each(self.rows(), |i| {
            let (from, to) = ((fitted[i] - width).max(self.lower(i)), (fitted[i] + width).min(self.upper(i)));
            if from < self.y[i] && self.y[i] < to { weights[i] / (to - from) } else { 0.0 }
        })
    }

    pub(crate) fn solved(&self, method: Method, tau: f64, start: &[f64]) -> Fit {
        fit(self, &[tau], start, method, &Settings::default(), context()).unwrap().remove(0)
    }

    /// Whether no small step of an intercept and a slope lowers Powell's objective.
    pub(crate) fn is_local_minimum(&self, tau: f64, beta: &[f64]) -> bool {
        let mut directions = (0..360).map(|degrees| f64::from(degrees).to_radians().sin_cos());
        let bar = self.loss(tau, beta) - 1e-10;
        directions.all(|(a, b)| self.loss(tau, &[beta[0] + 1e-6 * a, beta[1] + 1e-6 * b]) > bar)
    }

    pub(crate) fn estimates(self, taus: &[f64], coefficients: &[f64]) -> Estimates<'static> {
        let (taus, coefficients) = (kept(taus), kept(coefficients));
        Estimates { data: self, taus, coefficients, effects: &[], densities: &[], limits: &[], paired: false }
    }
}

pub fn plan(scheme: Scheme, size: usize) -> Plan<'static> {
    Plan { scheme, clusters: None, size, beyond: 0.0, seed: 7, given: &[], copies: &[] }
}

/// Unequal positive factors, as a bootstrap would draw them.
pub fn reweighting(n: usize) -> Vec<f64> {
    each(n, |i| 0.1 + 3.0 * scatter(9, i).powi(2))
}

/// The error for a request of so many numbers on one thread, which must be beyond any address space.
pub fn refusal(values: usize) -> crate::Error {
    crate::memory::ensure(values, 1).unwrap_err()
}

/// The figures that `fit` reports under `name`.
pub fn detail<'a>(fit: &'a Fit, name: &str) -> &'a [f64] {
    &fit.details.iter().find(|detail| detail.0 == name).unwrap().1
}
