//! Makes flags of the options that all fronts share.

use clap::builder::{PossibleValuesParser, TypedValueParser, ValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};
use qprod_base::Result;
use qprod_base::option::{Definition, Kind, Value};
use qprod_io::disk::with_listed_groups;
use qprod_protocol::jobs::options::{JOB_OPTIONS, Options, Venue};
use std::marker::PhantomData;

/// The flag for an option. With `is_repeated`, a flag that has one value may be given again, for
/// another file.
pub fn flag(definition: &Definition, is_repeated: bool) -> Arg {
    let help = definition.help.trim_end_matches('.').replace('`', "'");
    let flag = Arg::new(definition.name).long(definition.name.replace('_', "-")).help(&help);
    let with_values = || flag.clone().value_name(definition.placeholder).action(ArgAction::Append);
    let with_value =
        || with_values().action(if is_repeated { ArgAction::Append } else { ArgAction::Set });
    let with_list = || with_values().help(format!("{help}. Repeat it for more"));
    match definition.kind {
        Kind::Switch => flag.clone().action(ArgAction::SetTrue),
        Kind::Count => with_value().value_parser(value_parser!(u64)),
        Kind::Text | Kind::Decimal | Kind::Joined => with_value(),
        Kind::Choice(words) => with_value().value_parser(PossibleValuesParser::new(words)),
        Kind::Texts | Kind::Ranges | Kind::Groupings | Kind::Definitions | Kind::ByColumn => {
            with_list()
        }
        Kind::Columns => with_list().num_args(1..),
        Kind::Cells => with_list().allow_hyphen_values(true),
    }
}

/// A parser that takes any text that `check` accepts, so that clap reports a bad one as a fault of
/// usage.
pub fn checked_text(
    check: impl Fn(&str) -> Result<()> + Clone + Send + Sync + 'static,
) -> ValueParser {
    clap::builder::StringValueParser::new().try_map(move |text| check(&text).map(|()| text)).into()
}

/// A value for each time that the flag was given, except that all the texts of a list make one
/// value.
pub fn values(definition: &Definition, matches: &ArgMatches) -> Vec<Value> {
    let name = definition.name;
    let texts = || matches.get_many::<String>(name).into_iter().flatten().cloned();
    let mut values = match definition.kind {
        Kind::Switch => vec![Value::Flag(matches.get_flag(name))],
        Kind::Count => {
            matches.get_many(name).into_iter().flatten().copied().map(Value::Count).collect()
        }
        Kind::Text | Kind::Decimal | Kind::Joined | Kind::Choice(_) => {
            texts().map(Value::Text).collect()
        }
        Kind::Texts
        | Kind::Ranges
        | Kind::Columns
        | Kind::Groupings
        | Kind::Definitions
        | Kind::Cells
        | Kind::ByColumn => {
            vec![Value::List(texts().collect())]
        }
    };
    values.retain(|value| !value.is_empty());
    values
}

/// A command that makes a job.
pub trait MakesJob {
    /// The job's name, or `None` for a command that makes any.
    const JOB: Option<&str>;
}

/// The options of the job that the command `C` makes.
pub struct JobFlags<C> {
    given: Vec<(&'static Definition, Value)>,
    command: PhantomData<C>,
}

impl<C: MakesJob> JobFlags<C> {
    fn offered() -> impl Iterator<Item = &'static Definition> {
        let offered =
            JOB_OPTIONS.iter().filter(|option| C::JOB.is_none_or(|job| option.jobs.contains(&job)));
        offered.map(|option| &option.definition)
    }

    pub fn options<'a>(&self, venue: Venue) -> Result<Options<'a>> {
        let mut options = Options::new(venue);
        for (definition, value) in &self.given {
            options.set(definition.name, with_listed_groups(definition, value.clone())?)?;
        }
        Ok(options)
    }
}

impl<C: MakesJob> Args for JobFlags<C> {
    fn augment_args(command: Command) -> Command {
        command.args(Self::offered().map(|definition| flag(definition, false)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<C: MakesJob> FromArgMatches for JobFlags<C> {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let given = Self::offered()
            .filter_map(|definition| Some((definition, values(definition, matches).pop()?)));
        Ok(Self { given: given.collect(), command: PhantomData })
    }

    fn update_from_arg_matches(
        &mut self,
        matches: &ArgMatches,
    ) -> std::result::Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
