//! Exact weighted quantiles of many particles, in two passes that threads can share.
//!
//! A histogram shows which bin holds each quantile, and only the particles in those bins are put in
//! order. Selecting among all of them would take longer than the rest of a filter's step.

use crate::Result;
use crate::run::{Runner, blocks};
use crate::stats::independent::weighted_quantiles;

const BINS: usize = 1024;
const CHUNK: usize = 8192;

/// As [`weighted_quantiles`]. The `mean` and `sd` only place the bins.
pub fn binned_quantiles(
    values: &[f64],
    weights: &[f64],
    (mean, sd): (f64, f64),
    probs: &[f64],
    runner: &Runner,
) -> Result<Vec<f64>> {
    if values.len() < BINS / 2 {
        return weighted_quantiles(values, weights, probs);
    }
    // Six standard deviations on each side, with everything beyond them in the end bins.
    let (left, density) = (mean - 6.0 * sd, BINS as f64 / (12.0 * sd));
    let bin = |x: f64| (((x - left) * density) as i32).clamp(0, BINS as i32 - 1) as usize;
    let chunks = || blocks(values.len(), CHUNK).map(|rows| (&values[rows.clone()], &weights[rows]));

    let count = |(): &mut (), _, (values, weights): (&[f64], &[f64])| {
        let mut mass = Box::new([0.0; BINS]);
        values.iter().zip(weights).for_each(|(&x, w)| mass[bin(x)] += w);
        Ok(mass)
    };
    let mut mass = [0.0; BINS];
    for part in runner.map(chunks(), || Ok(()), count)? {
        mass.iter_mut().zip(&*part).for_each(|(all, own)| *all += own);
    }
    let places: Vec<_> = probs.iter().map(|&prob| locate(&mass, prob)).collect();
    let mut wanted = [false; BINS];
    places.iter().for_each(|&(k, _)| wanted[k] = true);

    let pick = |(): &mut (), _, (values, weights): (&[f64], &[f64])| {
        let pairs = values.iter().zip(weights).filter(|&(&x, _)| wanted[bin(x)]);
        Ok(pairs.map(|(&x, &w)| (x, w)).collect::<Vec<_>>())
    };
    let picked = runner.map(chunks(), || Ok(()), pick)?;
    let within = |&(k, share): &(usize, f64)| {
        let members = picked.iter().flatten().filter(|pair| bin(pair.0) == k);
        let (values, weights): (Vec<_>, Vec<_>) = members.copied().unzip();
        Ok(weighted_quantiles(&values, &weights, &[share])?[0])
    };
    places.iter().map(within).collect()
}

/// The bin in which the weight reaches `prob` of the whole, and what share of that bin it takes.
fn locate(mass: &[f64], prob: f64) -> (usize, f64) {
    // The slack keeps a probability that falls on a step from being rounded past it.
    let total = mass.iter().sum::<f64>() * (1.0 - 1e-12);
    let mut needed = if prob < 1.0 { prob * total } else { f64::INFINITY };
    let mut last = 0;
    for (k, &own) in mass.iter().enumerate().filter(|(_, own)| **own > 0.0) {
        if needed <= own {
            return (k, needed / own);
        }
        (needed, last) = (needed - own, k);
    }
    (last, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rng::Key;

    #[test]
    fn bins_change_no_quantile() {
        let mut rng = Key(1).stream(0);
        let probs = [0.0, 0.025, 0.5, 0.5001, 0.975, 1.0];
        let heavy: Vec<f64> = (0..20_000).map(|_| rng.normal() / rng.normal()).collect();
        let tied: Vec<f64> = heavy.iter().map(|x| x.round()).collect();
        let uneven: Vec<f64> = heavy.iter().map(|_| rng.normal().max(0.0)).collect();
        for values in [&heavy, &tied] {
            for weights in [&uneven, &vec![1.0; 20_000]] {
                let exact = weighted_quantiles(values, weights, &probs).unwrap();
                for moments in [(0.0, 1.0), (50.0, 0.1), (0.0, 0.0), (0.0, f64::INFINITY)] {
                    let found = binned_quantiles(values, weights, moments, &probs, &Runner::new(2));
                    assert_eq!(found.unwrap(), exact);
                }
            }
        }
    }
}
