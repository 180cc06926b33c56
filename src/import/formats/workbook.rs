//! Reads the visible sheets of XLSX, XLS and ODS workbooks as the text that they show.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{
    Data, Dimensions, ExcelDateTime, Ods, Range, Reader, SheetType, SheetVisible, Xls, XlsError,
    XlsOptions, Xlsx,
};

use super::{Error, MAX_BYTES, ods, records};
use crate::import::table::{Row, Table};

/// The most cells in a sheet, counting the empty ones to the left of a value.
pub const MAX_CELLS: usize = 30_000_000;
pub const TOO_MANY_CELLS: Error = Error::TooMany { limit: MAX_CELLS, what: "cells in a sheet" };

pub fn read_xlsx(bytes: &[u8]) -> Result<Vec<Table>, Error> {
    let damaged = |error| Error::damaged("workbook", error);
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let names = visible_sheets(&book)?;
    let read_sheet = |name: String| {
        let merged = book.merge_cells_by_sheet_name(&name).map_err(damaged)?;
        // Cell by cell, since a range would allocate the whole rectangle around a stray value.
        let mut cells = book.worksheet_cells_reader(&name).map_err(damaged)?;
        let mut grid = Grid::default();
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let (row, column) = cell.get_position();
            grid.set(row as usize, column as usize, shown(&cell.get_value().clone().into()))?;
        }
        grid.into_table(name, &merged, "XLSX")
    };
    names.into_iter().map(read_sheet).collect()
}

pub fn read_xls(bytes: &[u8]) -> Result<Vec<Table>, Error> {
    let damaged = |error| Error::damaged("workbook", error);
    let has_stream = |name: &str| {
        let name: Vec<_> = name.encode_utf16().flat_map(u16::to_le_bytes).collect();
        bytes.chunks(128).any(|entry| entry.starts_with(&name))
    };
    let mut options = XlsOptions::default();
    options.max_cells = MAX_CELLS;
    let mut book = match Xls::new_with_options(Cursor::new(bytes), options) {
        Ok(book) => book,
        Err(XlsError::Password) => return Err(Error::Encrypted),
        Err(_) if has_stream("EncryptedPackage") => return Err(Error::Encrypted),
        Err(_) if has_stream("WordDocument") || has_stream("PowerPoint") => {
            return Err(Error::NotData("an office document but not a workbook"));
        }
        Err(error) => return Err(damaged(error)),
    };
    let names = visible_sheets(&book)?;
    let read_sheet = |name: String| {
        let merged = book.merge_cells_by_sheet_name(&name).map_err(damaged)?;
        Grid::of(&book.worksheet_range(&name).map_err(damaged)?)?.into_table(name, &merged, "XLS")
    };
    names.into_iter().map(read_sheet).collect()
}

/// `content` is the workbook's `content.xml`.
pub fn read_ods(bytes: &[u8], content: &[u8]) -> Result<Vec<Table>, Error> {
    let damaged = |error| Error::damaged("workbook", error);
    let mut merged = ods::merged_cells(content)?;
    let mut book = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
    let names = visible_sheets(&book)?;
    let read_sheet = |name: String| {
        let merged = merged.remove(&name).unwrap_or_default();
        Grid::of(&book.worksheet_range(&name).map_err(damaged)?)?.into_table(name, &merged, "ODS")
    };
    names.into_iter().map(read_sheet).collect()
}

fn visible_sheets<'a>(book: &impl Reader<Cursor<&'a [u8]>>) -> Result<Vec<String>, Error> {
    let names: Vec<_> = book
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet)
        .map(|sheet| sheet.name.clone())
        .collect();
    if names.is_empty() {
        return Err(Error::NotData("a workbook without a visible sheet"));
    }
    Ok(names)
}

/// The rows of a sheet that hold something, by their index from 0.
#[derive(Default)]
struct Grid {
    rows: BTreeMap<usize, Vec<String>>,
    width: usize,
    cells: usize,
    bytes: u64,
}

impl Grid {
    fn of(range: &Range<Data>) -> Result<Self, Error> {
        let (top, left) = range.start().unwrap_or_default();
        let mut grid = Self::default();
        for (row, column, value) in range.used_cells() {
            grid.set(top as usize + row, left as usize + column, shown(value))?;
        }
        Ok(grid)
    }

    fn set(&mut self, row: usize, column: usize, text: String) -> Result<(), Error> {
        if text.is_empty() {
            return Ok(());
        }
        let cells = self.rows.entry(row).or_default();
        self.cells += (column + 1).saturating_sub(cells.len()).max(1);
        self.bytes += text.len() as u64;
        if self.cells > MAX_CELLS {
            return Err(TOO_MANY_CELLS);
        }
        if self.bytes > MAX_BYTES {
            return Err(Error::TooLarge);
        }
        cells.resize(cells.len().max(column + 1), String::new());
        cells[column] = text;
        self.width = self.width.max(column + 1);
        Ok(())
    }

    /// Repeats a merged cell's value over its area, as far as the sheet is in use.
    fn fill(&mut self, area: Dimensions) -> Result<(), Error> {
        let [top, left, bottom, right] =
            [area.start.0, area.start.1, area.end.0, area.end.1].map(|index| index as usize);
        let Some(text) = self.rows.get(&top).and_then(|cells| cells.get(left)).cloned() else {
            return Ok(());
        };
        // A row with nothing of its own is only the lower half of a tall one.
        let rows: Vec<_> = self.rows.range(top..=bottom.max(top)).map(|(&row, _)| row).collect();
        for row in rows {
            for column in left..self.width.min(right + 1) {
                self.set(row, column, text.clone())?;
            }
        }
        Ok(())
    }

    fn into_table(
        mut self,
        name: String,
        merged: &[Dimensions],
        format: &str,
    ) -> Result<Table, Error> {
        merged.iter().try_for_each(|&area| self.fill(area))?;
        let rows = self.rows.into_iter().map(|(index, cells)| Row {
            number: index + 1,
            cells: records::pack(cells.iter().map(String::as_str)),
            shape: None,
        });
        Ok(Table {
            names: vec![name],
            rows: rows.collect(),
            format: format.into(),
            ..Table::default()
        })
    }
}

fn shown(value: &Data) -> String {
    match value {
        // Spreadsheets show 15 digits, which hides the error of binary arithmetic.
        Data::Float(number) => format!("{number:.14e}").parse().unwrap_or(*number).to_string(),
        Data::DateTime(time) => date_and_time(time),
        Data::DateTimeIso(time) => time.trim_end_matches("T00:00:00").replace('T', " "),
        Data::DurationIso(time) => ods::time_of_day(time).unwrap_or_else(|| time.clone()),
        other => other.to_string(),
    }
}

fn date_and_time(time: &ExcelDateTime) -> String {
    let days = time.as_f64();
    if time.is_duration() || (0.0..1.0).contains(&days) {
        let minutes = (days * 24.0 * 60.0).round();
        return format!("{:02}:{:02}", (minutes / 60.0).floor(), minutes % 60.0);
    }
    match time.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
    }
}

#[cfg(test)]
mod tests {
    use rust_xlsxwriter::{Format, Workbook};

    use crate::import::formats::testing::{lines, table};

    #[test]
    fn a_visible_sheet_reads_as_it_is_shown() {
        let mut book = Workbook::new();
        let sheet = book.add_worksheet().set_name("一覧").unwrap();
        sheet.merge_range(1, 1, 2, 2, "災害", &Format::new()).unwrap();
        sheet.write(2, 3, 120.0).unwrap().write(2, 4, 0.1 + 0.2).unwrap();
        let date = Format::new().set_num_format("yyyy/m/d h:mm");
        for (column, days) in (0..).zip([45_300.0, 45_300.75, 0.25]) {
            sheet.write_with_format(3, column, days, &date).unwrap();
        }
        book.add_worksheet().set_hidden(true).write(0, 0, "hidden").unwrap();
        let table = table(book.save_to_buffer().unwrap());
        assert_eq!(
            lines(&table),
            ["|災害|災害", "|災害|災害|120|0.3", "2024-01-09|2024-01-09 18:00:00|06:00"]
        );
        assert_eq!((table.names, table.rows[0].number), (vec!["一覧".into()], 2));
    }

    #[test]
    fn a_stray_cell_in_the_far_corner_costs_one_row() {
        let mut book = Workbook::new();
        book.add_worksheet().write(0, 0, "a").unwrap().write(1_048_575, 16_383, "b").unwrap();
        assert_eq!(table(book.save_to_buffer().unwrap()).rows.len(), 2);
    }
}
