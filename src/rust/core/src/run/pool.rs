//! The package's own thread pool.
//!
//! A forked child (`parallel::mclapply`) inherits the pool but none of its threads, and would wait
//! on them for ever. So the pool remembers the process that built it.

use std::cell::RefCell;
use std::rc::Rc;

use rayon::{ThreadPool, ThreadPoolBuilder};

thread_local! {
    static POOL: RefCell<Option<(u32, Rc<ThreadPool>)>> = const { RefCell::new(None) };
}

/// A pool of `workers` threads, or `None` if the system refuses to start them.
pub(super) fn with_workers(workers: usize) -> Option<Rc<ThreadPool>> {
    let process = std::process::id();
    POOL.with_borrow_mut(|slot| {
        let pool = match slot.take() {
            Some((owner, inherited)) if owner != process => {
                // Dropping it would take locks that a vanished thread may hold.
                std::mem::forget(inherited);
                None
            }
            Some((_, pool)) if pool.current_num_threads() == workers => Some(pool),
            _ => None,
        };
        let build = || ThreadPoolBuilder::new().num_threads(workers).build().ok().map(Rc::new);
        let pool = pool.or_else(build)?;
        *slot = Some((process, Rc::clone(&pool)));
        Some(pool)
    })
}
