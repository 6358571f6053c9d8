//! Tables by rules between parties, people with several rows, and links that repeat rows.

use crate::support::{Ended, Folder};
use crate::trial::Trial;

const ALICE: &str = "n,email,phone,g\n1,e1,p1,x\n1,e1,moved,x\n2,,p2,y\n3,e3,,y\n";
const BOB: &str = "email,phone,v\ne1,p1,20\ne1,p1,1\ne2,p2,2\ne3,p3,4\n";
const FILES: [(&str, &str); 2] = [("alice", ALICE), ("bob", BOB)];
const RULES: &str = "--match email --match phone";

#[test]
fn a_table_by_rules_runs_between_parties_and_says_what_it_counts() {
    let trial = Trial::new(
        &format!(
            "table {RULES} --by alice.g=x,y --sum bob.v --max-keys 9 --result-to alice --min-count 2"
        ),
        &FILES,
    );
    assert!(trial.folder.read("job.toml").contains("version = 3"));
    let [alice, bob, charlie] = trial.run(["--person n --report page.html", "", ""]);
    assert!(
        alice.err.contains("matching pairs of records")
            && trial.folder.read("page.html").contains("matching pairs of records")
    );
    assert!(charlie.err.contains("how many records each sender has (3 and 3)"), "{}", charlie.err);
    assert_eq!(
        [alice, bob, charlie].map(Ended::ok),
        ["alice.g,count,sum(bob.v)\nx,<2,\ny,2,6\n", "", ""]
    );

    let check =
        |options| trial.folder.run(&format!("check job.toml --as alice --input alice {options}"));
    let without = check("");
    assert!(
        without.status == Some(1)
            && without.err.contains("2 of its 4 records")
            && without.err.contains("--person")
    );
    assert!(
        without.out.contains("50.00% confused") && check("--person n").ok().contains("3 records")
    );
}

#[test]
fn what_rules_cannot_do_is_refused_with_the_reason() {
    let folder = Folder::with(&[FILES[0], FILES[1], ("u", "e1\n")]);
    for (options, cause) in [
        (format!("{RULES} --keep alice"), "may then match twice"),
        (format!("{RULES} --epsilon 1"), "--epsilon does not go with several rules"),
        ("--match email --epsilon 1 --person n".into(), "--person does not go with --epsilon"),
        (
            "--match a --match b --match c --match d --match e --match f --match g".into(),
            "has 7 rules",
        ),
        (format!("{RULES} --key email"), "names its own columns"),
        (format!("{RULES} --universe u"), "with no --universe"),
        ("--key email --person n".into(), "--person is for a job with --match"),
        (format!("{RULES} --max-keys 100000000"), "2^28"),
    ] {
        folder.run(&format!("table alice bob {options}")).failed(2, cause);
    }
    let kept = folder.run("table alice bob --match email,phone --keep alice").ok();
    assert_eq!(kept, "found_in,count\nboth,1\nalice,3\n");
}

#[test]
fn a_link_can_need_several_keys() {
    let folder = Folder::with(&[("alice", "email,phone\ne1,p1\ne2,\n"), FILES[1]]);
    let links =
        |least| folder.run(&format!("link alice bob {RULES} --count --min-shared-keys {least}"));
    assert_eq!([links(1).ok(), links(2).ok()], ["2\n", "1\n"]);
    links(3).failed(2, "the number of rules, which is 2");
}

#[test]
fn repeated_rows_earn_a_warning_until_they_are_numbered() {
    let trial = Trial::new("link --match email --take alice.g bob.v", &FILES);
    let [alice, _, charlie] = trial.run(["", "", "--strict"]);
    charlie.failed(2, "--row-numbers");
    assert_eq!(alice.status, Some(0));

    let rehearsal = trial
        .folder
        .run("link alice bob --match email --take alice.g bob.v --row-numbers --strict")
        .ok();
    for lines in [rehearsal, trial.result(["", "", "--row-numbers --strict"])] {
        assert!(lines.starts_with("link,alice.g,bob.v,row(alice),row(bob)\n"));
        let rows = lines.lines().skip(1).map(|line| Vec::from_iter(line.split(',')));
        assert_eq!(
            rows.filter(|row| row[3] == "1").map(|row| row[2].parse::<u32>().unwrap()).sum::<u32>(),
            25
        );
    }
}

#[test]
fn a_person_has_the_cells_of_all_their_rows_and_no_placeholder_for_an_id() {
    let visits = "n,email,seen\n1,,2024-01-01\n1,e1,2024-02-01\n2,e2,2024-01-01\n";
    let folder = Folder::with(&[("a", visits), ("b", "n,email\nNULL,e1\nNULL,e2\n")]);
    let run = |options| folder.run(&format!("table a b --match email --person n {options}"));
    for options in ["--first alice.seen", "--where month(alice.seen)=1"] {
        assert_eq!(run(format!("{options} --missing NULL --strict")).ok(), "count\n2\n");
    }
    run("--strict".into()).failed(2, "'NULL' looks like a missing value");
}

#[test]
fn a_threshold_on_pairs_is_not_passed_off_as_one_on_people() {
    let err =
        Folder::with(&[]).run(&format!("init j table {RULES} --min-count 9 --result-to bob")).err;
    assert!(
        err.contains("only 5 records") && err.contains("under 9 matching pairs hidden"),
        "{err}"
    );
}

#[test]
fn a_rule_on_the_start_of_a_name_or_on_a_derived_date_earns_no_warning() {
    let folder = Folder::with(&[
        ("a", "given,born\nNathan,14/03/1961\n"),
        ("b", "given,born\nNULL,14/03/1961\n"),
    ]);
    let run = |files, length| {
        let lets = format!("--let start=left(given,{length}) --let day=born::date::text");
        folder.run(&format!("link {files} {lets} --match start,day --count --strict"))
    };
    assert_eq!(run("a a", 3).ok(), "1\n");
    run("a b", 9).failed(2, "looks like a missing value");
}
