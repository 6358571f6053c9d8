//! Families, audits and exports. The Python tests run the exports in the real tools.

use crate::support::{Folder, lines};
use serde_json::{Value, json};

fn with_fixtures() -> Folder {
    let folder = Folder::with(&[("a", "1\n2\n3"), ("b", "3\n2\n0")]);
    folder.shell(&format!("cp -R '{}/tests/fixtures/v1/.' .", env!("CARGO_MANIFEST_DIR"))).ok();
    folder
}

#[test]
fn version_1_family_files_and_exports_open_and_are_written_alike() {
    let folder = with_fixtures();
    assert_eq!(
        folder.json("family verify family.json"),
        json!({ "product_compatible": true, "private": true, "size": 3 })
    );
    assert_eq!(folder.run("family show --field 2 --json").ok(), folder.read("family.json"));
    assert_eq!(folder.run("decode export").ok(), "3\n3\n0\n");
    folder.run("export --field 4 --format qasm2 a b --width 8 --seed 1 -o again").ok();
    folder.shell("rm export/*.result.json && diff -r export again").ok();
}

#[test]
fn a_faulty_family_exits_1_with_a_counterexample() {
    let folder = Folder::with(&[(
        "f.json",
        r#"{"field": 3, "encodings": [[[[0,1],[0,0],[0,2]], [[1,0],[1,1],[1,2]], [[2,0],[2,1],[2,2]]]]}"#,
    )]);
    for action in ["verify", "solve"] {
        let ended = folder.run(&format!("family {action} f.json"));
        assert_eq!(ended.status, Some(1));
        assert!(ended.out.contains("encodings[0] breaks property P"), "{}", ended.out);
    }
    folder.run("audit --family f.json").failed(2, "no local operations");
    folder.run("family show --field 37").failed(2, "limit is a field of order 32");
}

#[test]
fn what_search_prints_is_a_private_family() {
    let folder = Folder::with(&[]);
    assert_eq!(
        folder.json("family show --field 2 --full")["encodings"].as_array().unwrap().len(),
        6
    );
    for (order, size) in [(2, 3), (4, 42), (7, 156)] {
        folder.write("f.json", folder.json(&format!("family search --field {order}")).to_string());
        assert_eq!(folder.json("family verify f.json")["size"], size);
        assert_eq!(folder.json("family solve f.json")["solvable"], true);
        assert_eq!(folder.json("audit --family f.json")["leak"], 0.0);
    }
}

#[test]
fn an_audit_reads_kraus_operators_and_writes_its_report() {
    let folder = Folder::with(&[
        ("k.json", "[[[1, 0], [0, 0.8]], [[0, 0.6], [0, 0]]]"),
        ("half.json", "[[[1, 0], [0, 0.8]]]"),
        ("a", "1"),
    ]);
    let leak = |noise: &str| {
        folder.json(&format!("audit --field 2 --source-noise {noise}"))["leak"].as_f64().unwrap()
    };
    assert!(
        leak("kraus:k.json") > 0.2 && (leak("kraus:k.json") - leak("damping:0.36")).abs() < 1e-12
    );
    folder.run("audit --field 2 --source-noise kraus:half.json").failed(2, "not the identity");
    folder.run("audit --field 3 --source-noise kraus:k.json").failed(2, "have size 2");
    folder.run("audit --field 17 --source-noise damping:0.1").failed(2, "limit is order 13");
    folder
        .run("product a a --field 2 --channel-noise kraus:k.json")
        .failed(2, "--backend statevector");
    folder
        .run("audit --field 3 --source-noise damping:0.1 --report r.html --csv r.csv --svg figures")
        .ok();
    let page = folder.read("r.html");
    assert!(
        page.contains(&folder.read("figures/sweep.svg"))
            && page.contains(&folder.read("figures/view.svg"))
    );
    assert!(!page.contains("<script") && !page.contains("src=") && !page.contains("NaN"));
    assert_eq!(folder.read("r.csv").lines().count(), 23);
}

#[test]
fn decode_votes_and_gives_the_error_rate() {
    let folder = with_fixtures();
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
        ("manifest.json", r#"{"version": 2}"#, "upgrade qprod"),
    ] {
        let folder = with_fixtures();
        folder.write(&format!("export/{file}"), text);
        folder.run("decode export").failed(2, cause);
    }
    let folder = with_fixtures();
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
    folder.run("export --field 131 --format cirq a b -o out").failed(2, "dimension 127");
    folder.run("export --field 5 --format cirq a b -o out").failed(2, "b, line 5");
    assert_eq!(folder.shell("ls -A").ok(), "a\nb\ndone\n");
}
