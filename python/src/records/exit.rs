//! Keeping a consumer's threads out of Python once it exits, where they would hang or crash it.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// How long the exit waits for calls under way. One may be waiting for a pipe.
const PATIENCE: Duration = Duration::from_secs(10);

pub(super) const EXITING: &str = "Python is exiting";

static EXITING_THREAD: OnceLock<ThreadId> = OnceLock::new();
static UNDER_WAY: AtomicUsize = AtomicUsize::new(0);

/// Calls into Python, unless another thread has begun its exit.
pub(super) fn unless_exiting<T>(call: impl FnOnce(Python<'_>) -> T) -> Option<T> {
    UNDER_WAY.fetch_add(1, SeqCst);
    let may_call = EXITING_THREAD.get().is_none_or(|&exiting| exiting == thread::current().id());
    let result = may_call.then(|| Python::try_attach(call)).flatten();
    UNDER_WAY.fetch_sub(1, SeqCst);
    result
}

#[pyfunction]
fn wait_for_consumers(py: Python<'_>) {
    EXITING_THREAD.get_or_init(|| thread::current().id());
    let began = Instant::now();
    while UNDER_WAY.load(SeqCst) > 0 && began.elapsed() < PATIENCE {
        py.detach(|| thread::sleep(Duration::from_millis(1)));
    }
}

pub(super) fn register(py: Python<'_>) -> PyResult<()> {
    py.import("atexit")?.call_method1("register", (wrap_pyfunction!(wait_for_consumers, py)?,)).map(drop)
}
