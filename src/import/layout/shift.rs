//! Mends rows whose cells have slid sideways, as after a comma in an address with no quotes.
//! The position shows how far, since no other pair of cells looks like one.

use geo::Coord;

use super::Field;
use super::header::meanings;
use crate::import::table::Row;
use crate::model::{Property, geometry};

const FURTHEST: isize = 3;

const MOVED: &str = "the cells are not under their headers, and were moved by where the position \
                     stands; look for a stray or missing comma";
const TOO_LONG: &str =
    "the row has more cells than the header, and the last were not read; look for a stray comma";
const TOO_SHORT: &str =
    "the row has fewer cells than the others, and the missing ones were read as empty";

/// Mends what it can, and returns the numbers of the rows that do not match `header`, each with
/// what to tell of it.
pub fn mend(header: &[String], rows: &mut [Row]) -> Vec<(usize, &'static str)> {
    let moved = move_back(header, rows);
    // Some tools leave off every row's last empty cells.
    let is_regular =
        rows.iter().filter(|row| row.cells.len() < header.len()).count() * 4 <= rows.len();
    let fault = |row: &Row| {
        if moved.binary_search(&row.number).is_ok() {
            Some(MOVED)
        } else if (header.len()..row.cells.len()).any(|column| !row.cell(column).is_empty()) {
            Some(TOO_LONG)
        } else {
            (is_regular && row.cells.len() + 1 < header.len()).then_some(TOO_SHORT)
        }
    };
    rows.iter().filter_map(|row| Some((row.number, fault(row)?))).collect()
}

/// Moves cells back under their headers, and returns the numbers of the rows that needed it.
fn move_back(header: &[String], rows: &mut [Row]) -> Vec<usize> {
    let fields: Vec<_> = header
        .iter()
        .map(|text| meanings(text).first().and_then(|meaning| meaning.fields.first().copied()))
        .collect();
    let column_of = |field| fields.iter().position(|&named| named == Some(field));
    let (Some(lat), Some(lon)) = (column_of(Field::Lat), column_of(Field::Lon)) else {
        return Vec::new();
    };
    let first = lat.min(lon);
    let text_before = [Property::Address, Property::Name]
        .into_iter()
        .find_map(|property| column_of(Field::Is(property)).filter(|&column| column < first));

    let mut mended = Vec::new();
    for row in rows {
        let has_position_at = |offset: isize| {
            let number = |column: usize| {
                row.cell(column.checked_add_signed(offset)?)
                    .parse::<f64>()
                    .ok()
                    .filter(|number| number.fract() != 0.0)
            };
            number(lon).zip(number(lat)).is_some_and(|(x, y)| geometry::is_in_japan(Coord { x, y }))
        };
        if has_position_at(0) {
            continue;
        }
        let Some(offset) =
            (1..=FURTHEST).flat_map(|by| [by, -by]).find(|&offset| has_position_at(offset))
        else {
            continue;
        };
        let mut cells: Vec<_> = row.cells.iter().map(str::to_owned).collect();
        let by = offset.unsigned_abs();
        match text_before {
            _ if offset < 0 => drop(cells.splice(first - by..first - by, vec![String::new(); by])),
            Some(text) => {
                let overflow: Vec<_> =
                    cells.drain(text..=text + by).filter(|cell| !cell.trim().is_empty()).collect();
                cells.insert(text, overflow.join(","));
            }
            None => drop(cells.drain(first..first + by)),
        }
        row.cells = cells.into();
        mended.push(row.number);
    }
    mended
}
