//! What a message shows of the records behind its terms. Each check is also shown a broken scheme.

use super::*;
use crate::tags::{Filling, Hashes, NO_TEXT};
use qprod_data::sort::sort_hashes;

const RECORDS: usize = 8;
const TERMS: usize = 3;

fn by_two_rules() -> Arc<dyn Job> {
    let mut options = Options::new(Venue::NewJobFile);
    options.set("match", vec!["1 of email,phone".to_string()]).unwrap();
    options.set("max_keys", RECORDS as u64).unwrap();
    jobs::make("table", 2, options).unwrap()
}

/// Records of which the first so many have no phone.
fn records(blanks: usize) -> Totals {
    let phone = |record| if record < blanks { String::new() } else { format!("p{record}") };
    let keys = Vec::from_iter((0..RECORDS).map(|record| format!("e{record}\0{}", phone(record))));
    let gatherer =
        Gatherer::for_sender(by_two_rules().needs(0).keys().unwrap(), Default::default());
    let gathered = gatherer.gather(&mut KeyList { columns: 2, ..KeyList::new("records", &keys) });
    gathered.unwrap().input.into_totals().unwrap()
}

fn message(job: &dyn Job, sender: usize, totals: Totals, seed: u64) -> Vec<u8> {
    send_totals(job, sender, totals, seed, 99).frames.concat()
}

/// The broken scheme in which only real terms are sent, each as a key.
fn without_dummies(sender: usize, totals: Totals) -> Vec<u8> {
    let text = |position| Some(format!("{:?}", totals.text(position, &mut Vec::new())?));
    let terms = Vec::from_iter((0..RECORDS * TERMS).filter_map(text));
    let rows = Vec::from_iter(terms.iter().map(|term| (&**term, vec![1.into()])));
    message(&*job("max_keys", (RECORDS * TERMS) as u64), sender, Totals::of_rows(&rows), 1)
}

#[test]
fn a_message_does_not_show_how_many_cells_were_blank() {
    let hides_blanks = |send: &dyn Fn(Totals) -> Vec<u8>| {
        let lengths = [0, 3, RECORDS].map(|blanks| send(records(blanks)).len());
        lengths == [lengths[0]; 3]
    };
    for sender in 0..2 {
        assert!(hides_blanks(&|totals| message(&*by_two_rules(), sender, totals, 1)));
        assert!(!hides_blanks(&|totals| without_dummies(sender, totals)));
    }
}

/// The tags of the records' terms under one seed, in the records' order.
fn tags(seed: u64) -> Vec<u128> {
    let (filling, progress) = (
        Filling { len: (RECORDS * TERMS) as u64, cover_keys: &Default::default(), sender: 0 },
        &Progress::default(),
    );
    let tag = |hash: [u8; 32], position| {
        assert!(position < NO_TEXT);
        u128::from_be_bytes(*hash.first_chunk().unwrap()) >> 8
    };
    let seed = Seed::for_simulation(Some(seed)).unwrap();
    Hashes::new(&records(0), filling, &seed, Work { threads: 1, progress }, tag).unwrap().0.clone()
}

/// Whether two terms of one record stand side by side as often as any two do, which is 1 time in 12.
fn scatters_records(sent: impl Fn(u64) -> Vec<u128>) -> bool {
    let are_neighbours = |&seed: &u64| {
        let (sent, own) = (sent(seed), tags(seed));
        let place = |term: usize| sent.iter().position(|&tag| tag == own[term]).unwrap();
        place(0).abs_diff(place(1)) == 1
    };
    (10..42).contains(&(0..300).filter(are_neighbours).count())
}

#[test]
fn the_order_of_a_message_does_not_show_which_terms_belong_together() {
    for sender in 0..2 {
        // One bin has all the terms, and its count comes before their tags.
        let sent = |seed| {
            let bytes = message(&*by_two_rules(), sender, records(0), seed);
            let tag = |bytes: &[u8]| bytes.iter().fold(0, |tag, &byte| tag << 8 | u128::from(byte));
            bytes[1..].chunks(15).take(RECORDS * TERMS).map(tag).collect()
        };
        assert!(scatters_records(sent));
    }
    let sorted_within_records = |seed| {
        let mut tags = tags(seed);
        tags.chunks_mut(TERMS).for_each(|record| sort_hashes(record, |&tag| tag << 8));
        tags
    };
    assert!(!scatters_records(sorted_within_records));
}

/// In so large a field, two terms of one record have equal masked values only if they share their masks.
#[test]
fn the_terms_of_one_record_share_no_mask() {
    let (field, totals) = (Field::binary_128(), Totals::of_rows(&[("", vec![7.into()])]));
    let sum_plan = plan_of(Dots(field.clone(), [1, 1]), Default::default());
    let masking =
        Masking { sum_plan: &sum_plan, sigmas: field.group().elements(), expansion: &AesExpansion };
    let all_differ = |hashes: &[u128]| {
        let block = || Block::from_words(128, hashes.iter().copied());
        let keys = Keys { tags: block(), secrets: block() };
        let (_, x, _) =
            masking.records(&keys, &totals.select([0; TERMS].into_iter()), &[]).unwrap();
        HashSet::<_>::from_iter(x[0][0].words()).len() == TERMS
    };
    assert!(all_differ(&tags(1)[..TERMS]) && !all_differ(&[tags(1)[0]; TERMS]));

    let (bytes, mut seen) = (message(&*by_two_rules(), 0, records(3), 1), HashSet::new());
    assert!(bytes.windows(8).all(|window| seen.insert(window)));
}

/// The digests hold each term's text, its sign and its dummy in place.
#[test]
fn the_wire_format_of_terms_is_fixed() {
    let digest = |sender| blake3::hash(&message(&*by_two_rules(), sender, records(3), 1));
    assert_eq!(
        [0, 1].map(|sender| digest(sender).to_hex()[..16].to_string()),
        ["21b658800d7fdaf6", "95e0d47c7483fa95"]
    );
}
