//! Sealed files, keys and job files as mail and shared folders deliver them.

use crate::sealed_faults::long_trial;
use crate::support::Folder;
use crate::trial::Trial;

fn dot() -> Trial {
    Trial::new("dot", &[("alice", "2\n3\n"), ("bob", "4\n5\n")])
}

/// Three organisations' long keys, with their identities out of sight.
fn organisations() -> Folder {
    let folder = Folder::with(&[("list", "x\n")]);
    folder.shell("mkdir keys; for n in a b c; do $Q keygen -o keys/$n.key > $n.short; $Q pubkey keys/$n.key > $n.pub; done").ok();
    folder
}

#[test]
fn clutter_beside_the_whole_files_is_passed_over_with_a_note() {
    let trial = long_trial();
    let clutter = |start: &str, sizes: &str| {
        let copies = format!(
            "for n in {sizes}; do head -c $n $f > $f.$n.part; done; head -c -1 $f > post/download"
        );
        trial.folder.shell(&format!("f=$(ls post/{start}-*); {copies}; printf '\\0\\5\\26\\7' > post/._${{f#post/}}; : > ${{f%.qprod}}-2.qprod")).ok();
    };
    trial.seal("alice", "").ok();
    clutter("alice-to-bob", "60 500");
    let sent = trial.seal("bob", "");

    assert!(sent.err.contains("note: passed over a file: post/._alice-to-bob"), "{}", sent.err);
    sent.ok();

    clutter("bob-to-charlie", "500 600000");
    let received = trial.seal("charlie", "");
    assert!(
        received.err.contains("600000.part is a partial or damaged copy of post/bob-to-charlie"),
        "{}",
        received.err
    );
    assert_eq!(received.ok().lines().last(), Some("1599920001"));
}

#[test]
fn spent_invitations_block_nothing() {
    let trial = dot();
    for decimals in ["6", "6", "2", "6"] {
        let terms = format!("decimals = {decimals}");
        for name in ["alice", "bob"] {
            trial.alter(name, &[("decimals = 6", &terms)]);
            trial.seal(name, "").ok();
        }
    }
    assert_eq!(trial.folder.shell("ls post/bob-to-*").ok().lines().count(), 4);
}

#[test]
fn other_peoples_runs_block_nothing_and_a_trace_of_a_later_invitation_does() {
    let (trial, other) = (dot(), organisations());
    let runs = "$Q init . intersect --sender a=a.pub --sender bob=$BOB --receiver c=c.pub; $Q send job.toml --as a --identity keys/a.key --input list -o $POST";
    trial.folder.shell("$Q pubkey bob.key > bob.pub").ok();
    let [bob, post] = ["bob.pub", "post"].map(|name| trial.folder.path(name).display().to_string());
    other.shell(&format!("BOB={bob} POST={post}; {runs}")).ok();
    trial.seal("alice", "").ok();

    for trace in [
        "._alice-to-bob-0.qprod",
        "alice-to-bob-0.qprod.crdownload",
        ".alice-to-bob-0.qprod.icloud",
    ] {
        trial.folder.write(&format!("post/{trace}"), "");
        trial.seal("bob", "").failed(2, "may be a later one");
        std::fs::remove_file(trial.folder.path(&format!("post/{trace}"))).unwrap();
    }
    trial.seal("bob", "").ok();
}

#[test]
fn a_missing_file_comes_with_what_was_found() {
    let trial = dot();
    trial.folder.shell("mkdir post").ok();
    trial.seal("bob", "").failed(2, "post is empty");
    trial.seal("alice", "").ok();
    trial.folder.shell("mkdir post/inbox; mv post/alice-to-bob-* post/inbox; cd post; echo PK > all.zip; echo x > fwd.eml; echo x > notes.txt").ok();
    let ended = trial.seal("bob", "");
    for clue in [
        "post/inbox is a folder, which was not searched",
        "post/all.zip is an archive",
        "post/fwd.eml may be a saved e-mail",
        "is for somebody other than bob",
        "post/notes.txt is not a sealed file",
    ] {
        ended.failed(2, clue);
    }
    trial.seal("charlie", "").failed(2, "post/all.zip is an archive");
}

#[test]
fn a_key_is_read_through_wrapping_and_quoting() {
    let folder = organisations();
    let init = |name: &str, key: &str| {
        folder.write("mailed", key);
        folder.run(&format!(
            "init {name} intersect --sender a=a.short --sender b=mailed --receiver c=c.pub"
        ))
    };
    let (long, short) = (folder.read("b.pub"), folder.read("b.short"));
    let lines: Vec<_> =
        long.trim().as_bytes().chunks(70).map(|line| str::from_utf8(line).unwrap()).collect();
    init("plain", &long).ok();
    for (number, mailed) in [
        format!(
            "On Monday, B wrote:\r\n> Our key starts {short}> and is\r\n> {}\r\n> Regards",
            lines.join("\r\n> ")
        ),
        format!("\u{201c}{}\u{201d}.", lines.join("=\n")),
        format!(">> {}", lines.join("\u{200b}\n>>\u{a0}")),
    ]
    .iter()
    .enumerate()
    {
        init(&number.to_string(), mailed).ok();
        assert_eq!(folder.read(&format!("{number}/job.toml")), folder.read("plain/job.toml"));
    }

    init("x", &format!("> {}", lines[..lines.len() - 2].join("\n> "))).failed(2, "cut short");
    init("x", &format!("Use {}\n> {}", &short[..60], folder.read("a.pub"))).failed(2, "mistyped");
    init("x", &format!("> {}", long.replace('_', ""))).failed(2, "mistyped");
    let disguised = format!("{} {}", &short[..64], folder.read("a.short").trim());
    folder.write(
        "edited.toml",
        folder.read("plain/job.toml").replace(folder.read("a.short").trim(), &disguised),
    );
    folder.run("check edited.toml --as a --input list").failed(2, "mistyped");
    init("x", &format!("{long}\n> {}", folder.read("a.pub"))).failed(2, "keys of several parties");
    init("x", &format!("> {}", folder.read("keys/b.key").replace('\n', "\n> ")))
        .failed(2, "this is a secret key");
}

#[test]
fn a_pasted_job_file_is_told_to_come_as_an_attachment() {
    let trial = dot();
    for mangling in ["fold -s -w 72", "fold -w 76", "fold -w 998", "sed 's/^/> /'", "fmt -s -w 64"]
    {
        trial.folder.shell(&format!("{mangling} job.toml > mailed.toml")).ok();
        trial
            .folder
            .run("check mailed.toml --as alice --input alice")
            .failed(2, "as an attachment");
    }
}

#[test]
fn commands_for_others_show_nothing_of_this_machine() {
    let folder = organisations();
    let init = "$Q init $PWD/secret/study intersect --sender a=a.short --sender b=b.pub --receiver c=c.pub";
    let send =
        "$Q send secret/study/job.toml --as a --identity keys/a.key --input list -o secret/out";
    for step in [init, send] {
        let said = folder.shell(step).err;
        let commands: Vec<_> = said.lines().filter(|line| line.starts_with("  qprod ")).collect();
        assert!(commands.len() >= 2, "{said}");
        assert!(
            commands.iter().all(|line| line.contains(" job.toml ") && !line.contains("secret")),
            "{said}"
        );
    }
}

#[test]
fn a_job_that_changed_is_told_who_must_send_again() {
    let trial = Trial::new("table --max-keys 2", &[("alice", "id\na\n"), ("bob", "id\na\nb\nc\n")]);
    trial.seal("alice", "--key id").ok();
    trial.seal("bob", "--key id").failed(2, "the first sender of any sealed files must send again");
    trial.alter("bob", &[("max_keys = 2", "max_keys = 5")]);
    trial.seal("bob", "--key id").failed(2, "alice must send again");
}

#[test]
fn new_jobs_refuse_parties_that_would_be_confused() {
    let folder = organisations();
    let init = |first: &str, second: &str, receiver: &str| {
        folder.run(&format!("init job intersect --sender={first}=a.pub --sender={second}=b.pub --receiver {receiver}"))
    };
    init("a", "b", "c=a.pub").failed(2, "make another organisation the receiver");
    init("-x", "b", "c=c.pub").failed(2, "would pass for an option");
    init("a", "A", "c=c.pub").failed(2, "differ only in case");

    init("a", "b", "c=c.pub").ok();
    folder
        .write("stored.toml", folder.read("job/job.toml").replace("name = \"b\"", "name = \"A\""));
    folder.run("check stored.toml --as A --input list").ok();
}
