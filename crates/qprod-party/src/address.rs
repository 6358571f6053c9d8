//! Where a party is reached.

use qprod_base::{Result, quoted, require};

/// Checks the form `host:port`, with an IPv6 address in brackets.
pub fn check_address(address: &str) -> Result<()> {
    let (host, port) = address.rsplit_once(':').unwrap_or_default();
    let is_name =
        !host.is_empty() && host.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c));
    require!(
        port.parse().is_ok_and(|port: u16| port > 0)
            && (is_name || address.parse::<std::net::SocketAddr>().is_ok()),
        "{} is not an address; write it like example.org:7351, 192.0.2.1:7351 or [2001:db8::1]:7351",
        quoted(address)
    );
    Ok(())
}
