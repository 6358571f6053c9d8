//! A true state vector for each pair, which goes through the whole apparatus.
//!
//! The circuit, with q0 the left sender's qudit and q1 the right's, is
//! `F q1; SUM q1->q0; the Paulis; SUM^-1 q1->q0; F^-1 q1; measure`.

use super::pair::{Pair, Qudit};
use super::{Apparatus, Observed, sample};
use crate::matrix::Spectrum;
use crate::noise::Arm;
use crate::qudit::Pauli;
use num_complex::Complex64;
use num_traits::ToPrimitive;
use qprod_base::{Phrase, Progress, Result, invalid, phrase};
use qprod_field::random::Keystream;
use qprod_field::{Block, Group, short_form};
use qprod_protocol::pairs::{Batch, Labels, Paulis};

const LARGEST_DIMENSION: usize = 2048;
/// The largest dimension with teleportation. It is lower because teleporting takes d³ steps, where
/// a gate takes d².
const LARGEST_TELEPORTED_DIMENSION: usize = 256;

pub fn dimension_of(apparatus: &Apparatus, group: &Group) -> Result<usize> {
    let (largest, when) = match apparatus.teleport {
        true => (LARGEST_TELEPORTED_DIMENSION, phrase!(" with --teleport")),
        false => (LARGEST_DIMENSION, Phrase::default()),
    };
    group.dimension().to_usize().filter(|&d| d <= largest).ok_or_else(|| {
        invalid!(
            "this job's qudits have dimension {}, and the state vector's limit is {largest}{when}; use a smaller --field, or --backend frame",
            short_form(group.dimension())
        )
    })
}

/// Runs every pair of a batch through the circuit, one qudit pair at a time.
pub fn measure(
    apparatus: &Apparatus,
    batch: &Batch<'_>,
    paulis: [Paulis; 2],
    stream: &mut Keystream,
    progress: &Progress,
) -> Result<Observed> {
    let (group, d) = (batch.group, dimension_of(apparatus, batch.group)?);
    let operators = paulis.map(|paulis| {
        let (x, z) = paulis.complete(batch);
        Digits([x, z].map(|part| group.split(&part)))
    });
    let mut labels = operators[0].clone();
    let mut outcomes = apparatus.teleport.then(|| operators.clone());

    let mut bench = Bench::new(apparatus, d);
    let stride = (1 << 16) / (d * d) + 1;
    for digit in 0..group.digits() as usize {
        for lane in 0..batch.len {
            bench.encode(operators.each_ref().map(|own| own.get(digit, lane)), stream);
            if let Some(outcomes) = &mut outcomes {
                for (arm, outcomes) in Arm::BOTH.into_iter().zip(outcomes) {
                    outcomes.set(digit, lane, bench.teleport(arm, stream));
                }
            } else {
                bench.send(stream);
            }
            labels.set(digit, lane, bench.pair.measure(stream));
            if lane % stride == 0 {
                progress.advance(stride.min(batch.len - lane))?;
            }
        }
    }
    let outcomes = outcomes.map(|outcomes| outcomes.map(|own| own.merge(group)));
    Ok(Observed { labels: labels.merge(group), outcomes })
}

/// An x and a z for each qudit of a batch.
#[derive(Clone)]
struct Digits([Vec<Block>; 2]);

impl Digits {
    fn get(&self, digit: usize, lane: usize) -> Pauli {
        self.0.each_ref().map(|part| part[digit].word(lane) as usize)
    }

    fn set(&mut self, digit: usize, lane: usize, values: Pauli) {
        for (part, value) in self.0.iter_mut().zip(values) {
            part[digit].set_word(lane, value as u128);
        }
    }

    fn merge(self, group: &Group) -> Labels {
        let [x, z] = self.0.map(|digits| group.merge(digits));
        Labels { x, z }
    }
}

/// The pure states that the source emits, and their chances.
struct Source {
    states: Vec<Vec<Complex64>>,
    chances: Vec<f64>,
}

impl Source {
    fn emit(&self, pair: &mut Pair, stream: &mut Keystream) {
        let index = if self.states.len() == 1 { 0 } else { sample(&self.chances, stream) };
        pair.amplitudes.copy_from_slice(&self.states[index]);
    }
}

/// The apparatus, with the pairs that are in it.
struct Bench<'a> {
    apparatus: &'a Apparatus,
    source: Source,
    pair: Pair,
    /// The extra pair for teleportation, which is made when first needed.
    resource: Option<Pair>,
    d: usize,
}

fn qudit_of(arm: Arm) -> Qudit {
    if arm == Arm::Alice { Qudit::Left } else { Qudit::Right }
}

impl<'a> Bench<'a> {
    fn new(apparatus: &'a Apparatus, d: usize) -> Self {
        let pair = Pair::entangled(d);
        let source = match &apparatus.source_state {
            Some(measured) => {
                let factor = Spectrum::of(&measured.state).factor();
                let states = factor.as_slice().chunks(d * d).map(<[_]>::to_vec).collect();
                let chances = factor.column_iter().map(|state| state.norm_squared()).collect();
                Source { states, chances }
            }
            None => Source { states: vec![pair.amplitudes.clone()], chances: vec![1.0] },
        };
        Self { apparatus, source, pair, resource: None, d }
    }

    /// Takes a new pair, and applies each sender's operator as one gate.
    fn encode(&mut self, operators: [Pauli; 2], stream: &mut Keystream) {
        self.source.emit(&mut self.pair, stream);
        for (arm, model) in self.apparatus.source_noise.by_arm() {
            self.pair.suffer(qudit_of(arm), model, stream);
        }
        for (arm, [x, z]) in Arm::BOTH.into_iter().zip(operators) {
            if [x, z] != [0, 0] {
                self.pair.pauli(qudit_of(arm), x, z);
                for model in self.apparatus.gate_noise.on(arm) {
                    self.pair.suffer(qudit_of(arm), model, stream);
                }
            }
        }
    }

    fn send(&mut self, stream: &mut Keystream) {
        for (arm, model) in self.apparatus.channel_noise.by_arm() {
            self.pair.suffer(qudit_of(arm), model, stream);
        }
    }

    /// Teleports one arm's qudit to Charlie over a new pair, and returns the sender's outcome.
    fn teleport(&mut self, arm: Arm, stream: &mut Keystream) -> Pauli {
        let resource = self.resource.get_or_insert_with(|| Pair::entangled(self.d));
        self.source.emit(resource, stream);
        for model in self.apparatus.source_noise.on(arm) {
            resource.suffer(Qudit::Left, model, stream);
            resource.suffer(Qudit::Right, model, stream);
        }
        for model in self.apparatus.channel_noise.on(arm) {
            resource.suffer(Qudit::Right, model, stream);
        }
        self.pair.teleport(qudit_of(arm), resource, stream)
    }
}
