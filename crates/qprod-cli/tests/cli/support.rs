//! A scratch folder in which to run the command.

use crate::deadline;
use serde_json::Value;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};
use std::sync::LazyLock;

/// `scripts/test-platforms` puts another platform's build in its place.
pub static QPROD: LazyLock<String> = LazyLock::new(|| {
    std::env::var("QPROD_UNDER_TEST").unwrap_or(env!("CARGO_BIN_EXE_qprod").into())
});

pub struct Folder(tempfile::TempDir);

pub struct Ended {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ended {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Ended {
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.err);
        self.out
    }

    #[track_caller]
    pub fn failed(&self, status: i32, cause: &str) {
        assert_eq!((self.status, &*self.out), (Some(status), ""), "{}", self.err);
        assert!(self.err.contains(cause), "no {cause:?} in: {}", self.err);
    }
}

pub fn lines(values: impl IntoIterator<Item: ToString>) -> String {
    values.into_iter().map(|value| value.to_string() + "\n").collect()
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        deadline::start();
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .env("XDG_STATE_HOME", self.path("state"))
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// The arguments are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(&QPROD);
        command.args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Ended {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs a shell line, in which `$Q` is the command.
    pub fn shell(&self, line: &str) -> Ended {
        self.program("bash")
            .args(["-o", "pipefail", "-c", line])
            .env("Q", &*QPROD)
            .output()
            .unwrap()
            .into()
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{arguments} --json")).ok()).unwrap()
    }
}
