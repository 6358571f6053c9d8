//! Privacy by enumeration: on tiny fields, Charlie's view is counted over every value of the
//! randomness, through the code that runs. Each check is also shown a broken scheme.

mod closing;
mod strata;

use super::addends::Addends;
use super::locked::Lock;
use super::locked::masks::{Keys, Masking};
use super::plan::{Primes, Sizing, SumPlan, Sums};
use super::question::{Grid, Panel, Question, Released, Term};
use super::universe::UniversePlan;
use crate::jobs::options::Setting;
use crate::pairs::one_time_pad;
use crate::randomness::{Purpose, RoundRandomness};
use crate::release::Protections;
use crate::result::Answer;
use crate::result::statistics::Counted;
use qprod_data::input::{Totals, ValueNeeds};
use qprod_data::numbers::Arithmetic;
use qprod_field::random::enumerate::distribution;
use qprod_field::random::{Expansion, RandomStream, Randomness, Range, StreamId, Wanted};
use qprod_field::testing::field;
use qprod_field::{Block, Field};
use std::collections::BTreeMap;
use std::sync::Arc;

type View = Vec<u128>;

/// Each of Alice's columns times each of Bob's.
pub struct Dots(pub Field, pub [usize; 2]);

impl Question for Dots {
    fn name(&self) -> &'static str {
        "dots"
    }

    fn settings(&self) -> Vec<Setting> {
        Vec::new()
    }

    fn columns(&self, _: usize) -> ValueNeeds {
        ValueNeeds::default()
    }

    fn arithmetic(&self) -> Arithmetic {
        Arithmetic::Field(self.0.clone())
    }

    fn grid(&self) -> Grid {
        let [alice, bob] = self.1;
        let pairs = (0..alice * bob).map(|pair| [pair / bob, pair % bob].map(Term::Total));
        Grid::of_row(Panel::of_common_keys(pairs))
    }

    fn answer(&self, mut released: Released<'_>) -> Answer {
        Answer::Number(released.rows.remove(0).unwrap().remove(0))
    }

    fn reveals(&self) -> &'static str {
        "the dot products"
    }
}

pub fn plan_of(question: impl Question + 'static, protections: Protections) -> Arc<SumPlan> {
    laid_out(question, protections, false)
}

fn laid_out(
    question: impl Question + 'static,
    protections: Protections,
    is_lean: bool,
) -> Arc<SumPlan> {
    let sizing = Sizing {
        inferred: Default::default(),
        keys: 1,
        primes: Primes::One,
        has_cover: false,
        counted: Counted::Keys,
        is_lean,
    };
    Arc::new(SumPlan::new(Arc::new(question), protections, sizing).unwrap())
}

/// Every list of `len` values below `order`.
fn tuples(order: u128, len: usize) -> impl Iterator<Item = Vec<u128>> {
    let digits = move |number: u128| {
        (0..len as u32).map(|place| number / order.pow(place) % order).collect()
    };
    (0..order.pow(len as u32)).map(digits)
}

/// Whether all inputs of one class give the same distribution of views.
pub fn hides<K: Ord>(cases: impl Iterator<Item = (K, BTreeMap<View, u64>)>) -> bool {
    let mut classes = BTreeMap::new();
    let mut alike =
        cases.map(|(class, views)| *classes.entry(class).or_insert_with(|| views.clone()) == views);
    alike.all(|is_alike| is_alike)
}

fn totalled(plan: &SumPlan, addends: Addends) -> Sums {
    let mut sums = plan.zeros();
    plan.accumulate(&mut sums, addends);
    sums
}

fn words<'a>(blocks: impl IntoIterator<Item = &'a Block>) -> View {
    blocks.into_iter().flat_map(Block::words).collect()
}

/// The sizes of one tiny job. The common keys come first on both sides, and each side may then have
/// one of its own.
#[derive(Clone, Copy)]
struct Scene {
    order: u128,
    columns: [usize; 2],
    common: usize,
    own: usize,
}

const SCENES: [Scene; 4] = [
    Scene { order: 2, columns: [1, 1], common: 1, own: 1 },
    Scene { order: 2, columns: [2, 1], common: 2, own: 0 },
    Scene { order: 2, columns: [1, 2], common: 2, own: 0 },
    Scene { order: 3, columns: [1, 1], common: 2, own: 0 },
];

impl Scene {
    fn sum_plan(self) -> Arc<SumPlan> {
        let question = Dots(field(&self.order.to_string()), self.columns);
        plan_of(question, Protections::default())
    }

    /// Every two inputs, with their sums computed in the clear.
    fn inputs(self) -> impl Iterator<Item = ([Totals; 2], View)> {
        let Self { order, columns: [hers, his], common, own } = self;
        tuples(order, (common + own) * (hers + his)).map(move |values| {
            let (a, b) = values.split_at((common + own) * hers);
            let table = |values: &[u128], width| {
                let row = |row: &[u128]| ("", row.iter().map(|&value| value.into()).collect());
                Totals::of_rows(&values.chunks(width).map(row).collect::<Vec<_>>())
            };
            let term = |key, pair| a[key * hers + pair / his] * b[key * his + pair % his];
            let sum = |pair| (0..common).map(|key| term(key, pair)).sum::<u128>() % order;
            ([table(a, hers), table(b, his)], (0..hers * his).map(sum).collect())
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    None,
    NoC,
    NoS,
    RFollowsFromSigma,
}

/// An ideal expansion: every secret has its own independent streams.
struct Ideal<'a>(&'a dyn Randomness, Flaw);

const TO_SIGMA: u128 = 100;

impl Ideal<'_> {
    /// A secret has one stream for r, and another for s and c.
    fn stream(&self, secret: u128, is_for_r: bool) -> Box<dyn RandomStream + '_> {
        RoundRandomness::for_step(self.0, secret as u64).stream(Purpose::DotMask, is_for_r.into())
    }
}

impl Expansion for Ideal<'_> {
    fn expand(&self, secrets: &Block, _: &Block, wanted: &Wanted<'_>) -> Vec<Vec<Block>> {
        let is_for_r = wanted[0].0.width() == 128;
        let shift = if is_for_r && self.1 == Flaw::RFollowsFromSigma { TO_SIGMA } else { 0 };
        let mut streams: Vec<_> =
            secrets.words().map(|secret| self.stream(secret + shift, is_for_r)).collect();
        let mut column = |kind: usize, range: &Range| match (is_for_r, kind) {
            (true, 0) => Block::from_words(128, secrets.words().map(|secret| secret + TO_SIGMA)),
            (false, 0) if self.1 == Flaw::NoS => Block::zeros(range.width(), secrets.len()),
            (false, 1) if self.1 == Flaw::NoC => Block::zeros(range.width(), secrets.len()),
            _ => Block::from_words(
                range.width(),
                streams.iter_mut().map(|stream| stream.draw(range, 1).word(0)),
            ),
        };
        let kinds = wanted.iter().enumerate();
        kinds
            .map(|(kind, &(range, count))| (0..count).map(|_| column(kind, range)).collect())
            .collect()
    }
}

fn locked_sums_are_private(scene: Scene, flaw: Flaw) -> bool {
    let (Scene { common, own, .. }, sum_plan, lock_field) =
        (scene, &scene.sum_plan(), Field::binary_128());
    let keys = [0, 1].map(|sender| {
        let secret = |key| (if key < common { key } else { key + sender * own }) as u128;
        let secrets = Block::from_words(128, (0..common + own).map(secret));
        Keys { tags: secrets.clone(), secrets }
    });
    hides(scene.inputs().map(|(tables, result)| {
        let rows = tables.map(|table| table.select(0..common + own));
        let views = distribution(|randomness| {
            let ideal = &Ideal(randomness, flaw);
            let masking =
                Masking { sum_plan, sigmas: lock_field.group().elements(), expansion: ideal };
            let (sigma, x, excess) = masking.records(&keys[0], &rows[0], &[]).unwrap();
            let excess = totalled(sum_plan, excess);
            let reply = masking.reply(&keys[1], &rows[1]).unwrap();

            let opened = sigma.slice(common, own);
            let zero = masking.zero_reply(&opened, &opened);
            let both = Block::from_words(1, (0..common + own).map(|key| (key < common).into()));
            let mut merged = masking.zero_reply(&sigma, &sigma);
            merged.take_lanes(&both, &reply, &both);
            let mut sums = totalled(sum_plan, masking.add_up(&x, &merged, &[]));
            sum_plan.add(&mut sums, sum_plan.negated(excess.clone()));
            assert_eq!(words(&sums), result);

            // Charlie may expand an opened sigma in any way that he likes.
            let range = sum_plan.sections[0].group().elements();
            let tried: Vec<_> =
                opened.words().map(|sigma| ideal.stream(sigma, true).draw(range, 1)).collect();
            words(
                [x, reply.z, reply.w, zero.z, zero.w, vec![excess, tried]]
                    .iter()
                    .flatten()
                    .flatten(),
            )
        });
        (result, views)
    }))
}

#[test]
fn records_and_replies_show_only_the_sums() {
    assert!(SCENES.into_iter().all(|scene| locked_sums_are_private(scene, Flaw::None)));
}

#[test]
fn they_show_more_without_c_or_if_r_follows_from_sigma() {
    assert!(SCENES.into_iter().all(|scene| !locked_sums_are_private(scene, Flaw::NoC)));
    assert!(!locked_sums_are_private(SCENES[0], Flaw::RFollowsFromSigma));
}

/// Whether the secrets under the tags that Bob has too stay hidden, while the others open.
fn lock_holds(lock: &Lock, alice: [u128; 2], bob: &[u128]) -> bool {
    let block = |values: &[u128]| Block::from_words(lock.field.width(), values.iter().copied());
    let (tags, bobs_tags) = (block(&alice), block(bob));
    let alone = Block::from_words(1, alice.iter().map(|tag| (!bob.contains(tag)).into()));
    hides(tuples(lock.field.largest_word().unwrap() + 1, 2).map(|secrets| {
        let secrets = block(&secrets);
        let open = words([&secrets.gather(&alone)]);
        let views = distribution(|randomness| {
            let (locked, hint) =
                (lock.close(randomness, 0, &tags, &secrets), lock.hint(randomness, 0, &bobs_tags));
            let opened = lock.open(&locked, lock.probe(&hint, &bobs_tags, &tags));
            assert_eq!(words([&opened.gather(&alone)]), open);
            words([&locked.f, &locked.secrets, &hint])
        });
        (open, views)
    }))
}

#[test]
fn the_lock_opens_only_where_bob_lacks_the_tag() {
    let lock = Lock::new(field("3"), 2);
    for bob in [&[][..], &[0], &[1], &[2], &[0, 1], &[0, 2], &[1, 2]] {
        assert!(lock_holds(&lock, [0, 1], bob) && lock_holds(&lock, [1, 2], bob), "{bob:?}");
    }
    let binary = Lock::new(field("4"), 2);
    assert!(lock_holds(&binary, [2, 3], &[2, 3]) && lock_holds(&binary, [2, 3], &[0, 3]));
}

#[test]
fn a_lock_with_a_shorter_f_or_g_leaks() {
    let sound = || Lock::new(field("3"), 2);
    for short in
        [Lock { f_len: sound().f_len - 1, ..sound() }, Lock { g_len: sound().g_len - 1, ..sound() }]
    {
        assert!(!lock_holds(&short, [0, 1], &[0, 1]) && !lock_holds(&short, [0, 1], &[1, 2]));
    }
}

/// Randomness that gives only zeros for one purpose, to show that the check notices the loss.
struct Without<'a>(&'a dyn Randomness, Option<Purpose>);

struct Zeros;

impl RandomStream for Zeros {
    fn draw(&mut self, range: &Range, len: usize) -> Block {
        Block::zeros(range.width(), len)
    }

    fn index(&mut self, _: u64) -> u64 {
        0
    }
}

impl Randomness for Without<'_> {
    fn stream(&self, id: StreamId) -> Box<dyn RandomStream + '_> {
        match self.1.is_some_and(|purpose| purpose as u32 == id.purpose) {
            true => Box::new(Zeros),
            false => self.0.stream(id),
        }
    }
}

fn universe_is_private(scene: Scene, dropped: Option<Purpose>) -> bool {
    let plan = UniversePlan::new(scene.sum_plan(), scene.common);
    hides(scene.inputs().map(|(tables, result)| {
        let views = distribution(|randomness| {
            let randomness = &Without(randomness, dropped);
            let random = |step| RoundRandomness::for_step(randomness, step);
            let sent = [0, 1].map(|sender| plan.send(sender, &tables[sender], random(0)).unwrap());
            let closing = [0, 1].map(|sender| plan.close(sender, &sent[sender].1, random(1)));

            let (mut view, mut sums) = (Vec::new(), plan.sum_plan.zeros());
            for (step, paulis) in (0..).zip([sent.map(|(paulis, _)| paulis), closing]) {
                let (layout, mut parsed) = (plan.layout(step), Vec::new());
                for (sender, paulis) in paulis.into_iter().enumerate() {
                    let message = one_time_pad::message(&layout, sender, paulis, random(step));
                    let bytes: Vec<u8> = message.iter().flat_map(Block::bytes).copied().collect();
                    parsed.push(one_time_pad::parse(&layout, sender, &bytes).unwrap());
                    view.extend(words(&message));
                }
                plan.sum_plan
                    .add(&mut sums, plan.receive(step, &one_time_pad::labels(&layout, parsed)));
            }
            assert_eq!(words(&sums), result);
            view
        });
        (result, views)
    }))
}

#[test]
fn over_a_universe_the_messages_show_only_the_sums() {
    assert!(SCENES[1..].iter().all(|&scene| universe_is_private(scene, None)));
    assert!(!universe_is_private(SCENES[1], Some(Purpose::DotMask)));
    assert!(!universe_is_private(SCENES[1], Some(Purpose::Pad)));
}
