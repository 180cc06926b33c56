//! Builds the files that the readers' tests share, and shows what was read from them.

use std::io::{Cursor, Write};

use geo::Geometry;
use zip::write::SimpleFileOptions;

use super::{Error, File, Options};
use crate::import::table::Table;

fn read(bytes: &[u8]) -> Result<Vec<Table>, Error> {
    let file = File { name: "file".into(), bytes: bytes.to_vec(), sidecars: Vec::new() };
    super::read(&file, &Options::default())
}

pub fn tables(bytes: impl AsRef<[u8]>) -> Vec<Table> {
    read(bytes.as_ref()).unwrap()
}

pub fn table(bytes: impl AsRef<[u8]>) -> Table {
    let [table] = tables(bytes).try_into().unwrap();
    table
}

#[track_caller]
pub fn assert_refused(bytes: impl AsRef<[u8]>, reason: &str) {
    let message = read(bytes.as_ref()).unwrap_err().to_string();
    assert!(message.contains(reason), "{message}");
}

/// The header, if there is one, and the rows, with `|` between cells.
pub fn lines(table: &Table) -> Vec<String> {
    let rows = table.rows.iter().map(|row| row.cells.iter().collect::<Vec<_>>().join("|"));
    table.header.iter().map(|header| header.join("|")).chain(rows).collect()
}

pub fn shape(table: &Table, row: usize) -> Geometry {
    *table.rows[row].shape.clone().unwrap().unwrap()
}

pub fn cp932(text: &str) -> Vec<u8> {
    encoding_rs::SHIFT_JIS.encode(text).0.into_owned()
}

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, bytes) in members {
        zip.start_file(*path, SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// A `.shp` with one point.
pub fn shp(x: f64, y: f64) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    shapefile::ShapeWriter::new(&mut bytes).write_shape(&shapefile::Point::new(x, y)).unwrap();
    bytes.into_inner()
}

/// A `.dbf` with one field of 20 bytes, of the type `kind`.
pub fn dbf(name: &[u8], kind: u8, values: &[&[u8]]) -> Vec<u8> {
    let mut bytes = vec![0; 65];
    (bytes[0], bytes[4], bytes[8], bytes[10]) = (3, values.len().try_into().unwrap(), 65, 21);
    bytes[32..32 + name.len()].copy_from_slice(name);
    (bytes[43], bytes[48], bytes[64]) = (kind, 20, 0x0d);
    for value in values {
        bytes.extend(b" ".iter().chain(*value).chain(&[b' '; 20]).take(21));
    }
    bytes
}
