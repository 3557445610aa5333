//! Random search: the best of independent uniform points.

use super::climb::Climb;
use crate::Result;
use crate::function::batch_size;

pub(super) fn search(climb: &mut Climb) -> Result<Vec<f64>> {
    let size = climb.region.size();
    let batch = batch_size(size + 1);
    let (mut points, mut heights) = (vec![0.0; batch * size], vec![0.0; batch]);
    while climb.left() > 0 {
        let n = batch.min(climb.left());
        for (j, column) in points.chunks_exact_mut(n).take(size).enumerate() {
            column.fill_with(|| climb.region.scatter(j, climb.best[j], &mut climb.rng));
        }
        climb.heights(&points[..n * size], &mut heights[..n], true)?;
    }
    Ok(climb.best.clone())
}
