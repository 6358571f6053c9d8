//! The cryptography of TLS. It is ring's, apart from ML-KEM, which ring lacks.
//!
//! X25519MLKEM768 (draft-ietf-tls-ecdhe-mlkem) runs its two exchanges side by side. In each key
//! share and in the secret, ML-KEM's part comes first and X25519's follows.

use ml_kem::kem::{Decapsulate, Encapsulate, Generate, KeyExport, TryKeyInit};
use ml_kem::{DecapsulationKey768, EncapsulationKey768};
use rustls::crypto::ring::{self, kx_group::X25519};
use rustls::crypto::{
    ActiveKeyExchange, CompletedKeyExchange, CryptoProvider, SharedSecret, SupportedKxGroup,
};
use rustls::{Error, NamedGroup, PeerMisbehaved, ProtocolVersion};
use zeroize::Zeroizing;

const X25519_SHARE_LEN: usize = 32;
const INVALID_SHARE: Error = Error::PeerMisbehaved(PeerMisbehaved::InvalidKeyShare);

#[allow(deprecated, reason = "ring's own groups are not post-quantum, and are replaced here")]
pub fn provider() -> CryptoProvider {
    CryptoProvider {
        // Offer the hybrid alone, so that no peer can settle for a classical exchange.
        kx_groups: vec![&Hybrid],
        cipher_suites: vec![ring::cipher_suite::TLS13_AES_256_GCM_SHA384],
        ..ring::default_provider()
    }
}

/// Splits a key share into ML-KEM's part and X25519's.
fn split(share: &[u8]) -> Result<(&[u8], &[u8; X25519_SHARE_LEN]), Error> {
    share.split_last_chunk().ok_or(INVALID_SHARE)
}

fn joined_secret(ml_kem: ml_kem::SharedKey, x25519: &SharedSecret) -> SharedSecret {
    [&Zeroizing::new(ml_kem)[..], x25519.secret_bytes()].concat().into()
}

#[derive(Debug)]
struct Hybrid;

impl SupportedKxGroup for Hybrid {
    /// The client's first step.
    fn start(&self) -> Result<Box<dyn ActiveKeyExchange>, Error> {
        let x25519 = X25519.start()?;
        let ml_kem =
            DecapsulationKey768::try_generate().map_err(|_| Error::FailedToGetRandomBytes)?;
        let share = [&ml_kem.encapsulation_key().to_bytes()[..], x25519.pub_key()].concat();
        Ok(Box::new(Offer { ml_kem, x25519, share }))
    }

    /// The server's only step.
    fn start_and_complete(&self, client_share: &[u8]) -> Result<CompletedKeyExchange, Error> {
        let (key, x25519_share) = split(client_share)?;
        let key = EncapsulationKey768::new_from_slice(key).map_err(|_| INVALID_SHARE)?;
        let x25519 = X25519.start_and_complete(x25519_share)?;
        let (ciphertext, secret) = key.encapsulate();
        Ok(CompletedKeyExchange {
            group: self.name(),
            pub_key: [&ciphertext[..], &x25519.pub_key].concat(),
            secret: joined_secret(secret, &x25519.secret),
        })
    }

    fn name(&self) -> NamedGroup {
        NamedGroup::X25519MLKEM768
    }

    fn usable_for_version(&self, version: ProtocolVersion) -> bool {
        version == ProtocolVersion::TLSv1_3
    }
}

/// The client's secrets, while it waits for the server's share.
struct Offer {
    ml_kem: DecapsulationKey768,
    x25519: Box<dyn ActiveKeyExchange>,
    share: Vec<u8>,
}

impl ActiveKeyExchange for Offer {
    fn complete(self: Box<Self>, server_share: &[u8]) -> Result<SharedSecret, Error> {
        let (ciphertext, x25519_share) = split(server_share)?;
        let x25519 = self.x25519.complete(x25519_share)?;
        let secret = self.ml_kem.decapsulate_slice(ciphertext).map_err(|_| INVALID_SHARE)?;
        Ok(joined_secret(secret, &x25519))
    }

    fn pub_key(&self) -> &[u8] {
        &self.share
    }

    fn group(&self) -> NamedGroup {
        Hybrid.name()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Shares of the wrong length, and one whose X25519 point has low order.
    fn spoiled(share: &[u8]) -> [Vec<u8>; 5] {
        let (ml_kem, x25519) = split(share).unwrap();
        let (shorter, longer) = (share[1..].to_vec(), [share, &[0]].concat());
        [Vec::new(), x25519.to_vec(), shorter, longer, [ml_kem, &[0; X25519_SHARE_LEN]].concat()]
    }

    #[test]
    fn malformed_shares_are_refused_at_both_ends() {
        let offer = Hybrid.start().unwrap();
        let answer = Hybrid.start_and_complete(offer.pub_key()).unwrap();
        assert_eq!((offer.pub_key().len(), answer.pub_key.len()), (1216, 1120));

        // FIPS 203 requires a key's coefficients to be below the modulus.
        let unreduced = [&[0xff; 2], &offer.pub_key()[2..]].concat();
        for share in spoiled(offer.pub_key()).into_iter().chain([unreduced]) {
            assert_eq!(Hybrid.start_and_complete(&share).err(), Some(INVALID_SHARE));
        }
        for share in spoiled(&answer.pub_key) {
            assert_eq!(Hybrid.start().unwrap().complete(&share).err(), Some(INVALID_SHARE));
        }
        let secret = offer.complete(&answer.pub_key).unwrap();
        assert_eq!(secret.secret_bytes(), answer.secret.secret_bytes());
    }
}
