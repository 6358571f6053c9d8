//! What the article's statements are checked against.

use crate::family::name::EncodingName;
use crate::family::{Family, Label, Operators, SmallField, every_compatible_encoding};
use qprod_base::Result;
use qprod_field::{Block, Field};
use qprod_protocol::pairs::Paulis;

/// The label of (a, b), at `a * p + b`.
pub type Table = Vec<Label>;

/// One of the article's encodings: φ(n, β), or with `psi` ψ(n, β), of ε0 or of its transpose.
#[derive(Clone, Copy, PartialEq)]
pub struct Name {
    pub psi: bool,
    pub n: usize,
    pub beta: usize,
    pub transposed: bool,
}

/// The whole family at one prime, as the code of a job encodes it.
pub struct Subject {
    pub p: usize,
    pub alpha: usize,
    pub family: Family,
    /// The name of each of the family's tables.
    pub names: Vec<Name>,
    /// What the senders apply for each of them.
    pub operators: Vec<Operators>,
    /// Every product-compatible encoding, from a search that knows nothing of the family.
    pub compatible: Vec<Table>,
}

impl Subject {
    pub fn at(prime: usize) -> Result<Self> {
        Self::new(prime.to_string().parse()?)
    }

    pub fn new(field: Field) -> Result<Self> {
        let family = Family::article(field, true)?;
        let (field, p) = (family.field(), family.small.order);
        let alpha = field.primitive_element().expect("a small field has one");
        let small = |number| usize::try_from(number).expect("an element of a small field");

        let inputs = Block::from_words(field.width(), (0..p).map(|input| input as u128));
        let each_input = |Paulis { x, z }| {
            let [x, z] = [x, z].map(|part: Option<Block>| part.expect("both parts are driven"));
            x.words().zip(z.words()).map(|(x, z)| [x as u8, z as u8]).collect()
        };
        let (mut names, mut operators) = (Vec::new(), Vec::new());
        for name in EncodingName::all(p, true) {
            let [alice, bob] =
                name.encoding(field, &alpha).operators(field, &inputs, &inputs).map(each_input);
            operators.push(Operators { alice, bob });
            let EncodingName { psi, n, beta, transposed } = name;
            names.push(Name { psi, n: small(n), beta: small(beta), transposed });
        }
        let compatible = every_compatible_encoding(&family.small);
        Ok(Self { p, alpha: small(alpha), family, names, operators, compatible })
    }

    pub fn small(&self) -> &SmallField {
        &self.family.small
    }

    pub fn tables(&self) -> &[Table] {
        &self.family.tables
    }

    /// Where an encoding stands in the family, which lists ψ(n, 0) only as φ(n, 0).
    pub fn index(&self, name: Name) -> usize {
        let name = Name { psi: name.psi && name.beta != 0, ..name };
        self.names.iter().position(|&own| own == name).expect("the family has every name")
    }

    pub fn table(&self, name: Name) -> &Table {
        &self.tables()[self.index(name)]
    }

    /// Alice's and Bob's operators for an input, under the encoding at `index`.
    pub fn applied(&self, index: usize, [a, b]: Label) -> [Label; 2] {
        let Operators { alice, bob } = &self.operators[index];
        [alice[usize::from(a)], bob[usize::from(b)]]
    }

    /// Every encoding's index with every input, and the label that its table has there.
    pub fn cases(&self) -> impl Iterator<Item = (usize, Label, Label)> + Clone {
        self.tables().iter().enumerate().flat_map(|(index, table)| {
            self.small().points().zip(table).map(move |(input, &label)| (index, input, label))
        })
    }

    /// α^n.
    pub fn unit(&self, n: usize) -> usize {
        (0..n).fold(1, |power, _| power * self.alpha % self.p)
    }

    /// α^(−n).
    pub fn inverse_unit(&self, n: usize) -> usize {
        self.unit(self.p - 1 - n)
    }
}
