//! Users' files in, results out, for the `qprod` command and Python package.
//!
//! This crate is internal to qprod and may change in any release.

mod export;
mod panics;
mod read;
mod write;

pub use export::{decode_export, load_manifest, write_export};
pub use read::{
    DataFrame, DataFrameColumn, HiddenRows, InputFacts, Inspection, Origin, READING_OPTIONS, Reach,
    ReadOptions, ReadingOption, Rounding, Typed, inspect_input, load_family, load_input,
    load_matrices, load_measurement, load_noise, load_together, load_universe, measured_source,
    read_text, spell_number, warn_of_near_misses, with_listed_groups,
};
pub use write::{
    AGE_FORMAT, Held, Holds, NewFile, PendingFile, ResultWriter, Tabular, check_distinct, fit_json,
    harmless, print, print_json, report_json, report_page, sync_folder, write_file,
};

use qprod_base::Error;
use std::io::{self, ErrorKind};

// Windows has these errors, for which Rust has no kind.
const SHARING_VIOLATION: i32 = 32;
const PIPE_NOT_CONNECTED: i32 = 233;

/// Says what could not be done to a file, and what usually helps.
pub fn io_failure(action: &str, name: impl std::fmt::Display, cause: &io::Error) -> Error {
    let is_closed_pipe = cfg!(windows) && cause.raw_os_error() == Some(PIPE_NOT_CONNECTED);
    let remedy = match if is_closed_pipe { ErrorKind::BrokenPipe } else { cause.kind() } {
        ErrorKind::NotFound | ErrorKind::NotADirectory => "check the path",
        _ if cfg!(windows) && cause.raw_os_error() == Some(SHARING_VIOLATION) => {
            "close it in the program that has it open, such as Excel"
        }
        ErrorKind::PermissionDenied if cfg!(windows) => {
            "check its permissions, and close it in any program that has it open, such as Excel"
        }
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => "check its permissions",
        ErrorKind::AlreadyExists => "it is never overwritten, so choose another name",
        ErrorKind::IsADirectory => "name a file, not a folder",
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
            "free some space, or write elsewhere"
        }
        ErrorKind::BrokenPipe => {
            "its reader closed the pipe early; read to the end, or use -o FILE"
        }
        _ => "check the file and try again",
    };
    qprod_base::invalid!("cannot {action} {name}: {cause}; {remedy}")
}
