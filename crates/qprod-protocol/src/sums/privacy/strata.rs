//! Charlie's view where one sender discloses its groups, and its component of 1 is left out.

use super::{Dots, Flaw, Ideal, View, hides, laid_out, totalled, tuples, words};
use crate::jobs::options::Setting;
use crate::result::Answer;
use crate::sums::locked::masks::{Keys, Masking};
use crate::sums::{Grid, Panel, Question, Released, Strata, Term};
use qprod_data::input::{Totals, ValueNeeds};
use qprod_data::numbers::Arithmetic;
use qprod_field::random::enumerate::distribution;
use qprod_field::testing::field;
use qprod_field::{Block, Field};

/// In each of the leader's two strata: the sum of the follower's column, and of both columns' product.
struct ByStratum {
    dots: Dots,
    leader: usize,
}

impl Question for ByStratum {
    fn name(&self) -> &'static str {
        self.dots.name()
    }

    fn settings(&self) -> Vec<Setting> {
        Vec::new()
    }

    fn columns(&self, sender: usize) -> ValueNeeds {
        self.dots.columns(sender)
    }

    fn arithmetic(&self) -> Arithmetic {
        self.dots.arithmetic()
    }

    fn grid(&self) -> Grid {
        let (mut terms, mut groups) = ([Term::Total(0); 2], [1; 2]);
        (terms[self.leader], groups[self.leader]) = (Term::One, 2);
        let strata = Strata {
            sender: self.leader,
            count: 2,
            groups_within: 1,
            most_of_a_key: 1,
            columns: Vec::new(),
        };
        let panel = Panel::of_common_keys([terms, [Term::Total(0); 2]]);
        Grid { groups, strata: Some(strata), ..Grid::of_row(panel) }
    }

    fn answer(&self, released: Released<'_>) -> Answer {
        self.dots.answer(released)
    }

    fn reveals(&self) -> &'static str {
        self.dots.reveals()
    }
}

/// The leader has three keys in these `strata`, and the follower the first two. `class` says what of the
/// strata's sums Charlie may learn.
fn is_private(leader: usize, strata: [u32; 3], flaw: Flaw, class: fn(View) -> View) -> bool {
    let sum_plan =
        &laid_out(ByStratum { dots: Dots(field("2"), [1, 1]), leader }, Default::default(), true);
    let lock_field = Field::binary_128();
    let keys = |len: usize| {
        let secrets = Block::from_words(128, (0..len).map(|key| key as u128));
        Keys { tags: secrets.clone(), secrets }
    };
    let rows = |values: &[u128]| {
        let rows = Vec::from_iter(values.iter().map(|&value| ("", vec![value.into()])));
        Totals::of_rows(&rows).select(0..values.len())
    };
    hides(tuples(2, 5).map(|values| {
        let ((a, b), mut result) = (values.split_at(3), vec![0; 4]);
        for key in 0..2 {
            result[2 * strata[key] as usize] ^= b[key];
            result[2 * strata[key] as usize + 1] ^= a[key] * b[key];
        }
        let views = distribution(|randomness| {
            let (expansion, sigmas) = (&Ideal(randomness, flaw), lock_field.group().elements());
            let masking = Masking { sum_plan, sigmas, expansion };
            let (sigma, x, excess) = masking.records(&keys(3), &rows(a), &strata).unwrap();
            let (reply, excess) =
                (masking.reply(&keys(2), &rows(b)).unwrap(), totalled(sum_plan, excess));
            assert_eq!([x[0].len(), reply.w[0].len()], [1, 1]);

            let mut merged = masking.zero_reply(&sigma, &sigma);
            let [common, all] =
                [&[1, 1, 0][..], &[1, 1]].map(|bits| Block::from_words(1, bits.iter().copied()));
            merged.take_lanes(&common, &reply, &all);
            let mut sums = totalled(sum_plan, masking.add_up(&x, &merged, &strata));
            sum_plan.add(&mut sums, sum_plan.negated(excess.clone()));
            assert_eq!(words(&sums), result);
            words([x, merged.z, merged.w, vec![excess]].iter().flatten().flatten())
        });
        (class(result), views)
    }))
}

#[test]
fn beside_each_keys_stratum_the_messages_show_only_the_sums() {
    for (leader, strata) in [(0, [0, 0, 0]), (1, [1, 1, 0]), (0, [0, 1, 1])] {
        assert!(is_private(leader, strata, Flaw::None, |result| result));
    }
}

#[test]
fn they_show_more_without_s_or_c_and_do_show_each_stratums_sums() {
    for flaw in [Flaw::NoS, Flaw::NoC] {
        assert!(!is_private(1, [1, 1, 0], flaw, |result| result));
    }
    let over_both = |sums: View| vec![sums[0] ^ sums[2], sums[1] ^ sums[3]];
    assert!(!is_private(0, [0, 1, 1], Flaw::None, over_both));
}
