//! Groups of options that several commands share.

use clap::Args;
use qprod_base::{Notes, Result, require};
use qprod_field::{Field, named_field};
use qprod_io::ResultWriter;
use qprod_protocol::jobs::options::Options;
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
pub struct NumberArgs {
    #[command(flatten)]
    field: FieldArgs,
    #[command(flatten)]
    bounds: BoundArgs,
}

impl NumberArgs {
    pub fn add_to(&self, options: &mut Options<'_>) -> Result<()> {
        options.set_field(self.field.optional()?);
        self.bounds.add_to(options)
    }
}

#[derive(Args)]
pub struct BoundArgs {
    /// For exact decimals: the most digits before the point
    #[arg(long, value_name = "N")]
    digits: Option<u32>,
    /// For exact decimals: the most digits after the point
    #[arg(long, value_name = "N")]
    decimals: Option<u32>,
}

impl BoundArgs {
    pub fn add_to(&self, options: &mut Options<'_>) -> Result<()> {
        options.set_if_given("digits", self.digits)?;
        options.set_if_given("decimals", self.decimals)
    }
}

#[derive(Args)]
pub struct KeyArgs {
    /// A public file of every item or key that may occur
    #[arg(long, value_name = "U")]
    pub universe: Option<PathBuf>,
    /// Fold the case of items and keys
    #[arg(long)]
    ignore_case: bool,
    /// What each key column holds, so that both sides clean it alike: text, email, phone, date,
    /// number, id or name. Several: name,date
    #[arg(long, value_name = "KIND")]
    key_kind: Option<String>,
    /// Drop rows whose key is not in the universe, or whose group is not in a table's list
    #[arg(long)]
    ignore_unknown: bool,
    /// With no universe: pad each side to N items or keys, to hide how many it has
    #[arg(long, value_name = "N")]
    pad_items: Option<u64>,
}

impl KeyArgs {
    /// Leaves out the universe, which needs the options for reading it.
    pub fn add_to(&self, options: &mut Options<'_>) -> Result<()> {
        options.set("ignore_case", self.ignore_case)?;
        options.set_if_given("key_kind", self.key_kind.as_deref())?;
        options.set_if_given("pad_items", self.pad_items)?;
        options.set("ignore_unknown", self.ignore_unknown)
    }
}

#[derive(Args)]
pub struct SetArgs {
    /// Give only the number of common items, or of links
    #[arg(long)]
    count: bool,
    /// With no universe: pad items or taken rows to this many bytes, to hide the longest
    #[arg(long, value_name = "BYTES")]
    pad_width: Option<u64>,
}

impl SetArgs {
    pub fn add_to(&self, options: &mut Options<'_>) -> Result<()> {
        options.set("count", self.count)?;
        options.set_if_given("pad_width", self.pad_width)
    }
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
pub const SCHEMES: &[&str] = &["paper", "compact"];

pub fn check_one_stdin<'a>(files: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let uses = files.into_iter().filter(|&file| file == Path::new("-")).count();
    require!(uses < 2, "standard input can be read only once; give a file for the other inputs");
    Ok(())
}
