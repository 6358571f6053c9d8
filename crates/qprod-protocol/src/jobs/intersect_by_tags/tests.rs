use super::*;
use crate::message::{Inbox, Work};
use crate::result::Answer;
use crate::tags::intersection::layout::LONGEST_TAG;
use crate::tags::intersection::sender::Entries;
use crate::tags::payload::FILLER;
use qprod_field::random::Seed;

fn job(count: bool, pad: Option<(u64, usize)>) -> IntersectionByTags {
    let (pad_items, pad_width) = pad.unzip();
    let reveals = if count { Reveals::Count } else { Reveals::Items };
    let (rules, preparations, protections) = Default::default();
    IntersectionByTags { rules, reveals, pad_items, pad_width, preparations, protections }
}

struct Sent {
    shape: Shape,
    records: Entries,
}

fn records(job: &IntersectionByTags, index: usize, texts: &[&str], seed: u8) -> Sent {
    let mut items = Items::default();
    texts.iter().for_each(|text| items.push(text));
    let sender = SetSender {
        layout: job.layout(index, &items, Default::default()),
        index,
        items,
        columns: 1,
        is_keeper: false,
    };
    let (seed, work) =
        (Seed::from_bytes(&[seed; 32]), Work { threads: 1, progress: &Progress::default() });
    Sent { shape: sender.shape(), records: Entries::new(sender, &seed, work).unwrap() }
}

impl Inbox for [&Sent; 2] {
    fn next(&self, sender: usize) -> Result<Vec<u8>> {
        Ok(self[sender].records.frame(0))
    }
}

fn merge(job: &IntersectionByTags, sent: [&Sent; 2]) -> Result<Answer> {
    let senders =
        [0, 1].map(|i| Announcement { sender: ["alice", "bob"][i].into(), shape: sent[i].shape });
    Merger {
        senders,
        opens_items: job.reveals == Reveals::Items,
        readers: job.protections.readers.iter().map(|reader| reader.0).collect(),
    }
    .merge(&sent)
}

#[test]
fn tags_keep_a_false_match_under_two_to_the_minus_40() {
    for entries in [1, 15, 16, 1000, 1 << 20, MOST_ITEMS - 1] {
        let comparisons = entries as f64 * (MOST_ITEMS - 1) as f64;
        assert!(
            comparisons.log2()
                - 8.0 * (EntryLayout { entries, payload: 0, is_blind: false }.tag() as f64)
                < -40.0
        );
    }
}

#[test]
fn a_message_shows_neither_text_nor_file_order_and_changes_with_the_seed() {
    for sender in 0..2 {
        let message =
            |texts: &[&str], seed| records(&job(false, None), sender, texts, seed).records.frame(0);
        let sent = message(&["secret-one", "secret-two", "x"], 1);
        assert_eq!(sent, message(&["x", "secret-two", "secret-one"], 1));
        let other = message(&["secret-one", "secret-two", "x"], 2);
        let shares_a_run =
            |other: &[u8]| sent.windows(6).any(|run| other.windows(6).any(|w| w == run));
        assert!(shares_a_run(&sent));
        assert!(!shares_a_run(b"secret") && !shares_a_run(&[FILLER; 6]) && !shares_a_run(&other));
    }
}

#[test]
fn padding_hides_sizes_and_widths_and_never_matches() {
    let padded = job(false, Some((50, 20)));
    let length =
        |job: &IntersectionByTags, texts: &[&str]| records(job, 0, texts, 1).records.frame(0).len();
    assert_eq!(length(&padded, &[]), length(&padded, &["a", "a much longer item"]));
    assert_ne!(length(&job(false, None), &["a"]), length(&job(false, None), &["ab"]));
    let (alice, bob) = (records(&padded, 0, &["a", "b"], 1), records(&padded, 1, &["b", "c"], 1));
    let Ok(Answer::Items(common)) = merge(&padded, [&alice, &bob]) else { panic!() };
    assert!(common.iter().eq(["b"]));
}

#[test]
fn a_blind_charlie_passes_on_no_text_and_only_the_right_note_opens_it() {
    let mut job = job(false, None);
    job.protections.readers = vec![(1, "bob".into())];
    let (alice, bob) =
        (records(&job, 0, &["secret-one", "other"], 1), records(&job, 1, &["secret-one"], 1));
    let Ok(Answer::Parcels(parcels)) = merge(&job, [&alice, &bob]) else { panic!() };
    let shows = |run: &[u8]| parcels[0].windows(run.len()).any(|own| own == run);
    assert!(!shows(b"secret") && !shows(&[FILLER; 6]));
    let apart = records(&job, 1, &["secret-two"], 1);
    assert!(
        matches!(merge(&job, [&alice, &apart]), Ok(Answer::Parcels(none)) if none[0].len() == parcels[0].len())
    );

    let work = Work { threads: 1, progress: &Progress::default() };
    let note = |seed| ResultKey::of(&Seed::from_bytes(&[seed; 32])).start_note(0);
    let Ok(Answer::Items(common)) = job.open(&note(1), &parcels[0], work) else { panic!() };
    assert!(common.iter().eq(["secret-one"]) && job.open(&note(2), &parcels[0], work).is_err());
}

#[test]
fn colliding_tags_lose_no_true_match() {
    let (job, texts) = (job(false, Some((3, 64))), ["first", "second", "third"]);
    let (mut alice, mut bob) = (records(&job, 0, &texts, 1), records(&job, 1, &texts[1..], 1));
    alice
        .records
        .entries
        .0
        .iter_mut()
        .chain(&mut bob.records.entries.0)
        .for_each(|entry| entry.tag = [7; LONGEST_TAG]);
    let Ok(Answer::Items(common)) = merge(&job, [&alice, &bob]) else { panic!() };
    assert!(common.iter().eq(["second", "third"]));
}

#[test]
fn unsorted_or_short_records_name_their_sender() {
    let job = job(true, None);
    let (alice, mut bob) = (records(&job, 0, &["a"], 1), records(&job, 1, &["a", "b", "c"], 1));
    bob.records.entries.0.reverse();
    let refusal = merge(&job, [&alice, &bob]).err().unwrap().to_string();
    assert!(refusal.starts_with("bob sent tags repeated or out of order"));
    bob.records.entries.0.pop();
    assert!(merge(&job, [&alice, &bob]).err().unwrap().to_string().contains("wrong length"));
}
