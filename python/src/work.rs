//! Runs the library's work without the GIL, and stops it on Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use maplabel::{ErrorKind, Interrupt};
use pyo3::prelude::*;

/// Soon enough to feel immediate, and seldom enough that taking the GIL costs other threads little.
const SIGNAL_CHECK: Duration = Duration::from_millis(50);

/// Python hears of a signal only on its main thread and with the GIL. So the work has other
/// threads, and this one keeps asking.
pub fn work<T: Send>(py: Python, job: impl FnOnce() -> maplabel::Result<T> + Send) -> PyResult<T> {
    let interrupt = &Interrupt::new();
    let (outcome, signal) = py.detach(|| {
        std::thread::scope(|scope| {
            // Nothing is sent. The channel closes when the worker ends, however it ends.
            let (working, ended) = mpsc::channel::<()>();
            let worker = scope.spawn(move || {
                let _working = working;
                interrupt.run(job)
            });

            let mut signal = Ok(());
            while signal.is_ok()
                && ended.recv_timeout(SIGNAL_CHECK) == Err(RecvTimeoutError::Timeout)
            {
                // There is no interpreter to attach to if this is a daemon thread, and Python ends.
                signal = Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()));
            }
            if signal.is_err() {
                interrupt.stop();
            }
            (worker.join(), signal)
        })
    });

    signal?;
    outcome
        .unwrap_or_else(|cause| std::panic::resume_unwind(cause))
        .map_err(exception)
}

/// The package's own exception for an error of the library.
pub fn exception(error: maplabel::Error) -> PyErr {
    let class = match error.kind() {
        ErrorKind::Usage => "UsageError",
        ErrorKind::Io | ErrorKind::ClosedPipe => "FileError",
        _ => "DataError",
    };
    let made = Python::attach(|py| {
        let errors = py.import("maplabel._errors")?;
        let message = errors.call_method1("in_python_words", (error.to_string(),))?;
        Ok(PyErr::from_value(errors.getattr(class)?.call1((message,))?))
    });
    made.unwrap_or_else(|failure: PyErr| failure)
}

pub fn to_json(value: &impl serde::Serialize) -> maplabel::Result<String> {
    serde_json::to_string(value).map_err(maplabel::Error::usage)
}

/// GeoJSON features, of which the text has one a line.
pub fn features(text: &str) -> maplabel::Result<Vec<&serde_json::value::RawValue>> {
    let lines = text.lines().map(serde_json::from_str);
    lines
        .collect::<Result<_, _>>()
        .map_err(maplabel::Error::usage)
}
