//! `--let`, `--where`, `--first` and `--last` on one machine. Python's tests hold random expressions
//! against DuckDB.

use crate::support::{Ended, Folder};

const VISITS: &str = "\
id,ward,seen,cost
p1,east,03/02/2024,10
p1,west,02/03/2024,2.5
p2,east,14/02/2024,60
p3,west,01/01/2024,
p4,east,,7
";
const PEOPLE: &str = "id,born\np1,1950-06-01\np2,2010-06-01\np3,1990-06-01\np4,1990-06-01\np9,\n";

/// Runs the command with `words`, which are split at spaces, and then with `more` as they are.
pub fn run(folder: &Folder, words: &str, more: &[&str]) -> Ended {
    folder.command(words).args(more).output().unwrap().into()
}

fn table(alice: &str, words: &str, more: &[&str]) -> Ended {
    let folder = Folder::with(&[("a.csv", alice), ("b.csv", PEOPLE)]);
    run(&folder, &format!("table a.csv b.csv --key id {words}"), more)
}

/// The values of an expression on a column `x` that has these cells.
fn values(expression: &str, cells: &[&str], words: &str) -> Ended {
    let rows = cells.iter().enumerate().map(|(id, cell)| format!("{id},\"{cell}\"\n"));
    let folder = Folder::with(&[("a.csv", &format!("id,x\n{}", String::from_iter(rows)))]);
    let words = format!("link a.csv a.csv --match id --take alice.id alice.y {words} --let");
    let mut ended = run(&folder, &words, &[&format!("alice.y={expression}")]);
    let mut rows =
        Vec::from_iter(ended.out.lines().skip(1).map(|line| line.split_once(',').unwrap().1));
    rows.sort_unstable();
    ended.out = Vec::from_iter(rows.iter().map(|row| row.split_once(',').unwrap().1)).join("|");
    ended
}

#[test]
fn derived_columns_group_and_add_up_the_rows_that_are_kept() {
    let more = [
        "--let=bob.age=band(years(born, DATE '2024-01-01'), 18, 65)",
        "--let=alice.taxed=coalesce(cost, 0) * 1.2",
        "--let=alice.dear=taxed > 10",
        "--where=alice.seen < DATE '2024-03-01'",
        "--where=bob.born IS NOT NULL",
    ];
    assert_eq!(
        table(VISITS, "--by bob.age --sum alice.taxed --sum alice.dear", &more).ok(),
        "bob.age,count,sum(alice.taxed),sum(alice.dear)\n<18,1,72,1\n18 to <65,1,0,0\n>=65,1,12,1\n"
    );
}

#[test]
fn a_derived_column_serves_as_a_key_and_in_every_job() {
    let folder = Folder::with(&[
        ("a.csv", "code,area,price,note\nAB-1,n,2,x\nAB-2,s,3,y\nAB-3,n,5,x\nAB-4,n,7,x\n"),
        ("b.csv", "n,area,units,note\n1,n,1,x\n2,s,2,x\n3,n,4,x\n4,n,6,x\n"),
        ("u.txt", "1\n2\n3\n4\n"),
    ]);
    let job =
        ["--let=alice.n=substr(code, 4)", "--let=alice.units=price * 2", "--where=note = 'x'"];
    for (words, expected) in [
        ("intersect a.csv b.csv --key n", "1\n3\n4\n"),
        ("intersect a.csv b.csv --key area,n --count", "3\n"),
        ("intersect a.csv b.csv --key n --key n --key= --universe u.txt", "1\n3\n4\n"),
        ("dot a.csv b.csv --key n --column units", "128\n"),
        ("dot a.csv b.csv --key n --key n --key= --column units --universe u.txt", "128\n"),
        ("link a.csv b.csv --match n:number,area --count", "3\n"),
    ] {
        assert_eq!(run(&folder, words, &job).ok(), expected, "{words}");
    }
    let fit = run(&folder, "regress a.csv b.csv --key n --y alice.units --x bob.units", &job).ok();
    assert!(fit.contains("\nintercept,2,") && fit.contains("\nbob.units,2,"), "{fit}");
}

#[test]
fn a_derived_column_hides_the_files_own_but_can_read_it() {
    let ended = table(VISITS, "--by alice.ward", &["--let=alice.ward=upper(left(Ward, 1))"]);
    assert_eq!(ended.ok(), "alice.ward,count\nE,3\nW,2\n");
    let more = ["--let=alice.w=unit", "--where=alice.unit = 'west'"];
    assert_eq!(
        table(VISITS, "--by alice.w --rename alice.unit=ward", &more).ok(),
        "alice.w,count\nwest,2\n"
    );
}

#[test]
fn first_and_last_choose_among_the_rows_that_meet_the_conditions() {
    let visits = "id,tag,at,n\n\
        p1,a,2024-02-03 09:00,10\np1,b,2024-02-03 08:59:59.5,9\np1,c,2024-02-03 8:59:59.25 AM,\n\
        p2,d,,1\np2,e,2024-01-01T23:00-05:00,1\np2,f,2024-01-02T01:00Z,-1\n\
        p3,g,,\np3,h,,\n";
    let tags = |words: &str, more: &[&str]| {
        let out = table(visits, &format!("--by alice.tag --strict {words}"), more).ok();
        String::from_iter(out.lines().skip(1).map(|line| line.strip_suffix(",1").unwrap()))
    };
    assert_eq!(tags("--first alice.at", &[]), "cfg");
    assert_eq!(tags("--last alice.at", &[]), "aeg");
    assert_eq!(tags("--first alice.n::number", &[]), "bfg");
    assert_eq!(tags("--last alice.n::number", &[]), "adg");
    assert_eq!(tags("--first alice.at", &["--where=alice.tag NOT IN ('c', 'f', 'g')"]), "beh");
    assert_eq!(tags("--first alice.m", &["--let=alice.m=-n"]), "adg");
    assert_eq!(tags("--first alice.m", &["--let=alice.m=coalesce(at, NULL)"]), "cfg");
    table(visits, "--first alice.n", &[]).failed(2, "line 2, column 'n': '10' is not a date");

    // The first row of p1 is in an unlisted group, and its second does not take that place.
    let listed = "--first alice.seen --by alice.ward=west --ignore-unknown";
    assert_eq!(table(VISITS, listed, &[]).ok(), "alice.ward,count\nwest,1\n");
}

#[test]
fn a_fault_stops_the_job_only_if_its_value_is_needed() {
    let rows = "id,kind,v,mail\np1,n,5,a@b.org\np2,t,none,unknown\np1,n,x,a@b.org\n";
    let ended = table(rows, "", &["--where=alice.v > 1"]);
    ended.failed(2, "a.csv, line 3, column 'v': 'none' is not a number");
    ended.failed(2, "The condition 'v > 1' needs this value");
    let guarded = ["--where=alice.kind = 'n' AND alice.v <> 'x' AND alice.v > 1"];
    assert_eq!(table(rows, "--sum alice.v", &guarded).ok(), "count,sum(alice.v)\n1,5\n");
    let first = ["--let=alice.one=1", "--where=alice.kind = 'n'"];
    assert_eq!(
        table(rows, "--sum alice.v --first alice.one", &first).ok(),
        "count,sum(alice.v)\n1,5\n"
    );

    let folder = Folder::with(&[("a.csv", rows)]);
    let by_address = "intersect a.csv a.csv --key k --let k=mail::email";
    run(&folder, by_address, &[])
        .failed(2, "line 3, column 'mail': 'unknown' is not an e-mail address");
    assert_eq!(run(&folder, by_address, &["--where=kind = 'n'"]).ok(), "a@b.org\n");
    run(&folder, "intersect a.csv a.csv", &["--where=kind = 'n'"])
        .failed(2, "name the column of its keys");
}

#[test]
fn a_null_beside_a_key_is_a_blank() {
    let band = ["--let=alice.size=band(cost, 10)"];
    table(VISITS, "--by alice.size", &band)
        .failed(2, "line 5, column 'size': this derived column is NULL");
    assert_eq!(
        table(VISITS, "--by alice.size --skip-missing", &band).ok(),
        "alice.size,count\n<10,2\n>=10,2\n"
    );
    let ratio = ["--let=alice.r=1 / (coalesce(cost, 0) - 10)"];
    table(VISITS, "--sum alice.r", &ratio)
        .failed(2, "line 2, column 'r': this derived column is NULL");
}

#[test]
fn cells_are_read_by_the_senders_options() {
    for (expression, cells, words, expected) in [
        ("x + 1", &["1.234", "€2,50", ""][..], "", "1235|3.5|"),
        ("x + 1", &["1.234", "-99"], "--decimal-mark , --missing -99", "1235|"),
        ("replace(x, 'kg', '')::number * 2", &["1,5 kg"], "--decimal-mark ,", "3"),
        (
            "x::date",
            &["2024-05-06", "03/02/2024", "02/13/2024"],
            "",
            "2024-05-06|2024-03-02|2024-02-13",
        ),
        (
            "month(x)",
            &["03/02/24", "1 Jan 1900"],
            "--date-order dmy --latest-year 2030 --missing-in alice.x=1900-01-01",
            "2|",
        ),
        ("day(x)", &["2024-06-30T23:30:00Z"], "--time-zone Europe/London", "1"),
        ("x::phone", &["020 7946 0123"], "--region GB", "'+442079460123"),
        ("x::id", &["12.0", "7.0"], "", "12|7"),
        ("x::name || length(x)", &[" Zoe\u{308} "], "", "zoe3"),
        ("x IS NULL", &["n/a", " ", "a"], "--missing N/A", "true|true|false"),
    ] {
        let out = values(expression, cells, words).ok();
        assert_eq!(out, expected, "{expression}");
    }
    values("year(x)", &["03/02/2024"], "")
        .failed(2, "line 2, column 'x': '03/02/2024' could have the day");
    values("year(x)", &["13/02/2024", "02/13/2024"], "")
        .failed(2, "line 3, column 'x': '02/13/2024' and the earlier");
    values("x - x", &["2024-01-01"], "").failed(2, "the job must cast one of them with ::date");
    values("left(x, 2)::number", &["ab1"], "")
        .failed(2, "line 2, column 'y': 'ab' is not a number");
    values("day(x)", &["2024-06-30T23:30:00Z"], "--strict").failed(2, "has a zone");
}

/// The names have doubled letters, like sounds side by side, and such sounds round a vowel or an H.
#[test]
fn soundex_follows_the_american_rules() {
    let names = [
        "Washington",
        "Lee",
        "Gutierrez",
        "Pfister",
        "Jackson",
        "Tymczak",
        "Ashcraft",
        "van Deusen",
    ];
    assert_eq!(values("soundex(x)", &names, "").ok(), "W252|L000|G362|P236|J250|T522|A261|V532");
    assert_eq!(values("soundex(x)", &["Émile", "o'hara", "123", "李"], "").ok(), "E540|O600||");
}

#[test]
fn likely_mistakes_earn_a_warning() {
    let ended = table(VISITS, "", &["--where=alice.cost > 0", "--where=alice.ward = 'East'"]);
    assert!(
        ended.err.contains("warning: a.csv: the condition 'ward = 'East'' keeps none of 4 rows"),
        "{}",
        ended.err
    );
    assert_eq!(ended.ok(), "count\n0\n");
    let untidy = VISITS.replacen("west", "West.", 1);
    for test in [
        "ward = 'west'",
        "'west' <> ward",
        "ward IN ('east', 'west')",
        "CASE ward WHEN 'west' THEN true END",
    ] {
        let condition = format!("--where={}", test.replace("ward", "alice.ward"));
        table(&untidy, "--strict --first alice.seen", &[&condition])
            .failed(2, "line 3, column 'ward': the job tests this column for 'west'");
    }
    table(&untidy, "--strict", &["--where=alice.ward IN ('west', 'West.')"]).ok();
    table(&untidy, "--strict", &["--where=alice.ward::text = 'west'"]).ok();
    table(VISITS, "--strict", &["--where=alice.cost > '9'"])
        .failed(2, "compared '10' and '9' as text");
    table(VISITS, "--strict", &["--where=alice.seen > '2024-01-15'"])
        .failed(2, "compared '03/02/2024'");
    table(VISITS, "--strict", &["--where=alice.cost::text > '5'"]).ok();
}

#[test]
fn a_value_that_grows_without_end_is_refused() {
    for (step, expected) in [("x || x", "over 4 MiB of text"), ("x * x", "over 1234 digits")] {
        let next = |index: usize| {
            format!("--let=alice.x{}={}", index + 1, step.replace('x', &format!("x{index}")))
        };
        let chain = Vec::from_iter((0..40).map(next));
        let chain = Vec::from_iter(chain.iter().map(String::as_str));
        table("id,x0\np1,11\n", "--by alice.x40", &chain).failed(2, expected);
    }
    values("lpad(x, 1e30)", &["a"], "").failed(2, "over 4 MiB of text");
    let deepest = format!("x{}", " + 1".repeat(99));
    assert_eq!(values(&deepest, &["1"], "").ok(), "100");
}
