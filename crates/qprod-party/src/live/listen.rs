//! Listens on every address of a host name, since a peer may dial any of them.

use super::connection::wait_for;
use qprod_base::{Result, peer_fault, phrase};
use rustix::event::{PollFd, PollFlags};
use std::io::{self, ErrorKind};
use std::net::{SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::time::Duration;

pub struct Listeners(Vec<TcpListener>);

impl Listeners {
    pub fn bind(address: &str) -> Result<Self> {
        address.to_socket_addrs().and_then(Self::bind_all).map_err(|cause| {
            let remedy = match cause.kind() {
                ErrorKind::AddrInUse => phrase!("stop what is using that port, or choose another in the job file"),
                _ => phrase!("if the others reach this machine by an address that is not its own, add --listen 0.0.0.0:PORT"),
            };
            peer_fault!("cannot listen on {address}: {cause}; {remedy}")
        })
    }

    /// Binds every address that is this machine's, and fails if none is.
    fn bind_all(addresses: impl IntoIterator<Item = SocketAddr>) -> io::Result<Self> {
        let mut addresses = Vec::from_iter(addresses);
        addresses.sort();
        addresses.dedup();

        let (mut listeners, mut obstacle) = (Vec::new(), ErrorKind::AddrNotAvailable.into());
        for address in addresses {
            match TcpListener::bind(address) {
                Ok(listener) => {
                    listener.set_nonblocking(true)?;
                    listeners.push(listener);
                }
                // A port that is taken under any address is an error, since its holder would catch
                // some of the calls.
                Err(cause) if cause.kind() == ErrorKind::AddrInUse => return Err(cause),
                Err(cause) => obstacle = cause,
            }
        }
        if listeners.is_empty() { Err(obstacle) } else { Ok(Self(listeners)) }
    }

    pub fn are_all_loopback(&self) -> bool {
        self.0.iter().all(|each| each.local_addr().is_ok_and(|bound| bound.ip().is_loopback()))
    }

    /// Takes a call from each address that has one. If none has, it waits for one for up to
    /// `longest`, and still returns none.
    pub fn accept(&self, longest: Duration) -> Vec<(TcpStream, SocketAddr)> {
        let (mut calls, mut has_failed) = (Vec::new(), false);
        for listener in &self.0 {
            match listener.accept() {
                Ok(call) => calls.push(call),
                Err(cause) => has_failed |= cause.kind() != ErrorKind::WouldBlock,
            }
        }
        let mut sockets =
            Vec::from_iter(self.0.iter().map(|each| PollFd::new(each, PollFlags::IN)));
        // Sleep if a call cannot be taken, as when no descriptor is left. Polling would return at
        // once, and spin.
        if calls.is_empty() && (has_failed || wait_for(&mut sockets, longest).is_err()) {
            std::thread::sleep(longest);
        }
        calls
    }
}

// Only Linux has more than one loopback address from the start.
#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn every_address_of_this_machine_answers_and_none_may_be_taken() {
        let taken = TcpListener::bind("127.0.0.3:0").unwrap();
        let port = taken.local_addr().unwrap().port();
        let at = |host: &str| format!("{host}:{port}").parse::<SocketAddr>().unwrap();
        // No interface has this address: without a scope, the system refuses it outright.
        let foreign = at("[fe80::1]");

        let own = [at("127.0.0.4"), at("127.0.0.5")];
        let listeners = Listeners::bind_all([own[0], foreign, own[1], own[0]]).unwrap();
        for address in own {
            let _call = TcpStream::connect(address).unwrap();
            let mut tries = (0..100).flat_map(|_| listeners.accept(Duration::from_millis(100)));
            assert_eq!(tries.next().unwrap().0.local_addr().unwrap(), address);
        }

        let refusal = Listeners::bind_all([at("127.0.0.2"), at("127.0.0.3")]).err().unwrap();
        assert_eq!(refusal.kind(), ErrorKind::AddrInUse);
        assert!(Listeners::bind_all([foreign]).is_err());
    }
}
