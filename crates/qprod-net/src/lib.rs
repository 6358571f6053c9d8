//! Runs qprod jobs between parties on ordinary computers, with a one-time pad in place of each
//! entangled pair. Nothing here is quantum: privacy rests on AES, BLAKE3 and TLS.
//!
//! This crate is internal to qprod and may change in any release. `docs/wire.md` gives the format.

mod connect;
mod connections;
mod floor;
mod frame;
mod identity;
mod job_file;
mod link;
mod party;
#[cfg(test)]
mod tests;
mod tls;

pub use floor::stream_over_tls;
pub use identity::{Identity, PublicKey};
pub use job_file::{JobFile, Member, UniverseFile, check_address};
pub use party::{Party, Traffic};

use qprod::{Error, ErrorKind};

fn peer_fault(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Peer, message)
}

/// Entry points for the fuzz targets.
#[doc(hidden)]
pub mod fuzzing {
    /// Splits a stream into frames, in pieces of `piece` bytes, and writes each frame again.
    pub fn frames(stream: &[u8], piece: usize) -> Option<Vec<Vec<u8>>> {
        let (mut splitter, mut frames) = (crate::frame::Splitter::default(), Vec::new());
        stream.chunks(piece.max(1)).try_for_each(|bytes| splitter.feed(bytes, &mut frames)).ok()?;
        Some(frames.iter().map(|frame| frame.bytes().to_vec()).collect())
    }
}
