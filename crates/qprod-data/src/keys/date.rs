//! Reads the day from the many spellings of a date.

use jiff::civil::Date;
use qprod_base::{Error, Result, invalid};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl std::str::FromStr for DateOrder {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "dmy" => Ok(Self::DayFirst),
            "mdy" => Ok(Self::MonthFirst),
            _ => Err(invalid!("a date order is dmy for the day first, or mdy for the month first")),
        }
    }
}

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

/// The day that a cell means under each order. Most spellings mean the same under both.
#[derive(Clone, Copy)]
pub struct Readings {
    day_first: Option<Date>,
    month_first: Option<Date>,
}

#[derive(Clone, Copy)]
enum Part {
    /// One or two digits.
    Small(i8),
    Year(i16),
    Month(i8),
}

impl Readings {
    /// `None` if the cell is a date in neither order. A time after the date is left out.
    pub fn of(cell: &str) -> Option<Self> {
        use Part::{Month, Small, Year};
        let day = |year, month, day| Date::new(year, month, day).ok();
        let readings = match parts(without_time(cell))? {
            [Small(a), Small(b), Year(y)] => {
                Self { day_first: day(y, b, a), month_first: day(y, a, b) }
            }
            [Year(y), Small(m) | Month(m), Small(d)]
            | [Small(d), Month(m), Year(y)]
            | [Month(m), Small(d), Year(y)] => {
                Self { day_first: day(y, m, d), month_first: day(y, m, d) }
            }
            _ => return None,
        };
        readings.day_first.or(readings.month_first).map(|_| readings)
    }

    /// The only order under which the cell is a date, if there is just one.
    pub fn proves(self) -> Option<DateOrder> {
        match (self.day_first, self.month_first) {
            (Some(_), None) => Some(DateOrder::DayFirst),
            (None, Some(_)) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    pub fn is_ambiguous(self) -> bool {
        self.proves().is_none() && self.day_first != self.month_first
    }

    /// The day under this order, as ISO 8601 writes it.
    pub fn under(self, order: DateOrder) -> Option<String> {
        let date = match order {
            DateOrder::DayFirst => self.day_first,
            DateOrder::MonthFirst => self.month_first,
        }?;
        Some(format!("{:04}-{:02}-{:02}", date.year(), date.month(), date.day()))
    }
}

fn without_time(cell: &str) -> &str {
    let Some((up_to_hour, _)) = cell.split_once(':') else { return cell };
    let before_hour = up_to_hour.trim_end_matches(|c: char| c.is_ascii_digit());
    before_hour.strip_suffix(['T', ' ']).unwrap_or(cell)
}

fn parts(text: &str) -> Option<[Part; 3]> {
    if text.len() == 8 && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some([part(&text[..4])?, part(&text[4..6])?, part(&text[6..])?]);
    }
    let (mut parts, mut found, mut rest) = ([Part::Small(0); 3], 0, text);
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
            1 | 2 => word.parse().ok().map(Part::Small),
            4 => word.parse().ok().filter(|year| (1000..3000).contains(year)).map(Part::Year),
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
