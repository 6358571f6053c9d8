//! Least squares over the common keys. Charlie gets the moments: the number of keys, and the sums
//! of each column and of each product of two.

use super::options::{Options, OwnedColumn, Setting};
use super::question::{QuestionJob, check_two_senders};
use crate::jobs::options::known;
use crate::result::Answer;
use crate::result::statistics::Regression;
use crate::sums::{Grid, Question, Term};
use qprod_base::option::Value;
use qprod_base::{Phrase, Result, invalid, phrase, require};
use qprod_data::input::ValueNeeds;
use qprod_data::numbers::{Arithmetic, Number};

const MOST_PREDICTORS: usize = 64;

fn if_repeated() -> Phrase {
    phrase!(
        "a fit takes one row for each key, so combine its rows into one, or if they are different things add the column that tells them apart to --key"
    )
}

pub struct Model {
    /// The predictors, then the response.
    columns: Vec<OwnedColumn>,
    arithmetic: Arithmetic,
}

impl Model {
    pub(super) fn job(senders: usize, options: &mut Options<'_>) -> Result<QuestionJob> {
        check_two_senders("a regression", senders)?;
        let response = options.take_text(&known::Y).ok_or_else(|| {
            invalid!("regress needs the column to predict; give --y OWNER.COLUMN")
        })?;
        let predictors = options.take_list(&known::X);
        require!(
            (1..=MOST_PREDICTORS).contains(&predictors.len()),
            "regress predicts from 1 to {MOST_PREDICTORS} columns, not {}; give --x OWNER.COLUMN once for each",
            predictors.len()
        );

        let mut columns = Vec::<OwnedColumn>::new();
        for (option, text) in
            predictors.iter().map(|text| (&known::X, text)).chain([(&known::Y, &response)])
        {
            let column = OwnedColumn::parse(option, text, options.owners())?;
            require!(
                !columns.contains(&column),
                "{} is given twice among --y and --x; give it once",
                column.heading
            );
            columns.push(column);
        }
        let model = Self { columns, arithmetic: options.take_bounds(2)? };
        QuestionJob::new(model, options.take_lookup()?, options)
    }

    fn of_sender(&self, sender: usize) -> impl Iterator<Item = &OwnedColumn> {
        self.columns.iter().filter(move |column| column.sender == sender)
    }

    /// What each sender puts into the product of these columns, of which there are at most two.
    fn terms(&self, factors: &[&OwnedColumn]) -> [Term; 2] {
        [0, 1].map(|sender| {
            let place =
                |factor: &&OwnedColumn| self.of_sender(sender).position(|own| own == *factor);
            match factors.iter().filter_map(place).collect::<Vec<_>>()[..] {
                [] => Term::One,
                [only] => Term::Total(only),
                [first, second, ..] => Term::Product(first, second),
            }
        })
    }
}

impl Question for Model {
    fn name(&self) -> &'static str {
        "regress"
    }

    fn settings(&self) -> Vec<Setting> {
        let mut headings: Vec<_> =
            self.columns.iter().map(|column| column.heading.clone()).collect();
        let mut settings = vec![
            known::Y.set_if(headings.pop().as_deref()),
            known::X.set_to(Value::List(headings)),
        ];
        settings.extend(Setting::of_arithmetic(&self.arithmetic));
        settings
    }

    fn columns(&self, sender: usize) -> ValueNeeds {
        ValueNeeds {
            numbers: self.of_sender(sender).map(|column| column.name.clone()).collect(),
            arithmetic: Some(self.arithmetic()),
            if_repeated: Some(if_repeated()),
            ..ValueNeeds::default()
        }
    }

    fn arithmetic(&self) -> Arithmetic {
        self.arithmetic.clone()
    }

    /// The lower triangle of the moment matrix, row by row.
    fn grid(&self) -> Grid {
        let mut pairs = vec![self.terms(&[])];
        for (row, column) in self.columns.iter().enumerate() {
            pairs.push(self.terms(&[column]));
            pairs.extend(self.columns[..=row].iter().map(|other| self.terms(&[column, other])));
        }
        Grid { groups: [1, 1], pairs }
    }

    fn answer(&self, sums: Vec<Number>) -> Answer {
        let headings = self.columns.iter().map(|column| column.heading.clone());
        Answer::Regression(Regression::new(headings.collect(), sums))
    }

    fn reveals(&self) -> &'static str {
        "the sums behind the fit (of each column and each product of two, over the common keys)"
    }
}
