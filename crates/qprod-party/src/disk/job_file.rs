//! Loads a job file, and the universe that it names.

use crate::{JobFile, UniverseFile};
use qprod_base::{Notes, Progress, Result, phrase, require};
use qprod_data::keys::{KeyRules, Universe};
use qprod_io::disk::read_text;
use qprod_io::{ReadOptions, load_universe};
use std::path::Path;

const LARGEST_FILE: u64 = 4 << 20;

type LoadCopy<'a> = &'a dyn Fn(&ReadOptions, &KeyRules) -> Result<Universe>;

/// A party's changes to where the universe is, and to how it is read.
#[derive(Default)]
pub struct OwnUniverse<'a> {
    /// Reads its own copy, if it has one.
    pub copy: Option<LoadCopy<'a>>,
    /// How it reads its own input, which may settle how the universe is read.
    pub reading: Option<&'a ReadOptions>,
}

impl JobFile {
    /// Reads the job, and its universe from `own` or else from where the job file says.
    pub fn load(
        path: &Path,
        own: &OwnUniverse<'_>,
        notes: &Notes,
        progress: &Progress,
    ) -> Result<Self> {
        let load = |file: &UniverseFile, rules: &KeyRules| {
            let beside = path.parent().unwrap_or(Path::new("")).join(&file.path);
            let mut options = file.options.clone();
            own.reading.map_or(Ok(()), |own| options.settle_like(own))?;
            if let Some(load_copy) = own.copy {
                return load_copy(&options, rules);
            }
            require!(
                beside.exists(),
                "the universe {} is not there; {}",
                beside.display(),
                match cfg!(not(windows)) && file.path.contains('\\') {
                    true => phrase!(
                        "only Windows takes a backslash between folders, so use / in its place"
                    ),
                    false => phrase!("put a copy there, or say where yours is with --universe"),
                }
            );
            load_universe(&beside, &options, rules, notes, progress)
        };
        let text = read_text(path, LARGEST_FILE)?;
        let file = Self::parse(&text, load).map_err(|error| error.at(path.display()))?;
        require!(
            own.copy.is_none() || file.has_universe(),
            "this job has no universe; leave out --universe"
        );
        Ok(file)
    }
}
