//! Reads a message as one run of bytes. Every frame but the last is full, so the message's length
//! fixes each frame's.

use super::{Announcement, Inbox, Outbox};
use qprod_base::Result;

pub const FRAME_BYTES: usize = 1 << 18;

/// Gives `out` a run of bytes in that form.
pub fn in_frames(bytes: &[u8], out: &mut Outbox<'_>) -> Result<()> {
    bytes.chunks(FRAME_BYTES).try_for_each(|frame| out(&[frame]))
}

/// Charlie's place in one sender's message.
pub struct Incoming<'a> {
    pub sender: usize,
    pub announcement: &'a Announcement,
    inbox: &'a dyn Inbox,
    /// The bytes in the frames that are still to come.
    unread: u64,
    frame: Vec<u8>,
    at: usize,
}

impl<'a> Incoming<'a> {
    pub fn new(
        sender: usize,
        announcement: &'a Announcement,
        inbox: &'a dyn Inbox,
        bytes: u64,
    ) -> Self {
        Self { sender, announcement, inbox, unread: bytes, frame: Vec::new(), at: 0 }
    }

    /// The next `len` bytes. The caller must not ask for more than the message has left.
    pub fn take(&mut self, len: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(len);
        while bytes.len() < len {
            if self.at == self.frame.len() {
                self.next_frame()?;
            }
            let end = self.frame.len().min(self.at + len - bytes.len());
            bytes.extend_from_slice(&self.frame[self.at..end]);
            self.at = end;
        }
        Ok(bytes)
    }

    fn next_frame(&mut self) -> Result<()> {
        let expected = self.unread.min(FRAME_BYTES as u64);
        let next = self.inbox.next(self.sender)?;
        if next.len() as u64 != expected {
            return Err(self.announcement.malformed("a frame of the wrong length"));
        }
        self.inbox.recycle(std::mem::replace(&mut self.frame, next));
        (self.unread, self.at) = (self.unread - expected, 0);
        Ok(())
    }
}
