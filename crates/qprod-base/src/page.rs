//! Self-contained HTML pages, with no script.

const STYLE: &str = include_str!("page.css");

pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A whole HTML page. `style` and `body` are markup, in which users' text must already be escaped.
pub fn page(title: &str, style: &str, body: &str) -> String {
    format!(
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{}</title>
<style>
{STYLE}{style}</style>
</head>
<body>
<main class="qprod">
{body}</main>
</body>
</html>
"#,
        escaped(title)
    )
}

/// A row of large figures, each under its name.
pub fn headline(figures: &[(&str, String)]) -> String {
    let each =
        figures.iter().map(|(name, value)| format!("<div><span>{name}</span><b>{value}</b></div>"));
    format!("<div class=\"figures\">{}</div>\n", each.collect::<String>())
}
