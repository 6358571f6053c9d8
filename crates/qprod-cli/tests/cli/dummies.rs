//! The size of a message must not show how many rows a filter keeps.

use crate::support::{Folder, lines};
use crate::trial::Trial;
use qprod_base::option::Value;
use qprod_base::{Place, Progress, Result, Warning};
use qprod_data::gather::{Gatherer, Look, RawRow, RowPart, Source};
use qprod_data::numbers::Number;
use qprod_protocol::jobs::options::{Options, Venue};

const KEYS: usize = 30;
const JOB: &str = "table --by alice.ill=yes --sum alice.v --ignore-unknown";
const READING: &str = "--key id --skip-missing -q";

/// Each key has two rows. The filter keeps both rows of the first `kept` keys but the second of the
/// very first, and drops the other keys for their group or for a blank.
fn patients(kept: usize) -> String {
    let row = |row: usize| match (row % KEYS, row % 3) {
        (key, _) if key < kept && row != KEYS => format!("k{key},yes,1"),
        (key, 0) => format!("k{key},yes,"),
        (key, _) => format!("k{key},no,1"),
    };
    format!("id,ill,v\n{}", lines((0..2 * KEYS).map(row)))
}

fn trial(limits: &str, kept: usize) -> Trial {
    let bob = format!("id\n{}", lines((0..KEYS).step_by(2).take(9).map(|key| format!("k{key}"))));
    Trial::new(&format!("{JOB} {limits}"), &[("alice", &patients(kept)), ("bob", &bob)])
}

/// The plain answer, for Bob's keys 0, 2, … 16.
fn table(kept: usize) -> String {
    let common = kept.div_ceil(2).min(9);
    format!("alice.ill,count,sum(alice.v)\nyes,{common},{}\n", (2 * common).saturating_sub(1))
}

fn checked(trial: &Trial) -> serde_json::Value {
    let ended =
        trial.folder.run(&format!("check job.toml --as alice --input alice {READING} --json"));
    serde_json::from_str(&ended.out).unwrap()
}

#[test]
fn a_sealed_message_has_one_size_whatever_the_filter_keeps() {
    let sizes = [0, 3, KEYS].map(|kept| {
        let trial = trial("--max-keys 40", kept);
        trial.seal("alice", READING).ok();
        trial.seal("bob", "--key id").ok();
        let received = trial.seal("charlie", "");
        assert!(received.err.contains("each sender has (30 and 9)"), "{}", received.err);
        assert_eq!(received.ok(), table(kept));

        let posted =
            std::fs::read_dir(trial.folder.path("post")).unwrap().map(|file| file.unwrap());
        let mut own = posted
            .filter(|file| file.file_name().to_string_lossy().starts_with("alice-to-charlie"));
        let check = checked(&trial);
        assert_eq!((&check["keys"], &check["dummies"]), (&kept.into(), &(KEYS - kept).into()));
        // The header of an age file has a random length, and ends with a line of dashes.
        let sealed = std::fs::read(own.next().unwrap().path()).unwrap();
        let header = sealed.windows(5).position(|bytes| bytes == b"\n--- ").unwrap();
        (sealed.len() - header, check["bytes"].as_u64().unwrap())
    });
    assert_eq!(sizes, [sizes[2]; 3]);
}

#[test]
fn dummies_stop_at_the_limit_and_padding_sets_the_size_outright() {
    for (limits, sent) in [("--max-keys 12", 12), ("--max-keys 40 --pad-items 10", 10)] {
        let bytes = [1, 10].map(|kept| {
            let trial = trial(limits, kept);
            let result = trial.result([&format!("{READING} --receipt r.json"), "--key id", ""]);
            assert_eq!(result, table(kept));
            let receipt: serde_json::Value =
                serde_json::from_str(&trial.folder.read("r.json")).unwrap();
            assert_eq!(receipt["counts"]["sent"], sent);
            checked(&trial)["bytes"].clone()
        });
        assert_eq!(bytes[0], bytes[1]);
    }
    trial("--max-keys 12", 13)
        .seal("alice", READING)
        .failed(2, "it has 13 keys, and the job allows 12");
}

#[test]
fn one_machine_shows_the_sizes_of_a_real_run() {
    let folder = Folder::with(&[("a.csv", &patients(3)), ("b.csv", "id\nk0\nk2\n")]);
    let ended = folder.run(&format!("{JOB} a.csv b.csv --key id --skip-missing"));
    for words in ["each sender has (30 and 2)", "replaced 27 dropped keys with dummies"] {
        assert!(ended.err.contains(words), "{}", ended.err);
    }
    assert_eq!(ended.ok(), table(3));
}

/// Rows whose keys repeat and vary in length, with a condition on each row's number.
#[derive(Clone, Copy)]
struct Filtered {
    rows: u64,
    keys: u64,
    is_wanted: fn(u64) -> bool,
    line: u64,
}

impl Source for Filtered {
    fn name(&self) -> &str {
        "rows"
    }

    fn key_columns(&self) -> usize {
        1
    }

    fn preview(&mut self, _: Look<'_>) -> Result<()> {
        Ok(())
    }

    fn push_rows(&mut self, gatherer: &mut Gatherer) -> Result<Vec<Warning>> {
        for line in 0..self.rows {
            gatherer.push(&[&format!("k{}", line % self.keys)], &mut Self { line, ..*self })?;
        }
        Ok(Vec::new())
    }

    fn place(&self, line: u64, _: Option<usize>) -> Place {
        Place::line("rows", line)
    }
}

impl RawRow for Filtered {
    fn line(&self) -> u64 {
        self.line
    }

    fn place(&self, _: RowPart) -> Place {
        Place::line("rows", self.line)
    }

    fn is_wanted(&mut self) -> Result<bool> {
        Ok((self.is_wanted)(self.line))
    }

    fn text(&mut self, _: usize) -> Result<&str> {
        Ok(&"taken text"[..self.line.min(10) as usize])
    }

    fn number(&mut self, _: usize) -> Result<Option<Number>> {
        Ok(Some(1.into()))
    }
}

/// The announced rows, records and width, and the bytes of the first sender's message.
fn announced(name: &str, given: &[(&str, Value)], mut rows: Filtered) -> [u64; 4] {
    let mut options = Options::new(Venue::NewJobFile);
    given.iter().for_each(|(option, value)| options.set(option, value.clone()).unwrap());
    let job = qprod_protocol::jobs::make(name, 2, options).unwrap();
    let gatherer = Gatherer::for_sender(job.needs(0).keys().unwrap(), Default::default());
    let input = gatherer.gather(&mut rows).unwrap().input;
    let sender = job.sender(0, input, &Progress::default()).unwrap();
    let shape = sender.shape();
    [shape.rows, shape.records, shape.width as u64, sender.bytes()]
}

#[test]
fn no_filter_changes_the_shape_of_any_job() {
    let list = |text: &str| Value::List(vec![text.into()]);
    for (name, given, shape) in [
        ("table", vec![("sum", list("alice.v"))], [101, 0, 0]),
        ("intersect", vec![], [101, 0, 4]),
        ("intersect", vec![("count", true.into())], [101, 0, 0]),
        ("link", vec![("match", list("id")), ("take", list("alice.t"))], [250, 101, 10]),
        ("link", vec![("match", list("id")), ("count", true.into())], [0, 101, 0]),
    ] {
        let filters: [fn(u64) -> bool; 4] =
            [|_| true, |_| false, |line| line < 5, |line| line % 7 == 3];
        let sizes = filters.map(|is_wanted| {
            announced(name, &given, Filtered { rows: 250, keys: 101, is_wanted, line: 0 })
        });
        assert_eq!(sizes[0][..3], shape, "{name}");
        assert_eq!(sizes, [sizes[0]; 4], "{name}");
    }
}

#[test]
fn a_long_run_of_dropped_rows_is_counted_exactly() {
    for (keys, sent) in [(70_000, 1000), (999, 999)] {
        let rows = Filtered { rows: 70_000, keys, is_wanted: |line| line == 69_999, line: 0 };
        assert_eq!(announced("table", &[("max_keys", 1000u64.into())], rows)[0], sent);
    }
}
