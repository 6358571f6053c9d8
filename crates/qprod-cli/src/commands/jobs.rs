//! `product`, `dot` and `intersect`: jobs simulated on one machine.

use crate::console::{Console, cost_text};
use crate::options::{
    BACKENDS, KeyArgs, NoiseArgs, NumberArgs, OutputArgs, ReadArgs, SCHEMES, SetArgs,
    check_distinct, check_one_stdin, one_of,
};
use clap::Args;
use qprod_base::{Result, parallel};
use qprod_io::{PendingFile, load_input, load_universe, report_json};
use qprod_lab::apparatus::Backend;
use qprod_lab::simulator::{Settings, simulate};
use qprod_protocol::rows::Sink;
use qprod_protocol::spec::{Scheme, Spec, Task};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

/// Simulate private products of two or more files, row by row
#[derive(Args)]
#[command(after_help = "\
Examples:
  qprod product prices.txt quantities.txt              exact decimals
  qprod product a.npy b.npy --field 2^61-1 -o ab.npy
  qprod product a.csv b.csv c.csv --column vote --field 2")]
pub struct Product {
    /// One file of numbers for each sender; - is standard input
    #[arg(value_name = "FILE", required = true, num_args = 2..)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    numbers: NumberArgs,
    /// compact needs fewer qubits' worth, in fields up to order 2^20
    #[arg(long, default_value = "paper", value_parser = one_of::<Scheme>(SCHEMES))]
    scheme: Scheme,
    #[command(flatten)]
    common: Common,
}

/// Simulate a private dot product of two files
#[derive(Args)]
#[command(after_help = "\
Examples:
  qprod dot prices.txt quantities.txt                  exact decimals, by position
  qprod dot a.npy b.npy --bits                         the count of common ones
  qprod dot a.csv b.csv --key sku --column price --column units --universe skus.csv")]
pub struct Dot {
    /// Alice's numbers; - is standard input
    a: PathBuf,
    /// Bob's numbers
    b: PathBuf,
    #[command(flatten)]
    numbers: NumberArgs,
    /// The article's binary dot product: the count of common ones
    #[arg(long)]
    bits: bool,
    #[command(flatten)]
    keys: KeyArgs,
    #[command(flatten)]
    common: Common,
}

/// Simulate a private intersection of two or more files
#[derive(Args)]
#[command(after_help = "\
Examples:
  qprod intersect a.txt b.txt c.txt --universe days.txt     the article's method
  qprod intersect a.csv b.csv --key email --ignore-case     no universe: keyed hashes
  qprod intersect a.csv b.xlsx --key id --key 'Member ID' --count")]
pub struct Intersect {
    /// One file of items for each sender; - is standard input
    #[arg(value_name = "FILE", required = true, num_args = 2..)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    keys: KeyArgs,
    #[command(flatten)]
    sets: SetArgs,
    #[command(flatten)]
    common: Common,
}

#[derive(Args)]
struct Common {
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    noise: NoiseArgs,
    #[command(flatten)]
    output: OutputArgs,
    /// Write what Charlie saw: a line "x z" for each pair
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    view: Option<PathBuf>,
    /// frame tracks Paulis, at any dimension; statevector evolves amplitudes
    #[arg(long, default_value = "frame", value_parser = one_of::<Backend>(BACKENDS), help_heading = "Simulation")]
    backend: Backend,
    /// Make the simulation reproducible
    #[arg(long, value_name = "N", help_heading = "Simulation")]
    seed: Option<u64>,
    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "N", help_heading = "Simulation")]
    threads: Option<std::num::NonZeroUsize>,
}

impl Product {
    pub fn run(self, console: &Console) -> Result<()> {
        let spec = self.numbers.apply(Spec {
            task: Task::Product,
            scheme: self.scheme,
            ..Spec::default()
        })?;
        self.common.run(spec, &self.files, None, console)
    }
}

impl Dot {
    pub fn run(self, console: &Console) -> Result<()> {
        let spec =
            self.numbers.apply(Spec { task: Task::Dot, bits: self.bits, ..Spec::default() })?;
        self.common.run(
            self.keys.apply(spec),
            &[self.a, self.b],
            self.keys.universe.as_deref(),
            console,
        )
    }
}

impl Intersect {
    pub fn run(self, console: &Console) -> Result<()> {
        let spec =
            self.sets.apply(self.keys.apply(Spec { task: Task::Intersect, ..Spec::default() }));
        self.common.run(spec, &self.files, self.keys.universe.as_deref(), console)
    }
}

impl Common {
    fn run(
        self,
        mut spec: Spec,
        files: &[PathBuf],
        universe: Option<&Path>,
        console: &Console,
    ) -> Result<()> {
        let Console { notes, progress, .. } = console;
        let (twirl, repeat, threads) =
            (self.noise.twirl, self.noise.repeat, self.threads.map(usize::from));
        let settings = Settings {
            apparatus: self.noise.apparatus(self.backend)?,
            twirl,
            repeat,
            seed: self.seed,
            threads,
        };
        let options = self.read.for_each_file(files.len(), universe.is_some())?;
        let read = || files.iter().map(PathBuf::as_path).chain(universe);
        check_one_stdin(read())?;
        check_distinct(
            "--view",
            self.view.as_deref(),
            read().chain(self.output.output.as_deref()),
        )?;
        spec.senders = files.len();
        progress.begin("reading rows", 0);
        spec.universe = universe
            .map(|path| load_universe(path, &options[files.len()], &spec, notes, progress))
            .transpose()?;
        spec.check()?;
        let mut writer = self.output.writer(false)?;
        let mut view = self.view.as_deref().map(PendingFile::create).transpose()?;
        let inputs = parallel::map(
            parallel::thread_count(threads),
            files.iter().zip(&options).collect(),
            |(file, options)| load_input(file, options, &spec, notes, progress),
        )?;
        if spec.task == Task::Product && writer.is_live() && std::io::stdout().is_terminal() {
            console.end_progress();
        }
        let mut viewer = view.as_mut().map(|view| |text: &[u8]| view.write(text));
        let report = simulate(
            &spec,
            &settings,
            inputs,
            &mut writer,
            viewer.as_mut().map(|viewer| viewer as _),
            progress,
        )?;
        console.end_progress();
        view.map_or(Ok(()), PendingFile::commit)?;
        writer.finish(&report, &report_json(&report))?;
        console.tell_notes();
        console.tell(&format!("Simulated {}.", cost_text(&report)));
        console.tell(&format!("Charlie learned {}.", report.disclosure));
        if !settings.apparatus.is_ideal() {
            console.tell("That holds for an ideal apparatus. Noise can make results wrong and can leak: see `qprod audit`.");
        }
        Ok(())
    }
}
