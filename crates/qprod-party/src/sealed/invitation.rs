//! A later sender finds its invitation, and whether that may still serve.

use super::find::Letter;
use super::header::{Header, Kind, time_text};
use super::mail::Mail;
use super::post::Post;
use super::segments::Fault;
use super::store::Ledger;
use qprod_base::{Error, Result, invalid, phrase, require};
use qprod_field::random::Seed;
use qprod_protocol::randomness::run_name;

impl Post<'_> {
    /// The invitation in the `mail`, and its seed. In a folder it must be the one that the first sender
    /// surely means: answering an abandoned run would let the receiver subtract two.
    pub(super) fn invitation(&self, mail: &Mail, ledger: &dyn Ledger) -> Result<(Letter, Seed)> {
        let (found, first) = (self.find(mail, Kind::Invitation)?, self.name(0));
        let (place, clues, mut letters) = (&mail.place, found.clues(), found.letters);
        let is_usable = |letter: &Letter| self.check_usable(letter, ledger).is_ok();
        letters.sort_by_cached_key(|letter| (letter.header.started, is_usable(letter)));
        let Some(mut newest) = letters.pop() else {
            return Err(invalid!(
                "{place} holds no invitation from {first} that {} can use; get one from {first}{clues}",
                self.name(self.me)
            ));
        };
        self.check_usable(&newest, ledger)?;

        let remedy = phrase!("ask {first} which is meant, and give that file with --from");
        let is_rival = |other: &&Letter| {
            other.header.run != newest.header.run
                && (other.header.started == newest.header.started || is_usable(other))
        };
        if let Some(other) = letters.iter().find(is_rival) {
            return Err(invalid!(
                "{place} holds invitations to several runs, such as {} and {}; {remedy}",
                other.file.shown(),
                newest.file.shown()
            ));
        }
        require!(
            !found.has_unopened && found.latest_other < Some(newest.header.started),
            "{place} holds the invitation {}, and also a file that may be a later one; {remedy}{clues}",
            newest.file.shown()
        );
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
