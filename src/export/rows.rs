//! Records as rows: their properties, their position, their credit, and any shape as WKT.

use geo::Geometry;
use geozero::ToWkt;

use super::Features;
use super::table::Sheet;
use crate::model::{Record, Value, geometry};

/// A shape longer than `longest_cell` goes on in `geometry_2`, `geometry_3` and so on.
pub fn sheet<'a>(
    features: &'a Features,
    longest_cell: usize,
) -> Sheet<'a, impl Iterator<Item = Vec<Value>>> {
    let pieces = move |record: &Record| -> Vec<Value> {
        let shape = record.geometry().filter(|shape| !matches!(shape, Geometry::Point(_)));
        let wkt = shape.and_then(|shape| shape.to_wkt().ok()).unwrap_or_default();
        let pieces = wkt.as_bytes().chunks(longest_cell);
        pieces.map(|piece| Value::text(&String::from_utf8_lossy(piece))).collect()
    };
    let shape_columns = features.records.iter().map(|record| pieces(record).len()).max();
    let shape_names = (1..=shape_columns.unwrap_or_default())
        .map(|n| if n == 1 { "geometry".to_owned() } else { format!("geometry_{n}") });
    let names = features.properties.iter().map(|property| property.name());
    let header: Vec<_> =
        names.chain(["lon", "lat", "attribution"]).map(str::to_owned).chain(shape_names).collect();

    let width = header.len();
    let rows = features.records.iter().map(move |record| {
        let values = features.properties.iter().map(|&property| record.get(property, features.now));
        let mut row: Vec<_> = values.chain(position(record)).collect();
        row.push(Value::text(&record.attribution()));
        row.extend(pieces(record));
        row.resize(width, Value::Null);
        row
    });
    Sheet { name: features.collection.name(), header, rows, credit: &features.credit }
}

/// Longitude and latitude.
pub fn position(record: &Record) -> [Value; 2] {
    let anchor = record.geometry().and_then(geometry::anchor);
    anchor.map_or([Value::Null, Value::Null], |at| [at.x, at.y].map(Value::Measure))
}
