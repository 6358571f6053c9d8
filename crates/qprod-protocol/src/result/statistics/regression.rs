//! Least squares from the moments, in exact integers, with one rounding at the end.

use super::Counted;
use super::rounded::Rounded;
use num_bigint::{BigInt, Sign};
use num_traits::{Signed, Zero};
use qprod_base::text::listed;
use qprod_base::{Error, Result, counted, invalid, require};
use qprod_data::numbers::Number;
use statrs::distribution::{ContinuousCDF, StudentsT};
use std::sync::OnceLock;

fn no_such_data() -> Error {
    invalid!(
        "no rows could have these sums, so noise or a fault has changed them; in a simulation, lower the noise or raise --repeat"
    )
}

type Matrix = Vec<Vec<BigInt>>;

/// The moments that Charlie received. Whether they can be fitted depends on the senders' data, so
/// they are solved only on demand, once the senders can no longer hear of a failure.
pub struct Regression {
    /// The predictors, then the response.
    columns: Vec<String>,
    /// The lower triangle for the constant 1 and the columns, row by row.
    moments: Vec<Number>,
    counted: Counted,
    fit: OnceLock<Result<Fit>>,
}

/// A least-squares fit. A statistic is `None` where it is undefined.
pub struct Fit {
    pub n: u64,
    pub counted: Counted,
    pub r_squared: Option<Rounded>,
    /// The intercept, then the predictors.
    pub terms: Vec<Coefficient>,
    /// The response, then the predictors. This is the order of `correlations` in both directions.
    pub columns: Vec<String>,
    pub correlations: Vec<Vec<Option<Rounded>>>,
}

pub struct Coefficient {
    pub term: String,
    pub value: Rounded,
    pub std_error: Option<Rounded>,
    pub t: Option<Rounded>,
    /// The two-sided p-value.
    pub p: Option<Rounded>,
}

impl Coefficient {
    /// The value, its standard error, t and p.
    pub fn statistics(&self) -> [Option<&Rounded>; 4] {
        [Some(&self.value), self.std_error.as_ref(), self.t.as_ref(), self.p.as_ref()]
    }
}

fn students_t(freedom: u64) -> Option<StudentsT> {
    StudentsT::new(0.0, 1.0, freedom as f64).ok()
}

impl Fit {
    /// The 95% confidence interval of each term.
    pub fn intervals(&self) -> Vec<Option<[f64; 2]>> {
        let reach = students_t(self.n - self.terms.len() as u64).map(|law| law.inverse_cdf(0.975));
        let interval = |term: &Coefficient| {
            let (value, margin) = (term.value.value(), reach? * term.std_error.as_ref()?.value());
            Some([value - margin, value + margin])
        };
        self.terms.iter().map(interval).collect()
    }
}

/// One step of the sweep operator, in Bareiss's form with no fractions. The true matrix is `matrix`
/// divided by `divisor` before the step, and divided by the pivot's old value after it.
fn sweep(matrix: &mut Matrix, pivot: usize, divisor: &BigInt) {
    let pivot_row = matrix[pivot].clone();
    for (_, row) in matrix.iter_mut().enumerate().filter(|(index, _)| *index != pivot) {
        let factor = row[pivot].clone();
        for (entry, above) in row.iter_mut().zip(&pivot_row) {
            *entry = (&pivot_row[pivot] * &*entry - &factor * above) / divisor;
        }
        row[pivot] = -factor;
    }
    matrix[pivot][pivot] = divisor.clone();
}

/// The covariance of two variables, times a factor that is the same for all.
fn covariance(moments: &Matrix, i: usize, j: usize) -> BigInt {
    &moments[0][0] * &moments[i][j] - &moments[0][i] * &moments[0][j]
}

fn correlation(moments: &Matrix, i: usize, j: usize) -> Option<Rounded> {
    let (shared, spreads) =
        (covariance(moments, i, j), covariance(moments, i, i) * covariance(moments, j, j));
    spreads.is_positive().then(|| Rounded::root(shared.sign(), &shared.pow(2), &spreads))
}

/// The moments with every term swept out. Divided by `determinant`, they hold the inverse of the
/// terms' moments, the coefficients in the last column, and the residual sum of squares at that
/// column's foot.
struct Solution {
    swept: Matrix,
    determinant: BigInt,
    freedom: u64,
}

impl Solution {
    fn residual(&self) -> &BigInt {
        &self.swept[self.swept.len() - 1][self.swept.len() - 1]
    }

    fn coefficient(&self, index: usize, term: &str) -> Coefficient {
        let Self { swept, determinant, freedom } = self;
        let (value, spread) =
            (&swept[index][swept.len() - 1], self.residual() * &swept[index][index]);
        let std_error = (*freedom > 0)
            .then(|| Rounded::root(Sign::Plus, &spread, &(determinant.pow(2) * freedom)));
        let t = (*freedom > 0 && !spread.is_zero())
            .then(|| Rounded::root(value.sign(), &(value.pow(2) * freedom), &spread));
        let p = t
            .as_ref()
            .and_then(|t| Rounded::chance(2.0 * students_t(*freedom)?.sf(t.value().abs())));
        Coefficient {
            term: term.into(),
            value: Rounded::ratio(value, determinant),
            std_error,
            t,
            p,
        }
    }
}

impl Regression {
    pub(crate) fn new(columns: Vec<String>, moments: Vec<Number>, counted: Counted) -> Self {
        Self { columns, moments, counted, fit: OnceLock::new() }
    }

    /// In place of a fit over fewer than `min_count` matched keys.
    pub(crate) fn withheld(min_count: u64) -> Self {
        let error = invalid!(
            "the fit is withheld, since fewer than {} matched; if more should match, check that both files write them alike",
            counted(min_count, "key")
        );
        Self { fit: Err(error).into(), ..Self::new(Vec::new(), Vec::new(), Counted::Keys) }
    }

    pub fn counted(&self) -> Counted {
        self.counted
    }

    pub fn fit(&self) -> Result<&Fit> {
        self.fit.get_or_init(|| self.solve()).as_ref().map_err(Error::clone)
    }

    /// The full matrix of moments, all scaled by one power of ten to integers. That changes no
    /// statistic.
    fn matrix(&self) -> Matrix {
        let decimals = self.moments.iter().map(Number::decimals).max().unwrap_or(0);
        let entry = |i: usize, j: usize| {
            self.moments[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)].scaled(decimals)
        };
        let variables = 0..=self.columns.len();
        variables.clone().map(|i| variables.clone().map(|j| entry(i, j)).collect()).collect()
    }

    fn solve(&self) -> Result<Fit> {
        let (terms, moments) = (self.columns.len(), self.matrix());
        let n = self.moments[0].to_i128().and_then(|n| u64::try_from(n).ok()).unwrap_or(0);
        require!(
            n >= terms as u64,
            "too few rows: the senders have {} in common, and {terms} coefficients need at least as many; fit fewer columns, or if more keys should match, check that both files write them alike",
            counted(n, "key")
        );

        let mut solution =
            Solution { swept: moments.clone(), determinant: 1.into(), freedom: n - terms as u64 };
        for term in 0..terms {
            let pivot = solution.swept[term][term].clone();
            require!(!pivot.is_negative(), or = no_such_data());
            if pivot.is_zero() {
                return Err(self.dependence(&solution.swept, term));
            }
            sweep(&mut solution.swept, term, &solution.determinant);
            solution.determinant = pivot;
        }
        require!(!solution.residual().is_negative(), or = no_such_data());

        let total = covariance(&moments, terms, terms) * &solution.determinant;
        let explained = &total - solution.residual() * &moments[0][0];
        let names =
            ["intercept"].into_iter().chain(self.columns[..terms - 1].iter().map(String::as_str));
        let shown: Vec<_> = [terms].into_iter().chain(1..terms).collect();
        Ok(Fit {
            n,
            counted: self.counted,
            r_squared: total.is_positive().then(|| Rounded::ratio(&explained, &total)),
            terms: names
                .enumerate()
                .map(|(index, name)| solution.coefficient(index, name))
                .collect(),
            columns: shown.iter().map(|&variable| self.columns[variable - 1].clone()).collect(),
            correlations: shown
                .iter()
                .map(|&i| shown.iter().map(|&j| correlation(&moments, i, j)).collect())
                .collect(),
        })
    }

    /// The error for a `term` that the earlier terms predict exactly. Its column of `swept` has
    /// their coefficients, which show the ones to name.
    fn dependence(&self, swept: &Matrix, term: usize) -> Error {
        let name = &self.columns[term - 1];
        let used = (1..term).filter(|&earlier| !swept[earlier][term].is_zero());
        match &used.map(|earlier| &self.columns[earlier - 1]).collect::<Vec<_>>()[..] {
            [] => invalid!(
                "{name} is constant over the common keys, so it cannot be told from the intercept; leave it out of --x"
            ),
            others => invalid!(
                "the columns depend on each other: over the common keys {name} follows exactly from {}; leave one of them out of --x",
                listed(others, "and")
            ),
        }
    }
}
