//! The items about operators and the states that they give, checked on amplitudes.

use super::subject::{Name, Subject};
use super::{Check, number};
use crate::apparatus::pair::{Pair, Qudit};
use crate::family::Label;
use crate::family::name::EncodingName;
use crate::qudit::roots_of_unity;
use num_complex::Complex64;
use qprod_field::random::{Seed, StreamId};
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};

const I: Label = [0, 0];
const X: Label = [1, 0];
const Z: Label = [0, 1];
/// The article's Table 1: for each encoding, Alice's operators on 0 and 1, and then Bob's.
const TABLE_1: [[[Label; 2]; 2]; 3] = [[[I, X], [I, Z]], [[I, Z], [Z, X]], [[X, Z], [I, X]]];
/// The article's Table 2: for each encoding, the states of (0, 0), (0, 1), (1, 0) and (1, 1).
const TABLE_2: [[Label; 4]; 3] = [
    [[0, 0], [0, 1], [1, 0], [1, 1]],
    [[0, 1], [1, 0], [0, 0], [1, 1]],
    [[1, 0], [0, 0], [0, 1], [1, 1]],
];

/// The simulator's state vector, started from the article's Bell states.
struct Amplitudes {
    p: usize,
    roots: Vec<Complex64>,
    pair: Pair,
}

impl Amplitudes {
    fn new(p: usize) -> Self {
        Self { p, roots: roots_of_unity(p), pair: Pair::entangled(p) }
    }

    /// The place and the value of each amplitude of φ(x, z) that is not 0, by equation (1).
    fn bell_terms(&self, label: Label) -> Vec<(usize, Complex64)> {
        let ([x, z], p) = (label.map(usize::from), self.p);
        (0..p).map(|i| ((i + x) % p * p + i, self.roots[z * i % p] / (p as f64).sqrt())).collect()
    }

    /// Applies Alice's and Bob's operators to the Bell state `start`.
    fn apply(&mut self, start: Label, operators: [Label; 2]) {
        self.pair.amplitudes.fill(Complex64::ZERO);
        for (place, amplitude) in self.bell_terms(start) {
            self.pair.amplitudes[place] = amplitude;
        }
        for (qudit, [x, z]) in [Qudit::Left, Qudit::Right].into_iter().zip(operators) {
            if [x, z] != I {
                self.pair.pauli(qudit, x.into(), z.into());
            }
        }
    }

    /// Whether the operators turn the Bell state `start` into `end`, up to a phase.
    fn turns(&mut self, start: Label, operators: [Label; 2], end: Label) -> bool {
        self.apply(start, operators);
        let terms = self.bell_terms(end).into_iter();
        let overlap: Complex64 =
            terms.map(|(place, own)| own.conj() * self.pair.amplitudes[place]).sum();
        (overlap.norm() - 1.0).abs() < 1e-9
    }
}

/// The label that Lemma 1 gives to Alice's and Bob's operators.
fn label_of(subject: &Subject, [alice, [x, z]]: [Label; 2]) -> Label {
    let small = subject.small();
    small.sub(small.add(alice, [0, z]), [x, 0])
}

/// The indexes of the encodings that jobs draw from at p = 2.
fn binary_encodings(subject: &Subject) -> Vec<usize> {
    let all = EncodingName::all(2, true);
    let drawn = EncodingName::all(2, false);
    (0..subject.tables().len()).filter(|&index| drawn.contains(&all[index])).collect()
}

pub fn table_1(subject: &Subject) -> Check {
    let operators = |index: usize| [&subject.operators[index].alice, &subject.operators[index].bob];
    let ours: Vec<_> = binary_encodings(subject).into_iter().map(operators).collect();
    let same = ours
        .iter()
        .zip(TABLE_1)
        .filter(|(ours, printed)| *ours[0] == printed[0] && *ours[1] == printed[1])
        .count();
    let found =
        format!("Jobs draw from {} encodings, and {same} have the printed operators.", ours.len());
    Check::new(
        same == TABLE_1.len() && same == ours.len(),
        found,
        json!({ "encodings": ours.len(), "as_printed": same }),
    )
}

pub fn table_2(subject: &Subject) -> Check {
    let (mut amplitudes, mut same) = (Amplitudes::new(2), 0);
    for (index, printed) in binary_encodings(subject).into_iter().zip(TABLE_2) {
        for (input, state) in subject.small().points().zip(printed) {
            same += usize::from(amplitudes.turns(I, subject.applied(index, input), state));
        }
    }
    let states = TABLE_2.as_flattened().len();
    let found = format!("Those operators give {same} of the {states} printed states.");
    Check::new(same == states, found, json!({ "states": states, "as_printed": same }))
}

/// Each side's operator takes Bell states to Bell states, so checking the sides one at a time covers
/// them both together.
pub fn lemma_1(subject: &Subject) -> Check {
    let (small, mut amplitudes) = (subject.small(), Amplitudes::new(subject.p));
    let (mut cases, mut right) = (0, 0);
    for start in small.points() {
        for operators in small.points().flat_map(|own| [[own, I], [I, own]]) {
            let end = small.add(start, label_of(subject, operators));
            cases += 1;
            right += usize::from(amplitudes.turns(start, operators, end));
        }
    }
    let used: BTreeSet<_> = subject
        .cases()
        .map(|(index, input, label)| (subject.applied(index, input), label))
        .collect();
    let as_tabled =
        used.iter().filter(|&&(operators, label)| amplitudes.turns(I, operators, label)).count();
    let found = format!(
        "On amplitudes, either sender's operator moves a Bell state as stated in {} of {} cases. Of the family's {} pairs of operators, {} give the state in its table.",
        number(right),
        number(cases),
        number(used.len()),
        number(as_tabled)
    );
    let counts = json!({ "cases": cases, "right": right, "operator_pairs": used.len(), "as_tabled": as_tabled });
    Check::new(right == cases && as_tabled == used.len(), found, counts)
}

/// Runs the protocol on the state vector. The state is a Bell state, so the measurement's draws decide
/// nothing, and each pair of operators needs to be run only once.
pub fn figure_1(subject: &Subject) -> Check {
    let (small, mut amplitudes) = (subject.small(), Amplitudes::new(subject.p));
    let (mut stream, mut read) =
        (Seed::from_bytes(&[0; 32]).keystream(StreamId::default()), BTreeMap::new());
    let (mut cases, mut right) = (0, 0);
    for (index, input, _) in subject.cases() {
        let operators = subject.applied(index, input);
        let label = *read.entry(operators).or_insert_with(|| {
            amplitudes.apply(I, operators);
            amplitudes.pair.measure(&mut stream).map(|part| part as u8)
        });
        cases += 1;
        right += usize::from(small.product(label) == small.product(input));
    }
    let found = format!(
        "A simulated Bell measurement gives the product in {} of {} cases of an encoding and two inputs.",
        number(right),
        number(cases)
    );
    Check::new(right == cases, found, json!({ "cases": cases, "right": right }))
}

/// Alice's and Bob's operators, written out from the four cells of Table 3.
pub fn tabled_operators(
    subject: &Subject,
    name: Name,
    input: Label,
    is_corrected: bool,
) -> [Label; 2] {
    let (p, [a, b]) = (subject.p, input.map(usize::from));
    let (scaled_a, scaled_b) = (subject.unit(name.n) * a, subject.inverse_unit(name.n) * b % p);
    let [beta_a, beta_b] = [a, b].map(|own| if own == 0 { name.beta } else { 0 });
    let bobs_x = if is_corrected { p - scaled_b } else { scaled_b };
    let operators = match (name.transposed, name.psi) {
        (false, false) => [[scaled_a, 0], [p - beta_b, scaled_b]],
        (false, true) => [[scaled_a, beta_a], [0, scaled_b]],
        (true, false) => [[0, scaled_a], [bobs_x, beta_b]],
        (true, true) => [[beta_a, scaled_a], [bobs_x, 0]],
    };
    operators.map(|own| own.map(|part| (part % p) as u8))
}

pub fn table_3(subject: &Subject) -> Check {
    let small = subject.small();
    let (mut cases, mut right, mut wrong_as_printed) = (0, 0, 0);
    for (index, input, label) in subject.cases() {
        let [printed, corrected] = [false, true].map(|is_corrected| {
            tabled_operators(subject, subject.names[index], input, is_corrected)
        });
        cases += 1;
        right += usize::from(
            corrected == subject.applied(index, input) && label_of(subject, corrected) == label,
        );
        wrong_as_printed +=
            usize::from(small.product(label_of(subject, printed)) != small.product(input));
    }
    let found = format!(
        "Then it gives the jobs' operators and the encoding's label in {} of {} cases. As printed, {} give a wrong product.",
        number(right),
        number(cases),
        number(wrong_as_printed)
    );
    let counts = json!({ "cases": cases, "right": right, "wrong_as_printed": wrong_as_printed });
    let correction = Some(("Row ε0ᵀ needs xB = −α^(−n)·b.", wrong_as_printed == 0));
    Check { correction, ..Check::new(right == cases, found, counts) }
}

/// Examples 1 and 2, in which Bob holds 4 and the encoding is ψ(3, 2) of ε0.
pub fn example(subject: &Subject, a: u8, printed: [Label; 2], state: Label) -> Check {
    let (index, input) =
        (subject.index(Name { psi: true, n: 3, beta: 2, transposed: false }), [a, 4]);
    let operators @ [[xa, za], [xb, zb]] = subject.applied(index, input);
    let label @ [x, z] = subject.tables()[index][subject.small().cell(input)];
    let product = subject.small().product(label);
    let holds = operators == printed
        && label == state
        && Amplitudes::new(subject.p).turns(I, operators, state);
    let found = format!(
        "Under ψ(3,2), the inputs {a} and 4 give X({xa})Z({za}) ⊗ X({xb})Z({zb}), the state φ({x},{z}) and the product {product}."
    );
    Check::new(holds, found, json!({}))
}
