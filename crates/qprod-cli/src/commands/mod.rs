//! The subcommands. Each is a struct of its arguments, with a method `run`.
//!
//! | Modules | Subcommands |
//! |---|---|
//! | `jobs`, through `simulation` | The six jobs, rehearsed in one process |
//! | `keygen`, `init`, `check` | What parties do before a run |
//! | `run`, `sealed` | One party of a run, live or by files |
//! | `article`, `explain`, `family`, `audit`, `circuits` | The laboratory |
//! | `bench` | This machine's rates |

mod article;
mod audit;
mod bench;
mod check;
mod circuits;
mod explain;
mod family;
mod init;
mod jobs;
mod keygen;
mod run;
mod sealed;
mod simulation;

use crate::console::Console;
use clap::{CommandFactory, Subcommand};
use qprod_base::Result;
use std::ffi::OsString;

#[derive(Subcommand)]
pub enum Command {
    Intersect(jobs::Intersect),
    Table(jobs::Table),
    Link(jobs::Link),
    Regress(jobs::Regress),
    Dot(jobs::Dot),
    Product(jobs::Product),
    Keygen(keygen::Keygen),
    Pubkey(keygen::Pubkey),
    Init(init::Init),
    Check(check::CheckInput),
    Send(sealed::Send),
    Combine(sealed::Combine),
    Receive(sealed::Receive),
    Run(run::Run),
    Article(article::Article),
    Explain(explain::Explain),
    Family(family::Families),
    Audit(audit::Audit),
    Export(circuits::Export),
    Decode(circuits::Decode),
    Bench(bench::Bench),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(qprod completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Whether a command that checks something found it sound.
pub enum Verdict {
    Fine,
    Faulty,
}

impl Command {
    /// Runs the subcommand. `arguments` are those that it was parsed from, which an audit's report
    /// repeats.
    pub fn run(self, arguments: &[OsString], console: &Console) -> Result<Verdict> {
        match self {
            Self::Product(command) => command.run(console),
            Self::Dot(command) => command.run(console),
            Self::Intersect(command) => command.run(console),
            Self::Table(command) => command.run(console),
            Self::Regress(command) => command.run(console),
            Self::Link(command) => command.run(console),
            Self::Article(command) => return command.run(console),
            Self::Explain(command) => command.run(),
            Self::Keygen(command) => command.run(console),
            Self::Pubkey(command) => command.run(console),
            Self::Init(command) => command.run(console),
            Self::Check(command) => return command.run(console),
            Self::Run(command) => command.run(console),
            Self::Send(command) => command.run(console),
            Self::Combine(command) => command.run(console),
            Self::Receive(command) => command.run(console),
            Self::Family(command) => return command.run(console),
            Self::Audit(command) => command.run(arguments, console),
            Self::Export(command) => command.run(console),
            Self::Decode(command) => command.run(console),
            Self::Bench(command) => command.run(console),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut crate::Cli::command(), "qprod", &mut script);
                qprod_io::disk::print(script)
            }
        }
        .map(|()| Verdict::Fine)
    }
}
