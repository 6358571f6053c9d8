//! A TLS stream of zeros, whose rate the benchmark gives as the best that any live run could reach.

use super::connection::{Arrivals, Connection, ConnectionError};
use super::tls::Tls;
use super::{packet, peers};
use crate::Identity;
use qprod_base::{Result, peer_fault};
use std::net::{TcpListener, TcpStream};
use std::time::{Duration, Instant};

const FRAME: usize = 1 << 15;
const PATIENCE: Duration = Duration::from_secs(60);

/// Sends this many bytes from one thread to another over loopback, as parties would.
pub fn stream_over_tls(bytes: usize) -> Result<()> {
    let (identity, start) = (Identity::generate()?, Instant::now());
    let (tls, key, packets) = (Tls::new(&identity), identity.public_key(), bytes / FRAME);
    let give_up = &|| start.elapsed() > PATIENCE;
    let stream = || -> std::result::Result<(), ConnectionError> {
        let listener = TcpListener::bind("127.0.0.1:0")?;
        let sender = Connection::new(
            TcpStream::connect(listener.local_addr()?)?,
            tls.client(key).map_err(ConnectionError::Tls)?,
        )?;
        let receiver = Connection::new(
            listener.accept()?.0,
            tls.server(vec![key]).map_err(ConnectionError::Tls)?,
        )?;
        std::thread::scope(|scope| {
            scope.spawn(|| {
                sender.handshake(&mut Arrivals::default(), give_up)?;
                let (header, payload) = (packet::data_header(FRAME), [0; FRAME]);
                (0..packets).try_for_each(|_| {
                    sender.send(&[&header, &payload], peers::WRITE_BATCH, give_up)
                })?;
                sender.send(&[], 0, give_up)
            });
            let (mut arrivals, mut received) = (Arrivals::default(), 0);
            receiver.handshake(&mut arrivals, give_up)?;
            loop {
                for packet in arrivals.packets.drain(..) {
                    if let packet::Packet::Data(bytes) = packet {
                        received += 1;
                        packet::recycle(bytes);
                    }
                }
                if received == packets {
                    return Ok(());
                }
                receiver.read(&mut arrivals, give_up)?;
            }
        })
    };
    stream().map_err(|cause| peer_fault!("cannot stream over loopback: {cause}"))
}
