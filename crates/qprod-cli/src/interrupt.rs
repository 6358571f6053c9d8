//! Ctrl-C once an invitation is spent. Dying in silence then would leave the user with nothing to go on.

use qprod_base::{Progress, Result};
use qprod_party::PublicKey;
use qprod_party::sealed::Ledger;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// A ledger whose spending turns the first signal to stop into an error, which says what was lost. A
/// second signal ends the process at once.
pub struct CatchingSignals<'a, L>(pub L, pub &'a Progress);

impl<L: Ledger> Ledger for CatchingSignals<'_, L> {
    fn has(&self, run: &str, key: PublicKey) -> Result<bool> {
        self.0.has(run, key)
    }

    fn spend(&self, run: &str, key: PublicKey, expires: &str) -> Result<bool> {
        for signal in [SIGINT, SIGTERM] {
            // Without a handler the run is as sound, and only the explanation is missing.
            let _ = flag::register_conditional_default(signal, self.1.cancel_flag())
                .and_then(|_| flag::register(signal, self.1.cancel_flag()));
        }
        self.0.spend(run, key, expires)
    }
}
