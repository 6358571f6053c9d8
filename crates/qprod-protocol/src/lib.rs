//! The protocols, and the jobs that are made of them. Nothing here does I/O, cleans users' cells or
//! knows of noise.
//!
//! Three engines make every message:
//!
//! - [`paulis`] is the article's method: each sender turns its numbers into operators on pairs.
//! - [`sums`] adds up products over the keys that two senders share, for tables and fits.
//! - `tags` lets keys meet with no universe, as keyed hashes, for intersections and linkages.
//!
//! [`jobs`] chooses and sizes an engine from a user's options. Under the engines lie what they share:
//! [`randomness`] from the senders' seed, [`pairs`] and the pad that stands in for one, the two
//! halves of a [`message`], the [`result`], and what protects it on its [`release`].
//!
//! This crate is internal to qprod and may change in any release.

pub mod jobs;
pub mod message;
pub mod pairs;
pub mod paulis;
pub mod randomness;
pub mod release;
pub mod result;
pub mod sums;
mod tags;

pub use jobs::Job;
