use crate::{LONGEST, MOST_DEPTH, MOST_NESTING, MOST_OPERATORS, parse};

fn canonical(text: &str) -> String {
    parse(text, 1).map_or_else(|error| error.to_string(), |parsed| parsed.to_string())
}

/// Stored job files hold the texts on the right, so none of them may ever change.
#[test]
fn every_spelling_has_one_canonical_text() {
    for (given, expected) in [
        ("a+b *c", "a + b * c"),
        ("((a + b)) * c - (d - e) - (f / g)", "(a + b) * c - (d - e) - f / g"),
        ("a||b+1||'x'", "a || b + 1 || 'x'"),
        ("(a || b) * 2", "(a || b) * 2"),
        ("- a * -(2) - - -3 + +4", "-a * -2 - 3 + 4"),
        ("-(-a)", "-(-a)"),
        ("(-1)::TEXT || cast(a + 1 as Text)", "(-1)::text || (a + 1)::text"),
        ("-a::number::text", "-a::number::text"),
        ("not a!=1 and(b<2 or c>=3)", "NOT a <> 1 AND (b < 2 OR c >= 3)"),
        ("not not (a<=1 and true) or false", "NOT NOT (a <= 1 AND TRUE) OR FALSE"),
        ("a > 1 is not null", "(a > 1) IS NOT NULL"),
        ("a = b like c || '%'", "a = (b LIKE c || '%')"),
        ("a not in(1,null) and b not like'it''s'", "a NOT IN (1, NULL) AND b NOT LIKE 'it''s'"),
        ("a-1 not between b||c and 2 and d", "a - 1 NOT BETWEEN b || c AND 2 AND d"),
        ("case a when 1 then 2 end", "CASE a WHEN 1 THEN 2 END"),
        ("Case When a>1 Then 'x'\n\tElse 'y' End", "CASE WHEN a > 1 THEN 'x' ELSE 'y' END"),
        ("date>date'2024-01-31'", "date > DATE '2024-01-31'"),
        ("LEFT( user ,Year(year))", "left(user, year(year))"),
        ("FLOOR(interval) + SubStr(current_date,1)", "floor(interval) + substr(current_date, 1)"),
        (r#""bob"."Amount" + bob.end"#, r#"bob.Amount + bob."end""#),
        (r#"größe || "a ""b""" || _c"#, r#""größe" || "a ""b""" || "_c""#),
        (r"'a\' || 'b'", r"'a\' || 'b'"),
    ] {
        assert_eq!(canonical(given), expected);
        assert_eq!(canonical(expected), expected);
    }
}

#[test]
fn a_fault_has_its_place() {
    for (given, expected) in [
        ("amount >", "character 9: the expression ends too soon"),
        ("(a + 1", "character 7: the expression ends too soon"),
        ("CASE WHEN a THEN 1", "character 19: the expression ends too soon"),
        ("unit price > 3", "character 6: 'price' cannot stand here"),
        ("é +\n * 3", "character 6: '*' cannot stand here"),
        ("a > end", "character 5: 'end' cannot stand here"),
        ("a = 'web", "character 5: this cannot be read"),
        ("a == 1", "character 3: '==' is no part of an expression; compare with one ="),
        ("a--1", "character 2: an expression can have no comment"),
        ("a; DROP TABLE b", "character 2: ';' is no part"),
        ("a IN (SELECT b)", "character 14: 'b' cannot stand here"),
        ("1 + count(*)", "character 1: from about here, this is SQL that qprod does not have"),
        ("a IS TRUE", "this is SQL that qprod does not have"),
        (" ", "the expression is empty"),
    ] {
        assert!(canonical(given).contains(expected), "{given}: {}", canonical(given));
    }
}

/// The main thread has only one megabyte of stack on Windows.
#[test]
fn the_limits_keep_within_a_small_stack() {
    let check = || {
        for (open, close) in [
            ("(", ")"),
            ("abs(", ")"),
            ("NOT ", ""),
            ("a IN (", ")"),
            ("CAST(", " AS text)"),
            ("CASE WHEN a THEN ", " END"),
        ] {
            let nested = |levels| format!("{}a{}", open.repeat(levels), close.repeat(levels));
            assert!(parse(&nested(MOST_NESTING), 1).is_ok(), "{open}");
            for levels in [MOST_NESTING + 2, 200] {
                assert!(canonical(&nested(levels)).contains("levels inside"), "{open}");
            }
            assert!(parse(&open.repeat(MOST_NESTING), 1).is_err());
        }
        let chain = |operators| format!("a{}", "+a".repeat(operators));
        assert!(canonical(&chain(MOST_DEPTH)).starts_with("a + a"));
        assert!(canonical(&chain(MOST_OPERATORS)).contains("operations deep"));
        assert!(canonical(&format!("({}) IS TRUE", chain(900))).contains("qprod does not have"));
        assert!(canonical(&chain(MOST_OPERATORS + 1)).contains("operators, keywords and brackets"));
        assert!(canonical(&"a".repeat(LONGEST + 1)).contains("characters"));
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(check).unwrap().join().unwrap();
}
