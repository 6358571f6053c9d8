//! Charlie's view where the closing sums carry masks, or a sender's own totals.

use super::{Dots, Flaw, Ideal, Scene, View, Without, hides, plan_of, words};
use crate::jobs::options::Setting;
use crate::pairs::one_time_pad;
use crate::randomness::{Purpose, RoundRandomness};
use crate::release::Protections;
use crate::result::Answer;
use crate::sums::locked::LockPlan;
use crate::sums::locked::masks::{Keys, Masking};
use crate::sums::{Grid, Pair, Panel, Question, Released, SumPlan, Sums, Term, UniversePlan};
use qprod_data::input::{Totals, ValueNeeds};
use qprod_data::numbers::Arithmetic;
use qprod_field::random::Randomness;
use qprod_field::random::enumerate::distribution;
use qprod_field::testing::field;
use qprod_field::{Block, Field};
use std::sync::Arc;

const SCENE: Scene = Scene { order: 3, columns: [1, 1], common: 1, own: 0 };

/// The dot product, plus the total of Bob's own column.
struct WithBobsTotal(Dots);

impl Question for WithBobsTotal {
    fn name(&self) -> &'static str {
        self.0.name()
    }

    fn settings(&self) -> Vec<Setting> {
        Vec::new()
    }

    fn columns(&self, sender: usize) -> ValueNeeds {
        self.0.columns(sender)
    }

    fn arithmetic(&self) -> Arithmetic {
        self.0.arithmetic()
    }

    fn grid(&self) -> Grid {
        Grid::of_row(Panel::of_common_keys([Pair::of_kept(1, Term::Total(0), Term::Total(0))]))
    }

    fn answer(&self, released: Released<'_>) -> Answer {
        self.0.answer(released)
    }

    fn reveals(&self) -> &'static str {
        self.0.reveals()
    }
}

fn dots() -> Dots {
    Dots(field("3"), SCENE.columns)
}

/// Everything that Charlie gets in one run.
type Run = fn(&Arc<SumPlan>, &[Totals; 2], &dyn Randomness) -> View;

fn start(plan: &SumPlan, sender: usize, totals: &[Totals; 2], randomness: &dyn Randomness) -> Sums {
    plan.negated(plan.offset(sender, &totals[sender], [randomness; 2]).unwrap())
}

fn by_tags(sum_plan: &Arc<SumPlan>, totals: &[Totals; 2], randomness: &dyn Randomness) -> View {
    let (plan, lock_field) = (LockPlan::new(sum_plan.clone(), 1, None), Field::binary_128());
    let (expansion, sigmas) = (&Ideal(randomness, Flaw::None), lock_field.group().elements());
    let masking = Masking { sum_plan, sigmas, expansion };
    let keys = Keys { tags: Block::zeros(128, 1), secrets: Block::zeros(128, 1) };
    let (_, x, excess) = masking.records(&keys, &totals[0].select(0..1), &[]).unwrap();
    let reply = masking.reply(&keys, &totals[1].select(0..1)).unwrap();

    let [mut hers, his] = [0, 1]
        .map(|sender| plan.padded(sender, start(sum_plan, sender, totals, randomness), randomness));
    sum_plan.accumulate(&mut hers, excess);
    words([x, reply.z, reply.w, vec![hers, his]].iter().flatten().flatten())
}

fn over_a_universe(
    sum_plan: &Arc<SumPlan>,
    totals: &[Totals; 2],
    randomness: &dyn Randomness,
) -> View {
    let (plan, mut view) = (UniversePlan::new(sum_plan.clone(), 1), Vec::new());
    let random = |step| RoundRandomness::for_step(randomness, step);
    for sender in 0..2 {
        let (paulis, mut closing) = plan.send(sender, &totals[sender], random(0)).unwrap();
        sum_plan.add(&mut closing, start(sum_plan, sender, totals, randomness));
        for (step, paulis) in (0..).zip([paulis, plan.close(sender, &closing, random(1))]) {
            view.extend(words(&one_time_pad::message(
                &plan.layout(step),
                sender,
                paulis,
                random(step),
            )));
        }
    }
    view
}

/// Whether Charlie's view follows from the `class` of the inputs, once any purpose is `dropped`.
fn is_private(
    plan: &Arc<SumPlan>,
    run: Run,
    class: fn([u128; 2]) -> u128,
    dropped: Option<Purpose>,
) -> bool {
    hides(SCENE.inputs().map(|(totals, _)| {
        let values =
            totals.each_ref().map(|own| own.select(0..1).totals[0][0].to_i128().unwrap() as u128);
        (
            class(values),
            distribution(|randomness| run(plan, &totals, &Without(randomness, dropped))),
        )
    }))
}

#[test]
fn a_blind_charlies_view_does_not_depend_on_the_result_unless_it_has_no_mask() {
    for reader in 0..2 {
        let readers = vec![(reader, String::new())];
        let plan = &plan_of(dots(), Protections { readers, ..Protections::default() });
        for run in [by_tags, over_a_universe] {
            assert!(is_private(plan, run, |_| 0, None));
            assert!(!is_private(plan, run, |_| 0, Some(Purpose::ResultMask)));
        }
    }
}

#[test]
fn bobs_own_total_shows_only_within_the_sum_unless_it_has_no_pad() {
    let plan = &plan_of(WithBobsTotal(dots()), Protections::default());
    let sum = |[alice, bob]: [u128; 2]| (alice * bob + bob) % 3;
    assert!(is_private(plan, by_tags, sum, None) && is_private(plan, over_a_universe, sum, None));
    assert!(!is_private(plan, by_tags, sum, Some(Purpose::ClosingPad)));
}
