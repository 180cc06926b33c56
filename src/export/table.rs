//! Rows of values as CSV or XLSX, written so that a spreadsheet shows them as they are.

use std::fmt::Write as _;
use std::io::{self, Write};

use rust_xlsxwriter::{DocProperties, Format, Workbook, XlsxError};

use super::Credit;
use crate::model::Value;

/// The most characters that Excel keeps in a cell.
pub const LONGEST_CELL: usize = 32_767;

pub struct Sheet<'a, R> {
    pub name: &'a str,
    pub header: Vec<String>,
    pub rows: R,
    pub credit: &'a Credit<'a>,
}

impl<R: Iterator<Item = Vec<Value>>> Sheet<'_, R> {
    /// UTF-8 with the mark that Excel needs. Text that Excel would run gets an apostrophe.
    pub fn write_csv(self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all("\u{feff}".as_bytes())?;
        let mut csv = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(out);
        csv.write_record(&self.header).map_err(unwrap_io)?;
        let mut cell = String::new();
        for row in self.rows {
            for value in row {
                cell.clear();
                if matches!(&value, Value::Text(text) if is_formula(text)) {
                    cell.push('\'');
                }
                let _ = write!(cell, "{value}");
                csv.write_field(&cell).map_err(unwrap_io)?;
            }
            csv.write_record(None::<&[u8]>).map_err(unwrap_io)?;
        }
        csv.flush()
    }

    pub fn write_xlsx(self, out: &mut (dyn Write + Send)) -> io::Result<()> {
        let saved = self.workbook().and_then(|mut workbook| workbook.save_to_writer(out));
        saved.map_err(|error| match error {
            XlsxError::IoError(error) => error,
            XlsxError::RowColumnLimitError => io::Error::new(
                io::ErrorKind::InvalidInput,
                "more rows than the 1,048,576 that XLSX holds; use a filter, or csv",
            ),
            other => io::Error::other(other),
        })
    }

    fn workbook(self) -> Result<Workbook, XlsxError> {
        let mut workbook = Workbook::new();
        let notes = self
            .credit
            .attribution
            .as_deref()
            .into_iter()
            .chain(self.credit.disclaimers.iter().copied());
        workbook.set_properties(
            &DocProperties::new().set_comment(notes.collect::<Vec<_>>().join("\n")),
        );
        let sheet = workbook.add_worksheet_with_constant_memory()?.set_name(self.name)?;
        sheet.set_freeze_panes(1, 0)?;
        sheet.write_row_with_format(0, 0, &self.header, &Format::new().set_bold())?;
        for (row, values) in (1..).zip(self.rows) {
            for (column, value) in (0..).zip(values) {
                match value {
                    Value::Null => continue,
                    Value::Bool(value) => sheet.write_boolean(row, column, value),
                    Value::Count(count) => sheet.write_number(row, column, count),
                    Value::Measure(measure) => sheet.write_number(row, column, measure),
                    // A string cell is never run, and a code in one keeps its leading zero.
                    other => {
                        let text: String = other.to_string().chars().take(LONGEST_CELL).collect();
                        sheet.write_string(row, column, text)
                    }
                }?;
            }
        }
        Ok(workbook)
    }
}

fn is_formula(text: &str) -> bool {
    text.trim_start_matches(['\'', ' ']).starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// Keeps the kind of an I/O error, by which a closed pipe is told from a failure.
fn unwrap_io(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
