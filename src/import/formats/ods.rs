//! What the workbook library leaves undone for ODS: merged cells, sizes and times of day.

use std::collections::HashMap;

use calamine::Dimensions;
use roxmltree::Node;

use super::workbook::{MAX_CELLS, TOO_MANY_CELLS};
use super::{Error, parse_xml};

const TABLE: &str = "urn:oasis:names:tc:opendocument:xmlns:table:1.0";

/// The merged areas of each sheet in `content.xml`. It refuses a sheet whose values are so far
/// apart that the library, which allocates the rectangle around them, would exhaust memory.
pub fn merged_cells(content: &[u8]) -> Result<HashMap<String, Vec<Dimensions>>, Error> {
    let text = str::from_utf8(content).map_err(|error| Error::damaged("workbook", error))?;
    let document = parse_xml(text, "workbook")?;
    let sheets = document.descendants().filter(|node| node.has_tag_name((TABLE, "table")));
    let name = |sheet: Node| sheet.attribute((TABLE, "name")).unwrap_or_default().to_owned();
    sheets.map(|sheet| Ok((name(sheet), survey(sheet)?))).collect()
}

fn survey(sheet: Node) -> Result<Vec<Dimensions>, Error> {
    let mut merged = Vec::new();
    let (mut top, mut width) = (0, 0);
    for row in sheet.descendants().filter(|node| node.has_tag_name((TABLE, "table-row"))) {
        let next_top = count(row, "number-rows-repeated").saturating_add(top);
        let mut left = 0;
        for cell in row.children().filter(Node::is_element) {
            let next_left = count(cell, "number-columns-repeated").saturating_add(left);
            if cell.attributes().any(|attribute| attribute.name().contains("value")) {
                width = next_left.max(width);
                if u64::from(width) * u64::from(next_top) > MAX_CELLS as u64 {
                    return Err(TOO_MANY_CELLS);
                }
            }
            let end = (
                top.saturating_add(count(cell, "number-rows-spanned") - 1),
                left.saturating_add(count(cell, "number-columns-spanned") - 1),
            );
            if end != (top, left) {
                merged.push(Dimensions { start: (top, left), end });
            }
            left = next_left;
        }
        top = next_top;
    }
    Ok(merged)
}

fn count(node: Node, attribute: &str) -> u32 {
    node.attribute((TABLE, attribute)).and_then(|text| text.parse().ok()).unwrap_or(1).max(1)
}

/// `09:30` for `PT09H30M00S`.
pub fn time_of_day(duration: &str) -> Option<String> {
    let (hours, rest) = duration.strip_prefix("PT")?.split_once('H')?;
    Some(format!("{hours:0>2}:{:0>2}", rest.split_once('M')?.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::import::formats::testing::{assert_refused, lines, table, zip};

    fn workbook(row: &str, cell: &str) -> Vec<u8> {
        let content = format!(
            r#"<office:document-content xmlns:office="o" xmlns:table="{TABLE}">
        <table:table table:name="a"><table:table-row {row}><table:table-cell {cell} office:value="1"/><table:covered-table-cell/><table:table-cell office:value="2"/></table:table-row></table:table>
        </office:document-content>"#
        );
        zip(&[
            ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
            ("META-INF/manifest.xml", b"<manifest/>"),
            ("content.xml", content.as_bytes()),
        ])
    }

    #[test]
    fn a_merged_cell_fills_its_area() {
        assert_eq!(lines(&table(workbook("", r#"table:number-columns-spanned="2""#))), ["1|1|2"]);
    }

    #[test]
    fn a_value_repeated_without_end_is_refused() {
        let rows = r#"table:number-rows-repeated="1000000""#;
        assert_refused(
            workbook(rows, r#"table:number-columns-repeated="9000""#),
            "cells in a sheet",
        );
    }
}
