//! Sums with no universe. Privacy rests on BLAKE3 as a PRF and on AES.
//!
//! Each key's hash gives a tag, and the masks of its record. Alice sends a record for each of her
//! keys, and Bob a reply for each of his. Where Bob lacks one of Alice's keys, a lock opens and
//! gives Charlie the reply for a row of zeros, so that he can add up all her records alike.
//!
//! `plan` has the bins and the sizes, `masks` the masked products and `lock` the lock. `sender` and
//! `receiver` are the two halves, and exchange `columns` of field elements.

mod columns;
mod lock;
pub(super) mod masks;
mod plan;
mod receiver;
mod sender;

pub use columns::{take_column, write_column};
pub use lock::{Lock, Locked};
pub use plan::LockPlan;
pub use receiver::locked_receiver;
pub use sender::locked_sender;
