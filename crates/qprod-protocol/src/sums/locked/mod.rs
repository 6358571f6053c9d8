//! Sums with no universe. Privacy rests on BLAKE3 as a PRF and on AES.
//!
//! Each key's hash gives a tag, and the masks of its record. The leader sends a record for each of its
//! keys, and the follower a reply for each of its own. Where the follower lacks one of the leader's keys,
//! a lock opens and gives Charlie the reply for a row of zeros, so that he can add up all the records alike.
//! The lock's own comments call the leader Alice, and the follower Bob.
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
