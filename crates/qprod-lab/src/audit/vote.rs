//! The error left after a vote over several runs. A tie goes to a uniformly random one of the tied
//! values.

use super::Reading;
use crate::repeat::MOST_REPEATS;
use crate::statistics::binomial;

/// The most runs, and the most wrong values, for which the error is summed exactly. Beyond them
/// that takes too long, and a union bound stands in.
const MOST_EXACT_RUNS: usize = 63;
const MOST_EXACT_VALUES: f64 = 16.0;

impl Reading {
    /// The error after a vote, and whether that is exact rather than an upper bound.
    pub(super) fn voted(&self, runs: usize) -> (f64, bool) {
        if self.error == 0.0 || runs <= 2 {
            return (self.error, true);
        }
        let (mass, values) = self
            .wrong
            .iter()
            .fold((0.0, 0.0), |(m, v), (chance, count)| (m + chance * count, v + count));
        let exact = runs <= MOST_EXACT_RUNS
            && values <= MOST_EXACT_VALUES
            && mass < self.error * (1.0 + 1e-9);
        let loses = |wrong_runs: usize| match runs - wrong_runs {
            0 => 1.0,
            right if right > wrong_runs => 0.0,
            right if exact => self.chance_of_losing(right, wrong_runs),
            right => self.bound_on_losing(right, wrong_runs),
        };
        let terms = binomial(runs, self.error).enumerate().map(|(wrong_runs, chance)| {
            chance * if chance < 1e-40 { 1.0 } else { loses(wrong_runs) }
        });
        (terms.sum::<f64>().min(1.0), exact || values == 1.0)
    }

    /// The exact chance that the right value loses with `right` votes. It deals the wrong runs out
    /// to the wrong values, one value at a time.
    fn chance_of_losing(&self, right: usize, wrong_runs: usize) -> f64 {
        let chances: Vec<_> = self
            .wrong
            .iter()
            .flat_map(|&(chance, count)| vec![chance; count as usize])
            .filter(|&c| c > 0.0)
            .collect();
        let most_ties = wrong_runs / right;
        // The chance of each number of runs left and of values tied, with none ahead so far.
        let mut open = vec![vec![0.0; most_ties + 2]; wrong_runs + 1];
        open[wrong_runs][0] = 1.0;
        let mut lost = 0.0;
        for index in 0..chances.len() {
            let share = chances[index] / chances[index..].iter().sum::<f64>();
            let mut next = vec![vec![0.0; most_ties + 2]; wrong_runs + 1];
            for (left, by_ties) in open.iter().enumerate() {
                for (dealt, chance) in binomial(left, share).enumerate() {
                    for (ties, &before) in by_ties[..=most_ties].iter().enumerate() {
                        *(if dealt > right {
                            &mut lost
                        } else {
                            &mut next[left - dealt][ties + usize::from(dealt == right)]
                        }) += before * chance;
                    }
                }
            }
            open = next;
        }
        lost + open[0]
            .iter()
            .enumerate()
            .map(|(ties, chance)| chance * ties as f64 / (ties + 1) as f64)
            .sum::<f64>()
    }

    /// The chance that the likeliest wrong value alone beats the right one. The error after a vote
    /// is at least this, which is far quicker to find.
    fn least_voted(&self, runs: usize) -> f64 {
        let present = self.wrong.iter().filter(|&&(_, count)| count >= 1.0);
        let likeliest = present.map(|&(chance, _)| chance).fold(0.0, f64::max);
        if likeliest == 0.0 || runs <= 2 {
            return 0.0;
        }
        let rival = Self { wrong: vec![(likeliest, 1.0)], ..*self };
        let terms = binomial(runs, self.error).enumerate().skip(runs.div_ceil(2));
        terms.map(|(wrong, chance)| chance * rival.bound_on_losing(runs - wrong, wrong)).sum()
    }

    fn bound_on_losing(&self, right: usize, wrong_runs: usize) -> f64 {
        let beats = |&(chance, count): &(f64, f64)| {
            let tail = binomial(wrong_runs, chance / self.error).enumerate().skip(right);
            count
                * tail
                    .map(|(dealt, chance)| if dealt == right { chance / 2.0 } else { chance })
                    .sum::<f64>()
        };
        self.wrong.iter().map(beats).sum::<f64>().min(1.0)
    }
}

/// The fewest runs found whose vote brings every input's error within `target`, and whether fewer are
/// known not to.
pub fn repeats_for(readings: &[Reading], target: f64) -> Option<(usize, bool)> {
    let mut hardest_first: Vec<_> = readings.iter().collect();
    hardest_first.sort_by(|a, b| b.error.total_cmp(&a.error));
    let enough = |runs: usize| {
        let is_hopeless = |hardest: &&Reading| hardest.least_voted(runs) > target * (1.0 + 1e-9);
        !hardest_first.first().is_some_and(is_hopeless)
            && hardest_first.iter().all(|reading| reading.voted(runs).0 <= target)
    };
    if let Some(runs) = (1..=MOST_EXACT_RUNS).find(|&runs| enough(runs)) {
        return Some((runs, readings.iter().all(|reading| reading.voted(runs - 1).1)));
    }
    let longer: Vec<_> = (MOST_EXACT_RUNS + 2..=MOST_REPEATS as usize).step_by(2).collect();
    longer
        .get(longer.partition_point(|&runs| !enough(runs)))
        .filter(|&&runs| enough(runs))
        .map(|&runs| (runs, false))
}

#[cfg(test)]
mod tests {
    use super::*;
    use qprod_field::Block;

    #[test]
    fn the_sum_agrees_with_trying_every_ballot_on_the_real_vote() {
        let chances = [0.5, 0.3, 0.1, 0.1];
        let reading =
            Reading { weight: 1.0, is_zero: true, error: 0.5, wrong: vec![(0.3, 1.0), (0.1, 2.0)] };
        for runs in 1..=7 {
            let ballots = qprod_field::testing::all_lists(4, runs);
            let run =
                |run: usize| Block::from_words(8, ballots.iter().map(|ballot| ballot[run].into()));
            let winners =
                qprod_protocol::paulis::steps::vote(&(0..runs).map(run).collect::<Vec<_>>());
            let lost = ballots.iter().zip(winners.words()).filter(|(_, winner)| *winner != 0);
            let expected: f64 = lost
                .map(|(ballot, _)| {
                    ballot.iter().map(|&value| chances[usize::from(value)]).product::<f64>()
                })
                .sum();
            assert!((reading.voted(runs).0 - expected).abs() < 1e-12, "{runs}");
            assert!(reading.least_voted(runs) <= expected);
            assert!((1..runs).all(|right| reading.bound_on_losing(right, runs - right)
                >= reading.chance_of_losing(right, runs - right) - 1e-12));
        }
    }
}
