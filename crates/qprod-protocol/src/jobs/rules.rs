//! The rules of `--match`, from what the user wrote.

use qprod_base::text::listed;
use qprod_base::{Result, invalid, phrase, quoted, require};
use qprod_data::input::Rule;
use qprod_data::keys::{KeyKind, KeyRules};

const MOST_RULES: usize = 256;
const MOST_COLUMNS: usize = 64;

#[derive(Default)]
struct Parser {
    /// Each column, and its kind if one was given.
    columns: Vec<(String, Option<KeyKind>)>,
    rules: Vec<Rule>,
}

/// How the columns are cleaned, and the distinct rules that the `texts` stand for.
pub fn parse(texts: &[String], ignore_case: bool) -> Result<(KeyRules, Vec<Rule>)> {
    require!(
        !texts.is_empty(),
        "link needs a rule; give --match, such as --match 'surname:name,born:date'"
    );
    let mut parser = Parser::default();
    for text in texts {
        parser.add(text).map_err(|error| error.at(phrase!("--match {}", quoted(text))))?;
    }
    let columns = parser.columns.into_iter().map(|(name, kind)| (name, kind.unwrap_or_default()));
    Ok((KeyRules::for_named(ignore_case, columns.collect()), parser.rules))
}

/// What records that match by any of these rules do.
pub fn in_words(texts: &[String]) -> String {
    format!(
        "agree on {}",
        listed(&Vec::from_iter(texts.iter().map(|rule| format!("'{rule}'"))), "or")
    )
}

/// The N and the list of `N of LIST`.
fn choice(text: &str) -> Option<(usize, &str)> {
    let (count, rest) = text.trim().split_at(text.trim().find(|c: char| !c.is_ascii_digit())?);
    let (word, list) = rest.trim_start().split_once(' ')?;
    word.eq_ignore_ascii_case("of").then_some((count.parse().ok()?, list))
}

impl Parser {
    fn add(&mut self, text: &str) -> Result<()> {
        let (count, list) = choice(text).map_or((None, text), |(count, list)| (Some(count), list));
        let mut columns =
            list.split(',').map(|mention| self.column(mention)).collect::<Result<Vec<_>>>()?;
        columns.sort_unstable();
        require!(columns.is_sorted_by(|a, b| a < b), "it names a column twice; name each once");

        let count: usize = count.unwrap_or(columns.len());
        require!(
            (1..=columns.len()).contains(&count),
            "it asks for {count} of {0} columns; ask for 1 to {0}",
            columns.len()
        );
        self.add_choices(&mut Vec::new(), &columns, count)
    }

    /// Adds every rule that has the `chosen` columns and `count` more of the `rest`.
    fn add_choices(&mut self, chosen: &mut Vec<usize>, rest: &[usize], count: usize) -> Result<()> {
        if count == 0 {
            let rule = Rule(chosen.clone());
            self.rules.extend((!self.rules.contains(&rule)).then_some(rule));
            require!(
                self.rules.len() <= MOST_RULES,
                "with every choice written out, the job has over {MOST_RULES} rules, which is the limit; choose from fewer columns"
            );
            return Ok(());
        }
        for next in 0..=rest.len() - count {
            chosen.push(rest[next]);
            self.add_choices(chosen, &rest[next + 1..], count - 1)?;
            chosen.pop();
        }
        Ok(())
    }

    /// The index of the column that `COLUMN` or `COLUMN:KIND` names, which is added if it is new.
    /// As in a file's header, case does not count.
    fn column(&mut self, mention: &str) -> Result<usize> {
        let (name, kind) = match mention.rsplit_once(':') {
            Some((name, kind)) => (name.trim(), Some(kind.parse::<KeyKind>()?)),
            None => (mention.trim(), None),
        };
        require!(!name.is_empty(), "a column has no name; write columns with commas between them");
        let known =
            self.columns.iter().position(|(known, _)| known.to_lowercase() == name.to_lowercase());
        let Some(place) = known else {
            require!(
                self.columns.len() < MOST_COLUMNS,
                "the rules name over {MOST_COLUMNS} columns, which is the limit; use fewer"
            );
            self.columns.push((name.into(), kind));
            return Ok(self.columns.len() - 1);
        };
        match (&mut self.columns[place].1, kind) {
            (Some(earlier), Some(kind)) if *earlier != kind => Err(invalid!(
                "{} is given the kinds {} and {}; a column has one, and it need be given only once",
                quoted(name),
                earlier.name(),
                kind.name()
            )),
            (known, _) => {
                *known = known.or(kind);
                Ok(place)
            }
        }
    }
}
