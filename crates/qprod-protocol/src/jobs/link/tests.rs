//! What the messages of a linkage show. Each check is also given a broken scheme.

use super::Linkage;
use crate::Job;
use crate::jobs::options::{Options, Venue};
use crate::message::{Announcement, Inbox, Sender, Shape, Work};
use crate::result::{Answer, Outcome, SliceSink};
use crate::tags::linkage::layout::{Entry, RecordKey, TAG, rank, xor};
use crate::tags::linkage::row_list::RowList;
use crate::tags::linkage::sender::RecordSender;
use qprod_base::{ErrorKind, Progress, Result};
use qprod_data::gather::{Gatherer, KeyList};
use qprod_data::keys::Items;
use qprod_field::random::Seed;
use std::collections::{BTreeSet, HashSet};

const RULES: usize = 3;

/// Three cells to match on, each a rule, and the cell that is taken.
type Row = [String; 4];

fn job(padding: Option<u32>) -> Linkage {
    let mut options = Options::new(Venue::OneMachine);
    options.set("match", vec!["1 of a,b,c".to_string()]).unwrap();
    options.set("take", ["alice.t", "bob.t"].map(String::from).to_vec()).unwrap();
    padding.inspect(|&size| options.set("pad_items", size).unwrap());
    padding.inspect(|&size| options.set("pad_width", size).unwrap());
    Linkage::new(2, &mut options).unwrap()
}

/// An input with blanks, a value that many share, equal values under two rules, and records of two
/// rows.
fn file(people: std::ops::Range<u32>) -> Vec<Row> {
    let row = |(person, copy): (u32, u32)| {
        let shared = ["", "common"][person as usize % 2];
        [
            format!("p{person}"),
            format!("p{person}"),
            shared.into(),
            format!("secret {person}.{copy}"),
        ]
    };
    people.flat_map(|person| (0..=person % 2).map(move |copy| (person, copy))).map(row).collect()
}

fn sender(job: &Linkage, index: usize, rows: &[Row]) -> RecordSender {
    let keys = Vec::from_iter(rows.iter().map(|row| row[..3].join("\0")));
    let taken = Vec::from_iter(rows.iter().map(|row| row[3].clone()));
    let mut source = KeyList { columns: 3, values: Some(&taken), ..KeyList::new("", &keys) };
    let gatherer = Gatherer::for_sender(job.needs(index).keys().unwrap(), Default::default());
    job.record_sender(index, gatherer.gather(&mut source).unwrap().input.into_records().unwrap())
}

fn with_work<T>(seed: u64, step: impl FnOnce(&Seed, Work<'_>) -> T) -> T {
    step(
        &Seed::for_simulation(Some(seed)).unwrap(),
        Work { threads: 1, progress: &Progress::default() },
    )
}

/// The record keys, and the entries before they are sorted.
fn secrets(sender: &RecordSender, seed: u64) -> (Vec<RecordKey>, Vec<Entry>) {
    with_work(seed, |seed, work| {
        let keys = sender.record_keys(seed, work).unwrap();
        (keys.0.clone(), sender.entries(&keys.0, seed, work).unwrap().0.clone())
    })
}

#[derive(Clone)]
struct Sent {
    shape: Shape,
    entries: Vec<Entry>,
    rows: Vec<u8>,
}

fn send(sender: RecordSender, seed: u64) -> Sent {
    let (shape, mut bytes) = (sender.shape, Vec::new());
    with_work(seed, |seed, work| {
        let mut message = Box::new(sender).start(seed, work).unwrap();
        let mut keep = |parts: &[&[u8]]| {
            bytes.extend(parts.concat());
            Ok(())
        };
        message.write(0..message.frames(), work, &mut keep).unwrap();
    });
    let rows = bytes.split_off(shape.records as usize * RULES * Entry::BYTES);
    Sent { shape, entries: bytemuck::pod_collect_to_vec(&bytes), rows }
}

impl Sent {
    fn bytes(&self) -> Vec<u8> {
        [bytemuck::cast_slice(&self.entries), &self.rows[..]].concat()
    }

    /// The texts that these keys open.
    fn opened(&self, keys: impl IntoIterator<Item = RecordKey>) -> Vec<String> {
        let (list, mut rows) =
            (RowList::new(self.rows.clone(), TAG + self.shape.width).unwrap(), Items::default());
        keys.into_iter().for_each(|key| _ = list.open(&key, 1, &mut rows, &mut Vec::new()));
        rows.iter().map(String::from).collect()
    }
}

fn are_distinct<T: Eq + std::hash::Hash>(values: impl IntoIterator<Item = T>) -> bool {
    let mut seen = HashSet::new();
    values.into_iter().all(|value| seen.insert(value))
}

#[test]
fn no_tag_repeats() {
    let own = || sender(&job(Some(80)), 0, &file(0..40));
    let sent = send(own(), 1);
    let row_tags = sent.rows.chunks(TAG + sent.shape.width).map(|row| &row[..TAG]);
    assert!(are_distinct(sent.entries.iter().map(|entry| &entry.tag[..]).chain(row_tags)));

    let mut keeps_every_key = own();
    keeps_every_key.records.has_key.iter_mut().for_each(|rule| rule.fill(true));
    assert!(!are_distinct(secrets(&keeps_every_key, 1).1.iter().map(|entry| entry.tag)));
}

/// Whether each class of entries lies evenly along the list, to within four standard deviations.
fn is_mixed(sent: &[Entry], unsorted: &[Entry], class: impl Fn(usize) -> usize) -> bool {
    let place = |entry: &Entry| {
        sent.iter().position(|other| other.tag == entry.tag).unwrap() as f64 / sent.len() as f64
    };
    let classes: BTreeSet<_> = (0..unsorted.len()).map(&class).collect();
    classes.into_iter().all(|own| {
        let places: Vec<_> = (0..unsorted.len())
            .filter(|&at| class(at) == own)
            .map(|at| place(&unsorted[at]))
            .collect();
        let count = places.len() as f64;
        (places.iter().sum::<f64>() / count - 0.5).abs() < 4.0 / (12.0 * count).sqrt()
    })
}

#[test]
fn the_order_shows_no_rule_no_record_and_not_the_files() {
    let (job, rows) = (job(None), file(0..150));
    let (unsorted, sent) =
        (secrets(&sender(&job, 0, &rows), 1).1, send(sender(&job, 0, &rows), 1).entries);
    let (rule, stretch_of_records) = (|at| at % RULES, |at| at / (30 * RULES));
    assert!(is_mixed(&sent, &unsorted, rule) && is_mixed(&sent, &unsorted, stretch_of_records));
    let reversed: Vec<_> = rows.iter().rev().cloned().collect();
    let bytes = |entries: &[Entry]| bytemuck::cast_slice::<_, u8>(entries).to_vec();
    assert_eq!(bytes(&send(sender(&job, 0, &reversed), 1).entries), bytes(&sent));

    let mut list_for_each_rule: Vec<_> = unsorted.iter().copied().enumerate().collect();
    list_for_each_rule.sort_by_key(|(at, entry)| (rule(*at), rank(&entry.tag)));
    let list_for_each_rule: Vec<_> =
        list_for_each_rule.into_iter().map(|(_, entry)| entry).collect();
    assert!(
        !is_mixed(&list_for_each_rule, &unsorted, rule)
            && !is_mixed(&unsorted, &unsorted, stretch_of_records)
    );
    assert_ne!(bytes(&secrets(&sender(&job, 0, &reversed), 1).1), bytes(&unsorted));
}

#[test]
fn a_records_rows_come_in_a_secret_order() {
    let own = || sender(&job(None), 0, &file(1..2));
    let opened: Vec<_> =
        (0..200).map(|seed| send(own(), seed).opened(secrets(&own(), seed).0)).collect();
    let hides_the_order = |runs: &[Vec<String>]| {
        (70..130).contains(&runs.iter().filter(|rows| rows[0] == "secret 1.0").count())
    };
    assert!(hides_the_order(&opened));

    let mut in_the_files_order = opened;
    in_the_files_order.iter_mut().for_each(|rows| rows.sort());
    assert!(!hides_the_order(&in_the_files_order));
}

/// Whether nothing recurs that could tie two entries to one record.
fn ties_nothing(entries: &[Entry]) -> bool {
    are_distinct(
        entries
            .iter()
            .flat_map(|entry| [entry.tag, entry.others_mask, entry.masked_key, entry.open(entry)]),
    )
}

/// The entries as they would be if each sender sent the mask that it uses, or used none.
fn broken_masks(sender: &RecordSender) -> [Vec<Entry>; 2] {
    let (keys, entries) = secrets(sender, 1);
    let each = || entries.iter().enumerate().map(|(at, entry)| (*entry, keys[at / RULES]));
    [
        each()
            .map(|(entry, key)| Entry { others_mask: xor(entry.masked_key, key), ..entry })
            .collect(),
        each().map(|(entry, key)| Entry { masked_key: key, ..entry }).collect(),
    ]
}

#[test]
fn the_bytes_show_no_rule_no_record_and_no_text() {
    let own = |people| sender(&job(Some(80)), 1, &file(people));
    let sent = send(own(0..40), 1);
    assert!(ties_nothing(&sent.entries) && are_distinct(sent.bytes().windows(6)));
    assert!(broken_masks(&own(0..40)).iter().all(|entries| !ties_nothing(entries)));

    let empty = send(own(0..0), 1);
    assert_eq!((empty.shape, empty.bytes().len()), (sent.shape, sent.bytes().len()));
    assert!(are_distinct(empty.bytes().windows(6)));
}

#[test]
fn charlie_opens_only_the_rows_of_records_that_share_a_key() {
    let job = job(Some(16));
    let (alice, bob) = (|| sender(&job, 0, &file(0..6)), send(sender(&job, 1, &file(4..9)), 1));
    let sent = send(alice(), 1);
    // Charlie tries every field of either message as a record's key, and every two combined.
    let opened = |entries: &[Entry]| {
        let all = entries.iter().chain(&bob.entries);
        let fields: Vec<_> = all
            .flat_map(|entry| [entry.tag, entry.others_mask, entry.masked_key])
            .chain([[0; 16]])
            .collect();
        let guesses: HashSet<_> =
            fields.iter().flat_map(|&a| fields.iter().map(move |&b| xor(a, b))).collect();
        BTreeSet::from_iter(sent.opened(guesses))
    };
    assert_eq!(Vec::from_iter(opened(&sent.entries)), ["secret 4.0", "secret 5.0", "secret 5.1"]);
    assert!(broken_masks(&alice()).iter().all(|entries| opened(entries).len() == file(0..6).len()));
}

impl Inbox for [Sent; 2] {
    fn next(&self, sender: usize) -> Result<Vec<u8>> {
        Ok(self[sender].bytes())
    }
}

fn receive(job: &Linkage, sent: &[Sent; 2]) -> Result<Outcome> {
    let announced = [0, 1]
        .map(|index| Announcement { sender: format!("sender {index}"), shape: sent[index].shape });
    with_work(0, |_, work| {
        job.receiver(&announced)?.receive(sent, &mut SliceSink::<u8>::new(&mut []), work)
    })
}

#[test]
fn a_malformed_message_is_its_senders_fault() {
    let job = job(None);
    let honest = [0, 1].map(|index| send(sender(&job, index, &file(0..6)), 1));
    assert_eq!(receive(&job, &honest).unwrap().links.unwrap().links(), 6);
    let faults: [fn(&mut Sent); 6] = [
        |sent| sent.shape.records = u64::MAX,
        |sent| sent.shape.width = 1 << 20,
        |sent| sent.rows.push(0),
        |sent| sent.entries.swap(0, 1),
        |sent| sent.entries[1] = sent.entries[0],
        |sent| sent.rows[0] = 0xff,
    ];
    for (number, fault) in faults.iter().enumerate() {
        for index in 0..2 {
            let mut sent = honest.clone();
            fault(&mut sent[index]);
            let error =
                receive(&job, &sent).err().unwrap_or_else(|| panic!("fault {number} passed"));
            assert_eq!(error.kind(), ErrorKind::Peer);
            assert!(error.to_string().starts_with(&format!("sender {index} sent")), "{error}");
        }
    }
}

/// A refusal before the senders are released would tell this row's sender that its record was
/// linked.
#[test]
fn a_garbled_row_is_refused_only_after_the_receipt() {
    let job = job(None);
    let mut sent = [0, 1].map(|index| send(sender(&job, index, &file(0..6)), 1));
    assert!(!receive(&job, &sent).unwrap().answer.may_be_refused());
    sent[1].rows[TAG] ^= 0x80;
    let answer = receive(&job, &sent).unwrap().answer;
    let Answer::Links(links) = &answer else { panic!("no links") };
    assert!(
        answer.may_be_refused()
            && links.check().unwrap_err().to_string().starts_with("sender 1 sent")
    );
}

/// Partners upgrade at different times, so these bytes may never change.
#[test]
fn the_wire_format_is_fixed() {
    let bytes = [0, 1].map(|index| send(sender(&job(Some(20)), index, &file(0..9)), 1).bytes());
    assert_eq!(&blake3::hash(&bytes.concat()).to_hex()[..16], "e265b79953fe8a8e");
}
