//! Sets of points that cover the unit cube more evenly than independent ones.
//!
//! Each kind assigns its points to cells, and a uniform then places the point within its cell. A
//! point taken at random from a set is therefore exactly uniform, and averages are unbiased. Any
//! run of points can be made without the others, so a set is never held in memory.

mod latin;
mod sobol;
mod strata;

pub use sobol::Sobol;

use std::ops::Range;

use super::Key;

pub enum PointSet {
    /// One point in each of as many boxes of equal volume.
    Stratified,
    /// One point in each slice of every axis.
    Latin,
    /// A scrambled Sobol net, whose size is a power of two.
    Sobol(Sobol),
}

impl PointSet {
    /// Turns `uniforms`, a matrix by column with a row for each of `rows`, into those points of a
    /// set of `size`. `key` picks the set, and must be the same for all its runs.
    pub fn place(&self, size: usize, key: Key, rows: Range<usize>, uniforms: &mut [f64]) {
        match self {
            Self::Stratified => strata::place(size, rows, uniforms),
            Self::Latin => latin::place(size, key, rows, uniforms),
            Self::Sobol(sobol) => sobol.place(size, key, rows, uniforms),
        }
    }
}

/// The point a fraction `u` of the way through `cell`, where cells are `width` long. It is below 1
/// even after rounding, since a quantile function may be infinite there.
#[inline(always)]
fn within(cell: u64, u: f64, width: f64) -> f64 {
    const LAST: f64 = 1.0 - f64::EPSILON / 2.0;
    let point = (cell as i64 as f64 + u) * width;
    if point < LAST { point } else { LAST }
}

/// Random words that fix the permutation or scrambling of one axis.
fn axis_words<const N: usize>(key: Key, axis: usize) -> [u64; N] {
    let key = key.child(axis as u64);
    std::array::from_fn(|i| key.child(i as u64).0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The columns of a whole set, made in runs of 37 points.
    fn points(set: &PointSet, size: usize, axes: usize, seed: u64) -> Vec<Vec<f64>> {
        let (mut columns, mut rng) = (vec![Vec::new(); axes], Key(seed).stream(0));
        for start in (0..size).step_by(37) {
            let rows = start..size.min(start + 37);
            let mut run: Vec<f64> = (0..rows.len() * axes).map(|_| rng.uniform()).collect();
            set.place(size, Key(seed).child(1), rows.clone(), &mut run);
            columns.iter_mut().zip(run.chunks(rows.len())).for_each(|(c, run)| c.extend(run));
        }
        columns
    }

    fn one_in_each(cells: impl Iterator<Item = usize>) -> bool {
        let mut cells: Vec<_> = cells.collect();
        cells.sort_unstable();
        cells.iter().copied().eq(0..cells.len())
    }

    #[test]
    fn every_axis_has_one_point_in_each_slice() {
        let sobol = |size| PointSet::Sobol(Sobol::new(Sobol::MAX_AXES, size).unwrap());
        let cases = [
            (sobol(4), 4, Sobol::MAX_AXES),
            (sobol(128), 128, Sobol::MAX_AXES),
            (sobol(1 << 17), 1 << 17, 9),
            (sobol(1), 1, 2),
            (PointSet::Latin, 1, 3),
            (PointSet::Latin, 129, 50),
            (PointSet::Stratified, 1000, 1),
        ];
        for (set, size, axes) in cases {
            for column in points(&set, size, axes, 1) {
                assert!(one_in_each(column.iter().map(|u| (u * size as f64) as usize)));
            }
        }
        assert!(Sobol::new(Sobol::MAX_AXES + 1, 4).is_err());
    }

    #[test]
    fn boxes_in_the_plane_hold_one_point_each() {
        let boxes = |set: &PointSet, across: usize| {
            let (p, up) = (points(set, 256, 2, 2), 256 / across);
            let cell =
                |(x, y): (&f64, &f64)| (x * across as f64) as usize * up + (y * up as f64) as usize;
            one_in_each(p[0].iter().zip(&p[1]).map(cell))
        };
        let sobol = PointSet::Sobol(Sobol::new(2, 256).unwrap());
        assert!((0..=8).all(|digits| boxes(&sobol, 1 << digits)));
        assert!(boxes(&PointSet::Stratified, 16));
    }

    #[test]
    fn averages_are_unbiased() {
        let sobol = PointSet::Sobol(Sobol::new(3, 8).unwrap());
        for (set, size) in [(PointSet::Stratified, 11), (PointSet::Latin, 11), (sobol, 8)] {
            let (sets, exact) = (20_000, 0.3 * 0.6 * 0.45);
            let inside = |seed| {
                let p = points(&set, size, 3, seed);
                (0..size).filter(|&i| p[0][i] < 0.3 && p[1][i] > 0.4 && p[2][i] < 0.45).count()
            };
            let n = (sets * size as u64) as f64;
            let share = (0..sets).map(inside).sum::<usize>() as f64 / n;
            assert!((share - exact).abs() < 4.5 * (exact * (1.0 - exact) / n).sqrt());
        }
    }
}
