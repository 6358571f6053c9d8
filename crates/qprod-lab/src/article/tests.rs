use super::*;
use crate::family::Operators;

fn subject_for(item: &Item) -> Subject {
    Subject::at(item.prime.unwrap_or(5)).unwrap()
}

/// The items that fail once every subject is damaged in this way.
fn failing(damage: fn(&mut Subject)) -> Vec<&'static str> {
    let fails = |item: &&Item| {
        let mut subject = subject_for(item);
        damage(&mut subject);
        !(item.check)(&subject).holds
    };
    ITEMS.iter().filter(fails).map(|item| item.name).collect()
}

#[test]
fn everything_holds_and_the_misprints_show_at_the_primes_where_they_matter() {
    for (p, size, wrong_as_printed) in [(2, 6, 0), (3, 20, 40), (5, 72, 576), (7, 156, 2808)] {
        let found = check_article(&p.to_string().parse().unwrap(), &Progress::default()).unwrap();
        assert!(found.sound, "{}", found.text);
        let checks = found.json["checks"].as_array().unwrap();
        let check = |item: &str| checks.iter().find(|check| check["item"] == item).unwrap();
        assert_eq!(check("Definition 2")["counts"]["found_by_search"], size);
        assert_eq!(check("Table 3")["counts"]["wrong_as_printed"], wrong_as_printed);
        assert_eq!(check("Table 3")["holds_as_printed"], p == 2);
        assert_eq!(check("Proposition 5")["holds_as_printed"], p < 5);
    }
}

#[test]
fn every_check_fails_on_a_broken_family() {
    let failed = failing(|subject| {
        // Under every encoding, Alice applies the operator of her input plus 1, and the table has
        // one label twice.
        for (Operators { alice, .. }, table) in
            subject.operators.iter_mut().zip(&mut subject.family.tables)
        {
            alice.rotate_left(1);
            table[0] = table[table.len() - 1];
        }
    });
    assert_eq!(failed, ITEMS.map(|item| item.name));
}

#[test]
fn one_encoding_in_the_place_of_another_fails_only_what_is_about_the_whole_family() {
    // The last encoding is a ψ, which the first now replaces.
    let failed = failing(|subject| {
        if subject.p == 5 {
            *subject.family.tables.last_mut().unwrap() = subject.family.tables[0].clone();
            *subject.operators.last_mut().unwrap() = subject.operators[0].clone();
        }
    });
    assert_eq!(
        failed,
        ["Definition 3", "Proposition 5", "Proposition 6", "Lemma 2", "Proposition 7", "Table 3"]
    );
}

#[test]
fn senders_who_follow_table_3_as_printed_fail() {
    let failed = failing(|subject| {
        for index in 0..subject.names.len() {
            for input in 0..subject.p {
                let [_, bob] = states::tabled_operators(
                    subject,
                    subject.names[index],
                    [0, input as u8],
                    false,
                );
                subject.operators[index].bob[input] = bob;
            }
        }
    });
    assert_eq!(failed, ["Lemma 1", "Figure 1", "Table 3"]);
}
