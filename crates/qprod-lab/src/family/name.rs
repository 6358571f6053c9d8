//! The article's names for its encodings, and their tables.

use num_bigint::BigUint;
use num_traits::{One, Zero};
use qprod_base::{Result, invalid, quoted};
use qprod_data::numbers::Embedding;
use qprod_field::{Block, Field};
use qprod_protocol::pairs::{Batch, Holders, Labels, Paulis, ideal_labels};
use qprod_protocol::paulis::schemes::Encodings;
use std::fmt;

/// phi(n, beta) or psi(n, beta), applied to the identity or to its transpose.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EncodingName {
    pub psi: bool,
    pub n: BigUint,
    pub beta: BigUint,
    pub transposed: bool,
}

impl EncodingName {
    /// Reads `phi:N:BETA` or `psi:N:BETA`, with `:T` for the transpose.
    pub fn parse(text: &str, field: &Field) -> Result<Self> {
        let lower = text.to_ascii_lowercase();
        let (plain, transposed) = match lower.rsplit_once(':') {
            Some((plain, flag @ ("t" | "1" | "0"))) if plain.matches(':').count() == 2 => {
                (plain, flag != "0")
            }
            _ => (lower.as_str(), false),
        };
        let [kind @ ("phi" | "psi"), n, beta] = plain.split(':').collect::<Vec<_>>()[..] else {
            return Err(invalid!(
                "{} is not an encoding; write phi:N:BETA or psi:N:BETA, and add :T to transpose",
                quoted(text)
            ));
        };
        let n =
            n.parse::<qprod_data::numbers::Number>()?.to_natural().filter(|n| n < field.largest());
        let n =
            n.ok_or_else(|| invalid!("N must be an integer from 0 to {}", field.largest() - 1u8))?;
        let beta = Embedding::from(field.clone())
            .element(&beta.parse()?)
            .map_err(|error| error.at("BETA"))?;
        Ok(Self { psi: kind == "psi", n, beta, transposed })
    }

    /// The whole family of a small field. At q = 2 only the three of Table 1, unless `full`.
    pub fn all(order: usize, full: bool) -> Vec<Self> {
        let mut names = Vec::new();
        for (transposed, psi) in [(false, false), (false, true), (true, false), (true, true)] {
            for n in 0..order - 1 {
                // By Lemma 2, psi(n, 0) is phi(n, 0), so it is listed only once.
                let betas = usize::from(psi)..order;
                names.extend(betas.map(|beta| Self {
                    psi,
                    n: n.into(),
                    beta: beta.into(),
                    transposed,
                }));
            }
        }
        names.retain(|name| full || order > 2 || name.transposed == name.beta.is_one());
        names
    }

    /// The encoding, with `alpha` as the primitive element.
    pub fn encoding(&self, field: &Field, alpha: &BigUint) -> Encoding {
        let unit = field.pow(&field.element(alpha), &self.n).get(0);
        Encoding {
            psi: self.psi && !self.beta.is_zero(),
            unit,
            beta: self.beta.clone(),
            transposed: self.transposed,
        }
    }
}

impl fmt::Display for EncodingName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, flag) =
            (if self.psi { "psi" } else { "phi" }, if self.transposed { ":T" } else { "" });
        write!(f, "{kind}:{}:{}{flag}", self.n, self.beta)
    }
}

/// One encoding, to be shown rather than kept secret.
pub struct Encoding {
    pub psi: bool,
    pub unit: BigUint,
    pub beta: BigUint,
    pub transposed: bool,
}

impl Encoding {
    /// Both senders' operators on these inputs, by the same code as a job.
    pub fn operators(&self, field: &Field, a: &Block, b: &Block) -> [Paulis; 2] {
        let copies = || Encodings {
            transposed: Block::filled(1, a.len(), &self.transposed.into()),
            unit: Block::filled(field.width(), a.len(), &self.unit),
            psi: Block::filled(1, a.len(), &self.psi.into()),
            beta: Block::filled(field.width(), a.len(), &self.beta),
        };
        [copies().alice(field, a), copies().bob(field, b)]
    }

    /// The encoding's table, with the label of (a, b) at `a * order + b`.
    pub fn table(&self, field: &Field, order: usize) -> Vec<[u8; 2]> {
        let (a, b) = all_inputs(field, order);
        let Labels { x, z } =
            ideal_labels(&shared_batch(field, a.len()), self.operators(field, &a, &b));
        x.words().zip(z.words()).map(|(x, z)| [x as u8, z as u8]).collect()
    }
}

pub fn shared_batch(field: &Field, len: usize) -> Batch<'_> {
    Batch { group: field.group(), holders: Holders::Shared(0, 1), len, folded: false }
}

/// Every a and every b as two columns, with (a, b) in lane `a * order + b`.
pub fn all_inputs(field: &Field, order: usize) -> (Block, Block) {
    let column = |part: fn(usize, usize) -> usize| {
        Block::from_words(field.width(), (0..order * order).map(|cell| part(cell, order) as u128))
    };
    (column(|cell, order| cell / order), column(|cell, order| cell % order))
}

/// A table of labels, with Alice's input down the side and Bob's along the top.
pub fn table_text(order: usize, table: &[[u8; 2]], marked: Option<usize>) -> String {
    let digits = (order - 1).to_string().len();
    let mut text = format!("{:>1$}", "a\\b", digits + 3);
    (0..order).for_each(|b| text += &format!("{b:^0$}", 2 * digits + 5));
    for (cell, [x, z]) in table.iter().enumerate() {
        if cell % order == 0 {
            text = format!("{}\n{:>2$} ", text.trim_end(), cell / order, digits + 2);
        }
        let (open, close) = if marked == Some(cell) { (">(", ")<") } else { (" (", ") ") };
        text += &format!("{open}{x:>digits$},{z:>digits$}{close}");
    }
    text.trim_end().to_string()
}
