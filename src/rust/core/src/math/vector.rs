//! Loops over slices, compiled twice: for AVX2 and for any processor. Both give the same bits.
//!
//! Mark a closure passed to these functions `#[inline(always)]` if it is more than a line long.

/// One argument of an elementwise loop.
#[derive(Clone, Copy, Debug)]
pub enum Operand<'a> {
    /// The same value for every element.
    One(f64),
    /// A value for each element.
    Many(&'a [f64]),
}

impl<'a> Operand<'a> {
    /// `values` as an operand, repeated if there is only one.
    #[inline(always)]
    pub fn of(values: &'a [f64]) -> Self {
        if let [value] = values { Self::One(*value) } else { Self::Many(values) }
    }

    #[inline(always)]
    pub fn at(self, i: usize) -> f64 {
        match self {
            Self::One(value) => value,
            Self::Many(values) => values[i],
        }
    }
}

/// Runs `work` with the widest instructions the processor has.
///
/// Setting the environment variable `BUFFON_PORTABLE` turns AVX2 off, to test that nothing changes.
#[inline(always)]
pub fn wide<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2")]
        unsafe fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        if *HAS_AVX2 {
            // SAFETY: the processor was just found to have AVX2.
            return unsafe { with_avx2(work) };
        }
    }
    #[inline(never)]
    fn portable<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    portable(work)
}

#[cfg(target_arch = "x86_64")]
static HAS_AVX2: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
    is_x86_feature_detected!("avx2") && std::env::var_os("BUFFON_PORTABLE").is_none()
});

/// `values[i] = f(values[i])`.
#[inline(always)]
pub fn update(values: &mut [f64], f: impl Fn(f64) -> f64) {
    wide(
        #[inline(always)]
        move || {
            for value in values {
                *value = f(*value);
            }
        },
    );
}

/// `out[i] = f(a[i])`.
#[inline(always)]
pub fn map(out: &mut [f64], a: Operand, f: impl Fn(f64) -> f64) {
    wide(
        #[inline(always)]
        move || match a {
            Operand::One(a) => out.fill(f(a)),
            Operand::Many(a) => {
                for (out, &a) in out.iter_mut().zip(a) {
                    *out = f(a);
                }
            }
        },
    );
}

/// `out[i] = f(a[i], b[i])`, with a loop for each kind of operand. Best for a cheap `f`.
#[inline(always)]
pub fn map_pair(out: &mut [f64], a: Operand, b: Operand, f: impl Fn(f64, f64) -> f64) {
    match (a, b) {
        (a, Operand::One(b)) => map(out, a, move |a| f(a, b)),
        (Operand::One(a), b) => map(out, b, move |b| f(a, b)),
        (Operand::Many(a), Operand::Many(b)) => wide(
            #[inline(always)]
            move || {
                for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
                    *out = f(a, b);
                }
            },
        ),
    }
}

/// `out[i] = f([operands[0][i], operands[1][i], ...])`, with one loop for all kinds of operand.
#[inline(always)]
pub fn map_many<const N: usize>(
    out: &mut [f64],
    operands: [Operand; N],
    f: impl Fn([f64; N]) -> f64,
) {
    const CHUNK: usize = 32;
    wide(
        #[inline(always)]
        move || {
            let mut repeated = [[0.0; CHUNK]; N];
            for k in 0..N {
                if let Operand::One(value) = operands[k] {
                    repeated[k] = [value; CHUNK];
                }
            }
            for (chunk, out) in out.chunks_mut(CHUNK).enumerate() {
                let mut columns: [&[f64]; N] = [&[]; N];
                for k in 0..N {
                    columns[k] = match operands[k] {
                        Operand::One(_) => &repeated[k][..out.len()],
                        Operand::Many(values) => &values[chunk * CHUNK..][..out.len()],
                    };
                }
                for i in 0..out.len() {
                    let mut arguments = [0.0; N];
                    for k in 0..N {
                        arguments[k] = columns[k][i];
                    }
                    out[i] = f(arguments);
                }
            }
        },
    );
}

/// Whether `test` holds for any value. It does not stop early, so it vectorises.
#[inline(always)]
pub fn any(values: &[f64], test: impl Fn(f64) -> bool) -> bool {
    wide(
        #[inline(always)]
        move || {
            let mut found = 0u64;
            for &value in values {
                found |= if test(value) { u64::MAX } else { 0 };
            }
            found != 0
        },
    )
}

/// How many running totals [`sum`] and [`dot`] keep. Element `i` goes to total `i % TOTALS`.
pub const TOTALS: usize = 8;

/// Joins the running totals of a sum.
#[inline(always)]
pub fn join_totals(t: [f64; TOTALS]) -> f64 {
    ((t[0] + t[4]) + (t[2] + t[6])) + ((t[1] + t[5]) + (t[3] + t[7]))
}

/// The sum: whole groups of [`TOTALS`] values in running totals, then the rest in order.
#[inline]
pub fn sum(values: &[f64]) -> f64 {
    let groups = values.chunks_exact(TOTALS);
    let rest = groups.remainder();
    let mut totals = [0.0; TOTALS];
    for group in groups {
        for k in 0..TOTALS {
            totals[k] += group[k];
        }
    }
    rest.iter().fold(join_totals(totals), |total, value| total + value)
}

/// The sum of products, in the order of [`sum`].
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a, b) = (a.chunks_exact(TOTALS), b[..a.len()].chunks_exact(TOTALS));
    let rest = a.remainder().iter().zip(b.remainder());
    let mut totals = [0.0; TOTALS];
    for (a, b) in a.zip(b) {
        for k in 0..TOTALS {
            totals[k] += a[k] * b[k];
        }
    }
    rest.fold(join_totals(totals), |total, (a, b)| total + a * b)
}

/// `out[i] += factor * values[i]`.
#[inline]
pub fn add_scaled(out: &mut [f64], factor: f64, values: &[f64]) {
    for (out, value) in out.iter_mut().zip(values) {
        *out += factor * value;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loops_cover_every_length_and_kind_of_operand() {
        for len in [0, 1, 7, 32, 33, 100] {
            let a: Vec<f64> = (0..len).map(f64::from).collect();
            let mut out = vec![0.0; a.len()];
            let operands = [Operand::Many(&a), Operand::One(2.0), Operand::Many(&a)];
            map_many(&mut out, operands, |[a, b, c]| a * b + c);
            assert_eq!(sum(&out), f64::from(3 * len * (len - 1) / 2));
            map_pair(&mut out, Operand::One(0.0), Operand::Many(&a), |a, b| a - b);
            assert_eq!(dot(&out, &a), -f64::from((len - 1) * len * (2 * len - 1) / 6));
        }
    }
}
