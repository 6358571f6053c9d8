//! Reads users' files: lists, tables, workbooks, records and arrays.

mod alignment;
mod array;
mod column;
mod currency;
mod document;
mod formats;
mod frame;
mod input;
mod keyed;
mod layout;
mod list;
mod money;
mod notes;
mod number_cells;
mod numerals;
mod options;
mod origin;
mod plain;
mod records;
mod row;
mod row_cells;
mod rows;
mod source;
mod table;
mod text;
mod total_label;
mod totals;
mod typed;
mod workbook;

pub use document::{
    load_family, load_matrices, load_measurement, load_noise, measured_source, read_text,
    with_listed_values,
};
pub use frame::{Frame, FrameColumn};
pub use input::{
    InputFacts, Inspection, inspect_input, load_input, load_together, load_universe,
    warn_of_near_misses,
};
pub use notes::Notes;
pub use numerals::spell_number;
pub use options::{HiddenRows, ReadOptions, Rounding};
pub use origin::Origin;
pub use typed::Typed;
