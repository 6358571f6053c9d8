//! What an audit means, in plain words.

use super::evaluation::Plan;
use super::quantity::{chance_text, pairs_text, percent, rate_text};
use super::{Audit, Figures};
use crate::repeat::{MOST_COUNTED_RUNS, MOST_REPEATS};
use qprod_base::counted;

/// The least rise in an error or a leak that is reported. A smaller one is rounding.
const LEAST_RISE: f64 = 1e-9;

impl Audit {
    /// The findings, and then the caveats on them. The last release's guide shows the findings with no
    /// line between, and its test holds later builds to that.
    pub(super) fn verdict(&self) -> Vec<String> {
        let parts = [
            Some(self.on_errors()),
            Some(self.on_leaks()),
            self.on_the_source(),
            self.on_twirling(),
            self.on_repeats(),
            self.on_coincidences(),
            self.on_arrival(),
            self.on_other_sources(),
        ];
        parts.into_iter().flatten().collect()
    }

    /// Whether Charlie may learn more than the product even from a source that he does not control.
    pub(super) fn leaks(&self) -> bool {
        self.found.figures.leak.total(1) > 0.0
    }

    fn loses_qudits(&self) -> bool {
        self.setup.apparatus.survival() != [1.0; 2]
    }

    /// What the leak and the untrusted leak are of.
    fn whole_try(&self) -> &'static str {
        if self.loses_qudits() { "a try in which both qudits arrive" } else { "one run" }
    }

    fn on_errors(&self) -> String {
        let Figures { error_mean, error_max, exact, .. } = self.found.figures;
        if error_max == 0.0 {
            return "Charlie always reads the right product.".into();
        }
        let bound = if exact { "" } else { "at most " };
        let (mean, worst) = (percent(error_mean), percent(error_max));
        format!(
            "Charlie reads a wrong product {bound}{mean} of the time on average, and {worst} for the worst inputs."
        )
    }

    fn on_leaks(&self) -> String {
        let (leak, runs) = (&self.found.figures.leak, self.found.asked.runs);
        if !self.leaks() {
            return match self.setup.twirl {
                true => "Nothing leaks: no measurement can tell apart two inputs with the same product. With the twirl that holds for any source of qudits of this dimension, even one that Charlie made.",
                false => "From the qudits that he is sent, no measurement can tell apart two inputs with the same product.",
            }
            .into();
        }

        let mut text = match leak.inputs {
            Some([[a, b], [c, d]]) => format!(
                "The inputs {}leak: from {}, the best measurement tells ({a}, {b}) from ({c}, {d}) {}{} of the time, where a guess gets 50%.",
                if leak.is_bound { "may " } else { "" },
                self.whole_try(),
                if leak.is_bound { "at most " } else { "" },
                percent(0.5 + leak.one_try / 2.0)
            ),
            None => "A try that arrives whole leaks nothing, but a lost one may.".into(),
        };
        let over = match (runs > 1, self.setup.apparatus.acceptance() < 1.0) {
            (true, true) => format!("{runs} runs and their lost tries"),
            (true, false) => format!("{runs} runs"),
            (false, true) => "one run and its lost tries".into(),
            (false, false) if self.loses_qudits() => "one run, whatever arrives,".into(),
            (false, false) => return text,
        };
        text += &format!(
            " Over {over} the leak is at most {}.",
            chance_text(self.found.asked.leak_total)
        );
        text
    }

    fn on_the_source(&self) -> Option<String> {
        const IF: &str = "If Charlie made the source, or collects what its noise carries off,";
        match self.found.leak_untrusted {
            None => Some(format!("{IF} he may learn more. How much is beyond this audit's reach.")),
            Some(leak) if leak > self.found.figures.leak.one_try + LEAST_RISE => {
                Some(format!("{IF} {} leaks {}.", self.whole_try(), chance_text(leak)))
            }
            Some(_) => None,
        }
    }

    fn on_twirling(&self) -> Option<String> {
        if self.if_twirled.as_ref().unwrap_or(&self.found.figures).leak.total(1) > 0.0 {
            return Some(
                "Twirling does not remove the leak: the family itself is not private.".into(),
            );
        }
        let (twirled, plain) = (self.if_twirled.as_ref()?, &self.found.figures);
        let when = match self.leaks() {
            true => "Twirl: that removes every leak above",
            false => {
                "Twirl unless the source is known to be as stated and beyond Charlie's reach: that removes any source's leak"
            }
        };

        let errors = [
            ("mean", plain.error_mean, twirled.error_mean),
            ("worst", plain.error_max, twirled.error_max),
        ];
        let rises: Vec<_> = errors
            .into_iter()
            .filter(|&(_, before, after)| after > before + LEAST_RISE)
            .map(|(which, before, after)| {
                format!("the {which} error from {} to {}", percent(before), percent(after))
            })
            .collect();
        let price = match rises.is_empty() {
            true => "Twirling can raise the error, but here it does not".into(),
            false => format!("It raises {}", rises.join(" and ")),
        };
        Some(format!("{when}, at no cost in pairs. {price}."))
    }

    /// The vote that reaches the target, unless only counting coincidences does.
    fn on_repeats(&self) -> Option<String> {
        let (target, found) = (self.setup.target, &self.found);
        if found.asked.threshold.is_some() {
            return None;
        }
        let Some(plan) = found.to_target else {
            return found.by_threshold.is_none().then(|| {
                format!("No vote of up to {MOST_REPEATS} runs is shown to bring the worst error within {target:e}.")
            });
        };
        let doubt = if found.is_fewest { "" } else { " (fewer may do)" };
        let how = match plan.runs {
            1 => format!("One run keeps the worst error within {target:e}"),
            runs => {
                format!("A vote over {runs} runs brings the worst error within {target:e}{doubt}")
            }
        };
        let (pairs, leak) = (pairs_text(plan.pairs), leak_clause(" and", &plan));
        Some(format!("{how}, for {pairs} pairs a product{leak}.{}", rate_sentence(&plan)))
    }

    fn on_coincidences(&self) -> Option<String> {
        let (target, found) = (self.setup.target, &self.found);
        let chances = found.coincidences?;
        let opening = format!(
            "These detectors only click, so a lost photon reads as 0. A pair gives a coincidence with probability {} if the product is 1, and at most {} if it is 0.",
            chance_text(chances.if_one),
            chance_text(chances.if_zero)
        );
        let Some(plan @ Plan { runs, threshold: Some(threshold), .. }) = found.by_threshold else {
            return Some(format!(
                "{opening} No threshold of up to {MOST_REPEATS} coincidences in {} brings the worst error within {target:e}.",
                counted(MOST_COUNTED_RUNS.into(), "pair")
            ));
        };
        let leak = leak_clause(", for", &plan);
        let is_asked = (found.asked.runs, found.asked.threshold) == (runs, plan.threshold);
        let how = match is_asked {
            true => String::new(),
            false => format!(
                " To run that, give the beam splitter threshold={threshold}, and set the repeats to {runs}."
            ),
        };
        Some(format!(
            "{opening} Reading 1 at {threshold} or more coincidences in {} brings the worst error within {target:e}{leak}, and no threshold does with fewer.{}{how}",
            counted(runs.into(), "pair"),
            rate_sentence(&plan)
        ))
    }

    /// Why the total leak can lie on either side of the leak.
    fn on_arrival(&self) -> Option<String> {
        let [alice, bob] = self.setup.apparatus.survival();
        (self.loses_qudits() && self.found.figures.leak.one_try > 0.0).then(|| {
            format!(
                "The leak is conditional on both qudits arriving, as they do in {} of tries. The total leak weighs every try by its chance, so it may be larger or smaller.",
                percent(alice * bob)
            )
        })
    }

    fn on_other_sources(&self) -> Option<String> {
        (!self.setup.twirl).then(|| {
            "The untrusted leak is that of the stated source. Whoever makes a source could choose a state that leaks more.".into()
        })
    }
}

/// The plan's total leak after these words, or nothing if it is 0.
fn leak_clause(joining: &str, plan: &Plan) -> String {
    match plan.leak_total {
        0.0 => String::new(),
        total => format!("{joining} a total leak of at most {}", chance_text(total)),
    }
}

fn rate_sentence(plan: &Plan) -> String {
    plan.rate
        .map(|rate| format!(" That gives {} products a second.", rate_text(rate)))
        .unwrap_or_default()
}
