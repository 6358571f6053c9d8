//! Who may open a file that is being written.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

pub use system::{carry_over, create_new};

#[derive(Clone, Copy, PartialEq)]
pub enum Readers {
    /// Whoever its folder and the user's settings allow.
    Usual,
    OwnerAlone,
}
