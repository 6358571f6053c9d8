//! A party's Ed25519 key pair, and its text forms: Bech32m, with a version byte first.

use bech32::{Bech32m, Hrp, primitives::decode::CheckedHrpstring};
use ed25519_dalek::{Signature, Signer, SigningKey, VerifyingKey};
use qprod_base::{Error, Result, invalid, require};
use qprod_field::random::Seed;

use zeroize::Zeroizing;

const PUBLIC_PREFIX: &str = "qprod";
const SECRET_PREFIX: &str = "qprod-secret-";
const VERSION: u8 = 1;
pub(crate) const SIGNATURE_BYTES: usize = 64;

pub(crate) fn encode(prefix: &str, key: &[u8]) -> String {
    let payload = Zeroizing::new([&[VERSION], key].concat());
    bech32::encode::<Bech32m>(Hrp::parse_unchecked(prefix), &payload).expect("a key is short")
}

pub(crate) fn secret_in_place_of_public() -> Error {
    invalid!("this is a secret key; share only the public key, which starts with qprod1")
}

/// Never repeats the text in an error, since it may be a secret. Of a long key, it reads the short one.
pub(crate) fn decode<const N: usize>(prefix: &str, text: &str) -> Result<Zeroizing<[u8; N]>> {
    let damaged = || invalid!("the key is mistyped or cut short; copy it again");
    let text = text.split('_').next().unwrap_or_default();
    let parsed = CheckedHrpstring::new::<Bech32m>(text.trim()).map_err(|_| damaged())?;
    match &*parsed.hrp().to_lowercase() {
        found if found == prefix => {}
        SECRET_PREFIX => return Err(secret_in_place_of_public()),
        PUBLIC_PREFIX => {
            return Err(invalid!("this is a public key; give the file that `qprod keygen` wrote"));
        }
        _ => return Err(damaged()),
    }
    let payload: Zeroizing<Vec<u8>> = Zeroizing::new(parsed.byte_iter().collect());
    require!(
        payload.first() == Some(&VERSION),
        "the key was made by a later qprod; upgrade this one"
    );
    payload[1..].try_into().map(Zeroizing::new).map_err(|_| damaged())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PublicKey(pub(crate) [u8; 32]);

impl PublicKey {
    /// Whether its owner signed this, for this `purpose`.
    pub(crate) fn signed(
        self,
        purpose: &str,
        message: &[u8],
        signature: &[u8; SIGNATURE_BYTES],
    ) -> bool {
        let (text, signature) = (to_sign(purpose, message), Signature::from_bytes(signature));
        VerifyingKey::from_bytes(&self.0)
            .is_ok_and(|key| key.verify_strict(&text, &signature).is_ok())
    }
}

/// What TLS signs with the same key starts with spaces, so no signature serves two purposes.
fn to_sign(purpose: &str, message: &[u8]) -> Vec<u8> {
    [purpose.as_bytes(), &[0], message].concat()
}

impl std::str::FromStr for PublicKey {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        decode(PUBLIC_PREFIX, text).map(|bytes| Self(*bytes))
    }
}

impl std::fmt::Display for PublicKey {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&encode(PUBLIC_PREFIX, &self.0))
    }
}

/// A secret key. It cannot be cloned or printed, and is wiped on drop.
pub struct Identity(Zeroizing<[u8; 32]>);

impl Identity {
    pub fn generate() -> Result<Self> {
        Ok(Self(Zeroizing::new(*Seed::fresh()?.expose())))
    }

    pub(crate) fn secret(&self) -> &[u8; 32] {
        &self.0
    }

    pub fn public_key(&self) -> PublicKey {
        PublicKey(SigningKey::from_bytes(&self.0).verifying_key().to_bytes())
    }

    pub(crate) fn sign(&self, purpose: &str, message: &[u8]) -> [u8; SIGNATURE_BYTES] {
        SigningKey::from_bytes(&self.0).sign(&to_sign(purpose, message)).to_bytes()
    }

    /// What an identity's file holds.
    pub fn text(&self) -> Zeroizing<String> {
        let secret = Zeroizing::new(encode(SECRET_PREFIX, &*self.0).to_uppercase());
        let public = self.public_key();
        Zeroizing::new(format!(
            "# A qprod identity. Keep this file secret.\n# Public key: {public}\n{}\n",
            *secret
        ))
    }

    /// From the text of a file, which messages call `name`.
    pub fn parse(text: &str, name: &str) -> Result<Self> {
        let lines =
            text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        let [line] = lines.collect::<Vec<_>>()[..] else {
            return Err(invalid!(
                "{name} is not an identity; make one with `qprod keygen -o FILE`"
            ));
        };
        decode(SECRET_PREFIX, line).map(Self).map_err(|error| error.at(name))
    }
}
