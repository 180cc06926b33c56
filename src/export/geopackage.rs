//! Records as a GeoPackage with one table of features.

use std::io::{self, Write};

use geo::{BoundingRect, Geometry};
use geozero::{CoordDimensions, ToWkb};
use rusqlite::types::Value as Sql;
use rusqlite::{Connection, params, params_from_iter};

use super::Features;
use crate::model::{Type, Value, geometry};

const WGS84: i32 = 4326;

pub fn write(features: &Features, out: &mut dyn Write) -> io::Result<()> {
    let file = tempfile::NamedTempFile::new()?;
    Connection::open(file.path())
        .and_then(|connection| fill(&connection, features))
        .map_err(io::Error::other)?;
    io::copy(&mut file.reopen()?, out).map(drop)
}

fn fill(connection: &Connection, features: &Features) -> rusqlite::Result<()> {
    let table = features.collection.name();
    let shapes = || features.records.iter().filter_map(|record| record.geometry());
    let shape_type = if shapes().all(|shape| matches!(shape, Geometry::Point(_))) {
        "POINT"
    } else {
        "GEOMETRY"
    };
    let columns = features.properties.iter().map(|property| {
        let kind = match property.value_type() {
            Type::Bool => "BOOLEAN",
            Type::Count | Type::Grade => "MEDIUMINT",
            Type::Measure => "REAL",
            Type::Time => "DATETIME",
            _ => "TEXT",
        };
        format!(", \"{}\" {kind}", property.name())
    });
    let columns = columns.collect::<Vec<_>>().concat();
    connection.execute_batch(include_str!("geopackage.sql"))?;
    connection.execute_batch(&format!(
        "BEGIN; CREATE TABLE {table} (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, geom {shape_type}{columns})"
    ))?;
    let bounds = shapes().filter_map(BoundingRect::bounding_rect).reduce(geometry::box_around_both);
    let (min, max) = (bounds.map(geo::Rect::min), bounds.map(geo::Rect::max));
    connection.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, description, min_x, min_y, max_x, max_y, srs_id) \
         VALUES (?1, 'features', ?1, coalesce(?2, ''), ?3, ?4, ?5, ?6, ?7)",
        params![table, features.credit.attribution, min.map(|at| at.x), min.map(|at| at.y), max.map(|at| at.x), max.map(|at| at.y), WGS84],
    )?;
    connection.execute(
        "INSERT INTO gpkg_geometry_columns VALUES (?1, 'geom', ?2, ?3, 0, 0)",
        params![table, shape_type, WGS84],
    )?;

    let mut insert = connection.prepare(&format!(
        "INSERT INTO {table} VALUES (NULL, ?{})",
        ", ?".repeat(features.properties.len())
    ))?;
    for record in features.records {
        let blob = record.geometry().and_then(|shape| {
            shape.to_gpkg_wkb(CoordDimensions::xy(), Some(WGS84), Vec::new()).ok()
        });
        let values =
            features.properties.iter().map(|&property| match record.get(property, features.now) {
                Value::Null => Sql::Null,
                Value::Bool(value) => value.into(),
                Value::Count(count) => count.into(),
                Value::Measure(measure) => measure.into(),
                // The standard allows only UTC, with milliseconds.
                Value::Time(time) => format!("{:.3}", time.timestamp()).into(),
                other => other.to_string().into(),
            });
        insert.execute(params_from_iter([blob.into()].into_iter().chain(values)))?;
    }
    connection.execute_batch("COMMIT")
}
