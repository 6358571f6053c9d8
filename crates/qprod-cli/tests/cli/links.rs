//! `link`, on one machine and between parties.

use crate::support::{Folder, lines};
use crate::trial::Trial;
use serde_json::{Value, json};

const CLINIC: &str = "given,surname,born,visit\nAnn,Oak,1980-02-03,flu\nann,OAK,3 Feb 1980,=cut\nBo,Elm,1975-11-30,rash\nCy,Ash,1990-01-01,ache\nDi,Yew,,cough\n,,,lost\n";
const COUNCIL: &str = "First name,surname,born,home\nANN,Oake,1980-02-03,flat\nBo,Élm,1975-11-30,\"house, old\"\nCy,Ash,1999-01-01,boat\nCyd,Ash,1990-01-01,tent\nDi,Yow,,barn\n";
const RULES: &str = "--match given:name,surname:name --match given,born:date --match born,surname";
const TAKE: &str = "--take alice.visit --take bob.home";
const RENAME: &str = "--rename given=first_name";
const LINKED: [&str; 3] = ["'=cut,flat", "flu,flat", "rash,\"house, old\""];

/// Without the header and the links' numbers.
fn unnumbered(csv: &str) -> Vec<&str> {
    let mut rows: Vec<_> =
        csv.lines().skip(1).map(|line| line.split_once(',').unwrap().1).collect();
    rows.sort_unstable();
    rows
}

fn folder() -> Folder {
    Folder::with(&[("a.csv", CLINIC), ("b.csv", COUNCIL)])
}

fn link(options: &str) -> String {
    format!("link a.csv b.csv --rename bob.given=first_name {RULES} {options}")
}

#[test]
fn the_summary_gives_links_ties_and_their_keys() {
    let folder = folder();
    let ended = folder.run(&link(&format!("{TAKE} --strict")));
    for said in [
        "Found 2 links: 1 on 1 key and 1 on 3 keys.",
        "4 pairs of records shared a key, and a tie left 1 record unlinked.",
    ] {
        assert!(ended.err.contains(said), "{}", ended.err);
    }
    let csv = ended.ok();
    assert!(csv.starts_with("link,alice.visit,bob.home\n"));
    assert_eq!(unnumbered(&csv), LINKED);

    assert_eq!(
        unnumbered(&folder.run(&link("--take bob.home --shared-keys")).ok()),
        ["\"house, old\",3", "flat,1", "flat,1"]
    );
    assert_eq!(folder.run(&link("--count")).ok(), "2\n");
    let facts = folder.json(&link(&format!("{TAKE} -o out.xlsx")));
    assert_eq!(
        (&facts["links"], &facts["ties"], &facts["links_by_shared_keys"]),
        (&json!(2), &json!(1), &json!({ "1": 1, "3": 1 }))
    );
    assert!(facts["result"][0]["link"] == 1 && facts["result"][2]["alice.visit"].is_string());
    assert_eq!(
        folder.run("intersect out.xlsx a.csv --key alice.visit --key visit").ok(),
        "=cut\nflu\nrash\n"
    );
}

#[test]
fn parties_link_live_and_by_post_with_padding_or_without() {
    for padding in ["", "--pad-items 9 --pad-width 12"] {
        let trial = Trial::new(
            &format!("link {RULES} {TAKE} {padding}"),
            &[("alice", CLINIC), ("bob", COUNCIL)],
        );
        let [_, _, charlie] = trial.run(["", RENAME, ""]);
        assert_eq!(
            charlie.err.contains("number of records (4 and 5)"),
            padding.is_empty(),
            "{}",
            charlie.err
        );
        assert_eq!(unnumbered(&charlie.ok()), LINKED);
        trial.seal("alice", "").ok();
        trial.seal("bob", "").failed(2, "give --rename");
        trial.seal("bob", RENAME).ok();
        assert_eq!(unnumbered(&trial.seal("charlie", "").ok()), LINKED);
        assert!(
            trial
                .seal("charlie", "--shared-keys")
                .ok()
                .starts_with("link,alice.visit,bob.home,shared_keys\n")
        );
    }
    let counted =
        Trial::new(&format!("link {RULES} --count"), &[("alice", CLINIC), ("bob", COUNCIL)]);
    assert_eq!(counted.result(["", RENAME, ""]), "2\n");
}

#[test]
fn check_helps_to_choose_rules_and_columns() {
    let row = |n: u32| format!("p{n},{},{},{}", ["x", "y", ""][n as usize % 3], 1000 + n, n % 2);
    let people = format!("name,town,salary,sex\n{}", lines((0..12).map(row)));
    let check = |take: &str, json: &str| {
        let trial = Trial::new(
            &format!("link --match name --match town --take {take}"),
            &[("alice", &people)],
        );
        trial.folder.run(&format!("check job.toml --as alice --input alice {json}"))
    };
    let facts: Value = serde_json::from_str(&check("alice.sex", "--json").ok()).unwrap();
    let shares = |rule: &str, keyed: f64, confused: f64| json!({ "rule": rule, "keyed": keyed, "confused": confused });
    assert_eq!(
        facts["rules"],
        json!([shares("name", 1.0, 0.0), shares("town", 8.0 / 12.0, 8.0 / 12.0)])
    );
    assert!(check("bob.name", "").ok().contains("town   66.67% keyed   66.67% confused"));
    for (take, cause) in
        [("alice.town", "matched on and also taken"), ("alice.salary", "nearly unique: 12 of 12")]
    {
        let ended = check(take, "");
        assert!(ended.status == Some(1) && ended.err.contains(cause), "{}", ended.err);
    }
}

#[test]
fn limits_and_mistakes_are_refused_with_their_remedy() {
    let folder = folder();
    for (options, cause) in [
        ("", "or else --count"),
        ("--count --take alice.visit", "or else --count"),
        ("--take alice.visit,bob.home", "once for each column"),
        ("--take visit", "write OWNER.COLUMN"),
        ("--take bob.visit", "b.csv, line 1: there is no column 'visit'"),
        ("--count --match born:dat", "no kind of key is called 'dat'"),
        ("--count --match born:id", "given the kinds date and id"),
        ("--count --match born,BORN", "names a column twice"),
        ("--count --key born", "names its own columns"),
        ("--count --shared-keys", "is for link with --take"),
        ("--count --pad-width 9", "no --count"),
        ("--count --pad-items 4", "b.csv: it has 5 records, and the job pads to 4"),
        (
            "--take bob.home --pad-items 5 --pad-rows 4",
            "it has 5 rows, and the job pads to 4; raise --pad-rows",
        ),
        (
            "--take bob.home --pad-width 9",
            "b.csv, line 3, column 'home': the taken cells have 10 bytes",
        ),
        ("--take bob.home -o out.npy", ".npy cannot hold"),
    ] {
        folder.run(&link(options)).failed(2, cause);
    }

    let names = |count| Vec::from_iter((0..count).map(|n| format!("c{n}"))).join(",");
    folder.write("wide.csv", lines([names(10), names(10).replace('c', "v")]));
    let choose =
        |rule: String| folder.shell(&format!("$Q link wide.csv wide.csv --count --match '{rule}'"));
    assert_eq!(choose(format!("5 of {}", names(10))).ok(), "1\n");
    choose(format!("30 of {}", names(60))).failed(2, "over 256 rules");
    choose(format!("11 of {}", names(10))).failed(2, "ask for 1 to 10");

    folder.write("long.csv", format!("k,t\nx,{}\n", "y".repeat(4097)));
    folder.run("link long.csv long.csv --match k --take alice.t").failed(2, "the limit is 4096");
    folder.write("many.csv", format!("k,t\n{}", "x,y\n".repeat(4097)));
    folder
        .run("link many.csv many.csv --match k --take alice.t")
        .failed(2, "line 4098, column 'k': this row's record has over 4096 rows");
}

#[test]
fn advice_about_kinds_is_written_as_a_rule_is() {
    let ended = folder().run("link a.csv b.csv --match surname,born --count");
    assert!(ended.err.contains("write born:date in the job's --match"), "{}", ended.err);
    folder()
        .run("link a.csv b.csv --match surname:date --count")
        .failed(2, "--match gives this column the right kind");
}

#[test]
fn records_and_rules_that_can_link_nothing_are_told() {
    let folder = Folder::with(&[("a.csv", "k,none,v\nx,,\"-1,5\"\n")]);
    let ended = folder.run("link a.csv a.csv --match k,none --count");
    assert!(
        ended.err.contains("the rule 'k,none' gives no record a key")
            && ended.err.contains("left 1 with no key"),
        "{}",
        ended.err
    );
    let taken = folder.shell("$Q link a.csv a.csv --match '1 OF k,v' --take alice.v --strict").ok();
    assert_eq!(taken, "link,alice.v\n1,\"-1,5\"\n");

    let trial = Trial::new("link --match born --take alice.DOB", &[("alice", "DOB\nx\n")]);
    let checked = trial.folder.run("check job.toml --as alice --input alice --rename born=DOB");
    assert!(checked.err.contains("matched on and also taken"), "{}", checked.err);
}
