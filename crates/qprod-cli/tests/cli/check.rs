//! `check`, receipts, and who hears which warning.

use crate::trial::Trial;
use serde_json::{Value, json};

const ALICE: &str = "id,note\nAB-1,x\nab1,x\nCD-22,x\n,x\nNULL,secret\n";

fn trial(job: &str) -> Trial {
    Trial::new(job, &[("alice", ALICE), ("bob", "id\nab 1\nzz\n"), ("numbers", "1\n2\n3\n")])
}

#[test]
fn check_shows_what_a_run_would_read_and_send() {
    let trial = trial("intersect --key-kind id");
    let check = |more: &str| {
        trial.folder.run(&format!("check job.toml --as alice --input alice --key id {more}"))
    };
    let report: Value = serde_json::from_str(&check("--missing null --json").ok()).unwrap();
    assert_eq!(
        (&report["rows"], &report["keys"], &report["warnings"]),
        (&json!(5), &json!(2), &json!([]))
    );
    assert_eq!(report["examples"][0], json!({ "before": "AB-1", "after": "AB1" }));
    assert_eq!(
        report["shapes"],
        json!([{ "shape": "AA9", "rows": 2 }, { "shape": "AA99", "rows": 1 }])
    );
    assert_eq!(report["most_repeated"], json!([{ "key": "AB1", "rows": 2 }]));
    // Two records, each a tag of 9 bytes and an item of 4.
    assert_eq!(report["bytes"], 26);

    let warned = check("");
    assert_eq!(warned.status, Some(1));
    assert!(
        warned.err.contains("warning: alice, line 6")
            && warned.out.contains("charlie would learn the common items")
    );
    check("--key note").failed(2, "given 2 times");
    trial.folder.run("check job.toml --as charlie --input alice").failed(2, "is the receiver");
}

#[test]
fn check_reads_all_of_a_column_of_numbers() {
    let check = |job| trial(job).folder.run("check job.toml --as bob --input numbers --json");
    let report: Value = serde_json::from_str(&check("dot --field 5").ok()).unwrap();
    assert_eq!(
        (&report["rows"], &report["keys"], &report["bytes"]),
        (&json!(3), &Value::Null, &json!(5))
    );
    check("dot --field 3").failed(2, "numbers, line 3");
}

/// The keys of an object, at every depth.
fn outline(value: &Value) -> Value {
    match value {
        Value::Object(members) => {
            members.iter().map(|(key, value)| (key.clone(), outline(value))).collect()
        }
        Value::Array(items) => items.iter().map(outline).collect(),
        _ => Value::Null,
    }
}

#[test]
fn receipts_agree_on_the_run_and_hold_no_data() {
    let trial = trial("intersect --key-kind id");
    assert_eq!(
        trial.result([
            "--key id --receipt a.json",
            "--key id --receipt b.json",
            "--receipt c.json"
        ]),
        "AB1\n"
    );
    let texts = ["a.json", "b.json", "c.json"].map(|name| trial.folder.read(name));
    let [alice, bob, charlie] =
        texts.each_ref().map(|text| serde_json::from_str::<Value>(text).unwrap());
    for key in ["run", "job_fingerprint", "parties"] {
        assert!(
            alice[key] == bob[key] && bob[key] == charlie[key] && !alice[key].is_null(),
            "{key}"
        );
    }
    assert_eq!(alice["input_sha256"], trial.folder.shell("sha256sum alice").ok()[..64]);
    assert_eq!((&alice["counts"]["keys"], &alice["columns"]), (&json!(3), &json!(["id"])));
    assert_eq!(
        alice["warnings"],
        json!([{ "kind": "placeholder", "place": "alice, line 6, column 'id'" }])
    );
    assert!(
        ["AB1", "AB-1", "NULL", "secret", "SECRET"]
            .iter()
            .all(|data| !texts.concat().contains(data))
    );

    let fixture = include_str!("../fixtures/v1/receipt.json");
    assert_eq!(outline(&alice), outline(&serde_json::from_str(fixture).unwrap()));
    trial.folder.run(&trial.arguments("alice", "--receipt alice")).failed(2, "would overwrite");
    trial.folder.run(&trial.arguments("alice", "--receipt no/such.json")).failed(2, "cannot write");
}

#[test]
fn a_senders_warning_comes_first_and_reaches_nobody_else() {
    let trial = trial("intersect --key-kind id");
    drop(trial.start("alice", "--key id -q").until("warning: alice, line 6"));

    let said = |ended: &crate::support::Ended| format!("{}{}", ended.out, ended.err);
    for (strict, statuses) in [("", [0, 0, 0]), ("--strict", [2, 3, 3])] {
        let ends = trial.run([&format!("--key id --json {strict}"), "--key id --json", "--json"]);
        assert_eq!(ends.each_ref().map(|ended| ended.status.unwrap()), statuses);
        let hears = ends.each_ref().map(|ended| {
            ["NULL", "line 6", "missing"].iter().any(|word| said(ended).contains(word))
        });
        assert_eq!(hears, [true, false, false]);
    }
}

#[test]
fn charlie_alone_hears_that_nothing_is_in_common() {
    let trial = trial("intersect");
    let options = "--key id --missing null --strict";
    let [alice, bob, charlie] = trial.run([options, options, "--json"]);
    assert!(charlie.err.contains("warning: the result") && charlie.ok().contains("qprod check"));
    assert!(!alice.err.contains("warning") && !bob.err.contains("warning"));

    let [alice, bob, charlie] = trial.run([options, options, "--strict -o common.csv"]);
    charlie.failed(2, "qprod check");
    assert_eq!((alice.status, bob.status), (Some(0), Some(0)));
    assert!(!trial.folder.path("common.csv").exists());
}

#[test]
fn summaries_say_who_learned_what_in_plain_words() {
    let numbers = [("alice", "1"), ("bob", "2")];
    for (job, learned) in [
        ("dot", "charlie learned the dot product"),
        ("intersect", "charlie learned the common items"),
    ] {
        for ended in Trial::new(job, &numbers).run([""; 3]) {
            assert!(
                ended.err.contains(learned) && ended.err.contains("alice and bob learned only"),
                "{}",
                ended.err
            );
            assert!(
                ["pair", "encoding", "Pauli", "pad "].iter().all(|word| !ended.err.contains(word))
            );
        }
    }
}
