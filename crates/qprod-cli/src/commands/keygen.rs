//! `keygen` and `pubkey`.

use crate::console::Console;
use crate::next_steps::shell_word;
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
        qprod_io::disk::print(format!("{}\n", identity.public_key()))?;
        console.tell(&format!(
            "Keep {} secret. Give the other parties the public key above, or for sealed files the long one that this prints:\n  qprod pubkey {}",
            self.output.display(),
            shell_word(&self.output.to_string_lossy())
        ));
        Ok(())
    }
}

/// Print an identity's long public key, which sealed files need
#[derive(Args)]
#[command(after_help = "Example:\n  qprod pubkey alice.key > alice.pub")]
pub struct Pubkey {
    /// The file from `qprod keygen`
    identity: PathBuf,
}

impl Pubkey {
    pub fn run(self, console: &Console) -> Result<()> {
        let long_key = Identity::load(&self.identity)?.long_key();
        qprod_io::disk::print(format!("{long_key}\n"))?;
        console.tell(&format!(
            "Give this long key to the other parties. To be sure that it is yours, they need only compare its start:\n  {}",
            long_key.key
        ));
        Ok(())
    }
}
