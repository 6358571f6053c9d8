//! The protocol as three NetQASM programs, one for each node of a quantum network.
//!
//! Unlike an exported circuit, a program holds no input and no drawn encoding. It has only its party's
//! half of the family's operators. The programs come from the templates beside this file.

use crate::family::{Family, Label, RunnableFamily};
use qprod_base::{Progress, Result, require};
use qprod_data::numbers::Column;
use qprod_field::Field;
use qprod_field::random::Seed;
use qprod_protocol::jobs::Product;
use qprod_protocol::message::Work;
use qprod_protocol::paulis::steps::{Extent, InputBlocks, PauliJob};

/// The name of this format in `--format`.
pub const FORMAT: &str = "netqasm";
/// The file by which a folder of programs is known.
pub const RECEIVER_FILE: &str = "app_charlie.py";
const MOST_ROWS: u64 = 1 << 20;

const ALICE: &str = include_str!("alice.py.in");
const BOB: &str = include_str!("bob.py.in");
const CHARLIE: &str = include_str!("charlie.py.in");
/// The part that Alice's and Bob's programs share.
const SENDER: &str = include_str!("sender.py.in");

pub struct NetworkOptions {
    /// The user's own family, in place of the article's.
    pub family: Option<RunnableFamily>,
    pub twirl: bool,
    /// Whether an option that only circuits have was given, which is refused.
    pub has_width_or_seed: bool,
}

/// Each file's name and text: the three programs, and then a file for each of any two `columns`, which
/// only its owner's program reads.
pub fn programs(
    field: Field,
    columns: Vec<Box<dyn Column + '_>>,
    options: &NetworkOptions,
    progress: &Progress,
) -> Result<Vec<(String, String)>> {
    require!(
        field.is_binary(),
        "NetQASM programs multiply bits, and not elements of {field}; use --field=2"
    );
    require!(
        !options.has_width_or_seed,
        "NetQASM programs take one product at a time, and draw its encoding as they run; leave out --width and --seed"
    );
    let family = match &options.family {
        Some(family) => family.clone(),
        None => RunnableFamily::new(&Family::article(field.clone(), false)?)?,
    };
    family.field(Some(&field))?;

    let sender = |template: &str, index: usize| {
        let row = |own: &[Label]| {
            format!("    [({}, {}), ({}, {})],\n", own[0][0], own[0][1], own[1][0], own[1][1])
        };
        let rows: String =
            family.operators.iter().map(|both| row([&both.alice, &both.bob][index])).collect();
        template
            .replace("@SENDER@\n", SENDER)
            .replace("@OPERATORS@\n", &rows)
            .replace("@TWIRL@", if options.twirl { "True" } else { "False" })
    };
    let mut files = vec![
        ("app_alice.py".into(), sender(ALICE, 0)),
        ("app_bob.py".into(), sender(BOB, 1)),
        (RECEIVER_FILE.into(), CHARLIE.into()),
    ];
    if !columns.is_empty() {
        let names = ["alice.yaml", "bob.yaml"].map(String::from);
        files.extend(names.into_iter().zip(input_files(field, columns, progress)?));
    }
    Ok(files)
}

/// Each column as the YAML from which NetQASM takes a program's arguments.
fn input_files(
    field: Field,
    mut columns: Vec<Box<dyn Column + '_>>,
    progress: &Progress,
) -> Result<Vec<String>> {
    let (job, work) = (Product::article(field), Work { threads: 1, progress });
    let plan = job.plan(Extent::of_all(&mut columns, &job.arithmetic(), true, work)?)?;
    require!(
        plan.rows() <= MOST_ROWS,
        "this would export {} rows, and the limit is {MOST_ROWS}; export fewer",
        plan.rows()
    );
    // Products keep their rows' order, so nothing is drawn from this seed.
    let seed = Seed::from_bytes(&[0; 32]);
    let file = |column| {
        let (mut input, mut bits) = (InputBlocks::new(&plan, column, &seed, progress)?, Vec::new());
        for step in 0..plan.steps() {
            bits.extend(input.block(&plan, step)?.words().map(|bit| bit.to_string()));
        }
        Ok(format!("bits: [{}]\n", bits.join(", ")))
    };
    columns.into_iter().map(file).collect()
}
