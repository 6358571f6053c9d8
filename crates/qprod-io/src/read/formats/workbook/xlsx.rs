//! The parts of an `.xlsx` or `.xlsm` that its sheets share.

use super::area::Area;
use super::book::{Book, Styles};
use super::grid::Grid;
use super::package::{Links, Package};
use super::xlsx_text::rich_text;
use super::xml::{Step, Xml};
use super::{Request, Tab, chosen, damaged, xlsx_sheet};
use qprod_base::Result;

pub fn read(
    package: &mut Package,
    main: &str,
    request: Request<'_>,
    book: &mut Book,
) -> Result<()> {
    book.has_version_1 = true;
    let links = package.links(main, &mut book.room)?;
    let tabs = read_tabs(package.xml(main)?, &links, book)?;
    let tabs = chosen(tabs, request)?;
    if let Some(part) = package.companion(main, &links, "styles") {
        read_styles(package.xml(&part)?, book)?;
    }
    for (sheet, mut grid) in tabs {
        xlsx_sheet::read(package.xml(&sheet)?, &mut grid, book)?;
        for part in package.links(&sheet, &mut book.room)?.parts("table") {
            read_table(package.xml(part)?, &mut grid, book)?;
        }
        book.grids.push(grid);
    }
    // The shared strings come last, so that those of other sheets can be left out.
    if book.uses_next_shared_text().is_some()
        && let Some(part) = package.companion(main, &links, "sharedStrings")
    {
        read_shared_texts(package.xml(&part)?, book)?;
    }
    Ok(())
}

fn read_tabs(mut xml: Xml<'_>, links: &Links, book: &mut Book) -> Result<Vec<Tab<String>>> {
    let mut tabs = Vec::new();
    while let Some(step) = xml.within(0)? {
        let Step::Open(tag) = step else { continue };
        match tag.name() {
            "workbookPr" => book.is_1904 |= tag.flag("date1904")? == Some(true),
            "calcPr" => book.awaits_calculation = tag.flag("fullCalcOnLoad")? == Some(true),
            "sheet" => {
                let [name, state, id] = tag.values(["name", "state", "id"])?;
                // The sheets of old macros have no part.
                let Some(id) = id.filter(|id| !id.is_empty()) else { continue };
                let link = links.get(&id)?;
                book.room.take_entry(tag.len() + link.part.len() + size_of::<Grid>())?;
                let is_visible = state.is_none_or(|state| state == "visible");
                tabs.push(Tab {
                    name: name.unwrap_or_default().into_owned(),
                    is_offered: is_visible && link.kind == "worksheet",
                    place: link.part.clone(),
                });
            }
            _ => {}
        }
    }
    if tabs.is_empty() {
        return Err(damaged("it lists no sheets"));
    }
    Ok(tabs)
}

fn read_styles(mut xml: Xml<'_>, book: &mut Book) -> Result<()> {
    let mut styles = Styles::default();
    while let Some(step) = xml.within(0)? {
        let Step::Open(tag) = step else { continue };
        match tag.name() {
            // These have formats too, but no cell refers to them.
            "cellStyleXfs" | "dxfs" | "extLst" => xml.skip()?,
            "numFmt" => {
                if let (Some(id), Some(code)) = (tag.number("numFmtId")?, tag.text("formatCode")?) {
                    styles.define(id, &code, &mut book.room)?;
                }
            }
            "xf" => styles.add(tag.number("numFmtId")?.unwrap_or(0), &mut book.room)?,
            _ => {}
        }
    }
    styles.store(book)
}

fn read_shared_texts(mut xml: Xml<'_>, book: &mut Book) -> Result<()> {
    while let Some(is_used) = book.uses_next_shared_text()
        && let Some(step) = xml.within(0)?
    {
        if matches!(step, Step::Open(tag) if tag.name() == "si") {
            let text = is_used.then(|| rich_text(&mut xml)).transpose()?;
            book.add_shared_text(text.as_deref())?;
        }
    }
    xml.finish()
}

fn read_table(mut xml: Xml<'_>, grid: &mut Grid, book: &mut Book) -> Result<()> {
    while let Some(step) = xml.within(0)? {
        if let Step::Open(tag) = step
            && let (Some(area), Some(totals)) = (tag.text("ref")?, tag.number("totalsRowCount")?)
        {
            grid.add_table(Area::parse(&area)?, totals, &mut book.room)?;
        }
    }
    Ok(())
}
