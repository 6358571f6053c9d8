//! What a front supplies to a sender: a store for new files, and a ledger of spent invitations.

use crate::identity::PublicKey;
use qprod_base::Result;
use std::io::Write;

/// Where a sender's sealed files go.
pub trait Store {
    /// What messages call the store.
    fn place(&self) -> String;

    /// Starts a file of up to this many `bytes`. Whatever can be foreseen to fail must fail here, since
    /// an invitation is spent next.
    fn draft(&self, name: &str, bytes: u64) -> Result<Box<dyn Draft + '_>>;

    /// Takes back a file of a run that could not be started.
    fn withdraw(&self, name: &str);
}

/// A file that nobody can see yet. Dropping it leaves nothing.
pub trait Draft: Write + Send {
    /// What messages call the file.
    fn place(&self) -> String;

    /// Gives the whole file its name, without replacing another, and returns its length.
    fn keep(&mut self) -> Result<u64>;

    /// Saves a whole file that could not be kept, wherever it can, and says where.
    fn rescue(self: Box<Self>) -> Option<String> {
        None
    }
}

/// Remembers which runs an identity has answered. Two messages under one seed can give the receiver
/// both senders' values, so a run is marked here before any byte of its message is written.
pub trait Ledger {
    fn has(&self, run: &str, key: PublicKey) -> Result<bool>;

    /// Marks the run so that a power cut cannot undo it, or returns false if it is marked already. Of
    /// any callers at once, at most one gets true. `expires` is when the invitation does, in words.
    fn spend(&self, run: &str, key: PublicKey, expires: &str) -> Result<bool>;
}
