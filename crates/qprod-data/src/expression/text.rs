//! The functions on texts. They count code points, and where dialects differ they follow DuckDB.

use super::functions::count;
use super::value::{Texts, Value};
use crate::keys::name_spelling;
use qprod_base::{Result, require};

/// Matching can take the pattern's length times the text's, so the limit bounds its time.
const LONGEST_PATTERN: usize = 1000;

fn characters(text: &str) -> i64 {
    text.chars().count() as i64
}

/// The characters of a text from number `start`, counted from 0, up to number `end`.
fn between(texts: &Texts, value: &Value, start: i64, end: i64) -> Result<Value> {
    let text = texts.get(value);
    let byte = |character: i64| {
        text.char_indices().nth(character.max(0) as usize).map_or(text.len(), |(byte, _)| byte)
    };
    Ok(Value::Text(value.span().part(byte(start), byte(end.max(start)))))
}

pub fn left(texts: &mut Texts, operands: &[Value]) -> Result<Value> {
    let count = count(&operands[1])?;
    let end = if count < 0 { characters(texts.get(&operands[0])) + count } else { count };
    between(texts, &operands[0], 0, end)
}

pub fn right(texts: &mut Texts, operands: &[Value]) -> Result<Value> {
    let (all, count) = (characters(texts.get(&operands[0])), count(&operands[1])?);
    between(texts, &operands[0], if count < 0 { -count } else { all - count }, all)
}

pub fn substr(texts: &mut Texts, operands: &[Value]) -> Result<Value> {
    let (all, from) = (characters(texts.get(&operands[0])), count(&operands[1])?);
    let start = if from < 0 { all + from } else { from - 1 };
    let end = operands.get(2).map(count).transpose()?.map_or(all.max(start), |count| start + count);
    between(texts, &operands[0], start.min(end), start.max(end))
}

pub fn length(texts: &mut Texts, operands: &[Value]) -> Result<Value> {
    Ok(Value::Number(characters(texts.get(&operands[0])).into()))
}

pub fn lower(texts: &mut Texts, operands: &[Value]) -> Result<Value> {
    recased(texts, &operands[0], char::to_lowercase)
}

pub fn upper(texts: &mut Texts, operands: &[Value]) -> Result<Value> {
    recased(texts, &operands[0], char::to_uppercase)
}

fn recased<C: Iterator<Item = char>>(
    texts: &mut Texts,
    text: &Value,
    recase: impl Fn(char) -> C,
) -> Result<Value> {
    texts.make(texts.get(text).len(), |texts, made| {
        made.extend(texts.get(text).chars().flat_map(recase))
    })
}

/// The operator `||`, whose operands may have any type.
pub fn join(texts: &mut Texts, operands: &[Value]) -> Result<Value> {
    let parts = [texts.text_of(&operands[0]), texts.text_of(&operands[1])];
    let bytes = parts.iter().map(|part| texts.get(part).len()).sum();
    texts.make(bytes, |texts, made| made.extend(parts.iter().map(|part| texts.get(part))))
}

pub fn lpad(texts: &mut Texts, operands: &[Value]) -> Result<Value> {
    let (text, length) = (&operands[0], count(&operands[1])?);
    let Ok(lacking @ 1..) = usize::try_from(length - characters(texts.get(text))) else {
        return between(texts, text, 0, length);
    };
    texts.make(lacking + texts.get(text).len(), |texts, made| {
        let fill = operands.get(2).map_or(" ", |fill| texts.get(fill));
        made.extend(fill.chars().cycle().take(lacking));
        made.push_str(texts.get(text));
    })
}

pub fn replace(texts: &mut Texts, operands: &[Value]) -> Result<Value> {
    let [text, old, new] = [0, 1, 2].map(|index| texts.get(&operands[index]));
    if old.is_empty() {
        return Ok(texts.text_of(&operands[0]));
    }
    let bytes = text.matches(old).count().saturating_mul(new.len()).saturating_add(text.len());
    texts.make(bytes, |texts, made| {
        let [text, old, new] = [0, 1, 2].map(|index| texts.get(&operands[index]));
        for (index, piece) in text.split(old).enumerate() {
            made.extend([if index > 0 { new } else { "" }, piece]);
        }
    })
}

/// American Soundex, of the letters A to Z once accents are off. A text with none of them gives NULL.
pub fn soundex(texts: &mut Texts, operands: &[Value]) -> Result<Value> {
    /// Each letter's digit. A 0 parts two consonants that sound alike, and a space does not.
    const DIGITS: &[u8; 26] = b"0123012 02245501262301 202";
    let text = texts.get(&operands[0]);
    let plain = if text.is_ascii() { None } else { name_spelling(text, 3) };
    let letters = plain.as_deref().unwrap_or(text).bytes().filter(u8::is_ascii_alphabetic);
    let mut letters = letters.map(|letter| letter.to_ascii_uppercase());
    let Some(first) = letters.next() else { return Ok(Value::Null) };

    let digit_of = |letter: u8| DIGITS[usize::from(letter - b'A')];
    let mut last = digit_of(first);
    let digits = letters.map(digit_of).filter(|&digit| digit != b' ');
    let digits =
        digits.filter(|&digit| std::mem::replace(&mut last, digit) != digit && digit != b'0');
    let mut code = [first, b'0', b'0', b'0'];
    code[1..].iter_mut().zip(digits).for_each(|(place, digit)| *place = digit);
    texts.make(code.len(), |_, made| made.extend(code.map(char::from)))
}

/// The operator `LIKE`, in whose pattern `%` is any text and `_` is any one character.
pub fn like(texts: &mut Texts, operands: &[Value]) -> Result<Value> {
    let (text, pattern) = (texts.get(&operands[0]), texts.get(&operands[1]));
    require!(
        pattern.len() <= LONGEST_PATTERN,
        "the pattern of LIKE has over {LONGEST_PATTERN} bytes, which is the limit; use a shorter one"
    );
    let (mut text, mut pattern) = (text.chars(), pattern.chars());
    // Only the last `%` ever needs to take more of the text, so there is one point to go back to.
    let mut after_percent = None;
    loop {
        let wanted = pattern.next();
        if wanted == Some('%') {
            after_percent = Some((text.clone(), pattern.clone()));
            continue;
        }
        match (wanted, text.next()) {
            (None, None) => return Ok(Value::Truth(true)),
            (Some(wanted), Some(found)) if wanted == '_' || wanted == found => continue,
            (_, None) => return Ok(Value::Truth(false)),
            (_, Some(_)) => {}
        }
        let Some((rest, resumed)) = &mut after_percent else { return Ok(Value::Truth(false)) };
        rest.next();
        (text, pattern) = (rest.clone(), resumed.clone());
    }
}
