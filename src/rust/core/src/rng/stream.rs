//! PCG streams that derive from a key and a block or chain number, never from a thread.

use std::convert::Infallible;

use rand::{Rng, RngExt, TryRng};
use rand_distr::Exp1;
use rand_pcg::Pcg64Dxsm;

use crate::math::{ln, vector};
use crate::{Error, Result};

// Just short of where the ziggurat of `rand_distr` ends. Its tail uses the system's logarithm,
// which differs between processors, so a draw that lands there is made again with ours.
const EXPONENTIAL_TAIL: f64 = 7.697;

/// The root of a family of streams. Each call from R takes one from R's generator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key(pub u64);

/// The SplitMix64 step (Steele, Lea and Flood 2014): a bijection that scatters nearby inputs.
fn scatter(x: u64) -> u64 {
    let x = x.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// The middle of the part with this `index`, among 2^52 equal parts of (0, 1).
#[inline(always)]
fn on_grid(index: u64) -> f64 {
    f64::from_bits(index | 1f64.to_bits()) - (1.0 - f64::EPSILON / 2.0)
}

impl Key {
    /// An unrelated key, for a stage of a job that numbers its own blocks.
    #[must_use]
    pub fn child(self, index: u64) -> Self {
        Self(scatter(scatter(self.0) ^ index))
    }

    /// The stream of block or chain `index`.
    pub fn stream(self, index: usize) -> Stream {
        Stream::from_seed(self.child(index as u64).0)
    }
}

/// A generator whose position can be saved.
#[derive(Clone, Debug)]
pub struct Stream {
    generator: Pcg64Dxsm,
    seed: u64,
    position: u64,
}

impl Stream {
    fn from_seed(seed: u64) -> Self {
        let word = |i| u128::from(scatter(scatter(seed) ^ i));
        let generator = Pcg64Dxsm::new(word(0) << 64 | word(1), word(2) << 64 | word(3));
        Self { generator, seed, position: 0 }
    }

    /// The whole state, as four whole numbers below 2^32 that R can hold.
    pub fn save(&self) -> [f64; 4] {
        [self.seed >> 32, self.seed, self.position >> 32, self.position]
            .map(|w| f64::from(w as u32))
    }

    /// The stream that [`Stream::save`] described.
    pub fn restore(saved: &[f64]) -> Result<Self> {
        if saved.len() != 4 || saved.iter().any(|&word| f64::from(word as u32) != word) {
            return Err(Error::malformed("the generator's state is not valid"));
        }
        let join = |i: usize| (saved[i] as u64) << 32 | saved[i + 1] as u64;
        let mut stream = Self::from_seed(join(0));
        stream.position = join(2);
        stream.generator.advance(stream.position.into());
        Ok(stream)
    }

    /// Uniform on a grid of 2^52 points strictly between 0 and 1, symmetric about 1/2.
    #[inline(always)]
    pub fn uniform(&mut self) -> f64 {
        on_grid(self.next_u64() >> 12)
    }

    /// Fills `out` with `f` of as many uniforms. Only the generator is left to scalar code.
    #[inline(always)]
    pub fn fill_from_uniforms(&mut self, out: &mut [f64], f: impl Fn(f64) -> f64) {
        out.fill_with(|| f64::from_bits(self.next_u64() >> 12));
        vector::update(
            out,
            #[inline(always)]
            move |raw| f(on_grid(raw.to_bits())),
        );
    }

    /// Exponential with rate 1, which is also minus the log of a uniform.
    #[inline(always)]
    pub fn exponential(&mut self) -> f64 {
        let x: f64 = self.sample(Exp1);
        if x < EXPONENTIAL_TAIL { x } else { EXPONENTIAL_TAIL - ln(self.uniform()) }
    }

    /// Uniform on `0..n`, for `n > 0`.
    #[inline]
    pub fn below(&mut self, n: usize) -> usize {
        self.random_range(0..n as u64) as usize
    }
}

impl TryRng for Stream {
    type Error = Infallible;

    #[inline(always)]
    fn try_next_u32(&mut self) -> std::result::Result<u32, Infallible> {
        Ok((self.next_u64() >> 32) as u32)
    }

    #[inline(always)]
    fn try_next_u64(&mut self) -> std::result::Result<u64, Infallible> {
        self.position = self.position.wrapping_add(1);
        Ok(self.generator.next_u64())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> std::result::Result<(), Infallible> {
        rand::rand_core::utils::fill_bytes_via_next_word(bytes, || self.try_next_u64())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_restored_stream_goes_on_where_it_was() {
        let mut stream = Key(1).stream(3);
        for _ in 0..1000 {
            stream.normal();
        }
        assert_eq!(Stream::restore(&stream.save()).unwrap().uniform(), stream.uniform());
        assert!(Stream::restore(&[1.0, 2.0, f64::NAN, 0.0]).is_err());
    }

    #[test]
    fn the_tails_have_the_right_mass() {
        let (n, mut stream) = (4_000_000, Key(2).stream(0));
        let normal = (0..n).filter(|_| stream.normal().abs() > 3.9).count();
        let exponential = (0..n).filter(|_| stream.exponential() > 8.5).count();
        for (count, chance) in [(normal, 9.619_269e-5), (exponential, 2.034_684e-4)] {
            let expected = f64::from(n) * chance;
            assert!((count as f64 - expected).abs() < 4.5 * expected.sqrt());
        }
    }

    #[test]
    fn neighbouring_streams_are_uncorrelated() {
        let n = 100_000;
        let first = |key, index| Key(key).stream(index).uniform() - 0.5;
        let by_index: f64 = (0..n).map(|i| first(1, i) * first(1, i + 1)).sum();
        let by_key: f64 = (0..n as u64).map(|k| first(k, 0) * first(k + 1, 0)).sum();
        let limit = 4.5 * (n as f64).sqrt() / 12.0;
        assert!(by_index.abs() < limit && by_key.abs() < limit);
    }
}
