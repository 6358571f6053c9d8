//! The article's propositions on small primes, with its maps written out from their definitions.

use super::solve::Operators;
use super::*;
use qprod_field::testing::{all_lists, field};
use std::collections::BTreeSet;

type Table = Vec<Label>;

struct Article {
    small: SmallField,
    p: usize,
    alpha: usize,
}

fn primes() -> impl Iterator<Item = Article> {
    let article = |(p, alpha): (usize, usize)| Article {
        small: SmallField::new(field(&p.to_string())).unwrap(),
        p,
        alpha,
    };
    [(2, 1), (3, 2), (5, 2), (7, 3)].into_iter().map(article)
}

impl Article {
    fn power(&self, n: usize, sign: isize) -> usize {
        self.alpha.pow((n as isize * sign).rem_euclid(self.p as isize - 1) as u32) % self.p
    }

    fn bases(&self) -> [Table; 2] {
        [self.small.points().collect(), self.small.points().map(|[i, j]| [j, i]).collect()]
    }

    fn group(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let p = self.p;
        (0..p - 1).flat_map(move |n| (0..p).map(move |beta| (n, beta)))
    }

    /// Applies the article's map phi, or psi, to a table.
    fn act(&self, psi: bool, (n, beta): (usize, usize), table: &Table) -> Table {
        let image = |[i, j]: Label| {
            let x = self.power(n, 1) * usize::from(i) + if !psi && j == 0 { beta } else { 0 };
            let z = self.power(n, -1) * usize::from(j) + if psi && i == 0 { beta } else { 0 };
            table[x % self.p * self.p + z % self.p]
        };
        self.small.points().map(image).collect()
    }

    fn orbit(&self, psi: bool, table: &Table) -> BTreeSet<Table> {
        self.group().map(|g| self.act(psi, g, table)).collect()
    }

    fn both_orbits(&self, psi: bool) -> BTreeSet<Table> {
        self.bases().iter().flat_map(|base| self.orbit(psi, base)).collect()
    }

    fn family(&self, tables: impl IntoIterator<Item = Table>) -> Family {
        Family {
            small: self.small.clone(),
            tables: tables.into_iter().collect(),
            names: Vec::new(),
        }
    }

    /// Whether a table is in the article's set E1, or with `second` in E2.
    fn in_e(&self, second: bool, table: &Table) -> bool {
        let edge = |i: usize| table[i % self.p * if second { 1 } else { self.p }];
        let step = |i: usize, delta: usize| self.small.sub(edge(i + delta), edge(i));
        self.family([table.clone()]).verify().json["product_compatible"] == true
            && self
                .small
                .points()
                .all(|[i, delta]| step(i.into(), delta.into()) == step(0, delta.into()))
    }

    /// Whether acting twice is acting by (n + n', alpha^(sign·n')·beta + beta').
    fn composes(&self, psi: bool, sign: isize) -> bool {
        self.both_orbits(psi).iter().all(|table| {
            self.group().flat_map(|g| self.group().map(move |h| (g, h))).all(|(g, h)| {
                let composed = (g.0 + h.0, self.power(h.0, sign) * g.1 + h.1);
                self.act(psi, g, &self.act(psi, h, table)) == self.act(psi, composed, table)
            })
        })
    }
}

#[test]
fn propositions_1_and_2_the_maps_stay_within_e1_and_e2() {
    for (article, psi) in primes()
        .flat_map(|a| [false, true].map(|psi| (Article { small: a.small.clone(), ..a }, psi)))
    {
        assert!(article.bases().iter().all(|base| article.in_e(psi, base)));
        let all = Family::article(article.small.field.clone(), true).unwrap().tables;
        for table in all.iter().filter(|table| article.in_e(psi, table)) {
            assert!(article.orbit(psi, table).iter().all(|image| article.in_e(psi, image)));
        }
        assert_eq!(all.iter().all(|table| article.in_e(psi, table)), article.p == 2);
    }
}

#[test]
fn proposition_3_holds_and_5_only_as_corrected() {
    for article in primes() {
        assert!(article.bases().iter().all(|base| [false, true].iter().all(|&psi| article.act(
            psi,
            (0, 0),
            base
        ) == *base)));
        assert!(article.composes(false, 1) && article.composes(true, -1));
        assert_eq!(article.composes(true, 1), article.p < 5);
    }
}

#[test]
fn propositions_4_and_6_and_lemma_2_count_the_orbits() {
    for article in primes() {
        let p = article.p;
        for psi in [false, true] {
            let [plain, transposed] = article.bases().map(|base| article.orbit(psi, &base));
            assert!(
                plain.is_disjoint(&transposed)
                    && plain.len() == p * (p - 1)
                    && transposed.len() == plain.len()
            );
        }
        let (h1, h2) = (article.both_orbits(false), article.both_orbits(true));
        let counts =
            [h1.difference(&h2).count(), h2.difference(&h1).count(), h1.intersection(&h2).count()];
        assert_eq!(counts, [2 * (p - 1) * (p - 1), 2 * (p - 1) * (p - 1), 2 * (p - 1)]);
    }
}

#[test]
fn proposition_7_and_our_family_is_the_articles_by_name() {
    for article in primes() {
        assert!(
            article.family(&article.both_orbits(false) | &article.both_orbits(true)).verify().sound
        );
        assert!(!article.family(article.both_orbits(false)).verify().sound);
        let ours = Family::article(article.small.field.clone(), true).unwrap();
        for (name, table) in ours.names.iter().zip(&ours.tables) {
            let g = (usize::try_from(&name.n).unwrap(), usize::try_from(&name.beta).unwrap());
            assert_eq!(
                *table,
                article.act(name.psi, g, &article.bases()[usize::from(name.transposed)]),
                "{name}"
            );
        }
    }
}

#[test]
fn proposition_8_and_example_3() {
    let article = primes().nth(1).unwrap();
    // Example 3: row (i, j) of the matrix has ones in columns i and 3 + j.
    let coefficient =
        |row: usize, column: usize| u8::from(column == row / 3 || column == 3 + row % 3);
    let column = |column| (0..9).map(|row| coefficient(row, column)).collect::<Vec<_>>();
    assert_eq!(
        (column(0), column(4)),
        (vec![1, 1, 1, 0, 0, 0, 0, 0, 0], vec![0, 1, 0, 0, 1, 0, 0, 1, 0])
    );
    let apply = |z: Vec<u8>| {
        (0..9)
            .map(|row| (0..6).map(|c| coefficient(row, c) * z[c]).sum::<u8>() % 3)
            .collect::<Vec<_>>()
    };
    let span: BTreeSet<_> = all_lists(3, 6).into_iter().map(apply).collect();
    assert_eq!(span.len(), 3usize.pow(5));
    for m in all_lists(3, 9) {
        let property_p = all_lists(3, 4).iter().all(|v| {
            let at = |i: u8, j: u8| m[usize::from(3 * i + j)];
            (at(v[0], v[1]) + at(v[2], v[3])) % 3 == (at(v[0], v[3]) + at(v[2], v[1])) % 3
        });
        let solved =
            article.family([m.iter().map(|&beta| [0, beta]).collect()]).simplest_operators(0);
        assert_eq!((solved.is_ok(), span.contains(&m)), (property_p, property_p));
        if let Ok(Operators { alice, bob }) = solved {
            assert_eq!(apply(alice.iter().chain(&bob).map(|[_, z]| *z).collect()), m);
        }
    }
}

#[test]
fn solving_the_articles_tables_gives_table_3() {
    for order in ["2", "3", "4", "5", "9"] {
        let family = Family::article(field(order), true).unwrap();
        let (field, alpha) = (family.field(), family.field().primitive_element().unwrap());
        let inputs = qprod_field::Block::from_words(
            field.width(),
            (0..family.small.order).map(|n| n as u128),
        );
        for (index, name) in family.names.iter().enumerate() {
            let real =
                name.encoding(field, &alpha).operators(field, &inputs, &inputs).map(|paulis| {
                    let (x, z) = (paulis.x.unwrap(), paulis.z.unwrap());
                    x.words().zip(z.words()).map(|(x, z)| [x as u8, z as u8]).collect::<Vec<_>>()
                });
            let solved = family.simplest_operators(index).ok().unwrap();
            assert_eq!([solved.alice, solved.bob], real, "{order}, {name}");
        }
    }
}

#[test]
fn verify_accepts_the_family_and_rejects_each_kind_of_damage() {
    for order in ["2", "3", "4", "8", "9", "13"] {
        assert!(Family::article(field(order), false).unwrap().verify().sound);
    }
    let fault = |damage: fn(&mut Vec<Table>)| {
        let mut family = Family::article(field("5"), false).unwrap();
        damage(&mut family.tables);
        let found = family.verify().json;
        assert_eq!(found["private"], false);
        (
            found["product_compatible"] == true,
            found["counterexample"]["kind"].as_str().unwrap().to_string(),
        )
    };
    assert_eq!(fault(|tables| drop(tables.pop())), (true, "leak".into()));
    assert_eq!(fault(|tables| tables[1] = tables[0].clone()), (true, "leak".into()));
    assert_eq!(fault(|tables| tables[9].swap(6, 7)), (false, "wrong_product".into()));
    assert_eq!(fault(|tables| tables[9][1] = tables[9][2]), (false, "not_a_bijection".into()));
    assert_eq!(fault(|tables| tables[9].swap(1, 2)), (false, "property_p".into()));
}

#[test]
fn a_family_file_reads_back_and_faults_are_placed() {
    let read = |text: &str| {
        serde_json::from_str::<FamilyFile>(text)
            .map_err(|e| e.to_string())?
            .into_family()
            .map_err(|e| e.to_string())
    };
    let family = Family::article(Field::with_modulus("9", "10").unwrap(), false).unwrap();
    let again = read(&family.file_text(&Value::Null)).unwrap();
    assert!(again.tables == family.tables && again.field() == family.field());
    for (encodings, cause) in [
        ("[]", "no encodings"),
        ("[[[[0,0],[0,1]]]]", "encodings[0] is not a table of 2 rows"),
        ("[[[[0,0],[0,1]],[[1,0],[1,2]]]]", "encodings[0][1][1] is [1, 2]"),
        ("[[[[0,0.5]]]]", "'0.5' is not an element"),
        ("[[[[0,-1]]]]", "'-1' is not an element"),
    ] {
        let message = read(&format!(r#"{{"field": 2, "encodings": {encodings}}}"#)).err().unwrap();
        assert!(message.contains(cause), "{message}");
    }
}
