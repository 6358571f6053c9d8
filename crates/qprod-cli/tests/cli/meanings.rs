//! Cells and rows that are read rightly, yet do not mean what they seem to.

use crate::support::{Ended, Folder, lines};
use crate::trial::Trial;

/// Runs a job on `a.csv` and `b.csv`.
pub fn run(job: &str, alice: &str, bob: &str) -> Ended {
    Folder::with(&[("a.csv", alice), ("b.csv", bob)]).run(&format!("{job} a.csv b.csv"))
}

/// A table with the keys k0, k1 and so on, and these cells beside them.
pub fn keyed(header: &str, cells: impl IntoIterator<Item: ToString>) -> String {
    let rows =
        cells.into_iter().zip(0..).map(|(cells, key)| format!("k{key},{}", cells.to_string()));
    format!("id,{header}\n{}", lines(rows))
}

const SUM: &str = "table --key id --sum bob.v --strict";
const AGES: [i32; 10] = [34, -99, 51, 27, 999, 68, -99, 45, 999, 19];

#[test]
fn codes_for_missing_numbers_earn_a_warning_whose_remedy_settles_it() {
    let file = keyed("v", AGES);
    let remedy = "--missing-in 'bob.v=-99' --missing-in 'bob.v=999' --skip-missing";
    let ended = run(SUM, &file, &file);
    ended.failed(2, "b.csv, line 3, column 'v': -99 looks like a code for a missing value");
    ended.failed(2, remedy);
    let settled = run(&format!("{SUM} {}", remedy.replace('\'', "")), &file, &file);
    assert_eq!(settled.ok(), "count,sum(bob.v)\n6,244\n");

    for job in
        ["regress --key id --y alice.v --x bob.v", "dot --key id --column v", "dot --column v"]
    {
        run(&format!("{job} --strict"), &file, &file).failed(2, "-99 looks like a code");
    }
    let elements = keyed("v", [0, 1, 1, 0, 250, 1, 250, 0]);
    assert_eq!(run("dot --column v --field 251 --strict", &elements, &elements).ok(), "5\n");
}

#[test]
fn a_sender_names_its_column_with_no_owner() {
    let (alice, bob) = (keyed("w", AGES), keyed("Age", AGES));
    let trial = Trial::new("table --sum bob.v --max-keys 12", &[("alice", &alice), ("bob", &bob)]);
    let reading = "--key id --rename v=Age --strict";
    let check = trial.folder.run("check job.toml --as bob --input bob --key id --rename v=Age");
    assert!(check.status == Some(1) && check.err.contains("--missing-in 'v=-99'"), "{}", check.err);

    let settled = format!("{reading} --missing-in v=-99.0 --missing-in age=999 --skip-missing");
    assert_eq!(trial.result(["--key id", &settled, ""]), "count,sum(bob.v)\n6,244\n");
    trial.seal("alice", "--key id").ok();
    trial.seal("bob", reading).failed(2, "looks like a code");
    trial.seal("bob", &format!("{reading} --missing-in w=1")).failed(2, "--missing-in names 'w'");
    trial.seal("bob", &settled).ok();
    assert_eq!(trial.seal("charlie", "").ok(), "count,sum(bob.v)\n6,244\n");
}

#[test]
fn missing_in_blanks_one_column_of_any_sort() {
    let file = "id,g,v\nx,a,1\nb,x,2\nc,a,x\nd,a,8\ne,a,16\n";
    let job = "table --key id --by bob.g --sum bob.v --skip-missing --missing-in bob.v=X";
    let rows = |more: &str| {
        run(&format!("{job} {more}"), file, file).ok().replace("bob.g,count,sum(bob.v)\n", "")
    };
    assert_eq!(rows(""), "a,3,25\nx,1,2\n");
    assert_eq!(rows("--missing-in bob.g=x"), "a,3,25\n");
    assert_eq!(rows("--missing-in alice.id=x"), "a,2,24\nx,1,2\n");
    let taken = run(
        "link --match id --take alice.g --take bob.g --missing-in bob.g=x",
        file,
        "id,g\nb,x\n",
    );
    assert_eq!(taken.ok(), "link,alice.g,bob.g\n1,x,\n");
    run("table --key id --missing-in v=1", file, file).failed(2, "OWNER.COLUMN=TEXT");
}

#[test]
fn a_column_with_a_kind_compares_after_cleaning() {
    for (kind, text, spelt, real) in [
        ("date", "1950-06-15", "15 Jun 1950", "1950-06-16"),
        ("phone", "+442079460000", "+44 20 7946 0000", "+442079460001"),
        ("number", "42", "0042.0", "43"),
        ("id", "AB1", "ab-1", "AB2"),
        ("name", "Doe", "DÖE", "roe"),
        ("id", "-99", "-99", "99"),
    ] {
        let file = format!("k\n{spelt}\n{real}\n");
        for option in [format!("--missing {text}"), format!("--missing-in bob.k={text}")] {
            let ended = run(&format!("intersect --key k --key-kind {kind} {option}"), &file, &file);
            assert_eq!(ended.ok(), format!("{real}\n"), "{option}");
        }
    }
}

#[test]
fn a_workbooks_error_can_be_named_as_missing() {
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book.add_worksheet();
    for (row, cells) in (0..).zip(["id g v", "#N/A a 1", "k1 #N/A 2", "k2 a #DIV/0!", "k3 a 8"]) {
        for (column, cell) in (0..).zip(cells.split(' ')) {
            match cell.starts_with('#') {
                true => sheet.write(
                    row,
                    column,
                    rust_xlsxwriter::Formula::new("=NA()").set_result(cell),
                ),
                false => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
    let folder = Folder::with(&[("a.csv", &keyed("w", 0..4))]);
    folder.write("b.xlsx", book.save_to_buffer().unwrap());
    let job = "table a.csv b.xlsx --key id --by bob.g --sum bob.v --skip-missing";
    folder.run(job).failed(2, "if it means none give --missing '#N/A'");
    folder.run(&format!("{job} --missing #n/a")).failed(2, "column 'v': the cell holds #DIV/0!");
    let ended = folder.run(&format!("{job} --missing #n/a --missing-in bob.v=#DIV/0!"));
    assert_eq!(ended.ok(), "bob.g,count,sum(bob.v)\na,1,8\n");
}

#[test]
fn a_missing_text_that_matches_nothing_earns_a_note() {
    let (alice, bob) = (keyed("v", 1..4), keyed("v", ["1", "2", "n/a"]));
    let options = "--skip-missing --missing N/A --missing none --missing-in bob.v=7";
    let said = run(&format!("{SUM} {options}"), &alice, &bob).err;
    assert!(said.contains("a.csv and b.csv: --missing 'none' matches no cell"), "{said}");
    assert!(said.contains("b.csv: --missing-in 'bob.v=7' matches no cell"), "{said}");
    assert!(!said.contains("N/A"), "{said}");
    let by_position = run("dot --column v --missing none", &alice, &alice).err;
    assert!(by_position.contains("--missing 'none' matches no cell"), "{by_position}");
}

#[test]
fn a_number_that_is_missing_everywhere_must_not_cost_a_key() {
    let job = format!("{SUM} --skip-missing --missing 9");
    for file in ["id,v\n3,9\n5,2\n9,4\n6,1\n", "id,v\n8,1\n10,2\n9,4\n"] {
        let ended = run(&job, file, file);
        ended.failed(2, "b.csv, line 4, column 'id': --missing '9' applies to every column");
        ended.failed(2, "--missing-in 'bob.v=9'");
    }
    let stand_in = "id,v\n1,1\n2,2\n9,4\n9,5\n";
    assert_eq!(run(&job, stand_in, stand_in).ok(), "count,sum(bob.v)\n2,3\n");
}

#[test]
fn skipping_blanks_must_not_lose_most_rows_or_another_sum() {
    let (job, keys) = (format!("{SUM} --skip-missing"), keyed("w", 0..5));
    let ended = run(&job, &keys, &keyed("v", ["1", "", "", "2", ""]));
    ended.failed(2, "line 3, column 'v': --skip-missing drops 3 of 5 rows");

    let two_sums = format!("{job} --sum bob.w");
    for (cells, blank) in [("7,", "w"), (",7", "v")] {
        let ended = run(&two_sums, &keys, &keyed("v,w", ["1,2", cells, "3,4"]));
        ended.failed(2, &format!("line 3, column '{blank}': --skip-missing drops this row"));
    }
    let nothing_lost = keyed("v,w", ["1,2", ",", "0,", "3,4", "5,6"]);
    assert_eq!(run(&two_sums, &keys, &nothing_lost).ok(), "count,sum(bob.v),sum(bob.w)\n3,9,12\n");
    // A fit needs every column of a row, so dropping the row is what was asked for.
    let fit = "regress --key id --y alice.w --x bob.v --x bob.w --skip-missing --strict";
    run(fit, &keys, &keyed("v,w", ["1,2", "7,", "3,5", "4,1", "9,2"])).ok();
}

#[test]
fn groups_that_differ_only_in_spelling_earn_a_warning() {
    let job = "table --key id --strict --by alice.g";
    for [first, second] in [
        ["East", "EAST"],
        ["New York", "New  York"],
        ["A1", "Ａ１"],
        ["カナ", "ｶﾅ"],
        ["Inc", "Inc."],
    ] {
        let file = keyed("g", [first, "West", second]);
        run(job, &file, &file)
            .failed(2, &format!("line 4, column 'g': '{second}' and the earlier '{first}'"));
    }
    let file = keyed("g", ["a", "A"]);
    assert_eq!(run(&format!("{job}=a,A"), &file, &file).ok(), "alice.g,count\na,1\nA,1\n");
    let file = keyed("g", ["1.1", "1.10", "A+", "A-"]);
    run(job, &file, &file).ok();
}

#[test]
fn keys_that_differ_only_in_typography_earn_a_warning() {
    let [plain, curly] = ["O'Hara", "O’Hara"].map(|name| format!("k\nOak\nElm\nAsh\n{name}\n"));
    let job = "intersect --key k --count --strict";
    run(job, &plain, &curly).failed(2, "b.csv: the key 'O’Hara' does not match");
    run(job, &curly, &plain).failed(2, "a.csv: the key 'O’Hara' does not match");
    assert_eq!(run(job, &curly, &curly).ok(), "4\n");
    assert_eq!(run(&format!("{job} --key-kind name"), &plain, &curly).ok(), "4\n");
}

#[test]
fn one_long_cell_that_swells_a_message_is_named() {
    let text =
        |row: usize, long: usize| if row % long == 7 { "x".repeat(600) } else { format!("t{row}") };
    let [stray, usual] = [100, 8].map(|long| keyed("t", (0..40).map(|row| text(row, long))));
    for job in ["intersect --key t", "link --match id --take alice.id --take alice.t"] {
        run(&format!("{job} --strict"), &stray, &usual)
            .failed(2, "a.csv, line 9, column 't': this row sends 60");
        run(&format!("{job} --strict --pad-width 700"), &stray, &usual).ok();
        // Only the first sender's items are sent.
        run(&format!("{job} --strict"), &keyed("t", (0..40).map(|row| format!("t{row}"))), &stray)
            .ok();
    }
    run("intersect --key t --count --strict", &stray, &stray).ok();
    run("link --match id --take alice.t --strict", &usual, &usual).ok();
}

#[test]
fn amounts_marked_as_credits_or_debits_are_refused_by_name() {
    for cell in ["12.50 CR", "12.50Dr", "CR 5", "$3 dr.", "\"1,200.00 (Cr)\""] {
        let file = keyed("v", ["1", cell]);
        run(SUM, &file, &file).failed(2, "line 3, column 'v': '");
        run("dot --column v", &file, &file)
            .failed(2, "is marked as a credit or a debit (CR or DR)");
    }
    run("dot", "5 CR\n7\n", "7\n").failed(2, "credit or a debit");
    assert_eq!(run("dot --column v", "v\n5 CRC\n", "v\n2\n").ok(), "10\n");
}

#[test]
fn ordinary_files_earn_no_warning() {
    let prices = [9, 19, 49, 99, 999, 99, 29, 999, 199, 499];
    let file = format!("id,v\n{}", lines((1..=1200).map(|id| format!("{id},{}", prices[id % 10]))));
    for job in [SUM, "dot --column v --strict", "table --key id --sum bob.id --strict"] {
        run(job, &file, &file).ok();
    }
    let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples");
    for job in [
        "table ads.csv sales.csv --key customer --by alice.campaign --by bob.channel --sum bob.amount",
        "table admissions.csv homes.csv --match given:name,surname:name,born:date --by bob.housing",
        "regress school.csv college.csv --key student --y bob.grade --x alice.maths --x alice.reading",
        "intersect shelter.csv foodbank.csv --key email --key-kind email",
        "link clinic.csv housing.csv --match given:name,born:date --take alice.diagnosis --take bob.housing",
    ] {
        Folder::with(&[]).shell(&format!("cd '{examples}' && $Q {job} --strict")).ok();
    }
}
