//! The test "log U < log p" without a logarithm, and usually with one random byte.
//!
//! The byte says which 256th of (0, 1) holds U. Only when p lies in the same one is the rest of U
//! drawn, so the outcome has exactly the probability p.

use std::sync::LazyLock;

use rand::Rng;

use crate::math::ln;
use crate::rng::Stream;

static LOG_EDGES: LazyLock<[f64; 257]> =
    LazyLock::new(|| std::array::from_fn(|i| ln(i as f64 / 256.0)));

/// Accepts position `i` with probability `exp(log_ratios[i] - log_m)`. Writes the accepted
/// positions to the start of `accepted`, which is as long as `log_ratios`, and returns their
/// number.
pub fn toss(log_ratios: &[f64], log_m: f64, accepted: &mut [u32], rng: &mut Stream) -> usize {
    let edges = &*LOG_EDGES;
    let (mut count, mut position) = (0, 0);
    for group in log_ratios.chunks(8) {
        let mut bytes = rng.next_u64();
        for &log_ratio in group {
            let (cell, log_p) = (usize::from(bytes as u8), log_ratio - log_m);
            let mut accept = usize::from(log_p > edges[cell + 1]);
            if usize::from(log_p > edges[cell]) != accept {
                accept = settle(cell, log_p, rng);
            }
            // Written whether or not it is kept: a branch here could not be predicted.
            accepted[count] = position;
            count += accept;
            position += 1;
            bytes >>= 8;
        }
    }
    count
}

#[cold]
fn settle(cell: usize, log_p: f64, rng: &mut Stream) -> usize {
    usize::from(ln((cell as f64 + rng.uniform()) / 256.0) < log_p)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rng::Key;

    #[test]
    fn accepts_with_the_stated_probability() {
        let n = 1_000_000;
        let mut accepted = vec![0; n];
        for p in [0.0, 1e-4, 1.5 / 256.0, 0.3, 0.5, 0.999, 1.0] {
            let count = toss(&vec![ln(p) + 2.0; n], 2.0, &mut accepted, &mut Key(1).stream(0));
            let error = (p * (1.0 - p) / n as f64).sqrt();
            assert!((count as f64 / n as f64 - p).abs() <= 4.5 * error, "p = {p}");
        }
    }
}
