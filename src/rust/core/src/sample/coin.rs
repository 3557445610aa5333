//! The test "log U < log p" without a logarithm, and usually with one random byte.
//!
//! The byte says which 256th of (0, 1) holds U. Only when a rough value of p lies in or near the
//! same one is the rest of U drawn, so the outcome has exactly the probability p.

use rand::Rng;

use crate::math::{Span, exp, ln, set_bits, vector};
use crate::rng::Stream;

/// More than [`rough_cells`] is ever out by.
const DOUBT: f32 = 0.05;

/// Verdicts, beside 0 for rejecting.
pub const ACCEPT: u8 = 1;
pub const UNSURE: u8 = 2;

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

/// Draws each coin's cell.
pub fn flip(cells: &mut [u8], rng: &mut Stream) {
    rng.fill_bytes(cells);
}

/// For any chance within `log_p`, [`toss`] accepts the cells below the first number and rejects
/// those above the second, without a further draw.
pub fn doubtful_cells(log_p: Span) -> [u8; 2] {
    let margin = 2.0 * f64::from(DOUBT);
    let (least, most) = (256.0 * exp(log_p.low) - margin, 256.0 * exp(log_p.high) + margin);
    [least as u8, most as u8]
}

/// Sets verdict `i` to [`ACCEPT`] with probability `exp(log_ratios[i] - log_m)`, and otherwise to
/// 0.
pub fn toss(log_ratios: &[f64], log_m: f64, cells: &[u8], verdicts: &mut [u8], rng: &mut Stream) {
    let judged = verdicts.iter_mut().zip(cells).zip(log_ratios);
    vector::widest(
        log_ratios.len(),
        #[inline(always)]
        move || {
            for ((verdict, &cell), log_ratio) in judged {
                let lead = rough_cells(log_ratio - log_m) - f32::from(cell);
                let doubtful = if lead > -DOUBT { UNSURE } else { 0 };
                *verdict = if lead > 1.0 + DOUBT { ACCEPT } else { doubtful };
            }
        },
    );
    for start in (0..verdicts.len()).step_by(64) {
        for i in set_bits(bits(&verdicts[start..], UNSURE)).map(|i| start + i) {
            let u = (f64::from(cells[i]) + rng.uniform()) / 256.0;
            verdicts[i] = u8::from(ln(u) < log_ratios[i] - log_m);
        }
    }
}

/// Lists the positions of the `wanted` verdict in `room`, which is as long as `verdicts`.
#[inline(always)]
pub fn positions<'a>(verdicts: &[u8], wanted: u8, room: &'a mut [u32]) -> &'a [u32] {
    let mut count = 0;
    for start in (0..verdicts.len()).step_by(64) {
        for i in set_bits(bits(&verdicts[start..], wanted)) {
            room[count] = (start + i) as u32;
            count += 1;
        }
    }
    &room[..count]
}

/// A bit for each of the first 64 `verdicts`, set where it is the `wanted` one. A branch on each
/// verdict could not be predicted.
#[inline(always)]
fn bits(verdicts: &[u8], wanted: u8) -> u64 {
    let Some(verdicts) = verdicts.first_chunk::<64>() else {
        return verdicts.iter().rev().fold(0, |bits, &one| bits << 1 | u64::from(one == wanted));
    };
    verdicts.chunks_exact(8).enumerate().fold(0, |bits, (k, eight)| {
        let word = u64::from_le_bytes(std::array::from_fn(|i| eight[i]));
        let ones = (word / u64::from(wanted)) & 0x0101_0101_0101_0101;
        // The product gathers the lowest bit of each byte into the highest byte.
        bits | (ones.wrapping_mul(0x0102_0408_1020_4080) >> 56) << (8 * k)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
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
        let n = 1_000_003;
        let (mut cells, mut verdicts, mut room) = (vec![0; n], vec![0; n], vec![0; n]);
        for p in [0.0, 1e-4, 1.5 / 256.0, 0.3, 0.5, 0.999, 1.0] {
            let mut rng = Key(1).stream(0);
            flip(&mut cells, &mut rng);
            toss(&vec![ln(p) + 2.0; n], 2.0, &cells, &mut verdicts, &mut rng);
            let count = positions(&verdicts, ACCEPT, &mut room).len();
            let error = (p * (1.0 - p) / n as f64).sqrt();
            assert!((count as f64 / n as f64 - p).abs() <= 4.5 * error, "p = {p}");
        }
    }
}
