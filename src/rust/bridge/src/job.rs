//! Runs one job and packs its outcome for `run_job()` on the R side.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};

use buffon_core::memory::check_memory;
use buffon_core::rng::Key;
use buffon_core::run::Runner;
use buffon_core::{Error, Result};
use extendr_api::prelude::{List, Robj, list};

use crate::args::Args;
use crate::host::{Host, MainThread, Output};
use crate::jobs;

type Report = Box<dyn FnOnce() -> Option<Robj>>;

/// What a job needs from its surroundings.
pub struct Job<'a> {
    pub runner: &'a Runner<'a>,
    /// The root of the job's streams.
    pub key: Key,
    pub(crate) host: &'a Host,
    /// What the loaded functions have to tell R afterwards.
    pub(crate) reports: RefCell<Vec<Report>>,
    /// The numbers in the outputs so far. The system does not count them until they are filled.
    promised: Cell<usize>,
}

impl Job<'_> {
    /// An R vector of `rows * columns` doubles, to fill in place.
    pub fn output(&self, rows: usize, columns: usize) -> Result<Output> {
        let len = rows.saturating_mul(columns);
        self.promised.set(self.promised.get().saturating_add(len));
        check_memory(self.promised.get(), 1)?;
        self.host.allocate(len)
    }
}

/// Returns `list(value, error, jump, reports)`, where absent parts are `NULL`.
pub fn run(name: &str, args: Robj, control: Robj) -> Robj {
    let host = Host::new();
    let mut reports = Vec::new();
    let outcome = catch_panic(|| {
        let control = Args::new(&control)?;
        let progress = control.object("progress").ok().cloned().map(MainThread::new);
        let poll = |fraction: f64| {
            let show = |bar| host.call(bar, &[fraction], &mut []).is_ok();
            host.check_interrupt().is_ok() && progress.as_ref().is_none_or(show)
        };
        let runner = Runner::with_host(control.count("threads")?, &poll);
        let key = Key(control.counts("key")?.iter().fold(0, |key, &word| key << 32 | word as u64));
        let job = Job {
            runner: &runner,
            key,
            host: &host,
            reports: RefCell::default(),
            promised: Cell::new(0),
        };
        let value = jobs::find(name)?(&job, &Args::new(&args)?);
        reports.extend(job.reports.take().into_iter().filter_map(|report| report()));
        value
    });
    let (value, error) = match outcome {
        Ok(value) => (value, Robj::from(())),
        Err(error) => (Robj::from(()), describe(&error)),
    };
    let jump = host.parked_jump().unwrap_or_else(|| Robj::from(()));
    list!(value = value, error = error, jump = jump, reports = List::from_values(reports)).into()
}

/// Turns a panic into an error, and keeps its text off the console.
pub fn catch_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    static SILENCE: std::sync::Once = std::sync::Once::new();
    SILENCE.call_once(|| panic::set_hook(Box::new(|_| {})));
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        let text = owned.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no details");
        Err(Error::new("internal", format!("This is a bug in buffon, not in your code: {text}.")))
    })
}

fn describe(error: &Error) -> Robj {
    let details = error.details().iter().map(|(name, values)| (*name, Robj::from(values.clone())));
    let details = List::from_pairs(details.collect::<Vec<_>>());
    list!(cause = error.cause(), message = error.message(), details = details).into()
}
