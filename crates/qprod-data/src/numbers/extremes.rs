//! Finds the codes that surveys and databases put in place of a missing number, such as -99 or 999.
//!
//! Such a code is repeated, and lies far outside the rest of its column. So only the few lowest and
//! highest values need be kept, and nearly every number costs two comparisons.

use super::Number;
use qprod_base::{Phrase, Place, Warning, phrase};

/// The distinct values that are kept at each end: enough for a family of codes, and a real value.
const LEVELS: usize = 6;
/// Fewer other numbers say too little about where a column lies.
const FEWEST_OTHERS: u64 = 5;
/// A value that is written like a code is far out at this many times the nearest real one.
const FAR_FOR_A_CODE: f64 = 4.0;
/// Any other value, such as 32767, is far out only at this many times.
const FAR_FOR_ANY: f64 = 100.0;
/// No code is nearer than this to a real value. In a column with nothing else below zero, this
/// distance is enough for a negative one.
const LEAST_GAP: f64 = 5.0;

/// One distinct value, its first line and its number of rows.
struct Level {
    /// The value, negated at the low end so that larger is always further out.
    height: f64,
    number: Number,
    line: u64,
    rows: u64,
}

/// The values at one end of a column, from the outermost inwards.
struct End {
    levels: Vec<Level>,
    /// A value under this height is not among the levels.
    floor: f64,
}

pub struct Extremes {
    low: End,
    high: End,
    rows: u64,
    ending_in_nine: u64,
}

impl Default for Extremes {
    fn default() -> Self {
        let end = || End { levels: Vec::new(), floor: f64::NEG_INFINITY };
        Self { low: end(), high: end(), rows: 0, ending_in_nine: 0 }
    }
}

/// Whether a number is written as codes are: 9, 99, 998, 999.9, 88, 777, -1 or -7.
fn is_written_like_a_code(number: &Number) -> bool {
    let text = number.to_string();
    let digits = text.replace(['-', '.'], "");
    match digits.as_bytes() {
        [b'9'] => true,
        [b'1' | b'7' | b'8'] => text.starts_with('-'),
        [b'9', nines @ .., b'5'..=b'9'] => nines.iter().all(|&digit| digit == b'9'),
        [first @ (b'7' | b'8'), rest @ ..] => rest.iter().all(|digit| digit == first),
        _ => false,
    }
}

impl End {
    #[inline(never)]
    fn add(&mut self, height: f64, number: &Number, line: u64) {
        let position = self.levels.iter().take_while(|level| level.height > height).count();
        match self.levels.get_mut(position) {
            Some(level) if level.height == height => level.rows += 1,
            _ => {
                self.levels
                    .insert(position, Level { height, number: number.clone(), line, rows: 1 });
                self.levels.truncate(LEVELS);
                self.floor = self.levels.get(LEVELS - 1).map_or(self.floor, |last| last.height);
            }
        }
    }

    /// The levels that could be codes, and the outermost real value inside them.
    fn split(&self) -> Option<(&[Level], &Level)> {
        let could_be_code = |pair: &&[Level]| {
            let next = pair[1].height.abs();
            is_written_like_a_code(&pair[0].number)
                || next > 0.0 && pair[0].height >= FAR_FOR_ANY * next.max(1.0)
        };
        let codes = self.levels.windows(2).take_while(could_be_code).count();
        Some((&self.levels[..codes], self.levels.get(codes)?))
    }
}

impl Extremes {
    #[inline]
    pub fn look_at(&mut self, line: u64, number: &Number) {
        let value = number.approximately();
        self.rows += 1;
        self.ending_in_nine += u64::from(number.ends_in_nine());
        if value >= self.high.floor {
            self.high.add(value, number, line);
        }
        if -value >= self.low.floor {
            self.low.add(-value, number, line);
        }
    }

    /// Warns of any codes. `place` takes a line, and `remedy` the codes.
    pub fn warning(
        &self,
        place: impl FnOnce(u64) -> Place,
        remedy: impl FnOnce(&[String]) -> Phrase,
    ) -> Option<Warning> {
        let ((below, lowest), (above, highest)) = (self.low.split()?, self.high.split()?);
        let range = highest.height + lowest.height;
        let is_far = |level: &Level, nearest: &Level| {
            level.height >= FAR_FOR_A_CODE * nearest.height.max(0.0)
                && level.height > 0.0
                && level.height - nearest.height >= range.max(LEAST_GAP)
        };
        let is_lone_negative = |level: &Level| {
            let gap = level.height - lowest.height;
            level.height > 0.0 && lowest.height <= 0.0 && gap >= LEAST_GAP
        };
        let below = below.iter().filter(|level| is_far(level, lowest) || is_lone_negative(level));
        let above = above.iter().filter(|level| is_far(level, highest));
        let mut codes = Vec::from_iter(below.chain(above));

        let others = self.rows.saturating_sub(codes.iter().map(|code| code.rows).sum());
        let with_nines = codes.iter().filter(|code| code.number.ends_in_nine());
        let other_nines =
            self.ending_in_nine.saturating_sub(with_nines.map(|code| code.rows).sum());
        // Where most numbers end in 9 they are prices, and 999 is one more.
        if 2 * other_nines > others {
            codes.retain(|code| code.number.to_string().starts_with('-'));
        }

        let first = codes.iter().filter(|code| code.rows > 1).min_by_key(|code| code.line)?;
        if range <= 0.0 || others < FEWEST_OTHERS {
            return None;
        }
        let cause = phrase!(
            "{} looks like a code for a missing value, since it is repeated and the rest of the column lies from {} to {}",
            first.number,
            lowest.number,
            highest.number
        );
        let texts = Vec::from_iter(codes.iter().map(|code| code.number.to_string()));
        Some(Warning::new("missing-code", place(first.line), first.rows, cause, remedy(&texts)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use qprod_base::CommandWording;
    use qprod_field::random::Keystream;

    fn codes_in(numbers: impl IntoIterator<Item: ToString>) -> String {
        let mut extremes = Extremes::default();
        for (number, line) in numbers.into_iter().zip(1..) {
            extremes.look_at(line, &number.to_string().parse().unwrap());
        }
        let warning = extremes.warning(|_| "a".into(), |codes| codes.join(" ").into());
        warning.map_or(String::new(), |warning| warning.remedy.worded(&CommandWording))
    }

    #[test]
    fn repeated_codes_far_outside_a_column_are_found() {
        for (rest, codes) in [
            (1..=21, "-99"),
            (18..=90, "999"),
            (18..=90, "-1"),
            (20_000..=20_900, "-99"),
            (-20..=30, "-99.9"),
            (1..=5, "99 98 97"),
            (0..=10, "-9 -8 8888"),
            (0..=1, "9"),
            (0..=300, "32767"),
            (-50..=50, "-2147483648"),
            (0..=99, "99999999999999999999999"),
        ] {
            let rest = rest.clone().chain(rest).map(|number| number.to_string());
            let (rest, own) =
                (Vec::from_iter(rest), Vec::from_iter(codes.split(' ').map(String::from)));
            assert_eq!(codes_in([&rest[..], &own, &rest, &own].concat()), codes);
            assert_eq!(codes_in([&rest[..], &own, &rest].concat()), "", "once is no code");
        }
    }

    #[test]
    fn ordinary_columns_have_no_codes() {
        for column in [
            "9 19 29 49 99 999",
            "99 999",
            "4.99 9.99 19.99 999.99",
            "49 99 149 250 500 999",
            "-1 0 1",
            "-1 1",
            "0 0 0 1 1",
            "0 1000 1010 1020",
            "10 20 500",
            "90 91 92 99",
            "-99 -60 5 80 3000",
            "0.001 0.002 0.5",
        ] {
            assert_eq!(codes_in(column.split(' ').cycle().take(60)), "", "{column}");
        }
        for last in 1..1100 {
            assert_eq!(codes_in((1..=last).flat_map(|number| [number; 2])), "", "{last}");
        }
    }

    #[test]
    fn columns_with_long_tails_have_no_codes() {
        let mut stream = Keystream::for_test(22);
        for column in 0..500 {
            let words = stream.lanes(32, 30 + column);
            let shares = words.words().map(|word| (word as f64 + 1.0) / 2f64.powi(32));
            // A Pareto distribution, as of incomes and gifts.
            assert_eq!(codes_in(shares.map(|share| (1.0 / share).floor())), "", "{column}");
        }
    }
}
