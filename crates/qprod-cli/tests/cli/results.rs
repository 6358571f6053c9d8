//! Results that are safe to release, between three parties and in every output.

use crate::support::{Ended, Folder, lines};
use crate::trial::Trial;
use serde_json::{Value, json};
use std::fs;
use std::path::{Path, PathBuf};

const KEY: &str = "--key id";
const JOB: &str = "table --by alice.g=x,y,z --sum bob.v --min-count 3 --max-keys 20";
const ALICE: &str = "id,g\n1,x\n2,y\n3,y\n4,y\n5,y\n6,z\n";
const BOB: &str = "id,v\n1,10\n2,1.5\n3,2\n4,3\n5,4\n9,7\n";
const FILES: [(&str, &str); 3] = [("alice", ALICE), ("bob", BOB), ("u", "1\n2\n3\n4\n5\n6\n9\n")];
const TABLE: &str = "alice.g,count,sum(bob.v)\nx,<3,\ny,4,10.5\nz,<3,\n";

fn step(trial: &Trial, verb: &str, name: &str, rest: &str) -> Ended {
    trial.folder.run(&format!("{verb} job.toml --as {name} --identity {name}.key {rest}"))
}

fn combine(trial: &Trial, options: [&str; 2]) {
    trial.seal("alice", options[0]).ok();
    trial.seal("bob", options[1]).ok();
    assert_eq!(step(trial, "combine", "charlie", "post -o post").ok(), "");
}

fn file_in(folder: &Path, start: &str) -> PathBuf {
    let mut paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.find(|path| path.file_name().unwrap().to_str().unwrap().starts_with(start)).unwrap()
}

#[test]
fn only_the_readers_get_the_result_on_either_carrier() {
    let numbers = ["--key id --column id", "--key id --column v"];
    for (job, options, result) in [
        (JOB, [KEY; 2], TABLE),
        (&JOB.replace("--max-keys 20", "--universe u"), [KEY; 2], TABLE),
        ("intersect", [KEY; 2], "1\n2\n3\n4\n5\n"),
        ("intersect --count --pad-items 9", [KEY; 2], "5\n"),
        ("dot --keyed --max-keys 9", numbers, "51\n"),
        ("dot --universe u", numbers, "51\n"),
    ] {
        for readers in ["alice", "bob", "alice --result-to bob"] {
            let trial = Trial::new(&format!("{job} --result-to {readers}"), &FILES);
            let expected = ["alice", "bob", "charlie"]
                .map(|name| if readers.contains(name) { result } else { "" });
            assert_eq!(trial.run([options[0], options[1], ""]).map(Ended::ok), expected, "{job}");

            combine(&trial, options);
            for (name, expected) in ["alice", "bob", "charlie"].into_iter().zip(expected) {
                let ended = step(&trial, "receive", name, "post");
                assert_eq!(
                    (&*ended.out, ended.status == Some(0)),
                    (expected, !expected.is_empty()),
                    "{}",
                    ended.err
                );
            }
        }
    }
}

/// Each note is far larger than what a connection holds.
#[test]
fn two_large_notes_do_not_block_each_other() {
    let values = lines((0..6000).map(|value| format!("v{value}"))) + "x\ny\nz\n";
    let job =
        "table --by alice.g=@values --min-count 70 --max-keys 9 --result-to alice --result-to bob";
    let trial = Trial::new(job, &[("alice", ALICE), ("bob", BOB), ("values", &values)]);
    let [alice, bob, _] = trial.run([KEY, KEY, ""]).map(Ended::ok);
    assert!(alice == bob && alice.ends_with("y,<70\nz,<70\n"));
}

#[test]
fn a_reader_judges_its_result_once_the_others_have_gone() {
    let job = "regress --y alice.id --x bob.v --min-count 6 --max-keys 9 --result-to bob";
    let [alice, bob, charlie] =
        Trial::new(job, &FILES).run([KEY, "--key id --receipt bob.json", ""]);
    bob.failed(2, "the fit is withheld, since fewer than 6 keys matched");
    assert_eq!([alice.status, charlie.status], [Some(0); 2]);
}

#[test]
fn a_damaged_or_foreign_result_shows_nothing() {
    let [trial, other] = [(); 2].map(|()| Trial::new(&format!("{JOB} --result-to bob"), &FILES));
    [&trial, &other].into_iter().for_each(|trial| combine(trial, [KEY; 2]));
    let [whole, foreign] = [&trial, &other]
        .map(|trial| fs::read(file_in(&trial.folder.path("post"), "charlie-to-bob")).unwrap());
    let mut flipped = whole.clone();
    *flipped.iter_mut().nth_back(100).unwrap() ^= 1;
    let invitation = fs::read(file_in(&trial.folder.path("post"), "alice-to-bob")).unwrap();
    for (bytes, cause) in [
        (&whole[..whole.len() - 1], "damaged"),
        (&flipped, "damaged"),
        (&foreign, "sealed to somebody other than bob"),
        (&invitation, "is an invitation, and this step needs a result"),
    ] {
        trial.folder.write("result.qprod", bytes);
        step(&trial, "receive", "bob", "result.qprod").failed(2, cause);
    }
    step(&trial, "receive", "charlie", "post").failed(2, "use `qprod combine`");
    step(&trial, "combine", "bob", "post -o again").failed(2, "only charlie combines");
    step(&trial, "combine", "charlie", "post -o again").ok();
    let ended = step(&trial, "receive", "bob", "post again");
    assert!(!ended.err.contains("passed over"), "{}", ended.err);
    assert_eq!(ended.ok(), TABLE);
}

#[test]
fn hidden_rows_are_marked_in_every_output_and_the_common_keys_in_none() {
    let folder = Folder::with(&FILES);
    let job = format!("{JOB} alice bob {KEY}");
    let facts = folder.json(&format!("{job} --report page.html"));
    assert_eq!(facts["result"][0], json!({ "alice.g": "x", "count": null, "sum(bob.v)": null }));
    assert_eq!((facts["result"][1]["count"].as_u64(), facts.get("common")), (Some(4), None));

    let (page, ended) = (folder.read("page.html"), folder.run(&format!("{job} -o table.xlsx")));
    for text in [&page, &ended.err] {
        assert!(text.contains("could see more") && text.contains("2 of 3 rows"), "{text}");
        assert!(!text.contains("5 keys") && !text.contains("Keys in common"), "{text}");
    }
    assert!(page.contains("&lt;3") && page.contains(">hidden"));
    assert_eq!(folder.run("intersect table.xlsx table.xlsx --key count").ok(), "4\n<3\n");
}

#[test]
fn each_party_is_told_who_learns_what() {
    let trial = Trial::new(&format!("{JOB} --round 5 --result-to bob"), &FILES);
    let [_, bob, charlie] =
        trial.run([KEY, "--key id --receipt bob.json --report page.html", "--json"]);
    let receipt: Value = serde_json::from_str(&trial.folder.read("bob.json")).unwrap();
    let check = trial.folder.run("check job.toml --as alice --input alice --key id").ok();
    for text in
        [&bob.err, &charlie.err, &check, &trial.folder.read("page.html"), &receipt.to_string()]
    {
        assert!(
            text.contains("rows of under 3 keys hidden and counts rounded to a multiple of 5"),
            "{text}"
        );
        assert!(
            text.contains("roughly how many keys are in common")
                && !text.contains("could see more"),
            "{text}"
        );
    }
    assert!(charlie.err.contains("each sender has (6 and 6)") && !charlie.out.contains("result"));
    assert_eq!(receipt["counts"]["rows"], 6);
}

#[test]
fn init_warns_of_the_ways_round_and_a_bare_table_notes_its_small_rows() {
    let folder = Folder::with(&[]);
    for (index, (job, warning)) in [
        ("table --min-count 5", "could see the exact result"),
        ("table --min-count 5 --round 5 --result-to alice --keep alice", "subtract its way"),
        ("table --result-to bob --sum bob.v", "which of its keys matched"),
        ("table --round 5 --result-to alice --sum bob.v", "sums are not rounded"),
        ("regress --y alice.y --x bob.x --min-count 9 --result-to bob", "counts smaller than"),
    ]
    .into_iter()
    .enumerate()
    {
        let err = folder.run(&format!("init {index} {job}")).err;
        assert!(
            err.lines().any(|line| line.starts_with("warning:") && line.contains(warning)),
            "{err}"
        );
    }
    let closed = "init closed table --min-count 5 --round 5 --result-to alice --keep bob";
    assert!(!folder.run(closed).err.contains("warning"));

    let noted = |job: &str| {
        Trial::new(job, &FILES).run([KEY, KEY, ""])[2].err.contains("3 rows of under 10 keys")
    };
    assert!(noted(&JOB.replace("--min-count 3", "")) && !noted(JOB));
}

#[test]
fn options_that_cannot_go_together_are_refused() {
    let folder = Folder::with(&FILES);
    for (options, cause) in [
        ("--result-to charlie", "not one of the senders"),
        ("--min-count 1001", "from 1 to 1000"),
        ("--show-zeros", "is for table with --min-count"),
        ("--round 101", "from 1 to 100"),
        ("--round 5 --mean bob.v", "--mean does not go with --round"),
        ("--round 5 --epsilon 1", "--round does not go with --epsilon"),
        ("--epsilon 0", "at least 0.001"),
        ("--epsilon 1 --by alice.g", "has no list"),
        ("--epsilon 1 --mean bob.v --clamp bob.v=0:1", "rows(bob)=LOW:HIGH"),
        ("--sum bob.v --clamp bob.w=0:1", "does not add this up"),
        ("--sum bob.v --clamp bob.v=1:1", "not below"),
        ("--sum bob.v --clamp bob.v=0:100 --digits 2", "raise --digits"),
        ("--max-groups bob=2", "is for table with --epsilon"),
    ] {
        folder.run(&format!("table alice bob {KEY} {options}")).failed(2, cause);
    }
    folder
        .run("intersect alice bob --key id --universe bob --result-to bob")
        .failed(2, "with no --universe");
    folder.run("init job link --match id --count --result-to bob").failed(2, "--result-to is for");
}

#[test]
fn one_key_cannot_make_a_noisy_run_fail_or_show_in_its_size() {
    let job = "table --by bob.g=p,q --sum bob.v --clamp bob.v=0:5 --digits 1 --decimals 0 --epsilon 100000 --max-keys 9";
    let trial = Trial::new(
        job,
        &[("alice", ALICE), ("bob", "id,g,v\n1,q,900000\n1,p,2\n"), ("few", "id,g,v\n")],
    );
    let [_, bob, charlie] = trial.run([KEY, KEY, "--json"]);
    assert!(
        bob.err.contains("line 3") && bob.err.contains("already counts in 1 group"),
        "{}",
        bob.err
    );
    let facts: Value = serde_json::from_str(&charlie.ok()).unwrap();
    assert_eq!(
        (&facts["result"][0]["count"], &facts["result"][1]["sum(bob.v)"]),
        (&json!(0), &json!("5"))
    );
    assert_eq!(facts["margin"], json!({ "count": 0, "sum(bob.v)": "0" }));

    let bytes = |input| {
        let check =
            trial.folder.run(&format!("check job.toml --as bob --input {input} --key id --json"));
        serde_json::from_str::<Value>(&check.out).unwrap()["bytes"].clone()
    };
    assert_eq!(bytes("bob"), bytes("few"));
}

#[test]
fn with_noise_no_row_settles_how_the_others_are_read() {
    let folder = Folder::with(&[
        ("alice", "id\n1001\n1002\n"),
        ("ids", "id\n1001.0\n1002.0\n99999\n"),
        ("marks", "id\tv\n1001\t1.100\n7\t0,5\n"),
    ]);
    folder.write("latin", b"id\nZo\xeb\nBob\nCyrus\n");
    let run = |bob: &str| folder.run(&format!("table alice {bob} --key id --epsilon 1000000"));
    assert_eq!(run("ids --key-kind id").ok(), "count\n2\n");
    run("marks --sum bob.v --clamp bob.v=0:2000").failed(2, "give --decimal-mark");
    assert_eq!(
        run("marks --sum bob.v --clamp bob.v=0:2000 --decimal-mark ,").ok(),
        "count,sum(bob.v)\n1,1100\n"
    );
    folder.write("grouped", "id\n1.001\n1002.000\n1.000\n");
    folder.write("thousand", "id\n1000\n");
    let grouped = folder.run("table thousand grouped --key id --key-kind id --epsilon 1000000");
    assert_eq!(grouped.ok(), "count\n1\n");
    folder.write("twins.jsonl", "{\"ID\":1001}\n{\"id\":7}\n");
    run("twins.jsonl").failed(2, "nearly the same name");
    run("latin").failed(2, "give --charset");
    run("latin --charset windows-1252").ok();
}

#[test]
fn a_budget_counts_every_run_on_either_carrier() {
    let trial = Trial::new("table --epsilon 0.4 --max-keys 9", &FILES);
    let total = |name| {
        trial.folder.json(&format!("check job.toml --as {name} --input {name} --key id"))["epsilon"]
            ["total"]
            .clone()
    };
    assert_eq!(total("alice"), "0.4");
    trial.result(["--key id --budget 1", KEY, ""]);
    trial.seal("alice", "--key id --budget 1 --receipt alice.json").ok();
    let receipt: Value = serde_json::from_str(&trial.folder.read("alice.json")).unwrap();
    assert_eq!(receipt["epsilon"], json!({ "run": "0.4", "total": "0.8", "budget": "1" }));

    // A refusal spends neither epsilon nor the invitation.
    trial
        .seal("bob", "--key id --budget 0.7")
        .failed(2, "total to 0.8, which is past the --budget of 0.7");
    trial.seal("bob", KEY).ok();
    assert_eq!([total("alice"), total("bob")], ["1.2", "1.2"]);

    // Another account forgets nothing, since the record is also beside the identity.
    fs::remove_dir_all(trial.folder.path("state")).unwrap();
    let [alice, bob, _] =
        trial.run(["--key id --budget 1 --timeout 3", "--key id --timeout 3", "--timeout 3"]);
    alice.failed(2, "total to 1.2");
    assert!(
        bob.status == Some(3) && !bob.err.contains("budget") && total("bob") == "0.4",
        "{}",
        bob.err
    );

    let entry = file_in(&file_in(&trial.folder.path("bob.key.epsilon"), "qprod1"), "");
    fs::write(entry, "{").unwrap();
    trial.folder.run(&trial.arguments("bob", "--key id --timeout 1")).failed(2, "is damaged");
    Trial::new("table --max-keys 9", &FILES)
        .seal("alice", "--key id --budget 9")
        .failed(2, "has no --epsilon");
}

#[test]
fn stored_results_and_records_of_epsilon_still_open() {
    let (folder, stored) =
        (Folder::with(&FILES), concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/v3"));
    folder.shell(&format!("cp -r '{stored}'/. . && chmod 600 *.key")).ok();
    for (job, result) in [
        ("table", "alice.g,count,sum(bob.v)\nx,<3,\ny,5,10.5\nz,<3,\n"),
        ("intersect", "1\n2\n3\n4\n5\n"),
    ] {
        folder
            .run(&format!(
                "combine {job}/job.toml --as charlie --identity charlie.key {job} -o {job}-again"
            ))
            .ok();
        for place in [job.into(), format!("{job}-again")] {
            assert_eq!(
                folder
                    .run(&format!("receive {job}/job.toml --as bob --identity bob.key {place}"))
                    .ok(),
                result
            );
        }
    }
    let send = "send noisy/job.toml --as alice --identity alice.key --input alice --key id -o post --budget 0.9";
    folder.run(send).failed(2, "total to 1,");
}
