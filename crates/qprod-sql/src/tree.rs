//! An expression as a tree, with no meaning yet given to its names.

use qprod_base::{Error, Place, phrase};

#[derive(Clone, Debug)]
pub struct Expression {
    pub form: Form,
    /// The expressions directly inside this one, in the order in which they are written.
    pub operands: Vec<Expression>,
    /// The character, from 1, of its first name, literal or keyword in the text that was parsed.
    pub start: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Null,
    Truth(bool),
    /// The digits of a number, after any minus.
    Number(String),
    Text(String),
    /// The text in `DATE '…'`.
    Date(String),
    /// A name's parts, which were written with dots between them.
    Column(Vec<String>),
    /// A cast to the kind with this name, in lower case.
    Cast(String),
    /// A call of the function with this name, in lower case.
    Call(String),
    Negative,
    Not,
    Binary(Operator),
    IsNull {
        is_negated: bool,
    },
    /// Its operands are the subject and then the list.
    In {
        is_negated: bool,
    },
    Between {
        is_negated: bool,
    },
    Like {
        is_negated: bool,
    },
    /// Its operands are any subject, then each `WHEN` with its `THEN`, and then any `ELSE`.
    Case {
        has_subject: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Or,
    And,
    Compare(Comparison),
    Join,
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

pub(crate) fn character(number: usize) -> Place {
    phrase!("character {number}").into()
}

impl Expression {
    /// An expression that no user wrote, and so has no place.
    pub fn new(form: Form, operands: Vec<Self>) -> Self {
        Self { form, operands, start: 1 }
    }

    /// The `error`, with this expression's place.
    pub fn fault(&self, error: Error) -> Error {
        error.at(character(self.start))
    }

    /// Gives `visit` this expression and then every one inside it, until one fails.
    pub fn visit<E>(
        &mut self,
        visit: &mut impl FnMut(&mut Self) -> Result<(), E>,
    ) -> Result<(), E> {
        visit(self)?;
        self.operands.iter_mut().try_for_each(|operand| operand.visit(visit))
    }

    /// The parts of a `CASE`: its subject, each `WHEN` followed by its `THEN`, and its `ELSE`.
    pub fn case_parts(&self) -> (Option<&Self>, &[[Self; 2]], Option<&Self>) {
        let has_subject = matches!(self.form, Form::Case { has_subject: true, .. });
        let (subject, rest) = self.operands.split_at(has_subject.into());
        let (branches, otherwise) = rest.as_chunks();
        (subject.first(), branches, otherwise.first())
    }
}
