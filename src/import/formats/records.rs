//! Builds a table from records that each name their own fields.

use csv::StringRecord;
use indexmap::IndexSet;

use super::Error;
use super::shape::Shape;
use crate::import::table::{Row, Table};

/// Records that all have different keys would otherwise take memory by the square.
const MAX_COLUMNS: usize = 2000;

/// A table whose columns are the keys of its records, in the order first seen.
#[derive(Default)]
pub struct Records {
    columns: IndexSet<String, foldhash::fast::RandomState>,
    /// The record being filled, by column.
    cells: Vec<String>,
    rows: Vec<Row>,
}

impl Records {
    /// Sets a field of the current record. A second value for one key goes under `key_2`.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        let mut column = self.column(key)?;
        let mut copy = 1;
        while !value.is_empty() && !self.cells[column].is_empty() && self.cells[column] != value {
            copy += 1;
            column = self.column(&format!("{key}_{copy}"))?;
        }
        if self.cells[column].is_empty() {
            self.cells[column].push_str(value);
        }
        Ok(())
    }

    fn column(&mut self, key: &str) -> Result<usize, Error> {
        if let Some(column) = self.columns.get_index_of(key) {
            return Ok(column);
        }
        if self.columns.len() == MAX_COLUMNS {
            return Err(Error::TooMany { limit: MAX_COLUMNS, what: "columns" });
        }
        self.cells.push(String::new());
        Ok(self.columns.insert_full(key.to_owned()).0)
    }

    /// Ends the current record.
    pub fn push(&mut self, shape: Shape) {
        let cells = pack(self.cells.iter().map(String::as_str));
        self.rows.push(Row { number: self.rows.len() + 1, cells, shape });
        self.cells.iter_mut().for_each(String::clear);
    }

    pub fn into_table(self, format: &str) -> Table {
        let header = Some(self.columns.into_iter().collect());
        Table { header, rows: self.rows, format: format.into(), ..Table::default() }
    }
}

/// The cells in a record with no spare room, which would add up over a national list.
pub fn pack<'a>(cells: impl IntoIterator<Item = &'a str, IntoIter: Clone>) -> StringRecord {
    let cells = cells.into_iter();
    let (bytes, count) = cells.clone().fold((0, 0), |(bytes, n), cell| (bytes + cell.len(), n + 1));
    let mut record = StringRecord::with_capacity(bytes, count);
    record.extend(cells);
    record
}
