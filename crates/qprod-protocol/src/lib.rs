//! Users' numbers and keys, the article's encodings, and the jobs. Nothing here does I/O or knows of
//! noise.
//!
//! This crate is internal to qprod and may change in any release.

pub mod cell;
pub mod cells;
pub mod cost;
pub mod halves;
pub mod input;
mod job;
pub mod jobs;
pub mod keys;
pub mod links;
pub mod numbers;
pub mod options;
pub mod output;
pub mod pairs;
mod payload;
pub mod randomness;
pub mod report;
pub mod rows;
pub mod schemes;
mod sort;
pub mod statistics;
mod stream;
mod tags;

pub use job::Job;
