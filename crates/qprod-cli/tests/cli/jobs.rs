//! Jobs on one machine: their outputs, and their errors.

use crate::support::{Folder, lines};
use serde_json::json;

fn folder() -> Folder {
    Folder::with(&[
        ("a.txt", "2\n0\n3\n"),
        ("b.txt", "4\n4\n3\n"),
        ("signed.txt", "-1.5\n2e3\n0.10\n"),
        ("prices.csv", "sku,year,price\nbolt,2025,0.5\nnut,2025,-2\nbolt,2026,7\n"),
        ("units.csv", "item;when;units\nbolt;2026;3\nscrew;2025;9\nnut;2025;1,5\n"),
        ("all.csv", "sku,year\nbolt,2025\nbolt,2026\nnut,2025\nscrew,2025\n"),
    ])
}

#[test]
fn standard_output_carries_only_the_result() {
    let folder = folder();
    let ended = folder.run("product a.txt b.txt --field 5");
    assert!(ended.err.contains("3 pairs of dimension 5") && ended.err.contains("Charlie learned"));
    assert_eq!(ended.ok(), "3\n0\n4\n");
    assert_eq!(folder.run("product signed.txt b.txt").ok(), "-6\n8000\n0.3\n");
    assert_eq!(folder.run("dot signed.txt b.txt -q").err, "");
    assert_eq!(folder.shell("cat a.txt | $Q dot - <(cat b.txt)").ok(), "17\n");
}

#[test]
fn json_has_strings_for_values_and_numbers_for_counts() {
    let folder = folder();
    let product = folder.json("product a.txt b.txt --field 5");
    assert_eq!((&product["result"], &product["pairs"]), (&json!(["3", "0", "4"]), &json!(3)));
    let dot = folder.json("dot a.txt b.txt --field 7");
    assert_eq!((&dot["result"], &dot["pairs"]), (&json!("3"), &json!(4)));
    assert_eq!(folder.json("intersect a.txt b.txt --count")["result"], 1);
}

#[test]
fn the_cost_counts_pairs_of_each_dimension() {
    let folder = Folder::with(&[("a.txt", &lines(0..200))]);
    let cost =
        |options: &str| folder.json(&format!("product a.txt a.txt {options}"))["cost"].clone();
    let qubits = |options| (cost(options)["qubits_per_product"].as_f64().unwrap() * 100.0).round();
    assert_eq!((qubits("--field 251"), qubits("--field 251 --scheme compact")), (1594.0, 955.0));
    let bits = |options| (cost(options)["pad_bits_per_product"].as_f64().unwrap() * 100.0).round();
    let costly = "--field 251 --teleport --repeat 3 --channel-noise loss:0.2";
    assert_eq!(
        [bits("--field 251"), bits(costly), bits("--field 251 --scheme compact")],
        [3189.0, 3189.0, 1910.0]
    );
    assert_eq!(cost("--field 2^8")["pairs"], json!([{ "dimension": "2", "pairs": 1600 }]));
    let three = json!([{ "dimension": "5", "pairs": 200 }, { "dimension": "251", "pairs": 300 }]);
    assert_eq!(cost("a.txt --field 251")["pairs"], three);
}

#[test]
fn rows_meet_by_key() {
    let folder = folder();
    let keys =
        "prices.csv units.csv --key sku,year --key item,when --key sku,year --universe all.csv";
    assert_eq!(folder.run(&format!("dot {keys} --column price --column units")).ok(), "18\n");
    assert_eq!(folder.run(&format!("intersect {keys}")).ok(), "bolt,2026\nnut,2025\n");
    assert_eq!(
        folder.json(&format!("intersect {keys}"))["result"],
        json!([["bolt", "2026"], ["nut", "2025"]])
    );
    let repeated =
        folder.run("dot prices.csv prices.csv --key sku --column price --universe all.csv");
    repeated.failed(2, "prices.csv, line 4, column 'sku': the key 'bolt' is repeated");
    assert!(
        folder
            .run("intersect prices.csv all.csv --key sku")
            .err
            .contains("prices.csv: merged 1 repeated")
    );
    folder
        .run("intersect prices.csv all.csv --key sku --key sku,year")
        .failed(2, "same number of --key columns");
}

#[test]
fn every_output_format_reads_back() {
    let folder = folder();
    folder.write("ones.txt", "1\n1\n1\n");
    for (name, options) in
        [("o.txt", ""), ("o.csv", ""), ("o.npy", ""), ("o.npy", "--field 2^61-1")]
    {
        assert_eq!(folder.run(&format!("product a.txt b.txt {options} -o {name}")).ok(), "");
        assert_eq!(folder.run(&format!("product {name} ones.txt")).ok(), "8\n0\n9\n");
    }
    folder.run("dot a.txt b.txt -o o.json").ok();
    assert!(folder.read("o.json").starts_with(r#"{"result":"17","pairs":4,"#));
    folder.run("product signed.txt b.txt -o o.npy").failed(2, "cannot hold it exactly");
}

#[test]
fn users_text_stays_text() {
    let folder = Folder::with(&[("a.txt", "=1+1\n-5\n@x;=y\n\u{1b}[2J\u{9b}\n")]);
    folder.run("intersect a.txt a.txt -o o.csv").ok();
    assert_eq!(folder.read("o.csv"), "item\n\u{1b}[2J\u{9b}\n-5\n'=1+1\n\"'@x;=y\"\n");
    assert!(!folder.run("intersect a.txt a.txt --json").ok().trim_end().contains(char::is_control));
    assert_eq!(qprod_io::harmless("a\u{1b}[2J\u{9b}"), "a\\u{1b}[2J\\u{9b}");
}

#[test]
fn a_seed_fixes_the_view_for_any_threads_and_backend() {
    let folder = Folder::with(&[("a.txt", &lines((0..40_000).map(|n| n % 5)))]);
    let view = |options: &str| {
        folder.run(&format!("product a.txt a.txt --field 5 --view v.txt {options}")).ok();
        folder.read("v.txt")
    };
    let first = view("--seed 1 --threads 1");
    assert_eq!(first.lines().count(), 40_000);
    assert!(
        first == view("--seed 1 --threads 3") && first == view("--seed 1 --backend statevector")
    );
    assert!(first != view("--seed 2") && view("") != view(""));
}

#[test]
fn bad_input_is_refused_and_leaves_the_output_untouched() {
    let folder = folder();
    folder.write("short.txt", "1\n");
    folder.write("empty.txt", "");
    folder.write("binary.txt", [0x89, b'P', b'N', b'G', 0, 0, 0, 0, 0xff]);
    folder.write("kept.txt", "old");
    for (arguments, cause) in [
        ("product a.txt b.txt --field 15", "neither a prime nor a prime power"),
        ("product a.txt b.txt --field 3", "a.txt, line 3, column 1: '3' is outside GF(3)"),
        ("product a.txt short.txt", "a.txt has 3 rows and short.txt has 1"),
        (
            "dot prices.csv a.txt --column cost",
            "no column 'cost'; choose from 'sku', 'year', 'price'",
        ),
        ("dot empty.txt a.txt", "empty.txt is empty"),
        ("dot binary.txt a.txt", "binary data"),
        ("dot missing.txt a.txt", "cannot read missing.txt"),
        ("dot . a.txt", "not a folder"),
        ("dot - -", "only once"),
        ("dot a.txt b.txt --bits --field 2", "--field is for product"),
        ("intersect a.txt b.txt a.txt", "needs a --universe"),
        ("product a.txt b.txt --field 2^8 --modulus 0x100", "reducible"),
    ] {
        folder.run(&format!("{arguments} -o kept.txt")).failed(2, cause);
        assert_eq!(folder.read("kept.txt"), "old");
    }
}

#[test]
fn a_closed_pipe_and_a_full_disk_are_errors() {
    let folder = Folder::with(&[("a.txt", &lines(0..200_000)), ("kept.txt", "old")]);
    folder.shell("$Q product a.txt a.txt | true").failed(2, "closed the pipe");
    // A limit on file size fails a write just as a full disk does.
    folder
        .shell("trap '' XFSZ; ulimit -f 64; $Q product a.txt a.txt -o kept.txt")
        .failed(2, "free some space");
    assert_eq!(folder.read("kept.txt"), "old");
    assert_eq!(folder.shell("ls -A").ok(), "a.txt\nkept.txt\n");
}

#[test]
fn explain_completions_and_bench_run() {
    let folder = folder();
    let example = folder.json("explain --field 5 2 4 --alpha 2 --encoding psi:3:2");
    assert_eq!(
        (&example["bob"], &example["label"]),
        (&json!({ "x": "0", "z": "3" }), &json!(["1", "3"]))
    );
    assert!(folder.run("explain --field 5 2 4 --encoding psi:3:2").ok().contains(">(1,3)<"));
    folder.run("explain --field 5 2 4 --alpha 4").failed(2, "not a primitive element");
    assert!(folder.run("completions bash").ok().contains("--universe"));
    folder.run("bench nothing").failed(2, "product 251");
}
