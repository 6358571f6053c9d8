//! The laboratory: the simulator, noise, families of encodings, audits, circuits for other tools,
//! programs for a quantum network, the article's statements checked, and one product explained. It opens no file and no socket.
//!
//! This crate is internal to qprod and may change in any release.

pub mod apparatus;
pub mod article;
pub mod audit;
pub mod circuit;
pub mod explain;
pub mod family;
pub mod floor;
pub mod matrix;
pub mod network;
pub mod noise;
mod qudit;
mod repeat;
pub mod simulator;
mod statistics;
