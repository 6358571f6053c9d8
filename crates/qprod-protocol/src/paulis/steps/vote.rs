//! The vote over the repeats of a noisy simulation.

use qprod_field::Block;

/// The commonest value in each lane. A tie goes to the earliest repeat, which favours no value.
pub fn vote(runs: &[Block]) -> Block {
    let mut winners = runs[0].clone();
    let differences = runs.iter().map(|run| run.clone().xor(&runs[0]));
    let disputed = differences.reduce(|a, b| a.or(&b)).expect("at least one run").nonzero();
    let mut ballots = Vec::new();
    disputed.for_each_one(|_, lane| {
        ballots.clear();
        ballots.extend(runs.iter().enumerate().map(|(run, values)| (values.key(lane), run)));
        ballots.sort_unstable();
        let tallies = ballots.chunk_by(|a, b| a.0 == b.0);
        let best = tallies.min_by_key(|same| (std::cmp::Reverse(same.len()), same[0].1));
        winners.copy(lane, &runs[best.map_or(0, |same| same[0].1)], lane, 1);
    });
    winners
}
