//! Windows, kept keys, means and labels: between parties, in words, and where they are refused.

use crate::support::Folder;
use crate::trial::Trial;
use serde_json::{Value, json};

const KEY: &str = "--key id";
const ADS: &str = "id,g,seen\n1,post,2024-02-01\n1,radio,2024-01-01\n2,post,2024-01-10\n3,post,\n4,radio,2024-01-05\n";
const SALES: &str = "id,bought,v\n1,2024-01-03,10\n1,2024-01-04,5\n1,2024-02-02,99\n2,2024-01-09,7\n3,2024-01-01,1\n4,,2\n";
const FILES: [(&str, &str); 3] = [("alice", ADS), ("bob", SALES), ("u", "1\n2\n3\n4\n")];
const WINDOW: &str = "--where 'bob.bought - alice.seen BETWEEN 0 AND 3'";

fn trial(job: &str) -> Trial {
    let trial = Trial { folder: Folder::with(&FILES), port: crate::trial::free_ports() };
    trial.folder.shell(&format!("$Q init . {job} --port {}", trial.port)).ok();
    trial
}

#[test]
fn a_window_with_kept_keys_gives_the_same_on_every_carrier_and_says_what_it_asks() {
    let job = format!(
        "table {WINDOW} --first alice.seen --keep alice --by alice.g=post,radio --rows bob --mean bob.v"
    );
    let expected = "alice.g,found_in,count,rows(bob),mean(bob.v)\npost,both,0,0,\nradio,both,1,2,7.5\npost,alice,2,0,\nradio,alice,1,0,\n";
    let trial = trial(&format!("{job} --max-keys 30"));
    assert_eq!(trial.folder.shell(&format!("$Q {job} alice bob --key id")).ok(), expected);
    assert_eq!(trial.result([KEY, "--key id --receipt bob.json", "--report page.html"]), expected);
    ["alice", "bob"].into_iter().for_each(|name| drop(trial.seal(name, KEY).ok()));
    assert_eq!(trial.seal("charlie", "").ok(), expected);

    let check = trial.folder.json("check job.toml --as bob --input bob --key id");
    let question = "the number of common keys, the number of bob's rows and the mean of bob.v, for each alice.g, and the same for the keys that only alice has; a row counts only if bob.bought is from 0 to 3 days after alice.seen for its key; for each key alice keeps the row with the earliest seen";
    assert_eq!((&check["question"], &check["terms"]), (&json!(question), &json!(17)));
    let receipt: Value = serde_json::from_str(&trial.folder.read("bob.json")).unwrap();
    assert!(receipt["question"] == question && trial.folder.read("page.html").contains(question));
    assert!(
        trial
            .folder
            .run("check job.toml --as bob --input bob --key id")
            .ok()
            .contains("That number shows")
    );
}

#[test]
fn padding_hides_the_number_of_terms() {
    let trial = trial(&format!("table {WINDOW} --pad-items 30"));
    trial.folder.write("few", "id,bought\n1,2024-01-03\n");
    let check =
        |input| trial.folder.json(&format!("check job.toml --as bob --input {input} --key id"));
    assert_eq!(check("bob")["bytes"], check("few")["bytes"]);
    assert_ne!(check("bob")["terms"], check("few")["terms"]);
}

#[test]
fn what_a_window_or_a_fit_cannot_do_is_refused_with_the_reason() {
    let folder = Folder::with(&FILES);
    for (job, cause) in [
        (format!("table {WINDOW}"), "give the job --first with alice.seen"),
        (format!("table {WINDOW} --keep bob"), "--keep bob does not go with a window"),
        (format!("table {WINDOW} --universe bob"), "a --universe cannot list"),
        (format!("table {WINDOW} --first alice.seen --max-keys 9"), "it has 17 terms"),
        ("table --keep carol".into(), "not one of the senders"),
        ("regress --y bob.v --x alice.g=post,radio --keep alice".into(), "sum(bob.COLUMN)"),
        ("regress --y 'sum(bob.v)' --x alice.g --first alice.seen".into(), "list them in --x"),
        (
            "regress --y 'sum(bob.v)' --x alice.g=post,web --first alice.seen".into(),
            "'radio' is not among",
        ),
        ("regress --y alice.g=a,b,c --x 'sum(bob.v)'".into(), "must be two"),
    ] {
        folder.shell(&format!("$Q {job} --key id -- alice bob")).failed(2, cause);
    }
}

#[test]
fn a_heading_that_only_looks_like_a_list_stays_a_column() {
    for heading in ["sex (1=male, 2=female)", "sex 1=male, 2=female", "a=b"] {
        let folder = Folder::with(&[
            ("a", "id,y\n1,5\n2,7\n3,5\n"),
            ("b", &format!("id,\"{heading}\"\n1,1\n2,2\n3,1\n")),
        ]);
        let fit = folder
            .shell(&format!("$Q regress a b --key id --y alice.y --x 'bob.{heading}' --json"))
            .ok();
        assert_eq!(
            serde_json::from_str::<Value>(&fit).unwrap()["result"]["terms"][1]["coefficient"],
            2.0
        );
    }
}
