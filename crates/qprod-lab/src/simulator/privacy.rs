//! Correctness and privacy by enumeration: every input and every value of the randomness, through the
//! code that really runs. Each privacy check is also shown to fail on a broken scheme.

use super::{PauliSimulator, Settings, Transmitter};
use num_bigint::BigUint;
use qprod_base::Progress;
use qprod_base::parallel::lock;
use qprod_data::gather::{Gatherer, KeyList};
use qprod_data::numbers::{Column, InMemory};
use qprod_field::random::enumerate::distribution;
use qprod_field::random::{RandomStream, Randomness, Range, Seed, StreamId};
use qprod_field::testing::{all_lists, field, slow_add, slow_mul};
use qprod_field::{Block, Field};
use qprod_protocol::jobs;
use qprod_protocol::jobs::options::{Options, Venue};
use qprod_protocol::message::{Announcement, Inbox, Message, Receiver, Work};
use qprod_protocol::pairs::{Batch, Labels};
use qprod_protocol::paulis::schemes::{Article, Protocol, Scheme, Sent};
use qprod_protocol::paulis::steps::{ClassicalMessage, ClassicalReceiver, Extent, Plan, Reduction};
use qprod_protocol::randomness::{Purpose, RoundRandomness};
use qprod_protocol::result::{Answer, SliceSink};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

#[derive(Debug, PartialEq)]
enum Fault {
    Wrong,
    Leaks,
}

/// Charlie's result, and everything that he saw.
type Observation = (String, Vec<u8>);
type Run = fn(&Job, &[Vec<u8>], &dyn Randomness) -> Observation;

struct Job {
    plan: Arc<Plan>,
    senders: usize,
}

impl Job {
    fn new(name: &str, senders: usize, rows: u64, set: impl FnOnce(&mut Options<'_>)) -> Self {
        let mut options = Options::new(Venue::OneMachine);
        set(&mut options);
        let job = jobs::make(name, senders, options).unwrap();
        Self { plan: job.as_paulis().unwrap().plan(Extent::of_rows(rows)).unwrap().into(), senders }
    }

    fn field(&self) -> &Field {
        self.plan.embedding().field()
    }
}

fn products(order: u8, senders: usize, scheme: Scheme, rows: u64) -> Job {
    Job::new("product", senders, rows, |options| {
        options.set_field(Some(field(&order.to_string())));
        options.set("scheme", scheme.name()).unwrap();
    })
}

fn product(order: u8, senders: usize, scheme: Scheme) -> Job {
    products(order, senders, scheme, 1)
}

fn dot(order: u8, rows: u64) -> Job {
    Job::new("dot", 2, rows, |options| options.set_field(Some(field(&order.to_string()))))
}

fn dot_bits(rows: u64) -> Job {
    Job::new("dot", 2, rows, |options| options.set("bits", true).unwrap())
}

fn columns(inputs: &[Vec<u8>]) -> Vec<Box<dyn Column>> {
    inputs.iter().map(|values| Box::new(InMemory::new("", values.clone())) as _).collect()
}

fn shown(answer: Answer, products: &[u8]) -> String {
    match answer {
        Answer::Number(number) => number.to_string(),
        Answer::Count(count) => count.to_string(),
        _ => format!("{products:?}"),
    }
}

fn over_pairs(job: &Job, inputs: &[Vec<u8>], randomness: &dyn Randomness) -> Observation {
    let (settings, seed, progress) =
        (&Settings::default(), &Seed::from_bytes(&[0; 32]), &Progress::default());
    let transmitter = Transmitter { settings, seed, viewing: true, progress };
    let work = Work { threads: 1, progress };
    let simulator = PauliSimulator { plan: &job.plan, transmitter, randomness, runs: 1, work };
    let (mut products, mut view) = (vec![0u8; inputs[0].len()], Vec::new());
    let mut viewer = |text: &[u8]| {
        view.extend_from_slice(text);
        Ok(())
    };
    let outcome =
        simulator.run(columns(inputs), &mut SliceSink::new(&mut products), Some(&mut viewer));
    (shown(outcome.unwrap().answer, &products), view)
}

/// The bytes that one sender puts on the network in each step.
fn messages(job: &Job, sender: usize, values: &[u8], randomness: &dyn Randomness) -> Vec<Vec<u8>> {
    let (column, progress) = (Box::new(InMemory::new("", values.to_vec())), &Progress::default());
    let mut message =
        ClassicalMessage::new(job.plan.clone(), sender, column, randomness, progress).unwrap();
    let mut frames = Vec::new();
    let mut keep = |parts: &[&[u8]]| {
        frames.push(parts.concat());
        Ok(())
    };
    message.write(0..message.frames(), Work { threads: 1, progress }, &mut keep).unwrap();
    frames
}

struct Queued(Mutex<Vec<Vec<Vec<u8>>>>);

impl Inbox for Queued {
    fn next(&self, sender: usize) -> qprod_base::Result<Vec<u8>> {
        Ok(lock(&self.0)[sender].remove(0))
    }
}

fn over_pads(job: &Job, inputs: &[Vec<u8>], randomness: &dyn Randomness) -> Observation {
    let sent: Vec<_> =
        inputs.iter().enumerate().map(|(i, values)| messages(job, i, values, randomness)).collect();
    let view = sent.concat().concat();
    let announced =
        vec![Announcement { sender: String::new(), shape: Default::default() }; job.senders];
    let receiver = Box::new(ClassicalReceiver { plan: job.plan.clone(), announced });
    assert_eq!(receiver.bytes(), view.len() as u64);
    let mut products = vec![0u8; inputs[0].len()];
    let work = Work { threads: 1, progress: &Progress::default() };
    let outcome = receiver.receive(&Queued(sent.into()), &mut SliceSink::new(&mut products), work);
    (shown(outcome.unwrap().answer, &products), view)
}

fn expected(job: &Job, inputs: &[Vec<u8>]) -> String {
    let field = job.field();
    let row = |row: usize| {
        inputs.iter().fold(1u8.into(), |p, values| slow_mul(field, &p, &values[row].into()))
    };
    let products = (0..inputs[0].len()).map(row);
    match job.plan.reduction() {
        Reduction::Products => format!("{:?}", products.collect::<Vec<BigUint>>()),
        Reduction::Count => products.sum::<BigUint>().to_string(),
        _ => products.fold(BigUint::ZERO, |sum, term| slow_add(field, &sum, &term)).to_string(),
    }
}

/// Checks that each result is right and each view's distribution depends on the result alone.
/// Draws for the `frozen` purpose are replaced by constants, to break the scheme.
fn examine(job: &Job, run: Run, frozen: Option<Purpose>) -> Result<(), Fault> {
    let (order, rows) = (job.field().order_within(255).unwrap() as u8, job.plan.rows() as usize);
    let mut views = BTreeMap::new();
    for values in all_lists(order, rows * job.senders) {
        let inputs: Vec<_> = values.chunks(rows).map(<[u8]>::to_vec).collect();
        let seen = distribution(|randomness| run(job, &inputs, &Frozen(randomness, frozen)));
        let result = expected(job, &inputs);
        if seen.keys().any(|(shown, _)| *shown != result) {
            return Err(Fault::Wrong);
        }
        if *views.entry(result).or_insert_with(|| seen.clone()) != seen {
            return Err(Fault::Leaks);
        }
    }
    Ok(())
}

struct Frozen<'a>(&'a dyn Randomness, Option<Purpose>);
struct Constant;

impl Randomness for Frozen<'_> {
    fn stream(&self, name: StreamId) -> Box<dyn RandomStream + '_> {
        if Some(name.purpose) == self.1.map(|purpose| purpose as u32) {
            Box::new(Constant)
        } else {
            self.0.stream(name)
        }
    }
}

impl RandomStream for Constant {
    fn draw(&mut self, range: &Range, len: usize) -> Block {
        Block::filled(range.width(), len, &(*range.members().start()).into())
    }

    fn index(&mut self, _: u64) -> u64 {
        0
    }
}

#[test]
fn the_articles_product_is_right_and_private_for_every_prime_up_to_13() {
    for p in [2, 3, 5, 7, 11, 13] {
        assert_eq!(examine(&product(p, 2, Scheme::Paper), over_pairs, None), Ok(()), "p = {p}");
    }
}

#[test]
fn the_articles_product_is_right_and_private_in_extension_fields() {
    for q in [4, 8, 9, 16] {
        assert_eq!(examine(&product(q, 2, Scheme::Paper), over_pairs, None), Ok(()), "q = {q}");
    }
}

#[test]
fn each_input_meets_as_many_encodings_as_the_family_has() {
    for (q, size) in [(2, 3), (3, 20), (4, 42), (5, 72), (7, 156)] {
        let job = product(q, 2, Scheme::Paper);
        let seen = distribution(|randomness| over_pairs(&job, &[vec![0], vec![0]], randomness));
        assert_eq!(seen.values().sum::<u64>(), size);
    }
}

/// Table 3 as printed: in the transposed row, Bob's x lacks its minus sign.
struct AsPrinted(Field);

impl Protocol for AsPrinted {
    fn layout(&self, rows: usize) -> Vec<Batch<'_>> {
        vec![Batch {
            group: self.0.group(),
            holders: qprod_protocol::pairs::Holders::Shared(0, 1),
            len: rows,
            folded: false,
        }]
    }

    fn send(&self, sender: usize, values: &Block, random: RoundRandomness<'_>) -> Sent {
        let mut sent = Article(self.0.clone()).send(sender, values, random);
        let drawn = qprod_protocol::paulis::schemes::Encodings::draw(
            &self.0,
            &mut *random.stream(Purpose::Encoding, 0),
            1,
        );
        if sender == 1 && drawn.transposed.word(0) == 1 {
            sent.paulis[0].x = sent.paulis[0].x.take().map(|x| self.0.group().neg(x));
        }
        sent
    }

    fn receive(&self, rows: usize, labels: &[Labels]) -> Block {
        Article(self.0.clone()).receive(rows, labels)
    }
}

#[test]
fn table_3_as_printed_gives_wrong_products() {
    for (p, wrong_cases) in [(2, 0), (3, 40), (5, 576)] {
        let field = field(&p.to_string());
        let plan =
            Plan::new(field.clone().into(), Box::new(AsPrinted(field)), Reduction::Products, 1);
        let job = Job { plan: plan.into(), senders: 2 };
        assert_eq!(
            examine(&job, over_pairs, None),
            if p == 2 { Ok(()) } else { Err(Fault::Wrong) }
        );
        let wrong = all_lists(p, 2).into_iter().map(|values| {
            let inputs = [vec![values[0]], vec![values[1]]];
            let is_wrong = |randomness: &dyn Randomness| {
                over_pairs(&job, &inputs, randomness).0 != expected(&job, &inputs)
            };
            distribution(is_wrong).get(&true).copied().unwrap_or(0)
        });
        assert_eq!(wrong.sum::<u64>(), wrong_cases);
    }
}

#[test]
fn dot_products_are_right_and_private() {
    for job in [dot(2, 3), dot(3, 2), dot(4, 2), dot(5, 1), dot_bits(2), dot_bits(3)] {
        assert_eq!(examine(&job, over_pairs, None), Ok(()));
    }
}

#[test]
fn products_of_three_to_five_senders_are_right_and_private() {
    for (q, senders) in [(2, 3), (3, 3), (4, 3), (2, 4), (3, 4), (2, 5)] {
        assert_eq!(
            examine(&product(q, senders, Scheme::Paper), over_pairs, None),
            Ok(()),
            "{q}, {senders}"
        );
    }
}

#[test]
fn the_compact_scheme_is_right_and_private() {
    for (q, senders) in
        [(2, 2), (3, 2), (4, 2), (5, 2), (7, 2), (8, 2), (9, 2), (3, 3), (4, 3), (3, 4)]
    {
        assert_eq!(
            examine(&product(q, senders, Scheme::Compact), over_pairs, None),
            Ok(()),
            "{q}, {senders}"
        );
    }
}

#[test]
fn two_rows_that_share_a_pair_stay_private() {
    for (senders, scheme, order) in [(2, Scheme::Compact, 3), (3, Scheme::Paper, 2)] {
        let job = products(order, senders, scheme, 2);
        assert_eq!(examine(&job, over_pairs, None), Ok(()));
    }
}

/// The size of three sets' intersection over a universe of two items. Its inputs are columns of
/// membership bits.
fn three_way_count() -> Job {
    Job::new("intersect", 3, 2, |options| {
        options.set("count", true).unwrap();
        options.set_universe(|rules| {
            let gatherer = Gatherer::for_universe(rules, Default::default());
            gatherer.gather(&mut KeyList::new("", &["a", "b"]))?.into_universe("")
        });
    })
}

#[test]
fn a_count_of_three_sets_shows_no_partial_intersection() {
    assert_eq!(examine(&three_way_count(), over_pairs, None), Ok(()));
}

#[test]
fn classical_messages_together_depend_only_on_the_result() {
    let products =
        [(2, 2), (3, 2), (4, 2), (5, 2), (2, 3)].map(|(q, n)| product(q, n, Scheme::Paper));
    for job in products.into_iter().chain([
        product(4, 2, Scheme::Compact),
        dot(2, 2),
        dot(3, 2),
        dot_bits(2),
    ]) {
        assert_eq!(examine(&job, over_pads, None), Ok(()));
    }
}

#[test]
fn one_padded_message_alone_is_uniform() {
    let is_uniform = |job: &Job, frozen, outcomes: usize| {
        let order = job.field().order_within(255).unwrap() as u8;
        all_lists(order, job.plan.rows() as usize).iter().all(|values| {
            (0..2).all(|sender| {
                let seen = distribution(|randomness| {
                    messages(job, sender, values, &Frozen(randomness, frozen))
                });
                seen.len() == outcomes && seen.values().min() == seen.values().max()
            })
        })
    };
    let paper = |q| product(q, 2, Scheme::Paper);
    for (job, outcomes) in
        [(paper(2), 4), (paper(4), 16), (paper(5), 25), (dot(3, 2), 81), (dot_bits(2), 16)]
    {
        assert!(is_uniform(&job, None, outcomes));
        assert!(!is_uniform(&job, Some(Purpose::Pad), outcomes));
    }
}

#[test]
fn every_kind_of_randomness_is_needed() {
    let cases: [(Job, Run, Purpose); 13] = [
        (product(2, 2, Scheme::Paper), over_pairs, Purpose::Encoding),
        (product(5, 2, Scheme::Paper), over_pairs, Purpose::Encoding),
        (product(4, 2, Scheme::Paper), over_pairs, Purpose::Encoding),
        (dot(3, 2), over_pairs, Purpose::DotMask),
        (dot_bits(2), over_pairs, Purpose::Shuffle),
        (three_way_count(), over_pairs, Purpose::Shuffle),
        (product(2, 3, Scheme::Paper), over_pairs, Purpose::ZeroFlag),
        (product(2, 4, Scheme::Paper), over_pairs, Purpose::FlagShare),
        (product(3, 3, Scheme::Paper), over_pairs, Purpose::UnitMask),
        (product(3, 3, Scheme::Paper), over_pairs, Purpose::StandIn),
        (product(5, 2, Scheme::Compact), over_pairs, Purpose::StandIn),
        (product(3, 3, Scheme::Compact), over_pairs, Purpose::LogarithmShare),
        (product(3, 2, Scheme::Paper), over_pads, Purpose::Pad),
    ];
    for (job, run, purpose) in cases {
        assert_eq!(examine(&job, run, Some(purpose)), Err(Fault::Leaks), "{purpose:?}");
    }
}

/// The enumeration takes the seeded stream's draws to be uniform and independent. This checks that
/// on long blocks, where rejected draws are patched in.
#[test]
fn seeded_labels_are_uniform_among_those_with_the_product() {
    const ROWS: usize = 300_000;
    for (q, a, b) in
        [(2u8, 0, 0), (2, 1, 0), (3, 0, 2), (5, 0, 0), (5, 2, 4), (251, 7, 0), (251, 3, 9)]
    {
        let job = products(q, 2, Scheme::Paper, ROWS as u64);
        let inputs = [vec![a; ROWS], vec![b; ROWS]];
        let (_, view) = over_pairs(&job, &inputs, &Seed::from_bytes(&[q; 32]));
        let mut counts = BTreeMap::<_, f64>::new();
        str::from_utf8(&view)
            .unwrap()
            .lines()
            .for_each(|label| *counts.entry(label).or_default() += 1.0);
        let labels = if a * b == 0 { 2 * usize::from(q) - 1 } else { usize::from(q) - 1 };
        let mean = (ROWS / labels) as f64;
        assert_eq!(counts.len(), labels);
        assert!(counts.values().all(|count| (count - mean).abs() < 5.0 * mean.sqrt()), "q = {q}");
    }
}

#[test]
fn the_shuffle_crosses_blocks() {
    let job = dot_bits(400_000);
    let ones: Vec<u8> = (0..400_000).map(|row| u8::from(row < 40_000)).collect();
    let (count, view) = over_pairs(&job, &[ones.clone(), ones], &Seed::from_bytes(&[1; 32]));
    assert_eq!((count.as_str(), job.plan.blocks() > 1), ("40000", true));
    for quarter in view.chunks(view.len() / 4) {
        let ones = quarter.chunks(4).filter(|line| line == b"1 1\n").count();
        assert!(ones.abs_diff(10_000) < 500, "{ones}");
    }
}
