//! Families of encodings.

pub mod name;
