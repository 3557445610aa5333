//! The test "log U < log p" without a logarithm, and usually with one random byte.
//!
//! The byte says which 256th of (0, 1) holds U. Only when a rough value of p lies in or near the
//! same one is the rest of U drawn, so the outcome has exactly the probability p.

use rand::Rng;

use crate::math::{ln, vector};
use crate::rng::Stream;

/// More than [`rough_cells`] is ever out by.
const DOUBT: f32 = 0.05;

const ACCEPT: u8 = 1;
const UNSURE: u8 = 2;

/// About `256 * exp(log_p)`, for a chance that is not far above 1.
#[inline(always)]
fn rough_cells(log_p: f64) -> f32 {
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    let power = log_p as f32 * std::f32::consts::LOG2_E;
    let power = if power > -30.0 { power } else { -30.0 };
    let rounded = power + ROUNDER;
    let r = (power - (rounded - ROUNDER)) * std::f32::consts::LN_2;
    let near_one = (1.0 + r) + r * r * (0.5 + r * (1.0 / 6.0 + r * (1.0 / 24.0)));
    near_one * f32::from_bits(rounded.to_bits().wrapping_add(127 + 8) << 23)
}

/// Accepts position `i` with probability `exp(log_ratios[i] - log_m)`. Writes the accepted
/// positions to the start of `accepted`, which is as long as `log_ratios`, and returns their
/// number.
pub fn toss(log_ratios: &[f64], log_m: f64, accepted: &mut [u32], rng: &mut Stream) -> usize {
    const BATCH: usize = 512;
    let (mut cells, mut count) = ([0; BATCH], 0);
    for (batch, log_ratios) in log_ratios.chunks(BATCH).enumerate() {
        for bytes in cells.chunks_exact_mut(8).take(log_ratios.len().div_ceil(8)) {
            bytes.copy_from_slice(&rng.next_u64().to_le_bytes());
        }
        let mut verdicts = [0; BATCH];
        judge(log_ratios, log_m, &cells, &mut verdicts);
        for start in (0..log_ratios.len()).step_by(64) {
            let mut chosen = bits(&verdicts[start..][..64], ACCEPT);
            for i in set_bits(bits(&verdicts[start..][..64], UNSURE)) {
                let u = (f64::from(cells[start + i]) + rng.uniform()) / 256.0;
                chosen |= u64::from(ln(u) < log_ratios[start + i] - log_m) << i;
            }
            for i in set_bits(chosen) {
                accepted[count] = (batch * BATCH + start + i) as u32;
                count += 1;
            }
        }
    }
    count
}

fn judge(log_ratios: &[f64], log_m: f64, cells: &[u8], verdicts: &mut [u8]) {
    vector::widest(
        log_ratios.len(),
        #[inline(always)]
        move || {
            for ((verdict, &cell), log_ratio) in verdicts.iter_mut().zip(cells).zip(log_ratios) {
                let lead = rough_cells(log_ratio - log_m) - f32::from(cell);
                let doubtful = if lead > -DOUBT { UNSURE } else { 0 };
                *verdict = if lead > 1.0 + DOUBT { ACCEPT } else { doubtful };
            }
        },
    );
}

/// A bit for each of 64 `verdicts`, set where it is the `wanted` one.
#[inline(always)]
fn bits(verdicts: &[u8], wanted: u8) -> u64 {
    verdicts.chunks_exact(8).enumerate().fold(0, |bits, (k, eight)| {
        let word = u64::from_le_bytes(std::array::from_fn(|i| eight[i]));
        let ones = (word / u64::from(wanted)) & 0x0101_0101_0101_0101;
        // The product gathers the lowest bit of each byte into the highest byte.
        bits | (ones.wrapping_mul(0x0102_0408_1020_4080) >> 56) << (8 * k)
    })
}

fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::exp;
    use crate::rng::Key;

    #[test]
    fn the_rough_chance_is_within_its_doubt() {
        for i in 0..2_000_000 {
            let log_p = 1e-3 - f64::from(i) * if i % 2 == 0 { 1e-6 } else { 1e-4 };
            assert!((f64::from(rough_cells(log_p)) - 256.0 * exp(log_p)).abs() < f64::from(DOUBT));
        }
    }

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
