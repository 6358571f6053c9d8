//! The commands that each party types next.

use qprod_party::{JobFile, Role};
use std::path::{Component, Path, PathBuf};

/// `text` as one word of a shell command, in quotes if a shell would split or expand it.
pub fn shell_word(text: &str) -> String {
    let is_plain =
        |c: char| c.is_alphanumeric() || "-_./,:@+".contains(c) || cfg!(windows) && c == '\\';
    if !text.is_empty() && text.chars().all(is_plain) {
        text.into()
    } else if cfg!(windows) {
        format!("\"{text}\"")
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

pub struct Steps<'a> {
    file: &'a JobFile,
    path: &'a Path,
    /// What the senders call their columns, if that is known.
    pub key: Option<&'a str>,
    pub column: Option<&'a str>,
}

impl<'a> Steps<'a> {
    /// The steps of the job `file`, which lies at `path`.
    pub fn new(file: &'a JobFile, path: &'a Path) -> Self {
        Self { file, path, key: None, column: None }
    }

    /// A trial has every party's key beside the job file, and all of them on this machine.
    fn is_trial(&self) -> bool {
        self.file.members().iter().all(|member| self.key_beside(&member.name).is_file())
    }

    fn key_beside(&self, name: &str) -> PathBuf {
        self.path.with_file_name(format!("{name}.key"))
    }

    /// What to call the folder of sealed files, which this party has at `path`.
    pub fn folder(&self, path: &Path) -> String {
        if self.is_trial() { shell_word(&path.to_string_lossy()) } else { "post".into() }
    }

    /// What to call the job file. Its own path would tell the others about this machine, unless it is
    /// the `DIR/job.toml` that `init` makes.
    fn job_path(&self) -> String {
        let parts: Vec<_> = self.path.components().collect();
        let is_as_made =
            matches!(parts[..], [Component::Normal(_), name] if name.as_os_str() == "job.toml");
        if is_as_made || self.is_trial() {
            shell_word(&self.path.to_string_lossy())
        } else {
            "job.toml".into()
        }
    }

    fn start(&self, verb: &str, member: usize) -> String {
        let (job, name) = (self.job_path(), &self.file.members()[member].name);
        format!("  qprod {verb} {job} --as {name}")
    }

    fn identity(&self, member: usize) -> String {
        let beside = self.key_beside(&self.file.members()[member].name);
        let path =
            if self.is_trial() { shell_word(&beside.to_string_lossy()) } else { "KEY_FILE".into() };
        format!(" --identity {path}")
    }

    fn input(&self, member: usize) -> String {
        if member == self.file.receiver() {
            return String::new();
        }
        let (needs, mut flags) = (self.file.job().needs(member), String::from(" --input FILE"));
        if let Some(keys) = needs.keys().filter(|keys| keys.rules().names().is_empty()) {
            let columns =
                needs.universe().map_or(keys.rules().kinds().len(), |universe| universe.columns());
            let key = self.key.map_or(vec!["KEY_COLUMN"; columns.max(1)].join(","), shell_word);
            flags += &format!(" --key {key}");
        }
        if needs.takes_column() {
            flags +=
                &format!(" --column {}", self.column.map_or("NUMBER_COLUMN".into(), shell_word));
        }
        flags
    }

    pub fn check(&self, member: usize) -> String {
        self.start("check", member) + &self.input(member)
    }

    pub fn run(&self, member: usize) -> String {
        self.start("run", member) + &self.identity(member) + &self.input(member)
    }

    pub fn send(&self, member: usize, folder: &str) -> String {
        let from = if member == 0 { String::new() } else { format!(" --from {folder}") };
        format!(
            "{}{}{}{from} -o {folder}",
            self.start("send", member),
            self.identity(member),
            self.input(member)
        )
    }

    /// The receiver's step.
    pub fn after_sending(&self, folder: &str) -> String {
        let member = self.file.receiver();
        if self.file.role(member) == Role::Receiver {
            return self.receive(member, folder);
        }
        format!("{}{} {folder} -o {folder}", self.start("combine", member), self.identity(member))
    }

    pub fn receive(&self, member: usize, folder: &str) -> String {
        format!("{}{} {folder}", self.start("receive", member), self.identity(member))
    }
}
