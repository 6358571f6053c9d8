//! Which version a new job file gets, and what its author is told about that.

use super::{JobFile, UniverseFile};
use qprod_base::text::listed;
use qprod_data::keys::Region;
use qprod_io::Reach;
use qprod_protocol::Job;
use qprod_protocol::jobs::options::{LATEST_VERSION, LeastVersion};

/// A new job file has this version unless it needs a later one, so that older builds can read it.
const USUAL_VERSION: u32 = 2;

/// The reading options that a universe may have in the usual version. The list never changes.
const USUAL_FOR_UNIVERSE: [&str; 9] = [
    "charset",
    "date_order",
    "delimiter",
    "hidden_rows",
    "key",
    "no_header",
    "region",
    "sheet",
    "skip_last",
];

pub(super) fn for_new_file(job: &dyn Job, universe: Option<&UniverseFile>) -> u32 {
    match later_options(universe).is_empty() {
        true => LeastVersion::of(job).version.max(USUAL_VERSION),
        false => LATEST_VERSION,
    }
}

/// The universe's reading options that the usual version cannot state.
fn later_options(universe: Option<&UniverseFile>) -> Vec<&'static str> {
    let Some(UniverseFile { options, .. }) = universe else { return Vec::new() };
    let is_later = |name: &&str| match *name {
        "region" => matches!(options.keys.region, Some(Region::International)),
        _ => !USUAL_FOR_UNIVERSE.contains(name),
    };
    let written = options.given.iter().filter(|(option, _)| option.reach != Reach::Inputs);
    written.map(|(option, _)| option.definition.name).filter(is_later).collect()
}

impl JobFile {
    /// If the job needs more than the usual version: why, and what an older partner can do.
    pub fn version_note(&self) -> Option<String> {
        let LeastVersion { version, mut settings, kinds } = LeastVersion::of(self.job());
        settings.retain(|_| version > USUAL_VERSION);
        settings.extend(later_options(self.universe.as_ref()));
        let needs = format!("This job needs version {LATEST_VERSION}, which qprod 0.1 cannot read");
        if !settings.is_empty() {
            return Some(format!(
                "{needs}, for its setting of {}. Every party must have upgraded.",
                listed(&settings, "and")
            ));
        }
        let kinds: Vec<_> = kinds.iter().map(|kind| kind.name()).collect();
        (!kinds.is_empty()).then(|| {
            format!(
                "{needs}, for its better cleaning of keys of the kind {}. If a partner has not upgraded, change the version to {USUAL_VERSION} in every copy, and the older rules apply.",
                listed(&kinds, "and")
            )
        })
    }
}
