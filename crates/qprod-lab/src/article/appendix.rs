//! Appendix A: the linear system for the senders' operators, and property P.

use super::subject::Subject;
use super::{Check, number};
use crate::family::Operators;
use serde_json::json;

/// Where the x and the z stand in a label or an operator.
pub const X: usize = 0;
pub const Z: usize = 1;

type Row = Vec<usize>;

/// The matrix of equation (10), with a row for each (i, j). For the x, Bob's columns are negated.
fn coefficients(p: usize, part: usize) -> Vec<Row> {
    let row = |cell: usize| {
        let mut row = vec![0; 2 * p];
        (row[cell / p], row[p + cell % p]) = (1, if part == X { p - 1 } else { 1 });
        row
    };
    (0..p * p).map(row).collect()
}

fn column(rows: &[Row], index: usize) -> Row {
    rows.iter().map(|row| row[index]).collect()
}

fn dot(p: usize, left: &[usize], right: &[usize]) -> usize {
    left.iter().zip(right).map(|(a, b)| a * b).sum::<usize>() % p
}

/// The rank modulo p, by elimination.
fn rank(p: usize, mut rows: Vec<Row>) -> usize {
    let mut rank = 0;
    while let Some(pivot) = rows.pop() {
        let Some(lead) = pivot.iter().rposition(|&entry| entry != 0) else { continue };
        rank += 1;
        for row in rows.iter_mut().filter(|row| row[lead] != 0) {
            let factor = p - row[lead];
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(own, other)| *own = (*own * pivot[lead] + factor * other) % p);
        }
    }
    rank
}

/// Whether a matrix, given row by row, has property P: any two rows differ by a constant.
fn has_property_p(p: usize, matrix: &[usize]) -> bool {
    matrix.chunks(p).all(|upper| {
        matrix
            .chunks(p)
            .all(|lower| (0..p).all(|j| (upper[0] + lower[j]) % p == (upper[j] + lower[0]) % p))
    })
}

/// The equations of property P that involve the corner (0, 0).
fn corner_equations(p: usize) -> Vec<Row> {
    let equation = |(i, j): (usize, usize)| {
        let mut row = vec![0; p * p];
        (row[0], row[i * p + j], row[j], row[i * p]) = (1, 1, p - 1, p - 1);
        row
    };
    (1..p).flat_map(|i| (1..p).map(move |j| (i, j))).map(equation).collect()
}

/// One part of an encoding's labels, as a matrix.
fn matrix(subject: &Subject, index: usize, part: usize) -> Row {
    subject.tables()[index].iter().map(|label| label[part].into()).collect()
}

/// Whether these operators solve the system for the encoding at `index`.
fn solves(
    subject: &Subject,
    system: &[Row],
    index: usize,
    part: usize,
    operators: &Operators,
) -> bool {
    let unknowns: Row =
        operators.alice.iter().chain(&operators.bob).map(|own| own[part].into()).collect();
    system.iter().map(|row| dot(subject.p, row, &unknowns)).eq(matrix(subject, index, part))
}

pub fn example_3(subject: &Subject) -> Check {
    let (system, size) = (coefficients(subject.p, Z), subject.tables().len());
    let is_as_printed = column(&system, 0) == [1, 1, 1, 0, 0, 0, 0, 0, 0]
        && column(&system, 4) == [0, 1, 0, 0, 1, 0, 0, 1, 0];
    let solved = (0..size)
        .filter(|&index| solves(subject, &system, index, Z, &subject.operators[index]))
        .count();
    let found = format!(
        "Columns 0 and 4 of the {} × {} system are {}R0 and C1. The jobs' operators solve it for {solved} of {size} encodings.",
        system.len(),
        system[0].len(),
        if is_as_printed { "" } else { "not " }
    );
    Check::new(
        is_as_printed && solved == size,
        found,
        json!({ "encodings": size, "solved": solved }),
    )
}

pub fn definition_4(subject: &Subject) -> Check {
    let matrices = (0..subject.tables().len())
        .flat_map(|index| [X, Z].map(|part| matrix(subject, index, part)));
    let (all, having) = (
        2 * subject.tables().len(),
        matrices.filter(|matrix| has_property_p(subject.p, matrix)).count(),
    );
    let found = format!(
        "Of the family's {} matrices of x or of z, {} have property P.",
        number(all),
        number(having)
    );
    Check::new(having == all, found, json!({ "matrices": all, "with_property_p": having }))
}

/// Proposition 8 for the z, and Remark 1 for the x. The system's columns have property P, so every
/// solvable matrix has it. The two spaces are then equal if their dimensions are.
pub fn solvability(subject: &Subject, part: usize) -> Check {
    let (p, size) = (subject.p, subject.tables().len());
    let system = coefficients(p, part);
    let columns_have_it = (0..2 * p).all(|index| has_property_p(p, &column(&system, index)));
    let (solvable, having) = (rank(p, system.clone()), p * p - rank(p, corner_equations(p)));
    let is_solved = |&index: &usize| {
        subject
            .family
            .simplest_operators(index)
            .is_ok_and(|found| solves(subject, &system, index, part, &found))
    };
    let solved = (0..size).filter(is_solved).count();
    let found = format!(
        "For the {}, the solvable matrices have dimension {solvable}, and those with property P {having}. qprod's solver finds operators for {} of {} encodings.",
        if part == X { "x" } else { "z" },
        number(solved),
        number(size)
    );
    let holds = columns_have_it && solvable == having && having == 2 * p - 1 && solved == size;
    Check::new(
        holds,
        found,
        json!({ "solvable_dimension": solvable, "property_p_dimension": having, "solved": solved }),
    )
}
