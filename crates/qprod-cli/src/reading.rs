//! The flags that say how to read files, and which file each is for.

use crate::options::one_of;
use clap::Args;
use qprod_base::{Result, invalid, phrase, quoted, require};
use qprod_data::cell::Missing;
use qprod_data::keys::{DateOrder, KeyReading, Region};
use qprod_io::{HiddenRows, ReadOptions};
use qprod_protocol::jobs::options::sender_name;

#[derive(Args)]
#[command(
    next_help_heading = "Reading (with several files: once for all, or once for each, the universe last)"
)]
pub struct ReadArgs {
    /// The column of numbers
    #[arg(long, value_name = "C")]
    column: Vec<String>,
    /// The column of items or keys, or several: code,year. '' leaves a file as a list
    #[arg(long, value_name = "K")]
    key: Vec<String>,
    /// What this file calls a column that the job or --key names. With several files: bob.NAME=COLUMN
    #[arg(long, value_name = "NAME=COLUMN")]
    rename: Vec<String>,
    /// Treat this text as a blank cell, in any case and in every sender's file. Repeat it for more
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    missing: Vec<String>,
    /// Drop rows with a blank in a column that is grouped by, summed or fitted, and count them
    #[arg(long)]
    skip_missing: bool,
    /// The country of phone numbers that have no country code: GB, US, ...
    #[arg(long, value_name = "CC")]
    region: Vec<Region>,
    /// Whether dates such as 03/02/2024 have the day or the month first
    #[arg(long, value_name = "ORDER", value_parser = one_of::<DateOrder>(&["dmy", "mdy"]))]
    date_order: Vec<DateOrder>,
    /// What to do with a workbook's hidden and filtered rows
    #[arg(long, value_name = "CHOICE", value_parser = one_of::<HiddenRows>(&["keep", "skip"]))]
    hidden_rows: Vec<HiddenRows>,
    /// Leave out the last N rows, such as a total. 0 says that the last row is data
    #[arg(long, value_name = "N")]
    skip_last: Vec<u64>,
    /// Tables have no header; name their columns 1, 2, ...
    #[arg(long)]
    no_header: bool,
    /// The text encoding: utf-8, utf-16, windows-1252, cp850, macroman, ...
    #[arg(long, value_name = "NAME")]
    charset: Vec<String>,
    /// The character between cells, or the word tab
    #[arg(long, value_name = "CHAR", value_parser = ReadOptions::parse_delimiter)]
    delimiter: Vec<u8>,
    /// The decimal mark: . or ,
    #[arg(long, value_name = "CHAR", value_parser = ReadOptions::parse_decimal_mark)]
    decimal_mark: Vec<char>,
    /// The sheet of a workbook, by name or number
    #[arg(long, value_name = "NAME")]
    sheet: Vec<String>,
}

/// One of the files that a command reads: the senders' inputs in order, then any universe.
#[derive(Clone, Copy)]
struct Place {
    index: usize,
    inputs: usize,
    files: usize,
}

impl Place {
    fn is_universe(self) -> bool {
        self.index >= self.inputs
    }

    /// A flag given once for each input leaves the universe without it.
    fn pick<T: Clone>(self, flag: &str, given: &[T]) -> Result<Option<T>> {
        let times = given.len();
        require!(
            times <= 1 || times == self.inputs || times == self.files,
            "{}{flag} is given {times} times for {} file(s); give it once, or once for each file",
            "--",
            self.files
        );
        Ok(given.get(if times == 1 { 0 } else { self.index }).cloned())
    }

    /// For a flag about numbers, of which a universe has none.
    fn pick_for_inputs<T: Clone>(self, flag: &str, given: &[T]) -> Result<Option<T>> {
        let picked = Self { files: self.inputs, ..self }.pick(flag, given)?;
        Ok(picked.filter(|_| !self.is_universe()))
    }
}

impl ReadArgs {
    /// The options for each of `inputs` files, then for the universe if there is one.
    pub fn for_each_file(&self, inputs: usize, universe: bool) -> Result<Vec<ReadOptions>> {
        let files = inputs + usize::from(universe);
        (0..files).map(|index| self.for_file(Place { index, inputs, files })).collect()
    }

    fn for_file(&self, place: Place) -> Result<ReadOptions> {
        let mut options = ReadOptions {
            column: place
                .pick_for_inputs("column", self.columns(place))?
                .filter(|name| !name.is_empty()),
            no_header: self.no_header,
            charset: place.pick("charset", &self.charset)?,
            delimiter: place.pick("delimiter", &self.delimiter)?,
            decimal_mark: place.pick_for_inputs("decimal-mark", &self.decimal_mark)?,
            sheet: place.pick("sheet", &self.sheet)?,
            hidden_rows: place.pick("hidden-rows", &self.hidden_rows)?,
            skip_last: place.pick("skip-last", &self.skip_last)?,
            shares_skip_last: self.skip_last.len() == 1,
            skip_missing: self.skip_missing,
            keys: KeyReading {
                region: place.pick("region", &self.region)?,
                date_order: place.pick("date-order", &self.date_order)?,
                missing: Missing::new(&self.missing),
            },
            ..ReadOptions::default()
        };
        options.set_key(place.pick("key", &self.key)?);
        if !place.is_universe() {
            options.renames = self.renames(place)?;
        } else if self.skip_last.len() == 1 {
            options.skip_last = None;
        }
        Ok(options)
    }

    /// An empty `--column` for the universe asks for nothing, so it is not one too many.
    fn columns(&self, place: Place) -> &[String] {
        match self.column.split_last() {
            Some((last, others))
                if last.is_empty()
                    && self.column.len() == place.files
                    && place.files > place.inputs =>
            {
                others
            }
            _ => &self.column,
        }
    }

    fn renames(&self, place: Place) -> Result<Vec<(String, String)>> {
        let owners: Vec<_> = (0..place.inputs).map(sender_name).collect();
        let mut renames = Vec::new();
        for text in &self.rename {
            let malformed = || match &owners[..] {
                [_] => invalid!("write {} as NAME=COLUMN", quoted(text), at = phrase!("--rename")),
                _ => invalid!(
                    "write {} as OWNER.NAME=COLUMN, where OWNER is one of {}",
                    quoted(text),
                    owners.join(", "),
                    at = phrase!("--rename")
                ),
            };
            let (mut name, column) = text.split_once('=').ok_or_else(malformed)?;
            if place.inputs > 1 {
                let owned = name
                    .split_once('.')
                    .filter(|(owner, _)| owners.iter().any(|known| known == owner));
                let (owner, rest) = owned.ok_or_else(malformed)?;
                if owner != owners[place.index] {
                    continue;
                }
                name = rest;
            }
            renames.push((name.into(), column.into()));
        }
        Ok(renames)
    }

    /// Whether any flag is one that only a sender's own file can use.
    pub fn has_senders_own(&self) -> bool {
        !(self.column.is_empty()
            && self.rename.is_empty()
            && self.missing.is_empty()
            && !self.skip_missing
            && self.skip_last.is_empty()
            && self.decimal_mark.is_empty())
    }

    /// The first `--key` and `--column`.
    pub fn named_columns(&self) -> (Option<&str>, Option<&str>) {
        (self.key.first().map(String::as_str), self.column.first().map(String::as_str))
    }

    /// For a party's own copy of the universe: replaces what the job file says about reading it, by
    /// the flags given after those for the `inputs`.
    pub fn adjust_universe(&self, inputs: usize, options: &mut ReadOptions) {
        if let Some(key) = self.key.get(inputs) {
            *options = ReadOptions { no_header: self.no_header, ..ReadOptions::default() };
            options.set_key(Some(key.clone()));
        }
        options.charset = self.charset.get(inputs).cloned().or(options.charset.take());
        options.delimiter = self.delimiter.get(inputs).copied().or(options.delimiter);
        options.sheet = self.sheet.get(inputs).cloned().or(options.sheet.take());
        options.hidden_rows = self.hidden_rows.get(inputs).copied().or(options.hidden_rows);
        options.skip_last = self.skip_last.get(1).copied().or(options.skip_last);
        options.keys.region = self.region.get(inputs).copied().or(options.keys.region);
        options.keys.date_order = self.date_order.get(inputs).copied().or(options.keys.date_order);
    }
}
