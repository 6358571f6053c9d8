use super::*;
use qprod_base::CommandWording;

fn clean_with(kind: &str, reading: KeyReading, cells: &[&str]) -> Result<Vec<String>, String> {
    let mut cleaner = Cleaner::new(KeyRules::new(false, vec![kind.parse().unwrap()]), reading);
    for cell in cells {
        cleaner.preview(0, cell).map_err(|error| error.to_string())?;
    }
    let mut keys = vec![String::new(); cells.len()];
    for (cell, key) in cells.iter().zip(&mut keys) {
        cleaner.clean(0, cell, key).map_err(|error| error.to_string())?;
    }
    Ok(keys)
}

#[track_caller]
fn all_give(kind: &str, key: &str, cells: &[&str]) {
    let reading = KeyReading { region: "gb".parse().ok(), ..Default::default() };
    assert_eq!(clean_with(kind, reading, cells).unwrap(), vec![key; cells.len()]);
}

#[test]
fn text_loses_only_what_cannot_be_seen_and_its_guards() {
    all_give(
        "text",
        "ab",
        &["a\u{200b}b", "\u{feff}ab", "a\u{ad}b", "\u{2066}ab\u{2069}", "\u{200f} ab", "=\"ab\""],
    );
    all_give("text", "a b", &["a\u{a0}b", "a\u{3000}b", "a\u{202f}b"]);
    all_give("text", "=x", &["=x", "'=x", "=\"'=x\""]);
    for kept in ["a\u{200c}b", "a\u{200d}b", "'tis", "007", "A  b", "=\"a\"&\"b\""] {
        all_give("text", kept, &[kept]);
    }
}

#[test]
fn version_1_keeps_all_of_that() {
    let cleaner = Cleaner::new(KeyRules::default().as_of(1), KeyReading::default());
    for cell in ["a\u{200b}b", "a\u{a0}b", "'=x", "=\"7\""] {
        let mut key = String::new();
        cleaner.clean(0, cell, &mut key).unwrap();
        assert_eq!(key, cell);
    }
}

#[test]
fn addresses_ignore_case_and_nothing_else() {
    all_give("email", "é.b+c@x.org", &["É.B+c@X.org", "e\u{301}.b+c＠x.org"]);
    all_give("email", "", &["n/a", "a@", "@b", "a@b@c", "a b@c", "a@b.org;c", "Ann <a@b.org>"]);
}

#[test]
fn phone_numbers_become_e164() {
    let london = [
        "020 7946 0123",
        "+44 (0)20 7946 0123",
        "(+44) 20-7946-0123",
        "00442079460123",
        "2079460123.0",
        "020 7946 0123 ext. 5",
        "'+442079460123",
    ];
    all_give("phone", "+442079460123", &london);
    // Italy keeps the 0 that Britain drops.
    all_give("phone", "+390669812345", &["+39 06 6981 2345", "0039 06 69812345"]);
    all_give(
        "phone",
        "",
        &["n/a", "0", "0000000000", "4.47701E+11", "0800 FLOWERS", "+44 20 7946 0123 4567 89"],
    );
    all_give("phone", "", &["020 7946 0123/4", "7946 01", "+1 555 2673", "14155552671"]);
    let in_russia = KeyReading { region: "RU".parse().ok(), ..Default::default() };
    let petersburg = ["+7 812 123-45-67", "8 (812) 123-45-67", "812 1234567", "78121234567"];
    assert_eq!(clean_with("phone", in_russia, &petersburg).unwrap(), ["+78121234567"; 4]);
    let refusal = clean_with("phone", KeyReading::default(), &["+442079460123", "020 7946 0123"]);
    assert!(refusal.unwrap_err().contains("--region"));
}

#[test]
fn every_spelling_of_a_day_is_one_key() {
    let spellings = [
        "2024-02-23",
        "2024/2/23",
        "20240223",
        "23.02.2024",
        "23/2/2024 13:05",
        "2024-02-23T23:59:00Z",
        "23 Feb 2024",
        "23-FEB-2024",
        "23feb2024",
        "Friday, February 23rd, 2024",
        "23 févr. 2024",
        "23 de febrero de 2024",
        "2024年2月23日",
        "２０２４－０２－２３",
        "23FEB2024:13:05:00",
        "23/Feb/2024:13:05:00 +0100",
        "23-FEB-2024 01.05.00.000000000 PM",
        "23-FEB-2024 01.05.00.000000 PM -05:00",
        "23.2.2024 13.05",
        "2024-02-23-13.05.00.000000",
        "202402231305",
        "20240223130500.25+0100",
        "20240223T130500Z",
        "Fri Feb 23 13:05:00 GMT 2024",
        "2024-02-23+01:00",
    ];
    all_give("date", "2024-02-23", &spellings);
    all_give("date", "2024-10-23", &["23OCT2024:00:00:00"]);
    all_give(
        "date",
        "",
        &["202402232505", "2024022313", "20240223-1305", "2024-02 10:00", "99999"],
    );
    all_give("date", "", &["2023-02-29", "31/31/2024", "2024-02", "3 jui 2024", "1-2-3-2024"]);
}

#[test]
fn one_date_settles_its_column_wherever_it_stands() {
    let dates = |cells| clean_with("date", KeyReading::default(), cells);
    assert_eq!(dates(&["03/02/2024", "13/02/2024"]).unwrap()[0], "2024-02-03");
    assert_eq!(dates(&["03/02/2024", "02/13/2024"]).unwrap()[0], "2024-03-02");
    assert_eq!(dates(&["02/02/2024"]).unwrap(), ["2024-02-02"]);
    assert!(dates(&["03/02/2024", "2024-02-13"]).unwrap_err().contains("--date-order"));
    assert!(dates(&["13/02/2024", "02/13/2024"]).unwrap_err().contains("different orders"));
    let told = KeyReading { date_order: "mdy".parse().ok(), ..Default::default() };
    assert_eq!(
        clean_with("date", told, &["03/02/2024", "13/02/2024"]).unwrap(),
        ["2024-03-02", ""]
    );
}

#[test]
fn a_year_of_two_digits_needs_the_latest_year() {
    let cells = ["14/03/26", "01/03/27", "29-FEB-00", "14MAR61:00:00:00", "Mar 14, 99", "1/2/1850"];
    let reading = KeyReading { latest_year: LatestYear::new(2026).ok(), ..Default::default() };
    assert_eq!(
        clean_with("date", reading.clone(), &cells).unwrap(),
        ["2026-03-14", "1927-03-01", "2000-02-29", "1961-03-14", "1999-03-14", "1850-02-01"]
    );
    for cell in &cells[..5] {
        let refusal = clean_with("date", KeyReading::default(), &["2024-01-31", cell]).unwrap_err();
        assert!(refusal.contains("--latest-year"), "{refusal}");
    }
    assert!(clean_with("date", reading, &["61-03-14"]).unwrap_err().contains("start with a year"));
    all_give("date", "", &["00/00/00", "99/99/99", "1-2-3"]);
    assert!(LatestYear::new(26).is_err());
}

#[test]
fn excels_day_numbers_are_refused() {
    for cell in ["45345", "22354.0", "45345,5625"] {
        let refusal = clean_with("date", KeyReading::default(), &["2024-01-31", cell]).unwrap_err();
        assert!(refusal.contains("Excel"), "{refusal}");
    }
}

#[test]
fn a_time_with_a_zone_is_moved_before_its_day_is_taken() {
    let in_london = |cells: &[&str]| {
        let time_zone = Some("europe/london".parse().unwrap());
        clean_with("date", KeyReading { time_zone, ..Default::default() }, cells)
    };
    let just_after_midnight = [
        "1985-07-22T23:00:00.000Z",
        "1985-07-22 23:30:00+00",
        "1985-07-22 23:30:00 +0000 UTC",
        "1985-07-22T19:00-04:00[America/New_York]",
        "7/22/1985 7:00:00 PM -04:00",
        "22-JUL-1985 07.00.00.000000000 PM AMERICA/NEW_YORK",
        "Mon Jul 22 1985 19:00:00 GMT-0400 (Eastern Daylight Time)",
        "Mon Jul 22 23:00:00 UTC 1985",
        "198507222300Z",
        "23 Jul 1985 12:00 AM BST",
        "1985-07-23 04:30+05:30",
        "1985-07-23 00:00",
        "1985-07-23",
    ];
    assert_eq!(in_london(&just_after_midnight).unwrap(), ["1985-07-23"; 13]);
    let just_before =
        ["1985-07-22T22:59:60Z", "1985-07-23 04:29+0530", "7/23/1985 12:59 am +02:00"];
    assert_eq!(in_london(&just_before).unwrap(), ["1985-07-22"; 3]);
    assert_eq!(in_london(&["1985-01-22T23:00:00Z"]).unwrap(), ["1985-01-22"]);
    for unclear in ["1985-07-22 19:00 CST", "1985-07-22T25:00Z", "1985-07-22 19:00 Mars/Olympus"] {
        assert!(in_london(&[unclear]).unwrap_err().contains("cannot be moved"));
    }
    assert!("London".parse::<Zone>().is_err());
}

#[test]
fn version_3_mends_three_kinds_and_version_2_keeps_its_keys() {
    for (kind, region, cell, in_version_2, in_version_3) in [
        ("phone", "BR", "(55) 3220-8000", "+5532208000", "+555532208000"),
        ("id", "GB", "1234.0", "12340", "1234"),
        (
            "name",
            "GB",
            "\u{6a9}\u{631}\u{6cc}\u{645}",
            "\u{6a9}\u{631}\u{6cc}\u{645}",
            "\u{643}\u{631}\u{64a}\u{645}",
        ),
        ("name", "GB", "\u{623}\u{645}\u{644}", "\u{623}\u{645}\u{644}", "\u{627}\u{645}\u{644}"),
    ] {
        for (version, expected) in [(2, in_version_2), (3, in_version_3)] {
            let rules = KeyRules::new(false, vec![kind.parse().unwrap()]).as_of(version);
            let reading = KeyReading { region: region.parse().ok(), ..Default::default() };
            let (mut cleaner, mut key) = (Cleaner::new(rules, reading), String::new());
            cleaner.preview(0, cell).unwrap();
            cleaner.clean(0, cell, &mut key).unwrap();
            assert_eq!(key, expected);
        }
    }
    all_give("name", "امن", &["أمن", "إمن", "آمن", "ٱمن", "أَمن"]);
    all_give("name", "علي", &["علی", "على", "ﻋﻠﯽ"]);
    all_give("name", "مؤمن", &["مؤمن"]);
}

#[test]
fn ids_lose_a_zero_fraction_only_if_all_have_one() {
    let ids = |cells| clean_with("id", KeyReading::default(), cells).unwrap();
    assert_eq!(ids(&["10.0", "", "nan", "7,00", "5.000"]), ["10", "", "NAN", "7", "5"]);
    assert_eq!(ids(&["10.0", "10.1"]), ["100", "101"]);
    assert_eq!(ids(&["10.1", "10.0"]), ["101", "100"]);
    assert_eq!(ids(&["1.000", "2.000"]), ["1000", "2000"]);
}

#[test]
fn numbers_identifiers_and_names_have_one_spelling() {
    all_give(
        "number",
        "1768",
        &["00001768", "1768.0", "1768,00", "1 768", "1,768", "'01768", "１７６８", "+1768"],
    );
    all_give("number", "", &["17,68", "0x10", "12a", "-"]);
    all_give("id", "AB12CD", &["ab1 2cd", "A.B-1\u{2011}2CD", "ａｂ12cd"]);
    all_give("id", "007/1", &["00-7/1"]);
    all_give(
        "name",
        "oconnorlokken",
        &["O'Connor-Løkken", "O\u{2bc}CONNOR LOKKEN", "Ó Connor, Łokken."],
    );
    all_give("name", "strauss", &["Strauß"]);
    all_give("name", "किरण", &["किरण"]);
    all_give("name", "", &["--", "?"]);
}

fn items(keys: impl IntoIterator<Item: AsRef<str>>) -> Items {
    let mut items = Items::default();
    keys.into_iter().for_each(|key| items.push(key.as_ref()));
    items
}

#[test]
fn near_misses_name_the_narrowest_option_that_helps() {
    let advice = |few: &Items, many: &Items| {
        Some(
            NearMisses::find(few, many, &KeyRules::default(), &KeyReading::default())?
                .option
                .worded(&CommandWording),
        )
    };
    assert_eq!(advice(&items(["a.b@x.org"]), &items(["ab@x.org"])), None);
    assert_eq!(advice(&items(["2024-02-03 10:00"]), &items(["2024-02-03 11:00"])), None);
    let plain = items((0..30_000).map(|n| n.to_string()));
    assert_eq!(
        advice(&items((0..9000).map(|n| format!("{n:08}"))), &plain).unwrap(),
        "--key-kind number"
    );
    assert_eq!(advice(&items((29_000..39_000).map(|n| n.to_string())), &plain), None);
    assert_eq!(
        advice(&items(["Ada", "Bo"]), &items(["ada", "bo", "cy"])).unwrap(),
        "--ignore-case"
    );
    assert_eq!(advice(&items(["Zoë\0a-1"]), &items(["zoe\0A1"])).unwrap(), "--key-kind name,id");
}
