//! Prime factors of numbers up to 2^64.

/// As bases of the Miller-Rabin test, these decide every number below 2^64.
const SMALL_PRIMES: [u128; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];

/// The distinct prime factors of `n`, in increasing order.
pub fn prime_factors(n: u128) -> Vec<u128> {
    let (mut primes, mut waiting) = (Vec::new(), vec![n]);
    while let Some(n) = waiting.pop() {
        if n == 1 {
            continue;
        }
        let small = SMALL_PRIMES.into_iter().find(|p| n % p == 0);
        match small.unwrap_or_else(|| if is_prime(n) { n } else { split(n) }) {
            factor if factor == n => primes.push(n),
            factor => waiting.extend([factor, n / factor]),
        }
    }
    primes.sort_unstable();
    primes.dedup();
    primes
}

/// The Miller-Rabin test, for `n` with no small factor.
fn is_prime(n: u128) -> bool {
    let twos = (n - 1).trailing_zeros();
    let odd = (n - 1) >> twos;
    SMALL_PRIMES.into_iter().all(|base| {
        let square_and_multiply =
            |x: u128, bit: u32| x * x % n * if odd >> bit & 1 == 1 { base } else { 1 } % n;
        let x = (0..64).rev().fold(1, square_and_multiply);
        let squares = std::iter::successors(Some(x), |x| Some(x * x % n));
        x == 1 || squares.take(twos as usize).any(|x| x == n - 1)
    })
}

/// A proper factor of the composite `n`, by Pollard's rho.
fn split(n: u128) -> u128 {
    let mut shift = 0;
    loop {
        shift += 1;
        let step = |x: u128| (x * x + shift) % n;
        let (mut slow, mut fast, mut factor) = (2, 2, 1);
        while factor == 1 {
            (slow, fast) = (step(slow), step(step(fast)));
            factor = gcd(slow.abs_diff(fast), n);
        }
        if factor != n {
            return factor;
        }
    }
}

fn gcd(a: u128, b: u128) -> u128 {
    if a == 0 { b } else { gcd(b % a, a) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn factors_hard_cases() {
        assert_eq!(prime_factors(1 << 64), [2]);
        assert_eq!(prime_factors((1 << 64) - 1), [3, 5, 17, 257, 641, 65537, 6_700_417]);
        assert_eq!(prime_factors((1 << 64) - 59), [(1 << 64) - 59]);
        assert_eq!(prime_factors(4_294_967_291 * 4_294_967_279), [4_294_967_279, 4_294_967_291]);
        assert_eq!(prime_factors(41 * 41 * 41), [41]);
    }
}
