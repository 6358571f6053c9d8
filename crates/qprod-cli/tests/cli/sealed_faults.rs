//! Sealed files under races, kills, damage and full disks. None may give a result, a second message
//! under one seed, or a partial file.

use crate::support::lines;
use crate::trial::{Running, Trial};
use std::process::Stdio;

const INVITED: [&str; 2] = ["alice-to-bob", "alice-to-charlie"];

/// Each message has several segments.
pub fn long_trial() -> Trial {
    let rows = lines(0..40_000);
    Trial::new("product --field 2^61-1", &[("alice", &rows), ("bob", &rows)])
}

fn start(trial: &Trial, arguments: &str) -> Running {
    Running(Some(trial.folder.command(arguments).stdin(Stdio::piped()).spawn().unwrap()))
}

#[test]
fn of_two_racing_sends_one_writes() {
    let trial = Trial::new("dot", &[("alice", "1\n"), ("bob", "2\n")]);
    for round in 0..4 {
        trial.folder.shell("rm -rf post").ok();
        trial.seal("alice", "").ok();
        let into =
            |folder| trial.sealing("bob", "").replace("-o post", &format!("-o {folder}{round}"));
        let ended = ["a", "b"].map(|folder| start(&trial, &into(folder))).map(Running::wait);
        let (won, lost): (Vec<_>, Vec<_>) = ended.iter().partition(|ended| ended.status == Some(0));
        assert_eq!(won.len(), 1);
        lost[0].failed(2, "is spent");
        assert_eq!(trial.folder.shell("find . -name 'bob-to-*'").ok().lines().count(), round + 1);
    }
}

#[test]
fn damage_far_into_a_file_shows_no_product() {
    let trial = long_trial();
    trial.seal("alice", "").ok();
    trial.seal("bob", "").ok();
    trial.folder.shell("cp post/bob-to-* whole").ok();
    for damage in ["truncate -s -1", "truncate -s +1", "truncate -s -70000"] {
        trial.folder.shell(&format!("cp whole post/bob-to-*; {damage} post/bob-to-*")).ok();
        for output in ["", "-o out.txt", "-o /dev/stdout"] {
            trial.seal("charlie", output).failed(2, "from bob, is damaged");
        }
        assert!(!trial.folder.path("out.txt").exists());
    }
    trial.folder.shell("cp whole post/bob-to-*").ok();
    assert_eq!(trial.seal("charlie", "-o /dev/stdout").ok(), lines((0..40_000u64).map(|n| n * n)));
}

/// Runs `fault` on Bob's process once its record exists, in a new run. He may be quicker than that.
#[cfg(target_os = "linux")]
pub fn interrupted_after_spending(trial: &Trial, fault: &str) -> crate::support::Ended {
    let attempt = |_| {
        trial.folder.shell("rm -rf post bob.key.spent").ok();
        trial.seal("alice", "").ok();
        let recorded = "while kill -0 $! && ! compgen -G 'bob.key.spent/*'; do :; done > /dev/null";
        trial.folder.shell(&format!(
            "trap '' XFSZ; $Q {} & {recorded}; {fault}; wait $!",
            trial.sealing("bob", "")
        ))
    };
    (0..10).map(attempt).find(|ended| ended.status != Some(0)).expect("Bob was never caught")
}

/// The signal of a file that passes its limit kills a process on the spot.
#[cfg(target_os = "linux")]
#[test]
fn a_kill_or_a_full_disk_at_any_stage_leaves_no_partial_file() {
    let trial = long_trial();
    let limited = |name, bytes: u64, signal: &str| {
        trial.folder.shell(&format!(
            "trap '{signal}' XFSZ; exec prlimit --fsize={bytes} $Q {}",
            trial.sealing(name, "-q")
        ))
    };
    assert_eq!(limited("alice", 1000, "-").status, None);
    limited("alice", 1000, "").failed(2, "free some space");
    assert_eq!(trial.posted(), [""; 0]);
    trial.seal("alice", "").ok();

    // Before the record: while the input is read, and when there is no room.
    let mut reading = start(&trial, &trial.sealing("bob", "").replace("--input bob", "--input -"));
    let stdin = reading.0.as_mut().unwrap().stdin.as_mut().unwrap();
    std::io::Write::write_all(stdin, lines(0..30_000).as_bytes()).unwrap();
    drop(reading);
    assert_eq!(limited("bob", 1000, "-").status, None);
    limited("bob", 1000, "").failed(2, "free some space");
    assert!(trial.posted() == INVITED && !trial.folder.path("bob.key.spent").exists());

    // After it.
    for (fault, cause) in
        [("kill -9 $!", ""), ("prlimit --fsize=1000 --pid $!", "The invitation is now spent")]
    {
        let ended = interrupted_after_spending(&trial, fault);
        assert!(ended.err.contains(cause) && trial.posted() == INVITED, "{}", ended.err);
        trial.seal("bob", "").failed(2, "is spent");
    }

    trial.folder.shell("rm post/*").ok();
    trial.seal("alice", "").ok();
    trial.seal("bob", "").ok();
    let receiving =
        format!("exec prlimit --fsize=1000 $Q {}", trial.sealing("charlie", "-o out.txt"));
    assert!(
        trial.folder.shell(&receiving).status.is_none() && !trial.folder.path("out.txt").exists()
    );
    trial.seal("charlie", "-o out.txt").ok();
}
