//! Tables in which one sender discloses its groups.

use crate::support::{Ended, Folder, lines};
use crate::trial::Trial;

const ALICE: &str = "id,g,seen\n1,x,2024-01-01\n2,y,2024-01-05\n2,z,2024-01-05\n3,y,2024-03-01\n4,z,2024-01-01\n,x,2024-01-01\n";
const BOB: &str = "id,v,bought\n1,10,2024-01-02\n2,1.5,2024-01-07\n2,2,2024-02-01\n3,4,2024-01-01\n9,7,2024-01-01\n";
const FILES: [(&str, &str); 2] = [("alice", ALICE), ("bob", BOB)];
const JOB: &str = "table --by alice.g=x,y,z --sum bob.v";
const DISCLOSE: &str = "--disclose alice.g --max-groups alice=2";

#[test]
fn disclosing_changes_no_result_whatever_else_the_job_has() {
    let folder = Folder::with(&FILES);
    for options in [
        "--key id --where 'bob.bought - alice.seen BETWEEN 0 AND 9' --keep alice",
        "--key id --where \"alice.g <> 'y'\" --mean bob.v",
        "--key id --result-to bob --min-count 2 --round 2",
        "--match id --keep alice",
    ] {
        let run = |more| folder.shell(&format!("$Q {JOB} {options} {more} -- alice bob")).ok();
        assert_eq!(run(DISCLOSE), run(""), "{options}");
    }
}

#[test]
fn every_party_is_told_what_is_disclosed() {
    let trial = Trial::new(&format!("{JOB} {DISCLOSE} --max-keys 9 --result-to alice"), &FILES);
    let ended = trial.run(["--key id", "--key id", ""]);
    for Ended { err, .. } in &ended {
        assert!(
            err.contains("for each group of alice.g (in a secret order) how many keys"),
            "{err}"
        );
    }
    let table = "alice.g,count,sum(bob.v)\nx,1,10\ny,2,7.5\nz,1,3.5\n";
    assert_eq!(ended.map(Ended::ok), [table, "", ""]);
    let err = Folder::with(&[])
        .run(&format!("init j {JOB} {DISCLOSE} --result-to bob --min-count 9"))
        .err;
    assert!(err.contains("warning: the job: the receiver sees how many keys alice has"), "{err}");
    let window = "--where 'bob.bought - alice.seen BETWEEN 0 AND 9'";
    let err =
        Folder::with(&FILES).shell(&format!("$Q {JOB} {DISCLOSE} {window} --key id alice bob")).err;
    assert!(err.contains("how many of those have a row in their window"), "{err}");
}

#[test]
fn a_disclosed_table_may_be_far_larger() {
    let rows = format!("id,g\n{}", lines((0..300).map(|id| format!("{id},{}", id % 150))));
    let (folder, job) =
        (Folder::with(&[("a", &rows)]), "table a a --key id --by alice.g --by bob.g");
    folder.run(job).failed(2, "With --disclose");
    let table = folder.run(&format!("{job} --disclose bob.g")).ok();
    let is_right = |line: &str| {
        let cells = Vec::from_iter(line.split(','));
        cells[2] == if cells[0] == cells[1] { "2" } else { "0" }
    };
    assert_eq!(table.lines().filter(|line| is_right(line)).count(), 150 * 150);
}

#[test]
fn what_would_show_more_is_refused_with_the_reason() {
    let values = lines((0..998).map(|value| format!("v{value}"))) + "x\ny\nz\n";
    let folder = Folder::with(&[FILES[0], FILES[1], ("values", &values)]);
    for (options, cause) in [
        ("--key id", "line 4, column 'id': the key '2' is in more than 1 disclosed group"),
        ("--key id --disclose alice.seen", "give it to --by too"),
        ("--key id --by bob.v --disclose bob.v", "only one can disclose"),
        ("--key id --max-groups bob=2", "bob discloses none"),
        ("--key id --keep bob", "does not go with --keep bob"),
        ("--key id --epsilon 1", "does not go with --epsilon"),
        ("--key id --universe bob", "does not go with a --universe"),
        ("--match id --match g", "does not go with several rules"),
        (
            "--key id --where 'alice.seen - bob.bought BETWEEN 0 AND 9'",
            "a window over alice's rows",
        ),
    ] {
        folder
            .shell(&format!("$Q {JOB} --disclose alice.g {options} -- alice bob"))
            .failed(2, cause);
    }
    folder
        .run("init j table --by alice.g=@values --disclose alice.g --result-to bob")
        .failed(2, "1,001 groups");
}

#[test]
fn each_saving_that_check_names_is_the_size_of_the_changed_job() {
    let values = lines((0..50).map(|value| format!("v{value}"))) + "x\ny\nz\n";
    let files = [("alice", "id,e,g\n1,a,x\n"), ("bob", "id,e,v\n1,a,2\n"), ("values", &values)];
    let facts = |options: &str, name| {
        let trial =
            Trial::new(&format!("table --by alice.g=@values --sum bob.v {options}"), &files);
        let key = if options.contains("--match") { "" } else { "--key id" };
        trial.folder.json(&format!("check job.toml --as {name} --input {name} {key}"))
    };
    let total = |options: &str| {
        let bytes = &facts(options, "bob")["sizes"]["bytes"];
        bytes["alice"].as_u64().unwrap() + bytes["bob"].as_u64().unwrap()
    };
    let savings = facts("", "bob")["sizes"]["savings"].as_array().unwrap().clone();
    assert_eq!(savings.len(), 3);
    for saving in savings {
        let flag = |(name, value): (&String, &serde_json::Value)| {
            let value = value[0].as_str().map_or(value.to_string(), String::from);
            format!("--{} {value} ", name.replace('_', "-"))
        };
        let flags = String::from_iter(saving["options"].as_object().unwrap().iter().map(flag));
        assert_eq!(saving["bytes"], total(&flags), "{flags}");
    }
    let by_rules = &facts("--match id:id --match e", "bob")["sizes"]["savings"];
    let fewer =
        serde_json::json!({ "options": { "match": ["id:id"] }, "bytes": total("--match id") });
    assert!(by_rules.as_array().unwrap().contains(&fewer), "{by_rules}");

    for name in ["alice", "bob"] {
        let padded = facts("--pad-items 50 --result-to bob", name);
        assert_eq!(padded["sizes"]["bytes"][name], padded["bytes"]);
        assert_eq!(padded["sizes"]["savings"].to_string(), "[]");
    }
    let told = Folder::with(&files).run("init j table --by alice.g=@values --sum bob.v").err;
    assert!(told.contains("alice sends 111 MB") && told.contains(" with --disclose"), "{told}");
}

#[test]
fn every_job_has_sizes_which_are_those_of_inputs_like_the_one_checked() {
    let rows =
        lines((0..300).map(|row| format!("{row:032},{row},{bit},note{bit:028}", bit = row % 2)));
    let table = format!("id,n,bit,note\n{rows}");
    let files = [("alice", &*table), ("bob", &*table)];
    for (job, reading) in [
        ("intersect", "--key id"),
        ("intersect --count --pad-items 400", "--key id"),
        ("intersect --result-to bob", "--key id"),
        ("link --match id --match n --take alice.note bob.note", ""),
        ("link --match id --count", ""),
        ("product --field 65521", "--column n"),
        ("dot", "--column n"),
        ("dot --bits", "--column bit"),
    ] {
        let trial = Trial::new(job, &files);
        for name in ["alice", "bob"] {
            let facts =
                trial.folder.json(&format!("check job.toml --as {name} --input {name} {reading}"));
            assert_eq!(facts["sizes"]["bytes"][name], facts["bytes"], "{job}");
            assert_eq!(facts["sizes"]["supposed"].is_null(), job.contains("--pad-items"), "{job}");
        }
    }
    let told = Folder::with(&files).run("init j link --match a --match b --match c --count").err;
    assert!(told.contains("With 100,000 records in each input, alice sends 15 MB"), "{told}");
    assert!(told.contains("20 MB with one rule fewer in --match"), "{told}");
}
