//! A message's remedy must lead to the right answer.

use crate::support::Folder;
use crate::trial::{Trial, free_ports};

#[test]
fn keys_that_differ_only_in_spelling_are_not_dropped_without_a_word() {
    let folder = Folder::with(&[
        ("a", "k,v\nOak,2\nelm,3\nyew,1\n"),
        ("b", "k,v\noak,5\nelm,7\n"),
        ("u", "k\noak\nelm\n"),
    ]);
    let dot = |more: &str| folder.run(&format!("dot a b --key k --column v --universe u {more}"));
    dot("").failed(2, "'Oak' is not in the universe; it is there in another spelling, so give the job --ignore-case");
    dot("--ignore-case").failed(2, "'yew' is not in the universe; add it there");
    dot("--ignore-unknown --strict").failed(2, "to keep them, give the job --ignore-case");
    assert_eq!(dot("--ignore-unknown --ignore-case --strict").ok(), "31\n");
}

#[test]
fn no_remedy_loses_a_row_or_its_key() {
    let folder = Folder::with(&[
        ("a", "k,v\nx,2\nx,3\n"),
        ("b", "k,v\nx,2\ny,3\nTotal,5\n"),
        ("u", "k\nx\ny\n"),
    ]);
    folder.run("dot a a --key k --column v --universe u").failed(2, "add them up");
    folder.run("dot b b --key k --column v --universe u").failed(2, "--skip-last 1");
    folder.run("dot a a --key k --column v").failed(2, "add them up");
    folder.run("product a a --key k --column v").failed(2, "leave out --key only if");
    folder
        .run("dot b b --key k --column v --column v --column w --universe u")
        .failed(2, "--column is given 3 times");
}

#[test]
fn a_job_option_given_to_a_party_points_to_init() {
    let trial = Trial::new("dot --universe u", &[("u", "x\n"), ("alice", "k,v,w\nx,1,2\n")]);
    for option in ["--count", "--key-kind=email", "--digits 3"] {
        trial.folder.run(&trial.arguments("alice", option)).failed(2, "give it to `qprod init`");
    }
    let twice = trial.arguments("alice", "--universe u --key k --key= --column v --column w");
    trial.folder.run(&twice).failed(2, "--column is given 2 times");
}

#[test]
fn the_commands_that_init_prints_work_on_tables_wherever_the_folders_move() {
    let folder = Folder::with(&[]);
    let script = format!(
        r#"set -e; mkdir -p here/lists; cd here
        printf 'k\na\nb\n' > lists/u.csv; printf 'Member ID,gift\na,2\nb,3\n' > t.csv
        $Q init 'my jobs/one' dot --universe "$PWD/lists/u.csv" --key k --column gift --port {} 2> said
        grep '^file' 'my jobs/one/job.toml'; cd ..; mv here there; cd there
        sed -n "s/^  qprod \(.*\)/\$Q \1 -q \&/; s/FILE/t.csv/; s/KEY_COLUMN/'Member ID'/; /^\$Q run/p" said > commands
        source commands; wait"#,
        free_ports()
    );
    assert_eq!(folder.shell(&script).ok(), "file = \"../../lists/u.csv\"\n13\n");
}

#[test]
fn a_windows_path_in_a_job_file_is_named_as_the_cause() {
    let trial = Trial::new("intersect --universe u", &[("u", "x\n"), ("alice", "x\n")]);
    for path in [r#""C:\Users\me\u.csv""#, r#""data\new.csv""#, r"'data\u.csv'"] {
        trial.alter("alice", &[("\"u\"", path)]);
        trial.folder.run(&trial.arguments("alice", "")).failed(2, "backslash");
    }
}

#[test]
fn a_version_1_job_keeps_its_rules_for_keys() {
    let trial = Trial::new("intersect", &[("alice", "a\u{200b}\n'+1\nb\n"), ("bob", "a\n+1\nb\n")]);
    assert_eq!(trial.result([""; 3]), "+1\na\nb\n");
    trial.alter("alice", &[("version = 2", "version = 1")]);
    trial.run([""; 3]).iter().for_each(|ended| ended.failed(3, "text rules is"));
    trial.alter("job", &[("version = 2", "version = 1")]);
    assert_eq!(trial.result([""; 3]), "b\n");
    trial.alter("alice", &[("# key_kind", "key_kind")]);
    trial.folder.run(&trial.arguments("alice", "")).failed(2, "set version = 2");
}
