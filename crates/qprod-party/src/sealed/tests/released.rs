//! Today's senders against the messages that a release sealed, which `scripts/pin_runs.py` stored.
//! A sender that gives other bytes would give a partner on that release a wrong answer.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

const RUNS: usize = 11;

/// What one sealed file holds.
struct Contents {
    terms: BTreeMap<String, String>,
    run: String,
    /// Rows, width, columns and records.
    shape: (u64, usize, usize, u64),
    frames: Vec<Vec<u8>>,
}

fn posted(run: &Path, from: &str, to: &str) -> Contents {
    let start = format!("{from}-to-{to}-");
    let file = entries(&run.join("post"))
        .find(|path| path.file_name().unwrap().to_str().unwrap().starts_with(&start))
        .unwrap();
    let key = |name| run.join(format!("../keys/{name}.key"));
    internals::unseal(&file, &key(from), &key(to))
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

#[test]
fn senders_give_the_bytes_of_release_0_1_0() {
    let release = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/0.1.0");
    let runs: Vec<_> = entries(&release).filter(|run| run.join("job.toml").exists()).collect();
    assert_eq!(runs.len(), RUNS);

    let mut changed = Vec::new();
    for run in &runs {
        let seed = posted(run, "alice", "bob").frames.remove(0).try_into().unwrap();
        let readings: BTreeMap<String, String> =
            serde_json::from_slice(&fs::read(run.join("arguments.json")).unwrap()).unwrap();
        for name in ["alice", "bob"] {
            let mut words = readings[name].split(' ');
            let input = release.join("inputs").join(words.next().unwrap());
            let today = internals::message(&run.join("job.toml"), name, &input, words, seed);
            let stored = posted(run, name, "charlie");

            let place = format!("{name} in {}", run.file_name().unwrap().display());
            assert_eq!(
                (today.terms, today.run, today.shape),
                (stored.terms, stored.run, stored.shape),
                "{place}"
            );
            if today.frames != stored.frames {
                changed.push(place);
            }
        }
    }
    assert!(changed.is_empty(), "the frames have changed for {changed:?}");
}

/// Every use of qprod's own code in this test.
mod internals {
    use super::Contents;
    use crate::disk::OwnUniverse;
    use crate::sealed::envelope::Unsealer;
    use crate::{Identity, JobFile};
    use qprod_base::Notes;
    use qprod_base::Progress;
    use qprod_base::option::Value;
    use qprod_data::input::Input;
    use qprod_field::random::Seed;
    use qprod_io::{ReadOptions, load_input};
    use qprod_protocol::message::{Shape, Work};
    use qprod_protocol::randomness::run_name;
    use std::path::Path;

    pub fn unseal(file: &Path, sender_key: &Path, recipient_key: &Path) -> Contents {
        let [sender, recipient] =
            [sender_key, recipient_key].map(|key| Identity::load(key).unwrap());
        let bytes = std::fs::read(file).unwrap();
        let (mut unsealer, header, _) =
            Unsealer::open(&bytes[..], &recipient.opener(), &[sender.public_key()]).unwrap();
        let frames = std::iter::from_fn(|| unsealer.frame().unwrap().map(<[u8]>::to_vec)).collect();
        let shape = (header.rows, header.width, header.columns, header.records);
        Contents { terms: header.terms, run: header.run, shape, frames }
    }

    /// What the sender called `name` would seal, given the command's reading `flags`.
    pub fn message<'a>(
        job_file: &Path,
        name: &str,
        input: &Path,
        flags: impl Iterator<Item = &'a str>,
        seed: [u8; 32],
    ) -> Contents {
        let (notes, progress, seed) =
            (Notes::default(), Progress::default(), Seed::from_bytes(&seed));
        let file = JobFile::load(job_file, &OwnUniverse::default(), &notes, &progress).unwrap();
        let (job, index) = (file.job(), file.index_of(name).unwrap());
        let mut input =
            load_input(input, &reading(flags), &job.needs(index), &notes, &progress).unwrap();
        // The release sent no dummies for the keys that a filter drops.
        if let Input::Totals(totals) = &mut input {
            totals.dummies = Default::default();
        }
        let sender = job.sender(index, input, &progress).unwrap();
        let Shape { rows, width, columns, records } = sender.shape();

        let (work, mut frames) = (Work { threads: 2, progress: &progress }, Vec::new());
        let mut message = sender.start(&seed, work).unwrap();
        let mut keep = |parts: &[&[u8]]| {
            frames.push(parts.concat());
            Ok(())
        };
        message.write(0..message.frames(), work, &mut keep).unwrap();
        let shape = (rows, width, columns, records);
        Contents { terms: file.terms(), run: run_name(&seed), shape, frames }
    }

    fn reading<'a>(mut flags: impl Iterator<Item = &'a str>) -> ReadOptions {
        let mut options = ReadOptions::default();
        while let Some(flag) = flags.next() {
            let (name, mut text) = (flag[2..].replace('-', "_"), || flags.next().unwrap());
            let value: Value = match &*name {
                "skip_missing" => true.into(),
                "missing" => vec![text().to_string()].into(),
                _ => text().into(),
            };
            options.set(&name, value).unwrap();
        }
        options
    }
}
