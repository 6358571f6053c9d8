//! Where a file's data lies.

use super::sample::Sample;
use crate::read::formats::grid::Grid;
use qprod_base::Place;
use qprod_base::words::Row;

#[derive(Clone)]
pub struct Layout {
    /// The file, and the sheet if it has any.
    pub name: String,
    pub grid: Grid,
    /// The data lies after this line.
    pub header_line: u64,
    pub has_header: bool,
    /// The header, or the columns' numbers. Empty for a list.
    pub columns: Vec<String>,
    /// The header's last column, if a row that equals the header can only be a repeat of it.
    pub repeatable_header_end: Option<usize>,
    /// A row with fewer cells earns a warning, and one with text in more is refused.
    pub fewest_cells: usize,
    pub most_cells: usize,
    pub keys: Vec<usize>,
    /// The columns that group rows, then those of numbers.
    pub values: Vec<usize>,
    pub(super) title_rows: usize,
}

impl Layout {
    /// A layout with no header and no rule on a row's width. The first column serves for keys and
    /// numbers alike.
    pub(super) fn plain(name: String, grid: Grid) -> Self {
        Self {
            name,
            grid,
            header_line: 0,
            has_header: false,
            columns: Vec::new(),
            repeatable_header_end: None,
            fewest_cells: 0,
            most_cells: usize::MAX,
            keys: vec![0],
            values: vec![0],
            title_rows: 0,
        }
    }

    /// The layout under the sample's row number `header`. `wanted` has the columns that will be
    /// read.
    pub(super) fn of_sample(sample: &Sample, header: Option<usize>, wanted: &[usize]) -> Self {
        let mut layout = Self::plain(sample.name.clone(), sample.grid.clone());
        let top = &sample.rows[header.unwrap_or(0)];
        if let Some(index) = header {
            layout.header_line = sample.end_of_header(index, wanted);
            layout.columns = top.cells().map(String::from).collect();
            (layout.has_header, layout.title_rows) = (true, index);
            layout.repeatable_header_end = (!layout.has_one_column()).then(|| top.span() - 1);
        } else {
            layout.header_line = top.line - 1;
            layout.columns = (1..=top.len()).map(|number| number.to_string()).collect();
        }

        if let Grid::Delimited(_, delimiter) = &mut layout.grid {
            (layout.fewest_cells, layout.most_cells) = (top.span(), top.len());
            // Under a header of one cell, a comma is part of the value.
            if top.len() == 1 && !sample.has_trailing_delimiter(header.unwrap_or(0)) {
                *delimiter = None;
            }
        }
        layout
    }

    /// The column of numbers, for a job that takes only one.
    pub fn value(&self) -> usize {
        self.values[0]
    }

    pub fn is_sheet(&self) -> bool {
        matches!(self.grid, Grid::Sheet(_))
    }

    pub fn has_one_column(&self) -> bool {
        self.columns.iter().filter(|name| !name.is_empty()).count() <= 1
    }

    pub fn names(&self, columns: &[usize]) -> Vec<String> {
        columns.iter().filter_map(|&column| self.columns.get(column).cloned()).collect()
    }

    pub fn row_place(&self, line: u64) -> Place {
        let row = match &self.grid {
            Grid::List(_) | Grid::Delimited(..) => Row::Line(line),
            Grid::Sheet(_) => Row::Numbered(line),
            Grid::Dataset(dataset, _) => dataset.numbering(line),
        };
        Place::new(&*self.name, row)
    }

    pub fn place(&self, line: u64, columns: &[usize]) -> Place {
        self.row_place(line).in_columns(self.names(columns))
    }
}
