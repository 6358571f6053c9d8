//! Linking the records of two tables.

use crate::questions::list;
use crate::simulation::Simulation;
use crate::table::Table;
use qprod_base::Result;
use qprod_protocol::result::Answer;

/// The result of [`Simulation::link`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Linkage {
    /// The number of links.
    pub links: u64,
    /// The records, on either side, that a tie left unlinked.
    pub ties: u64,
    /// For each link, each row of Alice's record beside each row of Bob's.
    pub rows: Vec<LinkedRow>,
}

/// One row of Alice's beside one of Bob's.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LinkedRow {
    /// A number that means nothing outside this run.
    pub link: u64,
    /// How many keys the two records share.
    pub shared_keys: u32,
    /// The number of Alice's row and of Bob's among their records' rows, from 1. To count each row once,
    /// add up one sender's cells only where the other's number is 1.
    pub row_numbers: [u32; 2],
    /// The taken cells, in the order asked for.
    pub cells: Vec<String>,
}

impl Simulation {
    /// For [`Self::table`] and [`Self::regress`]: up to six rules as for [`Self::link`], in place of the tables' keys.
    /// Counts are then of matching pairs.
    pub fn r#match(self, rules: &[&str]) -> Self {
        self.with("match", list(rules))
    }

    /// Links two records when each shares more keys with the other than with anybody else.
    ///
    /// `rules` and `take` are written as for the command. With nothing to take, the links are only counted.
    ///
    /// ```
    /// use qprod::{Simulation, Table};
    ///
    /// let people = |surnames| Table::new().column("surname", surnames).column("born", [1980, 1975]).column("town", ["Ely", "Rye"]);
    /// let clinic = people(["Oak", "Elm"]).column("ward", ["A", "B"]);
    /// let council = people(["OAKE", "elm"]).column("rooms", [2, 5]);
    /// let found = Simulation::new().link(&clinic, &council, &["2 of surname:name,born,town"], &["alice.ward", "bob.rooms"])?;
    /// assert!(found.rows.iter().any(|row| row.cells == ["A", "2"] && row.shared_keys == 1));
    /// assert_eq!(found.links, 2);
    /// # Ok::<(), qprod::Error>(())
    /// ```
    pub fn link(
        &self,
        alice: &Table,
        bob: &Table,
        rules: &[&str],
        take: &[&str],
    ) -> Result<Linkage> {
        let mut options = self.options()?;
        options.set("match", list(rules))?;
        options.set("take", list(take))?;
        options.set("count", take.is_empty())?;
        let outcome = self.ask("link", options, [(alice, None), (bob, None)])?;

        let mut rows = Vec::new();
        if let Answer::Links(links) = &outcome.answer {
            links.check()?;
            rows.extend(links.lines().map(|line| LinkedRow {
                link: line.link,
                shared_keys: line.shared_keys,
                row_numbers: line.row_numbers,
                cells: list(&line.cells),
            }));
        }
        let counts = outcome.links.unwrap_or_default();
        Ok(Linkage { links: counts.links(), ties: counts.ties, rows })
    }
}
