//! Works out a table's shape, and which of its rows are data.
//!
//! `choose` takes a `sample` of the file under each delimiter or sheet, and keeps the one whose
//! header has the wanted `names`. The result is a [`Layout`]. `data_rows` then walks the rows under
//! that header, but for the `margins` that the user skips and the trimmings of `query_output`.
//! `total_label` tells a row that calls itself a total, and a `sighting` counts faulty rows.

mod choose;
pub mod data_rows;
pub mod margins;
mod names;
pub mod query_output;
pub mod sample;
mod shape;
pub mod sighting;
pub mod total_label;

pub use choose::likeliest_sample;
pub use names::{advise_missing_in, columns_named};
pub use shape::Layout;
