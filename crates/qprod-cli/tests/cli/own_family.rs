//! Products and exports with a user's family, and programs for a quantum network.

use crate::support::{Folder, lines};
use serde_json::json;
use std::collections::BTreeMap;

/// The identity over GF(3) twice, and its transpose once. It is right, and not private.
const LEAKY: &str = r#"{"field": 3, "encodings": [
    [[[0,0],[0,1],[0,2]], [[1,0],[1,1],[1,2]], [[2,0],[2,1],[2,2]]],
    [[[0,0],[0,1],[0,2]], [[1,0],[1,1],[1,2]], [[2,0],[2,1],[2,2]]],
    [[[0,0],[1,0],[2,0]], [[0,1],[1,1],[2,1]], [[0,2],[1,2],[2,2]]]]}"#;

#[test]
fn a_private_family_gives_every_product_and_no_warning() {
    let (a, b) = (lines((0..160).map(|n| n / 4 % 4)), lines((0..160).map(|n| n % 4)));
    let folder = Folder::with(&[("a", &a), ("b", &b)]);
    folder.write("f.json", folder.run("family show --field 4 --json").ok());
    let expected = folder.json("product a b --field 4");
    for options in ["", "--twirl --backend statevector --teleport", "--channel-noise loss:3dB"] {
        let found = folder.json(&format!("product a b --family f.json --strict {options}"));
        assert_eq!(
            (&found["result"], &found["learned"]),
            (&expected["result"], &expected["learned"])
        );
    }
}

#[test]
fn a_family_that_is_not_private_is_drawn_from_evenly_and_earns_a_warning() {
    let folder =
        Folder::with(&[("f.json", LEAKY), ("a", &lines([1; 3000])), ("b", &lines([2; 3000]))]);
    let found = folder.json("product a b --family f.json --view view --seed 1");
    assert_eq!(found["result"], json!(vec!["2"; 3000]));
    assert!(
        found["warnings"][0].as_str().unwrap().starts_with("f.json: the family is not private")
    );
    assert!(found["learned"].as_str().unwrap().contains("leaks"));
    let (view, mut counts) = (folder.read("view"), BTreeMap::<_, usize>::new());
    view.lines().for_each(|label| *counts.entry(label).or_default() += 1);
    assert!(counts.len() == 2 && counts["2 1"].abs_diff(1000) < 110, "{counts:?}");

    folder.run("product a b --family f.json --strict").failed(2, "not private");
}

#[test]
fn an_export_has_the_familys_labels() {
    let transposed = r#"{"field": 2, "encodings": [[[[0,0],[1,0]], [[0,1],[1,1]]]]}"#;
    let folder = Folder::with(&[("f.json", transposed), ("a", "0\n0\n1\n1"), ("b", "0\n1\n0\n1")]);
    let ended = folder.run("export a b --family f.json --format stim -o out");
    assert!(
        ended.status == Some(0) && ended.err.contains("warning: f.json: the family is not private")
    );
    assert!(folder.read("out/manifest.json").contains(r#""labels":[[0,0],[1,0],[0,1],[1,1]]"#));
}

#[test]
fn a_family_that_cannot_run_is_refused() {
    let wrong = LEAKY.replacen("[1,1],[1,2]", "[1,2],[1,1]", 1);
    let folder = Folder::with(&[("f.json", LEAKY), ("wrong.json", &wrong), ("a", "1")]);
    for (arguments, cause) in [
        ("product a a --family wrong.json", "wrong.json: encodings[0] sends (1, 1)"),
        ("export a a --family wrong.json --format cirq -o out", "correct the family"),
        ("product a a --family f.json --field 5", "the family is over GF(3)"),
        ("export a a --family f.json --field 5 --format cirq -o out", "the family is over GF(3)"),
        ("product a a a --family f.json", "two senders"),
        ("product a a --family f.json --scheme compact", "leave out --scheme"),
    ] {
        folder.run(arguments).failed(2, cause);
    }
}

/// `scripts/test-simulaqron` runs the programs.
#[test]
fn network_programs_hold_no_input() {
    let folder = Folder::with(&[("a", "0\n1\n1"), ("b", "1\n0\n1"), ("two", "2\n0\n0")]);
    let export = |rest: &str| folder.run(&format!("export --field 2 --format netqasm {rest}"));
    export("-o bare").ok();
    export("a b -o given").ok();
    for party in ["alice", "bob", "charlie"] {
        let [bare, given] =
            ["bare", "given"].map(|name| folder.read(&format!("{name}/app_{party}.py")));
        assert!(bare == given && !bare.contains('@'), "{bare}");
    }
    assert_eq!(std::fs::read_dir(folder.path("bare")).unwrap().count(), 3);
    assert_eq!(folder.read("given/alice.yaml"), "bits: [0, 1, 1]\n");
    assert_eq!(folder.read("given/bob.yaml"), "bits: [1, 0, 1]\n");
    // Bob's columns of the article's Table 1.
    let bobs = "[(0, 0), (0, 1)],\n    [(0, 1), (1, 0)],\n    [(0, 0), (1, 0)],\n]";
    assert!(folder.read("bare/app_bob.py").contains(bobs));

    export("-o bare").failed(2, "already exists");
    export("-o new --seed 1").failed(2, "leave out --width and --seed");
    export("a two -o new").failed(2, "two, line 1");
    folder.run("export --field 3 --format netqasm -o new").failed(2, "multiply bits");
    folder.run("export --field 2 --format stim -o new").failed(2, "give Alice's file and Bob's");
    folder.run("decode given").failed(2, "nothing to decode");
}
