//! Derived columns, conditions and the choice of a row, through the library.

use qprod::{Simulation, Table};

fn visits() -> Table {
    Table::new()
        .key(["ada", "ada", "bo", "cy", "di"])
        .column("seen", ["03/02/2024", "02/03/2024", "14/02/2024", "1 Jan 1900", "01/01/2023"])
        .column("cost", ["10", "2.5", "", "4", "8"])
}

#[test]
fn a_table_has_the_rows_and_columns_that_the_options_give() {
    let people = Table::new().key(["ada", "bo", "cy", "di"]);
    let rows = Simulation::new()
        .missing(&["1900-01-01"])
        .r#let(&["alice.paid=coalesce(cost, 1) * 2", "alice.size=band(paid, 5)"])
        .r#where(&["alice.seen::date IS NULL OR year(alice.seen) = 2024"])
        .last(&["alice.seen"])
        .table(&visits(), &people, &["alice.size"], &["alice.paid"])
        .unwrap();
    let rows = rows.iter().map(|row| format!("{} {} {}", row.groups[0], row.count, row.sums[0]));
    assert_eq!(Vec::from_iter(rows), ["<5 1 2", ">=5 2 13"]);
}

#[test]
fn a_list_of_items_has_no_columns_to_test() {
    let filtered = Simulation::new().r#where(&["bob.cost > 1"]).intersect([["a"], ["a"]]);
    assert!(filtered.unwrap_err().to_string().starts_with("input 2 has no named columns"));
}
