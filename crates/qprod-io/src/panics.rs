//! Contains the panics with which some libraries meet a damaged file or a full disk.

use qprod_base::{Error, Result};
use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static IS_CONTAINED: Cell<bool> = const { Cell::new(false) };
    static MEANING: RefCell<Option<Error>> = const { RefCell::new(None) };
}

/// Gives the error that a panic of `step` means, and prints nothing. What the step was changing must
/// then be given up.
pub fn without_panic<T>(step: impl FnOnce() -> T, meaning: impl FnOnce() -> Error) -> Result<T> {
    if cfg!(panic = "abort") {
        let outer = MEANING.replace(Some(meaning()));
        let outcome = step();
        MEANING.set(outer);
        return Ok(outcome);
    }
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_CONTAINED.get() {
                report(panic);
            }
        }));
    });
    let was_contained = IS_CONTAINED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(step));
    IS_CONTAINED.set(was_contained);
    outcome.map_err(|_| meaning())
}

/// For the panic hook of a browser, where no panic can be caught: the error that this one means, if
/// it was foreseen.
pub fn meaning_of_panic() -> Option<Error> {
    MEANING.take()
}
