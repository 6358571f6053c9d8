//! Users' files in, and results out.
//!
//! `read` turns an [`Origin`], which is a file's bytes or a data frame, into the input that a job needs.
//! `write` turns a result into the bytes of some format. Neither touches a path, so both run in a
//! browser. The feature `disk` adds the module of that name, with paths, pipes and the standard streams.
//!
//! This crate is internal to qprod and may change in any release.

#[cfg(feature = "disk")]
pub mod disk;
mod panics;
mod read;
mod write;

pub use panics::meaning_of_panic;
pub use read::{
    DataFrame, DataFrameColumn, HiddenRows, InputFacts, Inspection, Origin, Preview,
    READING_OPTIONS, Reach, ReadOptions, ReadingOption, Rounding, Source, Typed, complex_array,
    inspect_input, load_input, load_together, load_universe, spell_number, warn_of_near_misses,
    whole_json, whole_text,
};
pub use write::{
    Encoder, Format, Holds, Provenance, Tabular, Target, fit_json, harmless, item_headings,
    json_text, report_charts, report_json, report_page, time_text,
};

use qprod_base::Error;
use std::io::{self, ErrorKind};

/// How a sealed file starts.
pub const AGE_FORMAT: &[u8] = b"age-encryption.org/v1\n";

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
