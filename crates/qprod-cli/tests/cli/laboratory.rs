//! Families, audits and the simulated apparatus.

use crate::support::{Folder, lines};
use serde_json::json;

#[test]
fn a_version_1_family_file_opens_and_is_written_alike() {
    let folder = Folder::with(&[("family.json", include_str!("../fixtures/v1/family.json"))]);
    assert_eq!(
        folder.json("family verify family.json"),
        json!({ "product_compatible": true, "private": true, "size": 3 })
    );
    assert_eq!(folder.run("family show --field 2 --json").ok(), folder.read("family.json"));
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

/// A singlet as a paper would print it, with a slightly negative eigenvalue.
const SINGLET: &str = r#"[[0.004, 0.011, -0.012, 0.0], [0.011, 0.503, "-0.497+0.02j", 0.0],
    [-0.012, "-0.497-0.02j", 0.492, 0.0], [0.0, 0.0, 0.0, 0.002]]"#;

#[test]
fn a_printed_singlet_is_projected_named_and_corrected() {
    let (a, b) = (lines([0, 0, 1, 1]), lines([0, 1, 0, 1]));
    let folder = Folder::with(&[("rho.json", SINGLET), ("a", &a), ("b", &b)]);
    let told = folder.run("audit --field 2 --source-state rho.json").err;
    for words in
        ["the nearest one stands in", "the singlet", "X(1)Z(1) on her half", "--correct-source"]
    {
        assert!(told.contains(words), "{told}");
    }
    assert_eq!(
        folder.json("audit --field 2 --source-state rho.json")["warnings"]
            .as_array()
            .unwrap()
            .len(),
        1
    );
    let corrected =
        folder.json("audit --field 2 --source-state rho.json --correct-source --report r.html");
    assert!(
        corrected["source_fidelity"].as_f64().unwrap() > 0.99 && corrected["warnings"] == json!([])
    );
    let page = folder.read("r.html");
    assert!(page.contains("<pre>qprod audit --field 2 --source-state rho.json --correct-source --report r.html --json</pre>"));
    assert!(page.contains("download=\"1-source-state.json\"") && page.contains("-0.497"));

    let job = "product a b --field 2 --source-state rho.json --repeat 9 --seed 1";
    folder.run(&format!("{job} --strict")).failed(2, "the singlet");
    for backend in ["frame", "statevector"] {
        assert_eq!(
            folder.run(&format!("{job} --correct-source --backend {backend}")).ok(),
            "0\n0\n0\n1\n"
        );
    }
}

#[test]
fn teleporting_triples_the_pairs_and_shows_charlie_uniform_outcomes() {
    let folder = Folder::with(&[("a", &lines([2; 1800])), ("u", &lines(0..4)), ("s", "1\n2")]);
    for backend in ["frame", "statevector"] {
        let teleport = format!("--teleport --backend {backend} --seed 1");
        let product = folder.json(&format!("product a a --field 3 {teleport} --view view"));
        assert_eq!(
            (&product["result"], &product["pairs"]),
            (&json!(vec!["1"; 1800]), &json!(5400))
        );
        let view = folder.read("view");
        for columns in [4..7, 8..11] {
            let mut counts = std::collections::BTreeMap::<_, usize>::new();
            view.lines().for_each(|line| *counts.entry(&line[columns.clone()]).or_default() += 1);
            assert!(
                counts.len() == 9 && counts.values().all(|count| count.abs_diff(200) < 60),
                "{counts:?}"
            );
        }
        assert_eq!(folder.run(&format!("dot s s --field 7 {teleport}")).ok(), "5\n");
        for universe in ["", "--universe u"] {
            assert_eq!(folder.run(&format!("intersect s u {universe} {teleport}")).ok(), "1\n2\n");
        }
        let explained = folder.json(&format!("explain --field 5 2 4 {teleport}"));
        assert!(explained["product"] == "3" && explained["teleport"]["bob"]["z"].is_string());
    }
}

#[test]
fn a_sweeps_columns_stand_apart() {
    let sweep = "channel:alice:loss:0.123456789012:0.999999999:3";
    let text = Folder::with(&[])
        .run(&format!("audit --field 8 --source-noise damping:1e-7 --sweep {sweep}"))
        .ok();
    let rows: Vec<_> =
        text.lines().rev().take(3).map(|row| row.split_whitespace().count()).collect();
    assert_eq!(rows, [7; 3], "{text}");
}

#[test]
fn an_apparatus_that_cannot_do_the_job_is_refused() {
    let folder =
        Folder::with(&[("a", "1\n0"), ("rho.json", SINGLET), ("c.json", "[[1, 0], [0.5, 0.4]]")]);
    assert_eq!(folder.run("dot a a --bits --measurement beam-splitter").ok(), "1\n");
    for (options, cause) in [
        ("product a a --field 3 --measurement beam-splitter", "use --field 2"),
        ("dot a a --field 2 --measurement beam-splitter", "needs whole labels"),
        ("audit --field 2 --measurement beam-splitter --teleport", "cannot make"),
        ("audit --field 2 --measurement beam-splitter:efficiency=0", "never accepts"),
        ("audit --field 2 --measurement beam-splitter:contrast=1", "has no 'contrast=1'"),
        ("audit --field 2 --measurement readout:0.7", "from 0 to 0.5"),
        ("audit --field 2 --measurement confusion:c.json", "c.json, row 1 counting from 0"),
        (
            "audit --field 2 --measurement readout:0.1 --sweep measurement:dark:0:0.1",
            "no dark to vary",
        ),
        ("audit --field 2 --gate-noise loss:0.1", "cannot lose"),
        ("audit --field 17 --gate-noise dephasing:0.1", "limit is order 13"),
        ("audit --field 2 --source-noise carol:loss:0.1", "alice: or bob:"),
        ("audit --field 2 --correct-source", "add --source-state"),
        ("audit --field 3 --source-state rho.json", "9 × 9"),
        ("product a a --field 3 --source-state rho.json", "the job's have dimension 3"),
        ("product a a --field 2 --source-state rho.json --teleport", "--backend statevector"),
        ("intersect a a --measurement readout:0.1", "add a --universe"),
        ("explain --field 257 1 1 --teleport --backend statevector", "256 with --teleport"),
    ] {
        folder.run(options).failed(2, cause);
    }
}
