//! The receiver's one step: a message from every sender, all of one run, gives the result.

use super::find::{Found, Letter};
use super::header::{Header, Kind};
use super::mail::{Arrival, Mail};
use super::post::Post;
use super::segments::Fault;
use qprod_base::parallel::lock;
use qprod_base::text::listed;
use qprod_base::{Result, invalid, require};

use qprod_io::{io_failure, time_text};
use qprod_protocol::message::{Announcement, Inbox, MOST_ROWS, Shape};
use qprod_protocol::result::{Report, Sink};
use std::collections::BTreeMap;

use std::sync::Mutex;

/// The files from which a result came. Every signature in them has held.
pub struct Delivery {
    /// When the run was started, in words.
    pub started: String,
    /// Each sender's file.
    pub files: Vec<Arrival>,
}

impl Delivery {
    /// The size of all the files, but for any pipes.
    pub fn bytes(&self) -> u64 {
        self.files.iter().filter_map(|file| file.len).sum()
    }
}

/// What the receiver has from the senders' files.
pub(super) struct Messages {
    /// The first sender's header.
    pub header: Header,
    pub report: Report,
    pub delivery: Delivery,
    /// What each sender enclosed for a reader, which the receiver cannot open.
    pub enclosures: Vec<Vec<u8>>,
}

fn digest(file: &Arrival) -> Result<blake3::Hash> {
    require!(
        file.len.is_some(),
        "{} is one of two files from one sender, and a pipe cannot be compared; give one",
        file.shown()
    );
    let hash = |reader| Ok(blake3::Hasher::new().update_reader(reader)?.finalize());
    (file.open)().and_then(hash).map_err(|cause| io_failure("read", file.shown(), &cause))
}

impl Post<'_> {
    /// Gives the run's name and its result. `sink` must show nothing until this has succeeded.
    pub fn receive(&self, mail: &Mail, sink: &mut dyn Sink) -> Result<(String, Report, Delivery)> {
        let (protections, me) = (self.file.job().protections(), self.name(self.me));
        if protections.is_reader(self.me) {
            return self.read_result(mail);
        }
        require!(
            self.me == self.file.receiver(),
            "{me} is a sender and gets no result; use `qprod send`"
        );
        require!(
            !protections.is_blind(),
            "this job's result goes to {}, and {me} never sees it; use `qprod combine`",
            listed(&protections.reader_names(), "and")
        );
        let Messages { header, report, delivery, .. } = self.open_messages(mail, sink)?;
        Ok((header.run, report, delivery))
    }

    pub(super) fn open_messages(&self, mail: &Mail, sink: &mut dyn Sink) -> Result<Messages> {
        let job = self.file.job();
        let mut found = self.find(mail, Kind::Message)?;
        self.check_one_run(&found.letters)?;
        let letters = self.one_from_each(&mut found)?;

        let announced =
            letters.iter().map(|letter| self.announcement(letter)).collect::<Result<Vec<_>>>()?;
        let receiver = job.receiver(&announced)?;
        let header = letters[0].header.clone();
        let files = letters.iter().map(|letter| letter.file.clone()).collect();

        self.work.progress.begin("opening", receiver.bytes());
        let inbox = Letters {
            post: self,
            letters: letters.into_iter().map(Mutex::new).collect(),
            spare: Mutex::default(),
        };
        let outcome = receiver.receive(&inbox, sink, self.work)?;
        let mut enclosures = vec![Vec::new(); announced.len()];
        for (sender, enclosure) in enclosures.iter_mut().enumerate() {
            let most = self.most_enclosed(sender)?;
            while let Some(frame) = inbox.next_frame(sender)? {
                enclosure.extend_from_slice(&frame);
                let fits = !frame.is_empty() && enclosure.len() as u64 <= most;
                require!(fits, or = announced[sender].malformed("more than the job takes"));
            }
            require!(
                most == 0 || !enclosure.is_empty(),
                or = announced[sender].malformed("no note")
            );
        }

        let shapes: Vec<_> = announced.iter().map(|announcement| announcement.shape).collect();
        self.note_passed_over(&found);
        let report = Report { outcome, disclosure: job.disclosure(Some(&shapes)) };
        let delivery = Delivery { started: time_text(header.started), files };
        Ok(Messages { header, report, delivery, enclosures })
    }

    pub(super) fn check_one_run(&self, letters: &[Letter]) -> Result<()> {
        let mut runs = BTreeMap::<_, Vec<_>>::new();
        for letter in letters {
            runs.entry(&letter.header.run).or_default().push(letter);
        }
        let describe = |letters: &Vec<&Letter>| {
            let files: Vec<_> = letters
                .iter()
                .map(|letter| format!("{}'s {}", self.name(letter.sender), letter.file.shown()))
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
                digest(&earlier.file)? == digest(&letter.file)?,
                "{} and {} are two different files from {name} for one run. If one is a damaged copy, delete it. Otherwise an invitation served twice, and together they could give away the senders' data: delete both, and tell {name}",
                earlier.file.shown(),
                letter.file.shown()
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
        let Letter { frames, file, .. } = &mut *lock(&self.letters[sender]);
        let frame = frames.frame().map_err(|fault| self.post.explain(file, Some(sender), fault))?;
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
            self.post.explain(&lock(&self.letters[sender]).file, Some(sender), Fault::Damaged)
        })
    }

    fn recycle(&self, frame: Vec<u8>) {
        lock(&self.spare).push(frame);
    }
}
