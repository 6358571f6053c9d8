//! What a table adds up in each row, and the columns that it shows.

use crate::jobs::options::{Options, OwnedColumn, Setting, known};
use crate::result::statistics::{Counted, MeasureKind};
use crate::sums::{Pair, Term};
use qprod_base::text::listed;
use qprod_base::{Result, invalid, phrase, quoted, require};
use qprod_data::input::{Clamp, Tally};
use qprod_data::keys::MOST_ITEMS;
use qprod_data::numbers::{Arithmetic, Bounds, Number};

#[derive(Clone, Default)]
pub struct Measures {
    owners: Vec<String>,
    /// Each sender's columns that are added up.
    pub numbers: [Vec<String>; 2],
    /// What the protocol adds up, starting with the count.
    added: Vec<[Term; 2]>,
    pub shown: Vec<Shown>,
    clamps: Vec<Clamped>,
}

/// One column of the result.
#[derive(Clone)]
pub struct Shown {
    pub kind: MeasureKind,
    /// What its option names, as the user wrote it.
    text: String,
    /// Its position among the things added up, and for a mean that of its divisor.
    pub added: usize,
    pub divisor: Option<usize>,
}

#[derive(Clone)]
struct Clamped {
    sender: usize,
    term: Term,
    clamp: Clamp,
}

impl Shown {
    pub fn heading(&self) -> String {
        match self.kind {
            MeasureKind::Keys => "count".into(),
            MeasureKind::Rows => format!("rows({})", self.text),
            MeasureKind::Sum => format!("sum({})", self.text),
            MeasureKind::Mean => format!("mean({})", self.text),
        }
    }
}

/// The columns of a `--sum`: one, or two with a `*` between them. A column's own name may have a
/// `*` too.
fn factors(text: &str, owners: &[String]) -> Result<Vec<OwnedColumn>> {
    let second_at = |(star, _)| Some((star, OwnedColumn::find(&text[star + 1..], owners)?));
    let Some((star, second)) = text.match_indices('*').find_map(second_at) else {
        return Ok(vec![OwnedColumn::parse(&known::SUM, text, owners)?]);
    };
    let first = OwnedColumn::parse(&known::SUM, &text[..star], owners)?;
    require!(
        first.sender != second.sender,
        "{} multiplies two columns of one sender; take one from each, or put their product in a column of its own",
        quoted(text),
        at = phrase!("--sum")
    );
    Ok(vec![first, second])
}

/// The position of `item` in `known`, to which it is added if it is new.
fn place<T: PartialEq>(known: &mut Vec<T>, item: T) -> usize {
    known.iter().position(|other| *other == item).unwrap_or_else(|| {
        known.push(item);
        known.len() - 1
    })
}

impl Measures {
    pub fn take(options: &mut Options<'_>) -> Result<Self> {
        let mut own = Self { owners: options.owners().to_vec(), ..Self::default() };
        let (mut sums, mut means) = (Vec::new(), Vec::new());
        for text in options.take_list(&known::SUM) {
            sums.push((own.terms(factors(text.trim(), &own.owners)?), text));
        }
        for text in options.take_list(&known::MEAN) {
            let column = OwnedColumn::parse(&known::MEAN, &text, &own.owners)?;
            means.push((column.sender, own.terms(vec![column]), text));
        }

        // A number of rows stands after its sender's columns, which are all known by now.
        own.show(MeasureKind::Keys, "", [Term::One; 2], None)?;
        for sender in options.take_senders(&known::ROWS)? {
            own.show(MeasureKind::Rows, &options.owners()[sender], own.rows_of(sender), None)?;
        }
        for (terms, text) in sums {
            own.show(MeasureKind::Sum, &text, terms, None)?;
        }
        for (sender, terms, text) in means {
            own.show(MeasureKind::Mean, &text, terms, Some(own.rows_of(sender)))?;
        }
        for text in options.take_list(&known::CLAMP) {
            own.add_clamp(&text).map_err(|error| error.at(phrase!("--clamp {}", quoted(&text))))?;
        }
        Ok(own)
    }

    fn terms(&mut self, factors: Vec<OwnedColumn>) -> [Term; 2] {
        let mut terms = [Term::One; 2];
        for OwnedColumn { sender, name, .. } in factors {
            terms[sender] = Term::Total(place(&mut self.numbers[sender], name));
        }
        terms
    }

    fn rows_of(&self, sender: usize) -> [Term; 2] {
        let mut terms = [Term::One; 2];
        terms[sender] = Term::Rows(self.numbers[sender].len());
        terms
    }

    fn show(
        &mut self,
        kind: MeasureKind,
        text: &str,
        terms: [Term; 2],
        divisor: Option<[Term; 2]>,
    ) -> Result<()> {
        let (text, added) = (text.trim(), place(&mut self.added, terms));
        if self.shown.iter().any(|earlier| (earlier.kind, earlier.added) == (kind, added)) {
            let option =
                if kind == MeasureKind::Mean { phrase!("--mean") } else { phrase!("--sum") };
            return Err(invalid!("{option} {} is given twice; give it once", quoted(text)));
        }
        let divisor = divisor.map(|terms| place(&mut self.added, terms));
        self.shown.push(Shown { kind, text: text.into(), added, divisor });
        Ok(())
    }

    /// Each sender's terms that are not the constant 1.
    fn factors(&self) -> impl Iterator<Item = (usize, Term)> {
        let all = self.added.iter().flat_map(|terms| terms.iter().copied().enumerate());
        all.filter(|&(_, term)| term != Term::One)
    }

    /// What `--clamp` calls a factor.
    fn name(&self, sender: usize, term: Term) -> String {
        match term {
            Term::Total(column) => {
                format!("{}.{}", self.owners[sender], self.numbers[sender][column])
            }
            _ => format!("rows({})", self.owners[sender]),
        }
    }

    fn add_clamp(&mut self, text: &str) -> Result<()> {
        let malformed = || invalid!("this is not a clamp; write it like bob.amount=0:500");
        let (name, ends) = text.rsplit_once('=').ok_or_else(malformed)?;
        let (low, high) = ends.split_once(':').ok_or_else(malformed)?;
        let clamp = Clamp { low: low.trim().parse()?, high: high.trim().parse()? };
        require!(
            clamp.low.is_below(&clamp.high),
            "its lower bound is not below its upper one; correct them"
        );

        let named = self.factors().find(|&(sender, term)| self.name(sender, term) == name.trim());
        let (sender, term) = named.ok_or_else(|| {
            invalid!(
                "the table does not add this up; name a column of --sum or --mean, or rows(OWNER)"
            )
        })?;
        let is_count =
            |end: &Number| end.to_i128().is_some_and(|end| (0..=MOST_ITEMS.into()).contains(&end));
        require!(
            matches!(term, Term::Total(_)) || is_count(&clamp.low) && is_count(&clamp.high),
            "rows are counted in whole numbers; give bounds from 0 to 2^28"
        );
        require!(self.clamp(sender, term).is_none(), "this already has a clamp; give it one");
        self.clamps.push(Clamped { sender, term, clamp });
        Ok(())
    }

    fn clamp(&self, sender: usize, term: Term) -> Option<&Clamp> {
        let own = self.clamps.iter().find(|own| (own.sender, own.term) == (sender, term));
        own.map(|own| &own.clamp)
    }

    /// The bounds of the clamps on columns.
    fn ends(&self) -> impl Iterator<Item = &Number> {
        let of_columns = self.clamps.iter().filter(|own| matches!(own.term, Term::Total(_)));
        of_columns.flat_map(|own| [&own.clamp.low, &own.clamp.high])
    }

    pub fn bounds_of_clamps(&self) -> Bounds {
        self.ends().map(Bounds::of).fold(Bounds::default(), Bounds::covering)
    }

    pub fn check_clamps_fit(&self, arithmetic: &Arithmetic) -> Result<()> {
        self.ends()
            .try_for_each(|end| arithmetic.admit(end))
            .map_err(|error| error.at(phrase!("--clamp")))
    }

    pub fn check_all_clamped(&self) -> Result<()> {
        match self.factors().find(|&(sender, term)| self.clamp(sender, term).is_none()) {
            None => Ok(()),
            Some((sender, term)) => Err(invalid!(
                "--epsilon needs a bound on all that one key can add to {0}; give --clamp with {0}=LOW:HIGH",
                self.name(sender, term)
            )),
        }
    }

    /// The most of the user's numbers that any sum multiplies, if there is a sum.
    pub fn degree(&self) -> Option<usize> {
        self.added
            .iter()
            .map(|[alice, bob]| alice.degree() + bob.degree())
            .max()
            .filter(|&most| most > 0)
    }

    pub fn has(&self, kind: MeasureKind) -> bool {
        self.shown.iter().any(|shown| shown.kind == kind)
    }

    pub fn pairs(&self) -> Vec<Pair> {
        let largest = |(sender, &term): (usize, &Term)| {
            let Clamp { low, high } = self.clamp(sender, term)?;
            let size = |end: &Number| {
                Number::big(end.scaled(end.decimals()).into_parts().1.into(), end.decimals() as u16)
            };
            Some(if size(low).is_below(&size(high)) { size(high) } else { size(low) })
        };
        let pair = |terms: &[Term; 2]| Pair {
            clamps: terms.iter().enumerate().filter_map(largest).collect(),
            ..(*terms).into()
        };
        self.added.iter().map(pair).collect()
    }

    pub fn tallies(&self, sender: usize) -> Vec<Tally> {
        let counts_rows = self.added.contains(&self.rows_of(sender));
        Vec::from_iter(counts_rows.then_some(Tally::Rows { is_count: true }))
    }

    /// A sender's clamps, each with the position of its total.
    pub fn clamps(&self, sender: usize) -> Vec<(usize, Clamp)> {
        let of_sender = |own: &Clamped| match own.term {
            Term::Total(total) | Term::Rows(total) if own.sender == sender => {
                Some((total, own.clamp.clone()))
            }
            _ => None,
        };
        self.clamps.iter().filter_map(of_sender).collect()
    }

    pub fn in_words(&self, counted: Counted) -> String {
        let words = self.shown.iter().map(|Shown { kind, text, .. }| match kind {
            MeasureKind::Keys => format!("the number of {}", counted.in_words()),
            MeasureKind::Rows => format!("the number of {text}'s rows"),
            MeasureKind::Sum => format!("the sum of {text}"),
            MeasureKind::Mean => format!("the mean of {text}"),
        });
        listed(&Vec::from_iter(words), "and")
    }

    /// A clause for each clamp, each after a semicolon.
    pub fn clamps_in_words(&self) -> String {
        let clause = |Clamped { sender, term, clamp }: &Clamped| {
            format!(
                "; a key's {} in a group is held from {} to {}",
                self.name(*sender, *term),
                clamp.low,
                clamp.high
            )
        };
        self.clamps.iter().map(clause).collect()
    }

    pub fn settings(&self) -> Vec<Setting> {
        let texts = |kind| {
            Vec::from_iter(
                self.shown.iter().filter(|own| own.kind == kind).map(|own| own.text.clone()),
            )
        };
        let clamps = self.clamps.iter().map(|Clamped { sender, term, clamp }| {
            format!("{}={}:{}", self.name(*sender, *term), clamp.low, clamp.high)
        });
        let mut settings = vec![known::SUM.set_to(texts(MeasureKind::Sum))];
        settings.extend(Setting::stated([
            known::ROWS.set_to(texts(MeasureKind::Rows)),
            known::MEAN.set_to(texts(MeasureKind::Mean)),
            known::CLAMP.set_to(Vec::from_iter(clamps)),
        ]));
        settings
    }
}
