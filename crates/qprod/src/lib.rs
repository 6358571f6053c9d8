//! Private products, dot products and intersections, by the protocol of Christensen and Popovski,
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
//! [`Simulation`] adds finite fields, more senders, a state vector and noise.

mod audit;
mod backend;
mod block;
mod circuit;
mod column;
mod embedding;
mod encoding;
mod error;
mod explain;
mod family;
mod field;
mod items;
mod job;
mod kernel;
mod noise;
mod number;
mod output;
mod parallel;
mod progress;
mod protocol;
mod random;
mod simulate;
#[deny(missing_docs)]
mod simulation;
#[cfg(test)]
mod testing;

pub use backend::Backend;
pub use column::Numbers;
pub use error::{Error, ErrorKind, Result};
pub use field::Field;
pub use job::Scheme;
pub use noise::Noise;
pub use number::Number;
pub use output::Output;
pub use simulation::Simulation;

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

/// What qprod's own command and Python package are built from. This, like every item hidden from
/// the documentation, may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::backend::Apparatus;
    pub use crate::block::Block;
    pub use crate::column::{Column, InMemory};
    pub use crate::embedding::Embedding;
    pub use crate::error::quoted;
    pub use crate::explain::{ExplainOptions, Explanation, explain};
    pub use crate::field::short_form;
    pub use crate::items::{CELL_SEPARATOR, Collector, Items, Skipped, Universe};
    pub use crate::job::{
        Answer, Cost, Extent, Input, InputBlocks, Job, MOST_SENDERS, Receiver, Report, Sink, Spec,
        Task, check_column, named_field,
    };
    pub use crate::kernel::instruction_set;
    pub use crate::noise::Matrices;
    pub use crate::output::SliceSink;
    pub use crate::progress::Progress;
    pub use crate::random::Seed;
    pub use crate::simulate::{Settings, simulate};

    pub mod audit {
        pub use crate::audit::{Audit, Setup, Sweep, audit};
    }

    pub mod circuit {
        pub use crate::circuit::{
            Decoded, ExportOptions, Format, Manifest, WARNING, decode, export,
        };
    }

    pub mod family {
        pub use crate::family::{Family, FamilyFile, Finding, LARGEST_FAMILY_FILE, Search, search};
    }

    pub mod keystream {
        pub use crate::random::{drawn, spend};
    }

    pub mod parallel {
        pub use crate::parallel::{lock, map, ordered, thread_count};
    }

    pub mod tagged {
        pub use crate::protocol::tagged::{Records, Shape, check_columns, disclosure, receive};
    }
}
