//! Stratified sampling with exactly one point in each box, for any number of points.
//!
//! The first axis is cut into slabs, each as wide as its share of the points. Every slab is then
//! cut along the next axis in the same way, until a box holds one point. Later axes are left as
//! they are.

use std::ops::Range;

use super::within;

pub(super) fn place(size: usize, rows: Range<usize>, uniforms: &mut [f64]) {
    let (len, size) = (rows.len(), size as u64);
    let axes = uniforms.len() / len;
    if axes == 1 {
        let width = 1.0 / size as f64;
        rows.zip(uniforms).for_each(|(i, u)| *u = within(i as u64, *u, width));
        return;
    }
    let slabs = slab_counts(size, axes);
    for (row, i) in rows.enumerate() {
        // The point is number `rank` of the `count` in its box so far.
        let (mut rank, mut count) = (i as u64, size);
        for (u, &slabs) in uniforms[row..].iter_mut().step_by(len).zip(&slabs) {
            let (first, held) = if slabs < count {
                let slab = ((rank + 1) * slabs - 1) / count;
                let first = slab * count / slabs;
                (first, (slab + 1) * count / slabs - first)
            } else {
                (rank, 1)
            };
            *u = within(first, *u * held as f64, 1.0 / count as f64);
            (rank, count) = (rank - first, held);
        }
    }
}

/// How many slabs to cut along each axis, so that the boxes are near to cubes.
fn slab_counts(size: u64, axes: usize) -> [u64; 64] {
    let (mut slabs, mut left) = ([1; 64], size);
    for (axis, slabs) in slabs.iter_mut().enumerate().take(axes) {
        if left > 1 {
            let root = libm::pow(left as f64, 1.0 / (axes - axis) as f64);
            *slabs = ((root + 0.5) as u64).max(2);
            left = left.div_ceil(*slabs);
        }
    }
    slabs
}
