//! The `qprod` command. This library exists so that the Python package can install the same
//! command; it may change in any release.

mod commands;
mod console;
mod options;

use clap::Parser;
use qprod_base::ErrorKind;
use std::ffi::OsString;

const EXAMPLES: &str = "\
Examples:
  qprod explain --field 5 2 4
  qprod product prices.txt quantities.txt
  qprod intersect ours.csv theirs.csv --key email
  qprod init trial intersect

Exit status: 0 done; 1 a check found a fault; 2 bad usage or input; 3 a peer or the network failed.";

/// Private products, dot products and intersections.
///
/// Senders hold private data, and Charlie learns only the result. `product`, `dot` and `intersect`
/// simulate every party in this process, for study and rehearsal. `run` gives privacy between people.
#[derive(Parser)]
#[command(name = "qprod", bin_name = "qprod", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    /// Print no progress, notes or summary
    #[arg(short, long, global = true, help_heading = "Output", display_order = 99)]
    quiet: bool,
}

/// Runs the command, and returns its exit status.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(usage) => return if usage.print().is_ok() { usage.exit_code() as u8 } else { 2 },
    };
    match console::Console::with(cli.quiet, |console| cli.command.run(console)) {
        Ok(commands::Verdict::Fine) => 0,
        Ok(commands::Verdict::Faulty) => 1,
        Err(error) => {
            console::say(&format!("error: {error}"));
            if error.kind() == ErrorKind::Peer { 3 } else { 2 }
        }
    }
}
