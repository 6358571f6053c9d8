//! Record linkage: Charlie gets the joined rows of records that agree, without what they agreed in.
//! docs/internals/linkage.md has the construction and its proof.

mod choose;
pub mod layout;
pub mod receiver;
pub mod row_list;
pub mod sender;
