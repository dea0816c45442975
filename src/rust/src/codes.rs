//! The clusters of a request, and the dependence or the resampling that goes with them.

use crate::input::Fields;
use cqrrs_core::Result;
use cqrrs_core::inference::{Clusters, Dependence, Plan, Scheme};
use std::ops::Range;

/// The codes of the two dimensions of clusters, either of which may be empty.
pub struct Codes([Vec<usize>; 2]);

impl Codes {
    pub fn of(request: &Fields) -> Result<Self> {
        let dimensions = request.codes("clusters")?;
        let widened = |codes: &Vec<u32>| codes.iter().map(|&code| code as usize).collect();
        Ok(Self([0, 1].map(|j| dimensions.get(j).map(widened).unwrap_or_default())))
    }

    pub fn clusters(&self) -> Option<Clusters<'_>> {
        let [first, second] = &self.0;
        (!first.is_empty()).then_some(Clusters { first, second })
    }

    pub fn dependence<'a>(&'a self, request: &'a Fields) -> Result<Dependence<'a>> {
        let serial = Dependence::Serial(request.optional("lag")?.map(|lag| lag as usize));
        let otherwise = request.choice("se", &[("hac", serial)]).unwrap_or(Dependence::Independent);
        let shares = request.numbers("leverage_shares")?;
        if !shares.is_empty() {
            return Ok(Dependence::Surveyed { units: &self.0[0], shares });
        }
        Ok(self.clusters().map_or(otherwise, Dependence::Clustered))
    }

    /// The plan of a bootstrap, and the replicates to draw.
    pub fn plan<'a>(&'a self, request: &'a Fields) -> Result<(Plan<'a>, Range<usize>)> {
        let schemes = [
            ("bcy", Scheme::Modified),
            ("xy", Scheme::Pairs),
            ("wxy", Scheme::Exponential),
            ("pwy", Scheme::Score),
            ("error", Scheme::Error),
            ("block", Scheme::Blocks(request.optional("block")?.unwrap_or(1.0) as usize)),
        ];
        let plan = Plan {
            scheme: request.choice("bsmethod", &schemes)?,
            clusters: self.clusters(),
            size: request.count("mofn")?,
            beyond: request.number("beyond")?,
            seed: request.number("seed")? as u64,
            given: request.numbers("given")?,
            copies: request.numbers("copies")?,
        };
        Ok((plan, request.count("from")? - 1..request.count("to")?))
    }
}
