//! The messages that real senders make.

mod protected;
mod strata;
mod terms;

use super::locked::masks::{Keys, Masking};
use super::privacy::{Dots, plan_of};
use crate::jobs::options::{Options, Venue};
use crate::message::{Announcement, Inbox, Work};
use crate::result::{Answer, Outcome, SliceSink};
use crate::{Job, jobs};
use qprod_base::{ErrorKind, Progress, Result};
use qprod_data::gather::{Gatherer, KeyList};
use qprod_data::input::{Input, Totals};
use qprod_field::random::{AesExpansion, Seed};
use qprod_field::{Block, Field};
use std::collections::{HashSet, VecDeque};
use std::ops::Range;
use std::sync::{Arc, Mutex};

/// A table with sums of all three degrees, in three fields.
fn job(limit: &str, keys: u64) -> Arc<dyn Job> {
    let mut options = Options::new(Venue::NewJobFile);
    options.set("sum", vec!["bob.v".to_string(), "alice.u*bob.v".into()]).unwrap();
    options.set(limit, keys).unwrap();
    jobs::make("table", 2, options).unwrap()
}

/// A table with two groups on each side, two sections with the same prime, and several steps or
/// parts.
fn twin_sections(has_universe: bool) -> Arc<dyn Job> {
    let mut options = Options::new(Venue::NewJobFile);
    options.set("by", ["alice.g=a,b", "bob.g=a,b"].map(String::from).to_vec()).unwrap();
    options.set("sum", ["bob.v", "alice.u*bob.v"].map(String::from).to_vec()).unwrap();
    options.set("digits", 10u32).unwrap();
    (!has_universe).then_some(2100u32).inspect(|&size| options.set("pad_items", size).unwrap());
    if has_universe {
        options.set_universe(|rules| {
            let keys = Vec::from_iter((0..4200).map(|key| key.to_string()));
            let gatherer = Gatherer::for_universe(rules, Default::default());
            gatherer.gather(&mut KeyList::new("universe", &keys))?.into_universe("universe")
        });
    }
    jobs::make("table", 2, options).unwrap()
}

#[derive(Clone)]
struct Sent {
    announcement: Announcement,
    frames: Vec<Vec<u8>>,
}

/// One sender's message, in which each key's number is the key times `factor`. It is asked for
/// `at_once` frames at a time.
fn send(
    job: &dyn Job,
    sender: usize,
    keys: Range<i64>,
    factor: i64,
    seed: u64,
    at_once: u64,
) -> Sent {
    let names: Vec<_> = keys.clone().map(|key| key.to_string()).collect();
    let rows: Vec<_> =
        names.iter().zip(keys).map(|(name, key)| (&**name, vec![(key * factor).into()])).collect();
    send_totals(job, sender, Totals::of_rows(&rows), seed, at_once)
}

fn send_totals(job: &dyn Job, sender: usize, totals: Totals, seed: u64, at_once: u64) -> Sent {
    let (progress, seed) = (&Progress::default(), Seed::for_simulation(Some(seed)).unwrap());
    let half = job.sender(sender, Input::Totals(totals), progress).unwrap();
    let (announcement, bytes) =
        (Announcement { sender: format!("sender {sender}"), shape: half.shape() }, half.bytes());

    let (work, mut frames) = (Work { threads: 2, progress }, Vec::new());
    let mut message = half.start(&seed, work).unwrap();
    for first in (0..message.frames()).step_by(at_once as usize) {
        let wanted = first..message.frames().min(first + at_once);
        let mut keep = |parts: &[&[u8]]| {
            frames.push(parts.concat());
            Ok(())
        };
        message.write(wanted.clone(), work, &mut keep).unwrap();
        assert_eq!(frames.len() as u64, wanted.end);
    }
    assert_eq!(frames.concat().len() as u64, bytes);
    Sent { announcement, frames }
}

struct Queues(Mutex<[VecDeque<Vec<u8>>; 2]>);

impl Inbox for Queues {
    fn next(&self, sender: usize) -> Result<Vec<u8>> {
        Ok(self.0.lock().unwrap()[sender].pop_front().expect("no frame is read beyond the last"))
    }
}

fn receive(job: &dyn Job, sent: [Sent; 2]) -> Result<Outcome> {
    let receiver = job.receiver(&sent.each_ref().map(|sent| sent.announcement.clone()))?;
    let (inbox, work) = (
        Queues(Mutex::new(sent.map(|sent| sent.frames.into()))),
        Work { threads: 2, progress: &Progress::default() },
    );
    receiver.receive(&inbox, &mut SliceSink::<u8>::new(&mut []), work)
}

#[test]
fn many_parts_add_up_however_the_frames_are_asked_for() {
    let job = &*job("max_keys", 9000);
    let sent = |at_once| {
        [send(job, 0, 0..9000, -1, 1, at_once), send(job, 1, 8000..11_000, 2, 1, at_once)]
    };
    let whole = sent(1000);
    assert!(whole[0].frames.len() > 2 && whole[1].frames.len() > 2);
    for at_once in [1, 2] {
        assert!(sent(at_once).iter().zip(&whole).all(|(a, b)| a.frames == b.frames));
    }

    let Outcome { answer: Answer::Table(table), common, .. } = receive(job, whole).unwrap() else {
        panic!()
    };
    let expected = [
        1000,
        (8000..9000).map(|key| 2 * key).sum(),
        (8000..9000i64).map(|key| -2 * key * key).sum(),
    ];
    assert_eq!(
        (&table.rows[0].values[..], common),
        (&expected.map(|sum| Some(sum.into()))[..], Some(1000))
    );
}

#[test]
fn the_frames_lengths_follow_from_the_public_sizes_alone() {
    let lengths = |sent: Sent| {
        (sent.announcement.shape, sent.frames.iter().map(Vec::len).collect::<Vec<_>>())
    };
    let (bounded, padded) = (&*job("max_keys", 4000), &*job("pad_items", 4000));
    for sender in 0..2 {
        let usual = lengths(send(bounded, sender, 0..3000, 0, 1, 9));
        assert_eq!(lengths(send(bounded, sender, 1_000_000..1_003_000, -999, 2, 9)), usual);
        assert_ne!(lengths(send(bounded, sender, 0..2999, 0, 1, 9)), usual);
        assert_eq!(
            lengths(send(padded, sender, 0..0, 0, 1, 9)),
            lengths(send(padded, sender, 0..4000, 7, 2, 9))
        );
    }
}

#[test]
fn the_two_senders_dummies_never_match() {
    let job = &*job("pad_items", 100);
    let outcome = receive(job, [send(job, 0, 0..3, 1, 1, 9), send(job, 1, 2..5, 1, 1, 9)]).unwrap();
    assert_eq!(outcome.common, Some(1));
}

#[test]
fn a_malformed_message_is_its_senders_fault() {
    const BINS: usize = 2;
    let job = &*job("max_keys", 64);
    let honest = [send(job, 0, 0..40, 1, 1, 9), send(job, 1, 20..60, 1, 1, 9)];
    let faults: [fn(&mut Sent); 8] = [
        |sent| sent.announcement.shape.rows = 65,
        |sent| sent.announcement.shape.rows = 39,
        |sent| sent.frames[0].push(0),
        |sent| sent.frames[0][0] = 200,
        |sent| sent.frames[0][1] -= 1,
        |sent| (sent.frames[0][0], sent.frames[0][1]) = (40, 0),
        |sent| sent.frames[0].copy_within(BINS..BINS + 15, BINS + 15),
        |sent| sent.frames[0].iter_mut().rev().take(32).for_each(|byte| *byte = 0xff),
    ];
    for (sender, (number, fault)) in [0, 1]
        .into_iter()
        .flat_map(|sender| faults.iter().enumerate().map(move |fault| (sender, fault)))
    {
        let mut sent = honest.clone();
        fault(&mut sent[sender]);
        let error = receive(job, sent).err().unwrap_or_else(|| panic!("fault {number} passed"));
        assert_eq!(error.kind(), ErrorKind::Peer);
        assert!(error.to_string().starts_with(&format!("sender {sender} sent")), "{error}");
    }
}

/// With no rows, a message is all masks.
#[test]
fn no_mask_serves_twice() {
    for has_universe in [false, true] {
        let job = &*twin_sections(has_universe);
        let mut frames = [0, 1].map(|sender| send(job, sender, 0..0, 0, 1, 99).frames);
        // The closing step's pad is the one thing that both senders send.
        if has_universe {
            frames[1].pop();
        }
        let (bytes, mut seen) = (frames.concat().concat(), HashSet::new());
        assert!(bytes.len() > 500_000 && bytes.windows(14).all(|window| seen.insert(window)));
    }
}

/// With no keys, each bin's W is f + g.
#[test]
fn each_bin_has_its_own_polynomials() {
    let (bytes, mut seen) =
        (send(&*job("max_keys", 1024), 1, 0..0, 0, 1, 9).frames.concat(), HashSet::new());
    assert!(
        bytes.len() == 32 + 32 * 192 * 16 && bytes[32..].chunks(16).all(|value| seen.insert(value))
    );
}

/// In the lock's own field, masks that shared any bytes of a stream would be equal.
#[test]
fn one_keys_sigma_and_masks_all_differ() {
    let (field, mut seen) = (Field::binary_128(), HashSet::new());
    let sum_plan = plan_of(Dots(field.clone(), [2, 2]), Default::default());
    let masking =
        Masking { sum_plan: &sum_plan, sigmas: field.group().elements(), expansion: &AesExpansion };
    let keys = Keys {
        tags: Block::from_words(128, [1, 2].into_iter()),
        secrets: Block::from_words(128, [3, 4].into_iter()),
    };
    let zeros = Totals::of_rows(&[("", vec![0.into(); 2])]).select(0..2);

    let ((sigma, r, _), reply) =
        (masking.records(&keys, &zeros, &[]).unwrap(), masking.reply(&keys, &zeros).unwrap());
    for column in [vec![vec![sigma]], r, reply.z, reply.w].iter().flatten().flatten() {
        seen.extend(column.words());
    }
    assert_eq!(seen.len(), 2 * (1 + 2 + 2 + 4));
}

/// Partners upgrade at different times, so these bytes may never change.
#[test]
fn the_wire_format_is_fixed() {
    let digest = |job: &Arc<dyn Job>| {
        let frames = [0, 1].map(|sender| send(&**job, sender, 0..50, -3, 1, 9).frames);
        blake3::hash(&frames.concat().concat()).to_hex()[..16].to_string()
    };
    let jobs = [job("pad_items", 1100), twin_sections(false), twin_sections(true)];
    assert_eq!(
        jobs.each_ref().map(digest),
        ["68a9ebac7dce6418", "1b38b6d1ec7165e4", "a7983e362c2c2968"]
    );
}
