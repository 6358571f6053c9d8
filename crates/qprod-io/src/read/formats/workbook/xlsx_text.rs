//! Text as an `.xlsx` stores it.

use super::xml;
use super::xml::{Step, Xml};
use qprod_base::Result;

/// The runs of the text that was just opened, without its guide to pronunciation.
pub fn rich_text(xml: &mut Xml<'_>) -> Result<String> {
    let (depth, mut text) = (xml.depth, String::new());
    while let Some(step) = xml.within(depth)? {
        let Step::Open(tag) = step else { continue };
        match tag.name() {
            "rPh" => xml.skip()?,
            "t" => {
                let keeps_spaces = tag.text("space")?.as_deref() == Some("preserve");
                let run = xml.content()?;
                let run = if keeps_spaces { &run } else { run.trim_ascii() };
                xml::append(&mut text, &unescaped(run))?;
            }
            _ => {}
        }
    }
    Ok(text)
}

/// Undoes escapes such as `_x000D_`, the units of UTF-16 in which Excel writes what XML cannot hold.
pub fn unescaped(text: &str) -> String {
    if !text.contains("_x") {
        return text.into();
    }
    let (mut units, mut rest) = (Vec::new(), text);
    while let Some(character) = rest.chars().next() {
        if let Some(unit) = escaped_unit(rest) {
            units.push(unit);
            rest = &rest["_x000D_".len()..];
        } else {
            units.extend_from_slice(character.encode_utf16(&mut [0; 2]));
            rest = &rest[character.len_utf8()..];
        }
    }
    String::from_utf16_lossy(&units)
}

fn escaped_unit(text: &str) -> Option<u16> {
    let digits = text.strip_prefix("_x")?.get(..5)?.strip_suffix('_')?;
    u16::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))
}
