//! Rows above and below the data: further headers, notes, and the trimmings of a query's output.

use crate::meanings::{keyed, run};
use crate::support::{Folder, lines};
use crate::trial::Trial;

const ROWS: &str = "k0,1\nk1,2\nk2,4\nk3,8\n";
const COUNT: &str = "intersect --key id --count --strict";
const SUM: &str = "table --key id --sum bob.v --strict";
const TOTAL: &str = "count,sum(bob.v)\n4,15\n";

fn table(above: &str, below: &str) -> String {
    format!("id,v\n{above}{ROWS}{below}")
}

#[test]
fn further_header_rows_earn_a_warning_with_their_number() {
    for (above, rows) in [
        ("Your number,How many visits?\n", 1),
        ("code,kg\n", 1),
        ("Respondent id,\n", 1),
        ("Question 1 of 2,From 1 to 10\n\n", 1),
        (",Section B\nYour number,Visits\n", 2),
        ("id,v\nYour number,Visits\n", 2),
        ("--,-\nYour number,Visits\n", 2),
        ("Q1,Q2\n\"{\"\"ImportId\"\":\"\"QID1\"\"}\",x\n", 2),
    ] {
        let (file, advice) = (table(above, ""), format!("--skip-first {rows}"));
        run(COUNT, &file, &file).failed(2, &advice);
        assert_eq!(run(&format!("{SUM} {advice}"), &file, &file).ok(), TOTAL, "{above}");
        assert_eq!(run(&format!("dot --column v --strict {advice}"), &file, &file).ok(), "85\n");
    }
    let people =
        "name,born\nFull name,Date of birth\nAnn,1980-01-02\nBo,1981-02-03\nCy,1990-03-04\n";
    run("link --match name:name --count --strict", people, people).failed(2, "--skip-first 1");
    let file = table("code,kg\n", "");
    for job in [SUM, "dot --column v"] {
        run(job, &table("", ""), &file)
            .failed(2, "looks like more of the header: if so, give --skip-first 1");
    }
    assert_eq!(run(&format!("{COUNT} --skip-first 0"), &file, &file).ok(), "5\n");
    assert_eq!(run(&format!("{COUNT} --skip-first 99"), &file, &file).ok(), "0\n");
    run("dot --skip-first 1", "v\nkg\n1\n2\n", "v\nkg\n1\n2\n").failed(2, "would drop numbers");
}

#[test]
fn an_odd_first_row_is_no_header() {
    for above in ["admin,3\n", "root,\n", "k9,pending\n", "k9,n/a\n"] {
        let file = table(above, "");
        assert_eq!(run(COUNT, &file, &file).ok(), "5\n", "{above}");
    }
}

#[test]
fn each_party_skips_its_own_rows() {
    let (alice, bob) = (table("Your number,Visits\n", ""), table("", "\nSource: a survey,\n"));
    let trial = Trial::new("table --sum bob.v --max-keys 9", &[("alice", &alice), ("bob", &bob)]);
    let check = trial.folder.run("check job.toml --as alice --input alice --key id");
    assert!(check.status == Some(1) && check.err.contains("--skip-first 1"), "{}", check.err);
    let options = ["--key id --strict --skip-first 1", "--key id --strict --skip-last 1", ""];
    assert_eq!(trial.result(options), TOTAL);
    trial.seal("alice", options[0]).ok();
    trial.seal("bob", options[1]).ok();
    assert_eq!(trial.seal("charlie", "").ok(), TOTAL);
}

/// The same table as text and as a workbook.
fn saved_both_ways(text: &str) -> Folder {
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book.add_worksheet();
    for (row, line) in (0..).zip(text.lines()) {
        for (column, cell) in (0..).zip(line.split(',')).filter(|(_, cell)| !cell.is_empty()) {
            sheet.write(row, column, cell).unwrap();
        }
    }
    let folder = Folder::with(&[("a.csv", text)]);
    folder.write("a.xlsx", book.save_to_buffer().unwrap());
    folder
}

#[test]
fn notes_under_a_table_earn_a_warning_with_their_number() {
    let many =
        format!(",\n{}", lines((1..8).map(|note| format!("{note}. A remark on the figures,"))));
    for (below, rows) in [
        (",\nProvisional,\n", 1),
        (",\nSource:,Finance\n", 1),
        (",\nNotes,\n2024,\nSome were estimated.,\n,\nMade on 3 May 2024,\n", 4),
        ("Source: our own records,\n", 1),
        (&many, 7),
    ] {
        let (folder, advice) = (saved_both_ways(&table("", below)), format!("--skip-last {rows}"));
        for file in ["a.csv", "a.xlsx"] {
            folder.run(&format!("{COUNT} {file} {file}")).failed(2, &advice);
            folder.run(&format!("{SUM} {file} {file}")).failed(2, &advice);
            assert_eq!(folder.run(&format!("{SUM} {file} {file} {advice}")).ok(), TOTAL);
        }
    }
    let folder =
        saved_both_ways("name\nAnn Oak\nBo Elm\nCy Ash\n\nDrawn from the register last May\n");
    folder.run("intersect a.xlsx a.xlsx --key name --strict").failed(2, "--skip-last 1");
    let folder = saved_both_ways(&table("", &many));
    folder.run(&format!("{COUNT} a.xlsx a.xlsx --skip-last 3")).failed(2, "--skip-last 7");
    assert_eq!(folder.run(&format!("{COUNT} a.xlsx a.xlsx --skip-last 0")).ok(), "11\n");
}

#[test]
fn data_under_a_blank_row_is_no_note() {
    for below in ["\nk4,1\n", "\nk4,\n", "\nk4,to follow\n", "\nguest,3\n", "guest,\n"] {
        let file = table("", below);
        assert_eq!(run(COUNT, &file, &file).ok(), "5\n", "{below}");
    }
}

#[test]
fn one_option_must_not_trim_one_file_and_take_data_off_another() {
    for (option, trimmed) in [
        ("--skip-last", table("", "\nSource: a survey,\n")),
        ("--skip-last", table("", "(4 rows)\n")),
        ("--skip-first", table("Your number,Visits\n", "")),
    ] {
        let plain = table("", "");
        let warning = format!("a.csv: {option} applies to this file too");
        run(&format!("{SUM} {option} 1"), &plain, &trimmed).failed(2, &warning);
        run(&format!("dot --column v --strict {option} 1"), &plain, &trimmed).failed(2, &warning);
        assert_eq!(run(&format!("{SUM} {option} 0 {option} 1"), &plain, &trimmed).ok(), TOTAL);
        assert_eq!(run(&format!("{SUM} {option} 1"), &trimmed, &trimmed).ok(), TOTAL);
        run(&format!("{SUM} {option} 1"), &plain, &plain).ok();
    }
    let (one, two) = (table("", "Total,15\n"), table("", "Total,15\nSource: a survey,\n"));
    run(&format!("{SUM} --skip-last 2"), &one, &two).failed(2, "a.csv: --skip-last applies");
}

#[test]
fn a_querys_rule_and_count_of_rows_are_left_out() {
    let rows = |form: fn(&str, &str) -> String| {
        lines(
            ROWS.lines()
                .map(|row| row.split_once(',').map(|(key, value)| form(key, value)).unwrap()),
        )
    };
    let (rule, boxed) = ("+----+---+\n", rows(|key, value| format!("| {key} | {value} |")));
    for file in [
        table("--,-\n", "\n(4 rows affected)\n"),
        table("--,--\n", "\n(4 row(s) affected)\n\nCompletion time: 2024-05-03T10:00:00\n"),
        table("--,--\n", "\n4 rows selected.\n"),
        table("--,--\n", "(4 rows),\n"),
        format!(
            " id | v\n----+---\n{}(4 rows)\n\n",
            rows(|key, value| format!(" {key} | {value}"))
        ),
        format!("{rule}| id | v |\n{rule}{boxed}{rule}4 rows in set (0.00 sec)\n"),
    ] {
        let ended = run(SUM, &table("", ""), &file);
        for note in ["b.csv: left out the rule", "b.csv: left out the query's count"] {
            assert!(ended.err.contains(note), "{file}{}", ended.err);
        }
        assert_eq!(ended.ok(), TOTAL);
        assert_eq!(run("dot --column v --strict", &file, &file).ok(), "85\n");
    }

    let long = format!("id\n--\n{}(500 rows)\n", lines(1..=500));
    assert_eq!(run(COUNT, &long, &long).ok(), "500\n");
    assert_eq!(run("dot --strict", &long, &long).ok(), "41791750\n");
    // Scripts that already skip these rows lose nothing more.
    assert_eq!(run(&format!("{COUNT} --skip-first 1 --skip-last 1"), &long, &long).ok(), "500\n");
    let with_total = table("", "Total,15\n(5 rows)\n");
    run(SUM, &with_total, &with_total).failed(2, "--skip-last 2");
}

#[test]
fn text_that_only_resembles_a_querys_stays_data() {
    for file in [
        "id\nab\n(2 rows)\ncd\n",
        "id\nab\ncd\n3 rows\n",
        "id,v\nab,1\ncd,2\n(2 rows),3\n",
        &keyed("v", ["--", "1", "2"]),
    ] {
        assert_eq!(run(COUNT, file, file).ok(), "3\n", "{file}");
    }
    let file = "id\nab\n(1 row)\n";
    assert_eq!(run(&format!("{COUNT} --skip-last 0"), file, file).ok(), "2\n");
}
