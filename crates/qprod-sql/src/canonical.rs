//! The canonical text of an expression: keywords in capitals, single spaces, and only the brackets
//! and quotes that it needs.
//!
//! Parties compare this text, and job files store it. So what is written here must never change.

use crate::tokens::is_reserved;
use crate::tree::{Comparison, Expression, Form, Operator};
use std::fmt::{self, Display, Formatter, Write};

/// How tightly a form holds its operands, from the loosest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Or,
    And,
    Not,
    /// Comparisons, `IS`, `IN`, `BETWEEN` and `LIKE`. Dialects rank them differently, so one inside
    /// another always has brackets.
    Test,
    Join,
    Sum,
    Product,
    Sign,
    Whole,
}

impl Operator {
    fn sign(self) -> &'static str {
        match self {
            Self::Or => "OR",
            Self::And => "AND",
            Self::Compare(Comparison::Equal) => "=",
            Self::Compare(Comparison::Unequal) => "<>",
            Self::Compare(Comparison::Less) => "<",
            Self::Compare(Comparison::AtMost) => "<=",
            Self::Compare(Comparison::Greater) => ">",
            Self::Compare(Comparison::AtLeast) => ">=",
            Self::Join => "||",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
        }
    }
}

impl Form {
    fn binding(&self) -> Binding {
        match self {
            Self::Binary(Operator::Or) => Binding::Or,
            Self::Binary(Operator::And) => Binding::And,
            Self::Not => Binding::Not,
            Self::Binary(Operator::Compare(_))
            | Self::IsNull { .. }
            | Self::In { .. }
            | Self::Between { .. }
            | Self::Like { .. } => Binding::Test,
            Self::Binary(Operator::Join) => Binding::Join,
            Self::Binary(Operator::Add | Operator::Subtract) => Binding::Sum,
            Self::Binary(Operator::Multiply | Operator::Divide) => Binding::Product,
            Self::Negative => Binding::Sign,
            Self::Number(digits) if digits.starts_with('-') => Binding::Sign,
            _ => Binding::Whole,
        }
    }
}

/// An operand, and whether it has brackets.
struct Operand<'a>(&'a Expression, bool);

impl Display for Operand<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self(operand, true) => write!(f, "({operand})"),
            Self(operand, false) => operand.fmt(f),
        }
    }
}

impl Expression {
    fn operand(&self, index: usize) -> Operand<'_> {
        let (own, operand) = (self.form.binding(), &self.operands[index]);
        // A chain such as `a - b - c` groups from the left, and `NOT NOT a` is as clear.
        let may_be_alike = index == 0 && !matches!(own, Binding::Test | Binding::Sign);
        let inner = operand.form.binding();
        Operand(operand, inner < own || inner == own && !may_be_alike)
    }

    fn write_case(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (subject, branches, otherwise) = self.case_parts();
        f.write_str("CASE")?;
        subject.iter().try_for_each(|subject| write!(f, " {subject}"))?;
        branches.iter().try_for_each(|[when, then]| write!(f, " WHEN {when} THEN {then}"))?;
        otherwise.iter().try_for_each(|otherwise| write!(f, " ELSE {otherwise}"))?;
        f.write_str(" END")
    }
}

impl Display for Expression {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let not = |is_negated: &bool| if *is_negated { "NOT " } else { "" };
        let operand = |index| self.operand(index);
        match &self.form {
            Form::Null => f.write_str("NULL"),
            Form::Truth(truth) => f.write_str(if *truth { "TRUE" } else { "FALSE" }),
            Form::Number(digits) => f.write_str(digits),
            Form::Text(text) => write_quoted(text, '\'', f),
            Form::Date(text) => f.write_str("DATE ").and_then(|()| write_quoted(text, '\'', f)),
            Form::Column(parts) => write_name(parts, f),
            Form::Cast(kind) => write!(f, "{}::{kind}", operand(0)),
            Form::Call(name) => f.write_str(name).and_then(|()| write_list(&self.operands, f)),
            Form::Negative => write!(f, "-{}", operand(0)),
            Form::Not => write!(f, "NOT {}", operand(0)),
            Form::Binary(operator) => {
                write!(f, "{} {} {}", operand(0), operator.sign(), operand(1))
            }
            Form::IsNull { is_negated } => write!(f, "{} IS {}NULL", operand(0), not(is_negated)),
            Form::In { is_negated } => {
                write!(f, "{} {}IN ", operand(0), not(is_negated))?;
                write_list(&self.operands[1..], f)
            }
            Form::Between { is_negated } => {
                let [subject, low, high] = [0, 1, 2].map(operand);
                write!(f, "{subject} {}BETWEEN {low} AND {high}", not(is_negated))
            }
            Form::Like { is_negated } => {
                write!(f, "{} {}LIKE {}", operand(0), not(is_negated), operand(1))
            }
            Form::Case { .. } => self.write_case(f),
        }
    }
}

fn write_quoted(text: &str, quote: char, f: &mut Formatter<'_>) -> fmt::Result {
    write!(f, "{quote}{}{quote}", text.replace(quote, &format!("{quote}{quote}")))
}

/// A part has quotes unless it is plain ASCII, since what else counts as a letter grows with Unicode.
fn write_name(parts: &[String], f: &mut Formatter<'_>) -> fmt::Result {
    for (index, part) in parts.iter().enumerate() {
        if index > 0 {
            f.write_char('.')?;
        }
        let is_plain = part.starts_with(|c: char| c.is_ascii_alphabetic())
            && part.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
            && !is_reserved(part);
        if is_plain { f.write_str(part)? } else { write_quoted(part, '"', f)? }
    }
    Ok(())
}

fn write_list(items: &[Expression], f: &mut Formatter<'_>) -> fmt::Result {
    f.write_char('(')?;
    for (index, item) in items.iter().enumerate() {
        write!(f, "{}{item}", if index > 0 { ", " } else { "" })?;
    }
    f.write_char(')')
}
