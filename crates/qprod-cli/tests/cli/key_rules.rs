//! The versions of the rules for keys, and keys that one machine holds against each other.

use crate::support::{Folder, lines};
use crate::trial::Trial;

const TO_VERSION_2: [(&str, &str); 1] = [("version = 3", "version = 2")];

#[test]
fn init_writes_version_2_unless_the_job_needs_more() {
    for (job, reason) in [
        ("product", None),
        ("intersect --key-kind email,date,number,text", None),
        ("link --match born:date --count", None),
        ("intersect --universe u --region GB --missing x", None),
        ("intersect --key-kind date,id", Some("the kind id. If a partner has not upgraded")),
        ("link --match given:name,tel:phone --count", Some("the kind phone and name")),
        ("intersect --universe u --time-zone UTC", Some("time_zone. Every party")),
        ("intersect --universe u --region international", Some("region. Every party")),
    ] {
        let folder = Folder::with(&[("u", "x\n")]);
        let said = folder.run(&format!("init . {job}")).err;
        let version = if reason.is_some() { 3 } else { 2 };
        assert!(folder.read("job.toml").contains(&format!("\nversion = {version}\n")), "{job}");
        assert_eq!(said.contains("needs version 3"), reason.is_some(), "{said}");
        assert!(reason.is_none_or(|reason| said.contains(reason)), "{said}");
    }
}

#[test]
fn version_2_keeps_its_keys_and_warns_where_they_are_wrong() {
    for (kind, alice, bob, [in_version_3, in_version_2]) in [
        ("id", "1234.0\n", "1234\n12340\n", ["1234\n", "12340\n"]),
        ("phone", "55 3220-8000\n", "+555532208000\n", ["+555532208000\n", ""]),
    ] {
        let files = [("alice", alice), ("bob", bob)];
        let trial = Trial::new(&format!("intersect --key-kind {kind}"), &files);
        assert_eq!(trial.result(["--region BR --strict", "--strict", ""]), in_version_3);

        trial.alter("alice", &TO_VERSION_2);
        trial.run(["--region BR", "", ""]).iter().for_each(|end| end.failed(3, "text rules is"));
        trial.alter("job", &TO_VERSION_2);
        let [alice, _, charlie] = trial.run(["--region BR", "", ""]);
        assert!(alice.err.contains("set version = 3"), "{}", alice.err);
        assert_eq!(charlie.ok(), in_version_2);
    }
}

#[test]
fn copies_that_differ_only_in_a_needless_version_are_one_job() {
    let trial = Trial::new("intersect --key-kind email", &[("alice", "A@x\n"), ("bob", "a@x\n")]);
    trial.alter("alice", &[("version = 2", "version = 3")]);
    assert_eq!(trial.result([""; 3]), "a@x\n");
}

#[test]
fn ids_that_lost_their_zeros_earn_a_warning_on_one_machine() {
    let said = |job: &str, alice: &str, bob: &str| {
        let files = [alice, bob].map(|ids| format!("id\n{ids}"));
        let folder = Folder::with(&[("a", &files[0]), ("b", &files[1])]);
        folder.json(&job.replace("FILES", "a b"))["warnings"].to_string()
    };
    let ids = || (0..100).map(|n| 91 + 9 * n);
    let [padded, plain] = [lines(ids().map(|id| format!("{id:03}"))), lines(ids())];
    let more_padded = lines(ids().map(|id| format!("{:03}", id - 90)));
    let more_plain = lines(ids().map(|id| id - 90));
    for job in [
        "intersect FILES --key id --count",
        "table FILES --key id --key-kind id",
        "link FILES --match id:id --count",
    ] {
        let warned = said(job, &more_padded, &more_plain);
        assert!(warned.contains("89 match as they are and 100 but for leading zeros"), "{warned}");
        assert!(warned.contains("number"), "{warned}");
        assert_eq!(said(job, &padded, &plain), "[]");
        assert_eq!(said(job, &more_padded, &more_padded), "[]");
    }
    let warned = said("table FILES --key id", "007X\n012Y\n345Z\n", "7X\n12Y\n345Z\n");
    assert!(warned.contains("with its zeros") && !warned.contains("number"), "{warned}");
}
