//! Signs that a job file was pasted into an e-mail, which wraps and quotes lines.

use qprod_base::{Error, invalid};

/// No mail program wraps a line that is shorter.
const NARROWEST_WRAP: usize = 40;

/// Why a job file that does not parse may not, if mail seems to be the cause.
pub fn damage_by_mail(text: &str) -> Option<Error> {
    let lines: Vec<_> = text.lines().map(str::trim).collect();
    let is_quoted = lines.iter().any(|line| line.starts_with('>') && line.contains("version = "));
    let is_wrapped = lines.windows(2).any(|pair| {
        let starts_an_entry =
            pair[1].is_empty() || pair[1].starts_with(['#', '[']) || pair[1].contains('=');
        let is_cut = pair[0].starts_with('#') && pair[0].len() >= NARROWEST_WRAP
            || pair[0].starts_with("sealing_key") && !pair[0].ends_with('"');
        is_cut && !starts_an_entry
    });
    let what = match (is_quoted, is_wrapped) {
        (true, _) => "quoted",
        (_, true) => "wrapped",
        _ => return None,
    };
    Some(invalid!(
        "its lines seem to have been {what} by a mail program; have the job file sent again as an attachment, and not pasted into the message"
    ))
}
