//! Whether a result is another circuit's. The tools' results do not name their circuit.
//!
//! Noise scatters outcomes, but on a working apparatus no label is likelier than the ideal one. Under
//! that hypothesis, and with errors independent between shots and pairs, each measure of evidence here
//! is an e-value: its mean is at most 1. So by Markov's inequality a sound result is rarely refused.

use super::Circuit;
use super::shots::Shots;
use qprod_base::{Result, invalid};
use std::collections::BTreeMap;

/// The chance that any result of a sound export is refused, at most.
const FALSE_ALARM: f64 = 1e-3;
/// The alternatives that the evidence averages over. Each is a rival label's share of the shots
/// that give either it or the ideal label.
const RIVAL_SHARES: [f64; 4] = [0.6, 0.75, 0.9, 0.99];
/// How many circuits on each side of its own a result is compared with.
const NEIGHBOURS: usize = 128;

type Label = [u16; 2];

/// The logarithm of the weighted mean of values that are given as logarithms.
fn log_mean(terms: impl IntoIterator<Item = (f64, f64)>) -> f64 {
    let terms: Vec<_> = terms.into_iter().filter(|&(_, weight)| weight > 0.0).collect();
    let largest = terms.iter().map(|&(log, _)| log).fold(f64::MIN, f64::max);
    let sum: f64 = terms.iter().map(|(log, weight)| weight * (log - largest).exp()).sum();
    largest + (sum / terms.iter().map(|(_, weight)| weight).sum::<f64>()).ln()
}

fn evenly(logs: impl IntoIterator<Item = f64>) -> f64 {
    log_mean(logs.into_iter().map(|log| (log, 1.0)))
}

/// The logarithm of the likelihood ratio of "the rival is the likelier" to "both are as likely".
fn evidence(rival_shots: usize, ideal_shots: usize) -> f64 {
    evenly(RIVAL_SHARES.map(|share| {
        rival_shots as f64 * (2.0 * share).ln() + ideal_shots as f64 * (2.0 - 2.0 * share).ln()
    }))
}

/// The evidence for each of one pair's labels against its ideal one.
struct Rivals {
    ideal: Label,
    seen: BTreeMap<Label, f64>,
    unseen: f64,
    /// Whether any label was read more often than the ideal one.
    is_outvoted: bool,
}

impl Rivals {
    fn new(ideal: Label, read: impl Iterator<Item = Label>) -> Self {
        let mut counts = BTreeMap::<_, usize>::new();
        read.for_each(|label| *counts.entry(label).or_default() += 1);
        let own = counts.remove(&ideal).unwrap_or(0);
        Self {
            ideal,
            is_outvoted: counts.values().any(|&count| count > own),
            seen: counts.into_iter().map(|(label, count)| (label, evidence(count, own))).collect(),
            unseen: evidence(0, own),
        }
    }

    fn of(&self, label: &Label) -> f64 {
        if *label == self.ideal { 0.0 } else { *self.seen.get(label).unwrap_or(&self.unseen) }
    }

    fn of_any(&self, d: usize) -> f64 {
        let unseen = (self.unseen, (d as f64).powi(2) - 1.0 - self.seen.len() as f64);
        log_mean(self.seen.values().map(|&log| (log, 1.0)).chain([unseen]))
    }
}

/// Refuses `shots` if they are not those of circuit number `index`.
pub fn check(circuits: &[Circuit], index: usize, shots: &Shots, d: usize) -> Result<()> {
    let own = &circuits[index];
    let rivals = |(pair, &ideal): (usize, &Label)| Rivals::new(ideal, shots.labels(pair));
    let pairs: Vec<_> = own.labels.iter().enumerate().map(rivals).collect();
    let outvoted = pairs.iter().filter(|pair| pair.is_outvoted).count();
    if outvoted == 0 {
        return Ok(());
    }

    let near =
        &circuits[index.saturating_sub(NEIGHBOURS)..circuits.len().min(index + NEIGHBOURS + 1)];
    let others =
        near.iter().filter(|other| other.labels.len() == pairs.len() && other.labels != own.labels);
    let for_circuit =
        |other: &Circuit| pairs.iter().zip(&other.labels).map(|(pair, label)| pair.of(label)).sum();
    let by_circuit: Vec<(f64, _)> = others.map(|other| (for_circuit(other), other)).collect();
    let by_pair: Vec<_> = pairs.iter().map(|pair| pair.of_any(d)).collect();

    // The evidence averages three ways to be wrong: in one pair, in many, or by fitting another
    // circuit.
    let mut ways =
        vec![evenly(by_pair.iter().copied()), by_pair.iter().map(|&log| evenly([log, 0.0])).sum()];
    ways.extend((!by_circuit.is_empty()).then(|| evenly(by_circuit.iter().map(|&(log, _)| log))));
    let enough = (circuits.len() as f64 / FALSE_ALARM).ln();
    if evenly(ways) < enough {
        return Ok(());
    }

    let fits = |other: &Circuit| {
        let is_wrong = |(pair, label): &(&Rivals, &Label)| {
            pair.seen.values().any(|&log| log > pair.of(label) + enough)
        };
        !pairs.iter().zip(&other.labels).any(|pair| is_wrong(&pair))
    };
    let best = by_circuit
        .into_iter()
        .filter(|&(log, other)| log > enough && fits(other))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    let (whose, remedy) = match best {
        Some((_, other)) => (format!(", {}", other.file), "check whether the files were swapped"),
        None => (" or export".into(), "run that file again"),
    };
    Err(invalid!(
        "in {outvoted} of its {} pairs another label is commoner than the one that {} gives, so this looks like the result of another circuit{whose}; {remedy}, or add --trust-results=true if the apparatus really does this",
        pairs.len(),
        own.file
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::statistics::binomial;

    #[test]
    fn the_evidence_has_a_mean_of_at_most_1_unless_the_rival_is_likelier() {
        for shots in [1, 7, 40] {
            let mean = |share: f64| -> f64 {
                let chances = binomial(shots, share).enumerate();
                chances.map(|(rival, chance)| chance * evidence(rival, shots - rival).exp()).sum()
            };
            assert!((mean(0.5) - 1.0).abs() < 1e-9 && mean(0.3) < 1.0 && mean(0.7) > 1.0);
        }
    }
}
