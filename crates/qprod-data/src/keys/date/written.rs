//! Splits a cell into the three parts of a date, and any time after them.

/// The months' names in English, French, German, Spanish, Portuguese, Italian and Dutch. A name may
/// be shortened to three letters or more.
const MONTHS: [&str; 12] = [
    "january janvier januar jänner enero janeiro gennaio januari",
    "february février fevrier februar febrero fevereiro febbraio februari",
    "march mars märz maerz mrz marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio mei",
    "june juin juni junio junho giugno",
    "july juillet juli julio julho luglio",
    "august août aout agosto augustus",
    "september septembre septiembre setembro settembre",
    "october octobre oktober octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december décembre decembre dezember diciembre dezembro dicembre",
];

/// Words that may stand between the parts of a date.
const FILLERS: [&str; 10] = ["st", "nd", "rd", "th", "er", "of", "de", "年", "月", "日"];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

#[derive(Clone, Copy)]
pub enum Part {
    Digit(i8),
    TwoDigits(i8),
    /// Four digits.
    Year(i16),
    /// A month's name.
    Month(i8),
}

pub struct Written<'a> {
    pub parts: [Part; 3],
    /// The rest of the cell from the hour on, which is empty if there is no time.
    pub time: &'a str,
}

impl<'a> Written<'a> {
    pub fn of(cell: &'a str) -> Option<Self> {
        if let [_, _, _, _, b'-', _, _, b'-', _, _] = cell.as_bytes()
            && let Some(parts) = fixed_parts(cell, 1)
        {
            return Some(Self { parts, time: "" });
        }
        if let [_, _, b'/' | b'.', _, _, b'/' | b'.', _, _, _, _] = cell.as_bytes()
            && let Some(parts) = year_last_parts(cell)
        {
            return Some(Self { parts, time: "" });
        }
        let spelled = match cell.split_once(':') {
            None => Self::split(cell, ""),
            Some((up_to_colon, _)) => Self::with_colons(cell, up_to_colon),
        };
        spelled.or_else(|| Self::compact(cell)).or_else(|| Self::with_dotted_time(cell))
    }

    fn split(date: &str, time: &'a str) -> Option<Self> {
        Some(Self { parts: parts(date)?, time })
    }

    fn with_colons(cell: &'a str, up_to_colon: &'a str) -> Option<Self> {
        let before_hour = up_to_colon.trim_end_matches(|c: char| c.is_ascii_digit());
        let (date, time) = (before_hour.strip_suffix(['T', ' ']), &cell[before_hour.len()..]);
        let usual = || Self::split(date?, time);
        // C and Java put the year last: `Tue Mar 14 00:00:00 GMT 1961`.
        let year_last = || {
            let (time, year) = time.rsplit_once(' ').filter(|(_, year)| year.len() == 4)?;
            Self::split(&format!("{} {year}", date?), time)
        };
        // SAS and web servers put a colon before the hour: `14MAR1961:00:00:00`.
        let after_colon = || {
            let time = &cell[up_to_colon.len() + 1..];
            let names_month = up_to_colon.contains(char::is_alphabetic);
            let is_time = matches!(time.as_bytes(), [b'0'..=b'2', b'0'..=b'9', b':', ..]);
            (names_month && is_time && !up_to_colon.contains(' ')).then_some(())?;
            Self::split(up_to_colon, time)
        };
        // XML Schema gives a day a zone with no time: `1961-03-14+01:00`. That day needs no moving.
        let zone_alone = || {
            let date = before_hour.strip_suffix(['+', '-']).filter(|_| cell.len() == 16)?;
            Some(Self { parts: fixed_parts(date, 1).filter(|_| date.len() == 10)?, time: "" })
        };
        usual().or_else(year_last).or_else(after_colon).or_else(zone_alone)
    }

    /// Reads `19610314`, HL7's `196103140930` and ISO's `19610314T093000Z`. Ten digits are left
    /// alone, since they are as likely a count of seconds since 1970.
    fn compact(cell: &'a str) -> Option<Self> {
        let (parts, rest) = (fixed_parts(cell, 0)?, cell.get(8..)?);
        let time = rest.strip_prefix(['T', ' ']).unwrap_or(rest);
        let digits = time.bytes().take_while(u8::is_ascii_digit).count();
        let is_time = matches!(digits, 4 | 6)
            && &time[..2] < "24"
            && &time[2..4] < "60"
            && matches!(time.as_bytes().get(digits), None | Some(b'.' | b'+' | b'-' | b'Z'));
        (rest.is_empty() || is_time).then_some(Self { parts, time })
    }

    /// Reads Oracle's `14-MAR-1961 12.00.00.000000000 AM` and Db2's `1961-03-14-09.30.00.000000`.
    fn with_dotted_time(cell: &'a str) -> Option<Self> {
        cell.match_indices('.').find_map(|(point, _)| {
            let before_hour = cell[..point].trim_end_matches(|c: char| c.is_ascii_digit());
            let hour: u8 = cell[before_hour.len()..point].parse().ok()?;
            let has_minutes = matches!(
                &cell.as_bytes()[point + 1..],
                [b'0'..=b'5', b'0'..=b'9'] | [b'0'..=b'5', b'0'..=b'9', b'.' | b' ', ..]
            );
            let date = before_hour.strip_suffix([' ', '-', 'T'])?;
            (hour <= 24 && has_minutes).then(|| Self::split(date, &cell[before_hour.len()..]))?
        })
    }
}

/// The year, month and day at the start of the text, with `gap` bytes between them.
#[inline]
fn fixed_parts(text: &str, gap: usize) -> Option<[Part; 3]> {
    let [month, day] = [number_at(text, 4 + gap, 2)?, number_at(text, 6 + 2 * gap, 2)?];
    Some([
        Part::Year(number_at(text, 0, 4)?),
        Part::TwoDigits(month as i8),
        Part::TwoDigits(day as i8),
    ])
}

/// The parts of `14/03/1961`, which is common enough to be worth a quick way.
#[inline]
fn year_last_parts(text: &str) -> Option<[Part; 3]> {
    let [first, second] = [number_at(text, 0, 2)?, number_at(text, 3, 2)?];
    Some([
        Part::TwoDigits(first as i8),
        Part::TwoDigits(second as i8),
        Part::Year(number_at(text, 6, 4)?),
    ])
}

#[inline]
fn number_at(text: &str, start: usize, width: usize) -> Option<i16> {
    let mut digits = text.as_bytes().get(start..start + width)?.iter();
    digits.try_fold(0, |sum, byte| byte.is_ascii_digit().then(|| 10 * sum + i16::from(byte - b'0')))
}

fn parts(text: &str) -> Option<[Part; 3]> {
    if text.len() == 8 && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return fixed_parts(text, 0);
    }
    let (mut parts, mut found, mut rest) = ([Part::Digit(0); 3], 0, text);
    loop {
        rest = rest.trim_start_matches([' ', '-', '/', '.', ',']);
        let Some(first) = rest.chars().next() else { return (found == 3).then_some(parts) };
        let end = match first {
            '0'..='9' => rest.find(|c: char| !c.is_ascii_digit()),
            _ if first.is_alphabetic() => rest.find(|c: char| !c.is_alphabetic()),
            _ => return None,
        };
        let word = rest.get(..end.unwrap_or(rest.len()))?;
        rest = &rest[word.len()..];
        if first.is_ascii_digit() || !is_filler(word) {
            *parts.get_mut(found)? = part(word)?;
            found += 1;
        }
    }
}

fn shortens(word: &str, name: &str) -> bool {
    let mut letters = name.chars();
    word.chars().count() >= 3
        && word.chars().flat_map(char::to_lowercase).all(|c| letters.next() == Some(c))
}

fn is_filler(word: &str) -> bool {
    FILLERS.iter().any(|filler| filler.eq_ignore_ascii_case(word))
        || WEEKDAYS.iter().any(|weekday| shortens(word, weekday))
}

fn part(word: &str) -> Option<Part> {
    if word.starts_with(|c: char| c.is_ascii_digit()) {
        return match word.len() {
            1 => word.parse().ok().map(Part::Digit),
            2 => word.parse().ok().map(Part::TwoDigits),
            4 => word.parse().ok().map(Part::Year),
            _ => None,
        };
    }
    if word.chars().count() < 3 {
        return None;
    }
    let mut months =
        (1..).zip(MONTHS).filter(|(_, names)| names.split(' ').any(|name| shortens(word, name)));
    match (months.next(), months.next()) {
        (Some((month, _)), None) => Some(Part::Month(month)),
        _ => None,
    }
}
