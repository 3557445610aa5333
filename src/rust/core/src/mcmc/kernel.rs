//! What a Markov chain algorithm must provide. The loop around it is in `driver.rs`.

use super::Archive;
use crate::Result;
use crate::rng::Stream;

/// Named results beside the draws, such as an acceptance rate or the last image.
pub type Report = Vec<(&'static str, Vec<f64>)>;

/// Where a chain is in its run.
#[derive(Clone, Copy, Debug)]
pub struct Iteration {
    /// How many steps came before this one, burn-in included.
    pub index: usize,
    /// The length of the burn-in.
    pub burnin: usize,
}

impl Iteration {
    /// A kernel may adapt only while this holds.
    #[inline]
    pub fn is_burnin(self) -> bool {
        self.index < self.burnin
    }
}

/// One chain's state and working memory, on one thread.
///
/// The driver makes a kernel afresh many times in a run, and then calls either `init` or `state`.
pub trait Kernel {
    /// Puts the chain at `start`, whose meaning is the kernel's own.
    fn init(&mut self, start: &[f64], rng: &mut Stream) -> Result<()>;

    /// One transition. After a failure the kernel is discarded, so it may be left half updated.
    fn step(&mut self, at: Iteration, rng: &mut Stream) -> Result<()>;

    /// Writes the variables of a draw. Called once for each draw that is kept.
    fn record(&mut self, draw: &mut [f64]);

    /// Passes everything that later steps or the report depend on through `archive`, which either
    /// saves it or overwrites it with what was saved.
    fn state(&mut self, archive: &mut Archive);

    fn report(&self) -> Report;
}

/// The Metropolis test: true with probability `min(1, exp(log_ratio))`, and never for `NaN`.
#[inline]
pub fn accepts(log_ratio: f64, rng: &mut Stream) -> bool {
    -rng.exponential() < log_ratio
}

/// Counts the moves tried and accepted after burn-in.
#[derive(Clone, Copy, Debug, Default)]
pub struct Acceptance {
    tried: usize,
    accepted: usize,
}

impl Acceptance {
    #[inline]
    pub fn count(&mut self, at: Iteration, accepted: bool) {
        if !at.is_burnin() {
            self.tried += 1;
            self.accepted += usize::from(accepted);
        }
    }

    /// `NaN` before the first move.
    pub fn rate(&self) -> f64 {
        self.accepted as f64 / self.tried as f64
    }

    pub fn state(&mut self, archive: &mut Archive) {
        archive.count(&mut self.tried);
        archive.count(&mut self.accepted);
    }
}
