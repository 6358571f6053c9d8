//! `explain`: one product, step by step.

use crate::options::{BACKENDS, FieldArgs, one_of};
use clap::Args;
use qprod_base::Result;
use qprod_data::numbers::Number;
use qprod_lab::apparatus::Backend;
use qprod_lab::explain::{ExplainOptions, explain};

/// Show one product step by step
#[derive(Args)]
#[command(after_help = "\
Examples:
  qprod explain --field 2 1 0
  qprod explain --field 5 2 4 --alpha 2 --encoding psi:3:2     the article's Example 1")]
pub struct Explain {
    /// Alice's input
    #[arg(allow_negative_numbers = true)]
    a: Number,
    /// Bob's input
    #[arg(allow_negative_numbers = true)]
    b: Number,
    #[command(flatten)]
    field: FieldArgs,
    /// phi:N:BETA or psi:N:BETA, with :T to transpose [default: drawn at random]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The primitive element that N refers to [default: the smallest]
    #[arg(long, value_name = "G")]
    alpha: Option<Number>,
    /// How the measurement is simulated
    #[arg(long, default_value = "frame", value_parser = one_of::<Backend>(BACKENDS))]
    backend: Backend,
    /// Each sender teleports their qudit to Charlie
    #[arg(long)]
    teleport: bool,
    /// Make the draw reproducible
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Explain {
    pub fn run(self) -> Result<()> {
        let (encoding, alpha) = (self.encoding.as_deref(), self.alpha.as_ref());
        let Self { backend, teleport, seed, .. } = self;
        let options = ExplainOptions { encoding, alpha, backend, teleport, seed };
        let explanation = explain(self.field.required()?, &self.a, &self.b, &options)?;
        if self.json {
            qprod_io::disk::print_json(&explanation.json())
        } else {
            qprod_io::disk::print(explanation.to_string())
        }
    }
}
