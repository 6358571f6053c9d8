//! Small files that are read whole, such as job files and keys.

use super::bytes::source::Source;
use super::bytes::text::Text;
use qprod_base::{Notes, Result, invalid, require};

pub(super) fn check_size(source: &Source, limit: u64) -> Result<()> {
    require!(
        source.len <= limit,
        "{} is over the limit of {} MiB for this kind of file; check the path",
        source.name,
        limit >> 20
    );
    Ok(())
}

/// A text of at most `limit` bytes, in any character set and with any line ends.
pub fn whole_text(source: Source, limit: u64) -> Result<String> {
    check_size(&source, limit)?;
    let (mut chunks, mut text) =
        (Text::new(source, None, &Notes::default())?.chunks(), String::new());
    while chunks.append_to(&mut text)? {}
    Ok(text)
}

/// A JSON document of at most `limit` bytes.
pub fn whole_json<T: serde::de::DeserializeOwned>(source: Source, limit: u64) -> Result<T> {
    let name = source.name.clone();
    serde_json::from_str(&whole_text(source, limit)?)
        .map_err(|cause| invalid!("{cause}; correct the JSON there", at = name))
}
