//! Who learns what from a job, as a list of facts for each role.
//!
//! A job states its facts, a test holds them against what its messages really show, and every front
//! gets its sentences from [`in_words`].

use super::statistics::Counted;
use crate::message::Shape;
use crate::release::Protections;
use qprod_base::text::listed;

/// What the parties learn if all follow the protocol, and the receiver pools with no sender.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Disclosure {
    pub receiver: Vec<Fact>,
    pub senders: Vec<Fact>,
    /// What the senders who read the result learn as well.
    pub readers: Vec<Fact>,
    pub protections: Protections,
}

/// One thing that a party learns.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fact {
    /// The job's result, by its name in a sentence.
    Result(&'static str),
    /// The result, of which the protocol lets no more be seen than these words say.
    Protected(&'static str, String),
    /// A size of the senders' inputs, with each sender's value once a run has shown them.
    Size(Size, Option<Vec<u64>>),
    /// The number of keys that both senders hold.
    CommonKeys,
    /// With a window: the number of keys that both hold, and that have a row in it.
    KeysInWindow,
    /// With rules: the number of terms that both hold, which is 2^k - 1 for each pair that shares k keys.
    CommonTerms,
    /// One of those three, plus a random number of cover keys.
    Blurred(Box<Fact>),
    /// For each group of these disclosed columns: how many keys their owner keeps in it, and how many of
    /// those are common, or have a row in their window. Where that is blurred, the groups are also shuffled.
    Strata { columns: Vec<String>, has_window: bool, is_blurred: bool },
    /// In a linkage: how many keys every two records share, and perhaps the rows of any that share one.
    SharedKeys { with_rows: bool },
    /// That every sender has the same number of rows.
    EqualRows,
    /// That the senders' keys have the same number of columns.
    EqualKeyColumns,
}

/// A size that a sender's [`Shape`] can give away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    /// The rows that meet by position, of which all senders have the same number.
    RowsByPosition,
    Items,
    Keys,
    /// With a window: one sender's keys, and for the other each key with each day that could start one.
    Terms,
    /// The records of a table or a fit that matches by rules.
    MatchedRecords,
    KeyColumns,
    /// Only the first sender's items are sent, so only their length shows.
    LongestItem,
    Records,
    RecordRows,
    LongestRow,
}

impl Size {
    /// This size in one sender's shape.
    pub fn in_shape(self, shape: &Shape) -> u64 {
        match self {
            Self::RowsByPosition
            | Self::Items
            | Self::Keys
            | Self::Terms
            | Self::MatchedRecords
            | Self::RecordRows => shape.rows,
            Self::KeyColumns => shape.columns as u64,
            Self::LongestItem | Self::LongestRow => shape.width as u64,
            Self::Records => shape.records,
        }
    }

    /// The fact that this size shows, with its values if the senders' `shapes` are known.
    pub fn shown(self, shapes: Option<&[Shape]>) -> Fact {
        self.shown_less(shapes, 0)
    }

    /// The same, for a size to which every sender has added a public number.
    pub fn shown_less(self, shapes: Option<&[Shape]>, added: u64) -> Fact {
        let own = |shape: &Shape| self.in_shape(shape).saturating_sub(added);
        Fact::Size(self, shapes.map(|all| all.iter().map(own).collect()))
    }
}

impl Disclosure {
    /// For a job whose result has no protection.
    pub fn new(receiver: Vec<Fact>, senders: Vec<Fact>) -> Self {
        Self { receiver, senders, readers: Vec::new(), protections: Protections::default() }
    }

    /// The name of the job's result.
    pub fn result(&self) -> &'static str {
        let name = |fact: &Fact| match fact {
            Fact::Result(name) | Fact::Protected(name, _) => Some(*name),
            _ => None,
        };
        self.readers.iter().chain(&self.receiver).find_map(name).unwrap_or("the result")
    }

    /// This disclosure under `protections`. The receiver's first fact must be the result.
    pub(crate) fn protected(
        mut self,
        protections: &Protections,
        is_fit: bool,
        counted: Counted,
    ) -> Self {
        if let Fact::Result(name) = self.receiver[0]
            && (protections.epsilon.is_some() || !protections.enforced().is_none())
        {
            self.receiver[0] = Fact::Protected(name, protections.in_words(is_fit, counted.noun()));
        }
        if protections.is_blind() {
            self.readers.push(self.receiver.remove(0));
        }
        if protections.cover(1).is_some() {
            let common = self.receiver.iter_mut().filter(|fact| {
                matches!(fact, Fact::CommonKeys | Fact::KeysInWindow | Fact::CommonTerms)
            });
            common.for_each(|fact| *fact = Fact::Blurred(fact.clone().into()));
        }
        Self { protections: protections.clone(), ..self }
    }

    /// Sentences on who reads the result, and on who could see more than is shown. `verb` is a form of
    /// "learn".
    pub fn about_protections(&self, receiver: &str, verb: &str) -> Vec<String> {
        let (protections, mut sentences) = (&self.protections, Vec::new());
        if protections.is_blind() {
            let readers = listed(&protections.reader_names(), "and");
            sentences.push(format!("{readers} {verb} {}.", in_words(&self.readers)));
        }
        if protections.trusts_charlie() {
            sentences.push(format!(
                "Only {receiver}'s program hides and rounds, so {receiver} could see more than it shows: every exact count and sum."
            ));
        }
        if protections.epsilon.is_some() && protections.hiding.min_count.is_some() {
            sentences.push("Rows are hidden by their noisy counts, which are safe to see, so only the program that shows the table hides them.".into());
        }
        sentences
    }

    /// For a job whose rows meet by position.
    pub fn by_position(result: &'static str) -> Self {
        let receiver = vec![Fact::Result(result), Size::RowsByPosition.shown(None)];
        Self::new(receiver, vec![Fact::EqualRows])
    }

    /// For a job whose messages have a public size, as over a universe.
    pub fn result_alone(result: &'static str) -> Self {
        Self::new(vec![Fact::Result(result)], Vec::new())
    }
}

impl Fact {
    fn words(&self) -> String {
        match self {
            Self::Result(name) => (*name).into(),
            Self::Protected(name, how) => format!("{name}, with {how}"),
            Self::KeysInWindow => "how many keys have a row in their window".into(),
            Self::CommonTerms => "how many terms are in common, which follows the matching pairs and the keys that each shares".into(),
            Self::Strata { columns, has_window, is_blurred } => format!(
                "for each group of {}{} how many keys its owner keeps in it and {}how many of those {}",
                listed(columns, "and"),
                if *is_blurred { " (in a secret order)" } else { "" },
                if *is_blurred { "roughly " } else { "" },
if *has_window { "have a row in their window" } else { "are in common" }
            ),
            Self::Blurred(fact) => format!("roughly {}", fact.words()),
            Self::Size(size, values) => size_in_words(*size, values.as_deref()),
            Self::CommonKeys => "how many keys are in common".into(),
            Self::SharedKeys { with_rows } => format!(
                "for every two records that share a key, linked or not, how many they share{}",
                if *with_rows { " and the taken cells of all their rows" } else { "" }
            ),
            Self::EqualRows => "only that every sender has the same number of rows".into(),
            Self::EqualKeyColumns => {
                "only that both senders' keys have the same number of columns".into()
            }
        }
    }

    /// Whether its words follow "each sender's".
    fn is_of_each_sender(&self) -> bool {
        matches!(self, Self::Size(Size::Records | Size::RecordRows | Size::LongestRow, _))
    }

    /// Whether its words have a verb, so that a list needs a comma before its "and".
    fn is_clause(&self) -> bool {
        matches!(
            self,
            Self::Protected(..)
                | Self::CommonKeys
                | Self::CommonTerms
                | Self::KeysInWindow
                | Self::Blurred(_)
                | Self::Strata { .. }
                | Self::SharedKeys { .. }
        )
    }
}

fn size_in_words(size: Size, values: Option<&[u64]>) -> String {
    let name = match size {
        Size::RowsByPosition => return "the number of rows".into(),
        Size::KeyColumns => return "the number of columns in a key".into(),
        Size::Items => "both set sizes",
        Size::Keys => "how many keys each sender has",
        Size::MatchedRecords => "how many records each sender has",
        Size::Terms => "how many keys or terms each sender has",
        Size::LongestItem => "the length of the first sender's longest item",
        Size::Records => "number of records",
        Size::RecordRows => "number of rows",
        Size::LongestRow => "longest row in bytes",
    };
    match (size, values) {
        (_, None) => name.into(),
        (Size::LongestItem, Some([first, ..])) => format!("{name} ({first} bytes)"),
        (_, Some(values)) => {
            let values: Vec<_> = values.iter().map(u64::to_string).collect();
            format!("{name} ({})", listed(&values, "and"))
        }
    }
}

/// The facts in plain words that follow "learns" or "learned".
pub fn in_words(facts: &[Fact]) -> String {
    let words = |of_each_sender: bool| -> Vec<String> {
        let chosen = facts.iter().filter(|fact| fact.is_of_each_sender() == of_each_sender);
        chosen.map(Fact::words).collect()
    };
    let (main, of_each_sender) = (words(false), words(true));
    let mut text = match &main[..] {
        [] => return "nothing".into(),
        [others @ .., last] if !others.is_empty() && facts.iter().any(Fact::is_clause) => {
            format!("{}, and {last}", others.join(", "))
        }
        all => listed(all, "and"),
    };
    if let [Fact::Result(_) | Fact::Protected(..)]
    | [Fact::Result(_), Fact::Size(Size::RowsByPosition, _)] = facts
    {
        text += ", and nothing else";
    }
    if !of_each_sender.is_empty() {
        text += &format!("; also each sender's {}", listed(&of_each_sender, "and"));
    }
    text
}
