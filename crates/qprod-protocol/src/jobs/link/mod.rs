//! The job `link`. This checks its options and the senders' shapes, and `tags::linkage`
//! makes and reads its messages.

#[cfg(test)]
mod tests;

use super::options::{Options, OwnedColumn, Setting};
use super::preparations::Preparations;
use super::question::check_two_senders;
use super::rules;
use super::sizes::{MEMORY_AT_LEAST, SUPPOSED_WIDTH, Sizes};
use crate::Job;
use crate::jobs::options::known;
use crate::message::{Announcement, Receiver, Sender, Shape};
use crate::result::{Disclosure, Fact, Form, Size, Taken};
use crate::tags::linkage::layout::message_bytes;
use crate::tags::linkage::receiver::Linker;
use crate::tags::linkage::sender::RecordSender;
use qprod_base::option::Value;
use qprod_base::text::listed;
use qprod_base::{Progress, Result, counted, phrase, require};
use qprod_data::input::{Input, KeyNeeds, Needs, Padding, RecordNeeds, Records, Rule, WIDEST_ROW};
use qprod_data::keys::{KeyRules, MOST_ITEMS};

use std::sync::Arc;

const MOST_TAKEN: usize = 256;
/// About the memory that a sender needs for each record, beside its entries and rows.
const MEMORY_OF_A_RECORD: u64 = 150;

pub struct Linkage {
    owners: [String; 2],
    /// The texts of `--match`, as the user wrote them.
    matches: Vec<String>,
    cleaning: KeyRules,
    rules: Vec<Rule>,
    /// The columns of `--take`. There are none if the links are only counted.
    takes: Vec<OwnedColumn>,
    padding: Padding,
    /// The fewest keys on which a link may rest, if that is stated.
    min_shared_keys: Option<u64>,
    preparations: Preparations,
}

fn take_columns(options: &mut Options<'_>) -> Result<Vec<OwnedColumn>> {
    let (texts, mut takes) = (options.take_list(&known::TAKE), Vec::new());
    require!(
        options.take_flag(&known::COUNT) == texts.is_empty(),
        "link gives either the linked rows or their number; give --take OWNER.COLUMN for each column to show, or else --count"
    );
    require!(texts.len() <= MOST_TAKEN, "link takes at most {MOST_TAKEN} columns; take fewer");
    for text in texts {
        let column = OwnedColumn::parse(&known::TAKE, &text, options.owners())?;
        let lists_another =
            text.split(',').skip(1).any(|part| OwnedColumn::find(part, options.owners()).is_some());
        require!(
            !lists_another,
            "give --take once for each column, with no comma between them",
            at = phrase!("--take {text}")
        );
        require!(
            !takes.contains(&column),
            "--take {} is given twice; give it once",
            column.heading
        );
        takes.push(column);
    }
    Ok(takes)
}

impl Linkage {
    pub(super) fn new(senders: usize, options: &mut Options<'_>) -> Result<Self> {
        check_two_senders("a linkage", senders)?;
        let matches = options.take_list(&known::MATCH);
        let (cleaning, rules) = rules::parse(&matches, options.take_flag(&known::IGNORE_CASE))?;
        // A linkage has always had the rules of version 2, even in a job file of version 1.
        let cleaning = cleaning.as_of(options.version().max(2));
        let takes = take_columns(options)?;

        let mut padding =
            Padding { records: options.take_key_count(&known::PAD_ITEMS)?, ..Padding::default() };
        require!(
            padding.records.unwrap_or(0) * (rules.len() as u64) < MOST_ITEMS,
            "--pad-items times the {} rules must be under 2^28; lower it, or use fewer rules",
            rules.len()
        );
        if !takes.is_empty() {
            // Rows are padded whenever records are, since their number would give away that of the
            // records.
            padding.rows = options.take_key_count(&known::PAD_ROWS)?.or(padding.records);
            padding.width = options.take_pad_width(WIDEST_ROW)?;
        }
        let min_shared_keys = options.take_count(&known::MIN_SHARED_KEYS);
        require!(
            min_shared_keys.is_none_or(|least| (1..=rules.len() as u64).contains(&least)),
            "--min-shared-keys must be from 1 to the number of rules, which is {}",
            rules.len()
        );
        Ok(Self {
            owners: [0, 1].map(|sender| options.owners()[sender].clone()),
            min_shared_keys,
            matches,
            cleaning,
            rules,
            takes,
            padding,
            preparations: options.preparations.clone(),
        })
    }

    fn shows_rows(&self) -> bool {
        !self.takes.is_empty()
    }

    fn taken_from(&self, sender: usize) -> impl Iterator<Item = &OwnedColumn> {
        self.takes.iter().filter(move |column| column.sender == sender)
    }

    fn record_sender(&self, index: usize, records: Records) -> RecordSender {
        let dummies = records.dummies;
        let shape = Shape {
            records: self.padding.records.unwrap_or(records.count() as u64 + dummies.keys),
            rows: self.padding.rows.unwrap_or(records.rows.len() as u64 + dummies.rows),
            width: self.padding.width.unwrap_or_else(|| records.rows.widest().max(dummies.width)),
            columns: 0,
        };
        RecordSender { index, rules: self.rules.clone(), records, shape }
    }

    /// Whether an honest sender could have announced this shape.
    fn allows(&self, shape: Shape) -> bool {
        let Padding { records, rows, width } = self.padding;
        let (most_rows, widest) = if self.shows_rows() { (MOST_ITEMS, WIDEST_ROW) } else { (0, 0) };
        records.map_or(shape.records.saturating_mul(self.rules.len() as u64) < MOST_ITEMS, |all| {
            shape.records == all
        }) && rows.map_or(shape.rows <= most_rows, |all| shape.rows == all)
            && width.map_or(shape.width <= widest, |all| shape.width == all)
    }
}

impl Job for Linkage {
    fn name(&self) -> &'static str {
        "link"
    }

    fn senders(&self) -> usize {
        2
    }

    fn settings(&self) -> Vec<Setting> {
        let mut settings = vec![
            known::MATCH.set_to(Value::List(self.matches.clone())),
            match self.shows_rows() {
                true => known::TAKE.set_to(Value::List(
                    self.takes.iter().map(|column| column.heading.clone()).collect(),
                )),
                false => known::COUNT.set_to(true),
            },
            known::IGNORE_CASE.set_to(self.cleaning.ignores_case()),
            known::PAD_ITEMS.set_if(self.padding.records),
        ];
        if self.shows_rows() {
            settings.push(known::PAD_ROWS.set_if(self.padding.rows));
            settings.push(known::PAD_WIDTH.set_if(self.padding.width.map(|width| width as u64)));
        }
        settings.extend(Setting::stated([known::MIN_SHARED_KEYS.set_if(self.min_shared_keys)]));
        settings.extend(self.preparations.settings());
        settings
    }

    fn asks(&self) -> String {
        let taken = Vec::from_iter(self.takes.iter().map(|column| &column.heading));
        let what =
            if self.shows_rows() { listed(&taken, "and") + " for" } else { "the number of".into() };
        let least = self
            .min_shared_keys
            .map(|own| format!(", and that share at least {}", counted(own, "key")));
        format!(
            "{what} the links between records that {}{}",
            rules::in_words(&self.matches),
            least.unwrap_or_default()
        )
    }

    fn needs(&self, index: usize) -> Needs {
        let takes = self
            .shows_rows()
            .then(|| self.taken_from(index).map(|column| column.name.clone()).collect());
        let needs = RecordNeeds {
            cleaning: self.cleaning.clone(),
            rules: self.rules.clone(),
            takes,
            padding: self.padding,
        };
        self.preparations.needs(index, KeyNeeds::Records(Arc::new(needs)))
    }

    fn sender<'a>(
        &self,
        index: usize,
        input: Input<'a>,
        _: &Progress,
    ) -> Result<Box<dyn Sender + 'a>> {
        Ok(Box::new(self.record_sender(index, input.into_records()?)))
    }

    fn receiver(&self, announced: &[Announcement]) -> Result<Box<dyn Receiver>> {
        if let Some(other) = announced.iter().find(|other| !self.allows(other.shape)) {
            return Err(other.malformed("a size or width that the job does not allow"));
        }
        let taken = |column: &OwnedColumn| Taken {
            heading: column.heading.clone(),
            sender: column.sender,
            cell: self.taken_from(column.sender).take_while(|other| *other != column).count(),
        };
        let takes = self.shows_rows().then(|| self.takes.iter().map(taken).collect());
        Ok(Box::new(Linker {
            senders: [announced[0].clone(), announced[1].clone()],
            owners: self.owners.clone(),
            rules: self.rules.len(),
            min_shared_keys: self.min_shared_keys.unwrap_or(1) as u32,
            takes,
        }))
    }

    fn disclosure(&self, shapes: Option<&[Shape]>) -> Disclosure {
        let with_rows = self.shows_rows();
        let mut receiver = vec![Fact::Result("the links"), Fact::SharedKeys { with_rows }];
        if self.padding.records.is_none() {
            receiver.push(Size::Records.shown(shapes));
        }
        if with_rows && self.padding.rows.is_none() {
            receiver.push(Size::RecordRows.shown(shapes));
        }
        if with_rows && self.padding.width.is_none() {
            receiver.push(Size::LongestRow.shown(shapes));
        }
        Disclosure::new(receiver, Vec::new())
    }

    fn sizes(&self, supposed: u64) -> Option<Sizes> {
        let Padding { records, rows, width } = self.padding;
        let of_sender = |sender| {
            let takes_cells = self.taken_from(sender).next().is_some();
            let records = records.unwrap_or(supposed);
            let rows = if self.shows_rows() { rows.unwrap_or(records) } else { 0 };
            let width = width.unwrap_or(if takes_cells { SUPPOSED_WIDTH } else { 0 });
            message_bytes(Shape { records, rows, width, columns: 0 }, self.rules.len())
        };
        let (messages, count) = ([0, 1].map(of_sender), records.unwrap_or(supposed));
        let all = counted(count, "record");
        Some(Sizes {
            supposed: match self.shows_rows() && width.is_none() {
                true => Some(format!("{all} whose taken cells have up to {SUPPOSED_WIDTH} bytes")),
                false => records.is_none().then_some(all),
            },
            to_a_reader: None,
            memory: MEMORY_AT_LEAST + count * MEMORY_OF_A_RECORD + messages[0].max(messages[1]),
            messages: messages.into(),
        })
    }

    fn form(&self) -> Form {
        if self.shows_rows() { Form::LinkedRows } else { Form::Plain }
    }
}
