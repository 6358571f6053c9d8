//! Record linkage: Charlie gets the joined rows of records that agree, without what they agreed in.
//! docs/internals/linkage.md has the construction and its proof.
//!
//! The `sender` writes a message in the form of `layout`. The `receiver` finds the common tags,
//! lets `choose` pick the links, and opens their rows in each sender's `row_list`.

mod choose;
pub mod layout;
pub mod receiver;
pub mod row_list;
pub mod sender;
