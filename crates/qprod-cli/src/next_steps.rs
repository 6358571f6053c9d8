//! The commands that each party types next.

use qprod_party::JobFile;
use std::path::Path;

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

    fn start(&self, verb: &str, member: usize) -> String {
        let (job, name) =
            (shell_word(&self.path.to_string_lossy()), &self.file.members()[member].name);
        format!("  qprod {verb} {job} --as {name}")
    }

    /// The flag `--identity`. It names the key beside the job file if there is one, as in a trial.
    fn identity(&self, member: usize) -> String {
        let beside = self.path.with_file_name(format!("{}.key", self.file.members()[member].name));
        let path = if beside.is_file() {
            shell_word(&beside.to_string_lossy())
        } else {
            "KEY_FILE".into()
        };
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

    pub fn receive(&self, folder: &str) -> String {
        let member = self.file.receiver();
        format!("{}{} {folder}", self.start("receive", member), self.identity(member))
    }
}
