//! Expressions once their types are checked, and the columns that they need from a source.

use super::functions::Apply;
use super::value::{Texts, Type, Value};
use crate::keys::KeyKind;
use qprod_sql::Comparison;
use std::cmp::Ordering;

pub enum Node {
    Literal(Value),
    /// The value of the column with this place in [`Program::columns`].
    Column(usize),
    /// The cell with this place among the source's texts, or among its numbers.
    TextCell(usize),
    NumberCell(usize),
    /// The cast with this place in [`Program::casts`]: of one of the source's texts, or of a value.
    CastCell(usize, usize),
    CastText(usize, Box<Node>),
    NumberInText(Box<Node>),
    /// An operand of a minus that is read as a number, though it may have been meant as a date.
    UncastTerm(Box<Node>),
    Apply(Apply, Vec<Node>),
    /// `AND`, which false decides, or `OR`, which true does.
    DecidedBy(bool, Box<[Node; 2]>),
    Compare(Comparison, Box<[Node; 2]>),
    IsNull(Box<Node>),
    /// The subject, the literals that are not NULL in their order, and the rest of the list.
    In(Box<Node>, Vec<Value>, Vec<Node>),
    Between(Box<[Node; 3]>),
    /// Any subject, each `WHEN` with its `THEN`, and the `ELSE`.
    Case(Option<Box<Node>>, Vec<[Node; 2]>, Box<Node>),
    Coalesce(Vec<Node>),
    NullIf(Box<[Node; 2]>),
    /// The operand that stands in this order to all others.
    Extreme(Ordering, Vec<Node>),
    /// The subject, the limits and the labels.
    Band(Box<Node>, Vec<Value>, Vec<Value>),
}

/// One way to read one column. Its value is worked out at most once for a row.
pub struct Column {
    pub name: String,
    pub reading: Reading,
    pub node: Node,
    /// The places of the source's columns that its value comes from.
    pub inputs: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    Source(KeyKind),
    Derived(Type),
}

pub struct CastPlan {
    pub kind: KeyKind,
    pub reads_time: bool,
    /// The place among the source's texts of the column that it reads, unless it reads a value.
    pub text: Option<usize>,
}

/// All that a sender's expressions share.
#[derive(Default)]
pub struct Program {
    pub(super) columns: Vec<Column>,
    pub(super) casts: Vec<CastPlan>,
    pub(super) literals: Texts,
    /// The places of the source's texts that are tested for being equal to a literal, each with one.
    pub(super) sought: Vec<(usize, String)>,
    /// The names of the columns that the source must give as texts, and as numbers.
    pub texts: Vec<String>,
    pub numbers: Vec<String>,
}

fn place_of(name: &str, names: &mut Vec<String>) -> usize {
    names.iter().position(|known| known == name).unwrap_or_else(|| {
        names.push(name.into());
        names.len() - 1
    })
}

impl Program {
    /// Has the source give this column as text, and returns its place among the texts.
    pub fn ask_for_text(&mut self, name: &str) -> usize {
        place_of(name, &mut self.texts)
    }

    pub fn ask_for_number(&mut self, name: &str) -> usize {
        place_of(name, &mut self.numbers)
    }

    /// The places of the texts that are read as dates.
    pub fn dates(&self) -> Vec<usize> {
        let of_dates = self.casts.iter().filter(|cast| cast.kind == KeyKind::Date);
        of_dates.filter_map(|cast| cast.text).collect()
    }

    /// The source's columns that a derived column's `node` reads, each with its name.
    pub fn inputs_of(&self, node: &Node) -> impl Iterator<Item = (&str, usize)> {
        let inputs =
            if let Node::Column(place) = node { &self.columns[*place].inputs[..] } else { &[] };
        inputs.iter().map(|&input| (&*self.columns[input].name, input))
    }
}
