//! Writes a job file, with comments for those who check it.

use super::{DEFAULT_INVITATION_DAYS, JobFile, Member, UniverseFile};
use qprod_base::option::Value;
use qprod_base::text::listed;

use qprod_io::{READING_OPTIONS, Reach};
use qprod_protocol::jobs;
use qprod_protocol::jobs::options::Setting;

const HEAD: &str = "\
# A qprod job. It holds no secret, and every party needs a copy.
# The copies must agree on everything but addresses and the universe's path.
";
const INVITATIONS: &str = "
# With sealed files, an invitation expires after this many days.
";
const UNIVERSE: &str = "
# Every item or key that may occur. A relative path starts from this file's folder.
[universe]
";
const FIRST_SENDER: &str = "
# The senders hold the inputs. The first makes the seed and dials the others, so it needs no
# address. Each key is a public key from `qprod keygen`. A sealing key is the rest of a long
# key from `qprod pubkey`, and is signed by the key above it.
[[sender]]
";
const OTHER_SENDER: &str = "
[[sender]]
";
const RECEIVER: &str = "
# The receiver alone learns the result. Every sender dials it.
[receiver]
";

const BLIND_RECEIVER: &str = "
# The receiver combines the senders' messages, and never sees the result. Every sender dials it.
[receiver]
";

impl JobFile {
    pub fn text(&self) -> String {
        let note = self.version_note().map(|note| commented(&note)).unwrap_or_default();
        let mut text = format!("{HEAD}{note}version = {}\n", self.version);
        text += &format!("\n# {}.\n{}", listed(jobs::NAMES, "or"), line("job", self.job.name()));
        let known =
            self.job.settings().into_iter().filter(|setting| setting.version <= self.version);
        for Setting { name, value, comment, example, .. } in known {
            text += &format!("\n{}", commented(comment));
            text += &match value {
                Some(value) => line(name, value),
                None => format!("# {}", line(name, example)),
            };
        }
        if self.invitation_days != DEFAULT_INVITATION_DAYS {
            text += &format!("{INVITATIONS}{}", line("invitation_days", self.invitation_days));
        } else if self.has_long_keys() {
            text += &format!("{INVITATIONS}# {}", line("invitation_days", self.invitation_days));
        }
        if let Some(universe) = &self.universe {
            text += UNIVERSE;
            text += &universe.lines();
        }
        for (index, member) in self.members.iter().enumerate() {
            text += match index {
                0 => FIRST_SENDER,
                _ if index < self.receiver() => OTHER_SENDER,
                _ if self.job.protections().is_blind() => BLIND_RECEIVER,
                _ => RECEIVER,
            };
            text += &member.lines();
        }
        text
    }
}

/// Each sentence on a line of its own.
fn commented(sentences: &str) -> String {
    format!("# {}\n", sentences.replace(". ", ".\n# "))
}

fn line(name: &str, value: impl Into<Value>) -> String {
    match value.into() {
        Value::Text(text) => format!("{name} = {}\n", toml::Value::from(text)),
        Value::List(texts) => format!("{name} = {}\n", toml::Value::from(texts)),
        other => format!("{name} = {other}\n"),
    }
}

fn line_if_given(name: &str, text: Option<&str>) -> String {
    text.map(|text| line(name, text)).unwrap_or_default()
}

impl UniverseFile {
    fn lines(&self) -> String {
        let mut text = line("file", &*self.path);
        for option in READING_OPTIONS.iter().filter(|option| option.reach != Reach::Inputs) {
            let given = self
                .options
                .given
                .iter()
                .find(|(given, _)| given.definition.name == option.definition.name);
            text.extend(given.map(|(_, value)| line(option.definition.name, value.clone())));
        }
        text
    }
}

impl Member {
    fn lines(&self) -> String {
        let address = line_if_given("address", self.address.as_deref());
        let sealing_key =
            line_if_given("sealing_key", self.sealing_key.as_ref().map(|key| &*key.0));
        line("name", &*self.name) + &address + &line("key", &*self.key.to_string()) + &sealing_key
    }
}
