//! What a step has to tell its user beside the result: notes on what it did, and warnings.
use crate::parallel::lock;
use crate::words::Wording;
use crate::{Phrase, Result, Warning, phrase};
use std::sync::{Arc, Mutex};

type Listener = Box<dyn Fn(&Warning) -> Result<()> + Send + Sync>;

/// The notes and warnings of one step. Clones add to the same lists, so threads can share them.
#[derive(Clone, Default)]
pub struct Notes(Arc<Mutex<Record>>);

#[derive(Default)]
struct Record {
    notes: Vec<Phrase>,
    warnings: Vec<Warning>,
    is_strict: bool,
    listener: Option<Listener>,
}

impl Notes {
    /// Notes whose `listener` hears each new warning at once, and so before anything is sent. An
    /// error from the listener ends the job.
    pub fn with_listener(
        listener: impl Fn(&Warning) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        Self(Arc::new(Mutex::new(Record {
            listener: Some(Box::new(listener)),
            ..Record::default()
        })))
    }

    pub fn is_strict(&self) -> bool {
        lock(&self.0).is_strict
    }

    pub fn set_strict(&self, is_strict: bool) {
        lock(&self.0).is_strict = is_strict;
    }

    /// Adds a note, such as a guess that was made or rows that were passed over. A repeated note is
    /// kept once.
    pub fn add(&self, note: impl Into<Phrase>) {
        let note = note.into();
        let notes = &mut lock(&self.0).notes;
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    /// Takes out the notes so far. They are sorted, since threads read several inputs at once and
    /// add notes in no fixed order.
    pub fn take(&self) -> Vec<Phrase> {
        let mut notes = std::mem::take(&mut lock(&self.0).notes);
        notes.sort();
        notes
    }

    /// Keeps the warnings, or under `--strict` returns them all as one error.
    pub fn warn(&self, warnings: impl IntoIterator<Item = Warning>) -> Result<()> {
        let (warnings, record) = (Vec::from_iter(warnings), &mut *lock(&self.0));
        if let ([first, others @ ..], true) = (&warnings[..], record.is_strict) {
            let refusal = others
                .iter()
                .fold(first.refusal(), |all, other| all.followed_by(phrase!("\n{other}")));
            return Err(refusal.followed_by(phrase!("\nWith --strict a warning is a refusal.")));
        }
        for warning in warnings {
            if !record.warnings.contains(&warning) {
                record.listener.iter().try_for_each(|listener| listener(&warning))?;
                record.warnings.push(warning);
            }
        }
        Ok(())
    }

    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings = lock(&self.0).warnings.clone();
        warnings.sort();
        warnings
    }

    pub fn worded_warnings(&self, wording: &dyn Wording) -> Vec<String> {
        self.warnings().iter().map(|warning| warning.worded(wording)).collect()
    }
}
