//! From text to an [`Expression`], by way of `sqlparser`'s tree.

use crate::tokens::{Language, is_reserved, tokens};
use crate::tree::{Comparison, Expression, Form, Operator, character};
use crate::{MOST_DEPTH, MOST_NESTING};
use qprod_base::{Error, Result, invalid, quoted, require};
use sqlparser::ast::{
    BinaryOperator, DataType, Expr, Function, FunctionArg, FunctionArgExpr, FunctionArguments,
    Ident, InTarget, ObjectName, UnaryOperator, Value,
};
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{Span, Token, TokenWithSpan};
use std::thread;

const MANUAL: &str = "the manual's page on expressions";

/// About twice the stack that the deepest expression takes. `.cargo/config.toml` gives as much to
/// WebAssembly, which has no threads.
const STACK_BYTES: usize = 4 << 20;

/// Parses `text`. Places count its characters from `first`, since it may be the end of a longer text.
pub fn parse(text: &str, first: usize) -> Result<Expression> {
    let work = || parse_on_this_thread(text, first);
    thread::scope(|scope| {
        match thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => work(),
        }
    })
}

fn parse_on_this_thread(text: &str, first: usize) -> Result<Expression> {
    let tokens = tokens(text, first)?;
    require!(!tokens.is_empty(), "the expression is empty; write one, such as amount > 0");
    // The outermost expression and the innermost name are levels to the parser, and so is a type
    // that it tries on that name.
    let mut parser = Parser::new(&Language)
        .with_recursion_limit(MOST_NESTING + 2)
        .with_tokens_with_locations(tokens.clone());
    let fault_at = |start| unexpected(&tokens, start, first + text.trim_end().chars().count());
    let parsed = parser.parse_expr().map_err(|error| match error {
        ParserError::RecursionLimitExceeded => invalid!(
            "the expression has over {MOST_NESTING} levels inside one another, which is the limit; split it with --let"
        ),
        other => fault_at(other.to_string().rsplit_once("Column: ").and_then(|(_, n)| n.parse().ok())),
    })?;
    let next = parser.peek_token_ref();
    require!(next.token == Token::EOF, or = fault_at(Some(start_of(next.span))));
    converted(&parsed, first, 0)
}

fn start_of(span: Span) -> usize {
    span.start.column as usize
}

fn misplaced(token: &str, span: Span) -> Error {
    invalid!(
        "{} cannot stand here; put a text in single quotes and a name with spaces in double quotes, and use only the SQL that {MANUAL} lists",
        quoted(token),
        at = character(start_of(span))
    )
}

/// The error for the token at `start`, or with none for the `end` of the text.
fn unexpected(tokens: &[TokenWithSpan], start: Option<usize>, end: usize) -> Error {
    match tokens.iter().find(|token| Some(start_of(token.span)) == start) {
        Some(token) => misplaced(&token.token.to_string(), token.span),
        None => invalid!(
            "the expression ends too soon; complete it, and close each bracket and each CASE",
            at = character(end)
        ),
    }
}

/// `near` is the nearest known place, for a part that has none of its own.
fn converted(parsed: &Expr, near: usize, depth: usize) -> Result<Expression> {
    require!(
        depth <= MOST_DEPTH,
        "the expression is over {MOST_DEPTH} operations deep, which is the limit; group a long chain with brackets, or list values with IN"
    );
    match parsed {
        Expr::Nested(inner) => return converted(inner, near, depth),
        // Where a value is missing, the parser takes the keyword after the gap for a column.
        Expr::Identifier(Ident { value, quote_style: None, span }) if is_reserved(value) => {
            return Err(misplaced(value, *span));
        }
        _ => {}
    }
    let (form, inside, start) = parts(parsed).ok_or_else(|| {
        invalid!(
            "from about here, this is SQL that qprod does not have; use only what {MANUAL} lists",
            at = character(near)
        )
    })?;
    let mut operands = Vec::<Expression>::new();
    for operand in inside {
        let near = operands.last().map(|last| last.start).or(start).unwrap_or(near);
        operands.push(converted(operand, near, depth + 1)?);
    }
    let start = start.or(operands.first().map(|first| first.start)).unwrap_or(near);
    if let (Form::Negative, [Expression { form: Form::Number(digits), .. }]) =
        (&form, &operands[..])
    {
        let negated = digits.strip_prefix('-').map_or(format!("-{digits}"), String::from);
        return Ok(Expression { form: Form::Number(negated), operands: Vec::new(), start });
    }
    Ok(Expression { form, operands, start })
}

/// The form of one node, its operands and any place of its own. `None` if the language lacks it.
fn parts(parsed: &Expr) -> Option<(Form, Vec<&Expr>, Option<usize>)> {
    let leaf = |form, span| Some((form, Vec::new(), Some(start_of(span))));
    let column = |names: &[Ident]| {
        let is_name = |name: &Ident| name.quote_style != Some('\'');
        let parts = names.iter().map(|name| is_name(name).then(|| name.value.clone()));
        leaf(Form::Column(parts.collect::<Option<_>>()?), names[0].span)
    };
    let (form, operands): (_, Vec<&Expr>) = match parsed {
        Expr::Identifier(name) => return column(std::slice::from_ref(name)),
        Expr::CompoundIdentifier(names) => return column(names),
        Expr::Value(value) => return leaf(literal(&value.value)?, value.span),
        Expr::TypedString(typed) => match (&typed.data_type, &typed.value.value) {
            (DataType::Date, Value::SingleQuotedString(text)) => {
                return leaf(Form::Date(text.clone()), typed.value.span);
            }
            _ => return None,
        },
        Expr::Function(function) => return call(function),
        Expr::Case { case_token, operand, conditions, else_result, .. } => {
            let branches = conditions.iter().flat_map(|when| [&when.condition, &when.result]);
            let all = operand.as_deref().into_iter().chain(branches).chain(else_result.as_deref());
            let form = Form::Case { has_subject: operand.is_some() };
            return Some((form, all.collect(), Some(start_of(case_token.0.span))));
        }
        Expr::Cast { expr, data_type: DataType::Custom(name, modifiers), .. }
            if modifiers.is_empty() =>
        {
            (Form::Cast(only_word(name)?.value.to_ascii_lowercase()), vec![expr])
        }
        Expr::UnaryOp { op: UnaryOperator::Minus, expr } => (Form::Negative, vec![expr]),
        Expr::UnaryOp { op: UnaryOperator::Not, expr } => (Form::Not, vec![expr]),
        Expr::UnaryOp { op: UnaryOperator::Plus, expr } => {
            return parts(expr).filter(|(form, ..)| matches!(form, Form::Number(_)));
        }
        Expr::BinaryOp { left, op, right } => (Form::Binary(operator(op)?), vec![left, right]),
        Expr::IsNull(subject) => (Form::IsNull { is_negated: false }, vec![subject]),
        Expr::IsNotNull(subject) => (Form::IsNull { is_negated: true }, vec![subject]),
        Expr::In { expr, target: InTarget::List(list), negated, .. } => {
            (Form::In { is_negated: *negated }, [&**expr].into_iter().chain(list).collect())
        }
        Expr::Between { expr, negated, low, high } => {
            (Form::Between { is_negated: *negated }, vec![expr, low, high])
        }
        Expr::Like { negated, expr, pattern, escape_char: None, any: false } => {
            (Form::Like { is_negated: *negated }, vec![expr, pattern])
        }
        _ => return None,
    };
    Some((form, operands, None))
}

fn literal(value: &Value) -> Option<Form> {
    Some(match value {
        Value::Null => Form::Null,
        Value::Boolean(truth) => Form::Truth(*truth),
        Value::Number(digits, _) => Form::Number(digits.clone()),
        Value::SingleQuotedString(text) => Form::Text(text.clone()),
        _ => return None,
    })
}

fn only_word(name: &ObjectName) -> Option<&Ident> {
    let [part] = &name.0[..] else { return None };
    part.as_ident().filter(|word| word.quote_style.is_none())
}

fn call(function: &Function) -> Option<(Form, Vec<&Expr>, Option<usize>)> {
    let (name, FunctionArguments::List(list)) = (only_word(&function.name)?, &function.args) else {
        return None;
    };
    let arguments = list.args.iter().map(|argument| match argument {
        FunctionArg::Unnamed(FunctionArgExpr::Expr(argument)) => Some(argument),
        _ => None,
    });
    let form = Form::Call(name.value.to_ascii_lowercase());
    Some((form, arguments.collect::<Option<_>>()?, Some(start_of(name.span))))
}

fn operator(parsed: &BinaryOperator) -> Option<Operator> {
    Some(match parsed {
        BinaryOperator::Or => Operator::Or,
        BinaryOperator::And => Operator::And,
        BinaryOperator::Eq => Operator::Compare(Comparison::Equal),
        BinaryOperator::NotEq => Operator::Compare(Comparison::Unequal),
        BinaryOperator::Lt => Operator::Compare(Comparison::Less),
        BinaryOperator::LtEq => Operator::Compare(Comparison::AtMost),
        BinaryOperator::Gt => Operator::Compare(Comparison::Greater),
        BinaryOperator::GtEq => Operator::Compare(Comparison::AtLeast),
        BinaryOperator::StringConcat => Operator::Join,
        BinaryOperator::Plus => Operator::Add,
        BinaryOperator::Minus => Operator::Subtract,
        BinaryOperator::Multiply => Operator::Multiply,
        BinaryOperator::Divide => Operator::Divide,
        _ => return None,
    })
}
