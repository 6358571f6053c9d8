//! The groups and numbers in a file's cells.

pub mod column;
pub mod number_cells;
pub mod row_cells;
