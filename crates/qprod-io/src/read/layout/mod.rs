//! Works out a table's shape, and which of its rows are data.
//!
//! `choose` takes a `sample` of the file under each delimiter or sheet, and keeps the one whose
//! header has the wanted `names`. The result is a [`Layout`]. `data_rows` then walks the rows under
//! that header, and `total_label` tells a row that calls itself a total.

mod choose;
pub mod data_rows;
mod names;
mod sample;
mod shape;
pub mod total_label;

pub use names::folded;
pub use shape::Layout;
