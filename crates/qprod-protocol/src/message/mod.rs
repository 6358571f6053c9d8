//! A sender's one message: the halves of a job that make it and read it, and its frames.

mod halves;
mod stream;

pub use halves::{
    Announcement, Inbox, MOST_ROWS, Message, Outbox, Receiver, Sender, Shape, Work, malformed,
};
pub(crate) use stream::{FRAME_BYTES, Incoming};
