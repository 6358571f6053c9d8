//! Derived columns, and what can be known of an expression with no row at hand.

use super::functions;
use super::literals::{band_labels, cell_of};
use super::value::Type;
use crate::cell::{folded, tidy};
use qprod_base::{Result, require};
use qprod_sql::{Expression, Form, MOST_DEPTH, Operator};

#[derive(Clone, Debug)]
pub struct Derived {
    pub name: String,
    pub expression: Expression,
    /// `None` if, like a file's column, it takes the type of whatever it meets.
    pub own_type: Option<Type>,
    /// Every value that it can have, in order, if the expression shows them.
    pub values: Option<Vec<String>>,
    /// As in a file's header, case and spacing do not count.
    folded_name: String,
    /// The operations down to a literal or a file's column, through other derived columns too.
    depth: usize,
}

/// The derived columns that an expression can name. Any other name is that of a file's column.
#[derive(Clone, Copy)]
pub struct Scope<'a>(pub &'a [Derived]);

impl Scope<'_> {
    pub fn position(self, name: &str) -> Option<usize> {
        let name = folded(name);
        self.0.iter().position(|derived| derived.folded_name == name)
    }

    fn named_by(&self, expression: &Expression) -> Option<&Derived> {
        let Form::Column(parts) = &expression.form else { return None };
        Some(&self.0[self.position(&parts.join("."))?])
    }

    /// A new column, whose expression has passed [`Self::check_depth`] and has been compiled.
    pub fn derive(self, name: &str, expression: Expression) -> Derived {
        Derived {
            name: name.into(),
            own_type: self.type_of(&expression),
            values: self.values_of(&expression).filter(|values| !values.is_empty()),
            folded_name: folded(name),
            depth: self.depth_of(&expression),
            expression,
        }
    }

    /// Refuses an expression whose evaluation would recurse too far.
    pub fn check_depth(self, expression: &Expression) -> Result<()> {
        require!(
            self.depth_of(expression) <= MOST_DEPTH,
            "with its derived columns the expression is over {MOST_DEPTH} operations deep, which is the limit; group a long chain with brackets"
        );
        Ok(())
    }

    fn depth_of(self, expression: &Expression) -> usize {
        let below = expression.operands.iter().map(|operand| self.depth_of(operand)).max();
        below
            .or(self.named_by(expression).map(|derived| derived.depth))
            .map_or(0, |depth| depth + 1)
    }

    /// The expression's own type, or `None` if it takes the type of whatever it meets.
    pub fn type_of(self, expression: &Expression) -> Option<Type> {
        Some(match &expression.form {
            Form::Null => return None,
            // A derived text can be read as a number or a date, as any column's text can.
            Form::Column(_) => {
                return self.named_by(expression)?.own_type.filter(|own| *own != Type::Text);
            }
            Form::Case { .. } => return self.common_type(results(expression)),
            Form::Call(name) if functions::KEEPING_TYPE.contains(&&**name) => {
                return self.common_type(&expression.operands);
            }
            Form::Call(name) if name == "band" => Type::Text,
            Form::Call(name) => functions::named(name)?.gives,
            Form::Cast(kind) if kind == "number" => Type::Number,
            Form::Cast(kind) if kind == "date" => Type::Date,
            Form::Text(_) | Form::Cast(_) | Form::Binary(Operator::Join) => Type::Text,
            Form::Date(_) => Type::Date,
            Form::Binary(Operator::Or | Operator::And | Operator::Compare(_))
            | Form::Truth(_)
            | Form::Not
            | Form::IsNull { .. }
            | Form::In { .. }
            | Form::Between { .. }
            | Form::Like { .. } => Type::Condition,
            Form::Number(_) | Form::Negative | Form::Binary(_) => Type::Number,
        })
    }

    /// The type of expressions that meet, which is that of the first to have one.
    pub fn common_type<'e>(self, all: impl IntoIterator<Item = &'e Expression>) -> Option<Type> {
        all.into_iter().find_map(|expression| self.type_of(expression))
    }

    fn values_of(self, expression: &Expression) -> Option<Vec<String>> {
        if self.type_of(expression) == Some(Type::Condition) {
            return Some(vec!["false".into(), "true".into()]);
        }
        match &expression.form {
            Form::Call(name) if name == "band" => Some(band_labels(&expression.operands[1..])),
            Form::Column(_) => self.named_by(expression)?.values.clone(),
            Form::Case { .. } => {
                expression.case_parts().2?;
                let mut values = Vec::new();
                for result in results(expression) {
                    values.extend(self.values_of(result)?);
                }
                let mut seen = hashbrown::HashSet::new();
                values.retain(|value| seen.insert(value.clone()));
                Some(values)
            }
            _ => {
                let cell = tidy(&cell_of(expression)?).into_owned();
                Some(if cell.is_empty() { Vec::new() } else { vec![cell] })
            }
        }
    }
}

/// What follows each `THEN` of a `CASE`, and its `ELSE`.
fn results(case: &Expression) -> impl Iterator<Item = &Expression> {
    let (_, branches, otherwise) = case.case_parts();
    branches.iter().map(|[_, then]| then).chain(otherwise)
}
