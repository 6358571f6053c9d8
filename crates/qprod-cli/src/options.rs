//! Groups of options that several commands share.

use clap::Args;
use qprod_base::{Notes, Result, require};
use qprod_field::{Field, named_field};
use qprod_io::disk::ResultWriter;

use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct FieldArgs {
    /// The field's order: 5, 0xfb, 2^61-1, 2^8
    #[arg(long, value_name = "Q")]
    field: Option<String>,
    /// The polynomial of GF(p^r), with its coefficients as base-p digits: 0x11b
    #[arg(long, value_name = "M")]
    modulus: Option<String>,
}

impl FieldArgs {
    pub fn optional(&self) -> Result<Option<Field>> {
        named_field(self.field.as_deref(), self.modulus.as_deref())
    }

    pub fn required(&self) -> Result<Field> {
        self.optional()?.ok_or_else(|| {
            qprod_base::invalid!("this command needs a field; add, for example, --field 5")
        })
    }
}

#[derive(Args)]
pub struct UniverseArgs {
    /// A public file of every item or key that may occur
    #[arg(id = "universe", long, value_name = "U")]
    pub path: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// Write the result here, whole or not at all: text, .csv, .xlsx, .json or .npy by the ending
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Refuse, with exit status 2, whatever would earn a warning
    #[arg(long)]
    pub strict: bool,
}

impl OutputArgs {
    pub fn writer(&self, hold: bool, notes: &Notes) -> Result<ResultWriter> {
        ResultWriter::open(self.output.as_deref(), self.json, hold, notes)
    }
}

/// Takes one of the listed words, which help and completions then show.
pub fn one_of<T>(words: &'static [&'static str]) -> impl clap::builder::TypedValueParser<Value = T>
where
    T: std::str::FromStr<Err = qprod_base::Error> + Clone + Send + Sync + 'static,
{
    clap::builder::TypedValueParser::try_map(
        clap::builder::PossibleValuesParser::new(words),
        |word| word.parse(),
    )
}

pub const BACKENDS: &[&str] = &["frame", "statevector"];

pub fn check_one_stdin<'a>(files: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let uses = files.into_iter().filter(|&file| file == Path::new("-")).count();
    require!(uses < 2, "standard input can be read only once; give a file for the other inputs");
    Ok(())
}
