use super::Preparations;
use crate::jobs::make;
use crate::jobs::options::{Options, Venue};
use qprod_base::Result;
use qprod_base::option::Value;

type Given<'a> = &'a [(&'a str, &'a [&'a str])];

fn options(given: Given<'_>) -> Options<'static> {
    let mut options = Options::new(Venue::NewJobFile);
    for (name, texts) in given {
        options.set(name, Vec::from_iter(texts.iter().map(|text| text.to_string()))).unwrap();
    }
    options
}

fn read(given: Given<'_>) -> Result<Preparations> {
    Preparations::take("table", 2, &mut options(given))
}

fn texts(preparations: &Preparations) -> Vec<String> {
    preparations.settings().filter_map(|setting| setting.value).flat_map(Value::into_list).collect()
}

#[track_caller]
fn assert_refused(job: &str, given: Given<'_>, expected: &str) {
    let said =
        make(job, 2, options(given)).map_or_else(|error| error.to_string(), |_| "made".into());
    assert!(said.contains(expected), "no {expected:?} in: {said}");
}

/// Stored job files hold the texts on the right, so none of them may ever change.
#[test]
fn each_option_has_one_canonical_text() {
    for (option, given, expected) in [
        ("let", " bob. size = BAND( bob.amount,1e1,50.0 )", "bob.size=band(amount, 10, 50)"),
        ("let", "n=-0.0+.50||'e\u{301}'", "n=0 + 0.5 || 'é'"),
        (
            "where",
            "bob.a.b>1 and \"bob\".\"c d\"is null",
            "bob.\"a.b\" > 1 AND bob.\"c d\" IS NULL",
        ),
        ("where", "\"bob.a\"!='x'", "\"bob.a\" <> 'x'"),
        ("where", "(bob.x::date-alice.y) between -7 and 7.0", "bob.x - alice.y BETWEEN -7 AND 7"),
        ("first", " alice.seen :: DATE", "alice.seen"),
        ("last", "bob.visit no::Number", "bob.visit no::number"),
    ] {
        for text in [given, expected] {
            assert_eq!(texts(&read(&[(option, &[text])]).unwrap()), [expected]);
        }
    }
}

#[test]
fn an_owner_may_have_any_name() {
    let mut options = options(&[("where", &["\"st-anne\".age > 1", "nhs.uk.age > 2"])]);
    options.set_owners(vec!["st-anne".into(), "nhs.uk".into()]);
    let all = Preparations::take("table", 2, &mut options).unwrap();
    assert_eq!(texts(&all), ["\"st-anne\".age > 1", "\"nhs.uk\".age > 2"]);
    assert_eq!(all.of(1).clauses("nhs.uk"), ["only nhs.uk's rows where age > 2 count"]);
}

#[test]
fn each_sender_gets_its_own_part_and_what_has_no_owner() {
    let all = read(&[
        ("let", &["k=lower(email)", "bob.total=price * units"]),
        ("where", &["k LIKE '%.org'", "bob.total > 0"]),
        ("first", &["alice.seen"]),
        ("last", &["bob.total"]),
    ])
    .unwrap();
    assert_eq!(
        all.of(0).clauses("alice"),
        [
            "alice.k is lower(email)",
            "only alice's rows where k LIKE '%.org' count",
            "for each key alice keeps the row with the earliest seen"
        ]
    );
    assert_eq!(
        all.of(1).clauses("bob")[1..],
        [
            "bob.total is price * units",
            "only bob's rows where k LIKE '%.org' and where total > 0 count",
            "for each key bob keeps the row with the greatest total"
        ]
    );
}

#[test]
fn a_window_is_handed_over_and_filters_nobody() {
    let all = read(&[("where", &["bob.bought - alice.seen BETWEEN -1 AND 30"])]).unwrap();
    assert!(all.of(0).is_empty() && all.of(1).is_empty());
    let window = all.window.unwrap();
    assert_eq!((window.day.sender, &*window.day.name, window.least), (1, "bought", -1));
    assert_eq!((window.start.sender, &*window.start.name, window.most), (0, "seen", 30));
}

#[test]
fn the_values_of_a_group_follow_from_its_expression() {
    let values = |expression: &str| {
        let all = read(&[("let", &["old=age >= 65", &format!("g={expression}")])]).unwrap();
        all.of(0).values_of("G").map(|values| values.join("|"))
    };
    for (expression, expected) in [
        ("band(age, 18, 40.50)", Some("<18|18 to <40.5|>=40.5")),
        ("band(seen, DATE '2024-01-31')", Some("<2024-01-31|>=2024-01-31")),
        ("old", Some("false|true")),
        (
            "CASE WHEN old THEN 'z' WHEN a = 'b' THEN 'a' WHEN a = 'c' THEN 'z' ELSE NULL END",
            Some("z|a"),
        ),
        ("CASE WHEN age IS NULL THEN 'unknown' ELSE band(age, 18) END", Some("unknown|<18|>=18")),
        ("CASE a WHEN 'x' THEN 2 ELSE 1 END", Some("2|1")),
        ("CASE WHEN old THEN 'z' END", None),
        ("CASE WHEN old THEN 'z' ELSE area END", None),
        ("year(seen)", None),
    ] {
        assert_eq!(values(expression).as_deref(), expected, "{expression}");
    }
}

#[test]
fn a_fault_is_refused_with_its_place() {
    for (option, text, expected) in [
        (
            "let",
            "bob.x=1 + 'a'",
            "--let 'bob.x=1 + 'a'': character 11: 'a' is text, where a number",
        ),
        ("let", "x=left(a, 1) > 3", "character 16: '3' is a number, where text is needed"),
        ("let", "x=a::date + 1", "character 3: 'a::date' is a date, where a number"),
        ("let", "x=a::money", "character 3: no kind of key is called 'money'"),
        ("let", "x=round()", "round cannot take 0 values; write round(x, places)"),
        ("let", "x=band(a, 5, 5)", "character 14: this limit is not above the one before"),
        ("let", "x=band(a, b)", "character 11: the limits of a band"),
        ("let", "x=band(a, 1, DATE '2024-01-01')", "not above the one before"),
        ("let", "x=DATE '2023-02-29'", "'2023-02-29' is not a date"),
        ("let", "x=1e9999", "over 1234 digits"),
        ("let", "bob.x=alice.y", "'alice.y' is not in the input of bob"),
        ("let", "x=alice.y", "is not in the input of every sender"),
        ("let", "bbo.x=1", "'bbo.x' starts with no sender's name"),
        ("let", "a >= 1", "cannot be the name of a derived column"),
        ("let", "lower(a)", "gives the column no name"),
        ("where", "bob.member", "'member' is text, where a condition is needed"),
        ("where", "bob.seen::date > '2024-01-01'", "write a date as in DATE"),
        ("where", "carol.a = 'x'", "character 1: 'carol.a' starts with no sender's name"),
        ("where", "bob.a > 1 AND b > 2", "character 15: only one of 'bob.a' and 'b' has an owner"),
        ("where", "bob.a > 1 AND alice.b > 2", "belong to different senders"),
        ("where", "bob.a - alice.b NOT BETWEEN 0 AND 1", "belong to different senders"),
        ("where", "bob.a - b BETWEEN 0 AND 1", "only one of"),
        ("where", "bob.a - alice.b BETWEEN 0 AND 366", "has 367 days"),
        ("where", "bob.a - alice.b BETWEEN 1 AND 0", "ends before it starts"),
        ("where", "bob.a - alice.b BETWEEN 0.5 AND 1", "whole numbers of days"),
        ("first", "seen", "does not say whose column it is"),
        ("first", "bob.seen::name", "cannot be put in order by the kind 'name'"),
    ] {
        assert_refused("table", &[(option, &[text])], expected);
    }
    assert_refused("table", &[("let", &["x=1", "bob.X=2"])], "is already derived");
    assert_refused("table", &[("first", &["bob.a"]), ("last", &["bob.b"])], "is already chosen");
    assert_refused("table", &[("let", &["d=a::date"]), ("sum", &["bob.d"])], "'d' has dates");
    assert_refused(
        "table",
        &[("let", &["g=upper(a)"]), ("by", &["bob.g"])],
        "must agree on its values",
    );
    assert_refused(
        "link",
        &[("let", &["k=1"]), ("match", &["k"]), ("take", &["bob.a"])],
        "cannot be a key",
    );
    assert_refused("intersect", &[("first", &["bob.a"])], "--first is for table and regress");
    assert_refused(
        "intersect",
        &[("where", &["bob.a - alice.b BETWEEN 0 AND 1"])],
        "is for table and regress",
    );
    assert_refused("product", &[("where", &["a > 1"])], "--where is for jobs whose rows have keys");
    assert_refused("dot", &[("where", &["a > 1"])], "need rows that meet by key");
}

#[test]
fn no_chain_of_derived_columns_grows_without_bound() {
    let chain = |count: usize, step: &str| {
        let next =
            |index: usize| format!("x{}={}", index + 1, step.replace('x', &format!("x{index}")));
        let texts = Vec::from_iter((0..count).map(next));
        let made = read(&[("let", &Vec::from_iter(texts.iter().map(String::as_str)))]);
        made.map_or_else(|error| error.to_string(), |_| "made".into())
    };
    // Written out, the last column would have 4^50 names in it.
    assert_eq!(chain(50, "coalesce(x, x, x, x)"), "made");
    assert!(chain(51, "coalesce(x, x, x, x)").contains("over 100 operations deep"));
    assert!(chain(65, "x").contains("--let is given over 64 times"));
    assert!(chain(8, &format!("x || '{}'", "a".repeat(9000))).contains("over 64 KiB in all"));
    assert!(chain(1, &["1e1000"; 10].join("+")).contains("over 10000 characters"));
}
