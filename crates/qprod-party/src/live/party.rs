//! One party's run, from meeting the others to the receiver's receipt.

use super::connections::Connections;
use super::frame::{Control, Frame};
use super::{connect, frame};
use crate::{Identity, JobFile};
use qprod_base::{Progress, Result, parallel, peer_fault, require};
use qprod_data::input::{Input, Needs};
use qprod_field::random::Seed;
use qprod_protocol::cost::Cost;
use qprod_protocol::halves::{Announcement, Inbox, MOST_ROWS, Shape, Work};
use qprod_protocol::randomness::run_name;
use qprod_protocol::report::{Report, Sink};
use std::sync::Arc;
use std::time::Duration;

const LONGEST_RUN_NAME: usize = 32;

/// Bytes on the network, TLS included.
#[derive(Clone, Copy, Debug)]
pub struct Traffic {
    pub sent: u64,
    pub received: u64,
    /// By all the parties together. Only the receiver knows it.
    pub total: Option<u64>,
}

/// What a sender knows of a finished run.
pub struct Sent {
    pub run: String,
    pub shape: Shape,
    pub cost: Cost,
    pub traffic: Traffic,
}

/// What the receiver knows of one.
pub struct Received {
    pub run: String,
    pub report: Report,
    pub traffic: Traffic,
}

pub struct Party<'a> {
    pub file: JobFile,
    pub name: &'a str,
    pub identity: Identity,
    /// Where to listen, if not on the published address.
    pub listen: Option<&'a str>,
    /// The longest silence, and the longest wait for a party to come, in seconds.
    pub timeout: f64,
    pub threads: Option<usize>,
    pub progress: Arc<Progress>,
    /// Takes lines for the user.
    pub tell: &'a (dyn Fn(&str) + Sync),
}

/// Even after a panic, pings must stop, or the others would wait for ever.
struct ShutDownOnDrop<'a>(&'a Connections);

impl Drop for ShutDownOnDrop<'_> {
    fn drop(&mut self) {
        self.0.shut_down();
    }
}

impl Party<'_> {
    pub fn is_receiver(&self) -> Result<bool> {
        Ok(self.index()? == self.file.receiver())
    }

    /// Runs a sender. `load` is called while the links are being made, so that a long input does not
    /// look like silence. Succeeds only once the receiver has the whole result.
    pub fn send<'i>(&self, load: impl FnOnce(&Needs) -> Result<Input<'i>>) -> Result<Sent> {
        self.with_connections(|connections| self.run_sender(connections, load))
    }

    /// Runs the receiver. The senders get their receipt only after `commit` has stored the result.
    pub fn receive<S: Sink, T>(
        &self,
        mut sink: S,
        commit: impl FnOnce(S, Received) -> Result<T>,
    ) -> Result<T> {
        self.with_connections(|connections| {
            let received = self.run_receiver(connections, &mut sink)?;
            let committed = commit(sink, received)?;
            for sender in 0..self.file.receiver() {
                connections.send_last(sender, &Frame::Control(Control::Done));
            }
            Ok(committed)
        })
    }

    fn index(&self) -> Result<usize> {
        self.file.index_of_holder(self.name, self.identity.public_key())
    }

    fn work(&self) -> Work<'_> {
        Work { threads: parallel::thread_count(self.threads), progress: &self.progress }
    }

    /// Runs `role` while links to the others are made and kept alive.
    pub(super) fn with_connections<T>(
        &self,
        role: impl FnOnce(&Connections) -> Result<T>,
    ) -> Result<T> {
        let me = self.index()?;
        require!((1.0..=1e9).contains(&self.timeout), "--timeout must be from 1 to 10^9 seconds");
        self.file.check_addresses()?;
        connect::check_listen(self.listen, me)?;

        let timeout = Duration::from_secs_f64(self.timeout);
        let connections = Connections::new(self.file.clone(), me, timeout, self.progress.clone());
        let _guard = ShutDownOnDrop(&connections);
        connect::start(&connections, &self.identity, self.listen)
            .map_err(|error| error.at(self.name))?;
        connections.close(role(&connections))
    }

    fn run_sender<'i>(
        &self,
        connections: &Connections,
        load: impl FnOnce(&Needs) -> Result<Input<'i>>,
    ) -> Result<Sent> {
        let (job, charlie, progress) = (self.file.job(), self.file.receiver(), &*self.progress);
        progress.begin("checking rows", 0);
        let sender = job.sender(connections.me, load(&job.needs(connections.me))?, progress)?;

        connect::wait_for_all(connections, self.tell)?;
        let (shape @ Shape { rows, width, columns, records }, bytes) =
            (sender.shape(), sender.bytes());
        connections.send(charlie, Control::Ready { rows, width, columns, records })?;
        progress.begin("waiting for the other senders to be ready", 0);
        expect(connections, charlie, Control::Start)?;

        let seed = share_seed(connections)?;
        let mut message = sender.start(&seed, self.work())?;
        progress.begin("sending", bytes);
        message.write(0..message.frames(), self.work(), &mut |parts| {
            connections.send_data(charlie, parts)?;
            progress.advance(parts.iter().map(|part| part.len()).sum())
        })?;
        let cost = message.cost();
        drop(message);

        let (side_bytes, _) = connections.bytes(|peer| peer != charlie);
        let run = run_name(&seed);
        drop(seed);
        connections.send(charlie, Control::End { run: run.clone(), side_bytes })?;
        expect(connections, charlie, Control::Done)?;
        let (sent, received) = connections.bytes(|_| true);
        Ok(Sent { run, shape, cost, traffic: Traffic { sent, received, total: None } })
    }

    fn run_receiver(&self, connections: &Connections, sink: &mut dyn Sink) -> Result<Received> {
        let (job, senders) = (self.file.job(), 0..self.file.receiver());
        connect::wait_for_all(connections, self.tell)?;
        self.progress.begin("waiting for the senders to check their inputs", 0);
        let mut announced = Vec::new();
        for sender in senders.clone() {
            announced.push(receive_announcement(connections, sender)?);
        }
        let receiver = job.receiver(&announced).map_err(|error| peer_fault(error.to_string()))?;

        for sender in senders {
            connections.send(sender, Control::Start)?;
        }
        self.progress.begin("receiving", receiver.bytes());
        let outcome = receiver.receive(connections, sink, self.work())?;
        let (run, side_bytes) = receive_ends(connections)?;

        let shapes: Vec<_> = announced.iter().map(|announcement| announcement.shape).collect();
        let (sent, received) = connections.bytes(|_| true);
        let total = Some(side_bytes.saturating_add(sent + received));
        let report = Report { outcome, disclosure: job.disclosure(Some(&shapes)) };
        Ok(Received { run, report, traffic: Traffic { sent, received, total } })
    }
}

impl Inbox for Connections {
    fn next(&self, sender: usize) -> Result<Vec<u8>> {
        let frame = self.receive_data(sender)?;
        self.progress.advance(frame.len())?;
        Ok(frame)
    }

    fn recycle(&self, frame: Vec<u8>) {
        frame::recycle(frame);
    }
}

fn expect(connections: &Connections, peer: usize, wanted: Control) -> Result<()> {
    if connections.receive_control(peer)? == wanted {
        Ok(())
    } else {
        Err(connections.unexpected(peer))
    }
}

/// Makes or receives this run's seed. It is drawn only once everybody is ready, is never stored, and
/// goes to the other senders alone.
fn share_seed(connections: &Connections) -> Result<Seed> {
    let frame = if connections.me == 0 {
        let frame = Frame::Seed(Seed::fresh()?);
        for sender in 1..connections.file.receiver() {
            connections.send_last(sender, &frame);
        }
        frame
    } else {
        connections.receive(0)?
    };
    let Frame::Seed(seed) = frame else { return Err(connections.unexpected(0)) };
    Ok(seed)
}

fn receive_announcement(connections: &Connections, sender: usize) -> Result<Announcement> {
    match connections.receive_control(sender)? {
        Control::Ready { rows, width, columns, records } if rows <= MOST_ROWS => {
            let shape = Shape { rows, width, columns, records };
            Ok(Announcement { sender: connections.name(sender).into(), shape })
        }
        _ => Err(connections.unexpected(sender)),
    }
}

/// Checks that every sender used one seed, and returns the run's name and the bytes that they sent
/// to each other.
fn receive_ends(connections: &Connections) -> Result<(String, u64)> {
    let (mut total, mut first_run) = (0u64, None);
    for sender in 0..connections.file.receiver() {
        let Control::End { run, side_bytes } = connections.receive_control(sender)? else {
            return Err(connections.unexpected(sender));
        };
        // It goes into the receiver's receipt.
        if run.len() > LONGEST_RUN_NAME || run.contains(char::is_control) {
            return Err(connections.unexpected(sender));
        }
        if *first_run.get_or_insert_with(|| run.clone()) != run {
            let (first, other) = (connections.name(0), connections.name(sender));
            return Err(peer_fault(format!(
                "{first} and {other} used different seeds, so they belong to different runs; run the job once at a time"
            )));
        }
        total = total.saturating_add(side_bytes);
    }
    Ok((first_run.unwrap_or_default(), total))
}
