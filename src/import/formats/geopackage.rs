//! Reads the feature and attribute tables of a GeoPackage.

use std::fs;

use rusqlite::config::DbConfig;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OptionalExtension};

use super::records::Records;
use super::shape::{self, Shape};
use super::{Error, wkb};
use crate::import::crs::Crs;
use crate::import::table::Table;

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        Self::damaged("GeoPackage", error)
    }
}

pub fn read(bytes: &[u8]) -> Result<Vec<Table>, Error> {
    // SQLite would read the missing end of a page as zeros.
    if !has_whole_pages(bytes) {
        return Err(Error::damaged("GeoPackage", "its last page is incomplete"));
    }
    // A folder, because SQLite may put a journal beside the file.
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("copy.gpkg");
    fs::write(&path, bytes)?;
    let db = Connection::open(&path)?;
    // A view is a program, which may never end.
    db.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
    db.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    if !has_table(&db, "gpkg_contents")? {
        return Err(Error::NotData("an SQLite database but not a GeoPackage"));
    }
    let layers: Vec<(String, bool)> = db
        .prepare(
            "SELECT table_name, data_type = 'features' FROM gpkg_contents
             WHERE data_type IN ('features', 'attributes', 'aspatial')
               AND table_name NOT IN (SELECT name FROM sqlite_master WHERE type = 'view')
               AND table_name <> 'layer_styles'
             ORDER BY rowid",
        )?
        .query_map([], |row| row.try_into())?
        .collect::<Result<_, _>>()?;
    if layers.is_empty() {
        return Err(Error::NotData("a GeoPackage without a table of features"));
    }
    layers.iter().map(|(name, has_shapes)| read_layer(&db, name, *has_shapes)).collect()
}

fn has_whole_pages(bytes: &[u8]) -> bool {
    match bytes.get(16..18) {
        Some([0, 1]) => bytes.len().is_multiple_of(1 << 16),
        Some(&[high, low]) => bytes.len().is_multiple_of(u16::from_be_bytes([high, low]).into()),
        _ => false,
    }
}

fn has_table(db: &Connection, name: &str) -> rusqlite::Result<bool> {
    db.prepare("SELECT 1 FROM sqlite_master WHERE name = ?")?.exists([name])
}

fn read_layer(db: &Connection, layer: &str, has_shapes: bool) -> Result<Table, Error> {
    let (shape_column, crs) = if has_shapes {
        let sql = "SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ?";
        let (column, srs): (String, i64) = db.query_row(sql, [layer], |row| row.try_into())?;
        (Some(column), declared_crs(db, srs)?)
    } else {
        (None, None)
    };
    let columns: Vec<(String, bool, bool)> = db
        .prepare("SELECT name, upper(type) = 'BOOLEAN', pk > 0 FROM pragma_table_info(?)")?
        .query_map([layer], |row| row.try_into())?
        .collect::<Result<_, _>>()?;
    let mut select = db.prepare(&format!("SELECT * FROM \"{}\"", layer.replace('"', "\"\"")))?;
    let mut rows = select.query([])?;
    let mut records = Records::default();
    while let Some(row) = rows.next()? {
        let mut shape = None;
        for (name, is_boolean, is_key) in &columns {
            let value = row.get_ref(name.as_str())?;
            // `fid` only counts the rows, and must not pass for the publisher's ID.
            let is_counter = *is_key && name.eq_ignore_ascii_case("fid");
            if shape_column.as_ref().is_some_and(|column| column.eq_ignore_ascii_case(name)) {
                shape = value.as_blob().ok().and_then(read_shape);
            } else if !is_counter {
                records.set(name, &cell(value, *is_boolean)?)?;
            }
        }
        records.push(shape);
    }
    let sql = "SELECT description FROM gpkg_contents WHERE table_name = ?";
    let description = db.query_row(sql, [layer], |row| row.get(0)).unwrap_or_default();
    let attribution = super::own_credit(layer, description);
    Ok(Table {
        names: vec![layer.to_owned()],
        crs,
        attribution,
        ..records.into_table("GeoPackage")
    })
}

fn cell(value: ValueRef, is_boolean: bool) -> Result<String, Error> {
    Ok(match value {
        ValueRef::Null | ValueRef::Blob(_) => String::new(),
        ValueRef::Integer(number) if is_boolean => (number != 0).to_string(),
        ValueRef::Integer(number) => number.to_string(),
        ValueRef::Real(number) => number.to_string(),
        ValueRef::Text(text) => {
            str::from_utf8(text).map_err(|error| Error::damaged("GeoPackage", error))?.to_owned()
        }
    })
}

fn declared_crs(db: &Connection, srs: i64) -> Result<Option<Crs>, Error> {
    let sql = "SELECT organization || ':' || organization_coordsys_id, definition
               FROM gpkg_spatial_ref_sys WHERE srs_id = ?";
    let system: Option<(String, String)> =
        db.query_row(sql, [srs], |row| row.try_into()).optional()?;
    // The standard keeps 0 and -1, and GDAL 99999, for an unknown system.
    let Some((code, wkt)) = system.filter(|(_, wkt)| srs > 0 && !wkt.contains("Undefined SRS"))
    else {
        return Ok(None);
    };
    code.parse().or_else(|_| Crs::from_wkt(&wkt)).map(Some).map_err(Error::Crs)
}

/// Reads well-known binary behind a header, whose flags give the size of its envelope.
fn read_shape(blob: &[u8]) -> Shape {
    let body = match blob {
        [b'G', b'P', _, flags, ..] => [0, 32, 48, 48, 64]
            .get(usize::from(flags >> 1 & 7))
            .and_then(|envelope| blob.get(8 + envelope..)),
        _ => None,
    };
    shape::checked(body.and_then(wkb::read).ok_or_else(|| shape::UNREADABLE.to_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::import::formats::testing::{assert_refused, lines, shape, table};

    fn database(sql: &str) -> Vec<u8> {
        let file = tempfile::NamedTempFile::new().unwrap();
        Connection::open(file.path()).unwrap().execute_batch(sql).unwrap();
        fs::read(file.path()).unwrap()
    }

    #[test]
    fn a_layer_has_its_columns_shapes_and_system() {
        let table = table(database(
        "CREATE TABLE gpkg_contents AS SELECT '避難所' table_name, 'features' data_type;
         CREATE TABLE gpkg_geometry_columns AS SELECT '避難所' table_name, 'geom' column_name, 1 srs_id;
         CREATE TABLE gpkg_spatial_ref_sys AS
           SELECT 1 srs_id, 'EPSG' organization, 6675 organization_coordsys_id, '' definition;
         CREATE TABLE 避難所 (fid INTEGER PRIMARY KEY, geom, name, flood BOOLEAN);
         INSERT INTO 避難所 VALUES
           (1, x'475000000000000100000000013ff00000000000004000000000000000', '体育館', 1);",
    ));
        assert_eq!(lines(&table), ["name|flood", "体育館|true"]);
        assert_eq!(shape(&table, 0), geo::Point::new(1.0, 2.0).into());
        assert_eq!(table.crs, Crs::plane_zone(7));
    }

    #[test]
    fn another_database_or_part_of_one_is_refused() {
        let bytes = database("CREATE TABLE a (b)");
        assert_refused(&bytes, "not a GeoPackage");
        assert_refused(&bytes[..bytes.len() - 1], "cut short");
    }
}
