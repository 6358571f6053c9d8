//! Tables, fits and dot products over the keys that two inputs share, and their results.

use crate::simulation::Simulation;
use crate::table::{Reading, Table};
use qprod_base::Result;
use qprod_data::gather::{Columns, DerivedReading, Gatherer};
use qprod_data::numbers::Number;
use qprod_protocol::jobs;
use qprod_protocol::jobs::options::{Options, sender_name};
use qprod_protocol::result::statistics::{self, MeasureKind, Rounded};
use qprod_protocol::result::{Answer, Outcome};

/// One combination of groups in the result of [`Simulation::table`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TableRow {
    /// The row's value in each column that was grouped by. It is empty for the groups of a sender who
    /// lacks the row's keys.
    pub groups: Vec<String>,
    /// The number of common keys that have a row in these groups on both sides.
    pub count: Number,
    /// The sums, in the order asked for.
    pub sums: Vec<Number>,
    /// Each sender's number of rows that [`Simulation::rows`] asked for, in the senders' order.
    pub rows: Vec<Number>,
    /// The means that [`Simulation::mean`] asked for. A mean of no rows is `None`.
    pub means: Vec<Option<Number>>,
    /// In a row that [`Simulation::keep`] added: the sender who alone has its keys.
    pub only_in: Option<String>,
    /// Whether [`Simulation::min_count`] hid the row. Its `count` is then 0, and it has no other numbers.
    pub is_hidden: bool,
    /// With noise: the half-width that holds 95% of the errors in the count, then in each of `rows` and `sums`.
    pub margins: Vec<Number>,
}

/// The result of [`Simulation::regress`]. A statistic is `None` where it is undefined.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// The number of keys in the fit.
    pub n: u64,
    /// The share of the response's variance that the fit explains.
    pub r_squared: Option<f64>,
    /// The intercept, then each predictor.
    pub terms: Vec<Term>,
    /// The correlation of each column with each. The response comes first, then the predictors.
    pub correlations: Vec<Vec<Option<f64>>>,
}

/// One term of a [`Fit`], to 15 significant digits.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Term {
    /// `intercept`, or the predictor's name.
    pub name: String,
    /// The least-squares estimate.
    pub coefficient: f64,
    /// The coefficient's standard error.
    pub std_error: Option<f64>,
    /// The coefficient over its standard error.
    pub t: Option<f64>,
    /// The two-sided p-value.
    pub p: Option<f64>,
}

pub(crate) fn list(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|&text| text.into()).collect()
}

impl Simulation {
    /// Counts and sums over the keys that both tables hold, for every combination of groups.
    ///
    /// `by` and `sums` are written as for the command: `alice.area` or `alice.area=north,south`, and
    /// `bob.amount` or `alice.price*bob.units`.
    ///
    /// ```
    /// use qprod::{Simulation, Table};
    ///
    /// let ads = Table::new().key(["ada", "bo", "cy"]).column("campaign", ["radio", "post", "radio"]);
    /// let sales = Table::new().key(["ada", "cy", "ada", "di"]).column("amount", [12.5, 3.0, 7.25, 99.0]);
    /// let rows = Simulation::new().table(&ads, &sales, &["alice.campaign"], &["bob.amount"])?;
    /// assert_eq!(rows[1].groups, ["radio"]);
    /// assert_eq!(format!("{} {}", rows[1].count, rows[1].sums[0]), "2 22.75");
    /// # Ok::<(), qprod::Error>(())
    /// ```
    pub fn table(
        &self,
        alice: &Table,
        bob: &Table,
        by: &[&str],
        sums: &[&str],
    ) -> Result<Vec<TableRow>> {
        let mut options = self.options()?;
        options.set("by", list(by))?;
        options.set("sum", list(sums))?;
        let Answer::Table(table) = self.ask("table", options, [(alice, None), (bob, None)])?.answer
        else {
            unreachable!("the job makes a table")
        };
        let margins = Vec::from_iter(table.measures.iter().filter_map(|own| own.margin.clone()));
        let convert = |row: &statistics::TableRow| {
            let of_kind = |kind| {
                let each = table.measures.iter().zip(&row.values);
                each.filter(move |(measure, _)| measure.kind == kind)
                    .map(|(_, value)| value.clone())
            };
            TableRow {
                groups: list(&table.labels(row)[..table.dimensions.len()]),
                count: row.value(0).cloned().unwrap_or_default(),
                sums: of_kind(MeasureKind::Sum).flatten().collect(),
                rows: of_kind(MeasureKind::Rows).flatten().collect(),
                means: of_kind(MeasureKind::Mean).collect(),
                only_in: row.only_in.map(sender_name),
                is_hidden: row.is_hidden(),
                margins: margins.clone(),
            }
        };
        Ok(table.rows.iter().map(convert).collect())
    }

    /// Least squares with an intercept over the keys that both tables hold, each in one row.
    ///
    /// ```
    /// use qprod::{Simulation, Table};
    ///
    /// let grades = Table::new().key([1, 2, 3, 4]).column("grade", [5, 7, 11, 0]);
    /// let hours = Table::new().key([3, 2, 1]).column("hours", [4, 2, 1]);
    /// let fit = Simulation::new().regress(&grades, &hours, "alice.grade", &["bob.hours"])?;
    /// assert_eq!((fit.n, fit.terms[0].coefficient, fit.terms[1].coefficient), (3, 3.0, 2.0));
    /// # Ok::<(), qprod::Error>(())
    /// ```
    pub fn regress(&self, alice: &Table, bob: &Table, y: &str, x: &[&str]) -> Result<Fit> {
        let mut options = self.options()?;
        options.set("y", y)?;
        options.set("x", list(x))?;
        let Answer::Regression(regression) =
            self.ask("regress", options, [(alice, None), (bob, None)])?.answer
        else {
            unreachable!("the job gives moments")
        };
        let (fit, float) =
            (regression.fit()?, |value: &Option<Rounded>| value.as_ref().map(Rounded::value));
        let terms = fit.terms.iter().map(|term| Term {
            name: term.term.clone(),
            coefficient: term.value.value(),
            std_error: float(&term.std_error),
            t: float(&term.t),
            p: float(&term.p),
        });
        let correlations =
            fit.correlations.iter().map(|row| row.iter().map(float).collect()).collect();
        Ok(Fit { n: fit.n, r_squared: float(&fit.r_squared), terms: terms.collect(), correlations })
    }

    /// The dot product of a named column of each table, whose rows meet by key.
    ///
    /// ```
    /// use qprod::{Simulation, Table};
    ///
    /// let prices = Table::new().key(["tea", "jam"]).column("price", ["2.50", "4"]);
    /// let orders = Table::new().key(["jam", "oil", "tea"]).column("units", [1, 9, 3]);
    /// let total = Simulation::new().dot_by_key((&prices, "price"), (&orders, "units"))?;
    /// assert_eq!(total.to_string(), "11.5");
    /// # Ok::<(), qprod::Error>(())
    /// ```
    pub fn dot_by_key(&self, alice: (&Table, &str), bob: (&Table, &str)) -> Result<Number> {
        let mut options = self.options()?;
        options.set("keyed", true)?;
        match self
            .ask("dot", options, [alice, bob].map(|(table, column)| (table, Some(column))))?
            .answer
        {
            Answer::Number(number) => Ok(number),
            _ => unreachable!("a dot product is a number"),
        }
    }

    pub(crate) fn ask(
        &self,
        name: &str,
        options: Options<'_>,
        tables: [(&Table, Option<&str>); 2],
    ) -> Result<Outcome> {
        let (job, keys, mut inputs) =
            (jobs::make(name, tables.len(), options)?, self.key_reading()?, Vec::new());
        for (sender, (table, column)) in tables.into_iter().enumerate() {
            let (needs, owner) = (job.needs(sender), &sender_name(sender));
            let key_needs = needs.keys().expect("tables have keys");
            let mut gatherer = Gatherer::for_sender(key_needs, keys.clone());
            let mut columns = Columns::of_job(key_needs);
            columns.numbers.extend(column.map(String::from));
            if let Some(person) = &table.person {
                gatherer.group_by_person(key_needs, person, &mut columns)?;
            }
            if let Some(preparation) = needs.preparation() {
                let reading =
                    DerivedReading { skips_blanks: self.skip_missing, has_decimal_comma: false };
                gatherer.prepare(preparation, &mut columns, reading)?;
            }
            let reading =
                Reading { owner, missing: &keys.missing, skip_missing: self.skip_missing };
            inputs.push(self.gather(gatherer, &mut table.rows(&columns, &reading)?)?.input);
        }
        self.outcome(&*job, inputs)
    }
}
