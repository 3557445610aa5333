//! Normal draws by the ziggurat method (Marsaglia and Tsang 2000).
//!
//! The area under `exp(-x^2 / 2)` is covered by layers of equal area. A point in a random layer
//! nearly always lies under the layer above, and so under the curve. Unlike the ziggurat of
//! `rand_distr`, this one keeps the other cases out of line, so the usual one joins its caller's
//! loop.

use rand::Rng;

use super::Stream;
use crate::math::{exp, ln};

const LAYERS: usize = 256;

/// Where the tail starts, and the area of a layer. With these the layers just reach the peak.
const TAIL: f64 = 3.654_152_885_361_009;
const AREA: f64 = 0.004_928_673_233_974_655;

/// The half width and the height of each layer's floor. The lowest is widened to count the tail.
static FLOORS: ([f64; LAYERS + 1], [f64; LAYERS + 1]) = {
    let (mut widths, mut heights) = ([0.0; LAYERS + 1], [1.0; LAYERS + 1]);
    (widths[1], heights[1]) = (TAIL, exp(-0.5 * TAIL * TAIL));
    (widths[0], heights[0]) = (AREA / heights[1], 0.0);
    let mut layer = 2;
    while layer < LAYERS {
        heights[layer] = heights[layer - 1] + AREA / widths[layer - 1];
        // A square root, which a constant cannot call.
        widths[layer] = exp(0.5 * ln(-2.0 * ln(heights[layer])));
        layer += 1;
    }
    (widths, heights)
};

impl Stream {
    #[inline(always)]
    pub fn normal(&mut self) -> f64 {
        let bits = self.next_u64();
        let layer = bits as usize % LAYERS;
        let across = f64::from_bits(bits >> 12 | 2f64.to_bits()) - 3.0;
        let x = across * FLOORS.0[layer];
        if x.abs() < FLOORS.0[layer + 1] { x } else { self.normal_at_edge(layer, x) }
    }

    #[cold]
    #[inline(never)]
    fn normal_at_edge(&mut self, layer: usize, x: f64) -> f64 {
        if layer == 0 {
            return self.normal_tail().copysign(x);
        }
        let (floor, ceiling) = (FLOORS.1[layer], FLOORS.1[layer + 1]);
        let height = ceiling - (ceiling - floor) * self.uniform();
        if height < exp(-0.5 * x * x) { x } else { self.normal() }
    }

    /// A normal beyond `TAIL`, by rejection from an exponential (Marsaglia 1964).
    fn normal_tail(&mut self) -> f64 {
        loop {
            let excess = -ln(self.uniform()) / TAIL;
            if excess * excess < -2.0 * ln(self.uniform()) {
                return TAIL + excess;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::special::{Tail, normal_probability};

    #[test]
    fn the_lowest_and_highest_layers_have_the_area_of_the_others() {
        let (widths, heights) = &FLOORS;
        let tail = std::f64::consts::TAU.sqrt() * normal_probability(-TAIL, Tail::LOWER);
        assert!(((TAIL * heights[1] + tail) / AREA - 1.0).abs() < 1e-13);
        let top = widths[LAYERS - 1] * (1.0 - heights[LAYERS - 1]);
        assert!((top / AREA - 1.0).abs() < 1e-11);
    }
}
