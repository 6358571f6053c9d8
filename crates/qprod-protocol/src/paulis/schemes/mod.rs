//! Protocols on one block of rows.
//!
//! Each is a [`Protocol`]: it lays out its pairs, turns one sender's values into Paulis, and turns
//! the labels into Charlie's value for each row. None does I/O, and no function takes two senders'
//! inputs.
//!
//! | Module | Gives Charlie |
//! |---|---|
//! | `article`, with `encoding` | Two senders' product, by the article's method |
//! | `many` | The product of any number of senders, also in the compact scheme |
//! | `dot` | The masked terms of a dot product |
//! | `sum` | The sum of one term from each sender |
//!
//! A [`Scheme`] is the user's choice among the protocols for products.

mod article;
mod dot;
mod encoding;
mod many;
mod protocol;
mod scheme;
mod sum;

pub use article::Article;
pub(crate) use dot::MaskedTerms;
pub use encoding::Encodings;
pub(crate) use many::ManySenders;
pub use protocol::{Protocol, Sent};
pub use scheme::Scheme;
pub(crate) use sum::PrivateSum;
