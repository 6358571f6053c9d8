//! What a job has one sender do to its rows before they are gathered: derive columns, keep the rows that
//! meet conditions, and choose one row for each key.

use crate::expression::{Derived, Expression, Form, Operator, Program, Scope, Type, cast_column};
use qprod_base::{Result, quoted, require};

/// Every part has been checked, so a value of this type can always be run on rows.
#[derive(Clone, Debug, Default)]
pub struct Preparation {
    /// The user's derived columns, then any that the job adds for itself.
    pub(crate) derived: Vec<Derived>,
    pub(crate) derived_by_user: usize,
    pub(crate) filters: Vec<Expression>,
    pub(crate) choice: Option<Choice>,
}

/// Which one of a key's rows is kept.
#[derive(Clone, Debug)]
pub struct Choice {
    pub column: String,
    /// Whether the column has numbers, rather than dates and times.
    pub is_number: bool,
    pub is_last: bool,
}

impl Preparation {
    pub fn is_empty(&self) -> bool {
        self.derived.is_empty() && self.filters.is_empty() && self.choice.is_none()
    }

    pub(crate) fn scope(&self) -> Scope<'_> {
        Scope(&self.derived)
    }

    fn check(&self, expression: &Expression, wanted: Option<Type>) -> Result<()> {
        self.scope().check_depth(expression)?;
        Program::default().add(self.scope(), expression, wanted).map(drop)
    }

    /// Adds a column, which from now on hides any of the file's with that name. Columns come before any
    /// filter or choice.
    pub fn derive(&mut self, name: &str, expression: Expression) -> Result<()> {
        require!(
            self.scope().position(name).is_none(),
            "a column called {} is already derived; give this one another name",
            quoted(name)
        );
        self.add_column(name, expression)?;
        self.derived_by_user += 1;
        Ok(())
    }

    fn add_column(&mut self, name: &str, expression: Expression) -> Result<()> {
        self.check(&expression, None)?;
        let derived = self.scope().derive(name, expression);
        self.derived.push(derived);
        Ok(())
    }

    /// Derives the days from 1970-01-01 to the date in a `column`, and returns the new column's name.
    pub fn derive_day_number(&mut self, column: &str) -> Result<String> {
        let start = Expression::new(Form::Date("1970-01-01".into()), Vec::new());
        let days = Expression::new(
            Form::Binary(Operator::Subtract),
            vec![cast_column(column, "date"), start],
        );
        // No user's derived column has a colon in its name.
        let name = format!("{column}::date");
        self.add_column(&name, days).map(|()| name)
    }

    pub fn filter(&mut self, condition: Expression) -> Result<()> {
        self.check(&condition, Some(Type::Condition))?;
        self.filters.push(condition);
        Ok(())
    }

    pub fn choose(&mut self, choice: Choice) -> Result<()> {
        require!(
            self.choice.is_none(),
            "this sender's row is already chosen; give one --first or --last for each sender"
        );
        Program::default().add_rank(self.scope(), &choice.column, choice.is_number)?;
        self.choice = Some(choice);
        Ok(())
    }

    pub fn choice(&self) -> Option<&Choice> {
        self.choice.as_ref()
    }

    /// Every value that a derived column can have, in order, if its expression shows them.
    pub fn values_of(&self, column: &str) -> Option<&[String]> {
        self.derived[self.scope().position(column)?].values.as_deref()
    }

    /// Clauses that can stand in a sentence about the job, such as `only bob's rows where amount > 0
    /// count`. `owner` is this sender's name.
    pub fn clauses(&self, owner: &str) -> Vec<String> {
        let derived = self.derived[..self.derived_by_user].iter();
        let mut clauses = Vec::from_iter(
            derived.map(|derived| format!("{owner}.{} is {}", derived.name, derived.expression)),
        );
        if !self.filters.is_empty() {
            let all = Vec::from_iter(self.filters.iter().map(Expression::to_string));
            clauses.push(format!("only {owner}'s rows where {} count", all.join(" and where ")));
        }
        if let Some(Choice { column, is_number, is_last }) = &self.choice {
            let is_number = *is_number
                || self.scope().type_of(&crate::expression::column(column)) == Some(Type::Number);
            let extreme = match (is_number, is_last) {
                (false, false) => "earliest",
                (false, true) => "latest",
                (true, false) => "least",
                (true, true) => "greatest",
            };
            clauses.push(format!("for each key {owner} keeps the row with the {extreme} {column}"));
        }
        clauses
    }
}
