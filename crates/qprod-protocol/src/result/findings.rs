//! What a result says beside its rows, in sentences.

use super::statistics::Counted;
use super::{Answer, LinkCounts, Outcome};
use qprod_base::counted;
use qprod_base::text::{grouped, listed};

/// The summary of what the receiver knows beside the result's rows, such as the number of common
/// keys.
pub fn findings(outcome: &Outcome) -> Vec<String> {
    counts_text(outcome).into_iter().chain(outcome.remarks()).collect()
}

fn counts_text(outcome: &Outcome) -> Option<String> {
    if let Some(counts) = &outcome.links {
        return Some(links_text(counts));
    }
    let in_common = |keys| format!("The senders have {} in common", counted(keys, "key"));
    let Answer::Regression(regression) = &outcome.answer else {
        return outcome.common.map(|keys| in_common(keys) + ".");
    };
    let fit = regression.fit().ok()?;
    let explained =
        fit.r_squared.as_ref().map(|share| format!(", and R squared is {:.4}", share.value()));
    let keys = match fit.counted {
        Counted::CommonKeys => in_common(fit.n),
        other => format!("The fit is over {}", counted(fit.n, other.noun())),
    };
    Some(format!("{keys}{}.", explained.unwrap_or_default()))
}

fn links_text(counts: &LinkCounts) -> String {
    let rest_on = |(&keys, &links): (&u32, &u64)| {
        format!("{} on {}", grouped(&links.to_string()), counted(keys.into(), "key"))
    };
    let each: Vec<_> = counts.by_shared_keys.iter().map(rest_on).collect();
    let each = if each.is_empty() { String::new() } else { format!(": {}", listed(&each, "and")) };
    format!(
        "Found {}{each}.\n{} of records shared a key, and a tie left {} unlinked.",
        counted(counts.links(), "link"),
        counted(counts.candidates, "pair"),
        counted(counts.ties, "record")
    )
}
