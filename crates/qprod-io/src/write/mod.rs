//! Sends a result to standard output or a file.

mod access;
mod file;
mod format;
mod links;
mod page;
mod tabular;
mod text;
mod workbook;

pub(crate) use access::{Readers, create_new};
pub use file::{AGE_FORMAT, NewFile, PendingFile, check_distinct, sync_folder, write_file};
pub use format::report_json;
pub(crate) use links::follow_links;
pub use page::report_page;
pub use tabular::{Holds, Tabular, fit_json};
pub use text::harmless;

use crate::io_failure;
use format::{Format, no_labels_in_npy};
use qprod_base::{Notes, Result, Warning, require};
use qprod_data::numbers::Embedding;
use qprod_field::{Block, Field};
use qprod_protocol::Job;
use qprod_protocol::result::{Form, Report, Sink};
use serde_json::Value;
use std::io::{self, IsTerminal, Seek, Write};
use std::path::Path;
use tempfile::SpooledTempFile;
use text::json_text;
use workbook::WorkbookWriter;

const BUFFER: usize = 1 << 17;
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

enum Target {
    Stdout,
    /// Standard output or else a device, kept back until the result is whole.
    Held(SpooledTempFile, Option<PendingFile>),
    File(PendingFile),
}

struct Stream {
    target: Target,
    format: Format,
    buffer: Vec<u8>,
}

impl Stream {
    fn write(&mut self, text: &[u8]) -> Result<()> {
        self.buffer.extend_from_slice(text);
        if self.buffer.len() >= BUFFER { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        match &mut self.target {
            Target::Stdout => print(&self.buffer)?,
            Target::File(file) => file.write(&self.buffer)?,
            Target::Held(held, _) => held
                .write_all(&self.buffer)
                .map_err(|cause| io_failure("write", "a temporary file", &cause))?,
        }
        self.buffer.clear();
        Ok(())
    }
}

pub struct ResultWriter {
    streams: Vec<Stream>,
    workbook: Option<Box<WorkbookWriter>>,
    is_first: bool,
    /// Whether links get a column for the number of keys that they rest on.
    pub shared_keys: bool,
}

impl ResultWriter {
    /// Writes to `path` in the format of its ending, and with `json` or no path to standard output.
    /// `hold` keeps standard output and devices empty unless the job succeeds.
    pub fn open(path: Option<&Path>, json: bool, hold: bool, notes: &Notes) -> Result<Self> {
        let (path, mut streams) = (path.filter(|&path| path != Path::new("-")), Vec::new());
        let mut workbook = None;
        if let Some(path) = path {
            let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
            require!(
                ending != "xls" && ending != "ods",
                "results cannot be written as .{ending}; {WRITTEN}"
            );
            if MISLEADING_ENDINGS.contains(&&*ending) {
                let cause =
                    format!("this will be plain text, since results are not written as .{ending}");
                notes.warn([Warning::new(
                    "misleading-ending",
                    path.display().to_string(),
                    1,
                    cause,
                    WRITTEN,
                )])?;
            }
            let file = PendingFile::create(path)?;
            if ending == "xlsx" {
                workbook = Some(Box::new(WorkbookWriter::new(file)));
            } else {
                let format = match &*ending {
                    "csv" => Format::Csv,
                    "json" => Format::Json,
                    "npy" => Format::Npy,
                    _ => Format::Text,
                };
                let target = match hold && file.is_direct() {
                    true => Target::Held(SpooledTempFile::new(HELD_IN_MEMORY), Some(file)),
                    false => Target::File(file),
                };
                streams.push(Stream { target, format, buffer: Vec::new() });
            }
        }
        if json || path.is_none() {
            let text = if io::stdout().is_terminal() { Format::Terminal } else { Format::Text };
            let target = if hold {
                Target::Held(SpooledTempFile::new(HELD_IN_MEMORY), None)
            } else {
                Target::Stdout
            };
            streams.push(Stream {
                target,
                format: if json { Format::Json } else { text },
                buffer: Vec::new(),
            });
        }
        Ok(Self { streams, workbook, is_first: true, shared_keys: false })
    }

    fn is_array(&self) -> bool {
        self.streams.iter().any(|stream| stream.format == Format::Npy)
    }

    /// Refuses a format that holds no result of `job`.
    pub fn check_suits(&self, job: &dyn Job) -> Result<()> {
        require!(!(self.is_array() && job.form() != Form::Plain), or = no_labels_in_npy());
        Ok(())
    }

    /// Refuses a format that would hold only some of the results that `job` can have.
    pub fn check_holds_any_result(&self, job: &dyn Job) -> Result<()> {
        self.check_suits(job)?;
        let needs = job.needs(0);
        let Some(arithmetic) = needs.arithmetic() else { return Ok(()) };
        let largest = arithmetic.field().and_then(Field::largest_word);
        require!(
            !self.is_array() || largest.is_some_and(|largest| largest >> 64 == 0),
            "this job's results may not fit .npy's 64-bit integers; write .txt, .csv or .json"
        );
        Ok(())
    }

    /// Completes the result. In JSON, `facts` gives the object's other keys.
    pub fn finish(self, report: &Report, facts: &Value) -> Result<()> {
        self.store(report, facts)?.print()
    }

    /// Like [`Self::finish`], but leaves printing what was held to the caller.
    pub fn store(mut self, report: &Report, facts: &Value) -> Result<Held> {
        let answer = &report.outcome.answer;
        let tabular = Tabular::of(answer, self.shared_keys)?;
        if let Some(workbook) = self.workbook {
            workbook.finish(answer, tabular.as_ref())?.commit()?;
        }
        for stream in &mut self.streams {
            stream
                .format
                .finish(answer, tabular.as_ref(), facts, &mut |text| stream.write(text))?;
            stream.flush()?;
        }
        let mut held = Held(None);
        for stream in self.streams {
            match stream.target {
                Target::Stdout => {}
                Target::File(file) => file.commit()?,
                Target::Held(text, None) => held = Held(Some(text)),
                Target::Held(text, Some(device)) => device.commit_from(text)?,
            }
        }
        Ok(held)
    }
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
        if let Some(workbook) = &mut self.workbook {
            workbook.start_products()?;
        }
        self.streams.iter_mut().try_for_each(|stream| {
            stream.format.start_products(embedding, rows, &mut stream.buffer)
        })
    }

    fn write(&mut self, embedding: &Embedding, products: &Block) -> Result<()> {
        if let Some(workbook) = &mut self.workbook {
            workbook.products(embedding.decode(products))?;
        }
        let is_first = std::mem::take(&mut self.is_first);
        self.streams.iter_mut().try_for_each(|stream| {
            stream.format.products(embedding, products, is_first, &mut stream.buffer)?;
            if stream.buffer.len() >= BUFFER { stream.flush() } else { Ok(()) }
        })
    }

    fn is_live(&self) -> bool {
        self.streams.iter().any(|stream| matches!(stream.target, Target::Stdout))
    }
}
