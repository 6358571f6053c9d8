//! The senders and the receiver give exactly the test vectors that `docs/internals/wire-vectors.md`
//! describes. Other implementations rely on those, so a stored vector is never edited.

#[path = "support/deadline.rs"]
mod deadline;

use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

static VECTORS: LazyLock<Value> = LazyLock::new(|| {
    serde_json::from_str(include_str!("fixtures/v1/vectors.json")).expect("the vectors are JSON")
});

/// Every use of qprod's own types. The tests below see only JSON and bytes.
mod internals {
    use super::{VECTORS, bytes, list, number, write_csv};
    use qprod_base::Notes;
    use qprod_base::{Progress, Result};
    use qprod_field::Block;
    use qprod_field::random::{
        AesExpansion, Expansion, RandomStream, Range, Round, Seed, StreamId, shuffle_swaps,
    };
    use qprod_io::disk::ResultWriter;
    use qprod_io::{ReadOptions, load_input, report_json};
    use qprod_party::disk::OwnUniverse;
    use qprod_party::{Identity, JobFile};
    use qprod_protocol::message::{Announcement, Inbox, Shape, Work};
    use qprod_protocol::result::Report;
    use serde_json::{Value, json};
    use std::path::Path;
    use std::sync::{LazyLock, Mutex};

    static PROGRESS: LazyLock<Progress> = LazyLock::new(Progress::default);

    fn work() -> Work<'static> {
        Work { threads: 2, progress: &PROGRESS }
    }

    fn seed() -> Seed {
        Seed::from_bytes(&bytes(&VECTORS["seed"]).try_into().unwrap())
    }

    fn stream_id(name: &Value) -> StreamId {
        let round = Round { step: number(&name["step"]), ..Round::default() };
        StreamId { round, purpose: number(&name["purpose"]), index: number(&name["index"]) }
    }

    fn range(range: &Value) -> Range {
        Range::new(number(&range["width"]), number(&range["low"]), number(&range["high"]))
    }

    fn decimals(values: &Block) -> Vec<String> {
        (0..values.len()).map(|lane| values.get(lane).to_string()).collect()
    }

    pub fn run_name() -> String {
        qprod_protocol::randomness::run_name(&seed())
    }

    pub fn stream_key(name: &Value) -> Vec<u8> {
        seed().key(stream_id(name)).to_vec()
    }

    pub fn stream_bytes(name: &Value, len: usize) -> Vec<u8> {
        seed().keystream(stream_id(name)).lanes(8, len).bytes().to_vec()
    }

    pub fn draws(name: &Value, from: &Value, counts: &[usize]) -> Vec<Vec<String>> {
        let mut stream = seed().keystream(stream_id(name));
        counts.iter().map(|&count| decimals(&stream.draw(&range(from), count))).collect()
    }

    pub fn positions(name: &Value, bound: u64, count: usize) -> Vec<String> {
        let mut stream = seed().keystream(stream_id(name));
        (0..count).map(|_| stream.index(bound).to_string()).collect()
    }

    pub fn shuffled(name: &Value, len: usize) -> Vec<usize> {
        let (mut order, mut stream) = (Vec::from_iter(0..len), seed().keystream(stream_id(name)));
        shuffle_swaps(&mut stream, len).for_each(|(i, j)| order.swap(i, j));
        order
    }

    pub fn expansion(secret: u128, tag: u128, ranges: &[Value]) -> Vec<String> {
        let [secret, tag] = [secret, tag].map(|word| Block::from_words(128, [word].into_iter()));
        let ranges = Vec::from_iter(ranges.iter().map(range));
        let wanted = Vec::from_iter(ranges.iter().map(|range| (range, 1)));
        AesExpansion.expand(&secret, &tag, &wanted).iter().flatten().flat_map(decimals).collect()
    }

    pub fn public_key(identity: &Path) -> String {
        Identity::load(identity).unwrap().public_key().to_string()
    }

    struct StoredFrames(Vec<Mutex<std::vec::IntoIter<Vec<u8>>>>);

    impl Inbox for StoredFrames {
        fn next(&self, sender: usize) -> Result<Vec<u8>> {
            Ok(self.0[sender].lock().unwrap().next().expect("a frame is left"))
        }
    }

    pub struct Run {
        pub fingerprint: String,
        /// Each sender's shape and frames.
        pub messages: Vec<(Value, Vec<Vec<u8>>)>,
        /// As `--json` gives it.
        pub result: Value,
    }

    /// Plays every party of the job in `folder`.
    pub fn run(folder: &Path, senders: &Value) -> Result<Run> {
        let (seed, notes) = (seed(), Notes::default());
        let file =
            JobFile::load(&folder.join("job.toml"), &OwnUniverse::default(), &notes, &PROGRESS)?;
        let (job, mut announced, mut messages) = (file.job(), Vec::new(), Vec::new());
        for (index, own) in list(senders).iter().enumerate() {
            let name = file.sender_names()[index];
            let path = write_csv(folder, name, &own["csv"]);
            let [key, column] = ["key", "column"].map(|flag| own[flag].as_str().map(String::from));
            let options = ReadOptions { key, column, ..ReadOptions::default() };
            let input = load_input(&path, &options, &job.needs(index), &notes, &PROGRESS)?;

            let sender = job.sender(index, input, &PROGRESS)?;
            let shape @ Shape { rows, width, columns, records } = sender.shape();
            let (mut message, mut frames) = (sender.start(&seed, work())?, Vec::new());
            message.write(0..message.frames(), work(), &mut |parts| {
                frames.push(parts.concat());
                Ok(())
            })?;
            announced.push(Announcement { sender: name.into(), shape });
            let shape =
                json!({ "rows": rows, "width": width, "columns": columns, "records": records });
            messages.push((shape, frames));
        }

        let frames = messages.iter().map(|(_, frames)| frames.clone().into_iter().into());
        let (inbox, output) = (StoredFrames(frames.collect()), folder.join("result.json"));
        let mut writer = ResultWriter::open(Some(&output), false, false, &notes)?;
        let outcome = job.receiver(&announced)?.receive(&inbox, &mut writer, work())?;
        let report = Report { outcome, disclosure: job.disclosure(None) };
        writer.finish(&report, &report_json(&report))?;
        let written: Value = serde_json::from_slice(&std::fs::read(output).unwrap()).unwrap();
        Ok(Run { fingerprint: file.fingerprint(), messages, result: written["result"].clone() })
    }
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// A JSON number, or a large one in a string.
fn number<T: std::str::FromStr<Err: std::fmt::Debug>>(value: &Value) -> T {
    value.to_string().trim_matches('"').parse().unwrap()
}

fn bytes(hex: &Value) -> Vec<u8> {
    let byte = |at| u8::from_str_radix(&text(hex)[at..at + 2], 16).unwrap();
    (0..text(hex).len()).step_by(2).map(byte).collect()
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn vectors(part: &str) -> &'static [Value] {
    let vectors = list(&VECTORS[part]);
    assert!(!vectors.is_empty(), "there are no {part}");
    vectors
}

fn lines(lines: &Value) -> String {
    list(lines).iter().map(|line| format!("{}\n", text(line))).collect()
}

/// Writes a list of lines, or the column that counts 0, 1, 2 and so on up to a modulus.
fn write_csv(folder: &Path, name: &str, csv: &Value) -> PathBuf {
    let content = if csv.is_array() {
        lines(csv)
    } else {
        let (rows, modulo): (u64, u64) = (number(&csv["rows"]), number(&csv["modulo"]));
        let cells: String = (0..rows).map(|row| format!("{}\n", row % modulo)).collect();
        format!("{}\n{cells}", text(&csv["header"]))
    };
    let path = folder.join(format!("{name}.csv"));
    std::fs::write(&path, content).unwrap();
    path
}

/// A long frame is stored as its length and hash.
fn as_stored(frame: &[u8]) -> Value {
    match frame.len() {
        ..=1024 => json!(hex(frame)),
        len => json!({ "bytes": len, "blake3": blake3::hash(frame).to_string() }),
    }
}

#[test]
fn streams_have_the_stored_keys_and_bytes() {
    assert_eq!(VECTORS["run"], internals::run_name());
    for vector in vectors("streams") {
        let (name, start) = (&vector["stream"], bytes(&vector["start"]));
        assert_eq!(vector["key"], hex(&internals::stream_key(name)), "{name}");
        assert_eq!(start, internals::stream_bytes(name, start.len()), "{name}");
    }
}

#[test]
fn draws_give_the_stored_values() {
    for vector in vectors("draws") {
        let counts = Vec::from_iter(list(&vector["values"]).iter().map(|draw| list(draw).len()));
        let values = internals::draws(&vector["stream"], &vector["range"], &counts);
        assert_eq!(vector["values"], json!(values), "{}", vector["name"]);
    }
}

#[test]
fn positions_and_shuffles_give_the_stored_values() {
    for vector in vectors("positions") {
        let (bound, count) = (number(&vector["bound"]), list(&vector["values"]).len());
        assert_eq!(vector["values"], json!(internals::positions(&vector["stream"], bound, count)));
    }
    for vector in vectors("shuffles") {
        let order = internals::shuffled(&vector["stream"], list(&vector["order"]).len());
        assert_eq!(vector["order"], json!(order));
    }
}

#[test]
fn secrets_expand_to_the_stored_values() {
    for vector in vectors("expansions") {
        let secret = u128::from_le_bytes(bytes(&vector["secret"]).try_into().unwrap());
        let tag = u128::from_str_radix(text(&vector["tag"]), 16).unwrap();
        let values = internals::expansion(secret, tag, list(&vector["ranges"]));
        assert_eq!(vector["values"], json!(values), "{}", vector["name"]);
    }
}

/// They are Bob's keys in the job called "intersect", whose frames the last test checks.
#[test]
fn the_stored_hashes_give_the_tags_and_secrets_that_are_sent() {
    let item_key = internals::stream_key(&json!({ "purpose": 10, "index": 0, "step": 0 }));
    let (item_key, mut entries) = (item_key.try_into().unwrap(), Vec::new());
    for vector in vectors("hashes") {
        let hash = bytes(&vector["hash"]);
        assert_eq!(hash, blake3::keyed_hash(&item_key, text(&vector["key"]).as_bytes()).as_bytes());
        entries.push(hex(&hash[..9]) + &hex(&hash[16..]));
    }
    entries.sort();
    let job = vectors("jobs").iter().find(|job| job["name"] == "intersect").unwrap();
    assert_eq!(job["senders"][1]["frames"], json!([entries.concat()]));
}

#[test]
fn identities_have_the_stored_public_keys() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("identity");
    for vector in vectors("identities") {
        std::fs::write(&path, text(&vector["secret"])).unwrap();
        assert_eq!(vector["public"], internals::public_key(&path));
    }
}

#[test]
fn jobs_give_the_stored_terms_frames_and_results() {
    deadline::start();
    for vector in vectors("jobs") {
        let (name, folder) = (&vector["name"], tempfile::tempdir().unwrap());
        std::fs::write(folder.path().join("job.toml"), lines(&vector["job_file"])).unwrap();
        if let Some(universe) = vector.get("universe") {
            write_csv(folder.path(), "universe", universe);
        }
        let mut run = internals::run(folder.path(), &vector["senders"])
            .unwrap_or_else(|error| panic!("{name}: {error}"));

        // The fingerprint is a hash of the terms, so equal fingerprints mean equal terms.
        let terms = vector["terms"].to_string();
        let hash = blake3::derive_key("qprod 1 job fingerprint", terms.as_bytes());
        assert_eq!(vector["fingerprint"], hex(&hash[..16]), "{name}");
        assert_eq!(vector["fingerprint"], run.fingerprint, "{name}");

        for (stored, (shape, frames)) in list(&vector["senders"]).iter().zip(&run.messages) {
            assert_eq!(stored["shape"], *shape, "{name}");
            let frames = Value::from_iter(frames.iter().map(|frame| as_stored(frame)));
            assert_eq!(stored["frames"], frames, "{name}");
        }

        // A fit's other statistics are no part of the format, and pass through floating point.
        if vector["terms"]["job"] == "regress" {
            let coefficients = list(&run.result["terms"]).iter().map(|term| &term["coefficient"]);
            let coefficients = Vec::from_iter(coefficients.map(Value::as_f64));
            run.result = json!({ "n": run.result["n"], "coefficients": coefficients });
        }
        assert_eq!(vector["result"], run.result, "{name}");
    }
}
