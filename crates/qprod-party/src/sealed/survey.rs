//! Says what each file is, for a front that shows which are still missing.

use super::find::Letter;
use super::header::Kind;
use super::mail::{Arrival, Mail};
use super::post::Post;
use qprod_base::Result;

/// A sealed file for this party and this job, whose header is verified.
pub struct Addressed {
    pub kind: Kind,
    /// The signer's place among the members.
    pub sender: usize,
    /// When the run was started and when its invitations expire, in seconds since 1970.
    pub started: i64,
    pub expires: i64,
}

impl Addressed {
    pub(crate) fn of(Letter { header, sender, .. }: &Letter) -> Self {
        Self {
            kind: header.kind,
            sender: *sender,
            started: header.started,
            expires: header.expires,
        }
    }
}

impl Post<'_> {
    /// For each file of the `mail`: what it is, or why this party cannot use it.
    pub fn survey(&self, mail: &Mail) -> Vec<Result<Addressed>> {
        let opener = self.identity.opener();
        let look_at = |file: &Arrival| {
            let letter =
                self.open(file, &opener).map_err(|fault| self.explain(file, None, fault))?;
            let kind = letter.header.kind;
            self.check(letter, kind).map(|letter| Addressed::of(&letter))
        };
        mail.files.iter().map(look_at).collect()
    }
}
