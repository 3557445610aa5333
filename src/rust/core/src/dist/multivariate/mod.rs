//! The families of vectors and matrices.

mod dirichlet;
mod elliptical;
mod wishart;

pub use dirichlet::Dirichlet;
pub use elliptical::Elliptical;
pub use wishart::Wishart;

use crate::math::{linalg, ln};

/// A symmetric positive definite matrix, as `U'U` with `U` upper triangular.
struct Factor {
    upper: Vec<f64>,
    order: usize,
    /// The log determinant of `U`, which is half that of the matrix.
    log_det: f64,
}

impl Factor {
    fn new(matrix: &[f64]) -> Option<Self> {
        let (mut upper, order) = (matrix.to_vec(), matrix.len().isqrt());
        let log_det = factorise(&mut upper, order)?;
        Some(Self { upper, order, log_det })
    }
}

/// Replaces a symmetric positive definite matrix by its `U`, and returns the log determinant of
/// `U`.
fn factorise(a: &mut [f64], order: usize) -> Option<f64> {
    let mirrored = |i: usize, j: usize| {
        let scale = (a[i * order + i] * a[j * order + j]).sqrt();
        (a[i * order + j] - a[j * order + i]).abs() <= 1e-6 * scale
    };
    let symmetric = a.len() == order * order && (0..order).all(|j| (0..j).all(|i| mirrored(i, j)));
    let valid = symmetric && linalg::cholesky(a, order);
    let log_det = valid.then(|| a.iter().step_by(order + 1).map(|&pivot| ln(pivot)).sum::<f64>());
    log_det.filter(|log_det| log_det.is_finite())
}
