//! Reads text whose cells are separated by commas, tabs or semicolons.

use csv::{ReaderBuilder, StringRecord};

use super::{Error, records};
use crate::import::table::{Row, Table};

pub fn read(text: &str) -> Result<Table, Error> {
    let (delimiter, text) = declared_delimiter(text).unwrap_or_else(|| (delimiter(text), text));
    let bytes = text.as_bytes();
    let mut reader = reader(text, delimiter);
    let mut record = StringRecord::new();
    let mut rows = Vec::new();
    let (mut number, mut start) = (0, 0);
    while reader.read_record(&mut record).map_err(|error| Error::damaged("CSV", error))? {
        let end = usize::try_from(reader.position().byte()).unwrap_or(bytes.len());
        number += 1 + blank_lines(bytes, start);
        let may_hide_rows = end == bytes.len() || record.as_slice().contains('\n');
        if (may_hide_rows || record.as_slice().contains('\r'))
            && has_open_quote(&bytes[start..end], delimiter)
        {
            return Err(Error::OpenQuote { row: number });
        }
        if !record.as_slice().trim().is_empty() {
            rows.push(Row { number, cells: records::pack(&record), shape: None });
        }
        start = end;
    }
    if rows.is_empty() {
        return Err(Error::Empty);
    }
    if let Some(row) = cut_short(&rows).filter(|_| !text.ends_with(['\n', '\r'])) {
        return Err(Error::damaged("CSV", format!("it ends in the middle of row {row}")));
    }
    let format = if delimiter == b'\t' { "TSV" } else { "CSV" };
    Ok(Table { rows, format: format.into(), ..Table::default() })
}

/// The number of the last row, if it lacks cells that the rows before it all have and is no
/// total or remark.
fn cut_short(rows: &[Row]) -> Option<usize> {
    let [.., a, b, c, last] = rows else { return None };
    let width = c.cells.len();
    let starts_alike =
        last.cell(0).is_ascii() == c.cell(0).is_ascii() && !last.cell(0).contains('計');
    let is_remark = last.cells.len() == 1 && !last.cell(0).starts_with(char::is_numeric);
    let is_short = last.cells.len() < width && a.cells.len() == width && b.cells.len() == width;
    (is_short && starts_alike && !is_remark).then_some(last.number)
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes())
}

/// The delimiter named by Excel's `sep=;` line, which is not a row, and the text after it.
fn declared_delimiter(text: &str) -> Option<(u8, &str)> {
    let (line, rest) = text.split_once(['\r', '\n'])?;
    let is_crlf = text.as_bytes()[line.len()..].starts_with(b"\r\n");
    let rest = if is_crlf { rest.strip_prefix('\n')? } else { rest };
    match line.trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter] => Some((*delimiter, rest)),
        _ => None,
    }
}

/// The delimiter that splits the most of the first rows, and then into the most cells.
fn delimiter(text: &str) -> u8 {
    let score = |delimiter: &u8| {
        let records = reader(text, *delimiter).into_byte_records().take(100).flatten();
        let widths: Vec<_> = records.map(|record| record.len()).filter(|&n| n > 1).collect();
        (widths.len(), widths.iter().sum::<usize>())
    };
    // The last of equals wins.
    [b';', b'\t', b','].into_iter().max_by_key(score).unwrap_or(b',')
}

/// How many empty lines begin at `start`. The parser skips them, but a spreadsheet shows them.
fn blank_lines(bytes: &[u8], start: usize) -> usize {
    let ends_crlf = |at: usize| bytes[at] == b'\n' && bytes[..at].ends_with(b"\r");
    (start..bytes.len())
        .take_while(|&at| matches!(bytes[at], b'\r' | b'\n'))
        .filter(|&at| !ends_crlf(at))
        .count()
}

/// Whether a quoted cell of `record` runs to its end, or runs over a line break up to a quotation
/// mark that is followed by text, and so opens some later cell. The parser accepts both, and
/// would swallow the rows in between.
fn has_open_quote(record: &[u8], delimiter: u8) -> bool {
    let is_break = |byte| matches!(byte, b'\r' | b'\n');
    let mut bytes = record.iter().copied().peekable();
    let mut at_cell_start = true;
    while let Some(byte) = bytes.next() {
        if at_cell_start && byte == b'"' {
            let mut spans_lines = false;
            loop {
                match bytes.next() {
                    None => return true,
                    Some(b'"') if bytes.next_if_eq(&b'"').is_none() => break,
                    Some(byte) => spans_lines |= is_break(byte),
                }
            }
            let is_text = |&next: &u8| next != delimiter && next != b' ' && !is_break(next);
            if spans_lines && bytes.peek().is_some_and(is_text) {
                return true;
            }
        }
        at_cell_start = byte == delimiter || is_break(byte);
    }
    false
}

#[cfg(test)]
mod tests {
    use crate::import::formats::testing::{assert_refused, lines, table};

    #[test]
    fn the_delimiter_is_found_below_a_title() {
        assert_eq!(lines(&table("a, b\nx\ty\n1,5\t2\n3\t4")), ["a, b", "x|y", "1,5|2", "3|4"]);
        assert_eq!(lines(&table("x;y\n1,5;2,5")), ["x|y", "1,5|2,5"]);
        assert_eq!(lines(&table("sep=;\r\na,b;c")), ["a,b|c"]);
    }

    #[test]
    fn rows_are_numbered_as_a_spreadsheet_shows_them() {
        for ending in ["\n", "\r\n", "\r"] {
            let table = table("\na,b\n\n\n\"c\nd\",e\n,\nf\n".replace('\n', ending));
            assert_eq!(table.rows.iter().map(|row| row.number).collect::<Vec<_>>(), [2, 5, 7]);
        }
    }

    #[test]
    fn an_open_quote_does_not_swallow_rows() {
        assert_refused("a,b\n\"c,d\ne,f\n", "row 2 opens a quotation mark");
        assert_refused("a,b\n\"c,d\n\"e\",f\ng,h\n", "row 2 opens a quotation mark");
        assert_eq!(lines(&table("a,5\" pipe\n\"b\"\"\",c\"")), ["a|5\" pipe", "b\"|c\""]);
    }
}
