//! Steps through an XML part in bounded memory, and refuses one that is cut short.

use super::limits::LARGEST_PIECE;
use super::xml_alternatives::Alternatives;
use super::{damaged, limits, package};
use qprod_base::{Error, Result, require};
use quick_xml::XmlVersion;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use std::borrow::Cow;
use std::io::{BufRead, BufReader, Read, Take};
use std::str::FromStr;

/// The limits on open elements and their names, all of which the parser keeps in memory.
pub const DEEPEST: usize = 256;
const LONGEST_NAME: usize = 1024;

pub struct Tag<'a>(BytesStart<'a>);

impl Tag<'_> {
    /// The element's name without its prefix, which a writer is free to choose.
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The values of the attributes with these names, whatever their prefixes. If several have
    /// one name, the last counts.
    pub fn values<const N: usize>(&self, names: [&str; N]) -> Result<[Option<Cow<'_, str>>; N]> {
        let mut values = [const { None }; N];
        for attribute in self.0.attributes().with_checks(false) {
            let attribute = attribute.map_err(damaged)?;
            let key = attribute.key.local_name().into_inner();
            if let Some(index) = names.iter().position(|&name| name == key) {
                let value = attribute.normalized_value(XmlVersion::Implicit1_0);
                values[index] = Some(value.map_err(damaged)?);
            }
        }
        Ok(values)
    }

    pub fn text(&self, name: &str) -> Result<Option<String>> {
        let [value] = self.values([name])?;
        Ok(value.map(Cow::into_owned))
    }

    pub fn number<T: FromStr>(&self, name: &str) -> Result<Option<T>> {
        let [value] = self.values([name])?;
        number(value)
    }

    pub fn flag(&self, name: &str) -> Result<Option<bool>> {
        let [value] = self.values([name])?;
        Ok(value.as_deref().map(is_true))
    }
}

pub fn number<T: FromStr>(value: Option<Cow<'_, str>>) -> Result<Option<T>> {
    let Some(value) = value else { return Ok(None) };
    value.trim().parse().map(Some).map_err(|_| damaged("a number in it is malformed"))
}

pub fn is_true(value: &str) -> bool {
    value.trim() == "1" || value.trim().eq_ignore_ascii_case("true")
}

pub enum Step<'a> {
    Open(Tag<'a>),
    Text(Cow<'a, str>),
    Close,
    /// A comment, a declaration or the like.
    Other,
}

pub struct Xml<'a> {
    reader: quick_xml::Reader<Take<Box<dyn BufRead + 'a>>>,
    buffer: Vec<u8>,
    alternatives: Alternatives,
    /// How many elements are open.
    pub depth: usize,
}

impl<'a> Xml<'a> {
    pub fn new(part: impl Read + 'a) -> Self {
        let part: Box<dyn BufRead> = Box::new(BufReader::new(part));
        let mut reader = quick_xml::Reader::from_reader(part.take(LARGEST_PIECE));
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().check_end_names = false;
        Self { reader, buffer: Vec::new(), alternatives: Alternatives::default(), depth: 0 }
    }

    /// The next step inside the element that was opened at `depth`. Depth 0 is the whole part.
    pub fn within(&mut self, depth: usize) -> Result<Option<Step<'_>>> {
        if self.depth < depth {
            return Ok(None);
        }
        self.buffer.clear();
        self.reader.get_mut().set_limit(LARGEST_PIECE);
        let released = self.alternatives.next_released();
        let event = match released {
            Some(event) => Ok(event),
            None => self.reader.read_event_into(&mut self.buffer),
        };
        let is_whole = self.reader.get_ref().limit() > 0;
        require!(is_whole, or = limits::over("16 MiB for one tag or text"));
        let event = event.map_err(damaged)?;
        if !self.alternatives.admits(&event)? {
            return Ok(Some(Step::Other));
        }
        Ok(Some(match event {
            Event::Start(tag) => {
                self.depth += 1;
                if self.depth > DEEPEST || tag.name().0.len() > LONGEST_NAME {
                    return Err(too_deep());
                }
                Step::Open(Tag(tag))
            }
            Event::End(_) => {
                self.depth = self.depth.saturating_sub(1);
                Step::Close
            }
            Event::Text(text) => Step::Text(text.xml10_content()),
            Event::CData(text) => Step::Text(text.xml10_content()),
            Event::GeneralRef(reference) => Step::Text(resolve(&reference)?),
            Event::Eof if self.depth == 0 => return Ok(None),
            Event::Eof => return Err(damaged("it is cut short")),
            _ => Step::Other,
        }))
    }

    /// The text of the element that was just opened.
    pub fn content(&mut self) -> Result<String> {
        let (depth, mut content) = (self.depth, String::new());
        while let Some(step) = self.within(depth)? {
            if let Step::Text(text) = step {
                append(&mut content, &text)?;
            }
        }
        Ok(content)
    }

    /// Passes over the element that was just opened.
    pub fn skip(&mut self) -> Result<()> {
        let depth = self.depth;
        while self.within(depth)?.is_some() {}
        Ok(())
    }

    /// Passes over the rest of the part without parsing it, and checks the part's checksum.
    pub fn finish(self) -> Result<()> {
        package::finish(self.reader.into_inner().into_inner())
    }
}

pub fn too_deep() -> Error {
    damaged("its XML is nested too deeply, or has too long a name")
}

/// Adds to a text that comes in many pieces.
pub fn append(text: &mut String, piece: &str) -> Result<()> {
    let fits = (text.len() + piece.len()) as u64 <= LARGEST_PIECE;
    require!(fits, or = limits::over("16 MiB for one tag or text"));
    text.push_str(piece);
    Ok(())
}

fn resolve(reference: &BytesRef<'_>) -> Result<Cow<'static, str>> {
    if let Some(character) = reference.resolve_char_ref().map_err(damaged)? {
        return Ok(character.to_string().into());
    }
    let text = resolve_xml_entity(reference);
    text.map(Cow::from).ok_or_else(|| damaged("its XML has an unknown entity"))
}
