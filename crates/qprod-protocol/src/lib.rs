//! Users' numbers and keys, the article's encodings, and the jobs. Nothing here does I/O or knows of
//! noise.
//!
//! This crate is internal to qprod and may change in any release.

pub mod cells;
pub mod cost;
pub mod halves;
mod job;
pub mod jobs;
pub mod links;
pub mod options;
pub mod output;
pub mod pairs;
mod payload;
pub mod randomness;
pub mod report;
pub mod rows;
pub mod schemes;
pub mod statistics;
mod stream;
mod tags;

pub use job::Job;
