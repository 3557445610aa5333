//! Ranges of numbers, for bounding a function over a stretch of its argument.

/// From `low` to `high`, ends included.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub low: f64,
    pub high: f64,
}

impl Span {
    /// Nothing is known of the value, which may even be `NaN`.
    pub const UNKNOWN: Self = Self::only(f64::NAN);

    pub const fn only(value: f64) -> Self {
        Self { low: value, high: value }
    }

    /// The least span that holds `values`. Unknown unless all are finite.
    pub fn holding<const N: usize>(values: [f64; N]) -> Self {
        if !values.iter().all(|value| value.is_finite()) {
            return Self::UNKNOWN;
        }
        let low = values.into_iter().fold(f64::INFINITY, f64::min);
        Self { low, high: values.into_iter().fold(low, f64::max) }
    }

    pub fn is_finite(self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }

    pub fn is_single(self) -> bool {
        self.low == self.high
    }

    pub fn crosses_zero(self) -> bool {
        self.low < 0.0 && self.high > 0.0
    }

    #[must_use]
    pub fn widened(self, by: f64) -> Self {
        Self::holding([self.low - by, self.high + by])
    }

    /// Allows for a function that is monotone only up to its rounding.
    #[must_use]
    pub fn loosened(self) -> Self {
        Self::holding([self.low - 1e-12 * self.low.abs(), self.high + 1e-12 * self.high.abs()])
    }
}
