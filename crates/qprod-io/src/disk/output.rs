//! Sends a result to standard output, a file, or both.

use super::file::PendingFile;
use crate::io_failure;
use crate::write::{Encoder, Format, Tabular, Target, json_text};
use qprod_base::{Notes, Result, Warning, require};
use qprod_data::numbers::Embedding;
use qprod_field::Block;
use qprod_protocol::Job;
use qprod_protocol::result::{LinkColumns, Report, Sink};
use serde_json::Value;
use std::io::{self, IsTerminal, Seek, Write};
use std::path::Path;
use tempfile::SpooledTempFile;

/// A result that is held back moves to a temporary file once it is longer than this.
const HELD_IN_MEMORY: usize = 16 << 20;
/// Formats that are only read. Plain text under such a name would mislead its next reader.
const MISLEADING_ENDINGS: [&str; 8] =
    ["xlsb", "xlsm", "parquet", "jsonl", "ndjson", "gz", "zst", "zip"];
const WRITTEN: &str = "use .xlsx, .csv, .txt, .json or .npy";

/// Writes to standard output. A closed pipe or a full disk is an error, not a panic.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(text.as_ref()).and_then(|()| stdout.flush());
    written.map_err(|cause| io_failure("write to", "standard output", &cause))
}

pub fn print_json(value: &Value) -> Result<()> {
    print(json_text(value) + "\n")
}

enum Destination {
    Stdout,
    /// Standard output or else a device, kept back until the result is whole.
    Held(SpooledTempFile, Option<PendingFile>),
    File(PendingFile),
}

impl Destination {
    fn held(device: Option<PendingFile>) -> Self {
        Self::Held(SpooledTempFile::new(HELD_IN_MEMORY), device)
    }
}

impl Target for Destination {
    fn name(&self) -> &str {
        match self {
            Self::Stdout | Self::Held(_, None) => "standard output",
            Self::File(file) | Self::Held(_, Some(file)) => file.name(),
        }
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        match self {
            Self::Stdout => print(bytes),
            Self::File(file) => file.write(bytes),
            Self::Held(held, _) => held
                .write_all(bytes)
                .map_err(|cause| io_failure("write", "a temporary file", &cause)),
        }
    }
}

pub struct ResultWriter {
    encoders: Vec<Encoder<Destination>>,
    pub link_columns: LinkColumns,
}

impl ResultWriter {
    /// Writes to `path` in the format of its ending, and with `json` or no path to standard output.
    /// `hold` keeps standard output and devices empty unless the job succeeds.
    pub fn open(path: Option<&Path>, json: bool, hold: bool, notes: &Notes) -> Result<Self> {
        let (path, mut encoders) = (path.filter(|&path| path != Path::new("-")), Vec::new());
        if let Some(path) = path {
            let ending = checked_ending(path, notes)?;
            let destination = match PendingFile::create(path)? {
                device if hold && device.is_direct() => Destination::held(Some(device)),
                file => Destination::File(file),
            };
            encoders.push(Encoder::for_ending(&ending, destination));
        }
        if json || path.is_none() {
            let text = if io::stdout().is_terminal() { Format::Terminal } else { Format::Text };
            let destination = if hold { Destination::held(None) } else { Destination::Stdout };
            encoders.push(Encoder::new(if json { Format::Json } else { text }, destination));
        }
        Ok(Self { encoders, link_columns: LinkColumns::default() })
    }

    /// Refuses a format that holds no result of `job`.
    pub fn check_suits(&self, job: &dyn Job) -> Result<()> {
        self.encoders.iter().try_for_each(|encoder| encoder.check_suits(job))
    }

    /// Refuses a format that would hold only some of the results that `job` can have.
    pub fn check_holds_any_result(&self, job: &dyn Job) -> Result<()> {
        self.encoders.iter().try_for_each(|encoder| encoder.check_holds_any_result(job))
    }

    /// Completes the result. In JSON, `facts` gives the object's other keys.
    pub fn finish(self, report: &Report, facts: &Value) -> Result<()> {
        self.store(report, facts)?.print()
    }

    /// Like [`Self::finish`], but leaves printing what was held to the caller.
    pub fn store(self, report: &Report, facts: &Value) -> Result<Held> {
        let answer = &report.outcome.answer;
        let tabular = Tabular::of(answer, self.link_columns)?;
        let finish = |encoder: Encoder<_>| encoder.finish(answer, tabular.as_ref(), facts);
        let destinations = self.encoders.into_iter().map(finish).collect::<Result<Vec<_>>>()?;

        let mut held = Held(None);
        for destination in destinations {
            match destination {
                Destination::Stdout => {}
                Destination::File(file) => file.commit()?,
                Destination::Held(text, None) => held = Held(Some(text)),
                Destination::Held(text, Some(device)) => device.commit_from(text)?,
            }
        }
        Ok(held)
    }
}

/// The ending of a result's file, in lower case.
fn checked_ending(path: &Path, notes: &Notes) -> Result<String> {
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    require!(
        ending != "xls" && ending != "ods",
        "results cannot be written as .{ending}; {WRITTEN}"
    );
    if MISLEADING_ENDINGS.contains(&&*ending) {
        let cause = format!("this will be plain text, since results are not written as .{ending}");
        notes.warn([Warning::new(
            "misleading-ending",
            path.display().to_string(),
            1,
            cause,
            WRITTEN,
        )])?;
    }
    Ok(ending)
}

/// A whole result that is still to go to standard output.
#[must_use]
pub struct Held(Option<SpooledTempFile>);

impl Held {
    pub fn print(self) -> Result<()> {
        let Some(mut text) = self.0 else { return Ok(()) };
        let copied = text.rewind().and_then(|()| io::copy(&mut text, &mut io::stdout().lock()));
        copied
            .map_err(|cause| io_failure("write to", "standard output", &cause))
            .and_then(|_| print(""))
    }
}

impl Sink for ResultWriter {
    fn start(&mut self, embedding: &Embedding, rows: u64) -> Result<()> {
        self.encoders.iter_mut().try_for_each(|encoder| encoder.start(embedding, rows))
    }

    fn write(&mut self, embedding: &Embedding, products: &Block) -> Result<()> {
        self.encoders.iter_mut().try_for_each(|encoder| encoder.write(embedding, products))
    }

    fn is_live(&self) -> bool {
        self.encoders.iter().any(|encoder| matches!(encoder.target(), Destination::Stdout))
    }
}
