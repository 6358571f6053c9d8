//! Server-aided set intersection.
//!
//! The PRF gives each item a tag and a key. Each sender sends one entry for each item, in the order
//! of the tags: the tag alone for a count; for the items, Alice adds hers encrypted under its key,
//! and Bob adds his key. Charlie can open only what both hold. Where a sender reads the result, `blind`
//! adds a layer that Charlie cannot open.

pub mod blind;
pub mod layout;
pub mod receiver;
pub mod sender;
