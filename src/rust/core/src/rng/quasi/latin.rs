//! Latin hypercube sampling (McKay, Beckman and Conover 1979).
//!
//! Each axis deals its slices to the points by a permutation of its own. The permutation is
//! computed rather than stored, and ends in a random rotation, which makes every point exactly
//! uniform.

use std::ops::Range;

use super::{Key, axis_words, within};

pub(super) fn place(size: usize, key: Key, rows: Range<usize>, uniforms: &mut [f64]) {
    let (size, width) = (size as u64, 1.0 / size as f64);
    let mask = size.next_power_of_two() - 1;
    let fold = mask.count_ones().div_ceil(2).max(1);
    for (axis, column) in uniforms.chunks_exact_mut(rows.len()).enumerate() {
        let [rotation, rounds @ ..] = axis_words::<5>(key, axis);
        let rotation = rotation % size;
        // Every step can be undone, so this permutes the numbers up to `mask`.
        let shuffle = |x: u64| {
            rounds.iter().fold(x, |x, &word| {
                let x = x.wrapping_mul(word | 1).wrapping_add(word.rotate_left(32)) & mask;
                x ^ (x >> fold)
            })
        };
        for (i, u) in rows.clone().zip(column) {
            // Following the cycle until it is back in range permutes the numbers below `size`.
            let mut slice = shuffle(i as u64);
            while slice >= size {
                slice = shuffle(slice);
            }
            slice += rotation;
            *u = within(slice.min(slice.wrapping_sub(size)), *u, width);
        }
    }
}
