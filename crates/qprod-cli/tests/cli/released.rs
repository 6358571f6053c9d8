//! The sealed runs that `scripts/pin_runs.py` stored from a release, with results worked out in the clear.

use crate::support::Folder;
use serde_json::Value;
use std::collections::BTreeMap;

const RUNS: usize = 11;

/// Gives `test` a copy of the release's folder, and the name of each run in it.
fn for_each_run(test: impl Fn(&Folder, &str)) {
    let folder = Folder::with(&[]);
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/../qprod-party/tests/fixtures/0.1.0");
    let runs = folder.shell(&format!("cp -r '{stored}'/* . && dirname */job.toml")).ok();
    assert_eq!(runs.lines().count(), RUNS);
    runs.lines().for_each(|run| test(&folder, run));
}

/// Each link's rows, since the numbers and the order of links mean nothing outside their run.
fn links(table: &str) -> Vec<Vec<&str>> {
    let mut links = BTreeMap::<_, Vec<_>>::new();
    for (link, row) in table.lines().map(|line| line.split_once(',').unwrap()) {
        links.entry(link).or_default().push(row);
    }
    let mut links: Vec<_> = links.into_values().collect();
    links.iter_mut().for_each(|rows| rows.sort());
    links.sort();
    links
}

/// The expected fit was computed in floating point.
fn is_same_fit(found: &str, expected: &str) -> bool {
    let [found, expected] = [found, expected].map(|fit| Vec::from_iter(fit.split([',', '\n'])));
    found.len() == expected.len()
        && found.iter().zip(expected).all(|(a, b)| match (a.parse::<f64>(), b.parse::<f64>()) {
            (Ok(a), Ok(b)) => (a - b).abs() <= 1e-10 * b.abs(),
            _ => *a == b,
        })
}

fn check_result(folder: &Folder, run: &str) {
    let receive =
        format!("receive {run}/job.toml --as charlie --identity keys/charlie.key {run}/post");
    let (found, expected) =
        (folder.run(&receive).ok(), folder.read(&format!("{run}/expected.csv")));
    match expected.split_once(',') {
        Some(("link", _)) => assert_eq!(links(&found), links(&expected), "{run}"),
        Some(("term", _)) => assert!(is_same_fit(&found, &expected), "{found}is not\n{expected}"),
        _ => assert_eq!(found, expected, "{run}"),
    }
}

#[test]
fn runs_of_release_0_1_0_still_open() {
    for_each_run(check_result);
}

#[test]
fn invitations_of_release_0_1_0_are_still_answered() {
    for_each_run(|folder, run| {
        let senders: Value =
            serde_json::from_str(&folder.read(&format!("{run}/arguments.json"))).unwrap();
        let role =
            format!("--identity keys/bob.key --input inputs/{}", senders["bob"].as_str().unwrap());
        folder.shell(&format!("rm {run}/post/bob-to-*")).ok();
        folder
            .run(&format!("send {run}/job.toml --as bob {role} --from {run}/post -o {run}/post"))
            .ok();
        check_result(folder, run);
    });
}
