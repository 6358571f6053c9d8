//! `qprod._native`: conversions between Python and the Rust crates. The public API, with its
//! documentation, is the Python code in `python/qprod`.
//!
//! - `jobs`, `setup`, `parties`, `laboratory` and `circuits` have the functions that Python calls.
//! - `inputs`, `values`, `data_frames`, `job_options`, `apparatus` and `party` take its arguments.
//! - `results`, `errors` and `warnings` go back to it, in the words of `wording`.
//!
//! Long work runs without the GIL, so each input has a form that another thread may read.

mod apparatus;
mod circuits;
mod data_frames;
mod errors;
mod inputs;
mod job_options;
mod jobs;
mod laboratory;
mod parties;
mod party;
mod results;
mod setup;
mod values;
mod warnings;
mod wording;

use errors::raised;
use pyo3::prelude::*;
use qprod_base::Progress;
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

const SIGNAL_CHECK: Duration = Duration::from_millis(50);

/// Runs `work` on another thread without the GIL, while this one looks out for Ctrl-C.
fn interruptibly<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&Arc<Progress>) -> qprod_base::Result<T> + Send,
) -> PyResult<T> {
    let (progress, (running, ended)) = (&Arc::new(Progress::default()), mpsc::channel::<()>());
    let ended = Mutex::new(ended);
    std::thread::scope(|scope| {
        let worker = scope.spawn(move || {
            let _running = running;
            work(progress)
        });
        let is_running = || {
            qprod_base::parallel::lock(&ended).recv_timeout(SIGNAL_CHECK)
                == Err(mpsc::RecvTimeoutError::Timeout)
        };
        let mut signals = Ok(());
        while py.detach(is_running) {
            signals = signals.and_then(|()| py.check_signals().inspect_err(|_| progress.cancel()));
        }
        let outcome = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        match (signals, outcome) {
            // The work's own error may say what the interruption has cost.
            (Err(interruption), Err(error)) if !error.fault().sequel.is_empty() => {
                interruption.set_cause(py, Some(raised(error)));
                Err(interruption)
            }
            (signals, outcome) => signals.and(outcome.map_err(raised)),
        }
    })
}

/// Runs the `qprod` command, and returns its exit status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| qprod_cli::run(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::circuits::{decode, export, load_manifest, save_export};
    #[pymodule_export]
    use super::command;
    #[pymodule_export]
    use super::job_options::join_values;
    #[pymodule_export]
    use super::jobs::{owners, simulate};
    #[pymodule_export]
    use super::laboratory::{
        article_family, audit, explain, load_family, parse_family, save_text, search_family,
        solve_family, verify_family,
    };
    #[pymodule_export]
    use super::parties::{check, combine, receive, run, send};
    #[pymodule_export]
    use super::setup::{init, keygen, pubkey};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
