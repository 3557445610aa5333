//! A function applied to every row of a matrix, on all threads.

use super::Function;
use crate::Result;
use crate::rng::Key;
use crate::run::{Runner, row_blocks};

/// How many points to hand an evaluator at once, when each takes `width` numbers with its values.
pub fn batch_size(width: usize) -> usize {
    ((1 << 16) / width.max(1)).clamp(1, 512)
}

/// Fills `out` with `f` at the `n` rows of `points`. With no inputs, that is `n` draws.
pub fn evaluate_rows(
    f: &dyn Function,
    n: usize,
    points: &[f64],
    out: &mut [f64],
    key: Key,
    runner: &Runner,
) -> Result<()> {
    let batch = batch_size(f.inputs() + f.outputs());
    // A large job's blocks span whole huge pages, so that threads do not queue to fault one in.
    let block = batch * (n / batch / 32).next_power_of_two().min(1024);
    runner.expect(n);
    let init = || Ok((f.evaluator(runner)?, Vec::new(), Vec::new()));
    runner.map(
        row_blocks(out, n, block),
        init,
        |(evaluator, inputs, values), index, mut columns| {
            let mut rng = key.stream(index);
            let rows = columns.first().map_or(0, |column| column.len());
            for start in (0..rows).step_by(batch) {
                let len = batch.min(rows - start);
                inputs.clear();
                for column in points.chunks_exact(n) {
                    inputs.extend_from_slice(&column[index * block + start..][..len]);
                }
                if let [only] = &mut columns[..] {
                    evaluator.eval(len, inputs, &mut only[start..][..len], &mut rng)?;
                } else {
                    values.resize(len * columns.len(), 0.0);
                    evaluator.eval(len, inputs, values, &mut rng)?;
                    for (column, values) in columns.iter_mut().zip(values.chunks_exact(len)) {
                        column[start..][..len].copy_from_slice(values);
                    }
                }
                runner.check()?;
            }
            runner.advance(rows);
            Ok(())
        },
    )?;
    Ok(())
}
