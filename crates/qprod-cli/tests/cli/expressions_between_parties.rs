//! `--let`, `--where` and `--first` in job files, in `check`, and in real runs.

use crate::expressions::run;
use crate::support::Folder;
use serde_json::{Value, json};

const SALES: &str =
    "id,channel,amount\nc1,web,5\nc1,shop,8\nc2,web,60\nc3,web,\nc4,web,7\n,web,1\n";
const ADS: &str = "id,campaign,seen\nc1,post,2024-01-05\nc1,radio,2024-01-02\nc2,post,2024-02-03\n";
const JOB: [&str; 4] = [
    "--let=bob.size=band(amount,10)",
    "--where=bob.channel='web'",
    "--where=bob.amount is not null",
    "--first=alice.seen",
];

fn trial() -> Folder {
    let folder = Folder::with(&[("alice.csv", ADS), ("bob.csv", SALES)]);
    run(&folder, "init j table --by alice.campaign=post,radio --by bob.size --max-keys 10", &JOB)
        .ok();
    folder
}

fn check(folder: &Folder, name: &str, words: &str) -> Value {
    let out =
        folder.run(&format!("check j/job.toml --as {name} --input {name}.csv {words} --json")).out;
    serde_json::from_str(&out).unwrap()
}

#[test]
fn a_sealed_run_answers_the_agreed_question() {
    let folder = trial();
    let party = |name: &str| format!("j/job.toml --as {name} --identity j/{name}.key");
    folder.run(&format!("send {} --input alice.csv --key id -o post", party("alice"))).ok();
    folder.run(&format!("send {} --input bob.csv --key id --from post -o post", party("bob"))).ok();
    assert_eq!(
        folder.run(&format!("receive {} post", party("charlie"))).ok(),
        "alice.campaign,bob.size,count\npost,<10,0\npost,>=10,1\nradio,<10,1\nradio,>=10,0\n"
    );
}

#[test]
fn copies_of_a_job_agree_whatever_their_spacing_and_differ_in_meaning() {
    let folder = trial();
    let text = folder.read("j/job.toml");
    assert!(text.contains("version = 3") && text.contains("\"bob.amount IS NOT NULL\""), "{text}");
    let fingerprint = |from: &str, to: &str| {
        assert!(text.contains(from));
        folder.write("j/job.toml", text.replace(from, to));
        check(&folder, "bob", "--key id")["job_fingerprint"].clone()
    };
    let original = fingerprint("", "");
    assert_eq!(fingerprint("bob.amount IS NOT NULL", " (bob.amount)  is Not null"), original);
    assert_eq!(fingerprint("size=band(amount, 10)", "size = BAND(bob.amount,10.0)"), original);
    assert_ne!(fingerprint("'web'", "'Web'"), original);
    assert_ne!(fingerprint("first = ", "last = "), original);

    folder.write("j/job.toml", text.replace("version = 3", "version = 2"));
    folder.run("check j/job.toml --as bob --input bob.csv --key id").failed(2, "set version = 3");
}

#[test]
fn check_shows_what_each_filter_keeps_and_some_derived_values() {
    let folder = trial();
    let found = check(&folder, "bob", "--key id");
    assert_eq!(
        found["filters"],
        json!([
            { "condition": "channel = 'web'", "rows": 5, "kept": 4 },
            { "condition": "amount IS NOT NULL", "rows": 4, "kept": 3 },
        ])
    );
    let examples = json!([
        { "from": { "amount": "5" }, "value": "<10" },
        { "from": { "amount": "60" }, "value": ">=10" },
    ]);
    assert_eq!(
        found["derived"],
        json!([{ "name": "size", "expression": "band(amount, 10)", "examples": examples }])
    );
    assert_eq!((&found["keys"], &found["dummies"]), (&json!(3), &json!(1)));
    assert_eq!(found["columns"], json!(["id", "channel", "amount"]));

    let words = "check j/job.toml --as bob --input bob.csv --key id";
    let out = folder.run(words).ok();
    assert!(
        out.contains("  4 of 5 rows  channel = 'web'\n")
            && out.contains("  '>=10'  from amount '60'\n"),
        "{out}"
    );
    assert!(!out.contains("The key is derived"));
    assert!(folder.run(&words.replace("key id", "key size")).ok().contains("The key is derived"));

    folder.write("bob.csv", SALES.replace("web", "Web"));
    let ended = folder.run(words);
    assert_eq!(ended.status, Some(1));
    assert!(ended.err.contains("keeps none of 5 rows"), "{}", ended.err);
}

#[test]
fn a_message_has_one_size_whatever_a_filter_keeps() {
    for (job, reading) in [
        (
            "table --by alice.dx=flu --sum alice.n --first alice.n::number --max-keys 400",
            "--key id",
        ),
        ("table --max-keys 250", "--key id"),
        ("regress --y alice.n --x bob.n --last alice.n::number --max-keys 400", "--key id"),
        ("dot --keyed --max-keys 400", "--key id,n --column n"),
        ("intersect", "--key id"),
        ("intersect --let k=upper(id)", "--key k"),
        ("link --match id --take alice.text --let alice.text=id||n", ""),
    ] {
        let folder = Folder::with(&[]);
        run(&folder, &format!("init j {job}"), &["--where=alice.dx = 'flu'"]).ok();
        let sent = |ill: usize| {
            let row =
                |n: usize| format!("k{},{},{n}\n", n % 300, if n < ill { "flu" } else { "cold" });
            folder.write("alice.csv", format!("id,dx,n\n{}", String::from_iter((0..390).map(row))));
            let send = "send j/job.toml --as alice --identity j/alice.key --input alice.csv";
            folder.run(&format!("{send} {reading} -o post{ill}")).ok();
            let files = std::fs::read_dir(folder.path(&format!("post{ill}"))).unwrap().flatten();
            let on_disk = files.map(|file| file.metadata().unwrap().len()).max().unwrap();
            (check(&folder, "alice", reading)["bytes"].as_u64().unwrap(), on_disk)
        };
        let [none, few, many] = [0, 3, 240].map(sent);
        assert!(none.0 == few.0 && few.0 == many.0, "{job}: {none:?} {few:?} {many:?}");
        // The header of a sealed file has a random length.
        assert!(
            none.1.abs_diff(many.1) < 600 && few.1.abs_diff(many.1) < 600,
            "{job}: {few:?} {many:?}"
        );
    }
}
