//! `audit`: the error and the leak of an imperfect apparatus.

use crate::apparatus::ApparatusArgs;
use crate::console::Console;
use crate::next_steps::shell_word;
use crate::options::FieldArgs;
use clap::Args;
use qprod_base::Result;
use qprod_io::disk::{PendingFile, print, print_json};
use qprod_io::{harmless, io_failure};
use qprod_lab::audit::{Setup, Sweep, audit};
use qprod_lab_files::load_family;
use std::ffi::OsString;
use std::path::PathBuf;

/// Work out the error and the leak of an imperfect apparatus
#[derive(Args)]
#[command(after_help = "\
Examples:
  qprod audit --field 5 --source-noise damping:0.1 --report audit.html
  qprod audit --field 2 --source-state tomography.npy --twirl --target 1e-6
  qprod audit --field 2 --measurement beam-splitter:visibility=0.95,efficiency=0.8,counting
  qprod audit --field 2 --teleport --pair-rate 1e6 --sweep channel:loss:0:100km --svg figures
  qprod audit --field 2^61-1 --sweep channel:depolarizing:0:0.2 --csv sweep.csv")]
pub struct Audit {
    #[command(flatten)]
    field: FieldArgs,
    /// A family file, in place of the article's family
    #[arg(long, value_name = "FILE")]
    family: Option<PathBuf>,
    /// Vary one thing: PLACE:WHAT:FROM:TO[:STEPS][:log], as in source:damping:0:0.3,
    /// channel:bob:loss:0:50km or measurement:dark:1e-8:1e-3:log
    #[arg(long, value_name = "RANGE")]
    sweep: Option<Sweep>,
    /// Say how many repeats bring the worst error down to this
    #[arg(long, value_name = "ERROR", default_value_t = 1e-3)]
    target: f64,
    /// The pairs that the source emits in a second, from which the products a second follow
    #[arg(long, value_name = "R")]
    pair_rate: Option<f64>,
    #[command(flatten)]
    apparatus: ApparatusArgs,
    /// Write one self-contained page, with the verdict and figures
    #[arg(long, value_name = "FILE.html", help_heading = "Output")]
    report: Option<PathBuf>,
    /// Write the figures into this folder, as error.svg, leak.svg, pairs.svg and rate.svg,
    /// all those together as sweep.svg, and view.svg
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    svg: Option<PathBuf>,
    /// Write the sweep's numbers
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    csv: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long, help_heading = "Output")]
    json: bool,
}

impl Audit {
    pub fn run(self, arguments: &[OsString], console: &Console) -> Result<()> {
        let family = self.family.as_deref().map(load_family).transpose()?;
        let field = match (&family, self.field.optional()?) {
            (Some(family), None) => family.field().clone(),
            _ => self.field.required()?,
        };
        let apparatus =
            self.apparatus.apparatus(Default::default(), Some(&field), &console.notes)?;
        let draws = self.report.is_some() || self.svg.is_some() || self.csv.is_some();
        let sweep = self.sweep.or_else(|| draws.then(|| Sweep::around(&apparatus)));
        let ApparatusArgs { twirl, repeat, .. } = self.apparatus;
        let Self { target, pair_rate, .. } = self;
        let setup = Setup { field, apparatus, twirl, repeat, family, target, pair_rate, sweep };
        let audit = audit(setup, &console.progress)?;
        console.end_progress();

        let words = arguments.iter().skip(1).map(|word| shell_word(&word.to_string_lossy()));
        let command = format!("qprod {}", words.collect::<Vec<_>>().join(" "));
        let mut files = Vec::new();
        files.extend(self.report.map(|path| (path, audit.html(&command))));
        files.extend(self.csv.map(|path| (path, audit.csv())));
        if let Some(folder) = &self.svg {
            std::fs::create_dir_all(folder)
                .map_err(|cause| io_failure("create", folder.display(), &cause))?;
            for (name, svg) in audit.svg_figures() {
                files.push((folder.join(name), svg));
            }
        }
        write_together(&files)?;
        console.tell_notes();
        if self.json {
            print_json(&console.with_warnings(audit.json()))
        } else {
            print(&*harmless(&audit.text()))
        }
    }
}

/// Writes each text to its path. No file appears until all have been written.
fn write_together(files: &[(PathBuf, String)]) -> Result<()> {
    let mut pending = Vec::new();
    for (path, text) in files {
        let mut file = PendingFile::create(path)?;
        file.write(text.as_bytes())?;
        pending.push(file);
    }
    pending.into_iter().try_for_each(PendingFile::commit)
}
