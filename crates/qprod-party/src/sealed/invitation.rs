//! A later sender finds its invitation, and whether that may still serve.

use super::find::Letter;
use super::header::{Header, Kind};
use super::mail::{Arrival, Mail};
use super::post::Post;
use super::segments::Fault;
use super::store::Ledger;
use qprod_base::{Error, Result, invalid, phrase, require};
use qprod_field::random::Seed;
use qprod_io::time_text;
use qprod_protocol::randomness::run_name;
use std::cmp::Ordering;

impl Post<'_> {
    /// The invitation in the `mail`, and its seed. In a folder it must be the one that the first sender
    /// surely means: answering an abandoned run would let the receiver subtract two.
    pub fn invitation(&self, mail: &Mail, ledger: &dyn Ledger) -> Result<(Letter, Seed)> {
        let (mut found, first) = (self.find(mail, Kind::Invitation)?, self.name(0));
        let (place, mut letters) = (&mail.place, std::mem::take(&mut found.letters));
        let is_usable = |letter: &Letter| self.check_usable(letter, ledger).is_ok();
        letters.sort_by_cached_key(|letter| (letter.header.started, is_usable(letter)));
        let Some(mut newest) = letters.pop() else {
            return Err(invalid!(
                "{place} holds no invitation from {first} that {} can use; get one from {first}{}",
                self.name(self.me),
                found.clues()
            ));
        };
        self.check_usable(&newest, ledger)?;

        let remedy = phrase!("ask {first} which is meant, and give that file with --from");
        let is_rival = |other: &&Letter| other.header.run != newest.header.run && is_usable(other);
        if let Some(other) = letters.iter().find(is_rival) {
            return Err(invalid!(
                "{place} holds invitations to several runs, such as {} and {}; {remedy}",
                other.file.shown(),
                newest.file.shown()
            ));
        }
        // A download that failed at once leaves an empty file, which only its name ties to a run.
        let is_copy = |file: &Arrival| {
            letters.iter().chain([&newest]).any(|letter| {
                file.starts_like(&letter.file)
                    || file.len < letter.file.len
                        && file.file_name.contains(letter.header.short_run())
            })
        };
        let usual_start = format!("{first}-to-{}-", self.name(self.me));
        let is_named_otherwise = |file: &Arrival| {
            file.file_name.contains("-to-") && !file.file_name.contains(&usual_start)
        };
        let may_be_later = |other: &Header| match other.started.cmp(&newest.header.started) {
            Ordering::Equal => !ledger.has(&other.run, self.identity.public_key()).unwrap_or(false),
            order => order.is_gt(),
        };
        require!(
            found.unopened.iter().all(|file| is_copy(file) || is_named_otherwise(file))
                && !found.foreign.iter().any(may_be_later),
            "{place} holds the invitation {}, and also a file that may be a later one; {remedy}{}",
            newest.file.shown(),
            found.faults()
        );
        for spent in letters.iter().filter(|other| other.header.run != newest.header.run) {
            found
                .passed_over
                .push(invalid!("{} is a spent or expired invitation", spent.file.shown()));
        }
        self.note_passed_over(&found);
        let seed =
            read_seed(&mut newest).map_err(|fault| self.explain(&newest.file, Some(0), fault))?;
        Ok((newest, seed))
    }

    fn check_usable(&self, letter: &Letter, ledger: &dyn Ledger) -> Result<()> {
        if ledger.has(&letter.header.run, self.identity.public_key())? {
            return Err(self.spent(letter));
        }
        require!(
            (self.clock)() < letter.header.expires,
            "{} expired at {}; check this machine's clock, or ask {} to start a new run",
            letter.file.shown(),
            time_text(letter.header.expires),
            self.name(0)
        );
        Ok(())
    }

    /// Reading the input may have taken long, so the invitation is checked again.
    pub(super) fn spend(&self, letter: &Letter, ledger: &dyn Ledger) -> Result<()> {
        self.check_usable(letter, ledger)?;
        let (header, key) = (&letter.header, self.identity.public_key());
        if ledger.spend(&header.run, key, &time_text(header.expires))? {
            Ok(())
        } else {
            Err(self.spent(letter))
        }
    }

    fn spent(&self, letter: &Letter) -> Error {
        let message = Header {
            from: self.name(self.me).into(),
            to: self.file.receiver_name().into(),
            ..letter.header.clone()
        };
        invalid!(
            "{} is spent: an invitation serves once, since two messages under it could give away both senders' data. If you still have {}, send that again, and otherwise ask {} to start a new run",
            letter.file.shown(),
            message.file_name(),
            self.name(0)
        )
    }
}

fn read_seed(letter: &mut Letter) -> std::result::Result<Seed, Fault> {
    let bytes = letter.frames.frame()?.and_then(|frame| frame.try_into().ok());
    let seed = bytes.map(Seed::from_bytes).ok_or(Fault::Damaged)?;
    // The mark of a spent invitation goes by the run's name, so that must be the seed's.
    let is_sound = letter.frames.frame()?.is_none() && run_name(&seed) == letter.header.run;
    if is_sound { Ok(seed) } else { Err(Fault::Damaged) }
}
