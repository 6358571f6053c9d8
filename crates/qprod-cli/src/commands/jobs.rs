//! `product`, `dot` and `intersect`: jobs simulated on one machine.

use crate::console::{Console, cost_text};
use crate::options::{
    BACKENDS, KeyArgs, NoiseArgs, NumberArgs, OutputArgs, SCHEMES, SetArgs, check_distinct,
    check_one_stdin, one_of,
};
use crate::reading::ReadArgs;
use clap::Args;
use qprod_base::{Result, parallel};
use qprod_io::{PendingFile, load_together, load_universe, report_json};
use qprod_lab::apparatus::Backend;
use qprod_lab::simulator::{Settings, simulate};
use qprod_protocol::halves::Work;
use qprod_protocol::options::{Options, Venue};
use qprod_protocol::report::Report;
use qprod_protocol::schemes::Scheme;
use qprod_protocol::{Job, jobs};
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
  qprod intersect a.csv b.csv --key email --key-kind email  no universe: keyed hashes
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
        let mut options = Options::new(Venue::OneMachine);
        self.numbers.add_to(&mut options)?;
        options.set("scheme", self.scheme.name())?;
        self.common.run("product", options, &self.files, None, console)
    }
}

impl Dot {
    pub fn run(self, console: &Console) -> Result<()> {
        let mut options = Options::new(Venue::OneMachine);
        self.numbers.add_to(&mut options)?;
        self.keys.add_to(&mut options)?;
        options.set("bits", self.bits)?;
        self.common.run("dot", options, &[self.a, self.b], self.keys.universe.as_deref(), console)
    }
}

impl Intersect {
    pub fn run(self, console: &Console) -> Result<()> {
        let mut options = Options::new(Venue::OneMachine);
        self.keys.add_to(&mut options)?;
        self.sets.add_to(&mut options)?;
        self.common.run("intersect", options, &self.files, self.keys.universe.as_deref(), console)
    }
}

impl Common {
    fn run<'a>(
        &self,
        name: &str,
        mut options: Options<'a>,
        files: &[PathBuf],
        universe: Option<&'a Path>,
        console: &'a Console,
    ) -> Result<()> {
        let Console { notes, progress, .. } = console;
        notes.set_strict(self.output.strict);
        let settings = self.settings()?;
        let reading = self.read.for_each_file(files.len(), universe.is_some())?;
        let read = || files.iter().map(PathBuf::as_path).chain(universe);
        check_one_stdin(read())?;
        check_distinct(
            "--view",
            self.view.as_deref(),
            read().chain(self.output.output.as_deref()),
        )?;

        progress.begin("reading rows", 0);
        if let Some(path) = universe {
            let reading = reading[files.len()].clone();
            options
                .set_universe(move |rules| load_universe(path, &reading, rules, notes, progress));
        }
        let job = jobs::make(name, files.len(), options)?;

        let mut writer = self.output.writer(false, notes)?;
        let mut view = self.view.as_deref().map(PendingFile::create).transpose()?;
        let work = Work { threads: parallel::thread_count(settings.threads), progress };
        let files: Vec<_> = files.iter().map(PathBuf::as_path).zip(&reading).collect();
        let inputs = load_together(&files, &job.needs(), notes, work)?;

        let mut write_view = view.as_mut().map(|view| |text: &[u8]| view.write(text));
        let viewer = write_view.as_mut().map(|write| write as _);
        let report =
            simulate(&*job, &settings, inputs, &mut console.beside(&mut writer), viewer, progress)?;

        console.end_progress();
        if let Some(view) = view {
            view.commit()?;
        }
        writer.finish(&report, &console.with_warnings(report_json(&report)))?;
        summarize(console, &*job, &report, &settings);
        Ok(())
    }

    fn settings(&self) -> Result<Settings> {
        Ok(Settings {
            apparatus: self.noise.apparatus(self.backend)?,
            twirl: self.noise.twirl,
            repeat: self.noise.repeat,
            seed: self.seed,
            threads: self.threads.map(usize::from),
        })
    }
}

fn summarize(console: &Console, job: &dyn Job, report: &Report, settings: &Settings) {
    console.tell_notes();
    console.tell(&format!("Simulated {}.", cost_text(&report.outcome)));
    console.tell(&format!("Charlie learned {}.", report.disclosure.receiver));
    if job.on_rows().is_none() {
        console.tell(
            "With no universe, privacy rests on keyed hashing, not on the article's encodings.",
        );
    }
    if !settings.apparatus.is_ideal() {
        console.tell("That holds for an ideal apparatus. Noise can make results wrong and can leak: see `qprod audit`.");
    }
}
