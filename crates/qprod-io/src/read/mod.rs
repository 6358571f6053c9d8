//! Reads users' files, in stages that each import only from earlier ones:
//!
//! 1. `bytes` unpacks a file and decodes its text.
//! 2. `formats` tells what kind of file it is, and gives its rows of cells.
//! 3. `layout` finds the header and the columns, and leaves out the rows that are no data.
//! 4. `checks` looks for rows that are not what they seem, such as a total.
//! 5. `values` makes groups and numbers of the cells, which `numerals` spells out.
//! 6. `input` hands those to a job, in the form that it needs.
//!
//! `preview` stops after the third, for a user who has yet to name any column.

mod bytes;
mod checks;
mod complex;
mod document;
mod formats;
mod input;
mod known;
mod layout;

mod numerals;
mod options;
mod preview;
mod values;

#[cfg(feature = "disk")]
pub(crate) use bytes::source::HELD_IN_MEMORY;
pub use bytes::source::Source;
pub use complex::complex_array;
pub use document::{whole_json, whole_text};
pub use formats::data_frame::{DataFrame, DataFrameColumn};
#[cfg(feature = "disk")]
pub(crate) use formats::needs_no_lines;
pub use formats::typed::Typed;
pub use input::origin::Origin;
pub use input::{
    InputFacts, Inspection, inspect_input, load_input, load_together, load_universe,
    warn_of_near_misses,
};

pub use known::{READING_OPTIONS, Reach, ReadingOption};
pub use numerals::spell_number;
pub use options::{HiddenRows, ReadOptions, Rounding};
pub use preview::Preview;
