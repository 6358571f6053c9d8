//! Works out a table's shape: its delimiter or sheet, its header, and the columns to read.

mod choose;
pub mod data_rows;
mod names;
mod sample;
mod shape;
pub mod total_label;

pub use names::folded;
pub use shape::Layout;
