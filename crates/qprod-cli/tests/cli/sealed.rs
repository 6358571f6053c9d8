//! Jobs by sealed files, as their users run them.

use crate::support::{Folder, lines};
use crate::tables::{ADS, GRADES, HOURS, SALES};
use crate::trial::Trial;
use serde_json::Value;

const NUMBERS: [(&str, &str); 4] = [
    ("alice", "1\n2\n3\n"),
    ("bob", "4\n0\n2\n"),
    ("carol", "2\n2\n3\n"),
    ("u", "0\n1\n2\n3\n4\n"),
];

#[test]
fn every_job_gives_what_a_live_run_does() {
    let (tables, scores) = (
        [("alice", ADS), ("bob", SALES), ("u", "a\nb\nc\nd\n")],
        [("alice", GRADES), ("bob", HOURS)],
    );
    for (job, files, reading) in [
        ("product --field 5", &NUMBERS[..], ""),
        ("dot", &NUMBERS, ""),
        ("intersect", &NUMBERS, ""),
        ("intersect --count --universe u", &NUMBERS, ""),
        (
            "table --by alice.campaign=post,radio --sum bob.amount --max-keys 3000",
            &tables,
            "--key id",
        ),
        ("table --sum alice.price*bob.amount --universe u", &tables, "--key id"),
        ("regress --y alice.y --x bob.x --pad-items 9", &scores, "--key id"),
    ] {
        let trial = Trial::new(job, files);
        assert_eq!([trial.seal("alice", reading).ok(), trial.seal("bob", reading).ok()], ["", ""]);
        assert_eq!(trial.seal("charlie", "").ok(), trial.result([reading, reading, ""]), "{job}");
    }
}

#[test]
fn three_senders_each_get_an_invitation() {
    let trial = Trial::new("product --field 7 --senders 3", &NUMBERS);
    trial.seal("alice", "").ok();
    assert_eq!(trial.posted(), ["alice-to-bob", "alice-to-carol", "alice-to-charlie"]);
    trial.seal("carol", "").ok();
    trial.seal("charlie", "").failed(2, "the file from bob is missing");
    trial.seal("bob", "").ok();
    assert_eq!([trial.seal("charlie", "").ok(), trial.seal("charlie", "").ok()], ["1\n0\n4\n"; 2]);
}

#[test]
fn organisations_follow_the_printed_commands_with_no_address() {
    let folder = Folder::with(&[("a.csv", ADS), ("b.csv", SALES)]);
    folder.shell("for n in ads shop audit; do $Q keygen -o $n.key > $n.short; $Q pubkey $n.key > $n.pub; done").ok();
    let parties = "--sender ads=ads.short --receiver audit=audit.pub --sender";
    folder
        .run(&format!("init . intersect {parties} shop=shop.short"))
        .failed(2, "or for sealed files its long key");
    let secret = folder.run(&format!("init . intersect {parties} shop=shop.key"));
    secret.failed(2, "this is a secret key");
    assert!(!secret.err.contains("SECRET"));
    folder.run(&format!("init . intersect {parties} shop=shop.pbu")).failed(2, "neither a key");

    let mut said = folder
        .run(&format!("init . intersect --key id {parties} shop={}", folder.read("shop.pub")))
        .err;
    assert!(!said.contains("  qprod run"), "{said}");
    for input in ["a.csv", "b.csv"] {
        let next = said.lines().find_map(|line| line.strip_prefix("  qprod send")).unwrap();
        said = folder
            .run(&format!("send {}", next.replace("FILE", input).replace("KEY_COLUMN", "id")))
            .err;
    }
    let last = said.lines().find_map(|line| line.strip_prefix("  qprod ")).unwrap();
    assert_eq!(folder.run(last).ok(), "a\nb\n");
    folder.run("run job.toml --as audit --identity audit.key").failed(2, "shop has no address");
}

#[test]
fn files_may_be_renamed_and_hold_nothing_in_the_clear() {
    let trial = Trial::new("intersect", &[("alice", "findable\n"), ("bob", "findable\n")]);
    trial.seal("alice", "").ok();
    let run = trial.folder.json(&trial.sealing("bob", ""))["run"].clone();
    let words = format!("findable|alice|bob|charlie|intersect|qprod|{}", run.as_str().unwrap());
    assert_eq!(
        trial
            .folder
            .shell(&format!("cat post/* | grep -acE '{}'", words.replace("|bob|", "|")))
            .out,
        "0\n"
    );

    trial
        .folder
        .shell(
            "n=0; for f in post/*; do mv $f post/$((n+=1)).bin; done; echo hello > post/notes.txt",
        )
        .ok();
    assert_eq!(trial.seal("charlie", "").ok(), "findable\n");
    let named = "receive job.toml --as charlie --identity charlie.key post/3.bin";
    assert_eq!(trial.folder.run(&format!("{named} post/2.bin")).ok(), "findable\n");
    trial
        .folder
        .run(&format!("{named} post/1.bin"))
        .failed(2, "sealed to somebody other than charlie");
    trial.folder.run(&format!("{named} post/notes.txt")).failed(2, "not a sealed file");
}

#[test]
fn a_later_sender_hears_of_mistakes_and_keeps_its_invitation() {
    let trial = Trial::new("dot", &[("alice", "1\n2\n"), ("bob", "1\n2\n3\n")]);
    trial.seal("bob", "").failed(2, "cannot read post");
    trial.seal("alice", "").ok();
    trial.seal("bob", "").failed(2, "alice has 2 rows and bob has 3");
    trial.folder.write("bob", "1\nx\n");
    trial.seal("bob", "").failed(2, "not a number");
    trial.folder.write("bob", "5\n6\n");
    trial.alter("bob", &[("decimals = 6", "decimals = 2")]);
    trial.seal("bob", "").failed(2, "decimals is 2 for bob and 6 for alice");
    trial.alter("bob", &[]);
    trial.seal("bob", "--receipt no/such").failed(2, "cannot write");
    trial.seal("bob", "--digits 3").failed(2, "give it to `qprod init`");
    trial.seal("bob", "").ok();
    trial.alter("charlie", &[("digits = 12", "digits = 11")]);
    trial
        .seal("charlie", "")
        .failed(2, "from bob, belongs to another job: digits is 11 for charlie");

    let keyed = Trial::new("intersect", &[("alice", "k,l\na,b\n"), ("bob", "k,l\na,b\n")]);
    keyed.seal("alice", "--key k,l").ok();
    keyed.seal("bob", "--key k").failed(2, "differ in shape");
    let listed = Trial::new("intersect --universe u", &NUMBERS);
    listed.seal("alice", "").ok();
    listed.folder.write("own", lines(0..6));
    listed.seal("bob", "--universe own").failed(2, "universe is 6 items");
}

#[test]
fn crossed_runs_give_no_result() {
    let trial = Trial::new("dot", &NUMBERS);
    for name in ["alice", "bob", "alice"] {
        trial.seal(name, "").ok();
    }
    trial.seal("charlie", "").failed(2, "belong to several runs");
    trial.seal("alice", "").ok();
    trial.seal("bob", "").failed(2, "invitations to several runs");
    trial.folder.shell("rm post/alice-to-charlie-$(ls post | sed -n s/bob-to-charlie-//p); rm $(ls post/alice-to-charlie* | head -1)").ok();
    trial.seal("charlie", "").failed(2, "belong to several runs");
}

#[test]
fn an_abandoned_run_is_not_answered_by_accident() {
    let trial = Trial::new("dot", &NUMBERS);
    trial.seal("alice", "").ok();
    trial.folder.shell("mv post first; sleep 1.1").ok();
    trial.seal("alice", "").ok();
    trial
        .folder
        .shell("cp -r post second; truncate -s -1 post/alice-to-bob-*; cp first/* post")
        .ok();
    trial.seal("bob", "").failed(2, "may be a later one");
    trial.folder.shell("rm post/*; cp second/* post").ok();
    trial.seal("bob", "").ok();
    trial.folder.shell("cp first/* post").ok();
    trial.seal("bob", "").failed(2, "is spent");

    trial.folder.shell("rm post/*; cp first/* post").ok();
    trial.alter("alice", &[("decimals = 6", "decimals = 2")]);
    trial.seal("alice", "").ok();
    trial.seal("bob", "").failed(2, "belongs to another job: decimals is 6 for bob");
}

#[cfg(target_os = "linux")]
#[test]
fn no_output_replaces_a_sealed_file_and_a_lost_receipt_loses_no_run() {
    let trial = Trial::new("dot", &NUMBERS);
    trial.seal("alice", "--receipt /dev/full").failed(2, "Only the receipt failed");
    let message = trial.folder.shell("ls post/alice-to-charlie-*").ok();
    trial.seal("bob", &format!("--receipt {message}")).failed(2, "would overwrite a sealed file");
    trial.seal("bob", "").ok();
    trial
        .folder
        .run(&format!("dot alice bob -o {message}"))
        .failed(2, "would overwrite a sealed file");
    trial.seal("charlie", &format!("-o {message}")).failed(2, "would overwrite a sealed file");
    assert_eq!(trial.seal("charlie", "").ok(), "10\n");
}

#[test]
fn receipts_agree_on_the_run() {
    let trial = Trial::new("dot", &NUMBERS);
    let receipts = ["alice", "bob", "charlie"].map(|name| {
        trial.seal(name, &format!("--receipt {name}.json")).ok();
        serde_json::from_str::<Value>(&trial.folder.read(&format!("{name}.json"))).unwrap()
    });
    assert!(
        receipts
            .iter()
            .all(|receipt| receipt["run"] == receipts[0]["run"] && receipt["run"].is_string())
    );
    assert_eq!(receipts[1]["input_sha256"], trial.folder.shell("sha256sum bob").ok()[..64]);
}

#[test]
fn version_1_files_keys_and_records_still_open() {
    let folder = Folder::with(&[("new", "cy\n")]);
    folder
        .shell(&format!("cp -r {}/tests/fixtures/v1/sealed/* .", env!("CARGO_MANIFEST_DIR")))
        .ok();
    assert_eq!(folder.run("pubkey bob.key").ok(), folder.read("bob.pub"));
    let receive = "receive job.toml --as charlie --identity charlie.key post";
    assert_eq!(folder.run(receive).ok(), "bo\ncy\n");

    let send = "send job.toml --as bob --identity bob.key --input new --from post -o post";
    folder.run(send).failed(2, "is spent");
    folder.shell("rm -r bob.key.spent post/bob-to-*").ok();
    folder.run(send).ok();
    assert_eq!(folder.run(receive).ok(), "cy\n");
}
