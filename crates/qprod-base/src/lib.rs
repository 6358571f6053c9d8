//! What every other crate needs, and no mathematics.
//!
//! - An [`Error`] or a [`Warning`] carries its place, cause and remedy as the data of [`words`], which
//!   each front spells in its own way. [`Notes`] gathers the warnings and remarks of one step.
//! - [`option`] says what defines an option, so that each is defined once for all fronts.
//! - [`text`] and [`page`] show users' text so that it stays text.
//! - [`Progress`] lets a front watch and cancel work, which [`parallel`] spreads over threads.
//!
//! This crate is internal to qprod and may change in any release.

// The macros write paths that start with `::qprod_base`, which must resolve in this crate too.
extern crate self as qprod_base;

mod error;
mod notes;
pub mod option;
pub mod page;
pub mod parallel;
mod progress;
pub mod text;
mod warning;
pub mod words;

pub use error::{Error, ErrorKind, Fault, Result};
pub use notes::Notes;
pub use progress::Progress;
pub use qprod_phrase::{invalid, phrase};
pub use text::{counted, quoted};
pub use warning::Warning;
pub use words::{CommandWording, Phrase, Place};
