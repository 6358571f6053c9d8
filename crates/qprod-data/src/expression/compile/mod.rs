//! Checks an expression's types, and adds it to a program.
//!
//! A type passes down the tree. So a column becomes whatever its place needs, and the source reads it as
//! that, under the sender's options. `columns` has that part.

mod columns;

use super::derived::Scope;
use super::functions::{self, Apply};
use super::literals::{band_labels, band_limits, value_of};
use super::program::{CastPlan, Node, Program};
use super::value::{Type, Value};
use super::{cast_column, column, text};
use crate::keys::KeyKind;
use qprod_base::{Error, Result, counted, invalid, phrase, quoted, require};
use qprod_sql::{Comparison, Expression, Form, Operator};
use std::cmp::Ordering;

impl Program {
    /// Adds an expression that must have the type `wanted`, or with `None` its own.
    pub fn add(
        &mut self,
        scope: Scope<'_>,
        expression: &Expression,
        wanted: Option<Type>,
    ) -> Result<Node> {
        let mut compiler = Compiler { program: self, scope, inputs: Vec::new() };
        match wanted {
            Some(wanted) => compiler.typed(expression, wanted),
            None => compiler.any(expression),
        }
    }

    /// Adds the order of rows by a column: by its numbers, or else by its dates and times.
    pub fn add_rank(&mut self, scope: Scope<'_>, name: &str, is_number: bool) -> Result<Node> {
        if is_number {
            return self.add(scope, &cast_column(name, "number"), None);
        }
        let column = column(name);
        if scope.type_of(&column).is_some() {
            return self.add(scope, &column, None);
        }
        let text = scope.position(name).is_none().then(|| self.ask_for_text(name));
        let cast = self.add_cast(CastPlan { kind: KeyKind::Date, reads_time: true, text });
        Ok(match text {
            Some(text) => Node::CastCell(cast, text),
            None => Node::CastText(cast, self.add(scope, &column, None)?.into()),
        })
    }

    fn add_cast(&mut self, cast: CastPlan) -> usize {
        self.casts.push(cast);
        self.casts.len() - 1
    }
}

struct Compiler<'a> {
    program: &'a mut Program,
    scope: Scope<'a>,
    /// The source's columns that were read so far, by their places in the program.
    inputs: Vec<usize>,
}

impl Compiler<'_> {
    fn any(&mut self, expression: &Expression) -> Result<Node> {
        self.typed(expression, self.scope.type_of(expression).unwrap_or(Type::Text))
    }

    fn each(&mut self, all: &[Expression], wanted: Type) -> Result<Vec<Node>> {
        all.iter().map(|expression| self.typed(expression, wanted)).collect()
    }

    fn fixed<const N: usize>(
        &mut self,
        all: &[Expression],
        wanted: Type,
    ) -> Result<Box<[Node; N]>> {
        Ok(self.each(all, wanted)?.try_into().ok().expect("the form has this many operands"))
    }

    fn applied(&mut self, apply: Apply, operands: &[Expression], wanted: Type) -> Result<Node> {
        Ok(Node::Apply(apply, self.each(operands, wanted)?))
    }

    fn typed(&mut self, expression: &Expression, wanted: Type) -> Result<Node> {
        if let Some(own) = self.scope.type_of(expression).filter(|own| *own != wanted) {
            return Err(mismatch(expression, own, wanted));
        }
        if let Some(value) = value_of(expression, &mut self.program.literals)? {
            return Ok(Node::Literal(value));
        }
        let (operands, scope) = (&expression.operands[..], self.scope);
        let common = || scope.common_type(operands).unwrap_or(Type::Text);
        self.note_sought(expression);
        let node = match &expression.form {
            Form::Column(_) if wanted == Type::Condition && scope.type_of(expression).is_none() => {
                return Err(mismatch(expression, Type::Text, wanted));
            }
            Form::Column(parts) => self.column(&parts.join("."), wanted)?,
            Form::Cast(kind) => {
                self.cast(&operands[0], kind.parse().map_err(|error| expression.fault(error))?)?
            }
            Form::Call(name) => self.call(name, expression, wanted)?,
            Form::Case { .. } => self.case(expression, wanted)?,
            Form::Negative => self.applied(functions::NEGATIVE, operands, Type::Number)?,
            Form::Not => self.applied(functions::NOT, operands, Type::Condition)?,
            Form::Binary(operator) => self.binary(*operator, operands)?,
            Form::IsNull { .. } => Node::IsNull(self.any(&operands[0])?.into()),
            Form::In { .. } => self.list(operands, common())?,
            Form::Between { .. } => Node::Between(self.fixed(operands, common())?),
            Form::Like { .. } => self.applied(text::like, operands, Type::Text)?,
            _ => unreachable!("a literal has a value"),
        };
        Ok(match expression.form {
            Form::IsNull { is_negated: true }
            | Form::In { is_negated: true }
            | Form::Between { is_negated: true }
            | Form::Like { is_negated: true } => Node::Apply(functions::NOT, vec![node]),
            _ => node,
        })
    }

    /// Notes the texts that a test of equality seeks in a source's column, so that a cell which is nearly
    /// one of them can earn a warning.
    fn note_sought(&mut self, test: &Expression) {
        let compared = match test.form {
            Form::Binary(Operator::Compare(Comparison::Equal | Comparison::Unequal))
            | Form::In { .. } => Vec::from_iter(&test.operands),
            Form::Case { has_subject: true } => test.operands[..1]
                .iter()
                .chain(test.case_parts().1.iter().map(|[when, _]| when))
                .collect(),
            _ => return,
        };
        let name = compared.iter().take(2).find_map(|operand| match &operand.form {
            Form::Column(parts) => Some(parts.join(".")),
            _ => None,
        });
        let Some(name) = name.filter(|name| self.scope.position(name).is_none()) else { return };
        for operand in compared {
            if let Form::Text(literal) = &operand.form {
                let text = self.program.ask_for_text(&name);
                self.program.sought.push((text, literal.clone()));
            }
        }
    }

    fn binary(&mut self, operator: Operator, operands: &[Expression]) -> Result<Node> {
        let common = self.scope.common_type(operands);
        Ok(match operator {
            Operator::And => Node::DecidedBy(false, self.fixed(operands, Type::Condition)?),
            Operator::Or => Node::DecidedBy(true, self.fixed(operands, Type::Condition)?),
            Operator::Compare(comparison) => {
                Node::Compare(comparison, self.fixed(operands, common.unwrap_or(Type::Text))?)
            }
            Operator::Join => {
                Node::Apply(text::join, vec![self.any(&operands[0])?, self.any(&operands[1])?])
            }
            Operator::Add => self.applied(functions::ADD, operands, Type::Number)?,
            Operator::Multiply => self.applied(functions::MULTIPLY, operands, Type::Number)?,
            Operator::Divide => self.applied(functions::DIVIDE, operands, Type::Number)?,
            Operator::Subtract => match common {
                Some(Type::Date) => self.applied(functions::DAYS_BETWEEN, operands, Type::Date)?,
                Some(_) => self.applied(functions::SUBTRACT, operands, Type::Number)?,
                None => {
                    let terms = self.each(operands, Type::Number)?.into_iter();
                    Node::Apply(
                        functions::SUBTRACT,
                        terms.map(|term| Node::UncastTerm(term.into())).collect(),
                    )
                }
            },
        })
    }

    /// The literals of an `IN` are sorted, so that a long list of codes costs little.
    fn list(&mut self, operands: &[Expression], common: Type) -> Result<Node> {
        let subject = self.typed(&operands[0], common)?;
        let (mut literals, mut others) = (Vec::new(), Vec::new());
        for node in self.each(&operands[1..], common)? {
            match node {
                Node::Literal(value) if !value.is_null() => literals.push(value),
                other => others.push(other),
            }
        }
        literals.sort_by(|a, b| self.program.literals.compare(a, b).unwrap_or(Ordering::Equal));
        Ok(Node::In(subject.into(), literals, others))
    }

    fn case(&mut self, case: &Expression, wanted: Type) -> Result<Node> {
        let (subject, branches, otherwise) = case.case_parts();
        let tested = match subject {
            Some(subject) => {
                let all = [subject].into_iter().chain(branches.iter().map(|[when, _]| when));
                self.scope.common_type(all).unwrap_or(Type::Text)
            }
            None => Type::Condition,
        };
        let subject = subject.map(|subject| self.typed(subject, tested)).transpose()?;
        let mut nodes = Vec::new();
        for [when, then] in branches {
            nodes.push([self.typed(when, tested)?, self.typed(then, wanted)?]);
        }
        let otherwise =
            otherwise.map_or(Ok(Node::Literal(Value::Null)), |last| self.typed(last, wanted))?;
        Ok(Node::Case(subject.map(Box::new), nodes, otherwise.into()))
    }

    fn call(&mut self, name: &str, call: &Expression, wanted: Type) -> Result<Node> {
        let operands = &call.operands[..];
        let check_count = |least: usize, most: usize, usage: &str| {
            require!(
                (least..=most).contains(&operands.len()),
                or = call.fault(invalid!(
                    "{name} cannot take {}; write {usage}",
                    counted(operands.len() as u64, "value")
                ))
            );
            Ok(())
        };
        Ok(match name {
            "coalesce" | "least" | "greatest" => {
                check_count(1, usize::MAX, &format!("{name}(a, b, …)"))?;
                let nodes = self.each(operands, wanted)?;
                match name {
                    "least" => Node::Extreme(Ordering::Less, nodes),
                    "greatest" => Node::Extreme(Ordering::Greater, nodes),
                    _ => Node::Coalesce(nodes),
                }
            }
            "nullif" => {
                check_count(2, 2, "nullif(a, b)")?;
                Node::NullIf(self.fixed(operands, wanted)?)
            }
            "band" => {
                check_count(2, usize::MAX, "band(x, 18, 40), with any number of limits")?;
                self.band(&operands[0], &operands[1..])?
            }
            _ => {
                let function =
                    functions::named(name).ok_or_else(|| call.fault(functions::unknown(name)))?;
                let most = function.takes.len();
                check_count(most - usize::from(function.has_default), most, function.usage)?;
                let nodes = operands
                    .iter()
                    .zip(function.takes)
                    .map(|(operand, &wanted)| self.typed(operand, wanted));
                Node::Apply(function.apply, nodes.collect::<Result<_>>()?)
            }
        })
    }

    fn band(&mut self, subject: &Expression, limits: &[Expression]) -> Result<Node> {
        let values = band_limits(limits)?;
        let subject =
            self.typed(subject, self.scope.common_type(limits).unwrap_or(Type::Number))?;
        let labels =
            band_labels(limits).into_iter().map(|label| self.program.literals.add_literal(&label));
        Ok(Node::Band(subject.into(), values, labels.collect()))
    }
}

fn mismatch(expression: &Expression, own: Type, wanted: Type) -> Error {
    let remedy = match (own, wanted, &expression.form) {
        (_, Type::Condition, _) => {
            phrase!("compare it with something, as in amount > 0 or member = 'yes'")
        }
        (_, Type::Number, Form::Text(_)) => phrase!("write a number with no quotes"),
        (_, Type::Date, Form::Text(_)) => phrase!("write a date as in DATE '2024-01-31'"),
        (_, Type::Text, Form::Number(_) | Form::Truth(_)) => phrase!("put a text in single quotes"),
        (Type::Date, Type::Number, _) => {
            phrase!(
                "take its year, month or day, or subtract another date for the days between them"
            )
        }
        (Type::Number | Type::Condition, Type::Date, _) => {
            phrase!(
                "write a date as in DATE '2024-01-31', and to count days subtract one date from another"
            )
        }
        (_, Type::Number, _) => phrase!("cast it with ::number"),
        (_, Type::Date, _) => phrase!("cast it with ::date"),
        (_, Type::Text, _) => phrase!("cast it with ::text"),
    };
    let shown = match &expression.form {
        Form::Text(text) => quoted(text),
        _ => quoted(&expression.to_string()),
    };
    expression.fault(invalid!(
        "{shown} is {}, where {} is needed; {remedy}",
        own.described(),
        wanted.described()
    ))
}
