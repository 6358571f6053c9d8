//! Sealed files on drives that lack some calls, or fail in them. A seccomp filter makes the kernel
//! give the command those errors.
#![cfg(target_os = "linux")]

use crate::sealed_faults::{interrupted_after_spending, long_trial};
use crate::support::{Ended, lines};
use crate::trial::Trial;
use libc::{EINVAL, EIO, EOPNOTSUPP, EPERM};
use seccompiler::{
    BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
    SeccompRule,
};

/// A call, and the error that it gives.
type Fault = (i64, i32);

/// Only opening an unnamed file fails, and only a rename that must not replace.
const NO_UNNAMED_FILES: Fault = (libc::SYS_openat, EOPNOTSUPP);
const NO_CAREFUL_RENAME: Fault = (libc::SYS_renameat2, EINVAL);
const NO_LINKS: Fault = (libc::SYS_linkat, EPERM);
const NO_DATA_SYNC: Fault = (libc::SYS_fdatasync, EOPNOTSUPP);
const NO_SYNC: Fault = (libc::SYS_fsync, EINVAL);
const NO_RESERVING: Fault = (libc::SYS_fallocate, EOPNOTSUPP);

fn filter((call, error): Fault) -> BpfProgram {
    let when_set = |argument, bits: i32| {
        let (length, test) = (SeccompCmpArgLen::Dword, SeccompCmpOp::MaskedEq(bits as u64));
        vec![
            SeccompRule::new(vec![
                SeccompCondition::new(argument, length, test, bits as u64).unwrap(),
            ])
            .unwrap(),
        ]
    };
    let rules = match call {
        libc::SYS_openat => vec![
            (call, when_set(2, libc::O_TMPFILE)),
            #[cfg(target_arch = "x86_64")]
            (libc::SYS_open, when_set(1, libc::O_TMPFILE)),
        ],
        libc::SYS_renameat2 => vec![(call, when_set(4, libc::RENAME_NOREPLACE as i32))],
        _ => vec![(call, Vec::new())],
    };
    let (failure, processor) =
        (SeccompAction::Errno(error as u32), std::env::consts::ARCH.try_into().unwrap());
    let filter =
        SeccompFilter::new(rules.into_iter().collect(), SeccompAction::Allow, failure, processor);
    filter.unwrap().try_into().unwrap()
}

/// A filter holds for one thread, and for the processes that it starts.
fn on_drive(faults: &[Fault], step: impl FnOnce() -> Ended + Send) -> Ended {
    let filtered = || {
        faults.iter().for_each(|&fault| seccompiler::apply_filter(&filter(fault)).unwrap());
        step()
    };
    std::thread::scope(|scope| scope.spawn(filtered).join().unwrap())
}

fn dot() -> Trial {
    Trial::new("dot", &[("alice", "2\n3\n"), ("bob", "4\n5\n")])
}

fn hidden_files(trial: &Trial) -> String {
    trial.folder.shell("find . -name '.qprod-*'").ok()
}

#[test]
fn a_drive_that_lacks_a_call_still_serves() {
    for faults in [
        &[NO_DATA_SYNC][..],
        &[NO_LINKS],
        &[NO_UNNAMED_FILES, NO_CAREFUL_RENAME],
        &[NO_UNNAMED_FILES, NO_CAREFUL_RENAME, NO_LINKS, NO_DATA_SYNC, NO_SYNC, NO_RESERVING],
    ] {
        let trial = dot();
        for (name, more) in
            [("alice", ""), ("bob", "--receipt bob.json"), ("charlie", "-o out.txt")]
        {
            on_drive(faults, || trial.seal(name, more)).ok();
        }
        assert_eq!(
            (trial.folder.read("out.txt"), hidden_files(&trial)),
            ("23\n".into(), "".into())
        );
        on_drive(faults, || trial.seal("bob", "")).failed(2, "is spent");
        on_drive(faults, || trial.folder.run("keygen -o bob.key")).failed(2, "never overwritten");
    }
}

#[test]
fn a_drive_that_fails_does_so_before_the_invitation_is_spent() {
    let no_rename = [
        (libc::SYS_renameat, EIO),
        #[cfg(target_arch = "x86_64")]
        (libc::SYS_rename, EIO),
    ];
    let no_naming = [&[NO_LINKS, NO_CAREFUL_RENAME][..], &no_rename].concat();
    for faults in [&[(libc::SYS_fdatasync, EIO)][..], &no_naming] {
        let trial = dot();
        trial.seal("alice", "").ok();
        on_drive(faults, || trial.seal("bob", "")).failed(2, "cannot write post/bob-to-charlie");
        assert!(!trial.folder.path("bob.key.spent").exists() && hidden_files(&trial).is_empty());
        trial.seal("bob", "").ok();
    }
}

#[test]
fn a_drive_that_cannot_reserve_room_still_shows_in_time_that_it_is_full() {
    let trial = long_trial();
    trial.seal("alice", "").ok();
    let send = format!("trap '' XFSZ; exec prlimit --fsize=100000 $Q {}", trial.sealing("bob", ""));
    on_drive(&[NO_RESERVING], || trial.folder.shell(&send)).failed(2, "free some space");
    assert!(!trial.folder.path("bob.key.spent").exists());
}

/// The trial before spending reserves no room, so only the message has any to give back.
#[test]
fn a_whole_message_outlives_a_failure_to_publish_it() {
    for faults in
        [&[(libc::SYS_ftruncate, EIO)][..], &[(libc::SYS_ftruncate, EIO), NO_UNNAMED_FILES]]
    {
        let trial = dot();
        trial.seal("alice", "").ok();
        let send = format!("mkdir tmp; TMPDIR=$PWD/tmp $Q {}", trial.sealing("bob", ""));
        on_drive(faults, || trial.folder.shell(&send))
            .failed(2, "The message is whole, and was saved as");
        trial.folder.shell("mv tmp/*/bob-to-charlie-*.qprod post").ok();
        assert_eq!(trial.seal("charlie", "").ok(), "23\n");
    }
}

#[test]
fn a_link_that_does_not_fit_in_memory_keeps_its_invitation() {
    let people = format!("id\n{}", lines(0..3));

    let trial = Trial::new(
        "link --match id --count --pad-items 1000000",
        &[("alice", &people), ("bob", &people)],
    );
    trial.seal("alice", "").ok();
    let send = format!("ulimit -d 40000; $Q {}", trial.sealing("bob", "--threads 1"));
    trial.folder.shell(&send).failed(2, "do not fit in memory");
    assert!(!trial.folder.path("bob.key.spent").exists());
}

#[test]
fn an_interruption_says_what_was_lost() {
    let ended = interrupted_after_spending(&long_trial(), "kill -TERM $!");
    ended.failed(
        2,
        "interrupted. The invitation is now spent and the message is lost, so ask alice",
    );
}
