//! Splits a template into text, options, steps and placeholders.

#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Text(String),
    /// A placeholder, and any format after its colon.
    Value(Argument, String),
    /// An option's name, with underscores.
    Option(String, Setting),
    Step(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    Numbered(usize),
    Named(String),
}

/// What follows an option's `=`.
#[derive(Clone, Debug, PartialEq)]
pub enum Setting {
    None,
    On,
    Empty,
    Number(u64),
    Word(String),
    Value(Argument),
}

impl Piece {
    pub fn uses(&self, wanted: &Argument) -> bool {
        matches!(self, Self::Value(own, _) | Self::Option(_, Setting::Value(own)) if own == wanted)
    }
}

pub fn parse(template: &str) -> Result<Vec<Piece>, &'static str> {
    let mut parser = Parser { rest: template, next_argument: 0, is_in_backticks: false };
    let mut pieces = Vec::new();
    while !parser.rest.is_empty() {
        match (parser.piece()?, pieces.last_mut()) {
            (Piece::Text(more), Some(Piece::Text(text))) => text.push_str(&more),
            (piece, _) => pieces.push(piece),
        }
    }
    Ok(pieces)
}

/// The pieces before and after the first `; ` in the template's own text.
pub fn cause_and_remedy(pieces: &[Piece]) -> (Vec<Piece>, Vec<Piece>) {
    let text = |text: &str| (!text.is_empty()).then(|| Piece::Text(text.into()));
    for (index, piece) in pieces.iter().enumerate() {
        if let Piece::Text(whole) = piece
            && let Some((before, after)) = whole.split_once("; ")
        {
            let cause = pieces[..index].iter().cloned().chain(text(before));
            let remedy = text(after).into_iter().chain(pieces[index + 1..].iter().cloned());
            return (cause.collect(), remedy.collect());
        }
    }
    (pieces.to_vec(), Vec::new())
}

struct Parser<'a> {
    rest: &'a str,
    next_argument: usize,
    is_in_backticks: bool,
}

impl<'a> Parser<'a> {
    fn piece(&mut self) -> Result<Piece, &'static str> {
        for (doubled, brace) in [("{{", "{"), ("}}", "}")] {
            if self.skip(doubled) {
                return Ok(Piece::Text(brace.into()));
            }
        }
        if self.skip("{") {
            return self.placeholder().map(|(argument, format)| Piece::Value(argument, format));
        }
        if let Some(step) = self.step() {
            return Ok(step);
        }
        let names_an_option = matches!(self.rest.as_bytes(), [b'-', b'-', b'a'..=b'z', ..]);
        if names_an_option && !self.is_in_backticks {
            return self.option();
        }
        let (character, rest) =
            self.rest.split_at(self.rest.chars().next().map_or(0, char::len_utf8));
        self.is_in_backticks ^= character == "`";
        self.rest = rest;
        Ok(Piece::Text(character.into()))
    }

    fn skip(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn take_while(&mut self, belongs: fn(char) -> bool) -> &'a str {
        let end = self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(end);
        self.rest = rest;
        taken
    }

    /// Reads a placeholder whose opening brace has been passed.
    fn placeholder(&mut self) -> Result<(Argument, String), &'static str> {
        let (inside, rest) = self.rest.split_once('}').ok_or("a brace is never closed")?;
        self.rest = rest;
        let (name, format) = inside.split_once(':').unwrap_or((inside, ""));
        let argument = if name.is_empty() {
            self.next_argument += 1;
            Argument::Numbered(self.next_argument - 1)
        } else {
            name.parse().map_or_else(|_| Argument::Named(name.into()), Argument::Numbered)
        };
        Ok((argument, format.into()))
    }

    fn step(&mut self) -> Option<Piece> {
        let (name, rest) = self.rest.strip_prefix("`qprod ")?.split_once('`')?;
        name.bytes().all(|byte| byte.is_ascii_lowercase()).then(|| {
            self.rest = rest;
            Piece::Step(name.into())
        })
    }

    fn option(&mut self) -> Result<Piece, &'static str> {
        self.skip("--");
        let name = self.take_while(|c| c.is_ascii_lowercase() || c == '-').replace('-', "_");
        let setting = if !self.skip("=") {
            Setting::None
        } else if self.skip("{") {
            Setting::Value(self.placeholder()?.0)
        } else if self.skip("''") {
            Setting::Empty
        } else {
            match self.take_while(|c| c.is_ascii_alphanumeric()) {
                "" => return Err("an option's `=` needs a value"),
                "true" => Setting::On,
                word => word.parse().map_or_else(|_| Setting::Word(word.into()), Setting::Number),
            }
        };
        Ok(Piece::Option(name, setting))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(text: &str) -> Piece {
        Piece::Text(text.into())
    }

    #[test]
    fn marks_are_found_outside_backticks_only() {
        let pieces = parse("{{--skip-last={} `qprod init` `qprod keygen --output {1:?}`").unwrap();
        let expected = [
            text("{"),
            Piece::Option("skip_last".into(), Setting::Value(Argument::Numbered(0))),
            text(" "),
            Piece::Step("init".into()),
            text(" `qprod keygen --output "),
            Piece::Value(Argument::Numbered(1), "?".into()),
            text("`"),
        ];
        assert_eq!(pieces, expected);
        assert!(parse("{open").is_err() && parse("--key= ").is_err());
    }

    #[test]
    fn the_first_semicolon_starts_the_remedy() {
        let (cause, remedy) = cause_and_remedy(&parse("{a} is bad; mend it; or not").unwrap());
        assert_eq!(cause, [Piece::Value(Argument::Named("a".into()), "".into()), text(" is bad")]);
        assert_eq!(remedy, [text("mend it; or not")]);
    }
}
