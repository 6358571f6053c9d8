//! Text files as people have them. Each case runs on one machine and between three parties.

use crate::support::{Ended, Folder};
use crate::trial::Trial;

/// Alice's file is the messy one.
struct Case<'a> {
    job: &'a str,
    reading: &'a str,
    files: [&'a str; 2],
}

fn keys<'a>(job: &'a str, reading: &'a str, alice: &'a str, bob: &'a str) -> Case<'a> {
    Case { job, reading, files: [alice, bob] }
}

/// Against the numbers 10 and 20.
fn numbers<'a>(reading: &'a str, alice: &'a str) -> Case<'a> {
    Case { job: "dot", reading, files: [alice, "v\n10\n20\n"] }
}

impl Case<'_> {
    fn files(&self) -> [(&str, &str); 2] {
        [("alice", self.files[0]), ("bob", self.files[1])]
    }

    fn on_one_machine(&self, more: &str) -> Ended {
        Folder::with(&self.files())
            .run(&format!("{} alice bob -q {} {more}", self.job, self.reading))
    }

    fn between_parties(&self, more: &str) -> [Ended; 3] {
        let options = format!("-q {} {more}", self.reading);
        Trial::new(self.job, &self.files()).run([&options, &options, "-q"])
    }

    #[track_caller]
    fn gives(&self, result: &str) {
        let (alone, [alice, _, charlie]) =
            (self.on_one_machine("--strict"), self.between_parties("--strict"));
        assert_eq!((&*alone.err, &*alice.err), ("", ""));
        assert_eq!((&*alone.ok(), &*charlie.ok()), (result, result));
    }

    #[track_caller]
    fn warns(&self, words: &str, result: &str) {
        let (alone, [alice, _, charlie]) = (self.on_one_machine(""), self.between_parties(""));
        for said in [&alone.err, &alice.err] {
            let is_it = |line: &str| line.starts_with("warning: alice, ") && line.contains(words);
            assert!(said.lines().any(is_it), "no {words:?} in: {said}");
        }
        assert!(!charlie.err.contains("alice"), "{}", charlie.err);
        assert_eq!((&*alone.ok(), &*charlie.ok()), (result, result));
        self.on_one_machine("--strict").failed(2, words);
    }

    #[track_caller]
    fn is_refused(&self, words: &str) {
        self.on_one_machine("").failed(2, words);
        let [alice, _, charlie] = self.between_parties("");
        alice.failed(2, words);
        charlie.failed(3, "a problem with its own input");
    }
}

#[test]
fn invisible_characters_and_guards_go_from_keys_headers_and_numbers() {
    let alice = "\u{200e}k\u{ad},n\n7\u{200b}1,x\nA\u{202f}1,x\n\"=\"\"042\"\"\",x\n'@me,x\n";
    keys("intersect", "--key k", alice, "k\n71\nA 1\n042\n@me\n").gives("042\n71\n@me\nA 1\n");
    numbers("--column v", "v\u{2060}\n\u{202a}1\u{a0}000\u{202c}\n'-2\n").gives("9960\n");
    numbers("--column v", "v\n1\n2\u{200d}\n").is_refused(r"'2\u{200d}' is not a number");
}

#[test]
fn money_is_read_in_one_currency() {
    numbers("--column v", "v;n\n1.000,50 €;x\n(2,00 EUR);x\n").gives("9965\n");
    numbers("--column v", "v\nCHF 1'000.50\nCHF 2-\n").gives("9965\n");
    numbers("--column v", "v\n１０％\n-2.5%\n").gives("0.5\n");
    numbers("--column v", "v\n£4\n5 zł\n").is_refused("two currencies");
}

#[test]
fn the_header_is_found_under_labels_and_groups_and_skipped_when_it_comes_again() {
    for alice in [
        "Report,Members\nRun on,2026-01-05\nk,n\na,x\nb,y\n",
        "Club,Rowing\nk,n\na,1\nb,2\n",
        "Member,,Gift\nk,n,v\na,x,y\nb,y,z\n",
        "k,n\na,x\n\u{feff}k,n\nb,y\n",
        "k,n\na,\"see\nk;size;shade\nc;4;red\nd;5;blue\"\nb,y\n",
        "k,n\na,\"a 5\\\" nail\"\nb,\"ends \\\"so\\\"\"\n",
    ] {
        keys("intersect", "--key k", alice, "k\na\nb\nc\nk\n").gives("a\nb\n");
    }
    numbers("--column v", "n,v\nx,1\nn,v\ny,2\n").gives("50\n");
    keys("intersect", "--key k", "k,n\n\"c:\\\",x\n", "k\nc:\\\n").gives("c:\\\n");
}

#[test]
fn a_total_is_refused_until_skip_last_decides() {
    for alice in [
        "n,v\na,2\nb,3\nTotal,5\n",
        "n;v\na;0,334 €\nb;0,334 €\nSumme:;0,67 €\n",
        "n,v\na,2\nSubtotal,2\nb,3\nGrand total,5\n",
    ] {
        numbers("--column v", alice).is_refused("give --skip-last 1");
    }
    let both = ["n,v\na,2\nb,3\nTotal,5\n", "n,v\na,10\nb,20\nTotal,30\n"];
    Case { job: "dot", reading: "--column v --skip-last 1", files: both }.gives("80\n");
    Case { job: "dot", reading: "--column v --skip-last 0", files: both }.gives("230\n");
    keys("intersect", "--key n", both[0], "n\nTotal\n").is_refused("give --skip-last 1");
    let averaged = ["n,v\na,2\nb,4\nTotal,6\nMean,3\n", "v\n1\n1\n1\n1\n"];
    Case { job: "dot", reading: "--column v", files: averaged }.warns("give --skip-last 2", "15\n");
    Case { job: "dot", reading: "--column v", files: ["n,v\n,1\n,1\n,2\n"; 2] }.gives("6\n");
    let one_total = keys("intersect", "--key n --skip-last 1 --strict", both[0], "n\na\nb\n");
    one_total.on_one_machine("").failed(2, "bob: --skip-last applies to this file too");
    assert_eq!(one_total.on_one_machine("--skip-last 0").ok(), "a\nb\n");
    numbers("--column v", "n,v\nShell,2\nTotal,3\n").gives("80\n");
    Case { job: "dot", reading: "--column v", files: ["n,v\na,2\nb,3\n,5\n", "v\n1\n1\n1\n"] }
        .warns("--skip-last 1", "10\n");
}

#[test]
fn doubtful_keys_are_read_as_they_are_with_a_warning() {
    for (cell, words) in [
        ("NULL", "--missing 'NULL'"),
        ("\\N", "--missing"),
        ("NA", "--missing"),
        ("-", "--missing"),
        ("1001.0", "--key-kind number"),
        ("\"1,768\"", "--key-kind number"),
        ("1.768", "--key-kind id"),
        ("3 Feb 2024", "--key-kind date"),
        ("Ann@example.org", "--key-kind email"),
        ("4.47701E+11", "line 3, column 'k'"),
    ] {
        let file = format!("k,n\na,x\n{cell},x\n");
        keys("intersect --count", "--key k", &file, &file).warns(words, "2\n");
    }
    let file = "k,n\na,x\nb,\nc\n";
    keys("intersect --count", "--key k,n", file, file)
        .warns("line 3, column 'n': this part of the key is blank", "3\n");
    keys("intersect --count", "--key k", file, file).warns("line 4: this row has 1 cell", "3\n");
    let file = "k\na\nN/A\n-\n";
    keys("intersect", "--key k --missing n/a --missing -", file, file).gives("a\n");
}

#[test]
fn a_list_that_may_be_a_table_earns_a_warning() {
    keys("intersect", "", "a;1\nb;2\nc\nd;3\ne;4\n", "c\n").warns("--key", "c\n");
    keys("intersect", "", "E-mail address\na\n", "a\n").warns("--key 'E-mail address'", "a\n");
    keys("intersect", "", "Kunde\n1\n2\n3\n", "1\n").warns("--key 'Kunde'", "1\n");
    keys("intersect", "", "\"a\"\n", "a\n").warns("--no-header --key 1", "");
    keys("intersect", "", "{\"a\":1}\n{\"a\":2}\n", "{\"a\":1}\n")
        .warns("JSON Lines", "{\"a\":1}\n");
    keys("intersect", "--key k", "{\"k\":1}\n{\"K\":2}\n", "k\n1\n2\n")
        .warns("nearly the same name", "1\n");
    keys("intersect", "--key=", "name\na\n", "a\n").gives("a\n");
    keys("intersect", "", "Oak, Ann\nElm, Bo\n", "Elm, Bo\n").gives("Elm, Bo\n");
}

#[test]
fn doubtful_numbers_are_read_as_they_are_with_a_warning() {
    numbers("--column v", "v\n1\n\n2\n").warns("line 3: a blank", "50\n");
    numbers("--column v", "\nv\n\n1\n2\n\n\n").gives("50\n");
    numbers("--column v", "n;v\na;1.250\nb;4\n").warns("--decimal-mark", "92.5\n");
    numbers("--column v", "v\n€1.250\n€4\n").warns("--decimal-mark", "92.5\n");
    numbers("--column v", "n;v\na;1.250\nb;0.5\n").gives("22.5\n");
    numbers("--column v --missing 999", "v\n1\n999\n")
        .is_refused("line 3, column 'v': the cell is empty");
}

#[test]
fn each_kind_of_key_meets_its_other_spellings() {
    for (kind, reading, alice, bob, key) in [
        ("email", "", "Ann@Example.org", "ANN@example.org", "ann@example.org"),
        ("phone", "--region US", "(202) 555-0123", "+1 202 555 0123", "+12025550123"),
        ("date", "--date-order dmy", "03/02/2024", "Feb 3 2024", "2024-02-03"),
        ("number", "", "00001768", "1768.0", "1768"),
        ("id", "", "ab-12.c", "AB 12 C", "AB12C"),
        ("name", "", "Zoë O'Neill", "ZOE ONEILL", "zoeoneill"),
    ] {
        let [job, reading] = [format!("intersect --key-kind {kind}"), format!("--key k {reading}")];
        let [alice, bob, key] =
            [format!("k\n{alice}\n"), format!("k\n{bob}\n"), format!("{key}\n")];
        keys(&job, &reading, &alice, &bob).gives(&key);
    }
    let (job, bob) = ("intersect --key-kind email", "k\na@x.org\n");
    keys(job, "--key k", "k\na@x.org\nask Bo\n", bob)
        .warns("'ask Bo' is not an e-mail address", "a@x.org\n");
    keys(job, "--key k", "k\na@x.org\nAnn\nBo\n", bob)
        .is_refused("nor are 2 of the column's 3 cells");
    keys("intersect --key-kind date", "--key k", "k\n03/02/2024\n", "k\n2024-02-03\n")
        .is_refused("--date-order");
}

#[test]
fn kinds_apply_to_the_universe_and_missing_values_do_not() {
    let files = [("alice", "k,v\n007,2\n9,5\n"), ("bob", "k,v\n7.0,3\n"), ("u", "07\n9\n")];
    let options = "--key k --column v --missing 9 --strict";
    assert_eq!(
        Trial::new("dot --universe u --key-kind number", &files).result([options, options, ""]),
        "6\n"
    );
}

#[test]
fn a_column_can_be_renamed_for_one_sender() {
    let files = [("alice", "k,n\na,b\n"), ("bob", "n,code\nb,a\n")];
    let folder = Folder::with(&files);
    assert_eq!(folder.run("intersect alice bob --key k,n --rename bob.k=code").ok(), "a,b\n");
    folder.run("intersect alice bob --key n --rename bob.k=code").failed(2, "uses no column 'k'");
    folder.run("intersect alice bob --key k --rename k=code").failed(2, "OWNER.NAME=COLUMN");
    assert_eq!(
        Trial::new("intersect", &files).result(["--key k", "--key k --rename k=code", ""]),
        "a\n"
    );
}

#[test]
fn one_machine_holds_the_files_against_each_other() {
    let warnings = |job: &str, alice: &str, bob: &str| {
        Folder::with(&[("a.csv", alice), ("b.csv", bob)]).json(&format!("{job} a.csv b.csv"))["warnings"].to_string()
    };
    let rows = |order: &mut dyn Iterator<Item = u32>| {
        order.map(|n| format!("{n},k{n},{}\n", n % 7)).collect::<String>()
    };
    let sorted = format!("v,id,own\n{}", rows(&mut (0..40_000)));
    // The middle of a file is read in runs of lines, and its end row by row.
    for first in [20_000, 39_998] {
        let mut order = (0..first).chain([first + 1, first]).chain(first + 2..40_000);
        let swapped = format!("v,ID,own\n{}", rows(&mut order));
        let expected = format!("line {}, column 'id': rows meet by position", first + 2);
        assert!(warnings("dot --column v", &sorted, &swapped).contains(&expected));
    }
    assert_eq!(
        warnings("dot --column v", "id,own,v\nA7,1,1\nb,2,2\n", "id,own,v\na7,3,1\nb,4,2\n"),
        "[]"
    );
    assert!(
        warnings("product --column v", ",id,v\n0,a,1\n1,b,2\n", ",id,v\n0,b,1\n1,a,2\n")
            .contains("--key 'id'")
    );

    assert!(
        warnings("intersect --key k", "k\n1768\n12\n", "k\n00001768\n0012\n")
            .contains("--key-kind number")
    );
    assert!(
        warnings("intersect --key k", "k\nOak\nElm\n", "k\noak\nelm\n").contains("--ignore-case")
    );
    assert_eq!(warnings("intersect --key k", "k\noak\nash\nElm\n", "k\noak\nash\nelm\n"), "[]");
}

#[test]
fn the_examples_earn_no_warning() {
    let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples");
    for job in [
        "product a.txt b.txt",
        "dot prices.csv orders.csv --column price --column units",
        "intersect prices.csv orders.csv --key sku --universe catalogue.csv",
        "intersect alice.txt bob.txt",
    ] {
        assert_ne!(
            Folder::with(&[]).shell(&format!("cd '{examples}' && $Q {job} --strict")).ok(),
            ""
        );
    }
}
