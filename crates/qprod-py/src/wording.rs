//! Messages are written for the command. In Python `--pad-items` is `pad_items`.

const PHRASES: [(&str, &str); 7] = [
    (
        "--rename NAME=COLUMN (with several files, OWNER.NAME=COLUMN)",
        "rename={\"NAME\": \"COLUMN\"} (with several inputs, \"OWNER.NAME\")",
    ),
    ("(with several files, once for each)", "(with several inputs, in a dict by owner)"),
    ("`qprod check`", "qprod.check"),
    ("`qprod init`", "qprod.init"),
    ("`qprod pubkey`", "qprod.pubkey"),
    ("`qprod receive`", "qprod.receive"),
    ("`qprod send`", "qprod.send"),
];
const SWITCHES: [&str; 5] =
    ["correct_source", "ignore_case", "ignore_unknown", "skip_missing", "trust_results"];
const CHOICES: [&str; 11] =
    ["text", "email", "phone", "date", "number", "id", "name", "dmy", "mdy", "keep", "skip"];

pub fn in_pythons_words(message: &str) -> String {
    let mut message = qprod_io::harmless(message).into_owned();
    for (command, python) in PHRASES {
        message = message.replace(command, python);
    }

    let (mut words, mut said) = (message.split(' ').peekable(), Vec::<String>::new());
    while let Some(word) = words.next() {
        let Some(flag) = word
            .strip_prefix("--")
            .filter(|flag| flag.starts_with(|c: char| c.is_ascii_lowercase()))
        else {
            said.push(word.into());
            continue;
        };
        let (flag, after) = split_punctuation(flag);
        let name = match flag {
            "as" => "name".into(),
            "from" => "from_".into(),
            _ => flag.replace('-', "_"),
        };
        let is_advice = said.last().is_some_and(|before| before == "give" || before == "add");
        if is_advice && SWITCHES.contains(&&*name) {
            said.push(format!("{name}=True{after}"));
        } else if let Some(value) =
            words.peek().filter(|_| after.is_empty()).and_then(|next| as_value(&name, next))
        {
            words.next();
            said.push(format!("{name}={value}"));
        } else {
            said.push(name + after);
        }
    }
    said.join(" ")
}

fn split_punctuation(word: &str) -> (&str, &str) {
    word.split_at(word.trim_end_matches([',', '.', ':', ';']).len())
}

/// The word as Python would write it, if it is a value of this `option`.
fn as_value(option: &str, word: &str) -> Option<String> {
    let (value, after) = split_punctuation(word);
    let is_choice = value.split(',').all(|part| CHOICES.contains(&part));
    match option {
        "key_kind" | "date_order" | "hidden_rows" if is_choice => {
            Some(format!("\"{value}\"{after}"))
        }
        "skip_last" if value.parse::<u64>().is_ok() => Some(word.into()),
        "missing" if value.starts_with('\'') => Some(word.into()),
        _ => None,
    }
}
