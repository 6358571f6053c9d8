//! The engine of tags. With no universe a key is stood in for by its keyed hash, so Charlie can see
//! which keys two senders share, and not what they are. Pairs only carry the bytes: privacy rests
//! on BLAKE3 as a PRF and on AES.
//!
//! `hashes` makes the tags of keys and of dummies, and `payload` encrypts any text beside them.
//! `intersection` and `linkage` are the two protocols that use nothing more.

mod hashes;
pub mod intersection;
pub mod linkage;
pub mod payload;

pub use hashes::{Filling, Hashes, NO_TEXT, check_key_columns, tags_collided};
