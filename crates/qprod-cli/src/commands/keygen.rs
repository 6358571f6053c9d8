//! `keygen`.

use crate::console::Console;
use clap::Args;
use qprod_base::Result;
use qprod_party::Identity;
use std::path::PathBuf;

/// Make a party's identity, and print its public key
#[derive(Args)]
#[command(after_help = "Example:\n  qprod keygen -o alice.key")]
pub struct Keygen {
    /// The new file. Only its owner can read it, and it is never overwritten
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl Keygen {
    pub fn run(self, console: &Console) -> Result<()> {
        let identity = Identity::generate()?;
        identity.save(&self.output)?;
        qprod_io::print(format!("{}\n", identity.public_key()))?;
        console.tell(&format!(
            "Keep {} secret. Give the public key above to the other parties.",
            self.output.display()
        ));
        Ok(())
    }
}
