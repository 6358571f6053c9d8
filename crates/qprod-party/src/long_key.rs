//! A long key: a party's public key, and an age recipient that it has signed, to which files are sealed.

use crate::identity::{Identity, PublicKey, decode, encode, secret_in_place_of_public};
use bech32::{Bech32, Hrp};
use qprod_base::{Error, Result, invalid, require};

use std::fmt;

use zeroize::Zeroizing;

const SIGNATURE_PREFIX: &str = "qprodsig";
const PURPOSE: &str = "qprod 1 sealing key";
/// This character joins a long key's parts into what an editor takes for one word.
const JOINT: char = '_';
/// The characters in a short key, and in a long one.
const SHORT_LENGTH: usize = 65;
const LONG_LENGTH: usize = 2145;

/// The part of a long key after the short one. It is checked when it is used, which a live run never does.
#[derive(Clone, Debug)]
pub struct SealingKey(pub(crate) String);

impl SealingKey {
    pub(crate) fn recipient(&self, owner: PublicKey) -> Result<age::pq::Recipient> {
        let damaged = || invalid!("the long key is mistyped or cut short; copy it again");
        let (recipient, signature) = self.0.split_once(JOINT).ok_or_else(damaged)?;
        require!(!signature.contains(JOINT), or = damaged());
        let recipient: age::pq::Recipient = recipient.parse().map_err(|_| damaged())?;
        require!(
            owner.signed(
                PURPOSE,
                recipient.to_string().as_bytes(),
                &*decode(SIGNATURE_PREFIX, signature)?
            ),
            "the two halves of the long key do not belong together; get it again from its owner, who prints it with `qprod pubkey`"
        );
        Ok(recipient)
    }
}

/// A short key or a long one.
pub struct PartyKey {
    pub key: PublicKey,
    pub sealing: Option<SealingKey>,
}

impl std::str::FromStr for PartyKey {
    type Err = Error;

    /// E-mail may have broken a long key into lines.
    fn from_str(text: &str) -> Result<Self> {
        Self::exactly(&Zeroizing::new(text.split_whitespace().collect::<String>()))
    }
}

impl PartyKey {
    /// From what somebody was mailed, which may have comments, quoted lines, and words round the key.
    pub fn in_mail(text: &str) -> Result<Self> {
        let lines = text.lines().filter(|line| !line.trim_start().starts_with('#'));
        let text = Zeroizing::new(lines.collect::<String>());
        text.parse().or_else(|error| Self::salvaged(&text)?.ok_or(error))
    }

    fn exactly(text: &str) -> Result<Self> {
        let Some((key, sealing)) = text.split_once(JOINT) else {
            return Ok(Self { key: text.parse()?, sealing: None });
        };
        let (key, sealing) = (key.parse()?, SealingKey(sealing.into()));
        sealing.recipient(key)?;
        Ok(Self { key, sealing: Some(sealing) })
    }

    /// The one key among other text. Any damaged key there is an error, since it may be the one meant.
    fn salvaged(text: &str) -> Result<Option<Self>> {
        let kept = text.chars().filter(|&c| c.is_ascii_alphanumeric() || c == JOINT);
        let kept = Zeroizing::new(kept.map(|c| c.to_ascii_lowercase()).collect::<String>());
        require!(!kept.contains("qprodsecret1"), or = secret_in_place_of_public());

        let mut keys = Vec::new();
        for (start, _) in kept.match_indices("qprod1") {
            let after_short = kept.get(start + SHORT_LENGTH..).unwrap_or_default();
            let is_long = after_short.trim_start_matches(JOINT).starts_with("age1");
            let end = start + if is_long { LONG_LENGTH } else { SHORT_LENGTH };
            keys.push(Self::exactly(&kept[start..end.min(kept.len())])?);
        }
        require!(
            keys.iter().all(|other| other.key == keys[0].key),
            "this holds the keys of several parties; keep only the one that is meant"
        );
        Ok(keys.into_iter().max_by_key(|key| key.sealing.is_some()))
    }
}

impl fmt::Display for PartyKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.key.fmt(f)?;
        self.sealing.iter().try_for_each(|sealing| write!(f, "{JOINT}{}", sealing.0))
    }
}

impl Identity {
    /// It follows from the signing key, so an identity of any age has one.
    pub(crate) fn opener(&self) -> age::pq::Identity {
        let secret = Zeroizing::new(blake3::derive_key("qprod 1 sealing identity", self.secret()));
        let text =
            bech32::encode_upper::<Bech32>(Hrp::parse_unchecked("age-secret-key-pq-"), &*secret);
        Zeroizing::new(text.expect("a key is short"))
            .parse()
            .expect("any 32 bytes are an age identity")
    }

    pub fn long_key(&self) -> PartyKey {
        let recipient = self.opener().to_public().to_string();
        let signature = encode(SIGNATURE_PREFIX, &self.sign(PURPOSE, recipient.as_bytes()));
        PartyKey {
            key: self.public_key(),
            sealing: Some(SealingKey(format!("{recipient}{JOINT}{signature}"))),
        }
    }
}
