//! Reads what each tool returns for one circuit.

use super::cirq::label_key;
use super::format::Format;
use super::gates::Layout;
use qprod_base::{Result, invalid, quoted, require};
use qprod_field::random::{RandomStream, shuffle_swaps};
use serde_json::Value;

/// The most outcomes that one circuit's result may have, which is its shots times its labels'
/// qudits.
const MOST_READINGS: u64 = 1 << 26;

/// The x and z of each pair in each shot.
pub struct Shots {
    /// The outcomes kept from each shot, which are two for each pair.
    qudits: usize,
    /// How many outcomes of teleportation come first in each shot. They are skipped, since the
    /// circuit has used them already.
    skipped: usize,
    dimension: usize,
    outcomes: Vec<u16>,
}

impl Shots {
    pub fn parse(format: Format, text: &str, layout: Layout, dimension: usize) -> Result<Self> {
        let qudits = 2 * layout.pairs;
        // Cirq's columns are picked by name, so there is nothing to skip.
        let skipped = if format == Format::Cirq { 0 } else { layout.outcomes() };
        let mut shots = Self { qudits, skipped, dimension, outcomes: Vec::new() };
        let mut lines = text.lines().zip(1..).filter(|(line, _)| {
            line.contains(|c: char| !c.is_whitespace() && c != ',' && c != ';')
        });
        let at = |number: usize| move |error: qprod_base::Error| error.at(format!("line {number}"));
        match format {
            Format::Qasm2 | Format::Qasm3 => shots.read_counts(text)?,
            Format::Stim => lines.try_for_each(|(line, number)| {
                shots.add(characters(line.trim()), 1).map_err(at(number))
            })?,
            Format::Ditqasm | Format::Sdim => lines.try_for_each(|(line, number)| {
                shots.add(line.split_whitespace(), 1).map_err(at(number))
            })?,
            Format::Cirq => {
                // A spreadsheet may have added lines above the header, or changed its case.
                let header = lines
                    .by_ref()
                    .map(|(line, _)| line.to_lowercase())
                    .find(|line| line.contains("x0"))
                    .unwrap_or_default();
                let header = cells(&header);
                let column = |key: String| {
                    header.iter().position(|&name| name == key).ok_or_else(|| {
                        invalid!(
                            "it has no column {key}; save this circuit's result.data with to_csv"
                        )
                    })
                };
                let columns = (0..qudits).map(label_key).map(column).collect::<Result<Vec<_>>>()?;
                require!(
                    !header.contains(&&*label_key(qudits)),
                    "it has more qudits than this circuit's {qudits}; save this circuit's own result"
                );
                for (line, number) in lines {
                    let row = cells(line);
                    require!(
                        row.len() == header.len(),
                        "line {number}: the row has {} cells and the header {}; save the result again",
                        row.len(),
                        header.len()
                    );
                    shots.add(columns.iter().map(|&column| row[column]), 1).map_err(at(number))?;
                }
            }
        }
        require!(
            shots.count() > 0,
            "it has no shots; run the circuit and save what the tool returns"
        );
        Ok(shots)
    }

    /// Reads Qiskit's counts, alone or inside `Result.to_dict()`. Qiskit's bit strings start with
    /// the last bit.
    fn read_counts(&mut self, text: &str) -> Result<()> {
        const REMEDY: &str = "save Qiskit's counts with json.dump";
        let json: Value =
            serde_json::from_str(text).map_err(|cause| invalid!("{cause}; {REMEDY}"))?;
        let nested =
            json.pointer("/results/0/data/counts").filter(|_| json.pointer("/results/1").is_none());
        let counts = nested
            .or(json.get("counts"))
            .unwrap_or(&json)
            .as_object()
            .ok_or_else(|| invalid!("it is not an object of counts; {REMEDY}"))?;
        let width = self.skipped + self.qudits;
        for (key, count) in counts {
            let whole = count.as_f64().filter(|count| *count >= 0.0 && count.fract() == 0.0);
            let count = whole.map(|count| count as u64).ok_or_else(|| {
                invalid!("the count of {} is not a whole number; {REMEDY}", quoted(key))
            })?;
            let hex = key
                .strip_prefix("0x")
                .filter(|hex| hex.len() <= width)
                .and_then(|hex| num_bigint::BigUint::parse_bytes(hex.as_bytes(), 16));
            let bits = hex.map_or(key.replace(' ', ""), |value| format!("{value:0width$b}"));
            self.add(characters(&bits).rev(), count).map_err(|error| error.at(quoted(key)))?;
        }
        Ok(())
    }

    fn add<'a>(&mut self, cells: impl Iterator<Item = &'a str>, times: u64) -> Result<()> {
        let (qudits, dimension) = (self.skipped + self.qudits, self.dimension);
        let outcome = |cell: &str| {
            let value = cell.parse().ok().filter(|&value: &u16| usize::from(value) < dimension);
            value.ok_or_else(|| {
                invalid!(
                    "{} is not an outcome from 0 to {}; save this circuit's own result, unchanged",
                    quoted(cell),
                    dimension - 1
                )
            })
        };
        let shot = cells.take(2 * qudits + 1).map(outcome).collect::<Result<Vec<_>>>()?;
        require!(
            shot.len() == qudits,
            "a shot has {}{} outcomes, and this circuit measures {qudits}; save this circuit's own result",
            if shot.len() > 2 * qudits { "at least " } else { "" },
            shot.len()
        );
        require!(
            times.saturating_mul(self.qudits as u64).saturating_add(self.outcomes.len() as u64)
                <= MOST_READINGS,
            "it is over the limit of 2^26 outcomes for a circuit; take fewer shots"
        );
        (0..times).for_each(|_| self.outcomes.extend_from_slice(&shot[self.skipped..]));
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.outcomes.len() / self.qudits
    }

    /// One pair's label in each shot.
    pub fn labels(&self, pair: usize) -> impl ExactSizeIterator<Item = [u16; 2]> + '_ {
        self.outcomes
            .chunks_exact(self.qudits)
            .map(move |shot| [shot[2 * pair], shot[2 * pair + 1]])
    }

    /// Puts the shots in a random order. Counts come sorted by outcome, so the errors of a product
    /// that spans several circuits would otherwise line up.
    pub fn shuffle(&mut self, stream: &mut dyn RandomStream) {
        for (shot, other) in shuffle_swaps(stream, self.count()) {
            for qudit in 0..self.qudits {
                self.outcomes.swap(shot * self.qudits + qudit, other * self.qudits + qudit);
            }
        }
    }
}

fn cells(line: &str) -> Vec<&str> {
    line.split([',', ';', '\t'])
        .map(|cell| cell.trim_matches([' ', '"']).trim_end_matches(".0"))
        .collect()
}

fn characters(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.char_indices().map(|(at, c)| &text[at..at + c.len_utf8()])
}
