//! The receiver's one step: a message from every sender, all of one run, gives the result.

use super::find::{Found, Letter, shown};
use super::header::{Kind, time_text};
use super::post::Post;
use super::segments::Fault;
use qprod_base::parallel::lock;
use qprod_base::text::listed;
use qprod_base::{Error, Result, invalid, require};
use qprod_io::io_failure;
use qprod_protocol::message::{Announcement, Inbox, MOST_ROWS, Shape};
use qprod_protocol::result::{Report, Sink};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

/// What the receiver knows once every signature has held.
pub struct Opened {
    pub run: String,
    /// When the run was started, in words.
    pub started: String,
    pub report: Report,
    /// Each sender's file.
    pub paths: Vec<PathBuf>,
    /// In all of them, where they are files on a disk.
    pub bytes: u64,
    /// Why other files in the folders were not used.
    pub passed_over: Vec<Error>,
}

fn digest(path: &Path) -> Result<blake3::Hash> {
    require!(
        path.is_file(),
        "{} is one of two files from one sender, and a pipe cannot be compared; give one",
        shown(path)
    );
    let hash = |file| Ok(blake3::Hasher::new().update_reader(file)?.finalize());
    std::fs::File::open(path)
        .and_then(hash)
        .map_err(|cause| io_failure("read", path.display(), &cause))
}

impl Post<'_> {
    /// `sink` must show nothing until this has succeeded.
    pub fn receive(&self, paths: &[PathBuf], sink: &mut dyn Sink) -> Result<Opened> {
        let (job, me) = (self.file.job(), self.name(self.me));
        require!(
            self.me == self.file.receiver(),
            "{me} is a sender and gets no result; use `qprod send`"
        );
        let mut found = self.find(paths, Kind::Message)?;
        self.check_one_run(&found.letters)?;
        let letters = self.one_from_each(&mut found)?;

        let announced =
            letters.iter().map(|letter| self.announcement(letter)).collect::<Result<Vec<_>>>()?;
        let receiver = job.receiver(&announced)?;
        let (run, started) = (letters[0].header.run.clone(), time_text(letters[0].header.started));
        let paths: Vec<_> = letters.iter().map(|letter| letter.path.clone()).collect();

        self.work.progress.begin("opening", receiver.bytes());
        let inbox = Letters {
            post: self,
            letters: letters.into_iter().map(Mutex::new).collect(),
            spare: Mutex::default(),
        };
        let outcome = receiver.receive(&inbox, sink, self.work)?;
        for (sender, announcement) in announced.iter().enumerate() {
            if inbox.next_frame(sender)?.is_some() {
                return Err(announcement.malformed("more than the job takes"));
            }
        }

        let shapes: Vec<_> = announced.iter().map(|announcement| announcement.shape).collect();
        Ok(Opened {
            run,
            started,
            report: Report { outcome, disclosure: job.disclosure(Some(&shapes)) },
            bytes: paths
                .iter()
                .filter_map(|path| path.metadata().ok())
                .map(|facts| facts.len())
                .sum(),
            paths,
            passed_over: found.passed_over,
        })
    }

    fn check_one_run(&self, letters: &[Letter]) -> Result<()> {
        let mut runs = BTreeMap::<_, Vec<_>>::new();
        for letter in letters {
            runs.entry(&letter.header.run).or_default().push(letter);
        }
        let describe = |letters: &Vec<&Letter>| {
            let files: Vec<_> = letters
                .iter()
                .map(|letter| format!("{}'s {}", self.name(letter.sender), shown(&letter.path)))
                .collect();
            let header = &letters[0].header;
            format!(
                "\n  run {}, started at {}: {}",
                header.short_run(),
                time_text(header.started),
                listed(&files, "and")
            )
        };
        require!(
            runs.len() < 2,
            "these files belong to several runs, which cannot be mixed; name the files of one run, or keep each run in its own folder{}",
            runs.values().map(describe).collect::<String>()
        );
        Ok(())
    }

    /// In the order of the senders. Exact copies count as one.
    fn one_from_each(&self, found: &mut Found) -> Result<Vec<Letter>> {
        let mut chosen = BTreeMap::<usize, Letter>::new();
        for letter in std::mem::take(&mut found.letters) {
            let Some(earlier) = chosen.get(&letter.sender) else {
                chosen.insert(letter.sender, letter);
                continue;
            };
            let name = self.name(letter.sender);
            require!(
                digest(&earlier.path)? == digest(&letter.path)?,
                "{} and {} are two different files from {name} for one run. If one is a damaged copy, delete it. Otherwise an invitation served twice, and together they could give away the senders' data: delete both, and tell {name}",
                shown(&earlier.path),
                shown(&letter.path)
            );
        }

        let missing = (0..self.file.receiver()).filter(|sender| !chosen.contains_key(sender));
        match &missing.map(|sender| self.name(sender)).collect::<Vec<_>>()[..] {
            [] => Ok(chosen.into_values().collect()),
            names => Err(invalid!(
                "the file from {} is missing or cannot be used; every sender must have run `qprod send`, and a lost file is copied again, never made again{}",
                listed(names, "and"),
                found.clues()
            )),
        }
    }

    fn announcement(&self, letter: &Letter) -> Result<Announcement> {
        let header = &letter.header;
        let shape = Shape {
            rows: header.rows,
            width: header.width,
            columns: header.columns,
            records: header.records,
        };
        let announcement = Announcement { sender: self.name(letter.sender).into(), shape };
        if shape.rows > MOST_ROWS {
            return Err(announcement.malformed("a number of rows that no file has"));
        }
        Ok(announcement)
    }
}

struct Letters<'a> {
    post: &'a Post<'a>,
    letters: Vec<Mutex<Letter>>,
    spare: Mutex<Vec<Vec<u8>>>,
}

impl Letters<'_> {
    fn next_frame(&self, sender: usize) -> Result<Option<Vec<u8>>> {
        let Letter { frames, path, .. } = &mut *lock(&self.letters[sender]);
        let frame = frames.frame().map_err(|fault| self.post.explain(path, Some(sender), fault))?;
        let Some(frame) = frame else { return Ok(None) };
        let mut copy = lock(&self.spare).pop().unwrap_or_default();
        frame.clone_into(&mut copy);
        self.post.work.progress.advance(copy.len())?;
        Ok(Some(copy))
    }
}

impl Inbox for Letters<'_> {
    fn next(&self, sender: usize) -> Result<Vec<u8>> {
        self.next_frame(sender)?.ok_or_else(|| {
            self.post.explain(&lock(&self.letters[sender]).path, Some(sender), Fault::Damaged)
        })
    }

    fn recycle(&self, frame: Vec<u8>) {
        lock(&self.spare).push(frame);
    }
}
