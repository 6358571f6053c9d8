//! Everything in this crate that needs paths or the standard streams. A browser has neither.
//!
//! `input` opens what a user names, and `output` sends a result there. `file` and `folder` make things
//! that appear whole or not at all, with `access` for who may open them and `links` for where they are.

mod access;
mod file;
mod folder;
mod input;
mod links;
mod output;

pub use file::{NewFile, PendingFile, check_distinct, sync_folder, write_file};
pub use folder::{WriteFile, write_folder};
pub use input::{open, read_text, with_listed_groups};
pub use output::{Held, ResultWriter, print, print_json};
