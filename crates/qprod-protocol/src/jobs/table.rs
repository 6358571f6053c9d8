//! Counts and sums over the common keys, for each combination of the senders' groups.

use super::options::{Options, OwnedColumn, Setting, Venue, join_values, split_values};
use super::question::{QuestionJob, check_two_senders};
use crate::jobs::options::known;
use crate::result::Answer;
use crate::result::statistics::{CrossTable, Dimension};
use crate::sums::{Grid, Question, Term};
use qprod_base::option::Value;
use qprod_base::{Result, counted, invalid, phrase, quoted, require};
use qprod_data::input::{Grouping, MOST_SUMS, Totals, ValueNeeds};
use qprod_data::numbers::{Arithmetic, Number};
use std::sync::Arc;

/// The most bytes in all the lists of `--by` together. A job file must be able to hold them.
const MOST_LISTED_BYTES: usize = 1 << 19;

#[derive(Clone)]
pub struct Table {
    by: Vec<By>,
    sums: Vec<Sum>,
    /// Each sender's columns that are summed.
    numbers: [Vec<String>; 2],
    /// The bounds on the summed numbers. A table that only counts has none.
    arithmetic: Option<Arithmetic>,
    drops_unlisted: bool,
}

#[derive(Clone)]
struct By {
    column: OwnedColumn,
    grouping: Grouping,
}

#[derive(Clone)]
struct Sum {
    /// The text of `--sum`, as the user wrote it.
    text: String,
    terms: [Term; 2],
}

impl By {
    fn parse(text: &str, options: &Options<'_>) -> Result<Self> {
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
            });
        };
        let grouping =
            split_values(list).and_then(|values| Grouping::listing(column.name.clone(), &values));
        Ok(Self {
            grouping: grouping.map_err(|error| error.at(phrase!("--by {}", column.heading)))?,
            column,
        })
    }

    fn text(&self) -> String {
        let list = self.grouping.values.as_ref().map(|values| format!("={}", join_values(values)));
        format!("{}{}", self.column.heading, list.unwrap_or_default())
    }

    /// The number of values, which counts as 1 until they are known.
    fn len(&self) -> usize {
        self.grouping.values.as_ref().map_or(1, Vec::len)
    }
}

/// The columns of a `--sum`: one, or two with a `*` between them. A column's own name may have a
/// `*` too.
fn factors(text: &str, owners: &[String]) -> Result<Vec<OwnedColumn>> {
    let second_at = |(star, _)| Some((star, OwnedColumn::find(&text[star + 1..], owners)?));
    let Some((star, second)) = text.match_indices('*').find_map(second_at) else {
        return Ok(vec![OwnedColumn::parse(&known::SUM, text, owners)?]);
    };
    let first = OwnedColumn::parse(&known::SUM, &text[..star], owners)?;
    require!(
        first.sender != second.sender,
        "{} multiplies two columns of one sender; take one from each, or put their product in a column of its own",
        quoted(text),
        at = phrase!("--sum")
    );
    Ok(vec![first, second])
}

impl Table {
    pub(super) fn job(senders: usize, options: &mut Options<'_>) -> Result<QuestionJob> {
        check_two_senders("a table", senders)?;
        let mut table = Self {
            by: Vec::new(),
            sums: Vec::new(),
            numbers: Default::default(),
            arithmetic: None,
            drops_unlisted: false,
        };
        for text in options.take_list(&known::BY) {
            table.add_by(By::parse(&text, options)?)?;
        }
        for text in options.take_list(&known::SUM) {
            table.add_sum(&text, options.owners())?;
        }
        table.check_size()?;
        let degree =
            table.sums.iter().map(|sum| sum.terms[0].degree() + sum.terms[1].degree()).max();
        table.arithmetic = degree.map(|degree| options.take_bounds(degree)).transpose()?;

        let lookup = options.take_lookup()?;
        table.drops_unlisted = match &lookup {
            Some(lookup) => lookup.ignore_unknown,
            None => table.has_lists() && options.take_flag(&known::IGNORE_UNKNOWN),
        };
        QuestionJob::new(table, lookup, options)
    }

    fn add_by(&mut self, by: By) -> Result<()> {
        let heading = &by.column.heading;
        let is_new = self.by.iter().all(|earlier| earlier.column.heading != *heading);
        require!(is_new, "--by {heading} is given twice; give it once");
        self.by.push(by);
        require!(
            self.by.iter().map(|by| by.text().len()).sum::<usize>() <= MOST_LISTED_BYTES,
            "the values of --by have over 512 KiB, which is the limit; list fewer or shorter ones"
        );
        Ok(())
    }

    fn add_sum(&mut self, text: &str, owners: &[String]) -> Result<()> {
        let (text, mut terms) = (text.trim(), [Term::One; 2]);
        for OwnedColumn { sender, name, .. } in factors(text, owners)? {
            let numbers = &mut self.numbers[sender];
            let known = numbers.iter().position(|known| *known == name);
            terms[sender] = Term::Total(known.unwrap_or(numbers.len()));
            numbers.extend(known.is_none().then_some(name));
        }
        if self.sums.iter().any(|earlier| earlier.terms == terms) {
            return Err(invalid!("--sum {} is given twice; give it once", quoted(text)));
        }
        self.sums.push(Sum { text: text.into(), terms });
        Ok(())
    }

    fn has_lists(&self) -> bool {
        self.by.iter().any(|by| by.grouping.values.is_some())
    }

    fn check_size(&self) -> Result<()> {
        let rows =
            self.by.iter().fold(1u64, |rows, by| rows.saturating_mul(by.len().max(1) as u64));
        let numbers = 1 + self.sums.len() as u64;
        require!(
            rows.saturating_mul(numbers) <= MOST_SUMS as u64,
            "this table would have {} of {}, and the limit is {}; group by fewer columns or values, or ask for fewer sums",
            counted(rows, "row"),
            counted(numbers, "number"),
            counted(MOST_SUMS as u64, "number")
        );
        Ok(())
    }

    fn by_of(&self, sender: usize) -> impl Iterator<Item = &By> {
        self.by.iter().filter(move |by| by.column.sender == sender)
    }
}

impl Question for Table {
    fn name(&self) -> &'static str {
        "table"
    }

    fn settings(&self) -> Vec<Setting> {
        let mut settings = vec![
            known::BY.set_to(Value::List(self.by.iter().map(By::text).collect())),
            known::SUM.set_to(Value::List(self.sums.iter().map(|sum| sum.text.clone()).collect())),
        ];
        if self.has_lists() {
            settings.insert(1, known::IGNORE_UNKNOWN.set_to(self.drops_unlisted));
        }
        settings.extend(self.arithmetic.iter().flat_map(Setting::of_arithmetic));
        settings
    }

    fn columns(&self, sender: usize) -> ValueNeeds {
        ValueNeeds {
            groups: self.by_of(sender).map(|by| by.grouping.clone()).collect(),
            drops_unlisted: self.drops_unlisted,
            numbers: self.numbers[sender].clone(),
            has_separate_sums: true,
            arithmetic: self.arithmetic.clone(),
            ..ValueNeeds::default()
        }
    }

    fn arithmetic(&self) -> Arithmetic {
        self.arithmetic.clone().unwrap_or(Arithmetic::Decimals(Default::default()))
    }

    fn grid(&self) -> Grid {
        let pairs = [[Term::One; 2]].into_iter().chain(self.sums.iter().map(|sum| sum.terms));
        Grid {
            groups: [0, 1].map(|sender| self.by_of(sender).map(By::len).product()),
            pairs: pairs.collect(),
        }
    }

    fn answer(&self, sums: Vec<Number>) -> Answer {
        let dimension = |by: &By| Dimension {
            heading: by.column.heading.clone(),
            values: by.grouping.values.clone().unwrap_or_default(),
        };
        let headings = self.sums.iter().map(|sum| format!("sum({})", sum.text));
        let mut table = CrossTable {
            dimensions: self.by.iter().map(dimension).collect(),
            measures: ["count".into()].into_iter().chain(headings).collect(),
            rows: Vec::new(),
        };

        // The grid has all Alice's columns before Bob's, and the table has them as they were given.
        let (Grid { groups, pairs }, rows) = (self.grid(), self.by.iter().map(By::len).product());
        for row in 0..rows {
            let mut own = [0; 2];
            for (by, position) in self.by.iter().zip(table.positions(row)) {
                own[by.column.sender] = own[by.column.sender] * by.len() + position;
            }
            table
                .rows
                .push(sums[(own[0] * groups[1] + own[1]) * pairs.len()..][..pairs.len()].to_vec());
        }
        Answer::Table(table)
    }

    fn reveals(&self) -> &'static str {
        "the table"
    }

    fn settled(&self, tables: [&Totals; 2]) -> Result<Option<Arc<dyn Question>>> {
        let (mut settled, mut found) = (self.clone(), tables.map(|table| table.values.iter()));
        for by in &mut settled.by {
            by.grouping.values = found[by.column.sender].next().cloned();
        }
        settled.check_size()?;
        Ok(Some(Arc::new(settled)))
    }
}
