//! Where the bytes of a result go.

use qprod_base::Result;

/// A file, a stream or memory that takes a result's bytes.
pub trait Target: Send {
    /// What messages call the target.
    fn name(&self) -> &str;

    fn write(&mut self, bytes: &[u8]) -> Result<()>;
}

impl Target for Vec<u8> {
    fn name(&self) -> &str {
        "the result"
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.extend_from_slice(bytes);
        Ok(())
    }
}
