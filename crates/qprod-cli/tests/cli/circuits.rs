//! Exports and decoding. The Python tests run the exports in the real tools.

use crate::support::{Folder, lines};
use serde_json::{Value, json};

fn with_export(version: u8) -> Folder {
    let folder = Folder::with(&[("a", "1\n2\n3"), ("b", "3\n2\n0")]);
    let fixtures = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");
    folder.shell(&format!("cp -R '{fixtures}/v{version}/export' .")).ok();
    folder
}

#[test]
fn stored_exports_open_and_are_written_alike() {
    for (version, options) in
        [(1, "--format qasm2 --width 8"), (2, "--format qasm3 --width 18 --teleport")]
    {
        let folder = with_export(version);
        assert_eq!(folder.run("decode export --strict").ok(), "3\n3\n0\n");
        assert_eq!(folder.json("decode export")["pairs"], if version == 1 { 6 } else { 18 });
        folder.run(&format!("export --field 4 a b {options} --seed 1 -o again")).ok();
        folder.shell("rm export/*.result.json && diff -r export again").ok();
    }
}

#[test]
fn decode_warns_of_each_vote_that_is_doubtful_or_wrong() {
    let folder = with_export(1);
    let right: Value =
        serde_json::from_str(&folder.read("export/circuit-001.result.json")).unwrap();
    let right = right.as_object().unwrap().keys().next().unwrap();
    // The sign test gives 59 against 41 a chance of 0.044, and 58 against 42 one of 0.067.
    for (count, doubtful, wrong, words) in [
        (59, json!([]), json!([]), ""),
        (
            58,
            json!([3]),
            json!([]),
            "warning: row 3: 58 of 100 shots read 0 and 42 read 2, so the vote is doubtful",
        ),
        (
            41,
            json!([]),
            json!([3]),
            "warning: row 3: 59 of 100 shots read 2, but ideal hardware gives 0",
        ),
    ] {
        folder.write(
            "export/circuit-001.result.json",
            json!({ right: count, "1111": 100 - count }).to_string(),
        );
        let decoded = folder.json("decode export");
        assert_eq!((&decoded["doubtful_rows"], &decoded["wrong_rows"]), (&doubtful, &wrong));
        assert!(folder.run("decode export --quiet").err.starts_with(words));
        assert_eq!(folder.run("decode export --strict").out.is_empty(), !words.is_empty());
    }
}

#[test]
fn decode_votes_and_gives_the_error_rate() {
    let folder = with_export(1);
    // The last circuit holds one product, which is 0. Reading every qubit as 1 gives 3 · 3 = 2.
    let mut counts: Value =
        serde_json::from_str(&folder.read("export/circuit-001.result.json")).unwrap();
    counts["0xf"] = json!(60);
    folder.write(
        "export/circuit-001.result.json",
        json!({ "results": [{ "data": { "counts": counts } }] }).to_string(),
    );
    let decoded = folder.json("decode export");
    assert_eq!((&decoded["result"], &decoded["readings"]), (&json!(["3", "3", "0"]), &json!(360)));
    let [low, high] = [0, 1].map(|end| decoded["error_interval"][end].as_f64().unwrap());
    assert!((decoded["error_rate"].as_f64().unwrap() - 60.0 / 360.0).abs() < 1e-12);
    assert!((low - 0.13173).abs() < 1e-4 && (high - 0.20865).abs() < 1e-4, "{low} {high}");
}

#[test]
fn decode_refuses_missing_foreign_and_ill_shaped_results_by_name() {
    for (file, text, cause) in [
        (
            "circuit-001.result.json",
            r#"{"111": 5}"#,
            "circuit-001.result.json: '111': a shot has 3 outcomes",
        ),
        ("circuit-001.result.json", r#"{"0002": 5}"#, "'2' is not an outcome"),
        ("circuit-001.result.json", r#"{"0000": 0.5}"#, "not a whole number"),
        ("circuit-001.result.json", r#"{"0000": 99999999999}"#, "over the limit"),
        ("circuit-001.result.json", "{}", "no shots"),
        ("circuit-001.result.json", r#"{"1111": 100}"#, "the result of another circuit"),
        ("circuit-002.result.json", "{}", "circuit-002.result.json belong(s) to no circuit"),
        ("manifest.json", r#"{"version": 3}"#, "upgrade qprod"),
    ] {
        let folder = with_export(1);
        folder.write(&format!("export/{file}"), text);
        folder.run("decode export").failed(2, cause);
    }
    let folder = with_export(1);
    folder.write("export/circuit-001.result.json", r#"{"11 11": 100}"#);
    assert_eq!(folder.run("decode export --trust-results").ok(), "3\n3\n2\n");
    folder
        .shell("rm export/circuit-000.result.json; $Q decode export")
        .failed(2, "missing circuit-000.result.json");
}

#[test]
fn export_warns_and_leaves_nothing_when_it_fails() {
    let folder = Folder::with(&[("a", &lines(0..5)), ("b", &lines(1..6))]);
    assert!(
        folder
            .run("export --field 7 --format sdim a b -o done")
            .err
            .contains("can read the inputs")
    );
    folder.run("export --field 7 --format sdim a b -o done").failed(2, "already exists");
    folder.run("export --field 7 --format stim a b -o out").failed(2, "only qubits");
    folder.run("export --field 7 --format sdim --teleport a b -o out").failed(2, "cannot teleport");
    folder
        .run("export --field 7 --format cirq --teleport a b -o out --width 4")
        .failed(2, "from 6");
    folder.run("export --field 131 --format cirq a b -o out").failed(2, "dimension 127");
    folder.run("export --field 5 --format cirq a b -o out").failed(2, "b, line 5");
    assert_eq!(folder.shell("ls -A").ok(), "a\nb\ndone\n");
}
