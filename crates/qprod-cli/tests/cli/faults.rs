//! Faults between parties. Each must name the party and the cause, and Charlie must show no result.

use crate::support::lines;
use crate::trial::{Damage, Trial};
use std::time::Duration;

const NAMES: [&str; 3] = ["alice", "bob", "charlie"];

fn small() -> Trial {
    Trial::new("dot --field 5", &[("alice", "1\n2"), ("bob", "3\n4")])
}

fn long() -> Trial {
    let input = lines(0..200_000);
    Trial::new("product --field 2^61-1", &[("alice", &input), ("bob", &input), ("kept", "old")])
}

#[test]
fn a_party_killed_while_waiting_is_named() {
    for (victim, witness) in [("alice", "bob"), ("bob", "charlie"), ("charlie", "alice")] {
        let (trial, absent) =
            (small(), NAMES.into_iter().find(|name| ![victim, witness].contains(name)).unwrap());
        let [killed, left] = [victim, witness].map(|name| trial.start(name, ""));
        let left = left.until(&format!("Waiting for {absent}."));
        drop(killed);
        left.wait().failed(3, &format!("the connection to {victim} was closed"));
    }
}

#[test]
fn a_party_killed_early_or_late_in_the_stream_is_named() {
    for (victim, after) in NAMES.into_iter().flat_map(|name| [(name, 10_000), (name, 3_100_000)]) {
        let trial = long();
        let stalled = trial.relay(after, Damage::Stall(Duration::from_secs(1)));
        let mut parties: Vec<_> = NAMES.map(|name| (name, trial.start(name, ""))).into();
        stalled.recv().unwrap();
        parties.retain(|(name, _)| *name != victim);
        for (name, party) in parties.into_iter().rev() {
            // A sender who dies after its last byte has left does not spoil the result.
            match party.wait() {
                ended if ended.status == Some(0) && victim != "charlie" => {
                    assert!(
                        name != "charlie" || ended.out == lines((0..200_000u64).map(|n| n * n))
                    );
                }
                ended => ended.failed(3, &format!("the connection to {victim} was closed")),
            }
        }
    }
}

#[test]
fn a_cut_altered_or_silent_stream_gives_no_result() {
    let silence = Damage::Stall(Duration::from_secs(8));
    for (damage, cause) in [
        (Damage::Cut, "connection to bob was closed"),
        (Damage::Flip, "stream from bob was altered"),
        (silence, "bob has been silent for 3 s"),
    ] {
        let trial = long();
        let _events = trial.relay(2_000_000, damage);
        let [alice, bob, charlie] = trial.run(["", "", "-o kept --json --timeout 3"]);
        charlie.failed(3, cause);
        alice.failed(3, cause);
        bob.failed(3, "charlie");
        assert_eq!(trial.folder.read("kept"), "old");
    }
}

#[test]
fn a_wrong_identity_or_role_is_refused_at_once() {
    let run = |arguments: &str| {
        let trial = small();
        trial.folder.run("keygen -o new.key").ok();
        trial.folder.run(&format!("run job.toml {arguments}"))
    };
    run("--as alice --identity bob.key --input alice").failed(2, "is bob's key, not alice's");
    run("--as alice --identity new.key --input alice").failed(2, "the job file gives alice");
    run("--as eve --identity new.key").failed(2, "one of alice, bob, charlie");
    run("--as charlie --identity charlie.key -o ./charlie.key").failed(2, "would overwrite");
    run("--as alice --identity alice.key").failed(2, "--input");
    run("--as charlie --identity charlie.key --seed 1").failed(2, "--seed");
}

#[test]
fn a_wrong_key_is_refused_at_either_end() {
    for (holder, subject, cause) in [
        ("bob", "charlie", "does not hold charlie's key"),
        ("charlie", "bob", "charlie refused bob's key"),
    ] {
        let trial = small();
        let other = trial.folder.run("keygen -o new.key").ok();
        trial.alter(holder, &[(&trial.key_of(subject), other.trim())]);
        let charlie = trial.start("charlie", "--timeout 3").until("Waiting for");
        trial.start("bob", "").wait().failed(3, cause);
        charlie.wait().failed(3, "perhaps for a wrong key");
    }
}

#[test]
fn a_different_job_says_what_differs() {
    let files = [("alice", "a"), ("bob", "a"), ("u.txt", "a\nb"), ("v.txt", "a\nc")];
    for (job, from, to, cause) in [
        ("dot --field 5", "\"5\"", "7", "field is"),
        ("intersect", "ignore_case = false", "ignore_case = true", "ignore_case is"),
        ("intersect --universe u.txt", "u.txt", "v.txt", "universe is 2 items with hash"),
    ] {
        let trial = if job.starts_with("dot") { small() } else { Trial::new(job, &files) };
        trial.alter("bob", &[(from, to)]);
        trial.run([""; 3]).iter().for_each(|ended| ended.failed(3, cause));
    }
}

#[test]
fn swapped_roles_are_named() {
    let trial = small();
    let (alice, bob) = (trial.key_of("alice"), trial.key_of("bob"));
    trial.alter(
        "bob",
        &[
            ("\"alice\"", "@"),
            ("\"bob\"", "\"alice\""),
            ("@", "\"bob\""),
            (&alice, "@"),
            (&bob, &alice),
            ("@", &bob),
        ],
    );
    trial.run([""; 3]).iter().for_each(|ended| ended.failed(3, "sender 1 is"));
}

#[test]
fn a_port_in_use_and_an_absent_party_are_named() {
    let trial = small();
    let _taken = std::net::TcpListener::bind(("127.0.0.1", trial.port + 1)).unwrap();
    let [alice, bob, charlie] = trial.run(["--timeout 2"; 3]);
    bob.failed(3, &format!("bob: cannot listen on 127.0.0.1:{}", trial.port + 1));
    alice.failed(3, "bob did not come within 2 s");
    charlie.failed(3, "bob did not come within 2 s");
}

#[test]
fn a_bad_input_stops_the_job_without_showing_its_value() {
    let trial = small();
    let waiting = ["bob", "charlie"].map(|name| trial.start(name, "").until("Waiting for"));
    let slow_input = format!(
        "(sleep 2; echo 31337) | $Q {}",
        trial.arguments("alice", "").replace("--input alice", "--input -")
    );
    trial.folder.shell(&slow_input).failed(2, "'31337' is outside GF(5)");
    for ended in waiting.map(|party| party.wait()) {
        ended.failed(3, "alice stopped the job: a problem with its own input");
        assert!(!ended.err.contains("'31337'"));
    }
    trial.folder.write("bob", "1\n2\n3");
    trial.run([""; 3]).iter().for_each(|ended| ended.failed(3, "alice has 2 rows and bob has 3"));
}

#[test]
#[cfg(target_os = "linux")]
fn senders_fail_if_charlie_cannot_keep_the_result() {
    let [alice, bob, charlie] = small().run(["", "", "-o /dev/full"]);
    charlie.failed(2, "free some space");
    alice.failed(3, "charlie stopped the job");
    bob.failed(3, "charlie stopped the job");
}

#[test]
fn a_closed_pipe_at_charlie_does_not_show_the_senders_the_results_size() {
    let trial = long();
    let senders = ["alice", "bob"].map(|name| trial.start(name, ""));
    trial
        .folder
        .shell(&format!("$Q {} | true", trial.arguments("charlie", "")))
        .failed(2, "closed the pipe");
    assert!(senders.into_iter().all(|sender| sender.wait().status == Some(0)));
}

#[test]
fn senders_blocked_on_a_frozen_receiver_time_out() {
    let trial = Trial::new(
        "intersect --pad-items 100000 --pad-width 1000",
        &[("alice", "a"), ("bob", "a")],
    );
    let started = trial.relay(100_000, Damage::Stall(Duration::from_millis(500)));
    let [alice, bob, charlie] = NAMES.map(|name| trial.start(name, "--timeout 3"));
    started.recv().unwrap();
    trial.folder.shell(&format!("kill -STOP {}", charlie.0.as_ref().unwrap().id())).ok();
    alice.wait().failed(3, "charlie has been silent");
    bob.wait().failed(3, "charlie has been silent");
}
