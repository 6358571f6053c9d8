//! A sender's one message, and the two halves of a job that make it and read it.
//!
//! A message is a list of frames. A carrier moves them, and knows a job's halves only by the traits
//! here:
//!
//! 1. Each [`Sender`] has checked its input, and announces its [`Shape`].
//! 2. The job makes a [`Receiver`] from those announcements.
//! 3. The seed turns each sender into a [`Message`], which writes its frames to an [`Outbox`].
//! 4. The receiver reads the frames from an [`Inbox`], and gives the result.
//!
//! `stream` serves the jobs that treat a message as one run of bytes, wherever its frames end.

mod halves;
mod stream;

pub use halves::{
    Announcement, Inbox, MOST_ROWS, Message, Outbox, Receiver, Sender, Shape, Work, malformed,
};
pub use stream::in_frames;
pub(crate) use stream::{FRAME_BYTES, Incoming};
