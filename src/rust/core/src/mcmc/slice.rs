//! Slice sampling of one variable, by stepping out and shrinking (Neal 2003).

use crate::Result;
use crate::rng::Stream;

/// The most widths that an interval may span.
const MOST_STEPS: usize = 64;

/// Moves from `x`, whose log density is `height`, and returns the new value and its log density.
pub(super) fn slice(
    (x, height): (f64, f64),
    width: f64,
    rng: &mut Stream,
    mut log_density: impl FnMut(f64, &mut Stream) -> Result<f64>,
) -> Result<(f64, f64)> {
    // The slice is where the density exceeds a level drawn uniformly below its value at x.
    let level = height - rng.exponential();

    let mut left = x - width * rng.uniform();
    let mut right = left + width;
    let leftward = rng.below(MOST_STEPS);
    for (end, step, steps) in
        [(&mut left, -width, leftward), (&mut right, width, MOST_STEPS - 1 - leftward)]
    {
        for _ in 0..steps {
            if log_density(*end, rng)? <= level {
                break;
            }
            *end += step;
        }
    }

    loop {
        let y = left + (right - left) * rng.uniform();
        if y <= left || y >= right || !y.is_finite() {
            // Rounding has closed the interval.
            return Ok((x, height));
        }
        let found = log_density(y, rng)?;
        if found > level {
            return Ok((y, found));
        }
        if y < x { left = y } else { right = y }
    }
}
