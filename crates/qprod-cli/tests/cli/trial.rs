//! A job's parties as real processes on loopback, and a relay that can damage their traffic.

use crate::support::{Ended, Folder};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::process::Child;
use std::sync::atomic::{AtomicU16, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;

/// The first of eight free ports, below the range that outgoing connections use.
pub fn free_ports() -> u16 {
    static NEXT: AtomicU16 = AtomicU16::new(0);
    loop {
        let slot = (std::process::id() % 100) as u16 * 20 + NEXT.fetch_add(1, Relaxed);
        let first = 12_000 + slot % 2400 * 8;
        if (first..first + 8).all(|port| TcpListener::bind(("127.0.0.1", port)).is_ok()) {
            return first;
        }
    }
}

/// Killed on drop, so that a failed test leaves nothing running.
pub struct Running(pub Option<Child>);

impl Running {
    pub fn wait(mut self) -> Ended {
        self.0.take().unwrap().wait_with_output().unwrap().into()
    }

    /// Blocks until standard error has said this.
    pub fn until(mut self, words: &str) -> Self {
        let stderr = BufReader::with_capacity(1, self.0.as_mut().unwrap().stderr.as_mut().unwrap());
        assert!(
            stderr.lines().any(|line| line.unwrap().contains(words)),
            "it never said {words:?}"
        );
        self
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0 {
            let _ = (child.kill(), child.wait());
        }
    }
}

pub struct Trial {
    pub folder: Folder,
    /// Charlie's port. Bob's is the next.
    pub port: u16,
}

impl Trial {
    pub fn new(job: &str, files: &[(&str, &str)]) -> Self {
        let (folder, port) = (Folder::with(files), free_ports());
        folder.run(&format!("init . {job} --port {port}")).ok();
        Self { folder, port }
    }

    /// Gives one party its own copy of the job file, with changes.
    pub fn alter(&self, name: &str, changes: &[(&str, &str)]) {
        let altered = changes.iter().fold(self.folder.read("job.toml"), |text, (from, to)| {
            assert!(text.contains(from), "{from}");
            text.replace(from, to)
        });
        self.folder.write(&format!("{name}.toml"), altered);
    }

    pub fn key_of(&self, name: &str) -> String {
        self.folder
            .read(&format!("{name}.key"))
            .split_whitespace()
            .find(|word| word.starts_with("qprod1"))
            .unwrap()
            .into()
    }

    /// A sender's input is the file that has its name.
    pub fn arguments(&self, name: &str, options: &str) -> String {
        let job = if self.folder.path(&format!("{name}.toml")).exists() { name } else { "job" };
        let input = if name == "charlie" { String::new() } else { format!("--input {name}") };
        let timeout = if options.contains("--timeout") { "" } else { "--timeout 40" };
        format!("run {job}.toml --as {name} --identity {name}.key {input} {timeout} {options}")
    }

    pub fn start(&self, name: &str, options: &str) -> Running {
        Running(Some(self.folder.command(&self.arguments(name, options)).spawn().unwrap()))
    }

    /// Runs Alice, Bob and Charlie.
    pub fn run(&self, options: [&str; 3]) -> [Ended; 3] {
        let [charlie, bob, alice] =
            [("charlie", options[2]), ("bob", options[1]), ("alice", options[0])]
                .map(|(name, options)| self.start(name, options));
        let charlie = charlie.wait();
        [alice.wait(), bob.wait(), charlie]
    }

    #[track_caller]
    pub fn result(&self, options: [&str; 3]) -> String {
        let [alice, bob, charlie] = self.run(options);
        let result = charlie.ok();
        assert_eq!((alice.ok(), bob.ok()), (String::new(), String::new()));
        result
    }

    /// A sender's input is the file that has its name, and the files go through the folder `post`.
    pub fn sealing(&self, name: &str, options: &str) -> String {
        let job = if self.folder.path(&format!("{name}.toml")).exists() { name } else { "job" };
        let party = format!("{job}.toml --as {name} --identity {name}.key {options}");
        match name {
            "charlie" => format!("receive {party} post"),
            "alice" => format!("send {party} --input alice -o post"),
            _ => format!("send {party} --input {name} --from post -o post"),
        }
    }

    pub fn seal(&self, name: &str, options: &str) -> Ended {
        self.folder.run(&self.sealing(name, options))
    }

    /// The names in the folder `post`, without their runs.
    pub fn posted(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.folder.path("post")).into_iter().flatten();
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut names: Vec<_> = names
            .map(|name| name.rsplit_once('-').map_or(name.clone(), |(start, _)| start.into()))
            .collect();
        names.sort();
        names
    }

    /// Routes Bob's connection to Charlie through a relay that acts once `after` bytes have passed.
    /// The receiver gets a message at that moment, and everything that passed when the stream ends.
    pub fn relay(&self, after: usize, damage: Damage) -> mpsc::Receiver<Vec<u8>> {
        let (listener, target) = (TcpListener::bind("127.0.0.1:0").unwrap(), self.port);
        self.alter(
            "bob",
            &[(&format!("127.0.0.1:{target}"), &listener.local_addr().unwrap().to_string())],
        );
        let (events, receiver) = mpsc::channel();
        std::thread::spawn(move || {
            let connect = |from: std::io::Result<TcpStream>| {
                Some((from.ok()?, TcpStream::connect(("127.0.0.1", target)).ok()?))
            };
            let ends = Arc::new(listener.incoming().find_map(connect).unwrap());
            let back = ends.clone();
            std::thread::spawn(move || {
                (std::io::copy(&mut &back.1, &mut &back.0), back.0.shutdown(Shutdown::Write))
            });
            let (mut passed, mut buffer) = (Vec::new(), [0; 4096]);
            while let Ok(len @ 1..) = (&ends.0).read(&mut buffer) {
                if (passed.len()..passed.len() + len).contains(&after) {
                    let _ = events.send(Vec::new());
                    match damage {
                        Damage::Flip => buffer[after - passed.len()] ^= 1,
                        Damage::Cut => break,
                        Damage::Stall(time) => std::thread::sleep(time),
                        Damage::Crawl => {}
                    }
                }
                if matches!(damage, Damage::Crawl) {
                    std::thread::sleep(Duration::from_millis(10));
                }
                passed.extend_from_slice(&buffer[..len]);
                let _ = (&ends.1).write_all(&buffer[..len]);
            }
            let _ = (
                ends.0.shutdown(Shutdown::Both),
                ends.1.shutdown(Shutdown::Both),
                events.send(passed),
            );
        });
        receiver
    }
}

#[derive(Clone, Copy)]
pub enum Damage {
    Flip,
    Cut,
    Stall(Duration),
    Crawl,
}
