//! A column that a table is grouped by.

use crate::jobs::options::{Options, OwnedColumn, Venue, join_values, known, split_values};
use qprod_base::{Result, phrase, require};
use qprod_data::input::Grouping;

#[derive(Clone)]
pub struct By {
    pub column: OwnedColumn,
    pub grouping: Grouping,
    pub is_disclosed: bool,
}

impl By {
    pub fn parse(text: &str, options: &Options<'_>) -> Result<Self> {
        let (name, list) =
            text.split_once('=').map_or((text, None), |(name, list)| (name, Some(list)));
        let column = OwnedColumn::parse(&known::BY, name, options.owners())?;
        let implied =
            options.preparations.of(column.sender).values_of(&column.name).map(join_values);
        let Some(list) = list.or(implied.as_deref()) else {
            require!(
                options.venue() == Venue::OneMachine,
                "--by {0}: the parties must agree on its values beforehand; list them, as in {0}=a,b,c, or give {0}=@FILE for a file with one on each line",
                column.heading
            );
            return Ok(Self {
                grouping: Grouping { column: column.name.clone(), values: None },
                column,
                is_disclosed: false,
            });
        };
        let grouping =
            split_values(list).and_then(|values| Grouping::listing(column.name.clone(), &values));
        Ok(Self {
            grouping: grouping.map_err(|error| error.at(phrase!("--by {}", column.heading)))?,
            column,
            is_disclosed: false,
        })
    }

    pub fn text(&self) -> String {
        let list = self.grouping.values.as_ref().map(|values| format!("={}", join_values(values)));
        format!("{}{}", self.column.heading, list.unwrap_or_default())
    }

    /// The number of values, which counts as 1 until they are known.
    pub fn len(&self) -> usize {
        self.grouping.values.as_ref().map_or(1, Vec::len)
    }
}
