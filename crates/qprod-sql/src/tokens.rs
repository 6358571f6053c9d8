//! Splits an expression into tokens, and refuses those that are no part of the language.

use crate::tree::character;
use crate::{LONGEST, MOST_OPERATORS};
use qprod_base::{Error, Result, invalid, quoted, require};
use sqlparser::dialect::{Dialect, Precedence};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{Location, Span, Token, TokenWithSpan, Tokenizer, Whitespace};

/// The words that can name a column only in double quotes. The canonical form depends on this list,
/// so it never changes.
const RESERVED: [&str; 16] = [
    "and", "as", "between", "case", "else", "end", "false", "in", "is", "like", "not", "null",
    "or", "then", "true", "when",
];

pub fn is_reserved(word: &str) -> bool {
    RESERVED.iter().any(|reserved| reserved.eq_ignore_ascii_case(word))
}

/// Names and the order of operators as in PostgreSQL and DuckDB.
#[derive(Debug)]
pub struct Language;

impl Dialect for Language {
    fn is_identifier_start(&self, c: char) -> bool {
        c.is_alphabetic() || c == '_'
    }

    fn is_identifier_part(&self, c: char) -> bool {
        c.is_alphanumeric() || c == '_'
    }

    fn is_delimited_identifier_start(&self, c: char) -> bool {
        c == '"'
    }

    fn is_reserved_for_identifier(&self, _: Keyword) -> bool {
        true
    }

    fn get_next_precedence(&self, parser: &Parser) -> Option<std::result::Result<u8, ParserError>> {
        let is_join = parser.peek_token_ref().token == Token::StringConcat;
        is_join.then(|| Ok(self.prec_value(Precedence::PgOther)))
    }

    fn prec_value(&self, precedence: Precedence) -> u8 {
        match precedence {
            Precedence::Or => 1,
            Precedence::And => 2,
            Precedence::UnaryNot => 3,
            Precedence::Is => 4,
            Precedence::Eq => 5,
            Precedence::Between | Precedence::Like => 6,
            Precedence::PlusMinus => 8,
            Precedence::MulDivModOp => 9,
            Precedence::DoubleColon => 10,
            Precedence::Period => 11,
            _ => 7,
        }
    }
}

/// The tokens of `text` without its spaces. The column of each counts characters from `first`,
/// whatever its line.
pub fn tokens(text: &str, first: usize) -> Result<Vec<TokenWithSpan>> {
    require!(
        text.chars().count() <= LONGEST,
        "the expression has over {LONGEST} characters, which is the limit; split it with --let"
    );
    let mut line_starts = vec![first];
    let after_newlines = text.chars().zip(first + 1..).filter(|&(c, _)| c == '\n');
    line_starts.extend(after_newlines.map(|(_, start)| start));
    let number = |Location { line, column }| {
        let line_start = line_starts.get(line.saturating_sub(1) as usize).unwrap_or(&first);
        line_start + column.saturating_sub(1) as usize
    };

    let mut tokens = Tokenizer::new(&Language, text).tokenize_with_location().map_err(|error| {
        invalid!(
            "this cannot be read; check that each quote is closed, and write a quote inside quotes twice",
            at = character(number(error.location))
        )
    })?;
    tokens.retain(|token| {
        use Whitespace::{Newline, Space, Tab};
        !matches!(token.token, Token::Whitespace(Space | Newline | Tab))
    });

    let mut operators = 0;
    for index in 0..tokens.len() {
        let start = number(tokens[index].span.start);
        let location = Location::new(1, start as u64);
        tokens[index].span = Span::new(location, location);
        if !is_keyword(&tokens, index)
            && let Token::Word(word) = &mut tokens[index].token
        {
            word.keyword = Keyword::NoKeyword;
        }
        let token = &tokens[index].token;
        operators += usize::from(is_operator(token).map_err(|error| error.at(character(start)))?);
    }
    require!(
        operators <= MOST_OPERATORS,
        "the expression has over {MOST_OPERATORS} operators, keywords and brackets, which is the limit; split it with --let, or list values with IN"
    );
    Ok(tokens)
}

/// SQL has hundreds of keywords, such as `year` and `user`, that are also common names of columns.
fn is_keyword(tokens: &[TokenWithSpan], index: usize) -> bool {
    let Token::Word(word) = &tokens[index].token else { return false };
    let follows_a_dot = index > 0 && tokens[index - 1].token == Token::Period;
    let is_meant = match (word.keyword, tokens.get(index + 1).map(|next| &next.token)) {
        (Keyword::DATE, Some(Token::SingleQuotedString(_))) => true,
        (Keyword::CAST, Some(Token::LParen)) => true,
        _ => is_reserved(&word.value),
    };
    is_meant && !follows_a_dot
}

/// Whether the token counts towards [`MOST_OPERATORS`]. One that the language lacks is refused.
fn is_operator(token: &Token) -> Result<bool> {
    use Token::*;
    match token {
        Word(word) => Ok(word.keyword != Keyword::NoKeyword),
        Number(_, false) | SingleQuotedString(_) | Comma | Period | RParen => Ok(false),
        Plus | Minus | Mul | Div | StringConcat | DoubleColon | LParen => Ok(true),
        Eq | Neq | Lt | LtEq | Gt | GtEq => Ok(true),
        other => Err(stranger(other)),
    }
}

fn stranger(token: &Token) -> Error {
    let remedy = match token {
        Token::Whitespace(_) => {
            return invalid!(
                "an expression can have no comment; take it out, or put a space between two minus signs"
            );
        }
        Token::DoubleEq => "compare with one =",
        Token::Ampersand | Token::Overlap => "join conditions with AND",
        Token::Pipe => "join conditions with OR, and texts with ||",
        Token::Mod => "for the remainder of a over b, write a - b * floor(a / b)",
        Token::Char('‘' | '’' | '“' | '”') => "write quotes straight, as ' or \"",
        _ => {
            "put a text in single quotes, and a column's name that has such signs in double quotes"
        }
    };
    invalid!("{} is no part of an expression; {remedy}", quoted(&token.to_string()))
}
