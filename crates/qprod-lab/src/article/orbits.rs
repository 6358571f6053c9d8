//! The definitions of Section IV, and the construction of the family in Section V.

use super::subject::{Name, Subject, Table};
use super::{Check, number};
use crate::family::Label;
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};

/// An (n, β) of the group G1 or G2.
type Element = (usize, usize);

fn group(p: usize) -> impl Iterator<Item = Element> + Clone {
    (0..p - 1).flat_map(move |n| (0..p).map(move |beta| (n, beta)))
}

/// ε0, or its transpose.
fn base(subject: &Subject, transposed: bool) -> Table {
    subject.small().points().map(|[i, j]| if transposed { [j, i] } else { [i, j] }).collect()
}

/// The map φ(n, β), or ψ(n, β), from its definition: for each input, the cell that it takes its label from.
fn map(subject: &Subject, psi: bool, (n, beta): Element) -> Vec<usize> {
    let (p, unit, inverse) = (subject.p, subject.unit(n), subject.inverse_unit(n));
    let cell = |[i, j]: Label| {
        let x = unit * usize::from(i) + if !psi && j == 0 { beta } else { 0 };
        let z = inverse * usize::from(j) + if psi && i == 0 { beta } else { 0 };
        x % p * p + z % p
    };
    subject.small().points().map(cell).collect()
}

fn image(map: &[usize], table: &Table) -> Table {
    map.iter().map(|&cell| table[cell]).collect()
}

/// The set E1 of equation (5), or with `psi` the set E2, in order.
fn domain(subject: &Subject, psi: bool) -> Vec<&Table> {
    let (small, p) = (subject.small(), subject.p);
    let has_even_steps = |table: &&Table| {
        let edge = |i: u8| table[usize::from(i) % p * if psi { 1 } else { p }];
        let step = |i: u8, delta: u8| small.sub(edge(i + delta), edge(i));
        small.points().all(|[i, delta]| step(i, delta) == step(0, delta))
    };
    subject.compatible.iter().filter(has_even_steps).collect()
}

/// The jobs' encodings that are named as the orbit of ε0, or of its transpose.
fn orbit(subject: &Subject, psi: bool, transposed: bool) -> BTreeSet<&Table> {
    group(subject.p).map(|(n, beta)| subject.table(Name { psi, n, beta, transposed })).collect()
}

/// Whether each of the jobs' encodings is what the map of its name makes of ε0 or its transpose.
fn jobs_follow_the_maps(subject: &Subject, psi: bool) -> bool {
    [false, true].into_iter().all(|transposed| {
        let base = base(subject, transposed);
        group(subject.p).all(|(n, beta)| {
            *subject.table(Name { psi, n, beta, transposed })
                == image(&map(subject, psi, (n, beta)), &base)
        })
    })
}

/// What the maps do to E1 or E2.
struct Action<'a> {
    subject: &'a Subject,
    /// For each element of the group, where each encoding goes, unless it leaves the set.
    moves: Vec<Vec<Option<usize>>>,
}

impl<'a> Action<'a> {
    fn new(subject: &'a Subject, psi: bool) -> Self {
        let domain = domain(subject, psi);
        let moves = |element| {
            let map = map(subject, psi, element);
            domain.iter().map(|table| domain.binary_search(&&image(&map, table)).ok()).collect()
        };
        Self { subject, moves: group(subject.p).map(moves).collect() }
    }

    /// The number of encodings in the set.
    fn size(&self) -> usize {
        self.moves[0].len()
    }

    fn of(&self, (n, beta): Element) -> &[Option<usize>] {
        &self.moves[n * self.subject.p + beta]
    }

    fn has_identity(&self) -> bool {
        self.of((0, 0)).iter().copied().eq((0..self.size()).map(Some))
    }

    /// For how many couples of elements acting twice differs from acting by (n + n′, factor(n′)·β + β′).
    fn faults(&self, factor: fn(&Subject, usize) -> usize) -> usize {
        let p = self.subject.p;
        let differs = |&(g, h): &(Element, Element)| {
            let composed = ((g.0 + h.0) % (p - 1), (factor(self.subject, h.0) * g.1 + h.1) % p);
            let (outer, mut both) = (self.of(g), self.of(h).iter().zip(self.of(composed)));
            both.any(|(first, once)| {
                once.is_none() || first.and_then(|first| outer[first]) != *once
            })
        };
        group(p).flat_map(|g| group(p).map(move |h| (g, h))).filter(differs).count()
    }
}

pub fn definition_1(subject: &Subject) -> Check {
    let is_bijection = |table: &&Table| table.iter().collect::<BTreeSet<_>>().len() == table.len();
    let (size, bijections) =
        (subject.tables().len(), subject.tables().iter().filter(is_bijection).count());
    let found =
        format!("Of the family's {} tables, {} are bijections.", number(size), number(bijections));
    Check::new(bijections == size, found, json!({ "encodings": size, "bijections": bijections }))
}

pub fn definition_2(subject: &Subject) -> Check {
    let (size, all) = (subject.tables().len(), subject.compatible.len());
    let compatible =
        (0..size).filter(|&index| subject.family.incompatibility(index).is_none()).count();
    let found = format!(
        "{} of them are product-compatible. A search of all encodings finds {} that are.",
        number(compatible),
        number(all)
    );
    Check::new(
        compatible == size,
        found,
        json!({ "encodings": size, "compatible": compatible, "found_by_search": all }),
    )
}

pub fn definition_3(subject: &Subject) -> Check {
    let verified = subject.family.verify();
    let found = match verified.json["counterexample"]["explanation"].as_str() {
        Some(fault) => format!("The family is not private: {fault}"),
        None => "Inputs with the same product reach each label equally often.".into(),
    };
    Check::new(verified.sound, found, json!({ "encodings": subject.tables().len() }))
}

pub fn proposition_1(subject: &Subject) -> Check {
    let e1 = domain(subject, false);
    let is_inside = |&transposed: &bool| {
        let ours = subject.table(Name { psi: false, n: 0, beta: 0, transposed });
        *ours == base(subject, transposed) && e1.contains(&ours)
    };
    let inside = [false, true].into_iter().filter(is_inside).count();
    let found = format!(
        "E1 has {} encodings, and {inside} of ε0 and ε0ᵀ are among them.",
        number(e1.len())
    );
    Check::new(inside == 2, found, json!({ "e1": e1.len(), "inside": inside }))
}

pub fn proposition_2(subject: &Subject) -> Check {
    let action = Action::new(subject, false);
    let (maps, size) = (action.moves.len(), action.size());
    let inside = action.moves.iter().flatten().flatten().count();
    let found = format!(
        "The {} maps φ(n,β) take E1 to {} images, of which {} are in E1.",
        number(maps),
        number(maps * size),
        number(inside)
    );
    let holds = inside == maps * size && jobs_follow_the_maps(subject, false);
    Check::new(holds, found, json!({ "maps": maps, "e1": size, "inside": inside }))
}

pub fn proposition_3(subject: &Subject) -> Check {
    let action = Action::new(subject, false);
    let (couples, faults) = (action.moves.len().pow(2), action.faults(Subject::unit));
    let found = format!(
        "On all of E1, φ composes by (6) for {} of {} couples of elements.",
        number(couples - faults),
        number(couples)
    );
    let holds = faults == 0 && action.has_identity() && jobs_follow_the_maps(subject, false);
    Check::new(holds, found, json!({ "couples": couples, "faults": faults }))
}

pub fn proposition_5(subject: &Subject) -> Check {
    let action = Action::new(subject, true);
    let couples = action.moves.len().pow(2);
    let (faults, as_printed) = (action.faults(Subject::inverse_unit), action.faults(Subject::unit));
    let found = format!(
        "Then on all {} encodings of E2, ψ composes for {} of {} couples. With (6) as printed, {} fail.",
        number(action.size()),
        number(couples - faults),
        number(couples),
        number(as_printed)
    );
    let holds = faults == 0 && action.has_identity() && jobs_follow_the_maps(subject, true);
    let counts = json!({ "e2": action.size(), "couples": couples, "faults": faults, "faults_as_printed": as_printed });
    let correction = Some(("The composition must be (n + n′, α^(−n′)·β + β′).", as_printed == 0));
    Check { correction, ..Check::new(holds, found, counts) }
}

/// Proposition 4, or with `psi` Proposition 6.
pub fn two_orbits(subject: &Subject, psi: bool) -> Check {
    let [plain, transposed] = [false, true].map(|transposed| orbit(subject, psi, transposed));
    let (order, shared) = (group(subject.p).count(), plain.intersection(&transposed).count());
    let sizes = [plain.len(), transposed.len()];
    let found = format!(
        "G{} has {order} elements. The orbits of ε0 and ε0ᵀ have {} and {} encodings, and share {shared}.",
        1 + u8::from(psi),
        sizes[0],
        sizes[1]
    );
    let holds = shared == 0 && sizes == [order; 2] && jobs_follow_the_maps(subject, psi);
    Check::new(holds, found, json!({ "group": order, "orbits": sizes, "shared": shared }))
}

pub fn lemma_2(subject: &Subject) -> Check {
    let p = subject.p;
    // H1 and H2 come from the maps' definitions, and the sets that the lemma lists from the jobs' code.
    let [h1, h2] = [false, true].map(|psi| {
        let bases = [false, true].map(|transposed| base(subject, transposed));
        let images =
            |element| bases.each_ref().map(|base| image(&map(subject, psi, element), base));
        group(p).flat_map(images).collect::<BTreeSet<_>>()
    });
    let listed = |is_listed: fn(&Name) -> bool| -> BTreeSet<Table> {
        let named = subject.names.iter().zip(subject.tables());
        named.filter(|(name, _)| is_listed(name)).map(|(_, table)| table.clone()).collect()
    };
    let parts = [&h1 - &h2, &h2 - &h1, &h1 & &h2];
    let stated = [
        listed(|name| !name.psi && name.beta != 0),
        listed(|name| name.psi && name.beta != 0),
        listed(|name| name.beta == 0),
    ];
    let sizes @ [first, second, both] = parts.each_ref().map(BTreeSet::len);
    let holds =
        parts == stated && sizes == [2 * (p - 1) * (p - 1), 2 * (p - 1) * (p - 1), 2 * (p - 1)];
    let found = format!(
        "H1 alone has {} encodings, H2 alone {}, and both {both}. So E has {}.",
        number(first),
        number(second),
        number(first + second + both)
    );
    Check::new(holds, found, json!({ "h1_alone": first, "h2_alone": second, "both": both }))
}

/// Counts, as the proof does, the encodings that take each input to each label with its product.
pub fn proposition_7(subject: &Subject) -> Check {
    let (small, p) = (subject.small(), subject.p);
    let mut reached = BTreeMap::<_, usize>::new();
    subject.cases().for_each(|(_, input, label)| *reached.entry((input, label)).or_default() += 1);
    let [to_zero, to_unit] = [true, false].map(|is_zero| {
        let mut counts = BTreeSet::new();
        for input in small.points().filter(|&input| (small.product(input) == 0) == is_zero) {
            let alike =
                small.points().filter(|&label| small.product(label) == small.product(input));
            counts.extend(alike.map(|label| reached.get(&(input, label)).copied().unwrap_or(0)));
        }
        Vec::from_iter(counts)
    });
    let words =
        |counts: &[usize]| counts.iter().map(usize::to_string).collect::<Vec<_>>().join(" or ");
    let found = format!(
        "An input reaches each label with its product under {} encodings if that is 0, and otherwise under {}.",
        words(&to_zero),
        words(&to_unit)
    );
    let holds =
        to_zero == [2 * (p - 1)] && to_unit == [4 * (p - 1) + 2] && subject.family.verify().sound;
    Check::new(holds, found, json!({ "product_zero": to_zero, "other_products": to_unit }))
}
