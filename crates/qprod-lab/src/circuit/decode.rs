//! From a tool's outcomes to products, by a vote over the shots.

use super::shots::Shots;
use super::{Circuit, Manifest, dimension};
use qprod_base::{Progress, Result, require};
use qprod_field::Block;
use qprod_field::random::{Randomness, Seed};
use qprod_protocol::Job;
use qprod_protocol::jobs::Product;
use qprod_protocol::pairs::Labels;
use qprod_protocol::randomness::Purpose;
use qprod_protocol::report::{Answer, Report, Sink};
use qprod_protocol::rows::{Extent, Plan, RowJob};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// The normal quantile for 95% confidence.
const Z_95: f64 = 1.959964;

pub struct Decoded {
    pub report: Report,
    /// One for each shot of each product.
    readings: u64,
    wrong_readings: u64,
    /// Products whose vote differs from the ideal circuit's outcome.
    wrong_votes: u64,
}

/// `result` gives the text of a circuit's result. Unless `trusting`, results that look like another
/// circuit's are refused.
pub fn decode(
    manifest: &Manifest,
    mut result: impl FnMut(&Circuit) -> Result<String>,
    trusting: bool,
    sink: &mut dyn Sink,
    progress: &Progress,
) -> Result<Decoded> {
    let field = manifest.field()?;
    let d = dimension(&field, manifest.format)?;
    let job = Product::article(field.clone());
    let plan = job.plan(Extent::of_rows(manifest.products))?;
    let outcome = plan.outcome(Answer::Products, plan.cost());
    let report = Report { outcome, disclosure: job.disclosure(None) };
    let mut decoded = Decoded { report, readings: 0, wrong_readings: 0, wrong_votes: 0 };

    // The shots' order need only be unrelated to the outcomes, so a fixed seed keeps decoding repeatable.
    let seed = Seed::from_bytes(&[0; 32]);
    let (mut products, mut measured, mut ideal) = (Vec::new(), Vec::new(), Vec::new());
    progress.begin("reading results", manifest.circuits.len() as u64);
    for (index, circuit) in manifest.circuits.iter().enumerate() {
        let in_file = |error: qprod_base::Error| error.at(&circuit.result);
        let qudits = 2 * circuit.labels.len();
        let mut shots =
            Shots::parse(manifest.format, &result(circuit)?, qudits, d).map_err(in_file)?;
        if !trusting {
            check_origin(circuit, &shots).map_err(in_file)?;
        }
        shots.shuffle(&mut *seed.stream(Purpose::Shuffle.once(index)));

        for (pair, &label) in circuit.labels.iter().enumerate() {
            measured.push(shots.labels(pair).collect());
            ideal.push(vec![label]);
            if measured.len() == field.group().digits() as usize {
                let readings = product_in_each_shot(&plan, &std::mem::take(&mut measured));
                let expected = product_in_each_shot(&plan, &std::mem::take(&mut ideal)).word(0);
                products.push(decoded.vote(&readings, expected));
            }
        }
        progress.advance(1)?;
    }

    sink.start(plan.embedding(), manifest.products)?;
    sink.write(plan.embedding(), &Block::from_words(field.width(), products.into_iter()))?;
    Ok(decoded)
}

/// `pairs` has the labels of each shot, for each of one product's pairs.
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

/// The commonest value and its count. A tie goes to the one seen first.
fn commonest<T: Ord + Default>(values: impl Iterator<Item = T>) -> (T, usize) {
    let mut tallies = BTreeMap::new();
    values.enumerate().for_each(|(position, value)| {
        tallies.entry(value).or_insert((0, std::cmp::Reverse(position))).0 += 1
    });
    tallies
        .into_iter()
        .max_by_key(|(_, tally)| *tally)
        .map(|(value, (count, _))| (value, count))
        .unwrap_or_default()
}

/// The tools' results do not name their circuit. But noise scatters outcomes, while another circuit
/// gives other labels every time.
fn check_origin(circuit: &Circuit, shots: &Shots) -> Result<()> {
    let steadily_wrong = circuit.labels.iter().enumerate().filter(|&(pair, &ideal)| {
        let (label, count) = commonest(shots.labels(pair));
        label != ideal && 10 * count >= 9 * shots.count()
    });
    let (wrong, pairs) = (steadily_wrong.count(), circuit.labels.len());
    // With few shots, noise alone can make a pair look steadily wrong.
    let is_foreign = if shots.count() >= 8 { wrong > 0 } else { wrong >= 3 && 2 * wrong > pairs };
    require!(
        !is_foreign,
        "{wrong} of its {pairs} pairs steadily give labels that {} cannot, so this looks like the result of another circuit or export; run that file again, or add --trust-results if the apparatus really does this",
        circuit.file
    );
    Ok(())
}

impl Decoded {
    /// Returns the commonest reading, and counts those that are not the `expected` one.
    fn vote(&mut self, readings: &Block, expected: u128) -> u128 {
        let (winner, _) = commonest(readings.words());
        self.readings += readings.len() as u64;
        self.wrong_readings +=
            readings.words().filter(|&product| product != expected).count() as u64;
        self.wrong_votes += u64::from(winner != expected);
        winner
    }

    /// The share of wrong readings, and Wilson's 95% interval for it.
    fn error_rate(&self) -> [f64; 3] {
        let n = self.readings.max(1) as f64;
        let (rate, pull) = (self.wrong_readings as f64 / n, Z_95 * Z_95 / n);
        let (centre, spread) =
            (rate + pull / 2.0, (pull * rate * (1.0 - rate) + pull * pull / 4.0).sqrt());
        [
            rate,
            ((centre - spread) / (1.0 + pull)).clamp(0.0, rate),
            ((centre + spread) / (1.0 + pull)).clamp(rate, 1.0),
        ]
    }

    pub fn facts(&self) -> Value {
        let [rate, low, high] = self.error_rate();
        json!({ "readings": self.readings, "error_rate": rate, "error_interval": [low, high], "wrong_votes": self.wrong_votes })
    }

    pub fn summary(&self) -> String {
        let [rate, low, high] = self.error_rate().map(|share| 100.0 * share);
        format!(
            "Error rate: {rate:.3}% (95% confidence interval {low:.3}% to {high:.3}%), {} of {} readings of a product.\nAfter the vote, {} product(s) differ from what ideal hardware gives.",
            self.wrong_readings, self.readings, self.wrong_votes
        )
    }
}
