//! The backend of exported circuits: the senders' half writes circuits for another tool to run, and
//! the receiver's half reads that tool's outcomes.

mod decode;
mod format;
mod shots;

pub use decode::{Decoded, decode};
pub use format::Format;

use num_traits::ToPrimitive;
use qprod_base::{Progress, Result, invalid, require};
use qprod_field::random::{Round, Seed};
use qprod_field::{Field, named_field};
use qprod_protocol::numbers::Column;
use qprod_protocol::pairs::ideal_labels;
use qprod_protocol::pairs::{by_batch, pad};
use qprod_protocol::randomness::RoundRandomness;
use qprod_protocol::rows::{Extent, InputBlocks, Job};
use qprod_protocol::spec::Spec;

const VERSION: u64 = 1;
const MOST_PAIRS: u64 = 1 << 20;
const MOST_CIRCUITS: usize = 20_000;
const WIDEST_CIRCUIT: usize = 1 << 14;
pub const WARNING: &str = "Whoever holds these circuits can read the inputs: they show each sender's operators. They test an apparatus, and hide nothing.";

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct Manifest {
    version: u64,
    pub format: Format,
    field: String,
    modulus: Option<String>,
    pub products: u64,
    warning: String,
    pub circuits: Vec<Circuit>,
}

/// Its pairs follow those of the circuits before it. A product's pairs come lowest digit first.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct Circuit {
    pub file: String,
    pub result: String,
    /// The label [x, z] that each pair gives on ideal hardware. It serves only to count errors and to
    /// recognise another circuit's results.
    labels: Vec<[u16; 2]>,
}

pub struct ExportOptions {
    pub format: Format,
    /// The most qudits in a circuit.
    pub width: Option<usize>,
    pub twirl: bool,
    pub seed: Option<u64>,
}

/// Gives `write` each circuit's file name and text.
pub fn export(
    field: Field,
    mut columns: Vec<Box<dyn Column + '_>>,
    options: &ExportOptions,
    mut write: impl FnMut(&str, String) -> Result<()>,
    progress: &Progress,
) -> Result<Manifest> {
    let (format, digits) = (options.format, field.group().digits() as usize);
    let d = dimension(&field, format)?;
    let width = options.width.unwrap_or(format.default_width(d));
    require!(
        (2..=WIDEST_CIRCUIT).contains(&width),
        "--width must be from 2 to {WIDEST_CIRCUIT} qudits"
    );
    let spec = Spec { field: Some(field.clone()), senders: 2, ..Spec::default() };
    let job = Job::new(&spec, Extent::of_all(&spec, &mut columns, true, 1, progress)?)?;
    require!(
        job.cost().pairs() <= MOST_PAIRS,
        "this would export {} pairs, and the limit is {MOST_PAIRS}; export fewer rows",
        job.cost().pairs()
    );
    let (paulis, labels) = operators(&job, columns, options, progress)?;
    // Whole products where they fit, and otherwise one product over several circuits.
    let (room, mut spans) = (width / 2, Vec::new());
    let group = (room / digits).max(1) * digits;
    for start in (0..labels.len()).step_by(group) {
        let end = labels.len().min(start + group);
        spans.extend((start..end).step_by(room).map(|first| first..end.min(first + room)));
    }
    require!(
        spans.len() <= MOST_CIRCUITS,
        "this would make {} circuits, and the limit is {MOST_CIRCUITS}; export fewer rows, or raise --width",
        spans.len()
    );
    progress.begin("writing circuits", spans.len() as u64);
    let (places, mut circuits) = (spans.len().to_string().len().max(3), Vec::new());
    for (index, span) in spans.into_iter().enumerate() {
        let stem = format!("circuit-{index:0places$}");
        let (file, result) = (
            format!("{stem}.{}", format.ending()),
            format!("{stem}.result.{}", format.result_ending()),
        );
        write(&file, format.write(d, &paulis[2 * span.start..2 * span.end]))?;
        circuits.push(Circuit { file, result, labels: labels[span].to_vec() });
        progress.advance(1)?;
    }
    Ok(Manifest {
        version: VERSION,
        format,
        field: field.order(),
        modulus: field.modulus(),
        products: job.rows(),
        warning: WARNING.into(),
        circuits,
    })
}

fn dimension(field: &Field, format: Format) -> Result<usize> {
    let largest = format.largest_dimension();
    field.group().dimension().to_usize().filter(|&d| d <= largest).ok_or_else(|| match largest {
        2 => invalid!("this format has only qubits, so it needs GF(2^r), not {field}; use --format cirq, ditqasm or sdim"),
        _ => invalid!("this format's limit is qudits of dimension {largest}, and {field} needs larger; choose a smaller --field"),
    })
}

/// Each qudit's operator, and each pair's ideal label.
type Operators = (Vec<[usize; 2]>, Vec<[u16; 2]>);

fn operators(
    job: &Job,
    columns: Vec<Box<dyn Column + '_>>,
    options: &ExportOptions,
    progress: &Progress,
) -> Result<Operators> {
    let seed = Seed::for_simulation(options.seed)?;
    let mut inputs = columns
        .into_iter()
        .map(|column| InputBlocks::new(job, column, &seed, progress))
        .collect::<Result<Vec<_>>>()?;
    let (mut operators, mut labels) = Operators::default();
    for step in 0..job.steps() {
        let (random, layout) = (
            RoundRandomness { randomness: &seed, round: Round { step, ..Default::default() } },
            job.layout(step),
        );
        let sent = inputs.iter_mut().enumerate().map(|(sender, blocks)| {
            Ok(job.protocol.send(sender, &blocks.block(step)?, random).paulis)
        });
        for (index, (batch, mut paulis)) in
            by_batch(&layout, sent.collect::<Result<_>>()?).enumerate()
        {
            if options.twirl {
                paulis = pad::twirl(batch, index, paulis, random);
            }
            let ideal = ideal_labels(batch, paulis.clone());
            let [(xa, za), (xb, zb)] = paulis.map(|paulis| paulis.complete(batch));
            let parts = [xa, za, xb, zb, ideal.x, ideal.z].map(|part| batch.group.split(&part));
            for (lane, digit) in
                (0..batch.len).flat_map(|lane| (0..parts[0].len()).map(move |digit| (lane, digit)))
            {
                let [xa, za, xb, zb, x, z] =
                    parts.each_ref().map(|part| part[digit].word(lane) as usize);
                operators.extend([[xa, za], [xb, zb]]);
                labels.push([x as u16, z as u16]);
            }
        }
    }
    Ok((operators, labels))
}

impl Manifest {
    pub fn parse(text: &str) -> Result<Self> {
        const REMEDY: &str = "restore the manifest that `qprod export` wrote";
        #[derive(serde::Deserialize)]
        struct Versioned {
            version: u64,
        }
        let malformed = |cause| invalid!("{cause}; {REMEDY}");
        let Versioned { version } = serde_json::from_str(text).map_err(malformed)?;
        require!(
            version == VERSION,
            "this export has version {version}, and this qprod reads {VERSION}; upgrade qprod"
        );
        let manifest: Self = serde_json::from_str(text).map_err(malformed)?;
        let field = manifest.field()?;
        let d = dimension(&field, manifest.format)?;
        let is_plain = |name: &str| name.starts_with("circuit-") && !name.contains(['/', '\\']);
        let is_sound = |c: &Circuit| {
            is_plain(&c.result)
                && !c.labels.is_empty()
                && c.labels.as_flattened().iter().all(|&value| usize::from(value) < d)
        };
        let complete =
            manifest.products.checked_mul(field.group().digits().into()) == Some(manifest.pairs());
        require!(
            complete && manifest.circuits.iter().all(is_sound),
            "its circuits do not add up to its products; {REMEDY}"
        );
        Ok(manifest)
    }

    pub fn text(&self) -> String {
        serde_json::to_string(self).expect("plain data").replace("{\"file\"", "\n{\"file\"") + "\n"
    }

    pub fn pairs(&self) -> u64 {
        self.circuits.iter().map(|circuit| circuit.labels.len() as u64).sum()
    }

    fn field(&self) -> Result<Field> {
        named_field(Some(&self.field), self.modulus.as_deref())?
            .ok_or_else(|| invalid!("it names no field"))
    }
}
