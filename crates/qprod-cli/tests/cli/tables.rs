//! `table`, `regress` and `dot` by key, on one machine.

use crate::support::{Folder, lines};
use serde_json::json;

pub const ADS: &str = "id,campaign,price\na,radio,2\nb,post,0.5\nb,post,1\nb,radio,-1\nc,radio,7\n";
pub const SALES: &str = "id,shop,amount\nb,web,10\na,web,1.25\na,town,4\nb,web,20\nd,town,99\n";
pub const SPEND: &str = "alice.campaign,count,sum(bob.amount)\npost,1,30\nradio,2,35.25\n";
pub const GRADES: &str = "id,y\n1,1\n2,3\n3,2\n4,6\n9,0\n";
pub const HOURS: &str = "id,x,twice,flat\n4,4,8,1\n3,3,6,1\n2,2,4,1\n1,1,2,1\n";

fn folder() -> Folder {
    Folder::with(&[
        ("a.csv", ADS),
        ("b.csv", SALES),
        ("y.csv", GRADES),
        ("x.csv", HOURS),
        ("u.txt", "a\nb\nc\nd\n"),
    ])
}

const TABLE: &str = "table a.csv b.csv --key id";
const REGRESS: &str = "regress y.csv x.csv --key id --y alice.y";

#[test]
fn rows_come_in_the_order_asked_for_and_nothing_counts_twice() {
    let folder = folder();
    let job = "--by bob.shop=web,town,never --by alice.campaign --sum bob.amount --sum alice.price*bob.amount";
    let expected = lines([
        "bob.shop,alice.campaign,count,sum(bob.amount),sum(alice.price*bob.amount)",
        "web,post,1,30,45",
        "web,radio,2,31.25,-27.5",
        "town,post,0,0,0",
        "town,radio,1,4,8",
        "never,post,0,0,0",
        "never,radio,0,0,0",
    ]);
    let universe = "--key id --key= --universe u.txt";
    for how in ["", "--pad-items 40", universe, &format!("{universe} --backend statevector")] {
        assert_eq!(folder.run(&format!("{TABLE} {job} {how} --strict")).ok(), expected, "{how}");
    }
    assert_eq!(folder.run(TABLE).ok(), "count\n2\n");
    folder.write("list", "radio\r\n\r\npost\r\n");
    assert_eq!(
        folder.run(&format!("{TABLE} --by alice.campaign=@list")).ok(),
        "alice.campaign,count\nradio,2\npost,1\n"
    );
}

#[test]
fn a_dot_product_meets_by_key_with_no_universe() {
    let folder = folder();
    let dot = "dot y.csv x.csv --key id --column y --column x";
    assert_eq!(folder.run(dot).ok(), "37\n");
    assert_eq!(folder.run(&format!("{dot} --field 7")).ok(), "2\n");
    folder.write("bits.csv", "id,flat\n1,1\n2,0\n3,1\n7,1\n");
    let facts = folder.json("dot bits.csv x.csv --key id --column flat --bits");
    assert_eq!((&facts["result"], &facts["common"]), (&json!(2), &json!(3)));
    folder
        .run("dot a.csv b.csv --key id --column price --column amount")
        .failed(2, "a.csv, line 4, column 'id': the key 'b' is repeated");
}

#[test]
fn a_fit_is_exact_and_says_what_is_undefined() {
    let folder = folder();
    let fit = folder.run(&format!("{REGRESS} --x bob.x")).ok();
    // By hand: the slope is 7/5, with a variance of 0.42.
    assert!(fit.starts_with("term,coefficient,std_error,t,p\nintercept,-0.5,"), "{fit}");
    assert!(
        fit.contains("\nbob.x,1.4,0.648074069840786,2.16024689946929,0.16333997346592"),
        "{fit}"
    );
    let result = &folder.json(&format!("{REGRESS} --x bob.x"))["result"];
    assert_eq!((&result["n"], &result["r_squared"]), (&json!(4), &json!(0.7)));
    assert_eq!(result["correlations"]["alice.y"]["bob.x"], json!(0.836660026534076));

    let perfect = folder.run("regress x.csv x.csv --key id --y alice.twice --x bob.x").ok();
    assert_eq!(perfect, "term,coefficient,std_error,t,p\nintercept,0,0,,\nbob.x,2,0,,\n");
    let flat = &folder.json("regress x.csv x.csv --key id --y alice.flat --x bob.x")["result"];
    assert!(flat["r_squared"].is_null() && flat["correlations"]["bob.x"]["alice.flat"].is_null());
    folder.write("y.csv", "id,y\n1,1\n2,3\n");
    assert!(
        folder.run(&format!("{REGRESS} --x bob.x")).ok().ends_with("intercept,-1,,,\nbob.x,2,,,\n")
    );
}

#[test]
fn refusals_name_their_cause_and_leave_no_file() {
    let folder = folder();
    folder.write("wide.csv", format!("id,g\n{}", lines((0..200).map(|n| format!("{n},{n}")))));
    for (arguments, cause) in [
        (format!("{REGRESS} --x bob.x --x bob.twice"), "bob.twice follows exactly from bob.x"),
        (format!("{REGRESS} --x bob.flat"), "bob.flat is constant"),
        (
            "regress y.csv b.csv --key id --y alice.y --x bob.amount".into(),
            "b.csv, line 5, column 'id': the key 'b' is repeated",
        ),
        (
            "regress y.csv y.csv --key id --y alice.y --x bob.y --skip-last 4".into(),
            "too few rows: the senders have 1 key",
        ),
        (REGRESS.into(), "give --x"),
        (format!("{REGRESS} --x alice.y"), "given twice"),
        (format!("{TABLE} --by campaign"), "write OWNER.COLUMN, where OWNER is alice or bob"),
        (
            format!("{TABLE} --by alice.campaign=radio"),
            "line 3, column 'campaign': 'post' is not among",
        ),
        (format!("{TABLE} --by alice.campaign=radio,Post"), "it lists 'Post'"),
        (format!("{TABLE} --by alice.campaign=radio,radio"), "listed twice"),
        (format!("{TABLE} --by alice.shop"), "no column 'shop'"),
        (format!("{TABLE} --sum bob.amount*bob.amount"), "two columns of one sender"),
        (format!("{TABLE} --sum bob.shop"), "line 2, column 'shop': 'web' is not a number"),
        (
            format!("{TABLE} --sum bob.amount --digits 1"),
            "line 2, column 'amount': '10' has 2 digits",
        ),
        (format!("{TABLE} --max-keys 2"), "a.csv: it has 3 keys, and the job allows 2"),
        (format!("{TABLE} --pad-items 2"), "raise --pad-items"),
        (format!("{TABLE} --pad-items 9 --max-keys 8"), "raise --max-keys"),
        (format!("{TABLE} --key id --key= --universe u.txt --max-keys 9"), "with no --universe"),
        (format!("{TABLE} --ignore-unknown"), "whose --by lists its values"),
        (format!("{TABLE} --column amount"), "names its own columns"),
        (format!("{TABLE} --repeat 3"), "add a --universe"),
        (
            "table a.csv b.csv --by alice.campaign".into(),
            "name the column that holds it with --key",
        ),
        (
            "table wide.csv wide.csv --key id --by alice.g --by bob.g".into(),
            "40,000 rows of 1 number, and the limit is 16,384",
        ),
    ] {
        folder.run(&format!("{arguments} -o out.csv --report out.html")).failed(2, cause);
        assert!(!folder.path("out.csv").exists() && !folder.path("out.html").exists());
    }
    folder.run(&format!("{TABLE} -o out.npy")).failed(2, ".npy cannot hold");
    folder.run(&format!("{TABLE} --report a.csv")).failed(2, "would overwrite a.csv");
    folder
        .run("intersect a.csv b.csv --key id --skip-missing")
        .failed(2, "is for table, regress and dot by key");
}

#[test]
fn blanks_and_unlisted_rows_are_refused_or_counted() {
    let folder = folder();
    folder
        .write("b.csv", "Ref;Shop;Paid\na;web;1,50\na;;2\nb;web;n/a\nb;Web;4\nc;town;\n;;\n;;5\n");
    let job = format!(
        "{TABLE} --rename bob.id=Ref --rename bob.amount=Paid --by bob.shop=web --sum bob.amount"
    );
    folder.run(&job).failed(2, "line 3, column 'Shop': the cell is empty");
    folder.run(&format!("{job} --skip-missing")).failed(2, "give --missing 'n/a' --skip-missing");
    let ended = folder.run(&format!("{job} --skip-missing --missing n/a --ignore-unknown"));
    assert!(
        ended.err.contains("dropped 2 outside the values of --by, skipped 2 with a missing value"),
        "{}",
        ended.err
    );
    assert!(
        ended
            .err
            .contains("warning: b.csv, line 5, column 'Ref': this row was dropped for its 'Web'"),
        "{}",
        ended.err
    );
    assert_eq!(ended.ok(), "bob.shop,count,sum(bob.amount)\nweb,1,1.5\n");
}

#[test]
fn totals_and_other_spellings_do_not_pass_in_silence() {
    let folder = folder();
    folder.write("b.csv", format!("{SALES}Total,,134.25\n"));
    folder.run(&format!("{TABLE} --by bob.shop --sum bob.amount")).failed(2, "--skip-last 1");
    folder.write("b.csv", SALES.replace("\na,", "\nA,").replace("\nb,", "\nB,"));
    let job = format!("{TABLE} --by alice.campaign --sum bob.amount --strict");
    folder.run(&job).failed(2, "give --ignore-case");
    assert_eq!(folder.run(&format!("{job} --ignore-case")).ok(), SPEND);
}

#[test]
fn labels_stay_text_in_every_form_and_read_back() {
    let folder = folder();
    folder.write("a.csv", "id,g\na,=1+1\nb,\"<b>Korea, South\u{1b}\"\nd,007\n");
    let job = format!("{TABLE} --by alice.g --sum bob.amount");
    let text =
        "alice.g,count,sum(bob.amount)\n007,1,99\n\"<b>Korea, South\u{1b}\",1,30\n'=1+1,1,5.25\n";
    assert_eq!(folder.run(&format!("{job} --report page.html")).ok(), text);
    assert_eq!(
        folder.json(&job)["result"][2],
        json!({ "alice.g": "=1+1", "count": 1, "sum(bob.amount)": "5.25" })
    );

    let page = folder.read("page.html");
    assert!(
        page.contains("&lt;b&gt;Korea, South\\u{1b}")
            && !page.contains("<b>Korea")
            && !page.contains("<script")
    );
    assert!(
        page.contains("The count is 1 in 3 rows") && page.contains("Charlie learned the table")
    );
    for file in ["out.csv", "out.xlsx", "out.json"] {
        folder.run(&format!("{job} -o {file}")).ok();
        let again = format!(
            "table {file} a.csv --key alice.g --key g --by bob.id --sum alice.sum(bob.amount)"
        );
        assert_eq!(
            folder.run(&again).ok(),
            "bob.id,count,sum(alice.sum(bob.amount))\na,1,5.25\nb,1,30\nd,1,99\n"
        );
    }
}

#[test]
fn a_side_with_no_rows_gives_zeros() {
    let folder = folder();
    folder.write("b.csv", "id,shop,amount\n");
    assert_eq!(
        folder.run(&format!("{TABLE} --by alice.campaign --sum bob.amount")).ok(),
        "alice.campaign,count,sum(bob.amount)\npost,0,0\nradio,0,0\n"
    );
    for how in ["", "--key id --key= --universe u.txt"] {
        assert_eq!(
            folder
                .run(&format!("{TABLE} {how} --by alice.campaign --by bob.shop --report page.html"))
                .ok(),
            "alice.campaign,bob.shop,count\n"
        );
    }
}
