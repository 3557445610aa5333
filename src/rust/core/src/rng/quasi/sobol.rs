//! Sobol points with Owen's nested scrambling.
//!
//! The leading binary digits of a coordinate are scrambled by a hash in which each digit depends
//! only on those before it (Laine and Karras 2011). The remaining digits are uniform, as they are
//! under Owen's scrambling. Digits are held in reverse, the first in the lowest bit, since carries
//! in a product run from low bits to high.

use std::ops::Range;

use super::{Key, axis_words, within};
use crate::{Error, Result};

/// Joe and Kuo's (2008) direction numbers. `inst/licenses/sobol-direction-numbers.txt` gives their
/// source, format and licence.
const TABLE: &[u8] = include_bytes!("joe_kuo.bin");

/// Direction numbers are kept for at most this many digits.
const DIGITS: usize = 52;

pub struct Sobol {
    directions: Vec<[u64; DIGITS]>,
}

impl Sobol {
    pub const MAX_AXES: usize = 3667;

    /// Direction numbers for sets of up to `size` points.
    pub fn new(axes: usize, size: usize) -> Result<Self> {
        if axes > Self::MAX_AXES {
            let message = "Sobol points are available in up to {most} dimensions, but this problem \
                           has {size}. Use method = \"latin\".";
            let error = Error::new("argument", message).with("most", &[Self::MAX_AXES as f64]);
            return Err(error.with("size", &[axes as f64]));
        }
        let digits = (size.max(1).ilog2() as usize + 1).min(DIGITS);
        let mut table = TABLE.chunks_exact(2).map(|b| u64::from(u16::from_le_bytes([b[0], b[1]])));
        // The first axis is van der Corput's sequence.
        let mut directions = vec![std::array::from_fn(|k| 1 << k)];
        while directions.len() < axes {
            let polynomial = table.next().unwrap_or(1);
            let degree = polynomial.ilog2() as usize;
            let mut v = [0; DIGITS];
            for (k, initial) in table.by_ref().take(degree).enumerate() {
                v[k] = initial.reverse_bits() >> (63 - k);
            }
            for k in degree..digits {
                let lags = (1..=degree).filter(|lag| polynomial >> (degree - lag) & 1 == 1);
                v[k] = lags.fold(v[k - degree] << degree, |sum, lag| sum ^ v[k - lag]);
            }
            directions.push(v);
        }
        Ok(Self { directions })
    }

    pub(super) fn place(&self, size: usize, key: Key, rows: Range<usize>, uniforms: &mut [f64]) {
        let (digits, width) = (size.ilog2(), 1.0 / size as f64);
        let columns = uniforms.chunks_exact_mut(rows.len()).zip(&self.directions);
        for (axis, (column, directions)) in columns.enumerate() {
            let words = axis_words(key, axis);
            let mut x = point(directions, rows.start);
            for (i, u) in rows.clone().zip(column) {
                let cell = scramble(x, &words).reverse_bits() >> 1 >> (63 - digits);
                *u = within(cell, *u, width);
                // In Gray-code order, one direction number leads to the next point.
                x ^= directions[i.trailing_ones() as usize];
            }
        }
    }
}

/// The reversed digits of point `i`, before scrambling.
fn point(directions: &[u64; DIGITS], i: usize) -> u64 {
    let gray = (i ^ (i >> 1)) as u64;
    let used = (0..(64 - gray.leading_zeros()) as usize).filter(|k| gray >> k & 1 == 1);
    used.fold(0, |x, k| x ^ directions[k])
}

#[inline(always)]
fn scramble(x: u64, words: &[u64; 6]) -> u64 {
    words.chunks_exact(2).fold(x, |x, pair| {
        let x = x.wrapping_add(pair[0]);
        x ^ x.wrapping_mul(pair[1] << 1)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_points_are_the_known_ones() {
        let sobol = Sobol::new(4, 16).unwrap();
        let sixteenths = |axis: usize| -> Vec<u64> {
            (0..10).map(|i| point(&sobol.directions[axis], i).reverse_bits() >> 60).collect()
        };
        assert_eq!(sixteenths(0), [0, 8, 12, 4, 6, 14, 10, 2, 3, 11]);
        assert_eq!(sixteenths(1), [0, 8, 4, 12, 6, 14, 2, 10, 5, 13]);
        assert_eq!(sixteenths(2), [0, 8, 4, 12, 10, 2, 14, 6, 15, 7]);
        assert_eq!(sixteenths(3), [0, 8, 4, 12, 14, 6, 10, 2, 7, 15]);
    }

    #[test]
    fn a_distant_point_is_the_one_that_scipy_gives() {
        let sobol = Sobol::new(Sobol::MAX_AXES, 1 << 20).unwrap();
        let digits = |axis: usize| point(&sobol.directions[axis], 700_001).reverse_bits() >> 44;
        let known = [865_809, 610_043, 637_187, 908_803, 138_417, 238_089];
        assert_eq!([1, 2, 6, 99, 999, 3666].map(digits), known);
    }
}
