//! The jobs, each simulated on one machine.

use super::simulation::{Common, Files};
use crate::apparatus::FamilyArgs;
use crate::console::Console;
use crate::extra_outputs::{ExtraOutputs, LinkColumnArgs, PageArgs};
use crate::flags::{JobFlags, MakesJob};
use crate::options::{FieldArgs, UniverseArgs};
use clap::Args;
use qprod_base::Result;
use qprod_protocol::jobs::options::Venue;
use std::path::PathBuf;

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
    field: FieldArgs,
    #[command(flatten)]
    family: FamilyArgs,
    #[command(flatten)]
    options: JobFlags<Self>,
    #[command(flatten)]
    common: Common,
}

/// Simulate a private dot product of two files
#[derive(Args)]
#[command(after_help = "\
Examples:
  qprod dot prices.txt quantities.txt                  exact decimals, by position
  qprod dot a.npy b.npy --bits                         the count of common ones
  qprod dot a.csv b.csv --key sku --column price --column units
  qprod dot a.csv b.csv --key sku --column price --column units --universe skus.csv")]
pub struct Dot {
    /// Alice's numbers; - is standard input
    a: PathBuf,
    /// Bob's numbers
    b: PathBuf,
    #[command(flatten)]
    field: FieldArgs,
    #[command(flatten)]
    options: JobFlags<Self>,
    #[command(flatten)]
    universe: UniverseArgs,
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
    options: JobFlags<Self>,
    #[command(flatten)]
    universe: UniverseArgs,
    #[command(flatten)]
    common: Common,
}

/// Simulate private counts and sums over the keys that two tables share
#[derive(Args)]
#[command(after_help = "\
OWNER is alice for the first file, and bob for the second.

Examples:
  qprod table ads.csv sales.csv --key email --by alice.campaign --sum bob.amount
  qprod table a.csv b.xlsx --key id --by alice.housing --by bob.diagnosis --report table.html
  qprod table a.csv b.csv --match email:email --match phone:phone --sum bob.amount --min-count 10
  qprod table a.csv b.csv --key sku --sum 'alice.price*bob.units' --universe skus.csv")]
pub struct Table {
    #[command(flatten)]
    options: JobFlags<Self>,
    #[command(flatten)]
    tables: TwoTables,
}

/// Simulate a private least-squares fit over the keys that two tables share
#[derive(Args)]
#[command(after_help = "\
OWNER is alice for the first file, and bob for the second.

Example:
  qprod regress college.csv school.csv --key id --y alice.grade --x bob.maths --x bob.reading")]
pub struct Regress {
    #[command(flatten)]
    options: JobFlags<Self>,
    #[command(flatten)]
    tables: TwoTables,
}

#[derive(Args)]
struct TwoTables {
    /// Alice's table; - is standard input
    a: PathBuf,
    /// Bob's table
    b: PathBuf,
    #[command(flatten)]
    universe: UniverseArgs,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    page: PageArgs,
}

/// Simulate a private linkage of the people in two files, despite typing errors
#[derive(Args)]
#[command(after_help = "\
OWNER is alice for the first file, and bob for the second. Two records are linked when each shares
more keys with the other than with anybody else.

Examples:
  qprod link clinic.csv housing.csv --match '3 of given:name,surname:name,born:date,postcode:id' \\
      --take alice.diagnosis --take bob.housing
  qprod link a.csv b.csv --match email:email --match surname:name,born:date --count")]
pub struct Link {
    /// Alice's table; - is standard input
    a: PathBuf,
    /// Bob's table
    b: PathBuf,
    #[command(flatten)]
    options: JobFlags<Self>,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    links: LinkColumnArgs,
}

macro_rules! jobs {
    ($($command:ident: $name:literal),*) => {
        $(impl MakesJob for $command {
            const JOB: Option<&str> = Some($name);
        })*
    };
}
jobs!(Product: "product", Dot: "dot", Intersect: "intersect", Table: "table", Regress: "regress", Link: "link");

impl Product {
    pub fn run(self, console: &Console) -> Result<()> {
        let mut options = self.options.options(Venue::OneMachine)?;
        let (named, family) = (self.field.optional()?, self.common.family(&self.family, console)?);
        let own = family.as_ref().map(|family| family.field(named.as_ref())).transpose()?;
        options.set_field(own.or(named));
        self.common.run(
            "product",
            options,
            Files { family, ..Files::new(&self.files, None) },
            console,
        )
    }
}

impl Dot {
    pub fn run(self, console: &Console) -> Result<()> {
        let mut options = self.options.options(Venue::OneMachine)?;
        options.set_field(self.field.optional()?);
        options.set("keyed", self.common.names_a_key())?;
        let inputs = [self.a, self.b];
        self.common.run("dot", options, Files::new(&inputs, self.universe.path.as_deref()), console)
    }
}

impl Intersect {
    pub fn run(self, console: &Console) -> Result<()> {
        let files = Files::new(&self.files, self.universe.path.as_deref());
        self.common.run("intersect", self.options.options(Venue::OneMachine)?, files, console)
    }
}

impl Table {
    pub fn run(self, console: &Console) -> Result<()> {
        self.tables.run("table", &self.options, console)
    }
}

impl Regress {
    pub fn run(self, console: &Console) -> Result<()> {
        self.tables.run("regress", &self.options, console)
    }
}

impl TwoTables {
    fn run(self, name: &str, flags: &JobFlags<impl MakesJob>, console: &Console) -> Result<()> {
        let inputs = [self.a, self.b];
        let files = Files::new(&inputs, self.universe.path.as_deref());
        let extras = ExtraOutputs { page: self.page, ..ExtraOutputs::default() };
        self.common.run(name, flags.options(Venue::OneMachine)?, Files { extras, ..files }, console)
    }
}

impl Link {
    pub fn run(self, console: &Console) -> Result<()> {
        let (inputs, extras) =
            ([self.a, self.b], ExtraOutputs { links: self.links, ..ExtraOutputs::default() });
        let files = Files { extras, ..Files::new(&inputs, None) };
        self.common.run("link", self.options.options(Venue::OneMachine)?, files, console)
    }
}
