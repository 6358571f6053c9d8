use super::*;
use crate::spec::Task;

fn spec(count: bool, pad: Option<(u64, usize)>) -> Spec {
    let (pad_items, pad_width) = pad.unzip();
    Spec { task: Task::Intersect, senders: 2, count, pad_items, pad_width, ..Default::default() }
}

fn records(spec: &Spec, sender: usize, texts: &[&str], seed: u8) -> Records {
    let mut items = Items::default();
    texts.iter().for_each(|text| items.push(text));
    Records::new(spec, sender, items, &Seed::from_bytes(&[seed; 32]), 1, &Progress::default())
        .unwrap()
}

fn merge(spec: &Spec, senders: [&Records; 2]) -> Result<Answer> {
    receive(spec, [("alice", senders[0].shape), ("bob", senders[1].shape)], |i| {
        Ok(senders[i].chunk(0))
    })
}

#[test]
fn tags_keep_a_false_match_under_two_to_the_minus_40() {
    for records in [1, 15, 16, 1000, 1 << 20, MOST_ITEMS - 1] {
        let comparisons = records as f64 * (MOST_ITEMS - 1) as f64;
        assert!(comparisons.log2() - 8.0 * (Shape { records, payload: 0 }.tag() as f64) < -40.0);
    }
}

#[test]
fn a_message_shows_neither_text_nor_file_order_and_changes_with_the_seed() {
    for sender in 0..2 {
        let message =
            |texts: &[&str], seed| records(&spec(false, None), sender, texts, seed).chunk(0);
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
    let padded = spec(false, Some((50, 20)));
    let length = |spec: &Spec, texts: &[&str]| records(spec, 0, texts, 1).chunk(0).len();
    assert_eq!(length(&padded, &[]), length(&padded, &["a", "a much longer item"]));
    assert_ne!(length(&spec(false, None), &["a"]), length(&spec(false, None), &["ab"]));
    let (alice, bob) = (records(&padded, 0, &["a", "b"], 1), records(&padded, 1, &["b", "c"], 1));
    let Ok(Answer::Items(common)) = merge(&padded, [&alice, &bob]) else { panic!() };
    assert!(common.iter().eq(["b"]));
}

#[test]
fn colliding_tags_lose_no_true_match() {
    let (spec, texts) = (spec(false, Some((3, 64))), ["first", "second", "third"]);
    let (mut alice, mut bob) = (records(&spec, 0, &texts, 1), records(&spec, 1, &texts[1..], 1));
    alice.entries.iter_mut().chain(&mut bob.entries).for_each(|entry| entry.tag = [7; LONGEST_TAG]);
    let Ok(Answer::Items(common)) = merge(&spec, [&alice, &bob]) else { panic!() };
    assert!(common.iter().eq(["second", "third"]));
}

#[test]
fn unsorted_or_short_records_name_their_sender() {
    let spec = spec(true, None);
    let (alice, mut bob) = (records(&spec, 0, &["a"], 1), records(&spec, 1, &["a", "b", "c"], 1));
    bob.entries.reverse();
    assert_eq!(
        merge(&spec, [&alice, &bob]).err().unwrap().to_string(),
        "bob sent tags repeated or out of order"
    );
    bob.entries.pop();
    assert!(merge(&spec, [&alice, &bob]).err().unwrap().to_string().contains("wrong length"));
}
