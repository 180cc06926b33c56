//! The rows that are not data: headings, totals, remarks, examples and the header again.

use super::kind::section_kind;
use super::row::Cells;
use crate::import::layout::{self, Field};
use crate::import::vocabulary;
use crate::model::Property;

/// A template's example stands straight under its header.
const EXAMPLES_END: usize = 10;

/// Whether the row at `index` among a grid's rows is a template's example, which has a position
/// like any other.
pub fn is_example(index: usize, cells: &Cells) -> bool {
    index < EXAMPLES_END && starts_or_is_named(cells, "example_row")
}

/// Whether a row that has no position is not data.
pub fn is_furniture(cells: &Cells, is_grid: bool) -> bool {
    first_text(cells).is_none_or(|text| text.starts_with('#'))
        || starts_or_is_named(cells, "total")
        || (is_grid && (is_heading(cells) || is_header_again(cells)))
}

fn first_text<'t>(cells: &Cells<'t>) -> Option<&'t str> {
    cells.row.cells.iter().map(str::trim).find(|text| !text.is_empty())
}

fn starts_or_is_named(cells: &Cells, list: &str) -> bool {
    let name = cells.text(Field::Is(Property::Name));
    first_text(cells).into_iter().chain(name.as_deref()).any(|text| vocabulary::is(list, text))
}

/// One text alone is a heading or a remark, unless it may be a facility's name.
fn is_heading(cells: &Cells) -> bool {
    layout::lone_text(cells.row).is_some_and(|text| {
        let is_merged = cells.row.cells.iter().filter(|cell| !cell.trim().is_empty()).count() > 1;
        is_merged
            || !text.contains(char::is_alphanumeric)
            || text.starts_with("```")
            || cells.text(Field::Is(Property::Name)).is_none()
            || vocabulary::is("remark", text)
            || text.starts_with(['【', '■', '●', '◆', '＜', '<'])
            || section_kind(text).is_some()
    })
}

fn is_header_again(cells: &Cells) -> bool {
    let repeats = |column: usize| cells.row.cell(column) == cells.layout.columns[column].header;
    cells.layout.column(Field::Is(Property::Name)).is_some_and(repeats)
        || layout::is_header(cells.row)
}
