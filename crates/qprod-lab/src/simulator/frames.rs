//! Simulates a job whose messages are plain bytes: qubit pairs carry them by superdense coding.

use super::settings::Viewer;
use super::transmitter::{Trace, Transmitter};
use qprod_base::{Result, parallel, require};
use qprod_data::input::Input;
use qprod_field::{Block, Group};
use qprod_protocol::Job;
use qprod_protocol::message::{Announcement, Inbox, Message, Work};
use qprod_protocol::pairs::{Batch, Holders, Paulis};
use qprod_protocol::randomness::RoundRandomness;
use qprod_protocol::result::{Answer, Report, Sink};
use std::sync::Mutex;

const PAIRS_PER_BYTE: u64 = 4;

pub fn run(
    job: &dyn Job,
    inputs: Vec<Input<'_>>,
    transmitter: &Transmitter<'_>,
    sink: &mut dyn Sink,
    viewer: Option<Viewer<'_>>,
    work: Work<'_>,
) -> Result<Report> {
    let settings = transmitter.settings;
    require!(
        settings.apparatus.is_ideal() && settings.repeat.is_none_or(|runs| runs == 1),
        "an imperfect apparatus and --repeat apply to the article's products, and a job with no universe has none; leave them out, or for any job but link add a --universe"
    );

    let (mut senders, mut announced) = (Vec::new(), Vec::new());
    for (index, input) in inputs.into_iter().enumerate() {
        let mut sender = job.sender(index, input, work.progress)?;
        sender.fix_private_seed(transmitter.private_seed(index)?);
        announced
            .push(Announcement { sender: format!("sender {}", index + 1), shape: sender.shape() });
        senders.push(sender);
    }
    let receiver = job.receiver(&announced)?;

    let share = Work { threads: work.threads.div_ceil(senders.len()), ..work };
    let messages =
        parallel::map(work.threads, senders, |sender| sender.start(transmitter.seed, share))?;

    work.progress.begin("measuring pairs", PAIRS_PER_BYTE * receiver.bytes());
    let channels = Mutex::new(Channels {
        sent: vec![0; messages.len()],
        messages,
        transmitter,
        qubit: Group::cyclic(2),
        trace: Trace::default(),
        viewer: viewer.map(|viewer| viewer as _),
    });
    let inbox = SimulatedInbox(channels);
    let mut outcome = receiver.receive(&inbox, sink, work)?;
    let channels = &mut *parallel::lock(&inbox.0);
    outcome.cost = std::mem::take(&mut channels.trace.cost);
    if let Answer::Parcels(parcels) = &outcome.answer {
        // The first reader's step gives the result. Any second reader gets the same.
        let keeper = 1 - job.protections().readers[0].0;
        let note = channels.messages[keeper].note(work)?.unwrap_or_default();
        outcome.answer = job.open(&note, &parcels[0], work)?;
    }

    let shapes: Vec<_> = announced.iter().map(|announcement| announcement.shape).collect();
    Ok(Report { outcome, disclosure: job.disclosure(Some(&shapes)) })
}

struct SimulatedInbox<'a>(Mutex<Channels<'a>>);

struct Channels<'a> {
    messages: Vec<Box<dyn Message + 'a>>,
    /// How many frames each sender has sent.
    sent: Vec<u64>,
    transmitter: &'a Transmitter<'a>,
    qubit: Group,
    trace: Trace,
    viewer: Option<Viewer<'a>>,
}

impl Inbox for SimulatedInbox<'_> {
    fn next(&self, sender: usize) -> Result<Vec<u8>> {
        let channels = &mut *parallel::lock(&self.0);
        let step = channels.sent[sender];
        channels.sent[sender] += 1;
        let frame = channels.make_frame(sender, step)?;
        channels.carry(sender, step, frame)
    }
}

impl Channels<'_> {
    fn make_frame(&mut self, sender: usize, step: u64) -> Result<Vec<u8>> {
        let message = &mut self.messages[sender];
        require!(step < message.frames(), "a sender's message ended early; please report this");
        let mut frame = Vec::new();
        let work = Work { threads: 1, progress: self.transmitter.progress };
        message.write(step..step + 1, work, &mut |parts| {
            frame = parts.concat();
            Ok(())
        })?;
        Ok(frame)
    }

    /// Puts a frame on qubit pairs, and gives the bytes that Charlie reads from them.
    fn carry(&mut self, sender: usize, step: u64, mut frame: Vec<u8>) -> Result<Vec<u8>> {
        let bits = Block::from_fill(1, 8 * frame.len(), |out| out.copy_from_slice(&frame));
        let (x, z) = bits.halves();
        let holders = Holders::Alone(sender);
        let batch = Batch { group: &self.qubit, holders, len: x.len(), folded: true };
        let paulis = [Paulis::both(x, z), Paulis::default()];

        let random = RoundRandomness::for_step(self.transmitter.seed, step);
        let (labels, _) =
            self.transmitter.transmit(&batch, sender, paulis, random, &mut self.trace)?;
        self.trace.show(&mut self.viewer)?;

        frame.copy_from_slice(Block::join(&labels.x, &labels.z, bits.len()).bytes());
        Ok(frame)
    }
}
