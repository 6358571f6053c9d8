//! What a row of totals is called.

use crate::read::formats::row::Row;

/// A row of totals has one of these words. `All` is what pandas calls its margins.
const WORDS: [&str; 28] = [
    "total",
    "totals",
    "subtotal",
    "grandtotal",
    "sum",
    "all",
    "overall",
    "totaal",
    "eindtotaal",
    "totale",
    "totalt",
    "somme",
    "suma",
    "soma",
    "somma",
    "summa",
    "summe",
    "gesamt",
    "gesamtsumme",
    "gesamtergebnis",
    "insgesamt",
    "razem",
    "celkem",
    "toplam",
    "итого",
    "всего",
    "合計",
    "合计",
];

/// The cell that calls this row a total, if one does.
pub fn total_label(row: &Row) -> Option<&str> {
    let has_word = |cell: &&str| {
        let lower = cell.to_lowercase();
        lower.split(|c: char| !c.is_alphabetic()).any(|word| WORDS.contains(&word))
    };
    row.cells().find(has_word)
}
