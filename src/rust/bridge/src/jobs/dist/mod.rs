//! Jobs of the `dist` area.

use super::Entry;

pub const JOBS: &[(&str, Entry)] = &[];

/// The function of a distribution that `spec` describes.
pub fn load<'a>(
    _: &crate::job::Job<'a>,
    spec: &crate::args::Args,
) -> buffon_core::Result<Box<dyn buffon_core::function::Function + 'a>> {
    Err(buffon_core::Error::malformed(format!("no function of kind `{}`", spec.text("kind")?)))
}
