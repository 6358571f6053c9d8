//! Questions about two tables between three parties.

use crate::support::lines;
use crate::tables::{ADS, GRADES, HOURS, SALES, SPEND};
use crate::trial::Trial;
use serde_json::Value;

const JOB: &str = "table --by alice.campaign=post,radio --sum bob.amount";
const KEY: &str = "--key id";
const FILES: [(&str, &str); 3] = [("alice", ADS), ("bob", SALES), ("u", "a\nb\nc\nd\n")];

#[test]
fn every_question_runs_with_a_universe_or_without() {
    for how in ["--max-keys 500", "--pad-items 70", "--universe u"] {
        assert_eq!(Trial::new(&format!("{JOB} {how}"), &FILES).result([KEY, KEY, ""]), SPEND);
    }
    let files = [("alice", GRADES), ("bob", HOURS), ("u", &lines(1..10))];
    for how in ["--max-keys 5", "--universe u"] {
        let fit = Trial::new(&format!("regress --y alice.y --x bob.x {how}"), &files)
            .result([KEY, KEY, ""]);
        assert!(fit.contains("\nbob.x,1.4,0.648074069840786,"), "{fit}");
        let dot = Trial::new(&format!("dot --keyed {how}"), &files);
        assert_eq!(dot.result(["--key id --column y", "--key id --column x", ""]), "37\n");
    }
}

#[test]
fn columns_belong_to_the_parties_by_name() {
    let trial = Trial::new(&format!("{JOB} --max-keys 9"), &FILES);
    let swapped = trial.folder.read("job.toml").replace("name = \"alice\"", "name = \"ads\"");
    trial.folder.write("other.toml", &swapped);
    trial
        .folder
        .run("check other.toml --as ads --input alice --key id")
        .failed(2, "OWNER is ads or bob");
    trial.folder.write("other.toml", swapped.replace("alice.campaign", "ads.campaign"));
    let check = trial.folder.json("check other.toml --as ads --input alice --key id");
    assert_eq!((&check["rows"], &check["keys"]), (&5.into(), &3.into()));
    trial.folder.run("init more table --by alice.campaign").failed(2, "must agree on its values");
}

#[test]
fn a_sender_past_the_bounds_sends_nothing_and_tells_nobody_why() {
    for (bob, cause) in [
        ("id,amount\nsecret,60\nsecret,61\n", "add up to 121"),
        ("id,amount\n1,1\n2,1\n3,1\n4,1\n", "it has 4 keys"),
    ] {
        let trial =
            Trial::new(&format!("{JOB} --digits 2 --max-keys 3"), &[("alice", ADS), ("bob", bob)]);
        trial.folder.run("check job.toml --as bob --input bob --key id").failed(2, cause);
        let [alice, bob, charlie] = trial.run(["--key id --timeout 3", KEY, "--timeout 3"]);
        bob.failed(2, cause);
        for other in [alice, charlie] {
            assert_eq!(other.status, Some(3));
            assert!(!other.err.contains(cause) && !other.err.contains("secret"), "{}", other.err);
        }
    }
}

#[test]
fn charlie_judges_the_result_only_after_the_senders_receipt() {
    let files = [("alice", GRADES), ("bob", HOURS)];
    let [alice, bob, charlie] = Trial::new("regress --y alice.y --x bob.flat --max-keys 9", &files)
        .run([KEY, KEY, "-o fit.csv"]);
    charlie.failed(2, "bob.flat is constant");
    assert_eq!([alice.status, bob.status], [Some(0); 2]);

    let apart = [("alice", ADS), ("bob", "id,amount\nz,1\n")];
    let [alice, bob, charlie] =
        Trial::new(&format!("{JOB} --max-keys 9"), &apart).run([KEY, KEY, "--strict"]);
    charlie.failed(2, "nothing in common");
    assert_eq!([alice.status, bob.status], [Some(0); 2]);
}

#[test]
fn charlie_gets_a_page_and_is_told_what_he_learned() {
    let trial = Trial::new(&format!("{JOB} --max-keys 9"), &FILES);
    let [_, _, charlie] = trial.run([KEY, KEY, "--report page.html --json"]);
    let facts: Value = serde_json::from_str(&charlie.ok()).unwrap();
    assert_eq!(
        (&facts["common"], &facts["result"][1]["sum(bob.amount)"]),
        (&2.into(), &"35.25".into())
    );
    let page = trial.folder.read("page.html");
    assert!(
        page.contains("how many keys each sender has (3 and 3)")
            && page.contains("Nothing quantum")
    );
}

#[test]
fn long_lists_of_values_are_compared_too() {
    let values =
        lines((0..4000).map(|n| format!("a rather long name for group {n}"))) + "post\nradio\n";
    let trial = Trial::new(
        "table --by alice.campaign=@list --max-keys 9",
        &[("alice", ADS), ("bob", SALES), ("list", &values)],
    );
    assert!(trial.result([KEY, KEY, ""]).ends_with("group 3999,0\npost,1\nradio,2\n"));
    trial.alter("bob", &[("group 77,", "group 77b,")]);
    let [_, bob, _] = trial.run(["--key id --timeout 3", KEY, "--timeout 3"]);
    bob.failed(3, "hold different jobs");
}
