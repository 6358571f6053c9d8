//! `audit`.

use crate::console::Console;
use crate::options::{FieldArgs, NoiseArgs};
use clap::Args;
use qprod_base::Result;
use qprod_io::{PendingFile, harmless, io_failure, load_family, load_matrices, print, print_json};
use qprod_lab::audit::{Setup, Sweep, audit};
use std::path::PathBuf;

/// Work out the error and the leak of an imperfect apparatus
#[derive(Args)]
#[command(after_help = "\
Examples:
  qprod audit --field 5 --source-noise damping:0.1 --report audit.html
  qprod audit --field 2 --source-state tomography.npy --twirl --target 1e-6
  qprod audit --field 2^61-1 --sweep channel:depolarizing:0:0.2 --csv sweep.csv")]
pub struct Audit {
    #[command(flatten)]
    field: FieldArgs,
    /// A measured source state: a density matrix in .npy or JSON
    #[arg(long, value_name = "FILE")]
    source_state: Option<PathBuf>,
    /// A family file, in place of the article's family
    #[arg(long, value_name = "FILE")]
    family: Option<PathBuf>,
    /// Vary one noise: PLACE:MODEL:FROM:TO[:STEPS], as in source:damping:0:0.3
    #[arg(long, value_name = "RANGE")]
    sweep: Option<Sweep>,
    /// Say how many repeats bring the worst error down to this
    #[arg(long, value_name = "ERROR", default_value_t = 1e-3)]
    target: f64,
    #[command(flatten)]
    noise: NoiseArgs,
    /// Write one self-contained page, with the verdict and figures
    #[arg(long, value_name = "FILE.html", help_heading = "Output")]
    report: Option<PathBuf>,
    /// Write the figures into this folder, as sweep.svg and view.svg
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
    pub fn run(self, console: &Console) -> Result<()> {
        let family = self.family.as_deref().map(load_family).transpose()?;
        let field = match (&family, self.field.optional()?) {
            (Some(family), None) => family.field().clone(),
            _ => self.field.required()?,
        };
        let apparatus = self.noise.apparatus(Default::default())?;
        let draws = self.report.is_some() || self.svg.is_some() || self.csv.is_some();
        let sweep = self.sweep.or_else(|| draws.then(|| Sweep::around(&apparatus)));
        let state = self.source_state.as_deref().map(load_matrices).transpose()?;
        let NoiseArgs { twirl, repeat, .. } = self.noise;
        let setup =
            Setup { field, apparatus, twirl, repeat, state, family, target: self.target, sweep };
        let audit = audit(setup, &console.progress)?;
        console.end_progress();

        let mut files = Vec::new();
        files.extend(self.report.map(|path| (path, audit.html())));
        files.extend(self.csv.map(|path| (path, audit.csv())));
        if let Some(folder) = &self.svg {
            std::fs::create_dir_all(folder)
                .map_err(|cause| io_failure("create", folder.display(), &cause))?;
            for (name, svg) in audit.svg_figures() {
                files.push((folder.join(name), svg));
            }
        }
        write_together(&files)?;
        if self.json { print_json(&audit.json()) } else { print(&*harmless(&audit.text())) }
    }
}

/// No file appears until all have been written.
fn write_together(files: &[(PathBuf, String)]) -> Result<()> {
    let mut pending = Vec::new();
    for (path, text) in files {
        let mut file = PendingFile::create(path)?;
        file.write(text.as_bytes())?;
        pending.push(file);
    }
    pending.into_iter().try_for_each(PendingFile::commit)
}
