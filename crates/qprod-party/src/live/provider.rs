//! Chooses the library for each part of TLS. All of them put the same bytes on the wire.

use rustls::NamedGroup;
use rustls::crypto::{CryptoProvider, aws_lc_rs, ring};

pub fn provider() -> CryptoProvider {
    let mut provider = quickest_to_start();
    // The hybrid alone, so that no peer can settle for a classical exchange.
    provider.kx_groups.retain(|group| group.name() == NamedGroup::X25519MLKEM768);
    // ring's AES-GCM uses 256-bit vectors without AVX-512, which doubles the rate on such processors.
    provider.cipher_suites = vec![ring::cipher_suite::TLS13_AES_256_GCM_SHA384];
    provider
}

/// aws-lc runs anywhere, but spends a twentieth of a second on gathering entropy before its first
/// random byte. Only a variable at build time stops that, and no installation would carry it.
fn quickest_to_start() -> CryptoProvider {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    if runs_graviola() {
        return rustls_graviola::default_provider();
    }
    aws_lc_rs::default_provider()
}

/// Graviola panics on a processor that lacks any of these.
#[cfg(target_arch = "x86_64")]
fn runs_graviola() -> bool {
    use std::arch::is_x86_feature_detected as has;
    has!("aes") && has!("pclmulqdq") && has!("adx") && has!("avx2") && has!("bmi1") && has!("bmi2")
}

#[cfg(target_arch = "aarch64")]
fn runs_graviola() -> bool {
    use std::arch::is_aarch64_feature_detected as has;
    has!("neon") && has!("aes") && has!("pmull") && has!("sha2")
}
