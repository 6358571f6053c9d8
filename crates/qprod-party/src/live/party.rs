//! One party's run, from meeting the others to the receiver's receipt.

use super::connections::Connections;
use super::frame::{Control, Frame};
use super::link::LinkError;
use super::{connect, frame};
use crate::{Identity, JobFile};
use qprod_base::{Progress, Result, invalid, parallel, peer_fault, quoted, require};
use qprod_field::Block;
use qprod_field::random::Seed;
use qprod_protocol::cost::Cost;
use qprod_protocol::jobs::intersect::tagged;
use qprod_protocol::jobs::intersect::tagged::{Records, Shape};
use qprod_protocol::numbers::Column;
use qprod_protocol::randomness::run_name;
use qprod_protocol::rows::{Extent, Input, InputBlocks, Job, Receiver, Report, Sink, check_column};
use qprod_protocol::spec::Spec;
use std::sync::Arc;
use std::time::Duration;

/// No disk holds more, and counts of pairs then fit their words.
const MOST_ROWS: u64 = 1 << 48;

/// Bytes on the network, TLS included.
#[derive(Clone, Copy, Debug)]
pub struct Traffic {
    pub sent: u64,
    pub received: u64,
    /// By all the parties together. Only the receiver knows it.
    pub total: Option<u64>,
}

pub struct Party<'a> {
    pub job: JobFile,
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
    fn index(&self) -> Result<usize> {
        let (members, name, key) = (&self.job.members, self.name, self.identity.public_key());
        let index = members.iter().position(|member| member.name == name).ok_or_else(|| {
            let names: Vec<_> = members.iter().map(|member| &*member.name).collect();
            invalid!("the job has no party {}; give --as one of {}", quoted(name), names.join(", "))
        })?;
        match members.iter().find(|member| member.key == key) {
            Some(owner) if owner.name == name => Ok(index),
            Some(owner) => Err(invalid!(
                "this identity is {0}'s key, not {name}'s; use --as {0}, or {name}'s identity",
                owner.name
            )),
            None => Err(invalid!(
                "this identity's key is {key}, but the job file gives {name} {}; use the right identity, or correct the job file",
                members[index].key
            )),
        }
    }

    pub fn is_receiver(&self) -> Result<bool> {
        Ok(self.index()? == self.job.receiver())
    }

    /// Runs `role` while links to the others are made and kept alive.
    pub(crate) fn with_connections<T>(
        &self,
        role: impl FnOnce(&Connections) -> Result<T>,
    ) -> Result<T> {
        let me = self.index()?;
        require!((1.0..=1e9).contains(&self.timeout), "--timeout must be from 1 to 10^9 seconds");
        connect::check_listen(self.listen, me)?;
        let connections = Connections::new(
            self.job.clone(),
            me,
            Duration::from_secs_f64(self.timeout),
            self.progress.clone(),
        );
        let _guard = ShutDownOnDrop(&connections);
        connect::start(&connections, &self.identity, self.listen)
            .map_err(|error| error.at(self.name))?;
        connections.close(role(&connections))
    }

    /// Runs a sender. `load` is called while the links are being made, so that a long input does not
    /// look like silence. Succeeds only once the receiver has the whole result.
    pub fn send<'i>(
        self,
        load: impl FnOnce(&Spec) -> Result<Input<'i>>,
    ) -> Result<(Cost, Traffic)> {
        self.with_connections(|connections| {
            let (spec, charlie, threads) = (
                &connections.job.spec,
                connections.job.receiver(),
                parallel::thread_count(self.threads),
            );
            connections.progress.begin("checking rows", 0);
            let (cost, run) = match load(spec)? {
                Input::Numbers(mut column) => {
                    let extent = check_column(spec, &mut *column, &connections.progress)?;
                    let job = Job::new(spec, extent)?;
                    let seed = self.begin(
                        connections,
                        Control::Ready { rows: extent.rows, width: 0, columns: 0 },
                    )?;
                    send_rows(connections, &job, column, &seed, threads)?;
                    (job.cost(), run_name(seed))
                }
                Input::Items { items, columns } => {
                    let Shape { records, payload } = Shape::of(spec, connections.me, &items);
                    let seed = self.begin(
                        connections,
                        Control::Ready { rows: records, width: payload, columns },
                    )?;
                    connections.progress.begin("hashing items", 0);
                    let records = Records::new(
                        spec,
                        connections.me,
                        items,
                        &seed,
                        threads,
                        &connections.progress,
                    )?;
                    connections.progress.begin("sending", records.chunks());
                    let send = |_, chunk: Vec<u8>| {
                        connections
                            .send_data(charlie, &[&chunk])
                            .and_then(|()| connections.progress.advance(1))
                    };
                    parallel::ordered(
                        threads,
                        records.chunks(),
                        Ok,
                        |_, index| Ok(records.chunk(index)),
                        send,
                    )?;
                    (Cost::default(), run_name(seed))
                }
            };
            connections.send(
                charlie,
                Control::End { run, side_bytes: connections.bytes(|peer| peer != charlie).0 },
            )?;
            expect(connections, charlie, Control::Done)?;
            let (sent, received) = connections.bytes(|_| true);
            Ok((cost, Traffic { sent, received, total: None }))
        })
    }

    /// Reports ready, and once everybody is, makes or receives this run's seed. It is drawn only
    /// now, is never stored, and goes to the other senders alone.
    fn begin(&self, connections: &Connections, ready: Control) -> Result<Seed> {
        let charlie = connections.job.receiver();
        connect::wait_for_all(connections, self.tell)?;
        connections.send(charlie, ready)?;
        connections.progress.begin("waiting for the other senders to be ready", 0);
        expect(connections, charlie, Control::Start)?;
        let frame = if connections.me == 0 {
            Frame::Seed(Seed::fresh()?)
        } else {
            connections.receive(0)?
        };
        (1..charlie)
            .filter(|_| connections.me == 0)
            .for_each(|sender| connections.send_last(sender, &frame));
        let Frame::Seed(seed) = frame else { return Err(connections.unexpected(0)) };
        Ok(seed)
    }

    /// Runs the receiver. The senders get their receipt only after `commit` has stored the result.
    pub fn receive<S: Sink, T>(
        self,
        mut sink: S,
        commit: impl FnOnce(S, Report, Traffic) -> Result<T>,
    ) -> Result<T> {
        self.with_connections(|connections| {
            let senders = 0..connections.job.receiver();
            connect::wait_for_all(connections, self.tell)?;
            connections.progress.begin("waiting for the senders to check their inputs", 0);
            let ready = |sender| match connections.receive_control(sender)? {
                Control::Ready { rows, width, columns } if rows <= MOST_ROWS => {
                    Ok((Shape { records: rows, payload: width }, columns))
                }
                _ => Err(connections.unexpected(sender)),
            };
            let announced = senders.clone().map(ready).collect::<Result<Vec<_>>>()?;
            let start = || senders.clone().try_for_each(|sender| connections.send(sender, Control::Start));
            let report = match connections.job.spec.is_tagged() {
                true => receive_records(connections, [announced[0], announced[1]], start)?,
                false => receive_rows(
                    connections,
                    &announced,
                    start,
                    &mut sink,
                    parallel::thread_count(self.threads),
                )?,
            };
            let (mut side, mut first_run) = (0u64, None);
            for sender in senders.clone() {
                let Control::End { run, side_bytes } = connections.receive_control(sender)? else {
                    return Err(connections.unexpected(sender));
                };
                if *first_run.get_or_insert_with(|| run.clone()) != run {
                    let (first, other) = (connections.name(0), connections.name(sender));
                    return Err(peer_fault(format!("{first} and {other} used different seeds, so they belong to different runs; run the job once at a time")));
                }
                side = side.saturating_add(side_bytes);
            }
            let (sent, received) = connections.bytes(|_| true);
            let result = commit(
                sink,
                report,
                Traffic { sent, received, total: Some(side.saturating_add(sent + received)) },
            )?;
            senders.for_each(|sender| connections.send_last(sender, &Frame::Control(Control::Done)));
            Ok(result)
        })
    }
}

fn expect(connections: &Connections, peer: usize, wanted: Control) -> Result<()> {
    if connections.receive_control(peer)? == wanted {
        Ok(())
    } else {
        Err(connections.unexpected(peer))
    }
}

fn send_rows(
    connections: &Connections,
    job: &Job,
    column: Box<dyn Column + '_>,
    seed: &Seed,
    threads: usize,
) -> Result<()> {
    let mut blocks = InputBlocks::new(job, column, seed, &connections.progress)?;
    connections.progress.begin("sending", job.steps());
    let send = |message: Vec<Block>| {
        connections.send_data(
            connections.job.receiver(),
            &message.iter().map(Block::bytes).collect::<Vec<_>>(),
        )?;
        connections.progress.advance(1)
    };
    let mut total_correction = job.zero_correction(1);
    parallel::ordered(
        threads,
        job.blocks(),
        |step| blocks.block(step),
        |step, values| Ok(job.padded_message(connections.me, step, &values, seed)),
        |_, (message, correction)| {
            job.add_correction(&mut total_correction, correction);
            send(message)
        },
    )?;
    (job.blocks()..job.steps()).try_for_each(|step| {
        send(job.padded_message(connections.me, step, &total_correction, seed).0)
    })
}

fn receive_rows(
    connections: &Connections,
    announced: &[(Shape, usize)],
    start: impl FnOnce() -> Result<()>,
    sink: &mut dyn Sink,
    threads: usize,
) -> Result<Report> {
    let rows = announced[0].0.records;
    let universe =
        connections.job.spec.universe.as_ref().map(|universe| universe.items().len() as u64);
    for (sender, (Shape { records, .. }, _)) in announced.iter().enumerate() {
        if universe.is_some_and(|size| size != *records) {
            return Err(connections.broken(
                sender,
                &LinkError::Sent("a number of rows that is not the universe's".into()),
            ));
        }
        if *records != rows {
            let (first, other) = (connections.name(0), connections.name(sender));
            return Err(peer_fault(format!(
                "unequal lengths: {first} has {rows} rows and {other} has {records}; rows meet by position, so give each the same number"
            )));
        }
    }
    let job = Job::new(&connections.job.spec, Extent { rows, ..Extent::default() })?;
    let mut receiver = Receiver::new(&job, 1, sink)?;
    start()?;
    connections.progress.begin("receiving", job.steps());
    let open = |step, frames: Vec<Vec<u8>>| {
        let parse = |(sender, bytes): (usize, &Vec<u8>)| {
            let malformed = || {
                connections.broken(
                    sender,
                    &LinkError::Sent(
                        "a block of the wrong length, or with a value out of range".into(),
                    ),
                )
            };
            job.parse_message(sender, step, bytes).ok_or_else(malformed)
        };
        let messages = frames.iter().enumerate().map(parse).collect::<Result<_>>()?;
        frames.into_iter().for_each(frame::recycle);
        Ok(job.open_messages(step, messages))
    };
    let read = |_| (0..announced.len()).map(|sender| connections.receive_data(sender)).collect();
    let take =
        |step, values| receiver.take(step, values).and_then(|()| connections.progress.advance(1));
    parallel::ordered(threads, job.steps(), read, open, take)?;
    Ok(job.report(receiver.finish(), job.cost()))
}

fn receive_records(
    connections: &Connections,
    announced: [(Shape, usize); 2],
    start: impl FnOnce() -> Result<()>,
) -> Result<Report> {
    let (spec, shapes) = (&connections.job.spec, announced.map(|(shape, _)| shape));
    if let Some(sender) = (0..2).find(|&sender| !shapes[sender].fits(spec, sender)) {
        return Err(connections.broken(
            sender,
            &LinkError::Sent("a size or width that the job does not allow".into()),
        ));
    }
    tagged::check_columns(announced.map(|(_, columns)| columns))
        .map_err(|error| peer_fault(error.to_string()))?;
    start()?;
    connections.progress.begin("receiving", shapes[0].bytes() + shapes[1].bytes());
    let fetch = |sender| {
        connections
            .receive_data(sender)
            .and_then(|bytes| connections.progress.advance(bytes.len()).map(|()| bytes))
    };
    let answer = tagged::receive(
        spec,
        [0, 1].map(|sender| (connections.name(sender), shapes[sender])),
        fetch,
    )?;
    Ok(Report {
        answer,
        cost: Cost::default(),
        extent: None,
        disclosure: tagged::disclosure(spec, shapes),
    })
}
