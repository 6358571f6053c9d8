//! Turns a result into bytes: text, CSV, JSON, `.npy`, a workbook, or a report as one page.
//!
//! An [`Encoder`] writes one format to any [`Target`]. `tabular` turns a table, a fit or links into
//! rows under headings, which `format` and `workbook` then write. `page` draws a table or a fit.
//! `text` keeps users' text from acting as anything but text.

mod encoder;
mod format;
mod page;
mod tabular;
mod target;
mod text;
mod workbook;

pub use encoder::Encoder;
pub use format::{Format, item_headings, report_json};
pub use page::{Provenance, report_charts, report_page};
pub use tabular::{Holds, Tabular, fit_json};
pub use target::Target;
pub use text::{harmless, json_text, time_text};
