//! Families of encodings, held as tables of labels over a small field.
//!
//! A [`Family`] is the article's, whose encodings each have a [`name`], or a user's from a `file`.
//! `verify` decides whether it is correct and private, `solve` finds the senders' operators for
//! each table, and `search` looks for a smallest private family. `run` lets a job use any family.

mod file;
pub mod name;
mod run;
mod search;
mod solve;
#[cfg(test)]
mod tests;
mod verify;

pub use file::{FamilyFile, LARGEST_FAMILY_FILE};
pub use run::RunnableFamily;
pub(crate) use search::every_compatible_encoding;
pub use search::{Search, search};
pub(crate) use solve::Operators;

use name::{EncodingName, all_inputs, table_text};
use qprod_base::{Result, invalid};
use qprod_field::Field;
use serde_json::{Value, json};

const LARGEST_FAMILY_ORDER: usize = 32;

pub type Label = [u8; 2];

/// A small field's arithmetic, as tables made by the real kernels.
#[derive(Clone)]
pub struct SmallField {
    pub field: Field,
    pub order: usize,
    sums: Vec<u8>,
    differences: Vec<u8>,
    products: Vec<u8>,
}

impl SmallField {
    pub fn new(field: Field) -> Result<Self> {
        let order = field.order_within(LARGEST_FAMILY_ORDER).ok_or_else(|| {
            invalid!("families are held as tables, so their limit is a field of order {LARGEST_FAMILY_ORDER}, and {field} is larger; choose a smaller --field")
        })?;
        let (a, b) = all_inputs(&field, order);
        let tables =
            [field.group().add(a.clone(), &b), field.group().sub(a.clone(), &b), field.mul(&a, &b)];
        let [sums, differences, products] =
            tables.map(|table| table.words().map(|word| word as u8).collect());
        Ok(Self { field, order, sums, differences, products })
    }

    /// Where an input or a label stands in a table.
    pub fn cell(&self, [a, b]: Label) -> usize {
        usize::from(a) * self.order + usize::from(b)
    }

    /// Every input or label, in a table's order.
    pub fn points(&self) -> impl Iterator<Item = Label> + Clone + use<> {
        let order = self.order;
        (0..order * order).map(move |cell| [(cell / order) as u8, (cell % order) as u8])
    }

    pub fn add(&self, a: Label, b: Label) -> Label {
        [0, 1].map(|part| self.sums[self.cell([a[part], b[part]])])
    }

    pub fn sub(&self, a: Label, b: Label) -> Label {
        [0, 1].map(|part| self.differences[self.cell([a[part], b[part]])])
    }

    /// The product of a point's two coordinates, which the article calls π.
    pub fn product(&self, point: Label) -> u8 {
        self.products[self.cell(point)]
    }
}

/// A list of tables, from which the senders draw uniformly.
#[derive(Clone)]
pub struct Family {
    pub(crate) small: SmallField,
    /// A table for each encoding, with the label of (a, b) at `a * order + b`.
    pub(crate) tables: Vec<Vec<Label>>,
    /// The article's names, if this is its family.
    names: Vec<EncodingName>,
}

/// What a check found, for programs and for people.
pub struct Finding {
    pub sound: bool,
    pub json: Value,
    pub text: String,
}

fn pair([a, b]: Label) -> String {
    format!("({a}, {b})")
}

fn pair_json(point: Label) -> Value {
    json!(point.map(|element| element.to_string()))
}

impl Family {
    /// The family of Section V. At q = 2 the three encodings of Table 1, unless `full`.
    pub fn article(field: Field, full: bool) -> Result<Self> {
        let small = SmallField::new(field)?;
        let (field, names) = (&small.field, EncodingName::all(small.order, full));
        let alpha = field.primitive_element().expect("a small field has one");
        let tables = names
            .iter()
            .map(|name| name.encoding(field, &alpha).table(field, small.order))
            .collect();
        Ok(Self { small, tables, names })
    }

    pub fn field(&self) -> &Field {
        &self.small.field
    }

    pub fn size(&self) -> usize {
        self.tables.len()
    }

    fn title(&self, index: usize) -> String {
        format!(
            "encodings[{index}]{}",
            self.names.get(index).map_or(String::new(), |name| format!(" = {name}"))
        )
    }

    pub fn text(&self) -> String {
        let alpha = self.field().primitive_element().filter(|_| !self.names.is_empty());
        let mut text = format!(
            "{} encodings over {:?}{}. Each cell is the label (x,z) of the inputs (a, b).\n",
            self.size(),
            self.field(),
            alpha.map_or(String::new(), |alpha| format!(", named with α = {alpha}"))
        );
        for (index, table) in self.tables.iter().enumerate() {
            text += &format!(
                "\n{}\n{}\n",
                self.title(index),
                table_text(self.small.order, table, None)
            );
        }
        text
    }
}
