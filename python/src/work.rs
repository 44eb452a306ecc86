//! Runs the library's work without the GIL, on threads that this process really has.

use crate::errors::exception;
use pyo3::{exceptions::PyRuntimeError, prelude::*};
use rayon::ThreadPool;
use std::{
    panic::{self, AssertUnwindSafe},
    process,
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, Ordering::Relaxed},
        mpsc::{self, Receiver},
    },
    thread,
    time::Duration,
};

/// How long Python's signal handlers wait at most.
const SIGNAL_PERIOD: Duration = Duration::from_millis(50);

/// This process's threads. A forked child inherits none of its parent's, so rayon's global pool
/// would wait for ever there.
fn pool(_: Python) -> PyResult<&'static ThreadPool> {
    // It is locked only with the GIL held, and so never during a fork.
    static POOL: Mutex<Option<(u32, &'static ThreadPool)>> = Mutex::new(None);

    let mut held = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((owner, pool)) = *held
        && owner == process::id()
    {
        return Ok(pool);
    }
    let pool = rayon::ThreadPoolBuilder::new().build();
    let pool = pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
    let pool = Box::leak(pool.into());
    *held = Some((process::id(), pool));
    Ok(pool)
}

/// Runs work that is over too soon to need interrupting.
pub fn quick<T: Send>(
    py: Python,
    work: impl FnOnce() -> islandgen::Result<T> + Send,
) -> PyResult<T> {
    let pool = pool(py)?;
    py.detach(|| pool.install(work)).map_err(exception)
}

/// Tells running work that its result is no longer wanted.
#[derive(Clone, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// A function for `with_progress`, which unwinds the work once it is to stop.
    pub fn when_reporting(self) -> impl Fn(f32) + Send + Sync + 'static {
        move |_| {
            if self.0.load(Relaxed) {
                // Unlike a panic, this prints nothing.
                panic::resume_unwind(Box::new(()));
            }
        }
    }
}

/// What Ctrl-C does about work that is under way.
#[derive(Clone, Copy, PartialEq)]
pub enum OnInterrupt {
    /// It raises at once, and the work ends by itself.
    Leave,
    /// It raises once the work has ended, and has removed its unfinished files.
    Wait,
}

/// Runs long work, and answers signals meanwhile.
pub fn long<T: Send + 'static>(
    py: Python,
    on_interrupt: OnInterrupt,
    work: impl FnOnce(Stop) -> islandgen::Result<T> + Send + 'static,
) -> PyResult<T> {
    let stop = Stop::default();
    let (sender, receiver) = mpsc::channel();
    let its_stop = stop.clone();
    pool(py)?.spawn(move || {
        // After an interrupt nobody may be listening.
        let _ = sender.send(panic::catch_unwind(AssertUnwindSafe(|| work(its_stop))));
    });

    let outcome = py.detach(move || {
        let outcome = wait_for(&receiver);
        if outcome.is_err() {
            stop.0.store(true, Relaxed);
            if on_interrupt == OnInterrupt::Wait {
                let _ = receiver.recv();
            }
        }
        outcome
    })?;
    let is_a_bug = |_| PyRuntimeError::new_err("islandgen has failed; please report this as a bug");
    outcome.map_err(is_a_bug)?.map_err(exception)
}

/// Fails with the exception of a signal's handler, such as KeyboardInterrupt.
fn wait_for<T>(receiver: &Receiver<thread::Result<T>>) -> PyResult<thread::Result<T>> {
    loop {
        match receiver.recv_timeout(SIGNAL_PERIOD) {
            Ok(outcome) => return Ok(outcome),
            Err(_) => Python::attach(|py| py.check_signals())?,
        }
    }
}
