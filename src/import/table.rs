//! What every format is read into: rows of text, each with an optional shape.

use csv::StringRecord;
use geo::Geometry;

use super::crs::Crs;
use super::network::Roads;

/// One sheet, layer or member of a file, before anything is known of its meaning.
#[derive(Debug, Default)]
pub struct Table {
    /// The names that the file gives this table, outermost first: archive member, then sheet,
    /// layer or folder.
    pub names: Vec<String>,
    /// The column names, in a format that declares them. In a grid (delimited text or a
    /// sheet) this is `None`, and the header is somewhere among the rows.
    pub header: Option<Vec<String>>,
    pub rows: Vec<Row>,
    /// The reference system that the file declares for its shapes.
    pub crs: Option<Crs>,
    /// The credit that the file carries for its data.
    pub attribution: Option<String>,
    /// How the table was stored, for people: `CSV, CP932`.
    pub format: String,
    /// What a file of OpenStreetMap's has in place of rows.
    pub roads: Option<Roads>,
}

#[derive(Debug, Default)]
pub struct Row {
    /// Where a person finds the row: its number in a spreadsheet, or its place among the
    /// features, from 1.
    pub number: usize,
    /// May be shorter or longer than the header.
    pub cells: StringRecord,
    /// The shape with the file's own coordinates, or why it could not be read.
    pub shape: Option<Result<Box<Geometry>, String>>,
}

impl Row {
    /// The text in `column` without the space around it; empty past the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default().trim()
    }
}
