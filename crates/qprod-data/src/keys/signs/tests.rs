use crate::gather::{Gatherer, KeyList};
use crate::input::KeyNeeds;
use crate::keys::{KeyReading, KeyRules};
use qprod_base::CommandWording;

/// The warnings for these keys, each as its kind and then its text. Commas part the `kinds`.
fn warnings(kinds: &str, keys: impl IntoIterator<Item: ToString>) -> Vec<String> {
    let kinds: Vec<_> = kinds.split(',').map(|kind| kind.parse().unwrap()).collect();
    let keys: Vec<_> = keys.into_iter().map(|key| key.to_string()).collect();
    let mut list = KeyList { columns: kinds.len(), ..KeyList::new("a", &keys) };
    let needs = KeyNeeds::Set(KeyRules::new(false, kinds), Default::default());
    let reading = KeyReading { region: "US".parse().ok(), ..Default::default() };
    let gathered = Gatherer::for_sender(&needs, reading).gather(&mut list).unwrap();
    let text = |warning: &qprod_base::Warning| {
        format!("{}: {}", warning.kind, warning.worded(&CommandWording))
    };
    gathered.warnings.iter().map(text).collect()
}

#[track_caller]
fn names_as_unknown(kind: &str, cell: &str, copies: usize, others: &[String]) {
    let said = warnings(kind, others.iter().map(String::as_str).chain(vec![cell; copies]));
    let names_it = |text: &String| text.starts_with("placeholder") && text.contains(cell);
    assert!(said.iter().any(names_it), "{cell} as {kind}: {said:?}");
}

#[track_caller]
fn is_quiet(kind: &str, keys: impl IntoIterator<Item: ToString>) {
    assert_eq!(warnings(kind, keys), [""; 0]);
}

fn texts(keys: impl IntoIterator<Item: ToString>) -> Vec<String> {
    keys.into_iter().map(|key| key.to_string()).collect()
}

#[test]
fn one_digit_repeated_is_named_where_it_stands_apart() {
    for kind in ["text", "id"] {
        for cell in ["999-99-9999", "000000000", "111 111 1111", "(999) 999-9999", "99999"] {
            names_as_unknown(kind, cell, 1, &texts(["481-20-7731", "190-55-0262"]));
        }
    }
    for kind in ["text", "id", "number"] {
        names_as_unknown(kind, "0", 2, &texts(50_001..50_040));
        names_as_unknown(kind, "9999", 2, &texts(1..500));
        names_as_unknown(kind, "999", 2, &texts(1..50));
        names_as_unknown(kind, "9999", 5, &texts(1..20_000));
        names_as_unknown(kind, "999999999", 2, &texts([999_999_998, 481_207_731]));
    }
    for cell in ["999-999-9999", "+44 7777 777777", "(222) 222-2222"] {
        names_as_unknown("phone", cell, 1, &texts(["202 555 0143"]));
    }
}

#[test]
fn ids_among_their_neighbours_are_not_named() {
    for kind in ["text", "id", "number"] {
        for last in [1, 111, 999, 1111, 9999, 12_000] {
            is_quiet(kind, 0..=last);
        }
        is_quiet(kind, (0..1200).map(|id| format!("{id:08}")));
        is_quiet(kind, (1..1200).flat_map(|id| vec![id; 1 + id % 4]));
        is_quiet(kind, (0..1_200_000).step_by(271));
        is_quiet(kind, [1111, 1111, 2222, 3333, 55555, 9999]);
        is_quiet(kind, [0, 0, 0, 0, 0, 0, 0, 1]);
        is_quiet(kind, [0, 0, 0]);
    }
    is_quiet("phone", ["202 555 5555", "800 888 8888"]);
}

#[test]
fn a_default_day_is_named_if_it_has_more_rows_than_others() {
    let births = texts((1950..1990).map(|year| format!("{year}-05-17")));
    for kind in ["date", "text"] {
        for cell in ["1900-01-01", "30 Dec 1899", "1753-01-01 00:00:00.000", "31/12/2099"] {
            names_as_unknown(kind, cell, 2, &births);
        }
        names_as_unknown(kind, "1970-01-01", 3, &births);
    }
    names_as_unknown("text", "9999-12-31", 2, &births);

    is_quiet("date", ["1900-01-01", "1970-01-01", "1970-01-01", "1985-03-04"]);
    is_quiet("date", (1850..2020).flat_map(|year| vec![format!("{year}-01-01"); 7]));
}

#[test]
fn words_for_nobody_are_named_and_real_ones_are_not() {
    for cell in ["UNK", "Baby Boy", "BABYGIRL OAKLEY-FEATHERSTONE", "Not given", "FNU", "XXXX"] {
        names_as_unknown("name", cell, 1, &texts(["Oak"]));
    }
    for cell in ["noemail@clinic.org", "No.Email@x.org", "none@none.com", "na@na.com"] {
        names_as_unknown("email", cell, 1, &texts(["ann@x.org"]));
    }
    is_quiet("name", ["Unkel", "Baby", "Infante", "Noname Jr 3", "Xu", "Boyd", "Nobody"]);
    is_quiet("email", ["na@uni.edu", "nonesuch@x.org", "babygirl99@x.org", "babyboyblue@x.org"]);
}

#[test]
fn one_part_of_a_key_is_judged_by_its_own_column() {
    let keys = ["Oak\x001900-01-01", "Elm\x001900-01-01", "Unk\x001975-02-03"];
    let said = warnings("name,date", keys);
    assert!(said.len() == 2 && said[0].contains("'Unk'") && said[1].contains("'1900-01-01'"));
}

#[test]
fn ids_whose_case_looks_meant_are_named_when_they_merge() {
    let said = warnings("id", ["a0B5e00000KxYzQ", "a0B5e00000Kxyab", "a0B5e00000KxYZq"]);
    assert!(said[0].starts_with("merged-case") && said[0].contains("--key-kind text"), "{said:?}");
    is_quiet("id", ["AB-1", "ab1", "Ab1", "ab 1", "Ab-Cd", "Ab-cd", "xKq7", "x-Kq7", "XKQ7"]);
    is_quiet("text", ["a0B5e00000KxYzQ", "a0B5e00000KxYZq"]);
}

#[test]
fn an_id_in_scientific_notation_earns_a_warning() {
    assert!(warnings("id", ["4.47701234E8"])[0].starts_with("rounded-key"));
    is_quiet("number", ["4.47701234E8"]);
    is_quiet("id", ["4E8-1"]);
}

#[test]
fn a_full_width_id_earns_a_warning_as_text() {
    assert!(warnings("text", ["Ａ-１７"])[0].starts_with("full-width-key"));
    is_quiet("id", ["Ａ-１７"]);
    is_quiet("text", ["本町１丁目", "Zoë"]);
}

#[test]
fn a_zone_or_another_calendar_earns_a_warning() {
    for (cell, kind) in [
        ("1985-07-22T23:00:00Z", "time-with-zone"),
        ("22-JUL-1985 11.00.00 PM -04:00", "time-with-zone"),
        ("1985-07-22 23:00 EDT", "time-with-zone"),
        ("23/02/2567", "other-calendar"),
        ("1402/12/04", "other-calendar"),
    ] {
        assert!(warnings("date", [cell])[0].starts_with(kind), "{cell}");
    }
    is_quiet("date", ["1985-07-22 11:00:00 PM", "1985-07-22 23:00 Uhr", "1985-07-22T23:00:00.5"]);
}
