//! What the worker supplies: the user's files, new files, a clock and a way to show progress.

use crate::memory;
use qprod_base::{Progress, Result};
use qprod_io::{Source, Target};
use qprod_party::sealed::{Arrival, Draft, Mail, Store};
use serde::Deserialize;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, LazyLock};
use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen(js_namespace = host)]
extern "C" {
    /// Fills the start of `into`, and returns how many bytes that took, or -1 if the file cannot be read.
    fn read(file: u32, position: f64, into: &mut [u8]) -> i32;
    fn write(name: &str, bytes: &[u8]);
    fn now() -> f64;
    fn progress(stage: &str, share: f64);
    /// Gives the reply, just before a panic ends the module.
    #[wasm_bindgen(js_name = lastWords)]
    pub fn last_words(reply: &str);
}

/// The module answers one request on one thread, so one record of progress serves.
pub static PROGRESS: LazyLock<Arc<Progress>> = LazyLock::new(Arc::default);

pub fn clock() -> i64 {
    now() as i64
}

/// Reports progress whenever bytes move. A stage of unknown length goes by the share of a file.
fn report(share_of_file: f64) {
    let (stage, done, total) = PROGRESS.current();
    progress(&stage, if total > 0 { done as f64 / total as f64 } else { share_of_file });
}

/// A file that the user has dropped on the page.
#[derive(Clone, Deserialize)]
pub struct HeldFile {
    /// Its place among the files that came with the request.
    number: u32,
    pub name: String,
    pub size: u64,
}

impl HeldFile {
    pub fn source(&self) -> Result<Source> {
        Source::new(&self.name, &self.name, self.reader())
    }

    fn reader(&self) -> Reader {
        Reader { number: self.number, size: self.size, position: 0 }
    }

    pub fn mail(files: &[Self]) -> Mail {
        let arrival = |file: &Self| Arrival {
            place: file.name.clone(),
            file_name: file.name.clone(),
            len: Some(file.size),
            is_chosen: false,
            open: {
                let reader = file.reader();
                Arc::new(move || Ok(Box::new(reader)))
            },
        };
        Mail {
            place: "the page".into(),
            files: files.iter().map(arrival).collect(),
            ..Mail::default()
        }
    }
}

#[derive(Clone, Copy)]
struct Reader {
    number: u32,
    size: u64,
    position: u64,
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len =
            usize::try_from(read(self.number, self.position as f64, buffer)).map_err(|_| {
                io::Error::other("it has changed or moved since it was added, so add it again")
            })?;
        self.position += len as u64;
        report(self.position as f64 / self.size.max(1) as f64);
        Ok(len)
    }
}

impl Seek for Reader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.size.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// A file for the user to save. The worker hands it over only if the whole request succeeds.
pub struct NewFile {
    name: String,
    len: u64,
}

impl NewFile {
    pub fn called(name: &str) -> Self {
        Self { name: name.into(), len: 0 }
    }

    pub fn push(&mut self, bytes: &[u8]) {
        write(&self.name, bytes);
        self.len += bytes.len() as u64;
        report(0.0);
    }
}

impl Write for NewFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.push(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Target for NewFile {
    fn name(&self) -> &str {
        &self.name
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.push(bytes);
        memory::check_room_for_file(self.len)
    }
}

impl Draft for NewFile {
    fn place(&self) -> String {
        self.name.clone()
    }

    fn keep(&mut self) -> Result<u64> {
        Ok(self.len)
    }
}

pub struct NewFiles;

impl Store for NewFiles {
    fn place(&self) -> String {
        "the page".into()
    }

    fn draft(&self, name: &str, bytes: u64) -> Result<Box<dyn Draft + '_>> {
        memory::check_room_for_file(bytes)?;
        Ok(Box::new(NewFile::called(name)))
    }

    /// A request that fails hands over no file at all.
    fn withdraw(&self, _: &str) {}
}
