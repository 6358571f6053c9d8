//! One TLS connection that one thread reads while others write.
//!
//! The socket never blocks, and waits use `poll`. A blocking socket would need timeouts, and
//! Windows leaves a socket in an unknown state once a call on it has timed out.

use super::packet::{Packet, Splitter};
use qprod_base::parallel::lock;
use rustix::event::{PollFd, PollFlags, Timespec};

use std::io::{self, BufRead, IoSlice, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// How often a blocked thread looks whether it should give up.
pub const POLL: Duration = Duration::from_millis(50);
const READ_BUFFER: usize = 1 << 18;

/// Why a connection cannot be used.
#[derive(Debug)]
pub enum ConnectionError {
    Closed,
    Silent,
    Io(io::Error),
    Tls(rustls::Error),
    /// The peer broke the wire format, by sending what this text describes.
    Sent(String),
}

impl From<io::Error> for ConnectionError {
    fn from(cause: io::Error) -> Self {
        use io::ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset};
        if matches!(cause.kind(), BrokenPipe | ConnectionAborted | ConnectionReset) {
            Self::Closed
        } else {
            Self::Io(cause)
        }
    }
}

impl std::fmt::Display for ConnectionError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Closed => write!(f, "the connection was closed"),
            Self::Silent => write!(f, "it was silent"),
            Self::Io(cause) => write!(f, "{cause}"),
            Self::Tls(rustls::Error::InvalidCertificate(_)) => {
                write!(f, "its key is not the one in the job file")
            }
            Self::Tls(cause) => write!(f, "TLS failed: {cause}"),
            Self::Sent(what) => write!(f, "it sent {what}"),
        }
    }
}

/// Returns once any of the `sockets` may be ready, or after `longest`.
pub fn wait_for(sockets: &mut [PollFd<'_>], longest: Duration) -> io::Result<()> {
    let longest = Timespec::try_from(longest).expect("a wait is short");
    match rustix::event::poll(sockets, Some(&longest)) {
        Ok(_) | Err(rustix::io::Errno::INTR) => Ok(()),
        Err(cause) => Err(cause.into()),
    }
}

/// Encrypted bytes on their way out.
struct Outgoing {
    bytes: Vec<u8>,
    written: usize,
    last_write: Instant,
}

pub struct Connection {
    socket: TcpStream,
    /// The TLS state. Its lock is never held while waiting for the socket, so reading and writing
    /// cannot stall each other.
    tls: Mutex<rustls::Connection>,
    outgoing: Mutex<Outgoing>,
    pub sent: AtomicU64,
    pub received: AtomicU64,
}

/// The state of the one thread that reads a connection.
#[derive(Default)]
pub struct Arrivals {
    buffer: Vec<u8>,
    splitter: Splitter,
    pub packets: Vec<Packet>,
}

impl Connection {
    pub fn new(socket: TcpStream, mut tls: rustls::Connection) -> io::Result<Self> {
        socket.set_nonblocking(true)?;
        socket.set_nodelay(true)?;
        tls.set_buffer_limit(None);
        let outgoing =
            Mutex::new(Outgoing { bytes: Vec::new(), written: 0, last_write: Instant::now() });
        Ok(Self { socket, tls: Mutex::new(tls), outgoing, sent: 0.into(), received: 0.into() })
    }

    /// Completes the handshake, and returns the key that the peer holds.
    pub fn handshake(
        &self,
        arrivals: &mut Arrivals,
        give_up: &dyn Fn() -> bool,
    ) -> Result<crate::PublicKey, ConnectionError> {
        loop {
            // `read` asks whether to give up only during a pause, and a stranger who drips bytes
            // never pauses.
            if give_up() {
                return Err(ConnectionError::Silent);
            }
            self.send(&[], 0, give_up)?;
            if let tls = lock(&self.tls)
                && !tls.is_handshaking()
            {
                return super::tls::peer_key(&tls).ok_or(ConnectionError::Sent("no key".into()));
            }
            if let Err(broken) = self.read(arrivals, give_up) {
                // Send the alert that tells the peer why, and read what is left, since closing on
                // unread bytes could discard the alert.
                let _ = self.send(&[], 0, give_up);
                self.shut_down(Shutdown::Write);
                let since = Instant::now();
                let _ = self.read_bytes(&mut arrivals.buffer, &|| since.elapsed() >= POLL);
                return Err(broken);
            }
        }
    }

    /// Encrypts `parts`, and writes once over `batch` bytes are waiting. Blocks while the peer is
    /// not reading, which is the back-pressure.
    pub fn send(
        &self,
        parts: &[&[u8]],
        batch: usize,
        give_up: &dyn Fn() -> bool,
    ) -> Result<(), ConnectionError> {
        let out = &mut *lock(&self.outgoing);
        let mut tls = lock(&self.tls);
        let slices: Vec<_> = parts.iter().map(|part| IoSlice::new(part)).collect();
        // With no buffer limit rustls takes all the parts, unless it has failed. Its alert must
        // then still go out, so the error waits.
        let accepted = tls.writer().write_vectored(&slices).map(drop).map_err(ConnectionError::Io);
        while tls.wants_write() {
            self.sent.fetch_add(tls.write_tls(&mut out.bytes)? as u64, Relaxed);
        }
        drop(tls);
        if out.bytes.len() <= batch {
            return accepted;
        }
        while out.written < out.bytes.len() {
            let rest = &out.bytes[out.written..];
            out.written += self.retry(PollFlags::OUT, give_up, |mut socket| socket.write(rest))?;
        }
        out.bytes.clear();
        (out.written, out.last_write) = (0, Instant::now());
        accepted
    }

    /// Whether no write is under way, and none has been for this long.
    pub fn is_idle(&self, period: Duration) -> bool {
        self.outgoing.try_lock().is_ok_and(|out| out.last_write.elapsed() >= period)
    }

    /// Waits for more bytes, and adds the packets that they complete to `arrivals`.
    pub fn read(
        &self,
        arrivals: &mut Arrivals,
        give_up: &dyn Fn() -> bool,
    ) -> Result<(), ConnectionError> {
        arrivals.buffer.resize(READ_BUFFER, 0);
        let len = self.read_bytes(&mut arrivals.buffer, give_up)?;
        self.received.fetch_add(len as u64, Relaxed);
        let (mut tls, mut bytes) = (lock(&self.tls), &arrivals.buffer[..len]);
        while !bytes.is_empty() {
            if tls.read_tls(&mut bytes)? == 0 {
                return Err(ConnectionError::Closed);
            }
            let mut waiting =
                tls.process_new_packets().map_err(ConnectionError::Tls)?.plaintext_bytes_to_read();
            while waiting > 0 {
                let mut reader = tls.reader();
                let plain = reader.fill_buf()?;
                arrivals
                    .splitter
                    .feed(plain, &mut arrivals.packets)
                    .map_err(ConnectionError::Sent)?;
                let taken = plain.len();
                reader.consume(taken);
                waiting -= taken;
            }
        }
        Ok(())
    }

    fn read_bytes(
        &self,
        buffer: &mut [u8],
        give_up: &dyn Fn() -> bool,
    ) -> Result<usize, ConnectionError> {
        match self.retry(PollFlags::IN, give_up, |mut socket| socket.read(buffer))? {
            0 => Err(ConnectionError::Closed),
            len => Ok(len),
        }
    }

    /// Makes the `attempt` whenever the socket may be `ready`, until it moves some bytes or fails.
    fn retry(
        &self,
        ready: PollFlags,
        give_up: &dyn Fn() -> bool,
        mut attempt: impl FnMut(&TcpStream) -> io::Result<usize>,
    ) -> Result<usize, ConnectionError> {
        use io::ErrorKind::{Interrupted, WouldBlock};
        let since = Instant::now();
        loop {
            match attempt(&self.socket) {
                Err(cause) if matches!(cause.kind(), WouldBlock | Interrupted) => {}
                outcome => return Ok(outcome?),
            }
            // Even a party that is leaving waits one `POLL`, so that the peer can take its last
            // packet.
            if since.elapsed() >= POLL && give_up() {
                return Err(ConnectionError::Silent);
            }
            wait_for(&mut [PollFd::new(&self.socket, ready)], POLL)?;
        }
    }

    pub fn shut_down(&self, how: Shutdown) {
        // Shutting down fails only if the connection has already gone.
        let _ = self.socket.shutdown(how);
    }
}
