//! R-hat and the effective sample size, from chains cut in half so that a trend shows too.

use std::f64::consts::LN_10;

use super::autocovariance::Autocovariance;
use super::{Draws, Spread, mean_and_squares};
use crate::Result;
use crate::error::try_filled;
use crate::math::ln;
use crate::run::Runner;

/// Half chains of equal length, each less its mean.
pub struct Halves {
    centred: Vec<f64>,
    len: usize,
    spread: Spread,
}

impl Halves {
    /// The halves of `draws`, with `transform` applied to each draw.
    pub fn of(draws: Draws, transform: impl Fn(f64) -> f64) -> Result<Self> {
        let len = draws.len / 2;
        let mut values = try_filled(0.0, draws.halves().count() * len)?;
        for (to, from) in values.chunks_exact_mut(len.max(1)).zip(draws.halves()) {
            to.iter_mut().zip(from).for_each(|(to, &x)| *to = transform(x));
        }
        Ok(Self::new(values, len))
    }

    /// From series of `len` values, end to end.
    pub(super) fn new(mut values: Vec<f64>, len: usize) -> Self {
        let centre = |half: &mut [f64]| {
            let (mean, squares) = mean_and_squares(half);
            half.iter_mut().for_each(|x| *x -= mean);
            (mean, squares)
        };
        let moments: Vec<_> = values.chunks_exact_mut(len.max(1)).map(centre).collect();
        Self { spread: Spread::new(&moments, len), centred: values, len }
    }

    /// `NaN` if the draws are constant or not all finite.
    pub fn rhat(&self) -> f64 {
        self.spread.rhat()
    }

    pub(super) fn variance(&self) -> f64 {
        self.spread.pooled
    }

    /// The effective sample size, by Geyer's (1992) initial monotone sequence. `NaN` if the draws
    /// are too few, constant or not all finite.
    pub fn effective_size(&self, runner: &Runner) -> Result<f64> {
        let Spread { within, pooled } = self.spread;
        if self.len < 3 || !pooled.is_finite() || pooled == 0.0 {
            return Ok(f64::NAN);
        }
        let mut autocovariance = Autocovariance::new(&self.centred, self.len, runner);
        let mut correlation = |lag| Ok(1.0 - (within - autocovariance.at(lag)?) / pooled);
        // The sums of neighbouring correlations are positive and fall, until noise takes over.
        let (mut lag, mut even, mut pair) = (0, 1.0, 1.0 + correlation(1)?);
        let (mut sum, mut ceiling) = (0.0, f64::INFINITY);
        while lag + 5 < self.len && pair > 0.0 {
            ceiling = ceiling.min(pair);
            sum += ceiling;
            lag += 2;
            even = correlation(lag)?;
            pair = even + correlation(lag + 1)?;
        }
        // Half of the next pair steadies the estimate for chains that alternate.
        let last = if pair >= 0.0 { even } else { even.max(0.0) };
        let time = if lag == 0 { 2.0 } else { 2.0 * sum - 1.0 + last };
        let count = self.centred.len() as f64;
        Ok(count / time.max(LN_10 / ln(count)))
    }
}

/// The mean, the standard deviation and the Monte Carlo standard error of the mean.
pub fn mean_and_error(draws: Draws, runner: &Runner) -> Result<[f64; 3]> {
    let count = draws.values.len() as f64;
    let (mean, squares) = mean_and_squares(draws.values);
    // An infinite first draw spoils the shifted sum, though the mean may be plainly infinite.
    let mean = if mean.is_nan() { draws.values.iter().sum::<f64>() / count } else { mean };
    let sd = (squares / (count - 1.0)).sqrt();
    Ok([mean, sd, sd / Halves::of(draws, |x| x)?.effective_size(runner)?.sqrt()])
}
