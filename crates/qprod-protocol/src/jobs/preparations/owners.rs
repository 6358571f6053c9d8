//! Whose columns an expression names.

use crate::jobs::options::OwnedColumn;
use qprod_base::text::listed;
use qprod_base::{Error, Result, invalid, quoted};
use qprod_data::expression::{Expression, Form};

/// A column in an expression.
pub struct Mention {
    /// The column as it was written, with its place.
    pub column: Expression,
    /// `None` for a bare name.
    pub owner: Option<usize>,
    pub name: String,
}

/// Leaves each column in the expression with only its own name, and lists them in order.
pub fn take_owners_off(expression: &mut Expression, owners: &[String]) -> Result<Vec<Mention>> {
    let mut mentions = Vec::new();
    expression.visit(&mut |column| {
        let Form::Column(parts) = &column.form else { return Ok(()) };
        let (owner, name) = match (&parts[..], OwnedColumn::find(&parts.join("."), owners)) {
            ([name], _) => (None, name.clone()),
            (_, Some(owned)) => (Some(owned.sender), owned.name),
            (_, None) => {
                let names = Vec::from_iter(owners.iter().map(|owner| named(&[owner]).to_string()));
                return Err(column.fault(invalid!(
                    "{} starts with no sender's name; write OWNER.COLUMN, where OWNER is {}, and put a column's name in double quotes if it has a dot",
                    quoted(&column.to_string()),
                    listed(&names, "or")
                )));
            }
        };
        mentions.push(Mention { column: column.clone(), owner, name: name.clone() });
        column.form = Form::Column(vec![name]);
        Ok(())
    })?;
    Ok(mentions)
}

/// Puts any `owner` back before each column.
pub fn with_owner(mut expression: Expression, owner: Option<&str>) -> Expression {
    let Ok(()) = expression.visit(&mut |column| {
        if let (Form::Column(parts), Some(owner)) = (&mut column.form, owner) {
            parts.insert(0, owner.into());
        }
        Ok::<_, std::convert::Infallible>(())
    });
    expression
}

/// The column whose name has these parts.
pub fn named(parts: &[&str]) -> Expression {
    Expression::new(Form::Column(parts.iter().map(|&part| part.into()).collect()), Vec::new())
}

impl Mention {
    /// The refusal of a condition that names two columns which are not of one sender.
    pub fn clash(first: &Self, other: &Self, owners: &[String]) -> Error {
        let [a, b] = [first, other].map(|mention| quoted(&mention.column.to_string()));
        other.column.fault(match first.owner.and(other.owner) {
            Some(_) => invalid!(
                "{a} and {b} belong to different senders, and neither can test the other's rows; give a --where for each sender. The one condition across senders is a window of days, as in {}.bought - {}.seen BETWEEN 0 AND 30",
                named(&[&owners[1]]),
                named(&[&owners[0]])
            ),
            None => invalid!(
                "only one of {a} and {b} has an owner; if one is a text, put it in single quotes, and otherwise write the owner before every column, or before none for a condition that every sender applies"
            ),
        })
    }
}
