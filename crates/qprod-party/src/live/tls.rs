//! TLS 1.3 with X25519MLKEM768, and raw Ed25519 public keys (RFC 7250) pinned at both ends.

use crate::{Identity, PublicKey};
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{AlwaysResolvesClientRawPublicKeys, Resumption};
use rustls::crypto::{CryptoProvider, ring, verify_tls13_signature_with_raw_key};
use rustls::pki_types::{CertificateDer, PrivatePkcs8KeyDer, ServerName, UnixTime};
use rustls::server::AlwaysResolvesServerRawPublicKeys;
use rustls::server::danger::{ClientCertVerified, ClientCertVerifier};
use rustls::sign::CertifiedKey;
use rustls::{
    CertificateError, ClientConfig, ClientConnection, Connection, DigitallySignedStruct,
    DistinguishedName,
};
use rustls::{Error, ServerConfig, ServerConnection, SignatureScheme};
use std::sync::Arc;
use zeroize::Zeroizing;

/// The DER that precedes the key in an Ed25519 SubjectPublicKeyInfo (RFC 8410).
const KEY_INFO_PREFIX: &[u8] = b"\x30\x2a\x30\x05\x06\x03\x2b\x65\x70\x03\x21\x00";
/// The DER that precedes an Ed25519 secret key in PKCS #8.
const SECRET_PREFIX: &[u8] = b"\x30\x2e\x02\x01\x00\x30\x05\x06\x03\x2b\x65\x70\x04\x22\x04\x20";

fn key_in(info: &CertificateDer<'_>) -> Option<PublicKey> {
    info.strip_prefix(KEY_INFO_PREFIX)?.try_into().ok().map(PublicKey)
}

/// The key that the other end proved that it holds.
pub fn peer_key(connection: &Connection) -> Option<PublicKey> {
    key_in(connection.peer_certificates()?.first()?)
}

/// One party's key and cryptography, from which it makes its end of each connection.
pub struct Tls {
    provider: Arc<CryptoProvider>,
    own_key: Arc<CertifiedKey>,
}

impl Tls {
    pub fn new(identity: &Identity) -> Self {
        let provider = Arc::new(super::provider::provider());
        let secret = Zeroizing::new([SECRET_PREFIX, identity.secret()].concat());
        let signer = ring::sign::any_eddsa_type(&PrivatePkcs8KeyDer::from(&secret[..]))
            .expect("any 32 bytes are an Ed25519 key");
        let info = [KEY_INFO_PREFIX, &identity.public_key().0].concat();
        Self { provider, own_key: Arc::new(CertifiedKey::new(vec![info.into()], signer)) }
    }

    fn pinned(&self, keys: Vec<PublicKey>) -> Arc<Pinned> {
        Arc::new(Pinned { keys, provider: self.provider.clone() })
    }

    pub fn client(&self, server: PublicKey) -> Result<Connection, Error> {
        let mut config = ClientConfig::builder_with_provider(self.provider.clone())
            .with_protocol_versions(&[&rustls::version::TLS13])?
            .dangerous()
            .with_custom_certificate_verifier(self.pinned(vec![server]))
            .with_client_cert_resolver(Arc::new(AlwaysResolvesClientRawPublicKeys::new(
                self.own_key.clone(),
            )));
        (config.resumption, config.enable_sni) = (Resumption::disabled(), false);
        // The key identifies the server, so its name is neither sent nor checked.
        let name = ServerName::from(std::net::Ipv4Addr::UNSPECIFIED);
        ClientConnection::new(Arc::new(config), name).map(Connection::from)
    }

    pub fn server(&self, clients: Vec<PublicKey>) -> Result<Connection, Error> {
        let mut config = ServerConfig::builder_with_provider(self.provider.clone())
            .with_protocol_versions(&[&rustls::version::TLS13])?
            .with_client_cert_verifier(self.pinned(clients))
            .with_cert_resolver(Arc::new(AlwaysResolvesServerRawPublicKeys::new(
                self.own_key.clone(),
            )));
        config.send_tls13_tickets = 0;
        ServerConnection::new(Arc::new(config)).map(Connection::from)
    }
}

/// Accepts a peer that signs the handshake with one of these keys.
#[derive(Debug)]
struct Pinned {
    keys: Vec<PublicKey>,
    provider: Arc<CryptoProvider>,
}

impl Pinned {
    fn check(&self, info: &CertificateDer<'_>) -> Result<(), Error> {
        let known = key_in(info).is_some_and(|key| self.keys.contains(&key));
        known.then_some(()).ok_or(CertificateError::ApplicationVerificationFailure.into())
    }
}

/// The methods that the two verifier traits have in common.
macro_rules! signature_checks {
    () => {
        fn verify_tls12_signature(
            &self,
            _: &[u8],
            _: &CertificateDer<'_>,
            _: &DigitallySignedStruct,
        ) -> Result<HandshakeSignatureValid, Error> {
            Err(rustls::PeerIncompatible::Tls12NotOffered.into())
        }

        fn verify_tls13_signature(
            &self,
            message: &[u8],
            info: &CertificateDer<'_>,
            signature: &DigitallySignedStruct,
        ) -> Result<HandshakeSignatureValid, Error> {
            let algorithms = &self.provider.signature_verification_algorithms;
            verify_tls13_signature_with_raw_key(
                message,
                &info.as_ref().into(),
                signature,
                algorithms,
            )
        }

        fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
            vec![SignatureScheme::ED25519]
        }

        fn requires_raw_public_keys(&self) -> bool {
            true
        }
    };
}

impl ServerCertVerifier for Pinned {
    fn verify_server_cert(
        &self,
        info: &CertificateDer<'_>,
        _: &[CertificateDer<'_>],
        _: &ServerName<'_>,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        self.check(info).map(|()| ServerCertVerified::assertion())
    }

    signature_checks!();
}

impl ClientCertVerifier for Pinned {
    fn verify_client_cert(
        &self,
        info: &CertificateDer<'_>,
        _: &[CertificateDer<'_>],
        _: UnixTime,
    ) -> Result<ClientCertVerified, Error> {
        self.check(info).map(|()| ClientCertVerified::assertion())
    }

    fn root_hint_subjects(&self) -> &[DistinguishedName] {
        &[]
    }

    signature_checks!();
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs a handshake in memory, and returns the client's end.
    fn handshake(mut ends: [Connection; 2]) -> Result<Connection, Error> {
        for turn in 0..6 {
            let mut bytes = Vec::new();
            while ends[turn % 2].write_tls(&mut bytes).unwrap() > 0 {}
            let (mut bytes, other) = (&bytes[..], &mut ends[1 - turn % 2]);
            while !bytes.is_empty() {
                other.read_tls(&mut bytes).unwrap();
                other.process_new_packets()?;
            }
        }
        let [client, server] = ends;
        assert!(!server.is_handshaking());
        Ok(client)
    }

    #[test]
    fn only_the_hybrid_exchange_between_holders_of_the_pinned_keys_succeeds() {
        let identities = [(); 3].map(|()| Identity::generate().unwrap());
        let [a, b, c] = identities.each_ref().map(Identity::public_key);
        let [client, server, stranger] = identities.each_ref().map(Tls::new);
        let meet = |client: &Tls, expects, server: &Tls, admits| {
            handshake([client.client(expects)?, server.server(vec![admits])?])
        };

        let agreed = meet(&client, b, &server, a).unwrap();
        assert_eq!(
            agreed.negotiated_key_exchange_group().unwrap().name(),
            rustls::NamedGroup::X25519MLKEM768
        );
        assert_eq!(
            (agreed.protocol_version(), peer_key(&agreed)),
            (Some(rustls::ProtocolVersion::TLSv1_3), Some(b))
        );
        assert!(meet(&client, c, &server, a).is_err() && meet(&client, b, &server, c).is_err());

        // Showing a public key is not enough without its secret.
        let posing_as = |victim: &Tls| Tls {
            provider: stranger.provider.clone(),
            own_key: Arc::new(CertifiedKey::new(
                victim.own_key.cert.clone(),
                stranger.own_key.key.clone(),
            )),
        };
        assert!(
            meet(&posing_as(&client), b, &server, a).is_err()
                && meet(&client, b, &posing_as(&server), a).is_err()
        );

        let kx_groups = vec![ring::kx_group::X25519];
        let classical = CryptoProvider { kx_groups, ..crate::live::provider::provider() };
        assert!(meet(&using(classical, &client), b, &server, a).is_err());
    }

    /// The same party, with another provider's cryptography.
    fn using(provider: CryptoProvider, party: &Tls) -> Tls {
        Tls { provider: Arc::new(provider), own_key: party.own_key.clone() }
    }

    /// Graviola shares no code with our provider, and made the handshakes of qprod 0.1.
    #[test]
    #[cfg(target_arch = "x86_64")]
    fn the_handshake_agrees_with_graviolas_in_both_directions() {
        use std::arch::is_x86_feature_detected as has;
        if !(has!("aes") && has!("pclmulqdq") && has!("adx") && has!("avx2") && has!("bmi2")) {
            return eprintln!("skipped: Graviola does not run on this processor");
        }
        let identities = [(); 2].map(|()| Identity::generate().unwrap());
        let [our_key, their_key] = identities.each_ref().map(Identity::public_key);
        let [ours, theirs] = identities.each_ref().map(Tls::new);
        let theirs = using(rustls_graviola::default_provider(), &theirs);
        for ends in [
            [ours.client(their_key), theirs.server(vec![our_key])],
            [theirs.client(our_key), ours.server(vec![their_key])],
        ] {
            let agreed = handshake(ends.map(Result::unwrap)).unwrap();
            let group = agreed.negotiated_key_exchange_group().unwrap();
            assert_eq!(group.name(), rustls::NamedGroup::X25519MLKEM768);
        }
    }
}
