//! Runs any job with every party in this process.

use crate::apparatus::{ApparatusArgs, FamilyArgs};
use crate::console::{Console, cost_text};
use crate::extra_outputs::ExtraOutputs;
use crate::options::{BACKENDS, OutputArgs, check_one_stdin, one_of};
use crate::reading::ReadArgs;
use clap::Args;
use qprod_base::{Notes, Result, parallel};
use qprod_io::disk::{PendingFile, check_distinct};
use qprod_io::{Origin, Provenance, load_together, load_universe, report_json, report_page};
use qprod_lab::apparatus::Backend;
use qprod_lab::family::RunnableFamily;
use qprod_lab::simulator::{Settings, simulate};
use qprod_party::disk::system_clock;
use qprod_protocol::jobs::options::{Options, sender_name};
use qprod_protocol::message::Work;
use qprod_protocol::result::{Report, findings, in_words};
use qprod_protocol::{Job, jobs};
use std::path::{Path, PathBuf};

const ON_ONE_MACHINE: &str = "This was a simulation: one process read both files, so nothing was hidden from its owner. What follows is what a real run would show.";

/// The files that a simulated job reads, and the outputs that only some jobs have.
pub struct Files<'a, 'u> {
    pub inputs: &'a [PathBuf],
    pub universe: Option<&'u Path>,
    pub family: Option<RunnableFamily>,
    pub extras: ExtraOutputs,
}

impl<'a, 'u> Files<'a, 'u> {
    pub fn new(inputs: &'a [PathBuf], universe: Option<&'u Path>) -> Self {
        Self { inputs, universe, family: None, extras: ExtraOutputs::default() }
    }
}

#[derive(Args)]
pub struct Common {
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    apparatus: ApparatusArgs,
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

impl Common {
    pub fn names_a_key(&self) -> bool {
        self.read.named_columns().0.is_some()
    }

    /// Loads any family. With `--strict`, one that is not private is refused.
    pub fn family(&self, given: &FamilyArgs, console: &Console) -> Result<Option<RunnableFamily>> {
        console.notes.set_strict(self.output.strict);
        given.runnable(&console.notes)
    }

    pub fn run<'a>(
        &self,
        name: &str,
        mut options: Options<'a>,
        Files { inputs: files, universe, family, extras }: Files<'_, 'a>,
        console: &'a Console,
    ) -> Result<()> {
        let Console { notes, progress, .. } = console;
        notes.set_strict(self.output.strict);
        let settings = Settings { family, ..self.settings(notes)? };
        let reading = self.read.for_each_file(files.len(), universe.is_some())?;
        let read = || files.iter().map(PathBuf::as_path).chain(universe);
        check_one_stdin(read())?;
        let (output, view) = (self.output.output.as_deref(), self.view.as_deref());
        check_distinct("view", view, read().chain(output))?;
        check_distinct("report", extras.report(), read().chain(output).chain(view))?;

        progress.begin("reading rows", 0);
        if let Some(path) = universe {
            let reading = reading[files.len()].clone();
            options
                .set_universe(move |rules| load_universe(path, &reading, rules, notes, progress));
        }
        let job = jobs::make(name, files.len(), options)?;

        let mut writer = self.output.writer(false, notes)?;
        writer.check_suits(&*job)?;
        let (mut view, page) =
            (view.map(PendingFile::create).transpose()?, extras.open(&*job, &mut writer)?);
        let work = Work { threads: parallel::thread_count(settings.threads), progress };
        let files: Vec<_> = files.iter().map(Origin::from).zip(&reading).collect();
        let needs: Vec<_> = (0..files.len()).map(|sender| job.needs(sender)).collect();
        let inputs = load_together(&files, &needs, notes, work)?;

        let mut write_view = view.as_mut().map(|view| |text: &[u8]| view.write(text));
        let viewer = write_view.as_mut().map(|write| write as _);
        let report =
            simulate(&*job, &settings, inputs, &mut console.beside(&mut writer), viewer, progress)?;

        console.end_progress();
        notes.warn(report.outcome.answer.warning(extras.link_columns()))?;
        if let Some(view) = view {
            view.commit()?;
        }
        let learned = what_was_learned(&*job, &report, &settings);
        if let Some(page) = page {
            let otherwise = if job.protections().is_blind() { "otherwise " } else { "" };
            let sentences = [
                &[ON_ONE_MACHINE.into()],
                &learned[..],
                &[format!(
                    "Alice and Bob {otherwise}learned {}.",
                    in_words(&report.disclosure.senders)
                )],
            ]
            .concat();
            let provenance = Provenance { time: system_clock(), job_and_run: None };
            page.commit_with(report_page(
                &report.outcome,
                &jobs::question_in_words(&*job, &[0, 1].map(sender_name)),
                &sentences,
                &notes.worded_warnings(&qprod_base::CommandWording),
                &provenance,
            )?)?;
        }
        writer.finish(&report, &console.with_warnings(report_json(&report)))?;

        console.tell_notes();
        findings(&report.outcome).iter().for_each(|line| console.tell(line));
        console.tell(&format!("Simulated {}.", cost_text(&report.outcome)));
        learned.iter().for_each(|line| console.tell(line));
        Ok(())
    }

    fn settings(&self, notes: &Notes) -> Result<Settings> {
        Ok(Settings {
            apparatus: self.apparatus.apparatus(self.backend, None, notes)?,
            family: None,
            twirl: self.apparatus.twirl,
            repeat: self.apparatus.repeat,
            seed: self.seed,
            threads: self.threads.map(usize::from),
        })
    }
}

fn what_was_learned(job: &dyn Job, report: &Report, settings: &Settings) -> Vec<String> {
    let mut lines = vec![format!("Charlie learned {}.", in_words(&report.disclosure.receiver))];
    lines.extend(report.disclosure.about_protections("Charlie", "learned"));
    if job.as_paulis().is_none() && job.as_sums().is_none() {
        lines.push(
            "With no universe, privacy rests on keyed hashing, not on the article's encodings."
                .into(),
        );
    }
    if !settings.apparatus.is_ideal() {
        lines.push("That holds for an ideal apparatus. Noise can make results wrong and can leak: see `qprod audit`.".into());
    }
    lines
}
