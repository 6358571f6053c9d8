//! Private products, intersections, tables and regressions, by the protocol of Christensen and Popovski,
//! *Private Product Computation Using Quantum Entanglement*.
//!
//! Alice and Bob each apply a randomly encoded Pauli operator to half of an entangled pair. Charlie
//! measures the pair and learns the product of their inputs, and nothing else. This crate
//! **simulates** all the parties in one process, for study and rehearsal. For privacy between
//! people, use `qprod run` from the command-line tool.
//!
//! ```
//! let prices: Vec<qprod::Number> = vec!["2.50".parse()?, "-0.1".parse()?];
//! assert_eq!(qprod::dot(&prices, &[4, 3])?.to_string(), "9.7");
//! assert_eq!(qprod::product::<i64>(&[2, -3], &[4, 5])?, [8, -15]);
//! assert_eq!(qprod::intersect(["ada", "bo"], ["bo", "cy"])?, ["bo"]);
//! # Ok::<(), qprod::Error>(())
//! ```
//!
//! [`Simulation`] adds questions about two [`Table`]s, finite fields, more senders, a state vector
//! and noise.

#![deny(missing_docs)]

mod field;
mod job_options;
mod linkage;
mod noise;
mod questions;
mod simulation;
mod table;

pub use field::Field;
pub use linkage::{Linkage, LinkedRow};
pub use noise::Noise;
#[doc(inline)]
pub use qprod_base::{Error, ErrorKind, Result};
#[doc(inline)]
pub use qprod_data::numbers::{Number, Numbers};
#[doc(inline)]
pub use qprod_lab::apparatus::Backend;
pub use qprod_protocol::paulis::schemes::Scheme;
pub use qprod_protocol::result::Output;
pub use questions::{Fit, TableRow, Term};
pub use simulation::Simulation;
pub use table::Table;

/// The exact products of two columns, row by row.
pub fn product<'a, T: Output>(
    a: impl Into<Numbers<'a>>,
    b: impl Into<Numbers<'a>>,
) -> Result<Vec<T>> {
    Simulation::new().product([a.into(), b.into()])
}

/// The exact dot product of two columns.
pub fn dot<'a>(a: impl Into<Numbers<'a>>, b: impl Into<Numbers<'a>>) -> Result<Number> {
    Simulation::new().dot(a, b)
}

/// The items that two sets share, sorted. With no universe the pairs only carry keyed hashes;
/// [`Simulation::universe`] gives the article's method.
pub fn intersect<S: IntoIterator<Item: AsRef<str>>>(a: S, b: S) -> Result<Vec<String>> {
    Simulation::new().intersect([a, b])
}
