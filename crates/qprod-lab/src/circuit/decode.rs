//! From a tool's outcomes to products, by a vote over the shots.

use super::gates::Layout;
use super::shots::Shots;
use super::{Circuit, Manifest, dimension, origin};
use crate::statistics::{chance_of_lead, share_with_interval};
use qprod_base::{Progress, Result, Warning, counted};
use qprod_field::Block;
use qprod_field::random::{Randomness, Seed};
use qprod_protocol::Job;
use qprod_protocol::jobs::Product;
use qprod_protocol::pairs::Labels;
use qprod_protocol::paulis::steps::{Extent, PauliJob, Plan};
use qprod_protocol::randomness::Purpose;
use qprod_protocol::result::{Answer, Report, Sink};
use serde_json::{Value, json};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// A vote is doubtful if a fair coin would give its lead more often than this.
const DOUBT: f64 = 0.05;
/// The most rows that get a warning of their own. One more warning counts the rest.
const MOST_WARNINGS: usize = 100;

pub struct Decoded {
    pub report: Report,
    /// The number of readings, which is one for each shot of each product.
    readings: u64,
    wrong_readings: u64,
    /// The votes that are doubtful, or differ from the ideal circuit's outcome.
    suspects: Vec<Vote>,
}

/// The vote on one product.
struct Vote {
    /// The product's row, from 0.
    row: usize,
    shots: usize,
    /// The commonest reading and its count.
    winner: (u128, usize),
    /// The second commonest reading and its count, if that is so close that the winner may owe its
    /// place to chance.
    close_rival: Option<(u128, usize)>,
    ideal: u128,
}

/// Writes the products to `sink`. `result` gives the text of a circuit's result. Unless `trusting`,
/// results that look like another circuit's are refused.
pub fn decode(
    manifest: &Manifest,
    mut result: impl FnMut(&Circuit) -> Result<String>,
    trusting: bool,
    sink: &mut dyn Sink,
    progress: &Progress,
) -> Result<Decoded> {
    let field = manifest.field()?;
    let d = dimension(&field, manifest.format, manifest.teleport)?;
    let job = Product::article(field.clone());
    let plan = job.plan(Extent::of_rows(manifest.products))?;
    let mut cost = plan.cost();
    cost.add_pairs(field.group(), manifest.pairs() - cost.pairs());
    let outcome = plan.outcome(Answer::Products, cost);
    let report = Report { outcome, disclosure: job.disclosure(None) };
    let mut decoded = Decoded { report, readings: 0, wrong_readings: 0, suspects: Vec::new() };

    // The shots' order need only be unrelated to the outcomes, so a fixed seed keeps decoding repeatable.
    let seed = Seed::from_bytes(&[0; 32]);
    let (mut products, mut measured, mut ideal) = (Vec::new(), Vec::new(), Vec::new());
    progress.begin("reading results", manifest.circuits.len() as u64);
    for (index, circuit) in manifest.circuits.iter().enumerate() {
        let in_file = |error: qprod_base::Error| error.at(&circuit.result);
        let layout = Layout { pairs: circuit.labels.len(), teleport: manifest.teleport };
        let mut shots =
            Shots::parse(manifest.format, &result(circuit)?, layout, d).map_err(in_file)?;
        if !trusting {
            origin::check(&manifest.circuits, index, &shots, d).map_err(in_file)?;
        }
        shots.shuffle(&mut *seed.stream(Purpose::Shuffle.once(index)));

        for (pair, &label) in circuit.labels.iter().enumerate() {
            measured.push(shots.labels(pair).collect());
            ideal.push(vec![label]);
            if measured.len() == field.group().digits() as usize {
                let readings = product_in_each_shot(&plan, &std::mem::take(&mut measured));
                let expected = product_in_each_shot(&plan, &std::mem::take(&mut ideal)).word(0);
                products.push(decoded.vote(products.len(), &readings, expected));
            }
        }
        progress.advance(1)?;
    }

    sink.start(plan.embedding(), manifest.products)?;
    sink.write(plan.embedding(), &Block::from_words(field.width(), products.into_iter()))?;
    Ok(decoded)
}

/// The product that each shot gives. `pairs` has the labels of each shot, for each of one product's
/// pairs.
fn product_in_each_shot(plan: &Plan, pairs: &[Vec<[u16; 2]>]) -> Block {
    let group = plan.embedding().field().group();
    let shots = pairs.iter().map(Vec::len).min().unwrap_or(0);
    let [x, z] = [0, 1].map(|part| {
        let mut digits = Vec::new();
        for labels in pairs {
            let words = labels[..shots].iter().map(|label| label[part].into());
            digits.push(Block::from_words(group.digit().width(), words));
        }
        group.merge(digits)
    });
    plan.protocol().receive(shots, &[Labels { x, z }])
}

impl Vote {
    /// Counts one product's readings. A tie goes to the reading seen first.
    fn new(row: usize, readings: &Block, ideal: u128) -> Self {
        let mut tallies = BTreeMap::new();
        for (position, value) in readings.words().enumerate() {
            tallies.entry(value).or_insert((0, position)).0 += 1;
        }
        let mut ranked: Vec<_> = tallies.into_iter().collect();
        ranked.sort_by_key(|&(_, (count, first))| (Reverse(count), first));
        let mut ranked = ranked.into_iter().map(|(value, (count, _))| (value, count));

        let winner = ranked.next().unwrap_or_default();
        let close_rival = ranked.next().filter(|rival| chance_of_lead(winner.1, rival.1) > DOUBT);
        Self { row, shots: readings.len(), winner, close_rival, ideal }
    }

    fn is_wrong(&self) -> bool {
        self.winner.0 != self.ideal
    }

    fn is_doubtful(&self) -> bool {
        self.close_rival.is_some()
    }

    fn warning(&self, place: String) -> Warning {
        let (winner, count) = self.winner;
        let mut cause = format!("{count} of {} read {winner}", counted(self.shots as u64, "shot"));
        if let Some((rival, count)) = self.close_rival {
            cause += &format!(" and {count} read {rival}, so the vote is doubtful");
        }
        if self.is_wrong() {
            cause += &format!(", but ideal hardware gives {}", self.ideal);
        }
        let kind = if self.is_wrong() { "wrong vote" } else { "doubtful vote" };
        Warning::new(kind, place, 1, cause, "take more shots, or check the apparatus")
    }
}

impl Decoded {
    /// Returns the commonest reading, and counts those that are not the `ideal` one.
    fn vote(&mut self, row: usize, readings: &Block, ideal: u128) -> u128 {
        self.readings += readings.len() as u64;
        self.wrong_readings += readings.words().filter(|&product| product != ideal).count() as u64;
        let vote = Vote::new(row, readings, ideal);
        let (winner, _) = vote.winner;
        if vote.is_wrong() || vote.is_doubtful() {
            self.suspects.push(vote);
        }
        winner
    }

    /// The warnings for doubtful and wrong votes. `place` names a row, given its index from 0.
    pub fn warnings(&self, place: impl Fn(usize) -> String) -> Vec<Warning> {
        let (named, rest) = self.suspects.split_at(self.suspects.len().min(MOST_WARNINGS));
        let mut warnings: Vec<_> = named.iter().map(|vote| vote.warning(place(vote.row))).collect();
        warnings.extend(rest.first().map(|vote| {
            let cause = "the vote is doubtful, or differs from what ideal hardware gives";
            let remedy = "doubtful_rows and wrong_rows list them all";
            Warning::new("more votes", place(vote.row), rest.len() as u64, cause, remedy)
        }));
        warnings
    }

    /// The rows whose votes are listed, numbered from 1.
    fn rows(&self, is_listed: fn(&Vote) -> bool) -> Vec<usize> {
        self.suspects.iter().filter(|vote| is_listed(vote)).map(|vote| vote.row + 1).collect()
    }

    pub fn facts(&self) -> Value {
        let [rate, low, high] = share_with_interval(self.wrong_readings, self.readings);
        let wrong_rows = self.rows(Vote::is_wrong);
        json!({
            "readings": self.readings,
            "error_rate": rate,
            "error_interval": [low, high],
            "wrong_votes": wrong_rows.len(),
            "wrong_rows": wrong_rows,
            "doubtful_rows": self.rows(Vote::is_doubtful),
        })
    }

    pub fn summary(&self) -> String {
        let [rate, low, high] =
            share_with_interval(self.wrong_readings, self.readings).map(|share| 100.0 * share);
        format!(
            "Error rate: {rate:.3}% (95% confidence interval {low:.3}% to {high:.3}%), {} of {} readings of a product.\nAfter the vote, {} product(s) differ from what ideal hardware gives.",
            self.wrong_readings,
            self.readings,
            self.rows(Vote::is_wrong).len()
        )
    }
}
