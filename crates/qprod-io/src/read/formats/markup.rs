//! Recognises HTML and XML, which programs often export under a spreadsheet's name.

use crate::read::bytes::source::Source;
use qprod_base::{Result, invalid};

const OPENING_TAGS: [&str; 14] = [
    "<html", "<head", "<body", "<meta", "<table", "<style", "<title", "<div", "<h1", "<h2", "<h3",
    "<p>", "<!--", "<?xml",
];

/// Refuses a page or an XML document. A list whose items start with `<` passes.
pub fn refuse(source: &Source, start: &str) -> Result<()> {
    let start = start.to_ascii_lowercase();
    let what = if is_xml_spreadsheet(&start) {
        "an XML spreadsheet"
    } else if is_html(&start, &source.ending) {
        "an HTML page"
    } else if start.starts_with("<?xml ") {
        "an XML document"
    } else {
        return Ok(());
    };
    Err(invalid!(
        "{} is {what}, which qprod does not read; open it in a spreadsheet program, and save it as .xlsx or .csv",
        source.name
    ))
}

fn is_xml_spreadsheet(start: &str) -> bool {
    let is_xml = start.starts_with("<?xml ") || start.starts_with("<workbook ");
    let names_a_spreadsheet = start.contains("urn:schemas-microsoft-com:office:spreadsheet")
        || start.contains("opendocument.spreadsheet");
    is_xml && names_a_spreadsheet
}

fn is_html(start: &str, ending: &str) -> bool {
    let is_web_archive = start.starts_with("mime-version:") && start.contains("<html");
    if start.starts_with("<!doctype html") || is_web_archive {
        return true;
    }
    if !OPENING_TAGS.iter().any(|tag| start.starts_with(tag)) {
        return false;
    }
    let has_table = start.contains("<table") && (start.contains("</t") || start.contains("<tr><t"));
    let has_page =
        start.contains("</html>") || start.contains("</head>") || start.contains("<html ");
    let cannot_be_a_list = matches!(ending, "xls" | "xlsx" | "html" | "htm");
    has_table || has_page || cannot_be_a_list && !start.starts_with("<?xml")
}
