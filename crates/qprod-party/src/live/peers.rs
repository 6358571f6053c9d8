//! All of one party's connections. Each has a thread that reads it into a bounded queue and one that keeps
//! it from falling silent. The first failure anywhere ends every wait.

use super::connection::{Arrivals, Connection, ConnectionError, POLL};
use super::packet::{Control, Packet, data_header};
use crate::JobFile;
use qprod_base::parallel::lock;
use qprod_base::{Error, ErrorKind, Phrase, Progress, Result, invalid, peer_fault};
use qprod_protocol::message::malformed;
use std::collections::VecDeque;
use std::net::Shutdown;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const PING_AFTER: Duration = Duration::from_millis(300);
/// How long a party that is leaving waits for its last packets to arrive.
const CLOSING_TIME: Duration = Duration::from_secs(2);
const QUEUED_PACKETS: usize = 32;
pub const WRITE_BATCH: usize = 1 << 18;

#[derive(Default)]
pub struct Peer {
    pub connection: Option<Arc<Connection>>,
    queue: VecDeque<Packet>,
    /// Whether the connection has served its purpose, so that its end is no fault.
    finished: bool,
    reading: bool,
    /// Why the latest try to connect to this peer failed.
    pub obstacle: Option<String>,
}

#[derive(Default)]
pub struct State {
    pub peers: Vec<Peer>,
    pub failure: Option<Error>,
    /// What peers are told, once this party is leaving after a failure.
    abort_reason: Option<String>,
    pub closed: bool,
    pub notes: Vec<Phrase>,
    pub strangers: u64,
    /// The thread that holds this party's port.
    pub accepting: Option<JoinHandle<()>>,
}

impl State {
    fn is_leaving(&self) -> bool {
        self.closed || self.abort_reason.is_some()
    }
}

pub struct Peers {
    pub file: JobFile,
    pub me: usize,
    pub timeout: Duration,
    pub progress: Arc<Progress>,
    state: Mutex<State>,
    changed: Condvar,
    room: Condvar,
}

fn pause<'a>(signal: &Condvar, state: MutexGuard<'a, State>) -> MutexGuard<'a, State> {
    signal.wait_timeout(state, POLL).unwrap_or_else(PoisonError::into_inner).0
}

impl Peers {
    pub fn new(file: JobFile, me: usize, timeout: Duration, progress: Arc<Progress>) -> Arc<Self> {
        let peers = file.members().iter().map(|_| Peer::default()).collect();
        let state = Mutex::new(State { peers, ..State::default() });
        Arc::new(Self {
            file,
            me,
            timeout,
            progress,
            state,
            changed: Condvar::new(),
            room: Condvar::new(),
        })
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    pub fn name(&self, member: usize) -> &str {
        &self.file.members()[member].name
    }

    /// Whether one party dials another. These are the article's channels: from the first sender to
    /// each other party, and from each sender to the receiver.
    pub fn dials(&self, from: usize, to: usize) -> bool {
        from < to && (from == 0 || to == self.file.receiver())
    }

    /// The parties that this one needs and that have not come.
    pub fn missing(&self, state: &State) -> Vec<usize> {
        let needed = |&peer: &usize| self.dials(self.me, peer) || self.dials(peer, self.me);
        (0..state.peers.len())
            .filter(needed)
            .filter(|&peer| state.peers[peer].connection.is_none())
            .collect()
    }

    /// Records the first failure, and stops any computation.
    pub fn fail(&self, error: Error) {
        self.state().failure.get_or_insert(error);
        self.progress.cancel();
        self.changed.notify_all();
    }

    pub fn broken(&self, peer: usize, cause: &ConnectionError) -> Error {
        let name = self.name(peer);
        match cause {
            ConnectionError::Closed => peer_fault!(
                "the connection to {name} was closed before the job ended; {name} stopped or the network failed, so run the job again"
            ),
            ConnectionError::Silent => peer_fault!(
                "{name} has been silent for {} s; check on {name} and the network, or raise --timeout",
                self.timeout.as_secs_f64()
            ),
            ConnectionError::Sent(what) => malformed(name, what),
            ConnectionError::Tls(rustls::Error::AlertReceived(alert)) => peer_fault!(
                "the stream to {name} was altered on the way ({alert:?}); check the network, and run the job again"
            ),
            ConnectionError::Tls(cause) => peer_fault!(
                "the stream from {name} was altered on the way ({cause}); check the network, and run the job again"
            ),
            ConnectionError::Io(cause) => peer_fault!(
                "the connection to {name} failed ({cause}); check the network, and run the job again"
            ),
        }
    }

    /// Takes a greeted connection into service. Returns false if that party already has one.
    pub fn adopt(
        self: &Arc<Self>,
        peer: usize,
        connection: Arc<Connection>,
        arrivals: Arrivals,
    ) -> bool {
        let mut state = self.state();
        if state.closed || state.peers[peer].connection.is_some() {
            return false;
        }
        (state.peers[peer].connection, state.peers[peer].reading) =
            (Some(connection.clone()), true);
        let abort_reason = state.abort_reason.clone();
        drop(state);
        self.changed.notify_all();
        if let Some(reason) = abort_reason {
            send_and_close(&connection, Control::Abort { reason });
        }
        let (peers, pinged) = (self.clone(), connection.clone());
        self.spawn(move || {
            // A ping that is blocked on a full socket must give up, or no abort could be sent after
            // it.
            let is_over = || peers.progress.check().is_err() || peers.state().is_leaving();
            while !is_over()
                && (!pinged.is_idle(PING_AFTER)
                    || pinged.send(&[&Packet::Ping.bytes()], 0, &is_over).is_ok())
            {
                std::thread::sleep(POLL);
            }
        });
        let peers = self.clone();
        self.spawn(move || {
            if let Err(error) = peers.read_all(peer, &connection, arrivals)
                && !peers.is_finished(peer)
            {
                peers.fail(error);
            }
            peers.state().peers[peer].reading = false;
            peers.changed.notify_all();
        });
        true
    }

    pub fn spawn(&self, work: impl FnOnce() + Send + 'static) -> Option<JoinHandle<()>> {
        let fail = |cause: std::io::Error| {
            self.fail(invalid!("cannot start a thread: {cause}; raise this machine's limits"))
        };
        std::thread::Builder::new().spawn(work).map_err(fail).ok()
    }

    fn is_finished(&self, peer: usize) -> bool {
        self.state().peers[peer].finished
    }

    /// Reads packets into the peer's queue until the connection ends. Time spent waiting for room
    /// in the queue does not count as the peer's silence.
    fn read_all(&self, peer: usize, connection: &Connection, mut arrivals: Arrivals) -> Result<()> {
        let mut outcome = Ok(());
        loop {
            for packet in arrivals.packets.drain(..) {
                let is_last = self.is_last(peer, &packet);
                match packet {
                    Packet::Ping => continue,
                    Packet::Control(Control::Abort { reason }) => {
                        return Err(peer_fault!(
                            "{} stopped the job: {reason:.2000}",
                            self.name(peer)
                        ));
                    }
                    packet => self.enqueue(peer, packet),
                }
                if is_last {
                    connection.shut_down(Shutdown::Write);
                    return Ok(());
                }
            }
            self.changed.notify_all();
            outcome.map_err(|cause| self.broken(peer, &cause))?;
            let since = Instant::now();
            outcome = connection
                .read(&mut arrivals, &|| since.elapsed() >= self.timeout || self.state().closed);
        }
    }

    /// Whether this packet from `peer` ends the connection. Between senders that is the seed, unless
    /// notes are to follow, and then the second sender's `Done`.
    fn is_last(&self, peer: usize, packet: &Packet) -> bool {
        let (receiver, has_notes) =
            (self.file.receiver(), || self.file.job().protections().is_blind());
        match packet {
            Packet::Seed(_) | Packet::Control(Control::Done) if self.me != receiver => {
                peer == receiver || peer == usize::from(has_notes())
            }
            _ => false,
        }
    }

    fn enqueue(&self, peer: usize, packet: Packet) {
        let mut state = self.state();
        while state.peers[peer].queue.len() >= QUEUED_PACKETS && !state.is_leaving() {
            self.changed.notify_all();
            state = pause(&self.room, state);
        }
        if !state.is_leaving() {
            state.peers[peer].queue.push_back(packet);
        }
    }

    /// Waits until `ready` gives something, or anything fails.
    pub fn wait<T>(&self, mut ready: impl FnMut(&mut State) -> Option<T>) -> Result<T> {
        let mut state = self.state();
        loop {
            state.failure.clone().map_or_else(|| self.progress.check(), Err)?;
            if let Some(value) = ready(&mut state) {
                return Ok(value);
            }
            state = pause(&self.changed, state);
        }
    }

    pub fn receive(&self, peer: usize) -> Result<Packet> {
        let packet = self.wait(|state| {
            let Peer { queue, reading, .. } = &mut state.peers[peer];
            let packet = queue.pop_front();
            if queue.len() == QUEUED_PACKETS / 2 {
                self.room.notify_all();
            }
            (packet.is_some() || !*reading).then_some(packet)
        })?;
        packet.ok_or_else(|| self.broken(peer, &ConnectionError::Closed))
    }

    pub fn unexpected(&self, peer: usize) -> Error {
        self.broken(peer, &ConnectionError::Sent("a message out of turn".into()))
    }

    pub fn receive_data(&self, peer: usize) -> Result<Vec<u8>> {
        let Packet::Data(bytes) = self.receive(peer)? else { return Err(self.unexpected(peer)) };
        Ok(bytes)
    }

    pub fn receive_control(&self, peer: usize) -> Result<Control> {
        let Packet::Control(control) = self.receive(peer)? else {
            return Err(self.unexpected(peer));
        };
        Ok(control)
    }

    pub fn expect(&self, peer: usize, wanted: Control) -> Result<()> {
        if self.receive_control(peer)? == wanted { Ok(()) } else { Err(self.unexpected(peer)) }
    }

    fn write(&self, peer: usize, parts: &[&[u8]], batch: usize) -> Result<()> {
        let connection = self.wait(|state| state.peers[peer].connection.clone())?;
        connection.send(parts, batch, &|| self.progress.check().is_err()).or_else(|cause| {
            // Wait for the reading thread, which usually has a better cause: the peer may have sent
            // an abort before it left.
            let since = Instant::now();
            self.wait(|_| (since.elapsed() >= CLOSING_TIME).then_some(()))?;
            Err(self.broken(peer, &cause))
        })
    }

    pub fn send(&self, peer: usize, control: Control) -> Result<()> {
        self.write(peer, &[&Packet::Control(control).bytes()], 0)
    }

    pub fn send_data(&self, peer: usize, parts: &[&[u8]]) -> Result<()> {
        let header = data_header(parts.iter().map(|part| part.len()).sum());
        self.write(peer, &[&[&header[..]], parts].concat(), WRITE_BATCH)
    }

    /// Sends any data that `send_data` has held back.
    pub fn flush(&self, peer: usize) -> Result<()> {
        self.write(peer, &[], 0)
    }

    /// The seed ends the connection, unless notes are to follow.
    pub fn send_seed(&self, peer: usize, seed: &Packet) -> Result<()> {
        if self.file.job().protections().is_blind() {
            return self.write(peer, &[&seed.bytes()], 0);
        }
        self.send_last(peer, seed);
        Ok(())
    }

    /// Sends the last packet that a connection is for.
    pub fn send_last(&self, peer: usize, packet: &Packet) {
        let connection = {
            let peer = &mut self.state().peers[peer];
            peer.finished = true;
            peer.connection.clone()
        };
        connection.inspect(|connection| end_with(connection, packet));
    }

    /// Releases a peer to whom much may still be on its way, and waits until it has closed its end.
    pub fn see_off(&self, peer: usize) -> Result<()> {
        self.state().peers[peer].finished = true;
        self.send(peer, Control::Done)?;
        let connection = self.state().peers[peer].connection.clone();
        connection.inspect(|connection| connection.shut_down(Shutdown::Write));
        self.wait(|state| (!state.peers[peer].reading).then_some(()))
    }

    /// Bytes sent and received, TLS included, on the connections to the parties that `counts` picks.
    pub fn bytes(&self, counts: impl Fn(usize) -> bool) -> (u64, u64) {
        let state = self.state();
        let connections = state
            .peers
            .iter()
            .enumerate()
            .filter(|(peer, _)| counts(*peer))
            .flat_map(|(_, peer)| &peer.connection);
        connections.fold((0, 0), |(sent, received), connection| {
            (sent + connection.sent.load(Relaxed), received + connection.received.load(Relaxed))
        })
    }

    /// Ends this party's part, and tells the others why if the run failed. Where a peer's failure
    /// cancelled the work, the outcome gets that failure as its error.
    pub fn close<T>(&self, outcome: Result<T>) -> Result<T> {
        let cause = |error: Error| {
            self.state()
                .failure
                .clone()
                .filter(|_| error.kind() == ErrorKind::Cancelled)
                .unwrap_or(error)
        };
        let outcome = outcome.map_err(cause);

        let mut awaits_latecomers = false;
        if let Err(error) = &outcome {
            // A local error may quote private data, so the others hear only that there was one.
            let reason = match error.kind() {
                ErrorKind::Peer => error.to_string(),
                ErrorKind::Cancelled => "it was interrupted".into(),
                _ => format!(
                    "a problem with its own input or output; {} can see which",
                    self.name(self.me)
                ),
            };
            awaits_latecomers = error.kind() != ErrorKind::Cancelled;
            let mut state = self.state();
            state.abort_reason = Some(reason.clone());
            let connections: Vec<_> =
                state.peers.iter().filter_map(|peer| peer.connection.clone()).collect();
            drop(state);
            self.room.notify_all();
            connections.iter().for_each(|connection| {
                send_and_close(connection, Control::Abort { reason: reason.clone() })
            });
        }
        // Wait for the peers to close first. Closing with unread bytes resets a connection, which
        // can discard what was just sent.
        let (since, mut state) = (Instant::now(), self.state());
        let is_busy = |state: &State| {
            state.peers.iter().any(|peer| peer.reading)
                || awaits_latecomers && !self.missing(state).is_empty()
        };
        while is_busy(&state) && since.elapsed() < CLOSING_TIME {
            state = pause(&self.changed, state);
        }
        outcome
    }

    /// Ends every connection and background thread. The port is free again when this returns.
    pub fn shut_down(&self) {
        let mut state = self.state();
        state.closed = true;
        state
            .peers
            .iter()
            .flat_map(|peer| &peer.connection)
            .for_each(|connection| connection.shut_down(Shutdown::Both));
        let accepting = state.accepting.take();
        drop(state);
        if let Some(accepting) = accepting {
            let _ = accepting.join();
        }
    }
}

/// Sends a last packet, and closes this direction. If it cannot be sent, the peer sees a closed
/// connection and reports that.
fn end_with(connection: &Connection, packet: &Packet) {
    let since = Instant::now();
    let _ = connection.send(&[&packet.bytes()], 0, &|| since.elapsed() >= CLOSING_TIME);
    connection.shut_down(Shutdown::Write);
}

pub fn send_and_close(connection: &Connection, control: Control) {
    end_with(connection, &Packet::Control(control));
}
