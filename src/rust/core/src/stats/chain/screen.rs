//! The check that follows every run. It reads the draws once and does not sort them, because the
//! rank-based diagnostics would cost more than a fast sampler does.

use super::{Draws, Halves, Spread, mean_and_squares};
use crate::Result;
use crate::run::Runner;

/// The most batches that a half chain is reduced to.
const BATCHES: usize = 64;

/// Split R-hat, and the effective sample size from the autocorrelation of batch means.
pub fn screen(draws: Draws, runner: &Runner) -> Result<[f64; 2]> {
    if draws.len < 6 {
        return Ok([f64::NAN; 2]);
    }
    let size = (draws.len / 2).div_ceil(BATCHES);
    let batches = draws.len / 2 / size;
    let (mut means, mut moments) = (Vec::new(), Vec::new());
    for half in draws.halves() {
        let mut inside = 0.0;
        for (mean, squares) in half.chunks_exact(size).map(mean_and_squares) {
            means.push(mean);
            inside += squares;
        }
        let (mean, across) = mean_and_squares(&means[means.len() - batches..]);
        moments.push((mean, inside + across * size as f64));
        runner.check()?;
    }
    let (spread, means) = (Spread::new(&moments, batches * size), Halves::new(means, batches));
    let error_variance = means.variance() / means.effective_size(runner)?;
    Ok([spread.rhat(), spread.pooled / error_variance])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rng::Key;

    #[test]
    fn finds_the_effective_size_of_an_autoregression() {
        let (mut rng, mut x) = (Key(1).stream(0), 0.0);
        let next = |_| {
            x = 0.9 * x + rng.normal();
            x
        };
        let values: Vec<f64> = (0..400_000).map(next).collect();
        let [rhat, size] = screen(Draws { values: &values, len: 50_000 }, &Runner::new(1)).unwrap();
        // The autocorrelation time is 1.9 / 0.1, and 1,000 batches estimate it to about 8%.
        assert!(rhat < 1.01 && (size * 19.0 / 400_000.0 - 1.0).abs() < 0.35);
    }
}
