//! Opens what a user names by a path: a file, a pipe or standard input.

use crate::io_failure;
use crate::read::{HELD_IN_MEMORY, Source, needs_no_lines, whole_text};
use qprod_base::option::{self, Definition, Kind};
use qprod_base::{Phrase, Result, require};
use qprod_protocol::jobs::options::join_values;
use std::fs::File;
use std::io::{self, Cursor, Read, Write};
use std::path::Path;

/// The bytes at `path`, where `-` is standard input. A pipe is read to its end.
pub fn open(path: &Path) -> Result<Source> {
    if path == Path::new("-") {
        return spool(io::stdin().lock(), "standard input", "-");
    }
    let (name, file_name) = (path.display().to_string(), path.file_name().unwrap_or_default());
    let failed = |cause| io_failure("read", &name, &cause);
    // Windows would only say that access to a folder is denied.
    if path.is_dir() {
        return Err(failed(io::ErrorKind::IsADirectory.into()));
    }
    let file = File::open(path).map_err(failed)?;
    match file.metadata().map_err(failed)?.is_file() {
        true => Source::new(&name, &file_name.to_string_lossy(), file),
        false => spool(file, &name, &file_name.to_string_lossy()),
    }
}

/// Copies a pipe, since an input is read more than once. Endless text with no line end is refused.
fn spool(mut pipe: impl Read, name: &str, file_name: &str) -> Result<Source> {
    let mut head = Vec::new();
    let read = pipe.by_ref().take(HELD_IN_MEMORY as u64).read_to_end(&mut head);
    if read.map_err(|cause| io_failure("read", name, &cause))? < HELD_IN_MEMORY {
        return Source::new(name, file_name, Cursor::new(head));
    }
    require!(
        needs_no_lines(&head) || memchr::memchr2(b'\n', b'\r', &head).is_some(),
        "{name}, line 1: no line ends within 16 MiB, and a cell's limit is 1 MiB; give text with a value on each line"
    );
    let mut copy = || {
        let mut file = tempfile::tempfile()?;
        file.write_all(&head)?;
        io::copy(&mut pipe, &mut file).map(|_| file)
    };
    let file = copy().map_err(|cause| io_failure("keep a temporary copy of", name, &cause))?;
    Source::new(name, file_name, file)
}

/// A text of at most `limit` bytes, in any character set and with any line ends.
pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    whole_text(open(path)?, limit)
}

/// The value of an option, with a file's lines in place of each `@FILE` among any groupings.
pub fn with_listed_groups(definition: &Definition, value: option::Value) -> Result<option::Value> {
    let (Kind::Groupings, option::Value::List(groupings)) = (definition.kind, &value) else {
        return Ok(value);
    };
    let listed =
        groupings.iter().map(|grouping| with_listed_values(grouping)).collect::<Result<_>>();
    listed.map(option::Value::List).map_err(|error| error.at(Phrase::option(definition.name)))
}

fn with_listed_values(by: &str) -> Result<String> {
    const LARGEST_LIST: u64 = 1 << 20;
    let from_file =
        by.split_once('=').and_then(|(column, list)| Some((column, list.strip_prefix('@')?)));
    let Some((column, path)) = from_file else { return Ok(by.into()) };
    let text = read_text(Path::new(path), LARGEST_LIST)?;
    let values: Vec<_> =
        text.split(['\n', '\r']).filter(|line| !line.trim().is_empty()).map(String::from).collect();
    require!(!values.is_empty(), "{path} is empty; write one value on each line");
    Ok(format!("{column}={}", join_values(&values)))
}
