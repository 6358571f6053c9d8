//! What a preparation did to one input, for `qprod check` and for warnings.

use crate::expression::{Evaluator, Node};
use crate::gather::RawRow;
use crate::input::Preparation;
use qprod_base::{Warning, counted, quoted};

/// A derived column shows this many different values, from among its first rows.
const EXAMPLES: usize = 5;
const ROWS_SEARCHED: u32 = 1000;

#[derive(Default)]
pub struct PreparationUse {
    /// The filters in the order in which they apply.
    pub filters: Vec<FilterUse>,
    /// Each derived column. It has examples only if the keys were profiled.
    pub derived: Vec<DerivedExamples>,
    /// Whether the key has a derived column, so that its expression decides the number of keys.
    pub derives_key: bool,
    rows_to_search: u32,
}

pub struct FilterUse {
    pub condition: String,
    /// The rows that have a key and that the earlier filters kept.
    pub tested: u64,
    pub kept: u64,
}

pub struct DerivedExamples {
    pub name: String,
    pub expression: String,
    pub examples: Vec<Example>,
}

/// One row of a derived column. An empty text is NULL.
pub struct Example {
    /// The source's columns that were needed, each with its value as it was read.
    pub inputs: Vec<(String, String)>,
    pub value: String,
}

impl PreparationUse {
    pub(super) fn new(preparation: &Preparation, derives_key: bool) -> Self {
        let filters = preparation.filters.iter();
        let derived = preparation.derived[..preparation.derived_by_user].iter();
        let derived = derived.map(|derived| DerivedExamples {
            name: derived.name.clone(),
            expression: derived.expression.to_string(),
            examples: Vec::new(),
        });
        Self {
            filters: filters
                .map(|filter| FilterUse { condition: filter.to_string(), tested: 0, kept: 0 })
                .collect(),
            derived: derived.collect(),
            derives_key,
            rows_to_search: 0,
        }
    }

    pub(super) fn start(&mut self, takes_examples: bool) {
        self.rows_to_search = if takes_examples { ROWS_SEARCHED } else { 0 };
    }

    /// Counts a row, which the filter with the place `unmet` has dropped.
    #[inline]
    pub(super) fn count(&mut self, unmet: Option<usize>) {
        for (index, filter) in self.filters.iter_mut().enumerate() {
            filter.tested += 1;
            if unmet == Some(index) {
                return;
            }
            filter.kept += 1;
        }
    }

    /// Looks at a row that is kept. `nodes` has one for each derived column.
    #[inline]
    pub(super) fn take_examples(
        &mut self,
        nodes: &[Node],
        evaluator: &mut Evaluator,
        row: &mut dyn RawRow,
    ) {
        if self.rows_to_search == 0 {
            return;
        }
        self.rows_to_search -= 1;
        for (DerivedExamples { examples, .. }, node) in self.derived.iter_mut().zip(nodes) {
            if examples.len() < EXAMPLES {
                let example = Example::of(node, evaluator, row);
                examples.extend(
                    example.filter(|new| examples.iter().all(|old| old.value != new.value)),
                );
            }
        }
    }

    /// For the input called `name`: a warning of a filter that drops every row that reaches it.
    pub(super) fn empty_filter(&self, name: &str) -> Option<Warning> {
        let filter = self.filters.iter().find(|filter| filter.tested > 0 && filter.kept == 0)?;
        let cause = format!(
            "the condition {} keeps none of {}",
            quoted(&filter.condition),
            counted(filter.tested, "row")
        );
        let remedy = "check it against the cells: case counts in a text, and only IS NULL is true of a blank";
        Some(Warning::new("empty-filter", name, 1, cause, remedy))
    }
}

impl Example {
    /// A row with a fault gives none. If the job needs that value, it will report the fault.
    fn of(node: &Node, evaluator: &mut Evaluator, row: &mut dyn RawRow) -> Option<Self> {
        let value = evaluator.value(node, row).ok()?;
        let known = evaluator
            .program
            .inputs_of(node)
            .filter_map(|(name, column)| Some((name.to_string(), evaluator.known(column)?)));
        let mut inputs = Vec::<(String, String)>::new();
        for (name, input) in Vec::from_iter(known) {
            if inputs.iter().all(|(earlier, _)| *earlier != name) {
                inputs.push((name, evaluator.cell_of(&input).into()));
            }
        }
        Some(Self { inputs, value: evaluator.cell_of(&value).into() })
    }
}
