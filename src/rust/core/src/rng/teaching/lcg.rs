//! The linear congruential generator x' = (a x + c) mod m, exact for m up to 2^64.

use super::primes::prime_factors;

/// All three are held in 128 bits, where a x + c cannot overflow.
#[derive(Clone, Copy, Debug)]
pub struct Lcg {
    a: u128,
    c: u128,
    m: u128,
}

impl Lcg {
    /// `None` unless 2 <= m <= 2^64 and both constants are below m.
    pub fn new(a: u128, c: u128, m: u128) -> Option<Self> {
        ((2..=1 << 64).contains(&m) && a < m && c < m).then_some(Self { a, c, m })
    }

    #[inline]
    pub fn step(self, x: u128) -> u128 {
        let next = self.a * x + self.c;
        if self.m.is_power_of_two() { next & (self.m - 1) } else { next % self.m }
    }

    /// Fills `out` with the states after `x`, each divided by m, and returns the last state.
    pub fn fill(self, mut x: u128, out: &mut [f64]) -> u128 {
        let m = self.m as f64;
        for u in out {
            x = self.step(x);
            // Beyond 2^53, a state just below m would round up to 1.
            *u = (x as u64 as f64 / m).min(1.0 - f64::EPSILON / 2.0);
        }
        x
    }

    /// The state `steps` after `x`. Two steps of an LCG are one step of another, so this squares.
    pub fn jump(mut self, mut x: u128, mut steps: u128) -> u128 {
        while steps > 0 {
            if steps & 1 == 1 {
                x = self.step(x);
            }
            self = Self { a: self.a * self.a % self.m, c: self.step(self.c), m: self.m };
            steps >>= 1;
        }
        x
    }

    /// The length of the cycle that `seed` leads into.
    ///
    /// Modulo a prime power p^e the cycle is reached within e steps, and its length divides
    /// p^e (p - 1). So the period is found by striking spare primes from the product of those.
    pub fn period(self, seed: u128) -> u128 {
        let x = self.jump(seed, 64);
        let mut primes = prime_factors(self.m);
        let mut period = self.m;
        for p in primes.clone() {
            period *= p - 1;
            primes.extend(prime_factors(p - 1));
        }
        for p in primes {
            while period % p == 0 && self.jump(x, period / p) == x {
                period /= p;
            }
        }
        period
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_period_is_what_counting_gives() {
        for m in 2..=36 {
            for (a, c, seed) in (0..m * m * m).map(|i| (i % m, i / m % m, i / m / m)) {
                let lcg = Lcg::new(a, c, m).unwrap();
                let start = (0..m).fold(seed, |x, _| lcg.step(x));
                let states = std::iter::successors(Some(lcg.step(start)), |&x| Some(lcg.step(x)));
                assert_eq!(
                    lcg.period(seed),
                    1 + states.take_while(|&x| x != start).count() as u128
                );
            }
        }
    }
}
