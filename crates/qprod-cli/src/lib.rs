//! The `qprod` command: it turns arguments into calls of the other crates, and results into text.
//!
//! - `commands` has each subcommand.
//! - `flags` and `reading` make flags of the options that all fronts share. `options`, `apparatus`,
//!   `party`, `roles` and `extra_outputs` have the other flags that several commands take.
//! - `console` owns standard error, and `next_steps` writes the commands that parties type next.
//!
//! A doc comment on a clap argument or command is its text in `--help`.
//!
//! This is a library so that the Python package can install the same command. It may change in any
//! release.

#[cfg(target_os = "linux")]
mod allocator;
mod apparatus;
mod commands;
mod console;
mod extra_outputs;
mod flags;
mod interrupt;
mod next_steps;
mod options;
mod party;
mod reading;
mod roles;

use clap::error::{ContextKind, ContextValue};
use clap::{CommandFactory, Parser};
use qprod_base::ErrorKind;
use std::ffi::OsString;

const QUESTIONS: &str = "\
Ask a question of two organisations' files, so that only the answer comes out.

Which donors do we share?
  qprod intersect ours.csv theirs.csv --key email --key-kind email
How much was spent after each campaign?
  qprod table ads.csv sales.csv --key customer --by alice.campaign --sum bob.amount \\
    --where 'bob.bought - alice.seen BETWEEN 0 AND 30' --first alice.seen
How does one of our columns go with one of theirs?
  qprod table hospital.csv council.csv --key id --by alice.ward --by bob.housing --min-count 10
Which of our patients are in their records, despite typing errors?
  qprod link a.csv b.csv --match '2 of surname:name,born:date,postcode:id' --take alice.ward
Does their score predict ours?
  qprod regress college.csv school.csv --key student --y alice.grade --x bob.maths

Those commands rehearse on one machine, and hide nothing from whoever runs them. For privacy
between people, make a job with `init`, and take part with `send` and `receive`, or with `run`.
To study the quantum protocol behind them, start with `qprod explain --field 5 2 4`.
`qprod article` checks Christensen and Popovski's article, from which it comes.";

const EXIT_STATUS: &str = "Exit status: 0 done; 1 a check found a fault; 2 bad usage or input; 3 a peer or the network failed.";

#[derive(Parser)]
#[command(name = "qprod", bin_name = "qprod", version, about = QUESTIONS, after_help = EXIT_STATUS, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    /// Print no progress, notes or summary; warnings still show
    #[arg(short, long, global = true, help_heading = "Output", display_order = 99)]
    quiet: bool,
}

/// Runs the command, and returns its exit status.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = Vec::from_iter(arguments);
    let cli = match Cli::try_parse_from(&arguments) {
        Ok(cli) => cli,
        Err(usage) => return report_usage(&usage, &arguments),
    };
    match console::Console::with(cli.quiet, |console| cli.command.run(&arguments, console)) {
        Ok(commands::Verdict::Fine) => 0,
        Ok(commands::Verdict::Faulty) => 1,
        Err(error) => {
            console::say(&format!("error: {error}"));
            if error.kind() == ErrorKind::Peer { 3 } else { 2 }
        }
    }
}

fn report_usage(usage: &clap::Error, arguments: &[OsString]) -> u8 {
    if let Some(flag) = misplaced_job_option(usage, arguments) {
        console::say(&format!(
            "error: {flag} is part of the job, on which every party must agree; give it to `qprod init`, or set it in every copy of the job file"
        ));
        return 2;
    }
    if usage.print().is_ok() { usage.exit_code() as u8 } else { 2 }
}

/// A flag of `init` that was given to a command that takes its job from a job file.
fn misplaced_job_option<'a>(usage: &'a clap::Error, arguments: &[OsString]) -> Option<&'a str> {
    let subcommand =
        arguments.iter().skip(1).find(|word| !word.to_string_lossy().starts_with('-'))?;
    let ContextValue::String(flag) = usage.get(ContextKind::InvalidArg)? else { return None };
    let cli = Cli::command();
    let mut of_init = cli.find_subcommand("init")?.get_arguments();
    let is_misplaced = usage.kind() == clap::error::ErrorKind::UnknownArgument
        && ["run", "check", "send", "receive"].iter().any(|name| subcommand == name)
        && of_init.any(|option| {
            option.get_long().is_some() && option.get_long() == flag.strip_prefix("--")
        });
    is_misplaced.then_some(flag)
}
