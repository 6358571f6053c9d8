//! Works out a table's shape: its delimiter or sheet, its header, and the columns to read.

mod choose;
mod names;
mod sample;
mod shape;

pub use names::folded;
pub use shape::Layout;
