//! The job `intersect` with no universe. This checks its options and the senders' shapes, and
//! `tags::intersection` makes and reads its messages.

#[cfg(test)]
mod tests;

use super::intersect::Reveals;
use super::options::{Options, Setting};
use super::preparations::Preparations;
use super::sizes::{MEMORY_AT_LEAST, SUPPOSED_WIDTH, Sizes};
use crate::Job;
use crate::jobs::options::known;
use crate::message::{Announcement, Receiver, Sender, Shape, Work};
use crate::release::{Protections, ResultKey};
use crate::result::statistics::Counted;
use crate::result::{Answer, Disclosure, Fact, Size};
use crate::tags::check_key_columns;
use crate::tags::intersection::blind;
use crate::tags::intersection::layout::EntryLayout;
use crate::tags::intersection::receiver::Merger;
use crate::tags::intersection::sender::SetSender;
use crate::tags::payload::KEY;

use qprod_base::{Progress, Result, counted, require};
use qprod_data::input::{Dummies, Input, KeyNeeds, Needs, SetLimits};
use qprod_data::keys::{Items, KeyRules, MOST_ITEMS};

const WIDEST_ITEM: usize = 1024;
/// About the memory that a sender needs for each item, beside its text.
const MEMORY_OF_AN_ITEM: u64 = 45;

pub struct IntersectionByTags {
    rules: KeyRules,
    reveals: Reveals,
    pad_items: Option<u64>,
    /// The width to which items are padded. A count sends no items, and has none.
    pad_width: Option<usize>,
    preparations: Preparations,
    protections: Protections,
}

impl IntersectionByTags {
    pub(super) fn new(senders: usize, options: &mut Options<'_>) -> Result<Self> {
        require!(senders == 2, "an intersection of {senders} sets needs a --universe");
        let reveals = Reveals::take(options);
        let pad_items = options.take_key_count(&known::PAD_ITEMS)?;
        let pad_width = match reveals {
            Reveals::Items => options.take_pad_width(WIDEST_ITEM)?,
            Reveals::Count => None,
        };
        let protections = Protections::take_readers(options)?;
        let (rules, preparations) = (options.take_key_rules()?, options.preparations.clone());
        Ok(Self { rules, reveals, pad_items, pad_width, preparations, protections })
    }

    /// The entries that each sender adds for the cover keys.
    fn cover_entries(&self) -> u64 {
        if self.protections.is_blind() { blind::cover().entries() } else { 0 }
    }

    fn layout(&self, sender: usize, items: &Items, dummies: Dummies) -> EntryLayout {
        let payload = match (self.reveals, sender) {
            (Reveals::Count, _) => 0,
            (Reveals::Items, 0) => {
                self.pad_width.unwrap_or_else(|| items.widest().max(dummies.width))
            }
            (Reveals::Items, _) => KEY,
        };
        EntryLayout {
            entries: self.pad_items.unwrap_or(items.len() as u64 + dummies.keys)
                + self.cover_entries(),
            payload,
            is_blind: self.protections.is_blind(),
        }
    }

    /// Whether the first sender's longest item sets the width, which then shows.
    fn shows_width(&self) -> bool {
        self.reveals == Reveals::Items && self.pad_width.is_none()
    }

    /// Whether an honest `sender` could have announced this shape.
    fn allows(&self, sender: usize, shape: Shape) -> bool {
        let least = self.layout(sender, &Items::default(), Dummies::default());
        let most_entries = self.pad_items.unwrap_or(MOST_ITEMS) + self.cover_entries();
        let widest = if sender == 0 && self.shows_width() { WIDEST_ITEM } else { least.payload };
        (least.entries..=most_entries).contains(&shape.rows)
            && (least.payload..=widest).contains(&shape.width)
    }
}

impl Job for IntersectionByTags {
    fn name(&self) -> &'static str {
        "intersect"
    }

    fn senders(&self) -> usize {
        2
    }

    fn settings(&self) -> Vec<Setting> {
        let mut settings = vec![self.reveals.setting()];
        settings.extend(self.protections.settings());
        settings.extend(Setting::of_key_rules(&self.rules));
        settings.push(known::PAD_ITEMS.set_if(self.pad_items));
        if self.reveals == Reveals::Items {
            let width = self.pad_width.map(|width| width as u64);
            settings.push(known::PAD_WIDTH.set_if(width));
        }
        settings.extend(self.preparations.settings());
        settings
    }

    fn needs(&self, index: usize) -> Needs {
        let widest = (self.reveals == Reveals::Items).then_some(WIDEST_ITEM);
        let limits = SetLimits {
            widest,
            pad_items: self.pad_items,
            pad_width: self.pad_width,
            sends_items: self.reveals == Reveals::Items && index == 0,
        };
        self.preparations.needs(index, KeyNeeds::Set(self.rules.clone(), limits))
    }

    fn sender<'a>(
        &self,
        index: usize,
        input: Input<'a>,
        _: &Progress,
    ) -> Result<Box<dyn Sender + 'a>> {
        let (items, columns, dummies) = input.into_items()?;
        Ok(Box::new(SetSender {
            layout: self.layout(index, &items, dummies),
            index,
            items,
            columns,
            is_keeper: self.protections.is_keeper(index),
        }))
    }

    fn receiver(&self, announced: &[Announcement]) -> Result<Box<dyn Receiver>> {
        for (sender, announcement) in announced.iter().enumerate() {
            if !self.allows(sender, announcement.shape) {
                return Err(announcement.malformed("a size or width that the job does not allow"));
            }
        }
        let senders = [announced[0].clone(), announced[1].clone()];
        check_key_columns(&senders)?;
        let opens_items = self.reveals == Reveals::Items;
        let readers = self.protections.readers.iter().map(|&(reader, _)| reader).collect();
        Ok(Box::new(Merger { senders, opens_items, readers }))
    }

    fn disclosure(&self, shapes: Option<&[Shape]>) -> Disclosure {
        let mut receiver = vec![Fact::Result(self.reveals.text())];
        if self.pad_items.is_none() {
            receiver.push(Size::Items.shown_less(shapes, self.cover_entries()));
        }
        if self.shows_width() {
            receiver.push(Size::LongestItem.shown(shapes));
        }
        receiver.extend(self.protections.is_blind().then_some(Fact::CommonKeys));
        receiver.push(Size::KeyColumns.shown(shapes));
        let mut disclosure = Disclosure::new(receiver, vec![Fact::EqualKeyColumns]).protected(
            &self.protections,
            false,
            Counted::Keys,
        );
        if self.shows_width() && self.protections.is_reader(1) {
            disclosure.readers.push(Size::LongestItem.shown(shapes));
        }
        disclosure
    }

    fn protections(&self) -> Protections {
        self.protections.clone()
    }

    fn sizes(&self, rows: u64) -> Option<Sizes> {
        let supposed = Dummies { keys: rows, width: SUPPOSED_WIDTH, ..Dummies::default() };
        let layouts = [0, 1].map(|sender| self.layout(sender, &Items::default(), supposed));
        let (entries, width) = (layouts[0].entries, self.pad_width.unwrap_or(SUPPOSED_WIDTH));
        let listed = if self.reveals == Reveals::Items { entries } else { 0 };
        let items = counted(self.pad_items.unwrap_or(rows), "item");
        Some(Sizes {
            supposed: match self.shows_width() {
                true => Some(format!("{items} of up to {width} bytes")),
                false => self.pad_items.is_none().then_some(items),
            },
            messages: layouts.map(EntryLayout::bytes).into(),
            to_a_reader: (self.protections.is_blind())
                .then(|| ResultKey::NOTE_BYTES + blind::parcel_bytes(listed, width)),
            memory: MEMORY_AT_LEAST + entries * (MEMORY_OF_AN_ITEM + width as u64),
        })
    }

    fn note_bytes(&self) -> Result<u64> {
        Ok(ResultKey::NOTE_BYTES)
    }

    fn most_parcel_bytes(&self, own: Shape) -> Result<u64> {
        Ok(blind::parcel_bytes(own.rows, WIDEST_ITEM))
    }

    fn open(&self, note: &[u8], parcel: &[u8], work: Work<'_>) -> Result<Answer> {
        blind::open(note, parcel, self.reveals == Reveals::Items, work.progress)
    }
}
