//! Stops work that is under way, from another thread.
//!
//! The work runs on threads of its own, which all know one flag. Long loops call [`check`], which
//! unwinds once the flag is up. So no function between needs to know, and staged files are removed
//! as after any other failure.

use std::cell::OnceCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};

thread_local! {
    static OF_THREAD: OnceCell<Interrupt> = const { OnceCell::new() };
}

/// A switch that ends the calls of this library made under [`Self::run`]. Clones share it.
///
/// It unwinds the stack, so it is not for programs built with `panic = "abort"`.
///
/// ```
/// use maplabel::{ErrorKind, Interrupt, Layer, Map};
///
/// let interrupt = Interrupt::new();
/// let switch = interrupt.clone();
/// let mut map = Map::new();
/// map.add(Layer::new("fixtures/swiss-towns.shp"));
/// map.on_progress(move |stage, _| {
///     if stage == "text" {
///         switch.stop();
///     }
/// });
/// let outcome = interrupt.run(|| map.place());
/// assert!(outcome.is_err_and(|error| error.kind() == ErrorKind::Interrupted));
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Interrupt {
    is_stopped: Arc<AtomicBool>,
}

impl Interrupt {
    /// A switch that has not been thrown.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks the work to end. An output that is not finished does not appear.
    pub fn stop(&self) {
        self.is_stopped.store(true, Ordering::Relaxed);
    }

    /// Runs `work` on a thread pool of its own, and waits until it is done or has stopped.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let pool = pool_of(0, Some(self.clone()))?;
        match panic::catch_unwind(AssertUnwindSafe(|| pool.install(work))) {
            Ok(Ok(done)) => Ok(done),
            // A guarded parser has turned the unwinding into an error of its own.
            _ if self.is_stopped.load(Ordering::Relaxed) => Err(Error::interrupted()),
            Ok(failed) => failed,
            Err(cause) => panic::resume_unwind(cause),
        }
    }
}

/// Does not return if this thread's work has been stopped.
#[inline]
pub(crate) fn check() {
    let is_stopped = |interrupt: &Interrupt| interrupt.is_stopped.load(Ordering::Relaxed);
    if OF_THREAD.with(|own| own.get().is_some_and(is_stopped)) {
        // Unlike `panic!`, this prints nothing.
        panic::resume_unwind(Box::new(()));
    }
}

/// A pool that is stopped together with this thread. No threads means one for each core.
pub(crate) fn thread_pool(threads: usize) -> Result<rayon::ThreadPool> {
    pool_of(threads, OF_THREAD.with(|own| own.get().cloned()))
}

fn pool_of(threads: usize, interrupt: Option<Interrupt>) -> Result<rayon::ThreadPool> {
    let on_start = move |_| {
        if let Some(interrupt) = &interrupt {
            OF_THREAD.with(|own| drop(own.set(interrupt.clone())));
        }
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
    pool.start_handler(on_start).build().map_err(|error| {
        Error::usage(format!(
            "cannot start {threads} threads: {error}; lower --threads"
        ))
    })
}
