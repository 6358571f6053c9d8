//! Least squares. Charlie gets the moments: the number of keys, and the sums of each term and of each
//! product of two. `variable` parses what the terms are made of.

mod variable;

use super::options::{Options, Setting, known};
use super::question::{QuestionJob, check_two_senders};
use crate::release::Protections;
use crate::result::Answer;
use crate::result::statistics::{Counted, Regression};
use crate::sums::{Grid, Pair, Panel, Question, Released, Term};
use qprod_base::option::Value;
use qprod_base::text::listed;
use qprod_base::{Phrase, Result, Warning, invalid, phrase, require};
use qprod_data::input::{Tally, ValueNeeds};
use qprod_data::numbers::Arithmetic;
use variable::{FIRST_VERSION, Kind, Variable};

const MOST_PREDICTORS: usize = 64;

fn if_repeated() -> Phrase {
    phrase!(
        "a fit takes one row for each key, so combine its rows into one, or if they are different things add the column that tells them apart to --key. To fit a key's total, write sum(OWNER.COLUMN), and to keep one of its rows give --first or --last"
    )
}

pub struct Model {
    owners: Vec<String>,
    /// The predictors, then the response.
    variables: Vec<Variable>,
    /// The senders whose keys all count, even those that the other lacks.
    kept: Vec<usize>,
    /// Whether the fit is withheld when too few keys match.
    is_gated: bool,
    drops_unlisted: bool,
    arithmetic: Arithmetic,
}

/// One term of the fit: its sender, and its position among that sender's totals.
type Factor = (usize, usize);

fn take_variables(options: &mut Options<'_>) -> Result<Vec<Variable>> {
    let response = options
        .take_text(&known::Y)
        .ok_or_else(|| invalid!("regress needs the column to predict; give --y OWNER.COLUMN"))?;
    let predictors = options.take_list(&known::X);
    let check_count = |count: usize| {
        require!(
            (1..=MOST_PREDICTORS).contains(&count),
            "regress predicts from 1 to {MOST_PREDICTORS} columns, not {count}; give --x OWNER.COLUMN once for each"
        );
        Ok(())
    };
    check_count(predictors.len())?;

    let mut variables = Vec::<Variable>::new();
    for (option, text) in
        predictors.iter().map(|text| (&known::X, text)).chain([(&known::Y, &response)])
    {
        let variable = Variable::parse(option, text, options)?;
        require!(
            variables.iter().all(|earlier| earlier.heading != variable.heading),
            "{} is given twice among --y and --x; give it once",
            variable.heading
        );
        variables.push(variable);
    }
    check_count(variables.iter().flat_map(Variable::headings).count() - 1).map(|()| variables)
}

impl Model {
    pub(super) fn job(senders: usize, options: &mut Options<'_>) -> Result<QuestionJob> {
        check_two_senders("a regression", senders)?;
        let (variables, protections) =
            (take_variables(options)?, Protections::take_for_fit(options)?);
        let mut model = Self {
            owners: options.owners().to_vec(),
            variables,
            kept: options.take_senders(&known::KEEP)?,
            is_gated: protections.hiding.min_count.is_some(),
            drops_unlisted: false,
            arithmetic: options.take_bounds(2)?,
        };
        for &sender in &model.kept {
            if let Some(Variable { heading, .. }) =
                model.of_sender(1 - sender).find(|own| !own.is_total())
            {
                let (kept, other) = (&model.owners[sender], &model.owners[1 - sender]);
                return Err(invalid!(
                    "with --keep {kept}, a key that {other} lacks has no {heading}; give only totals of {other}'s, which are then 0: sum({other}.COLUMN), rows({other}) or any({other})"
                ));
            }
        }

        let lookup = options.take_lookup()?;
        model.drops_unlisted = match &lookup {
            Some(lookup) => lookup.ignore_unknown,
            None => model.has_labels() && options.take_flag(&known::IGNORE_UNKNOWN),
        };
        QuestionJob::new(model, protections, lookup, options)
    }

    fn has_labels(&self) -> bool {
        self.variables.iter().any(|variable| variable.labels().is_some())
    }

    fn of_sender(&self, sender: usize) -> impl Iterator<Item = &Variable> {
        self.variables.iter().filter(move |variable| variable.sender == sender)
    }

    /// Every term, in the fit's order. A sender's totals have its columns first, and then its tallies.
    fn factors(&self) -> Vec<Factor> {
        let mut next = [0, 1].map(|sender| [0, self.columns(sender).numbers.len()]);
        let mut factors = Vec::new();
        for variable @ &Variable { sender, ref kind, .. } in &self.variables {
            let next =
                &mut next[sender][usize::from(!matches!(kind, Kind::Column(_) | Kind::Sum(_)))];
            let first = std::mem::replace(next, *next + variable.headings().len());
            factors.extend((first..*next).map(|position| (sender, position)));
        }
        factors
    }

    /// The sum of the product of at most two `factors`, over all the keys of the fit.
    fn moment(&self, factors: &[Factor]) -> Pair {
        let terms = [0, 1].map(|sender| {
            let own = factors.iter().filter(|(owner, _)| *owner == sender);
            match own.map(|&(_, position)| position).collect::<Vec<_>>()[..] {
                [] => Term::One,
                [only] => Term::Total(only),
                [first, second, ..] => Term::Product(first, second),
            }
        });
        // A factor is 0 for a key that its sender lacks, so such keys add only to the others' moments.
        let whole = self.kept.iter().filter(|&&sender| terms[1 - sender] == Term::One);
        match whole.collect::<Vec<_>>()[..] {
            [] => terms.into(),
            [&sender] => Pair::of_kept(sender, terms[sender], Term::Zero),
            _ => Pair { own: [Some(Term::One); 2], ..[Term::One, Term::MinusOne].into() },
        }
    }
}

impl Question for Model {
    fn name(&self) -> &'static str {
        "regress"
    }

    fn settings(&self) -> Vec<Setting> {
        let (response, predictors) = self.variables.split_last().expect("a fit has a response");
        let version = |variables: &[Variable]| {
            let is_plain = variables.iter().all(|own| matches!(own.kind, Kind::Column(_)));
            if is_plain { 1 } else { FIRST_VERSION }
        };
        let mut settings = vec![
            known::Y.set_to(&*response.text()).since(version(std::slice::from_ref(response))),
            known::X
                .set_to(Value::List(predictors.iter().map(Variable::text).collect()))
                .since(version(predictors)),
        ];
        settings
            .extend(self.has_labels().then(|| known::IGNORE_UNKNOWN.set_to(self.drops_unlisted)));
        let kept = self.kept.iter().map(|&sender| self.owners[sender].clone());
        settings.extend(Setting::stated([known::KEEP.set_to(Vec::from_iter(kept))]));
        settings.extend(Setting::of_arithmetic(&self.arithmetic));
        settings
    }

    fn columns(&self, sender: usize) -> ValueNeeds {
        // A sender with no terms only says which keys it has, and has always had to list each once.
        let mut variables = self.of_sender(sender).peekable();
        let may_repeat = variables.peek().is_some() && variables.all(Variable::is_total);
        let mut needs = ValueNeeds {
            has_one_group: true,
            drops_unlisted: self.drops_unlisted,
            arithmetic: Some(self.arithmetic()),
            if_repeated: (!may_repeat).then(if_repeated),
            ..ValueNeeds::default()
        };
        for variable in self.of_sender(sender) {
            match &variable.kind {
                Kind::Column(name) => {
                    needs.numbers.push(name.clone());
                    needs.fitted.push(name.clone());
                }
                Kind::Sum(name) => needs.numbers.push(name.clone()),
                Kind::Rows => needs.tallies.push(Tally::Rows { is_count: false }),
                Kind::Any => needs.tallies.push(Tally::One),
                Kind::Labels(labels) => {
                    let (grouping, terms) = (needs.groups.len(), variable.headings().len() as u32);
                    needs
                        .tallies
                        .extend((1..=terms).map(|position| Tally::Has { grouping, position }));
                    needs.groups.push(labels.clone());
                }
            }
        }
        needs
    }

    fn arithmetic(&self) -> Arithmetic {
        self.arithmetic.clone()
    }

    /// The lower triangle of the moment matrix, row by row. The number of matched keys comes before
    /// it, if a gate needs that and the fit has other keys too.
    fn grid(&self) -> Grid {
        let (factors, withholds_count) = (self.factors(), self.is_gated && !self.kept.is_empty());
        let mut pairs = Vec::from_iter(withholds_count.then(|| [Term::One; 2].into()));
        pairs.push(self.moment(&[]));
        for (row, &factor) in factors.iter().enumerate() {
            pairs.push(self.moment(&[factor]));
            pairs.extend(factors[..=row].iter().map(|&other| self.moment(&[factor, other])));
        }
        Grid::of_row(Panel { withholds_count, ..Panel::of_common_keys(pairs) })
    }

    fn answer(&self, Released { mut rows, protections, counted, .. }: Released<'_>) -> Answer {
        let headings = self.variables.iter().flat_map(Variable::headings).collect();
        Answer::Regression(match rows.remove(0) {
            Some(moments) => Regression::new(
                headings,
                moments,
                if self.kept.is_empty() { counted } else { Counted::Keys },
            ),
            None => Regression::withheld(protections.hiding.min_count.unwrap_or(0)),
        })
    }

    fn loopholes(&self, protections: &Protections) -> Vec<Warning> {
        let (mut warnings, remedy) =
            (Vec::new(), phrase!("if that matters, ask for a table with --epsilon"));
        if self.is_gated {
            let cause = phrase!(
                "the sums behind a fit can hold counts smaller than --min-count, such as that of a rare label"
            );
            warnings.push(Warning::new(
                "small-counts-in-moments",
                "the job",
                1,
                cause,
                remedy.clone(),
            ));
        }
        for (reader, name) in &protections.readers {
            if self.of_sender(*reader).next().is_some() {
                let cause = format!(
                    "the sums of {name}'s own columns can show {name} which of its keys matched"
                );
                warnings.push(Warning::new(
                    "reader-sums-own-column",
                    "the job",
                    1,
                    cause,
                    remedy.clone(),
                ));
            }
        }
        warnings
    }

    fn asks(&self, counted: Counted) -> String {
        let mut names =
            Vec::from_iter(self.variables.iter().map(|variable| match variable.labels() {
                Some([reference, others @ ..]) => {
                    format!("{} ({} against {reference})", variable.heading, listed(others, "and"))
                }
                _ => variable.heading.clone(),
            }));
        let keys = match self.kept[..] {
            [] => format!("the {}", counted.in_words()),
            [sender] => format!("all {}'s keys", self.owners[sender]),
            _ => "the keys that either sender has".into(),
        };
        let response = names.pop().unwrap_or_default();
        format!("a least-squares fit of {response} to {}, over {keys}", listed(&names, "and"))
    }

    fn reveals(&self) -> &'static str {
        match self.kept.is_empty() {
            true => {
                "the sums behind the fit (of each column and each product of two, over the common keys)"
            }
            false => {
                "the sums behind the fit (of each column and each product of two, over the common and the kept keys)"
            }
        }
    }
}
