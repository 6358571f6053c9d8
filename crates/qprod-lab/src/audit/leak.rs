//! The leak of one try, and a bound for all the tries and runs of one product.

use crate::family::Label;
use crate::matrix::NEGLIGIBLE;

/// How well Charlie can tell apart two inputs with the same product.
pub struct Exposure {
    /// The trace distance of a try in which every qudit arrives.
    pub one_try: f64,
    /// The expected sum of the distances of one run's tries, lost ones included.
    pub distance: f64,
    /// The root fidelity between all that one run shows him of either input.
    pub fidelity: f64,
}

impl Exposure {
    /// A bound on the leak over this many runs. Distances at most add up, and fidelities multiply.
    /// Each gives a bound, the second by Fuchs and van de Graaf's inequality, and this takes the
    /// smaller.
    fn total(&self, runs: usize) -> f64 {
        let by_fidelity =
            (1.0 - self.fidelity.min(1.0).powi(2 * runs as i32)).max(NEGLIGIBLE).sqrt();
        (runs as f64 * self.distance).min(by_fidelity)
    }
}

#[derive(Default)]
pub struct Leak {
    /// The largest trace distance between one try's states, for inputs with the same product.
    pub one_try: f64,
    /// Whether `one_try` is only an upper bound.
    pub is_bound: bool,
    /// Two inputs whose states are that far apart.
    pub inputs: Option<[Label; 2]>,
    exposures: Vec<Exposure>,
}

impl Leak {
    pub fn new(pairs: Vec<([Label; 2], Exposure)>, is_exact: bool) -> Self {
        let mut leak = Self::default();
        for (mut inputs, exposure) in pairs {
            if exposure.one_try > leak.one_try + NEGLIGIBLE {
                inputs.sort_unstable();
                (leak.one_try, leak.inputs) = (exposure.one_try, Some(inputs));
            }
            leak.exposures.push(exposure);
        }
        leak.is_bound = !is_exact && leak.one_try > 0.0;
        leak
    }

    /// An upper bound on the leak of one product, with a vote over this many runs.
    pub fn total(&self, runs: usize) -> f64 {
        self.exposures.iter().map(|exposure| exposure.total(runs)).fold(0.0, f64::max)
    }
}
