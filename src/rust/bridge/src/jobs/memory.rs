//! Lets R ask the question that Rust asks before it allocates.

use buffon_core::Result;
use buffon_core::memory::check_memory;
use extendr_api::prelude::{Robj, list};

use super::Entry;
use crate::args::Args;
use crate::job::Job;

pub const JOBS: &[(&str, Entry)] = &[("fits", fits)];

/// Whether there is room for `count` numbers.
fn fits(_: &Job, args: &Args) -> Result<Robj> {
    Ok(list!(fits = check_memory(args.count("count")?, 1).is_ok()).into())
}
