//! The backend of exported circuits, which another tool or real hardware runs.
//!
//! [`export`] plays the senders. It turns their operators into `gates`, writes those in a
//! [`Format`], and lists the files in a [`Manifest`].
//!
//! [`decode()`] plays the receiver. It reads the tool's `shots`, checks by their `origin` that they
//! are not another circuit's, and takes a vote for each product.

mod cirq;
mod decode;
mod format;
mod gates;
mod manifest;
mod origin;
mod shots;

pub use decode::{Decoded, decode};
pub use format::Format;
pub use manifest::{Circuit, Manifest};

use crate::family::RunnableFamily;
use gates::Layout;
use num_traits::ToPrimitive;
use qprod_base::{Phrase, Progress, Result, invalid, phrase, require};
use qprod_data::numbers::Column;
use qprod_field::Field;
use qprod_field::random::Seed;
use qprod_protocol::jobs::Product;
use qprod_protocol::message::Work;
use qprod_protocol::pairs::{Batch, Paulis, by_batch, ideal_labels, one_time_pad};
use qprod_protocol::paulis::steps::{Extent, InputBlocks, PauliJob, Plan};
use qprod_protocol::randomness::RoundRandomness;
use std::ops::Range;

const MOST_PAIRS: u64 = 1 << 20;
const MOST_CIRCUITS: usize = 20_000;
const WIDEST_CIRCUIT: usize = 1 << 14;
pub const WARNING: &str = "Whoever holds these circuits can read the inputs: they show each sender's operators. They test an apparatus, and hide nothing.";

pub struct ExportOptions {
    pub format: Format,
    /// The user's own family, in place of the article's.
    pub family: Option<RunnableFamily>,
    /// The most qudits in a circuit.
    pub width: Option<usize>,
    pub twirl: bool,
    pub teleport: bool,
    pub seed: Option<u64>,
}

/// Makes the circuits for the products of two columns, and gives `write` each one's file name and
/// text.
pub fn export(
    field: Field,
    mut columns: Vec<Box<dyn Column + '_>>,
    options: &ExportOptions,
    mut write: impl FnMut(&str, String) -> Result<()>,
    progress: &Progress,
) -> Result<Manifest> {
    let &ExportOptions { format, teleport, .. } = options;
    let (d, digits) = (dimension(&field, format, teleport)?, field.group().digits() as usize);
    let least = Layout::qudits_per_pair(teleport);
    let width = options.width.unwrap_or(format.default_width(d).max(least));
    require!(
        (least..=WIDEST_CIRCUIT).contains(&width),
        "--width must be from {least} to {WIDEST_CIRCUIT} qudits"
    );
    let job = Product::article(field.clone());
    let work = Work { threads: 1, progress };
    let extent = Extent::of_all(&mut columns, &job.arithmetic(), true, work)?;
    let plan = match &options.family {
        Some(family) => family.plan(&field, extent.rows)?,
        None => job.plan(extent)?,
    };
    let pairs = plan.cost().pairs();
    require!(
        pairs <= MOST_PAIRS,
        "this would export {pairs} pairs, and the limit is {MOST_PAIRS}; export fewer rows"
    );

    let Operators { paulis, labels } = Operators::of(&plan, columns, options, progress)?;
    let spans = circuit_spans(labels.len(), digits, width / least);
    require!(
        spans.len() <= MOST_CIRCUITS,
        "this would make {} circuits, and the limit is {MOST_CIRCUITS}; export fewer rows, or raise --width",
        spans.len()
    );

    progress.begin("writing circuits", spans.len() as u64);
    let (places, mut circuits) = (spans.len().to_string().len().max(3), Vec::new());
    for (index, span) in spans.into_iter().enumerate() {
        let stem = format!("circuit-{index:0places$}");
        let file = format!("{stem}.{}", format.ending());
        let result = format!("{stem}.result.{}", format.result_ending());
        let layout = Layout { pairs: span.len(), teleport };
        write(&file, format.write(d, layout, &paulis[2 * span.start..2 * span.end]))?;
        circuits.push(Circuit { file, result, labels: labels[span].to_vec() });
        progress.advance(1)?;
    }
    Ok(Manifest::new(&field, format, teleport, plan.rows(), circuits))
}

/// The pairs of each circuit, where a circuit has `room` for so many and a product takes `digits`.
/// A product stays in one circuit if it fits, and otherwise spreads over several.
fn circuit_spans(pairs: usize, digits: usize, room: usize) -> Vec<Range<usize>> {
    let (group, mut spans) = ((room / digits).max(1) * digits, Vec::new());
    for start in (0..pairs).step_by(group) {
        let end = pairs.min(start + group);
        spans.extend((start..end).step_by(room).map(|first| first..end.min(first + room)));
    }
    spans
}

fn dimension(field: &Field, format: Format, teleport: bool) -> Result<usize> {
    require!(
        format.can_teleport() || !teleport,
        "this format has no gate that depends on an outcome, so it cannot teleport; leave out --teleport, or use --format cirq"
    );
    let largest = format.largest_dimension(teleport);
    let when = if teleport { phrase!(" with --teleport") } else { Phrase::default() };
    field.group().dimension().to_usize().filter(|&d| d <= largest).ok_or_else(|| match largest {
        2 => invalid!("this format has only qubits, so it needs GF(2^r), not {field}; use --format cirq, ditqasm or sdim"),
        _ => invalid!("this format's limit is qudits of dimension {largest}{when}, and {field} needs larger; choose a smaller --field"),
    })
}

/// Each qudit's operator, and each pair's ideal label.
#[derive(Default)]
struct Operators {
    paulis: Vec<[usize; 2]>,
    labels: Vec<[u16; 2]>,
}

impl Operators {
    fn of(
        plan: &Plan,
        columns: Vec<Box<dyn Column + '_>>,
        options: &ExportOptions,
        progress: &Progress,
    ) -> Result<Self> {
        let seed = Seed::for_simulation(options.seed)?;
        let mut inputs = Vec::new();
        for column in columns {
            inputs.push(InputBlocks::new(plan, column, &seed, progress)?);
        }

        let mut operators = Self::default();
        for step in 0..plan.steps() {
            let random = RoundRandomness::for_step(&seed, step);
            let mut sent = Vec::new();
            for (sender, input) in inputs.iter_mut().enumerate() {
                sent.push(plan.protocol().send(sender, &input.block(plan, step)?, random).paulis);
            }
            for (index, (batch, mut paulis)) in by_batch(&plan.layout(step), sent).enumerate() {
                if options.twirl {
                    paulis = one_time_pad::twirl(batch, index, paulis, random);
                }
                operators.add(batch, paulis);
            }
        }
        Ok(operators)
    }

    fn add(&mut self, batch: &Batch<'_>, paulis: [Paulis; 2]) {
        let ideal = ideal_labels(batch, paulis.clone());
        let [(xa, za), (xb, zb)] = paulis.map(|paulis| paulis.complete(batch));
        let parts = [xa, za, xb, zb, ideal.x, ideal.z].map(|part| batch.group.split(&part));
        for lane in 0..batch.len {
            for digit in 0..batch.group.digits() as usize {
                let [xa, za, xb, zb, x, z] =
                    parts.each_ref().map(|part| part[digit].word(lane) as usize);
                self.paulis.extend([[xa, za], [xb, zb]]);
                self.labels.push([x as u16, z as u16]);
            }
        }
    }
}
