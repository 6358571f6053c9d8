//! Runs of plain lines give what the same lines give as rows.

use super::*;
use qprod_base::CommandWording;

#[rustfmt::skip]
const ODDITIES: [&str; 28] = [
    "", " ", ",,", "a", "a,1", "a,1,b,c", "a,1,b,", "a,,b", "a, 2 ,b", "a,x,b", "a,1e3,b", "a,\"3\",b",
    "\"a,4\",5,b", "\"a\nb,6,c\nd\",7,e", "a\",8,b", "a,9,\"b", "k,v,w", "k,2024,w", "a,-.5,é", "a,1.2.3,b",
    "a,12345678901234567890,b", "Total,450,", ",450,", "7", "-",
    "k,v, w ", "NULL,1,b", " a\u{a0},1,b",
];

/// Each number with its place, then the error or the warnings and notes.
fn reading_in_pieces(
    path: &Path,
    options: &ReadOptions,
    rows: usize,
) -> qprod_base::Result<Vec<String>> {
    let (needs, notes) =
        (Needs::Numbers(Arithmetic::Decimals(Default::default())), Notes::default());
    let mut column =
        load_input(path, options, &needs, &notes, &Progress::default())?.into_column()?;
    let mut found = Vec::new();
    loop {
        let numbers = column.read(rows)?.to_strings();
        found.extend(
            numbers
                .iter()
                .enumerate()
                .map(|(at, text)| format!("{}: {text}", column.place(at).worded(&CommandWording))),
        );
        if numbers.len() < rows {
            found.extend(said(&notes));
            return Ok(found);
        }
    }
}

/// Reading one row at a time never finds a run.
#[test]
fn numbers_read_alike() {
    for (name, header, line, column) in [
        ("t.csv", "k,v,w\n", "a,1.5,b\n", Some("v")),
        ("t.csv", "k,2024,w\r\n", "a,1.5,b\r\n", Some("2024")),
        ("t.csv", "v\n", "1.5\n", Some("v")),
        ("t.txt", "", "1.5\n", None),
    ] {
        for oddity in ODDITIES {
            let long_blank = "\n".repeat(100);
            for (after, skip_last) in
                [(long_blank, None), (line.repeat(150), None), (line.repeat(150), Some(70))]
            {
                let text = format!("{header}{}{oddity}\n{after}", line.repeat(300));
                let options = ReadOptions {
                    column: column.map(String::from),
                    skip_last,
                    ..Default::default()
                };
                let readings = with_file(name, text, |path| {
                    let read = |rows| {
                        reading_in_pieces(path, &options, rows).map_err(|error| error.to_string())
                    };
                    Ok([1, 97, 1000].map(read))
                });
                let [slowly, in_pieces, at_once] = readings.unwrap();
                assert!(slowly == in_pieces && slowly == at_once, "{header:?} {oddity:?}");
            }
        }
    }
}

/// A quote on each line stops every run.
#[test]
fn keys_read_alike() {
    let needs = jobs::make("intersect", 2, Options::new(Venue::OneMachine)).unwrap().needs(0);
    let options = ReadOptions { key: Some("k".into()), ..Default::default() };
    for oddity in ODDITIES {
        for rows_after in [0, 2, 150] {
            let [plain, quoted] = ["b", "\"b\""].map(|last| {
                let rows =
                    |count| String::from_iter((0..count).map(|n| format!("key{n},1.5,{last}\n")));
                with_file(
                    "t.csv",
                    format!("k,v,w\n{}{oddity}\n{}", rows(300), rows(rows_after)),
                    |path| {
                        let notes = Notes::default();
                        let mut found = match load_input(
                            path,
                            &options,
                            &needs,
                            &notes,
                            &Progress::default(),
                        ) {
                            Ok(input) => {
                                Vec::from_iter(input.keys().unwrap().iter().map(String::from))
                            }
                            Err(error) => vec![error.to_string()],
                        };
                        found.extend(said(&notes));
                        Ok(found.join("\n").replace(&path.display().to_string(), ""))
                    },
                )
            });
            // An unclosed quote runs on to the next one.
            assert!(plain == quoted || oddity.ends_with("\"b"), "{oddity:?}");
        }
    }
}

fn said(notes: &Notes) -> Vec<String> {
    let remarks = notes.take().into_iter().map(|note| note.worded(&CommandWording));
    notes.worded_warnings(&CommandWording).into_iter().chain(remarks).collect()
}
