//! Protocols on a block of rows, each as a sender's half and a receiver's half. Neither does I/O,
//! and no function takes two senders' inputs.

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
