//! Everything in this crate that needs paths or the standard streams. A browser has neither.
//!
//! `input` opens what a user names, and `output` sends a result there. `file`, `new_file` and `folder`
//! make things that appear whole or not at all. They rest on `staging` for the calls to the drive,
//! `access` for who may open a file, and `links` for where a path leads.

mod access;
mod file;
mod folder;
mod input;
mod links;
mod new_file;
mod output;
mod staging;

pub use file::{PendingFile, check_distinct, write_file};
pub use folder::{WriteFile, write_folder};
pub use input::{open, read_text, with_listed_groups};
pub use new_file::NewFile;
pub use output::{Held, ResultWriter, print, print_json};
pub use staging::{STAGED_PREFIX, sync, sync_folder};
