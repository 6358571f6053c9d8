//! One party's run, from meeting the others until the receiver releases the senders.

use super::packet::{Control, Packet};
use super::peers::Peers;
use super::result::{exchange_notes, receive_parcel, send_bytes};
use super::{connect, packet};
use crate::{Identity, JobFile, Role};
use qprod_base::{Error, Phrase, Progress, Result, parallel, peer_fault, require};

use qprod_field::random::Seed;
use qprod_protocol::message::{Announcement, Inbox, MOST_ROWS, Sender, Shape, Work};
use qprod_protocol::pairs::Cost;
use qprod_protocol::randomness::run_name;
use qprod_protocol::release::Note;
use qprod_protocol::result::{Answer, Report, Sink};
use std::sync::Arc;
use std::time::Duration;

const LONGEST_RUN_NAME: usize = 32;

/// Bytes on the network, TLS included.
#[derive(Clone, Copy, Debug)]
pub struct Traffic {
    pub sent: u64,
    pub received: u64,
    /// The bytes that all the parties sent together. Only the receiver knows that.
    pub total: Option<u64>,
}

/// What a sender knows of a finished run.
pub struct Sent {
    pub run: String,
    pub shape: Shape,
    pub cost: Cost,
    pub traffic: Traffic,
    /// For a reader: the keeper's note and the receiver's parcel.
    pub(crate) delivered: Option<(Note, Vec<u8>)>,
}

/// What the receiver knows of a finished run: its name, its report and its traffic.
type Finished = (String, Report, Traffic);

/// How a party meets the others.
#[derive(Clone, Copy)]
pub struct Meeting<'a> {
    /// Where to listen, if not on the published address.
    pub listen: Option<&'a str>,
    /// The longest silence, and the longest wait for a party to come, in seconds.
    pub timeout: f64,
    /// Takes lines for the user.
    pub tell: &'a (dyn Fn(&Phrase) + Sync),
}

pub struct LiveParty<'a> {
    pub file: &'a JobFile,
    pub identity: &'a Identity,
    /// This party's place among the members.
    pub me: usize,
    pub meeting: Meeting<'a>,
    pub threads: Option<usize>,
    pub progress: &'a Arc<Progress>,
}

/// Ends the connections when dropped. Pings must stop even after a panic, or the others would wait
/// for ever.
struct ShutDownOnDrop<'a>(&'a Peers);

impl Drop for ShutDownOnDrop<'_> {
    fn drop(&mut self) {
        self.0.shut_down();
    }
}

impl LiveParty<'_> {
    /// Runs a sender. `load` is called while the connections are being made, so that a long input does not
    /// look like silence, and `charge` once all are ready and nothing has been sent. Succeeds only once the
    /// receiver has the whole result.
    pub fn send<'i>(
        &self,
        load: impl FnOnce() -> Result<Box<dyn Sender + 'i>>,
        charge: impl FnOnce() -> Result<()>,
    ) -> Result<Sent> {
        self.with_peers(|peers| self.run_sender(peers, load, charge))
    }

    /// Runs the receiver. The senders are released only once `commit` has succeeded.
    pub fn receive<S: Sink, T>(
        &self,
        mut sink: S,
        commit: impl FnOnce(S, Finished) -> Result<T>,
    ) -> Result<T> {
        self.with_peers(|peers| {
            let received = self.run_receiver(peers, &mut sink)?;
            let committed = commit(sink, received)?;
            for sender in 0..self.file.receiver() {
                match self.file.role(sender) {
                    Role::Reader => peers.see_off(sender)?,
                    _ => peers.send_last(sender, &Packet::Control(Control::Done)),
                }
            }
            Ok(committed)
        })
    }

    fn work(&self) -> Work<'_> {
        Work { threads: parallel::thread_count(self.threads), progress: self.progress }
    }

    /// Runs `role` while connections to the others are made and kept alive.
    pub(super) fn with_peers<T>(&self, role: impl FnOnce(&Peers) -> Result<T>) -> Result<T> {
        let (me, Meeting { listen, timeout, .. }) = (self.me, self.meeting);
        require!((1.0..=1e9).contains(&timeout), "--timeout must be from 1 to 10^9 seconds");
        self.file.check_addresses()?;
        connect::check_listen(listen, me)?;

        let timeout = Duration::from_secs_f64(timeout);
        let peers = Peers::new(self.file.clone(), me, timeout, self.progress.clone());
        let _guard = ShutDownOnDrop(&peers);
        connect::start(&peers, self.identity, listen).map_err(|error| error.at(peers.name(me)))?;
        peers.close(role(&peers))
    }

    fn run_sender<'i>(
        &self,
        peers: &Peers,
        load: impl FnOnce() -> Result<Box<dyn Sender + 'i>>,
        charge: impl FnOnce() -> Result<()>,
    ) -> Result<Sent> {
        let (charlie, progress, sender) = (self.file.receiver(), self.progress, load()?);

        connect::wait_for_all(peers, self.meeting.tell)?;
        let (shape @ Shape { rows, width, columns, records }, bytes) =
            (sender.shape(), sender.bytes());
        peers.send(charlie, Control::Ready { rows, width, columns, records })?;
        progress.begin("waiting for the other senders to be ready", 0);
        peers.expect(charlie, Control::Start)?;

        let seed = share_seed(peers)?;
        let mut message = sender.start(&seed, self.work())?;
        charge()?;
        let note = match self.file.job().protections().is_blind() {
            true => exchange_notes(peers, message.note(self.work())?)?,
            false => None,
        };
        progress.begin("sending", bytes);
        message.write(0..message.frames(), self.work(), &mut |parts| {
            peers.send_data(charlie, parts)?;
            progress.advance(parts.iter().map(|part| part.len()).sum())
        })?;
        let cost = message.cost();
        drop(message);

        let (side_bytes, _) = peers.bytes(|peer| peer != charlie);
        let run = run_name(&seed);
        drop(seed);
        peers.send(charlie, Control::End { run: run.clone(), side_bytes })?;
        let delivered = match note {
            Some(note) => {
                Some((note, receive_parcel(peers, self.file.job().most_parcel_bytes(shape)?)?))
            }
            None => peers.expect(charlie, Control::Done).map(|()| None)?,
        };
        let (sent, received) = peers.bytes(|_| true);
        Ok(Sent { run, shape, cost, traffic: Traffic { sent, received, total: None }, delivered })
    }

    fn run_receiver(&self, peers: &Peers, sink: &mut dyn Sink) -> Result<Finished> {
        let (job, senders) = (self.file.job(), 0..self.file.receiver());
        connect::wait_for_all(peers, self.meeting.tell)?;
        self.progress.begin("waiting for the senders to check their inputs", 0);
        let mut announced = Vec::new();
        for sender in senders.clone() {
            announced.push(receive_announcement(peers, sender)?);
        }
        let receiver = job.receiver(&announced).map_err(Error::of_peer)?;

        for sender in senders {
            peers.send(sender, Control::Start)?;
        }
        self.progress.begin("receiving", receiver.bytes());
        let outcome = receiver.receive(peers, sink, self.work())?;
        let (run, side_bytes) = receive_ends(peers)?;
        if let Answer::Parcels(parcels) = &outcome.answer {
            for (&(reader, _), parcel) in job.protections().readers.iter().zip(parcels) {
                send_bytes(peers, reader, parcel)?;
            }
        }

        let shapes: Vec<_> = announced.iter().map(|announcement| announcement.shape).collect();
        let (sent, received) = peers.bytes(|_| true);
        let total = Some(side_bytes.saturating_add(sent + received));
        let report = Report { outcome, disclosure: job.disclosure(Some(&shapes)) };
        Ok((run, report, Traffic { sent, received, total }))
    }
}

impl Inbox for Peers {
    fn next(&self, sender: usize) -> Result<Vec<u8>> {
        let packet = self.receive_data(sender)?;
        self.progress.advance(packet.len())?;
        Ok(packet)
    }

    fn recycle(&self, packet: Vec<u8>) {
        packet::recycle(packet);
    }
}

/// Makes or receives this run's seed. It is drawn only once everybody is ready, is never stored, and
/// goes to the other senders alone.
fn share_seed(peers: &Peers) -> Result<Seed> {
    let packet = if peers.me == 0 {
        let packet = Packet::Seed(Seed::fresh()?);
        for sender in 1..peers.file.receiver() {
            peers.send_seed(sender, &packet)?;
        }
        packet
    } else {
        peers.receive(0)?
    };
    let Packet::Seed(seed) = packet else { return Err(peers.unexpected(0)) };
    Ok(seed)
}

fn receive_announcement(peers: &Peers, sender: usize) -> Result<Announcement> {
    match peers.receive_control(sender)? {
        Control::Ready { rows, width, columns, records } if rows <= MOST_ROWS => {
            let shape = Shape { rows, width, columns, records };
            Ok(Announcement { sender: peers.name(sender).into(), shape })
        }
        _ => Err(peers.unexpected(sender)),
    }
}

/// Checks that every sender used one seed, and returns the run's name and the bytes that they sent
/// to each other.
fn receive_ends(peers: &Peers) -> Result<(String, u64)> {
    let (mut total, mut first_run) = (0u64, None);
    for sender in 0..peers.file.receiver() {
        let Control::End { run, side_bytes } = peers.receive_control(sender)? else {
            return Err(peers.unexpected(sender));
        };
        // The run's name goes into the receiver's receipt, so it must be short and printable.
        if run.len() > LONGEST_RUN_NAME || run.contains(char::is_control) {
            return Err(peers.unexpected(sender));
        }
        if *first_run.get_or_insert_with(|| run.clone()) != run {
            let (first, other) = (peers.name(0), peers.name(sender));
            return Err(peer_fault!(
                "{first} and {other} used different seeds, so they belong to different runs; run the job once at a time"
            ));
        }
        total = total.saturating_add(side_bytes);
    }
    Ok((first_run.unwrap_or_default(), total))
}
