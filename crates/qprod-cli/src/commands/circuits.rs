//! `export` and `decode`: products on other quantum tools and on hardware.

use crate::console::Console;
use crate::options::{FieldArgs, OutputArgs, check_one_stdin, one_of};
use crate::reading::ReadArgs;
use clap::Args;
use qprod_base::{Result, counted};
use qprod_data::input::{Input, Needs};
use qprod_data::numbers::Arithmetic;
use qprod_io::{Origin, load_together, report_json};
use qprod_lab::circuit::{ExportOptions, Format, WARNING, export};
use qprod_lab_files::{decode_export, write_export};
use qprod_protocol::message::Work;
use std::path::PathBuf;

/// Write the circuits of a product for another tool. Whoever holds them can read the inputs
#[derive(Args)]
#[command(after_help = "\
Examples:
  qprod export --field 2^8 --format qasm3 a.txt b.txt -o circuits
  qprod export --field 5 --format cirq a.txt b.txt -o circuits --width 2")]
pub struct Export {
    /// Alice's numbers
    a: PathBuf,
    /// Bob's numbers
    b: PathBuf,
    #[command(flatten)]
    field: FieldArgs,
    /// The first three have only qubits, so they need GF(2^r)
    #[arg(long, value_parser = one_of::<Format>(&["qasm3", "qasm2", "stim", "cirq", "ditqasm", "sdim"]))]
    format: Format,
    /// The new folder
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The most qudits in a circuit [default: what the tool simulates in moments]
    #[arg(long, value_name = "N")]
    width: Option<usize>,
    /// Both senders also apply a shared random Pauli
    #[arg(long)]
    twirl: bool,
    /// Each sender teleports their qudit to Charlie; not in ditqasm or sdim
    #[arg(long)]
    teleport: bool,
    /// Make the encodings reproducible
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    read: ReadArgs,
}

/// Read the results of exported circuits, and print the products
#[derive(Args)]
#[command(after_help = "\
Save each circuit's outcome beside it as STEM.result.json (Qiskit's counts), STEM.result.01 (Stim),
STEM.result.csv (Cirq's result.data) or STEM.result.txt (a line of digits for each shot).

Example:
  qprod decode circuits")]
pub struct Decode {
    /// The folder that `qprod export` made
    dir: PathBuf,
    /// Accept results even if they look like another circuit's
    #[arg(long)]
    trust_results: bool,
    #[command(flatten)]
    output: OutputArgs,
}

impl Export {
    pub fn run(self, console: &Console) -> Result<()> {
        let (field, files) = (self.field.required()?, [&*self.a, &*self.b]);
        check_one_stdin(files)?;
        let reading = self.read.for_each_file(2, false)?;
        let files: Vec<_> = files.into_iter().map(Origin::from).zip(&reading).collect();
        let needs = Needs::Numbers(Arithmetic::Field(field.clone()));
        let work = Work { threads: 1, progress: &console.progress };
        let inputs = load_together(&files, &vec![needs; files.len()], &console.notes, work)?;
        let columns = inputs.into_iter().map(Input::into_column).collect::<Result<_>>()?;
        let options = ExportOptions {
            format: self.format,
            width: self.width,
            twirl: self.twirl,
            teleport: self.teleport,
            seed: self.seed,
        };
        let manifest = write_export(&self.output, |write| {
            export(field, columns, &options, write, &console.progress)
        })?;
        let (circuits, folder) =
            (counted(manifest.circuits.len() as u64, "circuit"), self.output.display());
        console.tell_notes();
        console.tell(&format!(
            "Wrote {circuits} to {folder}: {} for {}.",
            counted(manifest.pairs(), "pair"),
            counted(manifest.products, "product")
        ));
        console.tell(&format!(
            "Run each, save its outcome as STEM.result.{}, then run `qprod decode {folder}`.",
            self.format.result_ending()
        ));
        console.tell(WARNING);
        Ok(())
    }
}

impl Decode {
    pub fn run(self, console: &Console) -> Result<()> {
        console.notes.set_strict(self.output.strict);
        let mut writer = self.output.writer(true, &console.notes)?;
        let decoded = decode_export(&self.dir, self.trust_results, &mut writer, &console.progress)?;
        console.notes.warn(decoded.warnings(|index| format!("row {}", index + 1)))?;
        let mut facts = console.with_warnings(report_json(&decoded.report));
        for (key, value) in decoded.facts().as_object().into_iter().flatten() {
            facts[key] = value.clone();
        }
        console.end_progress();
        writer.finish(&decoded.report, &facts)?;
        console.tell(&decoded.summary());
        Ok(())
    }
}
