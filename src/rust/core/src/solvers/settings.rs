//! What a caller can choose about a fit.

/// A solver or estimator.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// A local minimum reached from the three-step estimate.
    Powell,
    /// The lowest minimum that enumeration or a search can find.
    Global,
    /// Enumeration of all interpolating planes (Fitzenberger 1997).
    Ipol,
    /// The Barrodale-Roberts simplex for censored data (Fitzenberger 1994).
    Brcens,
    /// BRCENS from three starts (Fitzenberger 1997).
    Mbrcens,
    /// Iterated linear programming (Buchinsky 1994).
    Ilpa,
    /// The same, keeping rows on their limit (Fitzenberger 1994).
    Milpa,
    /// The interior point method of Koenker and Park (1996).
    Nlrq,
    /// The same, trying both sides of each tied limit (Fitzenberger 1997).
    Mnlrq,
    /// The search over critical points of Stengos and Wang (2007).
    Critical,
    /// Variable neighbourhood search (Rajab et al. 2011).
    Vns,
    /// Threshold accepting (Fitzenberger and Winker 2007).
    ThresholdAccepting,
    /// Chernozhukov and Hong (2002).
    ThreeStep,
    /// Buchinsky and Hahn (1998).
    TwoStep,
    /// Density weights (Newey and Powell 1990).
    Efficient,
}

/// Tuning values. Each method reads only its own.
#[derive(Debug, Clone)]
pub struct Settings {
    /// The seed of the methods that draw random numbers.
    pub seed: u64,
    /// Seconds per quantile after which an iterative method returns its best point.
    pub time_limit: Option<f64>,
    /// The most iterations; `None` is the method's own default.
    pub max_iterations: Option<usize>,
    /// The shakes in one round of the default method.
    pub shakes: usize,
    /// The shares that the first two steps of the three-step estimator trim.
    pub trim: [f64; 2],
    /// Whether the two-step estimator uses a kernel in place of a probit.
    pub kernel_first_stage: bool,
    /// Whether the global method enumerates where that is cheap.
    pub exact: bool,
    /// The most lines times rows that enumeration may scan.
    pub max_work: f64,
    /// The residual quantiles of the second and third start of MBRCENS, and its shrinkage.
    pub restarts: [f64; 3],
    /// The number of neighbourhoods of VNS.
    pub neighbourhoods: usize,
    /// The lower bounds of its coefficients, then the upper ones: two numbers, or two per column.
    /// Empty for a box around the three-step estimate.
    pub bounds: Vec<f64>,
    /// The tolerance of each of its Nelder-Mead searches.
    pub simplex_tolerance: f64,
    /// The most iterations of each.
    pub simplex_iterations: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: 0,
            time_limit: None,
            max_iterations: None,
            shakes: 15,
            trim: [0.1, 0.03],
            kernel_first_stage: false,
            exact: true,
            max_work: 2e9,
            restarts: [0.25, 0.4, 0.8],
            neighbourhoods: 10,
            bounds: Vec::new(),
            simplex_tolerance: 1e-6,
            simplex_iterations: 500,
        }
    }
}
