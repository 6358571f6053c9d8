//! `init`: writes a job file, and for a trial the parties' identities.

use crate::console::Console;
use crate::flags::{JobFlags, MakesJob};
use crate::next_steps::Steps;
use crate::options::{FieldArgs, UniverseArgs};
use crate::reading::ReadArgs;
use clap::Args;
use clap::builder::PossibleValuesParser;
use qprod_base::{CommandWording, Result, counted};
use qprod_data::input::{KeyNeeds, Matching};
use qprod_data::numbers::{Arithmetic, Bounds};
use qprod_io::{ReadOptions, load_universe};
use qprod_party::disk::{Parties, Setup};
use qprod_party::{Forecast, JobFile, who_learns};
use qprod_protocol::jobs;
use qprod_protocol::jobs::options::{Options, Venue};

use std::path::{Path, PathBuf};

/// Write the job file that all parties agree on
#[derive(Args)]
#[command(after_help = "\
Examples:
  qprod init trial intersect                 a trial on this machine, with keys for everybody
  qprod init trial intersect --key-kind email
  qprod init trial table --by alice.campaign=email,radio --sum bob.amount
  qprod init trial regress --y alice.grade --x bob.maths --max-keys 5000
  qprod init trial link --match '2 of given:name,surname:name,born:date' --take alice.ward
  qprod init trial product --field 2^61-1 --senders 5
  qprod init job intersect --sender alice=alice.pub --sender bob=bob.pub --receiver charlie=charlie.pub
  qprod init job dot --digits 6 --decimals 2 \\
      --sender alice=qprod1... \\
      --sender bob=qprod1...@bob.example.org:7352 \\
      --receiver charlie=qprod1...@charlie.example.org:7351")]
pub struct Init {
    /// The folder for job.toml
    dir: PathBuf,
    /// The job
    #[arg(value_parser = PossibleValuesParser::new(jobs::NAMES))]
    job: String,
    #[command(flatten)]
    options: JobFlags<Self>,
    #[command(flatten)]
    field: FieldArgs,
    #[command(flatten)]
    universe: UniverseArgs,
    /// A sender, once for each. KEY may be a file that holds one. The first sender needs no address,
    /// nor does a party with a long key from `qprod pubkey`
    #[arg(long, value_name = "NAME=KEY@ADDRESS", requires = "receiver", help_heading = "Parties")]
    sender: Vec<String>,
    /// The party who gets the senders' messages, and learns the result unless --result-to is given
    #[arg(long, value_name = "NAME=KEY@ADDRESS", requires = "sender", help_heading = "Parties")]
    receiver: Option<String>,
    /// With sealed files: an invitation expires after this many days [default: 14]
    #[arg(long, value_name = "N", help_heading = "Parties")]
    invitation_days: Option<u32>,
    /// For a trial: the number of senders [default: 2]
    #[arg(long, value_name = "N", conflicts_with = "sender", help_heading = "Parties")]
    senders: Option<usize>,
    /// For a trial: the first of the ports on 127.0.0.1 [default: 7351]
    #[arg(long, value_name = "N", conflicts_with = "sender", help_heading = "Parties")]
    port: Option<u16>,
    #[command(flatten)]
    read: ReadArgs,
}

impl MakesJob for Init {
    const JOB: Option<&str> = None;
}

impl Init {
    pub fn run(self, console: &Console) -> Result<()> {
        let reading = self.read.for_each_file(0, true)?.remove(0);
        if self.read.has_senders_own() || reading.key.is_some() && self.universe.path.is_none() {
            console.tell("note: how a sender's file is read is not part of the job; give those flags to `qprod run` or `qprod send`");
        }

        let options = self.options(&reading, console)?;
        let universe = self.universe.path.as_deref().map(|path| (path, reading.clone()));
        let parties = match &self.receiver {
            Some(receiver) => Parties::Named { senders: &self.sender, receiver },
            None => Parties::Trial { senders: self.senders, port: self.port },
        };
        let setup = Setup {
            dir: &self.dir,
            job: &self.job,
            parties,
            universe,
            invitation_days: self.invitation_days,
        };
        self.tell_next_steps(&setup.write(options, &console.notes)?, &setup.job_path(), console);
        Ok(())
    }

    fn options<'a>(
        &'a self,
        reading: &'a ReadOptions,
        console: &'a Console,
    ) -> Result<Options<'a>> {
        let mut options = self.options.options(Venue::NewJobFile)?;
        options.set_field(self.field.optional()?);
        if let Some(path) = &self.universe.path {
            let Console { notes, progress, .. } = console;
            options.set_universe(move |rules| load_universe(path, reading, rules, notes, progress));
        }
        Ok(options)
    }

    fn tell_next_steps(&self, file: &JobFile, job_path: &Path, console: &Console) {
        let (needs, is_trial) = (file.job().needs(0), self.receiver.is_none());
        console.tell_notes();
        console.tell(&format!("The job asks for {}.", file.question()));
        if let Some(bounds) = needs.arithmetic().and_then(Arithmetic::bounds) {
            let Bounds { digits, decimals } = bounds.limits();
            console.tell(&format!(
                "Inputs may have {digits} digits before the point and {decimals} after it."
            ));
        }
        if let Some(KeyNeeds::Totals(table)) = needs.keys()
            && let Matching::Tags(_, limit) = table.matching
            && let Some(most) = limit.most()
        {
            console.tell(&format!(
                "Each sender may have up to {}.",
                counted(most, if table.rules.is_empty() { "key" } else { "record" })
            ));
        }
        for line in Forecast::of(file, None).iter().flat_map(Forecast::lines) {
            console.tell(&line.worded(&CommandWording));
        }
        if needs.keys().is_none() && self.read.named_columns().0.is_some() {
            console.tell("This job's rows meet by position. For rows to meet by key, make it a dot with --keyed.");
        }
        if !file.job().protections().is_none() {
            who_learns(file, &file.job().disclosure(None), "would learn")
                .iter()
                .for_each(|line| console.tell(line));
        }
        if let Some(note) = file.version_note() {
            console.tell(&note);
        }
        console.tell(&match is_trial {
            true => format!(
                "Wrote {}, and every party's key beside it: a trial, which hides nothing.",
                job_path.display()
            ),
            false => format!("Wrote {}. Give every party a copy.", job_path.display()),
        });

        let mut steps = Steps::new(file, job_path);
        (steps.key, steps.column) = self.read.named_columns();
        // With a universe, the --key of this command names the universe's column.
        steps.key = steps.key.filter(|_| needs.universe().is_none());
        if file.check_addresses().is_ok() {
            console.tell("For a live run, the parties type these in any order:");
            (0..file.members().len()).for_each(|member| console.tell(&steps.run(member)));
        }
        if file.has_long_keys() {
            console.tell("With sealed files, they type these one after the other, and pass on the files in the folder post:");
            (0..file.receiver()).for_each(|member| console.tell(&steps.send(member, "post")));
            console.tell(&steps.after_sending("post"));
            for (reader, _) in file.job().protections().readers {
                console.tell(&steps.receive(reader, "post"));
            }
        }

        if needs.keys().is_none_or(|keys| matches!(keys, KeyNeeds::Set(..) | KeyNeeds::Members(_)))
        {
            let flag = if needs.keys().is_some() { "--key" } else { "--column" };
            console.tell(&format!(
                "For a plain list, with one value on each line and no header, leave out {flag}."
            ));
        }
        if needs.universe().is_some() && !is_trial {
            console.tell("Every party also needs a copy of the universe, and gives its place with --universe.");
        }
        console.tell("Before that, each sender can check its file alone:");
        console.tell(&steps.check(0));
    }
}
