//! Counts and sums over the common keys, for each combination of the senders' groups.
//!
//! This file takes the table's options, of which `by` and `measures` parse their own. `rows` lays the
//! sums out as a grid and reads them back, and `loopholes` finds the ways round its protections.

mod by;
mod loopholes;
mod measures;
mod rows;

use super::options::{Options, OwnedColumn, Setting, known};
use super::question::{QuestionJob, check_two_senders};
use crate::release::Protections;
use crate::result::Answer;
use crate::result::statistics::{BOTH, Counted, MeasureKind};
use crate::sums::{Grid, Question, Released, Strata};
use by::By;
use measures::Measures;
use qprod_base::option::Value;
use qprod_base::text::listed;
use qprod_base::{Result, Warning, counted, invalid, phrase, quoted, require};
use qprod_data::input::{MOST_GROUPS, StrataNeeds, Totals, ValueNeeds};
use qprod_data::numbers::{Arithmetic, Bounds};
use std::sync::Arc;

/// The most numbers in a table that discloses no column.
const MOST_SUMS: usize = 1 << 14;
/// The most bytes in all the lists of `--by` together. A job file must be able to hold them.
const MOST_LISTED_BYTES: usize = 1 << 19;

#[derive(Clone)]
pub struct Table {
    owners: [String; 2],
    by: Vec<By>,
    measures: Measures,
    /// The senders who also have rows for the keys that the other lacks.
    kept: Vec<usize>,
    /// The most groups that one key of each sender's counts in with noise, or is in of any disclosed ones.
    most_groups: [usize; 2],
    has_noise: bool,
    /// The bounds on the summed numbers. A table that only counts has none.
    arithmetic: Option<Arithmetic>,
    drops_unlisted: bool,
}

fn take_most_groups(options: &mut Options<'_>) -> Result<[usize; 2]> {
    let mut most = [None; 2];
    for text in options.take_list(&known::MAX_GROUPS) {
        let at = || phrase!("--max-groups {}", quoted(&text));
        let parsed = text.rsplit_once('=').and_then(|(owner, groups)| {
            Some((owner, groups.trim().parse().ok().filter(|own| (1..=MOST_SUMS).contains(own))?))
        });
        let (owner, groups) = parsed.ok_or_else(|| {
            invalid!(
                "this is not a sender and a number from 1 to {MOST_SUMS}; write it like bob=3",
                at = at()
            )
        })?;
        let earlier = most[options.sender_called(&known::MAX_GROUPS, owner)?].replace(groups);
        require!(earlier.is_none(), "this sender is given twice; give it once", at = at());
    }
    Ok(most.map(|groups| groups.unwrap_or(1)))
}

/// Marks those of the columns `by` that the job discloses.
fn take_disclosed(by: &mut [By], options: &mut Options<'_>) -> Result<()> {
    for text in options.take_list(&known::DISCLOSE) {
        let OwnedColumn { heading, sender, .. } =
            OwnedColumn::parse(&known::DISCLOSE, &text, options.owners())?;
        require!(
            by.iter().all(|by| !by.is_disclosed || by.column.sender == sender),
            "--disclose names columns of both senders, and only one can disclose; keep the one who has more groups"
        );
        let own = by.iter_mut().find(|by| by.column.heading == heading);
        let own = own.ok_or_else(|| {
            invalid!(
                "--disclose {heading}: the table is not grouped by this column; give it to --by too"
            )
        })?;
        own.is_disclosed = true;
    }
    Ok(())
}

impl Table {
    pub(super) fn job(senders: usize, options: &mut Options<'_>) -> Result<QuestionJob> {
        check_two_senders("a table", senders)?;
        let mut by = Self::take_by(options)?;
        take_disclosed(&mut by, options)?;
        let protections = Protections::take_for_table(options)?;
        let has_noise = protections.epsilon.is_some();
        let limits_groups = has_noise || by.iter().any(|by| by.is_disclosed);
        let mut table = Self {
            owners: [0, 1].map(|sender| options.owners()[sender].clone()),
            by,
            measures: Measures::take(options)?,
            kept: options.take_senders(&known::KEEP)?,
            most_groups: if limits_groups { take_most_groups(options)? } else { [1; 2] },
            has_noise,
            arithmetic: None,
            drops_unlisted: false,
        };
        table.check_size()?;
        table.arithmetic =
            table.measures.degree().map(|own| options.take_bounds(own)).transpose()?;
        table.check_options(&protections)?;

        let lookup = options.take_lookup()?;
        table.drops_unlisted = match &lookup {
            Some(lookup) => lookup.ignore_unknown,
            None => table.has_lists() && options.take_flag(&known::IGNORE_UNKNOWN),
        };
        QuestionJob::new(table, protections, lookup, options)
    }

    fn take_by(options: &mut Options<'_>) -> Result<Vec<By>> {
        let mut all = Vec::<By>::new();
        for text in options.take_list(&known::BY) {
            let by = By::parse(&text, options)?;
            let heading = &by.column.heading;
            let is_new = all.iter().all(|earlier| earlier.column.heading != *heading);
            require!(is_new, "--by {heading} is given twice; give it once");
            all.push(by);
            require!(
                all.iter().map(|by| by.text().len()).sum::<usize>() <= MOST_LISTED_BYTES,
                "the values of --by have over 512 KiB, which is the limit; list fewer or shorter ones"
            );
        }
        Ok(all)
    }

    /// Refuses options that cannot go together.
    fn check_options(&self, protections: &Protections) -> Result<()> {
        self.measures.check_clamps_fit(&self.arithmetic())?;
        require!(
            protections.hiding.round.is_none() || !self.measures.has(MeasureKind::Mean),
            "--mean does not go with --round, since a mean and its sum give back the exact number of rows; ask for --sum and --rows instead"
        );
        require!(
            self.kept.iter().all(|&sender| self.owners[sender] != BOTH),
            "with --keep, a sender called {BOTH} would pass for both senders; rename it"
        );
        if let Some(Strata { sender, .. }) = self.strata() {
            let other = &self.owners[1 - sender];
            require!(
                !self.has_noise,
                "--disclose does not go with --epsilon, since the sizes of the groups would show with no noise; leave one out"
            );
            require!(
                !self.kept.contains(&(1 - sender)),
                "--disclose does not go with --keep {other}, which would show the receiver that row's share of each disclosed group; leave one out"
            );
            require!(
                self.most_groups[1 - sender] == 1,
                "--max-groups counts disclosed groups here, and {other} discloses none; leave its limit out"
            );
        }
        if !self.has_noise {
            return Ok(());
        }
        if let Some(By { column, .. }) = self.by.iter().find(|by| by.grouping.values.is_none()) {
            return Err(invalid!(
                "with --epsilon the groups must not depend on the files, and --by {0} has no list; list its values, as in {0}=a,b,c",
                column.heading
            ));
        }
        self.measures.check_all_clamped()
    }

    fn has_lists(&self) -> bool {
        self.by.iter().any(|by| by.grouping.values.is_some())
    }

    fn check_size(&self) -> Result<()> {
        let groups = [0, 1].map(|sender| {
            self.by_of(sender)
                .fold(1u64, |groups, by| groups.saturating_mul(by.len().max(1) as u64))
        });
        let of_kept = self.kept.iter().map(|&sender| groups[sender]);
        let rows = of_kept.fold(groups[0].saturating_mul(groups[1]), u64::saturating_add);
        let numbers = self.measures.pairs().len() as u64;
        let is_disclosed = self.strata().is_some();
        let most = if is_disclosed { MOST_GROUPS } else { MOST_SUMS } as u64;
        require!(
            rows.saturating_mul(numbers) <= most,
            "this table would have {} of {}, and the limit is {}; group by fewer columns or values, or ask for fewer sums{}",
            counted(rows, "row"),
            counted(numbers, "number"),
            counted(most, "number"),
            if is_disclosed { phrase!("") } else { phrase!(". With --disclose it may have 2^20") }
        );
        Ok(())
    }

    fn strata(&self) -> Option<Strata> {
        let sender = self.by.iter().find(|by| by.is_disclosed)?.column.sender;
        let of_kind =
            |is_disclosed| self.by_of(sender).filter(move |by| by.is_disclosed == is_disclosed);
        let groups =
            |is_disclosed| of_kind(is_disclosed).map(By::len).fold(1, usize::saturating_mul);
        Some(Strata {
            sender,
            count: groups(true),
            groups_within: groups(false),
            most_of_a_key: self.most_groups[sender],
            columns: of_kind(true).map(|by| by.column.heading.clone()).collect(),
        })
    }

    /// The positions of a sender's columns among all, from the one that changes slowest in its groups' numbers.
    fn order_of(&self, sender: usize) -> Vec<usize> {
        let mut order =
            Vec::from_iter((0..self.by.len()).filter(|&own| self.by[own].column.sender == sender));
        order.sort_by_key(|&own| !self.by[own].is_disclosed);
        order
    }

    fn by_of(&self, sender: usize) -> impl Iterator<Item = &By> {
        self.order_of(sender).into_iter().map(|own| &self.by[own])
    }
}

impl Question for Table {
    fn name(&self) -> &'static str {
        "table"
    }

    fn settings(&self) -> Vec<Setting> {
        let mut settings =
            vec![known::BY.set_to(Value::List(self.by.iter().map(By::text).collect()))];
        settings
            .extend(self.has_lists().then(|| known::IGNORE_UNKNOWN.set_to(self.drops_unlisted)));
        settings.extend(self.measures.settings());
        let kept = self.kept.iter().map(|&sender| self.owners[sender].clone());
        let most_groups = self.owners.iter().zip(self.most_groups);
        let raised = most_groups
            .filter(|&(_, most)| most > 1)
            .map(|(owner, most)| format!("{owner}={most}"));
        settings.extend(Setting::stated([
            known::KEEP.set_to(Vec::from_iter(kept)),
            known::DISCLOSE.set_to(self.strata().map(|strata| strata.columns).unwrap_or_default()),
            known::MAX_GROUPS.set_to(Vec::from_iter(raised)),
        ]));
        settings.extend(self.arithmetic.iter().flat_map(Setting::of_arithmetic));
        settings
    }

    fn columns(&self, sender: usize) -> ValueNeeds {
        ValueNeeds {
            groups: self.by_of(sender).map(|by| by.grouping.clone()).collect(),
            drops_unlisted: self.drops_unlisted,
            most_groups: self.has_noise.then_some(self.most_groups[sender]),
            strata: self.strata().map(|strata| StrataNeeds {
                columns: if strata.sender == sender { strata.columns.len() } else { 0 },
                most_of_a_key: strata.most_of_a_key,
            }),
            numbers: self.measures.numbers[sender].clone(),
            tallies: self.measures.tallies(sender),
            clamps: self.measures.clamps(sender),
            has_separate_sums: true,
            arithmetic: self.arithmetic.clone(),
            ..ValueNeeds::default()
        }
    }

    fn arithmetic(&self) -> Arithmetic {
        self.arithmetic.clone().unwrap_or(Arithmetic::Decimals(Default::default()))
    }

    fn least_bounds(&self) -> Bounds {
        self.measures.bounds_of_clamps()
    }

    fn grid(&self) -> Grid {
        rows::grid(self)
    }

    fn answer(&self, released: Released<'_>) -> Answer {
        Answer::Table(rows::cross_table(self, released))
    }

    fn loopholes(&self, protections: &Protections) -> Vec<Warning> {
        loopholes::find(self, protections)
    }

    fn asks(&self, what: Counted) -> String {
        let mut words = self.measures.in_words(what);
        if !self.by.is_empty() {
            let headings = Vec::from_iter(self.by.iter().map(|by| &by.column.heading));
            words += &format!(", for each {}", listed(&headings, "and"));
        }
        if !self.kept.is_empty() {
            let alone =
                Vec::from_iter(self.kept.iter().map(|&own| format!("only {}", self.owners[own])));
            words += &format!(", and the same for the keys that {} has", listed(&alone, "or"));
        }
        words += &self.measures.clamps_in_words();
        for (owner, most) in self.owners.iter().zip(self.most_groups).filter(|_| self.has_noise) {
            if self.by.iter().any(|by| self.owners[by.column.sender] == *owner) {
                words += &format!(
                    "; a key of {owner}'s counts in at most {}",
                    counted(most as u64, "group")
                );
            }
        }
        words
    }

    fn reveals(&self) -> &'static str {
        match self.measures.has(MeasureKind::Mean) {
            true => "the table and the sum and rows behind each mean",
            false => "the table",
        }
    }

    fn settled(&self, tables: [&Totals; 2]) -> Result<Option<Arc<dyn Question>>> {
        let mut settled = self.clone();
        for (sender, table) in tables.into_iter().enumerate() {
            for (own, values) in self.order_of(sender).into_iter().zip(&table.values) {
                settled.by[own].grouping.values = Some(values.clone());
            }
        }
        settled.check_size()?;
        Ok(Some(Arc::new(settled)))
    }
}
