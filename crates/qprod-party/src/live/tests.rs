//! Snapshots of the stored and wire formats, and peers that break the wire format.

use super::packet::{Control, Packet, Splitter, data_header};
use super::peers::Peers;
use super::{LiveParty, Meeting, connect};
use crate::{Identity, JobFile, Member, PublicKey};
use qprod_base::option::Value;
use qprod_base::{Progress, Result};
use qprod_data::input::Input;
use qprod_data::keys::Items;
use qprod_data::numbers::InMemory;
use qprod_field::random::Seed;
use qprod_protocol::jobs::options::{Options, Venue};
use qprod_protocol::message::Work;
use qprod_protocol::randomness::run_name;
use qprod_protocol::result::SliceSink;
use qprod_protocol::{Job, jobs};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

mod deadline {
    include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/support/deadline.rs"));
}

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v1").join(name)
}

fn load(name: &str) -> Result<JobFile> {
    JobFile::load(&fixture(name), &Default::default(), &Default::default(), &Progress::default())
}

#[test]
fn a_version_1_identity_opens_and_is_written_alike() {
    let identity = Identity::load(&fixture("identity.txt")).unwrap();
    assert_eq!(*identity.text(), std::fs::read_to_string(fixture("identity.txt")).unwrap());
    // The fixture holds the published key pair of RFC 8032's first test.
    assert_eq!(identity.public_key().0[..4], [0xd7, 0x5a, 0x98, 0x01]);
    let (public, text) = (identity.public_key().to_string(), identity.text());
    let refusal = |text: &str| text.parse::<PublicKey>().unwrap_err().to_string();
    assert!(refusal(&public.replace('5', "6")).contains("mistyped"));
    assert!(refusal(text.lines().last().unwrap()).contains("secret key"));
}

#[test]
fn job_files_of_each_version_open_and_are_written_alike() {
    let entries = |text: String| {
        let lines = Vec::from_iter(text.lines().filter(|line| !line.starts_with('#')));
        // The order of the entries within a paragraph means nothing.
        let unordered = |paragraph: &[&str]| paragraph.iter().map(|&line| line.into()).collect();
        lines.split(|line| line.is_empty()).map(unordered).collect::<Vec<BTreeSet<String>>>()
    };
    for name in [
        "product.toml",
        "dot.toml",
        "intersect.toml",
        "../v2/dot.toml",
        "../v2/table.toml",
        "../v3/dot.toml",
    ] {
        let stored = std::fs::read_to_string(fixture(name)).unwrap();
        assert_eq!(entries(load(name).unwrap().text()), entries(stored));
    }
}

#[test]
fn a_job_file_of_version_3_cleans_its_universe_by_its_own_rules() {
    let file = load("../v3/dot.toml").unwrap();
    let needs = file.job().needs(0);
    let keys = needs.universe().unwrap().items().iter().map(|key| key.replace('\0', " "));
    assert!(keys.eq(["+442079460123 1234 1961-03-14", "+555532208000 77 1985-07-23"]));
    assert_eq!(file.terms()["text rules"], "3");
}

#[test]
fn a_faulty_job_file_is_refused_with_its_line() {
    let text = std::fs::read_to_string(fixture("product.toml")).unwrap();
    for (from, to, cause) in [
        ("version = 1", "version = 4", "upgrade qprod"),
        ("scheme =", "schema =", "line 15: unknown field `schema`"),
        ("scheme = \"compact\"", "bits = 1", "line 15: `bits` must be true or false"),
        ("scheme = \"compact\"", "scheme = \"C:\\Users\"", "line 15: a backslash"),
        ("key = \"qprod1q", "key = \"qprod1p", "line 21: the key is mistyped"),
        ("\"bob\"", "\"alice\"", "two parties are called alice"),
        (":7352", "", "not an address"),
    ] {
        let checked = JobFile::parse(&text.replacen(from, to, 1), |_, _| unreachable!());
        let message = checked.err().unwrap().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

fn job(name: &str, order: &str, senders: usize, given: &[(&str, Value)]) -> Arc<dyn Job> {
    let mut options = Options::new(Venue::NewJobFile);
    options.set_field(order.parse().ok());
    given.iter().for_each(|(name, value)| options.set(name, value.clone()).unwrap());
    jobs::make(name, senders, options).unwrap()
}

fn fixed_input(job: &dyn Job, sender: usize) -> Input<'static> {
    let needs = job.needs(0);
    let Some(arithmetic) = needs.arithmetic() else {
        let mut items = Items::default();
        (0..9000).for_each(|n| items.push(&format!("item {}", n * (sender + 2))));
        return Input::Items { items, columns: 1, dummies: Default::default() };
    };
    let is_narrow = arithmetic.field().is_some_and(|field| field.largest_word() < Some(256));
    let rows = if is_narrow { 140_001 } else { 2100 };
    let values: Vec<_> = (0..rows).map(|row| (row >> sender & 1) as u8).collect();
    Input::Numbers(Box::new(InMemory::new("", values)))
}

/// A hash of every data packet that the senders of a job send, under a fixed seed.
fn data_digest(job: &dyn Job) -> String {
    let (seed, mut hasher) = (Seed::from_bytes(&[7; 32]), blake3::Hasher::new());
    let work = Work { threads: 2, progress: &Progress::default() };
    for index in 0..job.senders() {
        let sender = job.sender(index, fixed_input(job, index), work.progress).unwrap();
        let mut unsent = sender.bytes();
        let mut hash = |parts: &[&[u8]]| {
            unsent -= parts.concat().len() as u64;
            hasher.update(&Packet::Data(parts.concat()).bytes());
            Ok(())
        };
        let mut message = sender.start(&seed, work).unwrap();
        message.write(0..message.frames(), work, &mut hash).unwrap();
        assert_eq!(unsent, 0);
    }
    hasher.finalize().to_hex()[..32].into()
}

/// Senders derive their pads separately, so any change here would give wrong results between two
/// releases. It needs a new wire version.
#[test]
fn the_wire_format_is_that_of_version_1() {
    let mut lines = Vec::new();
    let hello = |name| Control::Hello {
        wire: super::packet::WIRE_VERSION,
        terms: load(name).unwrap().terms(),
    };
    let controls = ["product.toml", "dot.toml", "intersect.toml"].map(hello).into_iter().chain([
        Control::Ready { rows: 3, width: 16, columns: 1, records: 0 },
        Control::Start,
        Control::End { run: run_name(&Seed::from_bytes(&[7; 32])), side_bytes: 9 },
        Control::Done,
        Control::Abort { reason: "why".into() },
    ]);
    let others =
        [Packet::Ping, Packet::Seed(Seed::from_bytes(&[b's'; 32])), Packet::Data(b"data".into())];
    lines.extend(
        controls
            .map(Packet::Control)
            .chain(others)
            .map(|packet| packet.bytes().escape_ascii().to_string().replace("\\\"", "\"")),
    );
    for order in
        ["2", "5", "251", "65521", "2^31-1", "2^61-1", "2^127-1", "2^255-19", "9", "2^8", "2^64"]
    {
        for (name, senders) in [("product", 2), ("product", 5), ("dot", 2)] {
            let digest = data_digest(&*job(name, order, senders, &[]));
            lines.push(format!("{name} {order} {senders} {digest}"));
        }
    }
    for (name, job) in [
        ("compact", job("product", "251", 3, &[("scheme", "compact".into())])),
        ("decimals", job("dot", "", 2, &[("digits", 12u32.into()), ("decimals", 6u32.into())])),
        ("bits", job("dot", "", 2, &[("bits", true.into())])),
        ("items", job("intersect", "", 2, &[])),
        (
            "count",
            job("intersect", "", 2, &[("count", true.into()), ("pad_items", 10_000u32.into())]),
        ),
    ] {
        lines.push(format!("{name} {}", data_digest(&*job)));
    }
    let actual = lines.join("\n") + "\n";
    assert!(
        actual == std::fs::read_to_string(fixture("wire.txt")).unwrap(),
        "the wire format is now:\n{actual}"
    );
}

#[test]
fn frames_survive_any_split_of_the_stream() {
    let packets = [
        Packet::Ping,
        Packet::Data(vec![1; 100]),
        Packet::Control(Control::Start),
        Packet::Data(Vec::new()),
    ];
    let stream: Vec<u8> = packets.iter().flat_map(|packet| packet.bytes().to_vec()).collect();
    for piece in 1..stream.len() {
        let (mut splitter, mut read) = (Splitter::default(), Vec::new());
        stream.chunks(piece).for_each(|bytes| splitter.feed(bytes, &mut read).unwrap());
        assert!(read.iter().map(Packet::bytes).eq(packets.iter().map(Packet::bytes)));
    }
}

/// Alice, Bob and Charlie, for a product mod 5.
fn parties(timeout: f64) -> [LiveParty<'static>; 3] {
    deadline::start();
    let identities = [(); 3].map(|()| Identity::generate().unwrap());
    let listeners = [(); 3].map(|()| std::net::TcpListener::bind("127.0.0.1:0").unwrap());
    let addresses = listeners.map(|listener| listener.local_addr().unwrap().to_string());
    let names = ["alice", "bob", "charlie"];
    let member = |i: usize| Member {
        sealing_key: None,
        name: names[i].into(),
        address: Some(addresses[i].clone()),
        key: identities[i].public_key(),
    };
    let file =
        JobFile::new(job("product", "5", 2, &[]), None, (0..3).map(member).collect()).unwrap();
    let (file, identities) = Box::leak(Box::new((file, identities)));
    let meeting = Meeting { listen: None, timeout, tell: &|_| () };
    [0, 1, 2].map(|me| {
        let progress = Box::leak(Box::default());
        LiveParty { file, identity: &identities[me], me, meeting, threads: None, progress }
    })
}

#[test]
fn the_port_is_free_as_soon_as_a_party_has_left() {
    let [.., charlie] = parties(1.0);
    for _ in 0..20 {
        charlie.with_peers(|_| Ok(())).unwrap();
    }
    let waited = charlie.receive(SliceSink::new(&mut [0u8; 3]), |_, _| Ok(()));
    assert!(waited.unwrap_err().to_string().contains("did not come"));
    charlie.with_peers(|_| Ok(())).unwrap();
}

/// Runs a product of three rows in which Bob, once told to start, sends `bytes`. Returns Alice's and
/// Charlie's errors.
fn with_rogue_bob(bytes: &[u8]) -> [String; 2] {
    let [alice, bob, charlie] = parties(30.0);
    let rogue = |peers: &Peers| {
        connect::wait_for_all(peers, &|_| ())?;
        peers.send(2, Control::Ready { rows: 3, width: 0, columns: 0, records: 0 })?;
        peers.receive_control(2)?;
        peers.receive(0)?;
        let connection = peers.state().peers[2].connection.clone().unwrap();
        connection.send(&[bytes], 0, &|| false).unwrap();
        peers.receive(2).map(drop)
    };
    std::thread::scope(|scope| {
        scope.spawn(|| bob.with_peers(rogue));
        let alice = scope.spawn(|| {
            let input = Input::Numbers(Box::new(InMemory::new("", vec![1u8, 2, 3])));
            alice.send(|| alice.file.job().sender(0, input, alice.progress), || Ok(())).map(drop)
        });
        let charlie = charlie.receive(SliceSink::new(&mut [0u8; 3]), |_, _| Ok(()));
        [alice.join().unwrap(), charlie].map(|outcome| outcome.unwrap_err().to_string())
    })
}

#[test]
fn a_sender_that_breaks_the_format_is_named_to_everybody() {
    let data = |bytes: &[u8]| Packet::Data(bytes.into()).bytes().to_vec();
    let end =
        Packet::Control(Control::End { run: "another".into(), side_bytes: 0 }).bytes().to_vec();
    for (bytes, cause) in [
        ([data(&[0; 6]), end.clone()].concat(), "alice and bob used different seeds"),
        (data_header(u32::MAX as usize).to_vec(), "bob sent an oversized packet"),
        (vec![9, 0, 0, 0, 0], "bob sent a packet of unknown kind"),
        (
            data(&[0, 0, 0, 0, 0, 5]),
            "bob sent a block of the wrong length, or with a value out of range",
        ),
        (data(&[0; 5]), "bob sent a block of the wrong length"),
        ([data(&[0; 6]), data(&[0; 6])].concat(), "bob sent a message out of turn"),
        (end.clone(), "bob sent a message out of turn"),
    ] {
        for message in with_rogue_bob(&bytes) {
            assert!(message.contains(cause), "{message}");
        }
    }
}
