//! The floor under every network job: a TLS stream that carries nothing of use.

use super::link::{Incoming, Link, LinkError};
use super::tls::Tls;
use super::{connections, frame};
use crate::Identity;
use qprod_base::{Result, peer_fault};
use std::net::{TcpListener, TcpStream};
use std::time::{Duration, Instant};

const FRAME: usize = 1 << 15;
const PATIENCE: Duration = Duration::from_secs(60);

/// Sends this many bytes from one thread to another over loopback, as parties would.
pub fn stream_over_tls(bytes: usize) -> Result<()> {
    let (identity, start) = (Identity::generate()?, Instant::now());
    let (tls, key, frames) = (Tls::new(&identity), identity.public_key(), bytes / FRAME);
    let give_up = &|| start.elapsed() > PATIENCE;
    let stream = || -> std::result::Result<(), LinkError> {
        let listener = TcpListener::bind("127.0.0.1:0")?;
        let sender = Link::new(
            TcpStream::connect(listener.local_addr()?)?,
            tls.client(key).map_err(LinkError::Tls)?,
        )?;
        let receiver =
            Link::new(listener.accept()?.0, tls.server(vec![key]).map_err(LinkError::Tls)?)?;
        std::thread::scope(|scope| {
            scope.spawn(|| {
                sender.handshake(&mut Incoming::default(), give_up)?;
                let (header, payload) = (frame::data_header(FRAME), [0; FRAME]);
                (0..frames).try_for_each(|_| {
                    sender.send(&[&header, &payload], connections::WRITE_BATCH, give_up)
                })?;
                sender.send(&[], 0, give_up)
            });
            let (mut incoming, mut received) = (Incoming::default(), 0);
            receiver.handshake(&mut incoming, give_up)?;
            loop {
                for frame in incoming.frames.drain(..) {
                    if let frame::Frame::Data(bytes) = frame {
                        received += 1;
                        frame::recycle(bytes);
                    }
                }
                if received == frames {
                    return Ok(());
                }
                receiver.read(&mut incoming, give_up)?;
            }
        })
    };
    stream().map_err(|cause| peer_fault(format!("cannot stream over loopback: {cause}")))
}
