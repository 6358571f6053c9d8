//! The flags that say how to read files, and which file each is for.

use crate::flags::{checked_text, flag, values};
use clap::{ArgMatches, Args, Command, FromArgMatches};
use qprod_base::option::{Definition, Kind, Value};
use qprod_base::{Phrase, Result, invalid, quoted, require};
use qprod_io::{READING_OPTIONS, Reach, ReadOptions, ReadingOption};
use qprod_protocol::jobs::options::sender_name;

const HEADING: &str =
    "Reading (with several files: once for all, or once for each, the universe last)";

/// Each flag that was given, and its values in order.
pub struct ReadArgs(Vec<(&'static ReadingOption, Vec<Value>)>);

impl Args for ReadArgs {
    fn augment_args(command: Command) -> Command {
        let flags = READING_OPTIONS.iter().map(|ReadingOption { definition, .. }| {
            let check = |text: &str| ReadOptions::default().set(definition.name, text);
            match definition.kind {
                Kind::Text => flag(definition, true).value_parser(checked_text(check)),
                _ => flag(definition, true),
            }
        });
        command.next_help_heading(HEADING).args(flags)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for ReadArgs {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let all =
            READING_OPTIONS.iter().map(|option| (option, values(&option.definition, matches)));
        Ok(Self(all.filter(|(_, values)| !values.is_empty()).collect()))
    }

    fn update_from_arg_matches(
        &mut self,
        matches: &ArgMatches,
    ) -> std::result::Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

/// One of the files that a command reads: the senders' inputs in order, then any universe.
#[derive(Clone, Copy)]
struct File {
    index: usize,
    inputs: usize,
    files: usize,
}

impl File {
    /// This file's value among those `given`. A flag given once for each input leaves the universe
    /// without it.
    fn pick(self, option: &ReadingOption, mut given: &[Value]) -> Result<Option<Value>> {
        let files = if option.reach == Reach::Inputs { self.inputs } else { self.files };
        // An empty name for the universe asks for nothing, so it is not one too many.
        if given.len() == self.files && self.files > files && given.last() == Some(&"".into()) {
            given = &given[..files];
        }
        let times = given.len();
        require!(
            times <= 1 || times == self.inputs || times == files,
            "{} is given {times} times for {files} file(s); give it once, or once for each file",
            Phrase::option(option.definition.name)
        );

        let is_left_out = self.index >= self.inputs
            && match option.reach {
                Reach::Files => false,
                Reach::InputsUnlessNamed => times == 1,
                Reach::Inputs => true,
            };
        match given.get(if times == 1 { 0 } else { self.index }).cloned() {
            Some(_) if is_left_out => Ok(None),
            Some(Value::List(texts)) if option.definition.kind == Kind::ByColumn => {
                self.own_pairs(&option.definition, &texts).map(Some)
            }
            picked => Ok(picked),
        }
    }

    /// This input's share of the `texts`, each of which is `COLUMN=TEXT` after any owner.
    fn own_pairs(self, definition: &Definition, texts: &[String]) -> Result<Value> {
        let owners: Vec<_> = (0..self.inputs).map(sender_name).collect();
        let (mut pairs, form) = (Vec::new(), definition.placeholder);
        for text in texts {
            let malformed = || {
                let error = match &owners[..] {
                    [_] => invalid!("write {} as {form}", quoted(text)),
                    _ => invalid!(
                        "write {} as OWNER.{form}, where OWNER is one of {}",
                        quoted(text),
                        owners.join(", ")
                    ),
                };
                error.at(Phrase::option(definition.name))
            };
            let (mut column, value) = text.split_once('=').ok_or_else(malformed)?;
            if self.inputs > 1 {
                let owned = column
                    .split_once('.')
                    .filter(|(owner, _)| owners.iter().any(|known| known == owner));
                let (owner, rest) = owned.ok_or_else(malformed)?;
                if owner != owners[self.index] {
                    continue;
                }
                column = rest;
            }
            pairs.push((column.into(), value.into()));
        }
        Ok(Value::Pairs(pairs))
    }
}

impl ReadArgs {
    /// The options for each of `inputs` files, then for the universe if there is one.
    pub fn for_each_file(&self, inputs: usize, universe: bool) -> Result<Vec<ReadOptions>> {
        let files = inputs + usize::from(universe);
        (0..files).map(|index| self.for_file(File { index, inputs, files })).collect()
    }

    fn for_file(&self, file: File) -> Result<ReadOptions> {
        let [shares_skip_first, shares_skip_last] =
            ["skip_first", "skip_last"].map(|name| self.given(name).len() == 1);
        let mut options =
            ReadOptions { shares_skip_first, shares_skip_last, ..ReadOptions::default() };
        for (option, given) in &self.0 {
            if let Some(value) = file.pick(option, given)? {
                options.set(option.definition.name, value)?;
            }
        }
        Ok(options)
    }

    fn given(&self, name: &str) -> &[Value] {
        let found = self.0.iter().find(|(option, _)| option.definition.name == name);
        found.map_or(&[], |(_, values)| values)
    }

    /// Whether any flag is one that only a sender's own file can use.
    pub fn has_senders_own(&self) -> bool {
        self.0.iter().any(|(option, _)| option.reach != Reach::Files)
    }

    /// The first `--key` and `--column`.
    pub fn named_columns(&self) -> (Option<&str>, Option<&str>) {
        let first = |name| match self.given(name).first() {
            Some(Value::Text(text)) => Some(text.as_str()),
            _ => None,
        };
        (first("key"), first("column"))
    }

    /// How a party reads its own copy of the universe. The `agreed` options hold, except where a
    /// flag is given once more after its values for the `inputs`. If `--key` is given in that way,
    /// none of the agreed options holds.
    pub fn for_own_universe(&self, inputs: usize, agreed: &ReadOptions) -> Result<ReadOptions> {
        let mut options = agreed.clone();
        if self.given("key").len() > inputs {
            options = ReadOptions::default();
            options.set("no_header", !self.given("no_header").is_empty())?;
        }
        for (option, given) in
            self.0.iter().filter(|(option, _)| option.definition.kind != Kind::Switch)
        {
            let own = match option.reach {
                Reach::Files => given.get(inputs),
                Reach::InputsUnlessNamed => given.get(1),
                Reach::Inputs => None,
            };
            own.map_or(Ok(()), |value| options.set(option.definition.name, value.clone()))?;
        }
        Ok(options)
    }
}
