//! A file's first rows, for a user who has yet to name any column.

use super::formats::grid::Grid;
use super::formats::row::Row;
use super::formats::{Opened, workbook};
use super::input::origin::{Origin, Sought};
use super::layout::likeliest_sample;
use super::layout::sample::Sample;
use super::options::ReadOptions;
use qprod_base::{Notes, Result, invalid};
use qprod_data::numbers::Column;

const ROWS: usize = 5;

#[derive(Default)]
pub struct Preview {
    /// The sheets of a workbook that have any rows, and the one that is shown.
    pub sheets: Vec<String>,
    pub sheet: Option<String>,
    /// The likeliest header, or the columns' numbers. An array has neither.
    pub columns: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Preview {
    /// A run finds the header by the columns that it needs, and so may choose another than this.
    pub fn of(origin: Origin, options: &ReadOptions, notes: &Notes) -> Result<Self> {
        // JSON Lines are a table only once some column is named.
        let as_table = ReadOptions { key: Some(String::new()), ..options.clone() };
        match origin.content()?.open(Sought::Keys, &as_table, notes)? {
            Opened::Text(source) => {
                Ok(Self::of_sample(&likeliest_sample(source, options, notes)?, options))
            }
            Opened::Workbook(source) => {
                let mut sheets = workbook::sheets(&source, None, |_| false)?;
                sheets.retain(|sheet| !sheet.is_empty());
                let names = Vec::from_iter(sheets.iter().map(|sheet| sheet.name().to_string()));
                let wanted = names.iter().position(|name| Some(name) == options.sheet.as_ref());
                let sheet = sheets.get(wanted.unwrap_or(0)).ok_or_else(|| {
                    invalid!("{} is empty; give a sheet with a header and rows", source.name)
                })?;
                let sample = Sample::new(&source.name, Grid::Sheet(sheet.clone()), 0)?;
                let sheet = Some(sheet.name().into());
                Ok(Self { sheets: names, sheet, ..Self::of_sample(&sample, options) })
            }
            Opened::Dataset { name, records } => {
                let (columns, is_bare) = (records.columns().to_vec(), records.is_bare());
                let grid = Grid::Dataset(records, (0..columns.len()).collect());
                let sample = Sample::new(&name, grid, 0)?;
                let rows = first_cells(sample.rows.iter(), columns.len());
                Ok(Self {
                    columns: if is_bare { Vec::new() } else { columns },
                    rows,
                    ..Self::default()
                })
            }
            Opened::Integers(mut array) => {
                let rows = array.read(ROWS)?.to_strings().into_iter().map(|own| vec![own]);
                Ok(Self { rows: rows.collect(), ..Self::default() })
            }
        }
    }

    fn of_sample(sample: &Sample, options: &ReadOptions) -> Self {
        let header = sample.likely_header().filter(|_| !options.no_header);
        let columns: Vec<_> = match header {
            Some(header) => header.cells().take(header.span()).map(String::from).collect(),
            None => (1..=sample.width).map(|number| number.to_string()).collect(),
        };
        let below = sample.rows.iter().filter(|row| header.is_none_or(|own| own.line < row.line));
        Self { rows: first_cells(below, columns.len()), columns, ..Self::default() }
    }
}

fn first_cells<'a>(rows: impl Iterator<Item = &'a Row>, width: usize) -> Vec<Vec<String>> {
    rows.take(ROWS).map(|row| (0..width).map(|column| row.cell(column).into()).collect()).collect()
}
