//! `export` and `decode`: products on other quantum tools and on hardware.

use crate::apparatus::FamilyArgs;
use crate::console::Console;
use crate::options::{FieldArgs, OutputArgs, check_one_stdin};
use crate::reading::ReadArgs;
use clap::Args;
use qprod_base::{Result, counted, require};
use qprod_data::input::{Input, Needs};
use qprod_data::numbers::{Arithmetic, Column};
use qprod_field::Field;
use qprod_io::{Origin, load_together, report_json};
use qprod_lab::circuit::{ExportOptions, WARNING, export};
use qprod_lab::family::RunnableFamily;
use qprod_lab::network::{self, NetworkOptions, programs};
use qprod_lab_files::{decode_export, write_export, write_programs};
use qprod_protocol::message::Work;
use std::path::PathBuf;

/// Write a product for another quantum tool: circuits, which show the inputs, or NetQASM programs
#[derive(Args)]
#[command(after_help = "\
Examples:
  qprod export --field 2^8 --format qasm3 a.txt b.txt -o circuits
  qprod export --field 5 --format cirq a.txt b.txt -o circuits --width 2
  qprod export --field 2 --format netqasm -o programs")]
pub struct Export {
    /// Alice's numbers; netqasm needs no inputs
    #[arg(requires = "b")]
    a: Option<PathBuf>,
    /// Bob's numbers
    b: Option<PathBuf>,
    #[command(flatten)]
    field: FieldArgs,
    #[command(flatten)]
    family: FamilyArgs,
    /// The first three have only qubits, so they need GF(2^r). netqasm needs GF(2), and writes a
    /// program for each party
    #[arg(long, value_parser = ["qasm3", "qasm2", "stim", "cirq", "ditqasm", "sdim", network::FORMAT])]
    format: String,
    /// The new folder
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The most qudits in a circuit [default: what the tool simulates in moments]
    #[arg(long, value_name = "N")]
    width: Option<usize>,
    /// Both senders also apply a shared random Pauli
    #[arg(long)]
    twirl: bool,
    /// Each sender teleports their qudit to Charlie; always in netqasm, and never in ditqasm or sdim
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
        let family = self.family.runnable(&console.notes)?;
        let field = match &family {
            Some(family) => family.field(self.field.optional()?.as_ref())?,
            None => self.field.required()?,
        };
        if self.format == network::FORMAT {
            self.write_programs(field, family, console)
        } else {
            self.write_circuits(field, family, console)
        }
    }

    /// Alice's and Bob's numbers, or no columns if no files were given.
    fn columns(&self, field: &Field, console: &Console) -> Result<Vec<Box<dyn Column>>> {
        let (Some(a), Some(b)) = (&self.a, &self.b) else { return Ok(Vec::new()) };
        let files = [&**a, &**b];
        check_one_stdin(files)?;
        let reading = self.read.for_each_file(2, false)?;
        let files: Vec<_> = files.into_iter().map(Origin::from).zip(&reading).collect();
        let needs = Needs::Numbers(Arithmetic::Field(field.clone()));
        let work = Work { threads: 1, progress: &console.progress };
        let inputs = load_together(&files, &vec![needs; files.len()], &console.notes, work)?;
        inputs.into_iter().map(Input::into_column).collect()
    }

    fn write_programs(
        &self,
        field: Field,
        family: Option<RunnableFamily>,
        console: &Console,
    ) -> Result<()> {
        let has_width_or_seed = self.width.is_some() || self.seed.is_some();
        let options = NetworkOptions { family, twirl: self.twirl, has_width_or_seed };
        let columns = self.columns(&field, console)?;
        write_programs(&self.output, programs(field, columns, &options, &console.progress)?)?;

        console.tell_notes();
        console.tell(&format!(
            "Wrote a NetQASM program for each party to {}. No program holds an input.",
            self.output.display()
        ));
        console.tell(match self.a {
            Some(_) => "The inputs are beside them, in alice.yaml and bob.yaml. Give each only to its owner.",
            None => "Each sender puts their own bits in alice.yaml or bob.yaml, as in `bits: [0, 1, 1]`.",
        });
        Ok(())
    }

    fn write_circuits(
        &self,
        field: Field,
        family: Option<RunnableFamily>,
        console: &Console,
    ) -> Result<()> {
        require!(
            self.a.is_some(),
            "circuits are made from the inputs; give Alice's file and Bob's"
        );
        let Self { width, twirl, teleport, seed, .. } = *self;
        let options =
            ExportOptions { format: self.format.parse()?, family, width, twirl, teleport, seed };
        let columns = self.columns(&field, console)?;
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
            manifest.format.result_ending()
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
