//! The bytes of an input: where they lie, how they are packed, and the text that they spell.

pub mod packed;
pub mod scratch;
pub mod signature;
pub mod source;
pub mod text;
pub mod zstandard;
