//! Makes groups and numbers of a file's cells.
//!
//! `number_cells` reads the numbers of one column. `column` streams them, for a job whose rows meet
//! by position. `row_cells` gives the cells beside each key, for a keyed job.

pub mod column;
pub mod number_cells;
pub mod row_cells;
