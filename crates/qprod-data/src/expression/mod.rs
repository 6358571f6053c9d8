//! What the expressions of `--let` and `--where` mean. Their syntax is in `qprod-sql`.
//!
//! - `value` has the types and their values, and `literals` the values that are written out.
//! - `derived` knows a sender's derived columns, and the type and possible values of an expression.
//! - `compile` checks types, and makes a `program` of nodes that name no column.
//! - `evaluate` runs a program on one row at a time, with SQL's rules for NULL, and `doubts` watches it.
//! - `functions` lists the functions and operators that are NULL if an operand is, and `text` has those
//!   on texts.
//!
//! A row costs no allocation, unless a number has over 19 digits or a cell is cleaned as a key.

mod compile;
mod derived;
mod doubts;
mod evaluate;
mod functions;
mod literals;
mod program;
mod text;
mod value;

pub(crate) use derived::{Derived, Scope};
pub(crate) use evaluate::Evaluator;
pub use literals::{canonical, parse};
pub(crate) use program::{Node, Program};
pub use qprod_sql::{Expression, Form, Operator};
pub(crate) use value::{Type, Value};

/// The expression that names one column.
pub(crate) fn column(name: &str) -> Expression {
    Expression::new(Form::Column(vec![name.into()]), Vec::new())
}

/// The expression that casts a column to the `kind` with this name.
pub(crate) fn cast_column(name: &str, kind: &str) -> Expression {
    Expression::new(Form::Cast(kind.into()), vec![column(name)])
}
