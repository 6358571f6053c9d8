//! Makes groups and numbers of a file's cells.
//!
//! `number_cells` reads the numbers of one column. `column` streams them, for a job whose rows meet
//! by position. `row_cells` gives the cells beside each key, for a keyed job.
//! `missing` says which texts are blanks in each column.

pub mod column;
pub mod missing;
pub mod number_cells;
pub mod row_cells;
