//! The engine under every solver: a simplex that walks downhill from vertex to vertex, where a
//! vertex is a plane through as many rows as there are coefficients.

pub(crate) mod absorbed;
mod approach;
mod band;
mod basis;
mod cone;
mod flat;
mod ladder;
mod line;
mod walk;

pub(crate) use band::{Pricing, band_size, descend, step_over, walk_within};
pub(crate) use basis::Basis;
pub(crate) use cone::{Cone, settle};
pub(crate) use flat::{Flat, subsets};
pub(crate) use ladder::{THINNING, solve, thin};
pub(crate) use line::Line;
pub(crate) use walk::{Ending, Vertex, walk};
