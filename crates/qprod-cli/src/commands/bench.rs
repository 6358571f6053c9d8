//! `bench`: this machine's rates, from arrays in memory, with every role and its randomness.

use crate::console::Console;
use bytemuck::{Pod, cast_slice, cast_slice_mut};
use clap::Args;
use qprod::Simulation;
use qprod_base::{Result, require};
use qprod_field::kernel::instruction_set;
use qprod_field::random::Seed;
use qprod_field::{Field, random};
use qprod_lab::apparatus::Backend;
use qprod_lab::floor;
use qprod_protocol::paulis::schemes::Scheme;
use qprod_protocol::result::Output;
use serde_json::json;
use std::hint::black_box;
use std::time::{Duration, Instant};

const LEAST_TIME: Duration = Duration::from_millis(400);
const TLS: &str = "tls";
const TLS_BYTES: usize = 256 << 20;
const LEAST_RUNS: usize = 3;

/// Measure this machine's rates
#[derive(Args)]
#[command(after_help = "Examples:\n  qprod bench\n  qprod bench 'product 251' --json")]
pub struct Bench {
    /// Run only the cases whose name starts with this
    case: Option<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Product,
    /// Products into a new vector, rather than into memory that is already there.
    Allocating,
    Compact,
    StateVector,
    Dot,
    Bits,
}

/// The name, the job, the field, the senders and the rows.
type Case = (&'static str, Kind, &'static str, usize, usize);

const CASES: [Case; 23] = [
    ("product 2", Kind::Product, "2", 2, 100_000_000),
    ("product 5", Kind::Product, "5", 2, 30_000_000),
    ("product 251", Kind::Product, "251", 2, 30_000_000),
    ("product 65521", Kind::Product, "65521", 2, 10_000_000),
    ("product 2^61-1", Kind::Product, "2^61-1", 2, 4_000_000),
    ("product 2^64-59", Kind::Product, "2^64-59", 2, 4_000_000),
    ("product 2^127-1", Kind::Product, "2^127-1", 2, 1_000_000),
    ("product 2^8", Kind::Product, "2^8", 2, 30_000_000),
    ("product 2^64", Kind::Product, "2^64", 2, 4_000_000),
    ("product 2^128", Kind::Product, "2^128", 2, 1_000_000),
    ("allocating 2", Kind::Allocating, "2", 2, 100_000_000),
    ("allocating 251", Kind::Allocating, "251", 2, 100_000_000),
    ("compact 251", Kind::Compact, "251", 2, 10_000_000),
    ("senders 4", Kind::Product, "251", 4, 4_000_000),
    ("senders 16", Kind::Product, "251", 16, 2_000_000),
    ("senders 64", Kind::Product, "251", 64, 1_000_000),
    ("dot 251", Kind::Dot, "251", 2, 30_000_000),
    ("dot 2^61-1", Kind::Dot, "2^61-1", 2, 4_000_000),
    ("dot bits", Kind::Bits, "2", 2, 10_000_000),
    ("statevector 2", Kind::StateVector, "2", 2, 1_000_000),
    ("statevector 5", Kind::StateVector, "5", 2, 300_000),
    ("statevector 31", Kind::StateVector, "31", 2, 40_000),
    ("statevector 1021", Kind::StateVector, "1021", 2, 10),
];

/// The seconds of the fastest of several runs.
fn best_time(mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    let (start, mut times) = (Instant::now(), Vec::new());
    while times.len() < LEAST_RUNS || start.elapsed() < LEAST_TIME {
        let begun = Instant::now();
        work()?;
        times.push(begun.elapsed().as_secs_f64());
    }
    Ok(times.into_iter().fold(f64::MAX, f64::min))
}

/// Rows a second: on one thread, on two, and at the floor. The floor only makes the keystream that
/// the job drew, reads the inputs and writes any products.
fn measure<T>((_, kind, order, senders, rows): Case, largest: u128) -> Result<[f64; 3]>
where
    T: Output + Pod + Into<u128> + TryFrom<u128>,
    for<'a> &'a [T]: Into<qprod_data::numbers::Numbers<'a>>,
{
    let value = |index: usize| {
        (index as u128 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835).rotate_left(64)
    };
    let element = |index| {
        T::try_from(value(index).checked_rem(largest.wrapping_add(1)).unwrap_or(value(index)))
    };
    let pattern: Vec<T> = (0..1 << 16).map(|index| element(index).unwrap_or_default()).collect();
    let column = |sender: usize| pattern[sender..].repeat(rows.div_ceil(pattern.len() - sender));
    let columns: Vec<_> = (0..senders).map(column).collect();
    let columns: Vec<&[T]> = columns.iter().map(|column| &column[..rows]).collect();
    let mut out = vec![T::default(); rows];
    let base = if kind == Kind::Bits {
        Simulation::new()
    } else {
        Simulation::new().field(order.parse()?)
    };
    let base = base.scheme(if kind == Kind::Compact { Scheme::Compact } else { Scheme::Paper });
    let base =
        base.backend(if kind == Kind::StateVector { Backend::StateVector } else { Backend::Frame });
    let mut run = |threads| match (kind, base.clone().threads(threads)) {
        (Kind::Dot, simulation) => simulation.dot(columns[0], columns[1]).map(drop),
        (Kind::Bits, simulation) => simulation.dot_bits(columns[0], columns[1]).map(drop),
        (Kind::Allocating, simulation) => {
            simulation.product(columns.iter().copied()).map(|products| out = products)
        }
        (_, simulation) => simulation.product_into(columns.iter().copied(), &mut out),
    };
    let before = random::drawn();
    run(1)?;
    let drawn = random::drawn() - before;
    let (one, two) = (best_time(|| run(1))?, best_time(|| run(2))?);
    // Plain arithmetic checks the products of the prime fields in which they fit a word.
    let is_checked = !matches!(kind, Kind::Dot | Kind::Bits)
        && largest >> 64 == 0
        && order.parse::<Field>()?.modulus().is_none();
    let plain = |row: usize| {
        columns.iter().fold(1, |product, column| product * column[row].into() % (largest + 1))
    };
    require!(
        !is_checked || (0..rows).step_by(101).all(|row| out[row].into() == plain(row)),
        "a product was wrong; please report this"
    );
    let floor = best_time(|| {
        random::spend(&Seed::fresh()?, drawn);
        for pair in columns.chunks(2) {
            let (a, b) = (cast_slice(pair[0]), cast_slice(pair[1]));
            let bytes = cast_slice_mut(&mut out);
            match kind {
                Kind::Dot | Kind::Bits => bytes[0] = floor::fold(a, b),
                _ => floor::combine(a, b, bytes),
            }
            black_box(&mut out);
        }
        Ok(())
    })?;
    Ok([one, two, floor].map(|seconds| rows as f64 / seconds))
}

fn rates(case: Case) -> Result<[f64; 3]> {
    match case.2.parse::<Field>()?.largest_word().unwrap_or(u128::MAX) {
        largest @ ..=0xff => measure::<u8>(case, largest),
        largest @ ..=0xffff => measure::<u16>(case, largest),
        largest if largest >> 64 == 0 => measure::<u64>(case, largest),
        largest => measure::<u128>(case, largest),
    }
}

fn per_second(rate: f64) -> String {
    match rate {
        1e6.. => format!("{:.1} M/s", rate / 1e6),
        _ => format!("{rate:.0} /s"),
    }
}

impl Bench {
    pub fn run(self, console: &Console) -> Result<()> {
        let wanted = self.case.unwrap_or_default();
        let exact = CASES.iter().any(|case| case.0 == wanted);
        let cases: Vec<_> = CASES
            .into_iter()
            .filter(|case| case.0 == wanted || !exact && case.0.starts_with(&wanted))
            .collect();
        let with_tls = TLS.starts_with(&wanted);
        require!(
            with_tls || !cases.is_empty(),
            "no case has that name; choose from {}, {TLS}",
            CASES.map(|case| case.0).join(", ")
        );
        let (mut results, isa) = (Vec::new(), instruction_set());
        let say =
            |line: String| if self.json { Ok(()) } else { qprod_io::disk::print(line + "\n") };
        console.tell(&format!(
            "Rows a second, the best of at least {LEAST_RUNS} runs, with {isa} kernels."
        ));
        say(format!("{:<17}{:>12}{:>12}{:>14}", "case", "1 thread", "2 threads", "time / floor"))?;
        for case in cases {
            let [one, two, floor] = rates(case)?;
            say(format!(
                "{:<17}{:>12}{:>12}{:>14.1}",
                case.0,
                per_second(one),
                per_second(two),
                floor / one
            ))?;
            results.push(json!({ "case": case.0, "rows": case.4, "rate": one, "rate_two_threads": two, "floor_rate": floor }));
        }
        if with_tls {
            let rate =
                TLS_BYTES as f64 / best_time(|| qprod_party::live::stream_over_tls(TLS_BYTES))?;
            say(format!("{TLS:<17}{:>24}", format!("{:.0} MB/s", rate / 1e6)))?;
            results.push(json!({ "case": TLS, "rate": rate }));
        }
        if self.json {
            qprod_io::disk::print_json(&json!({ "kernels": isa, "cases": results }))
        } else {
            Ok(())
        }
    }
}
