// One deadline for everything that a test waits on: child processes, sockets, threads and channels.
// Test support calls `start`, so no single wait needs a limit of its own.

use std::cell::OnceCell;
use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// Far beyond any test on a busy machine, since it is for a hang and says nothing about speed.
const LIMIT: Duration = Duration::from_secs(600);

thread_local! {
    /// Dropped with the test's thread, which dismisses the watcher.
    static RUNNING: OnceCell<mpsc::Sender<()>> = const { OnceCell::new() };
}

/// Fails the whole test program unless the calling test ends within `LIMIT` of its first call.
pub fn start() {
    RUNNING.with(|running| {
        running.get_or_init(|| {
            let test = std::thread::current().name().unwrap_or("a test").to_string();
            let (sender, ended) = mpsc::channel();
            std::thread::spawn(move || {
                if ended.recv_timeout(LIMIT) == Err(RecvTimeoutError::Timeout) {
                    give_up(&test);
                }
            });
            sender
        });
    });
}

/// A blocked thread cannot be made to panic, so the process ends, and takes its children with it.
fn give_up(test: &str) -> ! {
    let _ = writeln!(std::io::stderr(), "\nerror: {test} has not ended in {LIMIT:?}");
    // The shell waits until this process has ended, since a test that lost its child might pass.
    let kill =
        format!("read _; kill -KILL {}", descendants(&std::process::id().to_string()).join(" "));
    let _shell =
        Command::new("sh").args(["-c", &kill]).stdin(Stdio::piped()).stderr(Stdio::null()).spawn();
    std::process::exit(101)
}

/// The ids of the processes below `parent`. Only Linux lists them so.
fn descendants(parent: &str) -> Vec<String> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir("/proc").into_iter().flatten().flatten() {
        let status = std::fs::read_to_string(entry.path().join("status")).unwrap_or_default();
        if status.lines().any(|line| line.strip_prefix("PPid:\t") == Some(parent)) {
            let child = entry.file_name().to_string_lossy().into_owned();
            found.extend(descendants(&child));
            found.push(child);
        }
    }
    found
}
