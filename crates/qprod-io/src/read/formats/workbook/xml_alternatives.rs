//! Keeps one branch of each `mc:AlternateContent`, in which OOXML says one thing in several ways.
//!
//! The `Fallback` is meant for readers that know no extensions, so it is the one that is kept. It
//! comes last and is optional, so the first `Choice` is held back in case there is none.

use super::limits::{self, LARGEST_PIECE};
use super::xml::{DEEPEST, too_deep};
use qprod_base::{Result, require};
use quick_xml::events::Event;

const ALTERNATIVES: &str = "AlternateContent";

/// One `AlternateContent` that has not closed.
#[derive(Default)]
struct Open {
    choices: usize,
    /// The inside of the first choice, until a fallback replaces it.
    held: Vec<Event<'static>>,
}

#[derive(Default)]
pub struct Alternatives {
    open: Vec<Open>,
    /// How many elements are open from the current choice inwards, or 0 outside a choice.
    choice_depth: usize,
    /// The bytes that have been held back since the outermost alternatives opened.
    held_bytes: u64,
    /// Events that were held back and are now to be read, with the next one last.
    released: Vec<Event<'static>>,
}

impl Alternatives {
    /// The next event, if it comes from a choice and not from the parser.
    #[inline]
    pub fn next_released(&mut self) -> Option<Event<'static>> {
        self.released.pop()
    }

    /// Whether the reader should see this event.
    #[inline]
    pub fn admits(&mut self, event: &Event<'_>) -> Result<bool> {
        let may_open = matches!(event, Event::Start(tag) if tag.name().0.ends_with(ALTERNATIVES));
        if self.open.is_empty() && !may_open || matches!(event, Event::Eof) {
            return Ok(true);
        }
        if self.choice_depth > 0 {
            return self.hold(event).map(|()| false);
        }
        let (name, is_start) = match event {
            Event::Start(tag) => (tag.local_name().into_inner(), true),
            Event::End(tag) => (tag.local_name().into_inner(), false),
            _ => return Ok(true),
        };
        match (name, is_start, self.open.last_mut()) {
            (ALTERNATIVES, true, outer) => {
                if outer.is_none() && self.released.is_empty() {
                    self.held_bytes = 0;
                }
                require!(self.open.len() < DEEPEST, or = too_deep());
                self.open.push(Open::default());
            }
            (ALTERNATIVES, false, Some(open)) => {
                self.released.extend(open.held.drain(..).rev());
                self.open.pop();
            }
            ("Choice", true, Some(open)) => {
                (open.choices, self.choice_depth) = (open.choices + 1, 1)
            }
            ("Fallback", _, Some(open)) => open.held.clear(),
            _ => return Ok(true),
        }
        Ok(false)
    }

    fn hold(&mut self, event: &Event<'_>) -> Result<()> {
        match event {
            Event::Start(_) => self.choice_depth += 1,
            Event::End(_) => self.choice_depth -= 1,
            _ => {}
        }
        require!(self.choice_depth <= DEEPEST, or = too_deep());
        if let Some(open) = self.open.last_mut().filter(|open| open.choices == 1)
            && self.choice_depth > 0
        {
            self.held_bytes += (event.len() + size_of::<Event<'_>>()) as u64;
            require!(
                self.held_bytes <= LARGEST_PIECE,
                or = limits::over("16 MiB for one tag or text")
            );
            open.held.push(event.clone().into_owned());
        }
        Ok(())
    }
}
