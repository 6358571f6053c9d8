use super::*;
use qprod_field::testing::{all_lists, field};
use std::collections::BTreeSet;

type Table = Vec<Label>;

/// `article` checks Proposition 8 by dimensions. This tries the solver on every matrix at p = 3.
#[test]
fn the_solver_succeeds_exactly_on_matrices_with_property_p() {
    let small = SmallField::new(field("3")).unwrap();
    // Example 3: row (i, j) of the matrix has ones in columns i and 3 + j.
    let coefficient =
        |row: usize, column: usize| u8::from(column == row / 3 || column == 3 + row % 3);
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
        let tables = vec![m.iter().map(|&beta| [0, beta]).collect()];
        let solved =
            Family { small: small.clone(), tables, names: Vec::new() }.simplest_operators(0);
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
