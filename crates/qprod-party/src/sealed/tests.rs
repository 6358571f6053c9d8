mod released;
mod result;

use super::envelope::{Sealer, Unsealer};
use super::header::{Header, Kind};
use super::segments::{Fault, SegmentReader, SegmentWriter};
use super::{Ledger, Post, Posted};
use crate::disk::{Folder, SpentMarks, mail_at, system_clock};
use crate::{Identity, JobFile, Member, PartyKey};
use qprod_base::{Notes, Progress, Result};
use qprod_data::input::Input;
use qprod_data::numbers::InMemory;
use qprod_field::random::Seed;
use qprod_protocol::jobs;
use qprod_protocol::jobs::options::{Options, Venue};
use qprod_protocol::message::Work;
use qprod_protocol::randomness::run_name;
use qprod_protocol::result::{Answer, SliceSink};
use std::fs;
use std::path::PathBuf;

mod deadline {
    include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/support/deadline.rs"));
}

const NAMES: [&str; 3] = ["alice", "bob", "charlie"];
const DAY: i64 = 86_400;

/// A dot product's parties, who share one folder.
struct Parties {
    file: JobFile,
    identities: [Identity; 3],
    home: tempfile::TempDir,
    notes: Notes,
    progress: Progress,
}

impl Parties {
    fn new() -> Self {
        Self::of_job("dot", Options::new(Venue::NewJobFile))
    }

    fn of_job(name: &str, options: Options<'_>) -> Self {
        deadline::start();
        let (identities, home) =
            (NAMES.map(|_| Identity::generate().unwrap()), tempfile::tempdir().unwrap());
        let member = |(name, identity): (&&str, &Identity)| {
            let PartyKey { key, sealing } = identity.long_key();
            Member { name: name.to_string(), address: None, key, sealing_key: sealing }
        };
        let job = jobs::make(name, 2, options).unwrap();
        let file =
            JobFile::new(job, None, NAMES.iter().zip(&identities).map(member).collect()).unwrap();
        identities[1].save(&home.path().join("bob.key")).unwrap();
        Self { file, identities, home, notes: Notes::default(), progress: Progress::default() }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    fn post(&self, party: usize) -> Post<'_> {
        let Self { file, identities, notes, progress, .. } = self;
        let work = Work { threads: 2, progress };
        Post { file, identity: &identities[party], me: party, clock: &system_clock, notes, work }
    }

    fn send_after(&self, seconds: i64, sender: usize) -> Result<Posted> {
        let (post, folder) = (self.post(sender), self.path("post"));
        let marks = SpentMarks::in_folders(&self.path("bob.key"), &self.path("state"));
        let mail = (sender > 0).then(|| mail_at(&[self.path("post")]).unwrap());
        let input = Input::Numbers(Box::new(InMemory::new("input", vec![2u8, 3])));
        let load = || self.file.job().sender(sender, input, &self.progress);
        Post { clock: &|| system_clock() + seconds, ..post }.send(
            mail.as_ref(),
            &Folder(&folder),
            &marks,
            load,
            || Ok(()),
        )
    }

    /// Sends, and gives the path of the first file.
    fn sent_file(&self, sender: usize) -> PathBuf {
        self.path("post").join(&self.send(sender).unwrap().files[0].name)
    }

    fn send(&self, sender: usize) -> Result<Posted> {
        self.send_after(0, sender)
    }

    fn receive(&self) -> Result<String> {
        let (_, report, _) = self
            .post(2)
            .receive(&mail_at(&[self.path("post")])?, &mut SliceSink::<u8>::new(&mut []))?;
        let Answer::Number(number) = report.outcome.answer else { panic!("not a number") };
        Ok(number.to_string())
    }

    fn read(
        &self,
        recipient: usize,
        file: &[u8],
    ) -> std::result::Result<(Header, Vec<Vec<u8>>), Fault> {
        let signers = self.identities.each_ref().map(Identity::public_key);
        let (mut unsealer, header, _) =
            Unsealer::open(file, &self.identities[recipient].opener(), &signers)?;
        let mut frames = Vec::new();
        while let Some(frame) = unsealer.frame()? {
            frames.push(frame.to_vec());
        }
        Ok((header, frames))
    }

    fn seal(
        &self,
        header: &Header,
        frames: &[Vec<u8>],
        signer: &Identity,
        recipient: usize,
    ) -> Vec<u8> {
        let recipient = self.identities[recipient].opener().to_public();
        let mut sealer = Sealer::new(Vec::new(), header, signer, &recipient).unwrap();
        frames.iter().for_each(|frame| sealer.frame(&[frame]).unwrap());
        sealer.finish().unwrap()
    }
}

#[track_caller]
fn refused<T>(result: Result<T>, cause: &str) {
    let error = result.err().expect("it passed").to_string();
    assert!(error.contains(cause), "no {cause:?} in: {error}");
}

#[test]
fn no_flipped_bit_and_no_other_length_passes() {
    let parties = Parties::new();
    parties.send(0).unwrap();
    let path = parties.sent_file(1);
    let (file, opener, signers) = (
        fs::read(&path).unwrap(),
        parties.identities[2].opener(),
        [parties.identities[1].public_key()],
    );
    let passes = |file: &[u8]| {
        let Ok((mut unsealer, ..)) = Unsealer::open(file, &opener, &signers) else { return false };
        std::iter::repeat_with(|| unsealer.frame().map(|frame| frame.is_some()))
            .find(|more| !matches!(more, Ok(true)))
            .unwrap()
            .is_ok()
    };
    assert!(passes(&file) && !passes(&[&file[..], &[0]].concat()) && !passes(&file.repeat(2)));
    for at in 0..file.len() {
        let mut flipped = file.clone();
        flipped[at] ^= 1 << (at % 8);
        assert!(!passes(&flipped) && (at % 7 > 0 || !passes(&file[..at])), "byte {at}");
    }

    assert_eq!(parties.receive().unwrap(), "13");
    fs::write(&path, &file[..file.len() - 1]).unwrap();
    refused(parties.receive(), "the file from bob is missing or cannot be used");
    refused(parties.receive(), "is damaged, cut short or added to");
}

/// The recipient has the file's key, so encryption alone does not stop him from editing it.
#[test]
fn segments_cannot_be_changed_dropped_swapped_or_added() {
    let signer = Identity::generate().unwrap();
    let written = |payloads: [&[u8]; 4]| {
        let mut writer = SegmentWriter::new(Vec::new(), &signer).unwrap();
        payloads[..3].iter().for_each(|payload| writer.write(payload).unwrap());
        writer.finish(payloads[3]).unwrap()
    };
    let read = |bytes: &[u8]| -> std::result::Result<usize, Fault> {
        let (mut payload, mut segments) = (Vec::new(), 1);
        let (mut reader, _) = SegmentReader::open(bytes, &[signer.public_key()], &mut payload)?;
        while reader.next(&mut payload)? {
            segments += 1;
        }
        Ok(segments)
    };
    let (whole, other) = (written([b"a", b"b", b"c", b"d"]), written([b"x", b"b", b"c", b"d"]));
    assert_eq!(read(&whole).unwrap(), 4);

    const SEGMENT: usize = 5 + 1 + 64;
    let (line, segments) = whole.split_at(whole.len() - 4 * SEGMENT);
    let mut segments: Vec<_> = segments.chunks(SEGMENT).collect();
    segments.push(&other[other.len() - SEGMENT..]);
    for order in [
        &[0, 1, 2][..],
        &[0, 1, 3],
        &[0, 2, 1, 3],
        &[1, 2, 3],
        &[0, 1, 1, 2, 3],
        &[0, 1, 2, 3, 3],
        &[0, 1, 2, 4],
    ] {
        let parts: Vec<_> =
            [line].into_iter().chain(order.iter().map(|&index| segments[index])).collect();
        assert!(read(&parts.concat()).is_err(), "{order:?}");
    }
    for at in 0..whole.len() {
        let mut flipped = whole.clone();
        flipped[at] ^= 1;
        assert!(read(&flipped).is_err(), "byte {at}");
    }
    let mut later = whole.clone();
    later[line.len() - 2] = b'2';
    assert!(matches!(read(&later), Err(Fault::LaterVersion)));
}

#[test]
fn only_the_first_sender_can_invite_and_only_with_the_runs_own_seed() {
    let parties = Parties::new();
    let path = parties.sent_file(0);
    let (header, honest) = parties.read(1, &fs::read(&path).unwrap()).unwrap();
    let chosen = [vec![7; 32]];
    let with_chosen = Header { run: run_name(&Seed::from_bytes(&[7; 32])), ..header.clone() };
    let [alice, bob, charlie] = &parties.identities;
    for (header, seed, signer, cause) in [
        (&with_chosen, &chosen[..], charlie, "signed by none of this job's senders"),
        (&with_chosen, &chosen, bob, "is not what bob sends to bob"),
        (
            &Header { from: "bob".into(), ..with_chosen.clone() },
            &chosen,
            bob,
            "is not what bob sends to bob",
        ),
        (
            &Header { to: "carol".into(), ..header.clone() },
            &honest,
            alice,
            "is not what alice sends to bob",
        ),
        (
            &Header { kind: Kind::Message, ..header.clone() },
            &honest,
            alice,
            "is not what alice sends to bob",
        ),
        (
            &Header { run: "../../../../../../../../../etc/x".into(), ..header.clone() },
            &honest,
            alice,
            "damaged",
        ),
        (&header, &chosen, alice, "damaged"),
    ] {
        fs::write(&path, parties.seal(header, seed, signer, 1)).unwrap();
        refused(parties.send(1), cause);
    }
    assert!(!parties.path("state").exists());
    fs::write(&path, parties.seal(&header, &honest, alice, 1)).unwrap();
    parties.send(1).unwrap();
}

#[test]
fn a_message_must_be_its_senders_and_whole() {
    let parties = Parties::new();
    parties.send(0).unwrap();
    let path = parties.sent_file(1);
    let file = fs::read(&path).unwrap();
    assert!(matches!(parties.read(0, &file), Err(Fault::ForSomebodyElse)));

    let ((header, frames), [alice, bob, _]) =
        (parties.read(2, &file).unwrap(), &parties.identities);
    for (frames, signer, cause) in [
        (frames.clone(), alice, "is not what alice sends to charlie"),
        (frames.clone(), &Identity::generate().unwrap(), "signed by none"),
        (frames[..1].to_vec(), bob, "from bob, is damaged"),
        ([&frames[..], &frames[..]].concat(), bob, "bob sent more than the job takes"),
    ] {
        fs::write(&path, parties.seal(&header, &frames, signer, 2)).unwrap();
        refused(parties.receive(), cause);
    }

    fs::write(&path, &file).unwrap();
    fs::write(parties.path("post/copy"), &file).unwrap();
    assert_eq!(parties.receive().unwrap(), "13");
    fs::write(parties.path("post/copy"), parties.seal(&header, &frames, bob, 2)).unwrap();
    refused(parties.receive(), "two different files from bob");
}

#[test]
fn an_invitation_expires_and_a_message_does_not() {
    let mut parties = Parties::new();
    parties.send_after(-14 * DAY - 60, 0).unwrap();
    refused(parties.send(1), "expired at");
    parties.send_after(-DAY, 1).unwrap();
    assert_eq!(parties.receive().unwrap(), "13");

    fs::remove_dir_all(parties.path("post")).unwrap();
    parties.file = parties.file.with_invitation_days(Some(30)).unwrap();
    parties.send(0).unwrap();
    refused(parties.send_after(31 * DAY, 1), "expired at");
    parties.send_after(29 * DAY, 1).unwrap();
}

/// A crash between the two marks leaves one, and so does a copied identity or another account.
#[test]
fn either_mark_alone_keeps_an_invitation_spent() {
    for lost in ["state", "bob.key.spent"] {
        let parties = Parties::new();
        parties.send(0).unwrap();
        fs::remove_file(parties.sent_file(1)).unwrap();
        fs::remove_dir_all(parties.path(lost)).unwrap();
        refused(parties.send(1), "is spent");
    }
}

#[test]
fn an_invitation_that_cannot_be_recorded_is_not_used() {
    for blocked in ["state", "bob.key.spent"] {
        let parties = Parties::new();
        parties.send(0).unwrap();
        fs::write(parties.path(blocked), "").unwrap();
        refused(parties.send(1), "can still be used");
        assert_eq!(fs::read_dir(parties.path("post")).unwrap().count(), 2);
        fs::remove_file(parties.path(blocked)).unwrap();
        parties.send(1).unwrap();
    }
}

#[test]
fn of_many_who_spend_at_once_one_succeeds() {
    let parties = Parties::new();
    let key = parties.identities[1].public_key();
    for run in 0..20 {
        let start = std::sync::Barrier::new(6);
        let spend = |state: usize| {
            let marks = SpentMarks::in_folders(
                &parties.path("bob.key"),
                &parties.path(&format!("state{state}")),
            );
            start.wait();
            marks.spend(&run.to_string(), key, "").unwrap()
        };
        let winners = std::thread::scope(|scope| {
            let threads: Vec<_> =
                (0..6).map(|index| scope.spawn(move || spend(index % 2))).collect();
            threads.into_iter().filter_map(|thread| thread.join().unwrap().then_some(())).count()
        });
        assert_eq!(winners, 1);
    }
}

#[test]
fn a_long_key_holds_together() {
    let [own, other] = [(); 2].map(|()| Identity::generate().unwrap().long_key().to_string());
    let wrapped: Vec<_> =
        own.as_bytes().chunks(72).map(|line| str::from_utf8(line).unwrap()).collect();
    assert_eq!(wrapped.join("\r\n").parse::<PartyKey>().unwrap().to_string(), own);

    let [own, other] = [&own, &other].map(|key| key.split('_').collect::<Vec<_>>());
    for parts in
        [[other[0], own[1], own[2]], [own[0], other[1], own[2]], [own[0], other[1], other[2]]]
    {
        refused(parts.join("_").parse::<PartyKey>(), "do not belong together");
    }
    refused(own[..2].join("_").parse::<PartyKey>(), "cut short");
}
