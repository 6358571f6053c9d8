//! Dials and accepts the other parties, and confirms that they hold the same job.

use super::connection::{Arrivals, Connection, ConnectionError, POLL};
use super::listen::Listeners;
use super::packet::{Control, Packet, WIRE_VERSION};
use super::peers::{Peers, send_and_close};
use super::tls::Tls;
use crate::job_file::differences;
use crate::{Identity, PublicKey};
use qprod_base::parallel::lock;
use qprod_base::{Phrase, Result, invalid, peer_fault, phrase};
use rustls::AlertDescription;
use std::collections::{BTreeMap, VecDeque};
use std::io;
use std::net::{Shutdown, SocketAddr, TcpStream, ToSocketAddrs};
use std::sync::{Arc, Mutex};
use std::thread::Scope;
use std::time::{Duration, Instant};

const HANDSHAKE_TIME: Duration = Duration::from_secs(10);
const CONNECT_TIME: Duration = Duration::from_secs(3);
const FIRST_RETRY: Duration = Duration::from_millis(2);
const LONGEST_RETRY: Duration = Duration::from_millis(250);
/// The most handshakes at once. Beyond this the oldest is dropped, so idle strangers cannot crowd a
/// party out.
const MOST_HANDSHAKES: usize = 128;
const STRANGERS_NOTED: u64 = 3;

struct Connector {
    peers: Arc<Peers>,
    tls: Tls,
    terms: BTreeMap<String, String>,
    handshakes: Mutex<VecDeque<Arc<Connection>>>,
}

/// Starts meeting the other parties, in the background.
pub fn start(peers: &Arc<Peers>, identity: &Identity, listen: Option<&str>) -> Result<()> {
    let connector = Connector {
        peers: peers.clone(),
        tls: Tls::new(identity),
        terms: peers.file.terms(),
        handshakes: Mutex::default(),
    };
    let connector = Arc::new(connector);
    let published = peers.file.members()[peers.me].address.as_deref();
    if let Some(address) = listen.or(published).filter(|_| peers.me > 0) {
        let listeners = Listeners::bind(address)?;
        if is_loopback_by_surprise(&listeners, address) {
            peers.state().notes.push(phrase!("here {address} means loopback, which other machines cannot reach; if they must, add --listen"));
        }
        let connector = connector.clone();
        let accepting = peers.spawn(move || connector.accept_all(listeners));
        peers.state().accepting = accepting;
    }
    for peer in (0..peers.file.members().len()).filter(|&peer| peers.dials(peers.me, peer)) {
        let connector = connector.clone();
        peers.spawn(move || connector.dial_until_met(peer));
    }
    Ok(())
}

/// Whether a host name turned out to mean only loopback, as a machine's own name does on many
/// systems.
fn is_loopback_by_surprise(listeners: &Listeners, address: &str) -> bool {
    listeners.are_all_loopback()
        && address.parse::<SocketAddr>().is_err()
        && !address.starts_with("localhost:")
}

impl Connector {
    /// Accepts calls until no more are expected. It returns only once every handshake has ended,
    /// since a process that exits while many are under way can hang.
    fn accept_all(&self, listeners: Listeners) {
        std::thread::scope(|scope| self.accept_while_expecting(listeners, scope));
    }

    fn accept_while_expecting<'s>(&'s self, listeners: Listeners, scope: &'s Scope<'s, '_>) {
        let peers = &self.peers;
        let is_expecting = || {
            let state = peers.state();
            !state.closed && peers.missing(&state).iter().any(|&peer| peers.dials(peer, peers.me))
        };
        let mut last_call = Instant::now();
        while is_expecting() {
            // Poll often just after a call, which may be the last: the run cannot end before this
            // thread does.
            let longest = (last_call.elapsed() / 50).clamp(FIRST_RETRY, POLL);
            for (socket, from) in listeners.accept(longest) {
                last_call = Instant::now();
                self.answer(socket, from, scope);
            }
        }
    }

    fn answer<'s>(&'s self, socket: TcpStream, from: SocketAddr, scope: &'s Scope<'s, '_>) {
        let members = self.peers.file.members().iter().enumerate();
        let others = members.filter(|(index, _)| *index != self.peers.me);
        let Ok(tls) = self.tls.server(others.map(|(_, member)| member.key).collect()) else {
            return;
        };
        let Ok(connection) = Connection::new(socket, tls).map(Arc::new) else { return };
        let mut handshakes = lock(&self.handshakes);
        if handshakes.len() == MOST_HANDSHAKES {
            handshakes.pop_front().inspect(|oldest| oldest.shut_down(Shutdown::Both));
        }
        handshakes.push_back(connection.clone());

        // A failure to start the thread is ignored, so that strangers cannot end the run by using
        // up the threads.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            if let Err(cause) = self.meet(connection) {
                let mut state = self.peers.state();
                state.strangers += 1;
                if state.strangers <= STRANGERS_NOTED {
                    state.notes.push(phrase!("dropped a connection from {from}: {cause}"));
                }
            }
        });
    }

    fn dial_until_met(&self, peer: usize) {
        let (peers, since) = (&self.peers, Instant::now());
        let (name, member) = (peers.name(peer), &peers.file.members()[peer]);
        let address = member.address.as_deref().unwrap_or_default();
        while !peers.state().closed {
            let wrong = match self.dial(address, member.key) {
                Ok(()) => return,
                Err(ConnectionError::Tls(rustls::Error::InvalidCertificate(_))) => {
                    peer_fault!(
                        "whoever answers at {address} does not hold {name}'s key; check {name}'s key and address in the job file"
                    )
                }
                Err(ConnectionError::Tls(rustls::Error::AlertReceived(
                    AlertDescription::AccessDenied,
                ))) => {
                    peer_fault!(
                        "{name} refused {0}'s key; check that {name}'s job file has the same key for {0}",
                        peers.name(peers.me)
                    )
                }
                Err(cause) => {
                    peers.state().peers[peer].obstacle = Some(format!("{address}: {cause}"));
                    std::thread::sleep((since.elapsed() / 20).clamp(FIRST_RETRY, LONGEST_RETRY));
                    continue;
                }
            };
            return peers.fail(wrong);
        }
    }

    fn dial(&self, address: &str, key: PublicKey) -> std::result::Result<(), ConnectionError> {
        let mut socket = Err(io::ErrorKind::AddrNotAvailable.into());
        for candidate in address.to_socket_addrs()? {
            socket = TcpStream::connect_timeout(&candidate, CONNECT_TIME);
            if socket.is_ok() {
                break;
            }
        }
        let tls = self.tls.client(key).map_err(ConnectionError::Tls)?;
        self.meet(Arc::new(Connection::new(socket.map_err(ConnectionError::Io)?, tls)?))
    }

    /// Shakes hands and exchanges greetings. An error here concerns only this connection.
    fn meet(&self, connection: Arc<Connection>) -> std::result::Result<(), ConnectionError> {
        let (peers, since, mut arrivals) = (&self.peers, Instant::now(), Arrivals::default());
        let give_up = || since.elapsed() >= HANDSHAKE_TIME || peers.state().closed;
        let key = connection.handshake(&mut arrivals, &give_up);
        lock(&self.handshakes).retain(|other| !Arc::ptr_eq(other, &connection));
        let key = key?;
        let peer = peers
            .file
            .members()
            .iter()
            .position(|member| member.key == key)
            .expect("only members' keys are pinned");
        if peers.state().peers[peer].connection.is_some() {
            send_and_close(
                &connection,
                Control::Abort {
                    reason: format!("another {} is already connected", peers.name(peer)),
                },
            );
            return Err(ConnectionError::Sent(format!(
                "{}'s key, and {0} is already connected",
                peers.name(peer)
            )));
        }
        let hello = Control::Hello { wire: WIRE_VERSION, terms: self.terms.clone() };
        // A failure to send is left for the next read to explain, since a refused key arrives as an
        // alert.
        let _ = connection.send(&[&Packet::Control(hello).bytes()], 0, &give_up);
        while arrivals.packets.is_empty() {
            connection.read(&mut arrivals, &give_up)?;
        }
        match arrivals.packets.remove(0) {
            Packet::Control(Control::Hello { wire, terms }) => {
                self.compare(peer, wire, &terms).unwrap_or_else(|error| peers.fail(error))
            }
            abort @ Packet::Control(Control::Abort { .. }) => arrivals.packets.insert(0, abort),
            _ => peers.fail(peers.unexpected(peer)),
        }
        peers.adopt(peer, connection, arrivals).then_some(()).ok_or(ConnectionError::Closed)
    }

    fn compare(&self, peer: usize, wire: u64, theirs: &BTreeMap<String, String>) -> Result<()> {
        let (me, them) = (self.peers.name(self.peers.me), self.peers.name(peer));
        if wire != WIRE_VERSION {
            return Err(peer_fault!(
                "{them} has wire version {wire} and {me} has {WIRE_VERSION}; install the same qprod"
            ));
        }
        match differences((me, &self.terms), (them, theirs)) {
            None => Ok(()),
            Some(all) => Err(peer_fault!(
                "{me} and {them} hold different jobs: {all}. Agree on one job file and universe"
            )),
        }
    }
}

/// Waits until every party that this one needs has come, saying for whom.
pub fn wait_for_all(peers: &Peers, tell: &(dyn Fn(&Phrase) + Sync)) -> Result<()> {
    const SAY_AFTER: Duration = Duration::from_millis(200);
    let (mut since, mut last, mut said) = (Instant::now(), Vec::new(), false);
    loop {
        let (missing, notes) = peers.wait(|state| {
            let (missing, waited) = (peers.missing(state), since.elapsed());
            let news = missing.is_empty() || missing != last || !state.notes.is_empty();
            (news || waited >= peers.timeout || !said && waited >= SAY_AFTER)
                .then(|| (missing, std::mem::take(&mut state.notes)))
        })?;
        notes.iter().for_each(|note| tell(&phrase!("note: {note}")));
        let names = missing.iter().map(|&peer| peers.name(peer)).collect::<Vec<_>>().join(" and ");
        if missing.is_empty() {
            return Ok(());
        } else if missing != last {
            (since, last, said) = (Instant::now(), missing, false);
            peers.progress.begin("waiting", 0);
        } else if since.elapsed() >= peers.timeout {
            let clues = clues(peers, &missing);
            let seconds = peers.timeout.as_secs_f64();
            return Err(peer_fault!(
                "{names} did not come within {seconds} s{clues}; start every party, check addresses and firewalls, or raise --timeout"
            ));
        } else if !said && since.elapsed() >= SAY_AFTER {
            tell(&phrase!("Waiting for {names}."));
            said = true;
        }
    }
}

/// What is known of why these parties have not come, in brackets.
fn clues(peers: &Peers, missing: &[usize]) -> String {
    let state = peers.state();
    let mut clues: Vec<_> =
        missing.iter().filter_map(|&peer| state.peers[peer].obstacle.clone()).collect();
    if let strangers @ 1.. = state.strangers {
        clues.push(format!(
            "{strangers} connection(s) failed the handshake, perhaps for a wrong key"
        ));
    }
    if clues.is_empty() { String::new() } else { format!(" ({})", clues.join("; ")) }
}

pub fn check_listen(listen: Option<&str>, me: usize) -> Result<()> {
    match listen {
        Some(_) if me == 0 => Err(invalid!("the first sender only dials out; leave out --listen")),
        Some(address) => {
            crate::address::check_address(address).map_err(|error| error.at(phrase!("--listen")))
        }
        None => Ok(()),
    }
}
