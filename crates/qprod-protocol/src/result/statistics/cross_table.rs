//! A count and some sums for every combination of groups.

use qprod_data::numbers::Number;

pub struct CrossTable {
    pub dimensions: Vec<Dimension>,
    /// The headings of the count and the sums.
    pub measures: Vec<String>,
    /// The measures for each combination of values, the first dimension changing slowest.
    pub rows: Vec<Vec<Number>>,
}

/// A column that rows were grouped by.
pub struct Dimension {
    pub heading: String,
    pub values: Vec<String>,
}

impl CrossTable {
    /// The position of a row's value in each dimension.
    pub(crate) fn positions(&self, mut row: usize) -> Vec<usize> {
        let mut positions = vec![0; self.dimensions.len()];
        for (position, dimension) in positions.iter_mut().zip(&self.dimensions).rev() {
            (row, *position) = (row / dimension.values.len(), row % dimension.values.len());
        }
        positions
    }

    /// A row's value in each dimension.
    pub fn labels(&self, row: usize) -> Vec<&str> {
        let each = self.dimensions.iter().zip(self.positions(row));
        each.map(|(dimension, position)| &*dimension.values[position]).collect()
    }

    pub fn headings(&self) -> Vec<String> {
        let dimensions = self.dimensions.iter().map(|dimension| &dimension.heading);
        dimensions.chain(&self.measures).cloned().collect()
    }
}
