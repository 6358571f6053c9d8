//! What an audit means, in plain words.

use super::summary::{chance_text, pairs_text};
use super::{Audit, Figures};
use crate::repeat::MOST_REPEATS;

/// The least rise in an error or a leak that is reported. A smaller one is rounding.
const LEAST_RISE: f64 = 1e-9;

fn percent(chance: f64) -> String {
    match chance {
        0.0 => "0%".into(),
        1e-4.. => format!("{:.2}%", 100.0 * chance),
        _ => format!("{:.1e}%", 100.0 * chance),
    }
}

impl Audit {
    pub(super) fn verdict(&self) -> Vec<String> {
        let parts = [
            Some(self.on_errors()),
            Some(self.on_leaks()),
            self.on_the_source(),
            self.on_twirling(),
            Some(self.on_repeats()),
        ];
        parts.into_iter().flatten().collect()
    }

    /// Whether Charlie may learn more than the product even from a source that he does not control.
    pub(super) fn leaks(&self) -> bool {
        self.figures.leak.total(1) > 0.0
    }

    fn on_errors(&self) -> String {
        let Figures { error_mean, error_max, exact, .. } = self.figures;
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
        let (leak, runs) = (&self.figures.leak, self.runs());
        if !self.leaks() {
            return match self.setup.twirl {
                true => "Nothing leaks: no measurement can tell apart two inputs with the same product. With the twirl that holds for any source of qudits of this dimension, even one that Charlie made.",
                false => "From the qudits that he is sent, no measurement can tell apart two inputs with the same product.",
            }
            .into();
        }

        let mut text = match leak.inputs {
            Some([[a, b], [c, d]]) => format!(
                "The inputs {}leak: from one run, the best measurement tells ({a}, {b}) from ({c}, {d}) {}{} of the time, where a guess gets 50%.",
                if leak.is_bound { "may " } else { "" },
                if leak.is_bound { "at most " } else { "" },
                percent(0.5 + leak.one_try / 2.0)
            ),
            None => "A try that arrives whole leaks nothing, but a lost one may.".into(),
        };
        let over = match (runs > 1, self.setup.apparatus.acceptance() < 1.0) {
            (true, true) => format!("{runs} runs and their lost tries"),
            (true, false) => format!("{runs} runs"),
            (false, true) => "one run and its lost tries".into(),
            (false, false) => return text,
        };
        text += &format!(" Over {over} the leak is at most {}.", chance_text(leak.total(runs)));
        text
    }

    fn on_the_source(&self) -> Option<String> {
        const IF: &str = "If Charlie made the source, or collects what its noise carries off,";
        match self.leak_untrusted {
            None => Some(format!("{IF} he may learn more. How much is beyond this audit's reach.")),
            Some(leak) if leak > self.figures.leak.one_try + LEAST_RISE => {
                Some(format!("{IF} one run leaks {}.", chance_text(leak)))
            }
            Some(_) => None,
        }
    }

    fn on_twirling(&self) -> Option<String> {
        if self.if_twirled.as_ref().unwrap_or(&self.figures).leak.total(1) > 0.0 {
            return Some(
                "Twirling does not remove the leak: the family itself is not private.".into(),
            );
        }
        let (twirled, plain) = (self.if_twirled.as_ref()?, &self.figures);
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

    fn on_repeats(&self) -> String {
        let target = self.setup.target;
        let Some((runs, is_fewest)) = self.repeats else {
            return format!(
                "No vote of up to {MOST_REPEATS} runs is shown to bring the worst error within {target:e}."
            );
        };
        let doubt = if is_fewest { "" } else { " (fewer may do)" };
        let how = match runs {
            1 => format!("One run keeps the worst error within {target:e}"),
            _ => format!("A vote over {runs} runs brings the worst error within {target:e}{doubt}"),
        };
        let leak = match self.figures.leak.total(runs) {
            0.0 => String::new(),
            total => format!(" and a total leak of at most {}", chance_text(total)),
        };
        format!("{how}, for {} pairs a product{leak}.", pairs_text(self.pairs(runs)))
    }
}
