//! Identities and public keys in files.

use crate::{Identity, PartyKey};
use qprod_base::{Result, require};
use qprod_io::disk::{NewFile, read_text};
use std::path::Path;
use zeroize::Zeroizing;

const LARGEST_IDENTITY: u64 = 1 << 20;
const LARGEST_PUBLIC_KEY: u64 = 1 << 16;

impl Identity {
    /// Writes a new file that only its owner can read. It never overwrites.
    pub fn save(&self, path: &Path) -> Result<()> {
        NewFile::write_whole(path, self.text().as_bytes(), true)
    }

    pub fn load(path: &Path) -> Result<Self> {
        let text = Zeroizing::new(read_text(path, LARGEST_IDENTITY)?);
        Self::parse(&text, &path.to_string_lossy())
    }
}

impl PartyKey {
    /// From a key, or from the path of a file that holds one. No error repeats what may be a secret.
    pub fn find(text: &str) -> Result<Self> {
        let path = Path::new(text);
        if path.is_file() {
            let content = Zeroizing::new(read_text(path, LARGEST_PUBLIC_KEY)?);
            return Self::in_mail(&content).map_err(|error| error.at(text));
        }
        require!(
            text.trim_start().to_lowercase().starts_with("qprod") || text.contains("qprod1"),
            "this is neither a key, which starts with qprod1, nor a file that holds one; copy it again, or check the path"
        );
        Self::in_mail(text)
    }
}
