//! A job that no crate knows of runs on every carrier: the sum of two columns' totals, mod 2^64.

#[path = "support/deadline.rs"]
mod deadline;

#[path = "support/memory.rs"]
mod memory;

use memory::{Memory, NAMES, members};
use qprod_base::Notes;
use qprod_base::{Progress, Result, invalid};
use qprod_data::input::{Input, Needs};
use qprod_data::numbers::{Arithmetic, InMemory};
use qprod_field::random::Seed;
use qprod_io::{InputFacts, Inspection};
use qprod_lab::simulator::{Settings, simulate};
use qprod_party::live::Meeting;
use qprod_party::{Identity, JobFile, Party, Readable};
use qprod_protocol::Job;
use qprod_protocol::jobs::options::Setting;
use qprod_protocol::message::{
    Announcement, Inbox, Message, Outbox, Receiver, Sender, Shape, Work,
};
use qprod_protocol::randomness::Purpose;
use qprod_protocol::result::{Answer, Disclosure, Outcome, Report, Sink, SliceSink};
use std::net::TcpListener;
use std::ops::Range;
use std::sync::Arc;

const MOST_ROWS: usize = 100;

/// Its one option is a public factor.
struct GrandTotal {
    factor: u64,
}

impl Job for GrandTotal {
    fn name(&self) -> &'static str {
        "grand total"
    }

    fn senders(&self) -> usize {
        2
    }

    fn settings(&self) -> Vec<Setting> {
        vec![Setting::new("factor", Some(self.factor), "What the total is multiplied by.")]
    }

    fn needs(&self, _: usize) -> Needs {
        Needs::Numbers(Arithmetic::Decimals(Default::default()))
    }

    fn sender<'a>(
        &self,
        index: usize,
        input: Input<'a>,
        _: &Progress,
    ) -> Result<Box<dyn Sender + 'a>> {
        let numbers = input.into_column()?.read(MOST_ROWS)?.to_strings();
        let total: u64 = numbers.iter().map(|number| number.parse::<u64>().unwrap()).sum();
        Ok(Box::new(Term { index, value: total * self.factor }))
    }

    fn receiver(&self, _: &[Announcement]) -> Result<Box<dyn Receiver>> {
        Ok(Box::new(Adder))
    }

    fn disclosure(&self, _: Option<&[Shape]>) -> Disclosure {
        Disclosure::result_alone("the grand total")
    }
}

struct Term {
    index: usize,
    value: u64,
}

impl Sender for Term {
    fn shape(&self) -> Shape {
        Shape::default()
    }

    fn bytes(&self) -> u64 {
        8
    }

    fn start<'a>(self: Box<Self>, seed: &'a Seed, _: Work<'_>) -> Result<Box<dyn Message + 'a>>
    where
        Self: 'a,
    {
        let pad = u64::from_le_bytes(*seed.key(Purpose::Pad.once(0)).first_chunk().unwrap());
        let share = if self.index == 0 { pad } else { pad.wrapping_neg() };
        Ok(Box::new(PaddedTerm(self.value.wrapping_add(share))))
    }
}

struct PaddedTerm(u64);

impl Message for PaddedTerm {
    fn frames(&self) -> u64 {
        1
    }

    fn write(&mut self, _: Range<u64>, _: Work<'_>, out: &mut Outbox<'_>) -> Result<()> {
        out(&[&self.0.to_le_bytes()])
    }
}

struct Adder;

impl Receiver for Adder {
    fn bytes(&self) -> u64 {
        16
    }

    fn receive(
        self: Box<Self>,
        inbox: &dyn Inbox,
        _: &mut dyn Sink,
        _: Work<'_>,
    ) -> Result<Outcome> {
        let mut total = 0u64;
        for sender in 0..2 {
            let bytes = inbox.next(sender)?.try_into().map_err(|_| invalid!("not a word"))?;
            total = total.wrapping_add(u64::from_le_bytes(bytes));
        }
        Ok(Answer::Count(total).into())
    }
}

/// The input of the sender with this number.
struct Numbers(usize);

impl Readable for Numbers {
    fn read(
        &self,
        _: &Needs,
        _: Inspection,
        _: &Notes,
        _: &Progress,
    ) -> Result<(Input<'_>, InputFacts)> {
        Ok((input(self.0), InputFacts::default()))
    }
}

fn input(sender: usize) -> Input<'static> {
    Input::Numbers(Box::new(InMemory::new("", [vec![1u8, 2, 3], vec![40]][sender].clone())))
}

fn no_products() -> SliceSink<'static, u8> {
    SliceSink::new(&mut [])
}

#[track_caller]
fn check(report: &Report) {
    assert!(matches!(report.outcome.answer, Answer::Count(460)));
    assert_eq!(report.disclosure, Disclosure::result_alone("the grand total"));
}

/// Runs Alice, Bob and Charlie on loopback, each with its own idea of the factor.
fn over_tls(factors: [u64; 3]) -> Result<Report> {
    let identities = NAMES.map(|_| Identity::generate().unwrap());
    let mut members = members(&identities);
    let listeners = NAMES.map(|_| TcpListener::bind("127.0.0.1:0").unwrap());
    for (member, listener) in members.iter_mut().zip(listeners) {
        member.address = Some(listener.local_addr().unwrap().to_string());
    }
    let files = factors.map(|factor| {
        JobFile::new(Arc::new(GrandTotal { factor }), None, members.clone()).unwrap()
    });

    let (memory, meeting) =
        (Memory::default(), Meeting { listen: None, timeout: 30.0, tell: &|_| () });
    let party = |me: usize| Party::new(&files[me], NAMES[me], &identities[me], memory.front());
    deadline::start();
    std::thread::scope(|scope| {
        for sender in 0..2 {
            scope.spawn(move || party(sender)?.send_live(meeting, &Numbers(sender)));
        }
        Ok(party(2)?.receive_live(meeting, no_products(), |_, _| Ok(()))?.1.report)
    })
}

#[test]
fn it_runs_in_one_process() {
    let (job, inputs) = (GrandTotal { factor: 10 }, vec![input(0), input(1)]);
    let (settings, progress) = (Settings::default(), Progress::default());
    let report = simulate(&job, &settings, inputs, &mut no_products(), None, &progress).unwrap();
    check(&report);
    assert_eq!(report.outcome.cost.pairs(), 64);
}

#[test]
fn it_runs_between_three_parties_over_tls() {
    check(&over_tls([10; 3]).unwrap());
}

#[test]
fn the_parties_compare_its_options() {
    let refusal = over_tls([10, 10, 11]).err().unwrap().to_string();
    assert!(refusal.contains("factor is 11 for charlie"), "{refusal}");
}

#[test]
fn it_runs_by_sealed_files() {
    let (identities, memory) = (NAMES.map(|_| Identity::generate().unwrap()), Memory::default());
    let file =
        JobFile::new(Arc::new(GrandTotal { factor: 10 }), None, members(&identities)).unwrap();
    let party = |me: usize| Party::new(&file, NAMES[me], &identities[me], memory.front()).unwrap();
    for sender in 0..2 {
        let mail = (sender > 0).then(|| memory.mail());
        party(sender)
            .send_sealed(mail.as_ref(), &Numbers(sender), (&memory, &memory), |_| ())
            .unwrap();
    }
    let received = party(2).receive_sealed(&memory.mail(), no_products(), |_, _| Ok(()));
    check(&received.unwrap().1.report);
}
