//! Smoothing by ancestry (Kitagawa 1996): a last particle and its ancestors are one path of the
//! state given all the observations.

use rand::seq::SliceRandom;

use crate::error::try_filled;
use crate::rng::Stream;
use crate::run::Runner;
use crate::stats::independent::{
    Resampling, effective_size, normalize_log_weights, weighted_mean_variance,
};
use crate::{Error, Result};

/// Every particle that a filter has had.
pub struct History<'a> {
    /// Particle by variable by time.
    pub states: &'a [f64],
    /// Particle by time: the row of each one's parent, counted from zero.
    pub ancestors: &'a [f64],
    /// Of the last particles.
    pub log_weights: &'a [f64],
}

/// Where the results go.
pub struct Smoothed<'a> {
    /// Path by time by variable.
    pub paths: &'a mut [f64],
    /// Time by variable.
    pub mean: &'a mut [f64],
    pub sd: &'a mut [f64],
    /// The effective number of distinct ancestors at each time.
    pub ess: &'a mut [f64],
}

impl History<'_> {
    /// Walks back in time, handing each particle's weight to its parent.
    pub fn smooth(&self, out: Smoothed, rng: &mut Stream, runner: &Runner) -> Result<()> {
        let (n, times) = (self.log_weights.len(), out.ess.len());
        let fits = n > 0
            && !out.mean.is_empty()
            && self.ancestors.len() == n * times
            && self.states.len() == n * out.mean.len()
            && self.ancestors.iter().all(|&row| (row as usize) < n);
        if !fits {
            return Err(Error::malformed("the filter's history does not fit its particles"));
        }
        let (size, count) = (out.mean.len() / times, out.paths.len() / out.mean.len());
        let (mut weights, mut inherited) = (try_filled(0.0, n)?, try_filled(0.0, n)?);
        weights.copy_from_slice(self.log_weights);
        normalize_log_weights(&mut weights);
        let mut chosen = try_filled(0, count)?;
        Resampling::Systematic.resample(&weights, &mut chosen, rng);
        chosen.shuffle(rng);

        for time in (0..times).rev() {
            let states = self.states[time * size * n..][..size * n].chunks_exact(n);
            for (j, column) in states.enumerate() {
                let (at, (mean, var)) =
                    (j * times + time, weighted_mean_variance(column, &weights));
                (out.mean[at], out.sd[at]) = (mean, var.sqrt());
                out.paths[at * count..].iter_mut().zip(&chosen).for_each(|(x, &i)| *x = column[i]);
            }
            out.ess[time] = effective_size(&weights);

            let parents = &self.ancestors[time * n..][..n];
            chosen.iter_mut().for_each(|i| *i = parents[*i] as usize);
            inherited.fill(0.0);
            parents.iter().zip(&weights).for_each(|(&i, w)| inherited[i as usize] += w);
            std::mem::swap(&mut weights, &mut inherited);
            runner.check()?;
        }
        Ok(())
    }
}
