//! How a row's cells become a key. The senders must do this alike.

use super::list::CELL_SEPARATOR;
use icu_normalizer::{ComposingNormalizerBorrowed, DecomposingNormalizerBorrowed};
use qprod_base::{Result, require};

#[derive(Clone, Debug, Default)]
pub struct KeyRules {
    pub ignore_case: bool,
}

impl KeyRules {
    /// The parties compare this, since other rules would give other keys.
    pub fn version(&self) -> u32 {
        1
    }

    /// Puts the cleaned and joined cells into `key`. Returns whether any cell has text.
    #[inline]
    pub(crate) fn clean(&self, cells: &[&str], key: &mut String) -> Result<bool> {
        key.clear();
        for (position, cell) in cells.iter().enumerate() {
            let cell = cell.trim();
            require!(
                cell.bytes().fold(true, |clean, byte| clean & (byte != CELL_SEPARATOR as u8)),
                "an item holds a NUL character; remove it"
            );
            if position > 0 {
                key.push(CELL_SEPARATOR);
            }
            self.push_text(cell, key);
        }
        Ok(key.len() >= cells.len().max(1))
    }

    /// Folds if asked, and puts in NFC.
    #[inline]
    fn push_text(&self, cell: &str, key: &mut String) {
        let composer = ComposingNormalizerBorrowed::new_nfc();
        if cell.is_ascii() {
            let start = key.len();
            key.push_str(cell);
            if self.ignore_case {
                key[start..].make_ascii_lowercase();
            }
        } else if self.ignore_case {
            // Unicode's canonical caseless match folds the decomposed text.
            let decomposed = DecomposingNormalizerBorrowed::new_nfd().normalize(cell);
            let folded = icu_casemap::CaseMapper::new().fold_string(&decomposed);
            key.push_str(&composer.normalize(&folded));
        } else {
            key.push_str(&composer.normalize(cell));
        }
    }
}
