//! Reads any table of lines as roads. The columns in `data/vocabulary/road_columns.tsv` are read
//! as OpenStreetMap's tags.

use geo::{Coord, LineString};

use super::Roads;
use super::tags::Tags;
use crate::import::cells::coordinate;
use crate::import::crs::Transform;
use crate::import::table::Row;
use crate::japanese::{data_lines, fold};
use crate::model::geometry::{self, Part};
use crate::model::{Position, RoadClass, RoadMap};

/// The roads in `rows`, and each row that gave none with the reason.
pub fn read(
    header: &[String],
    rows: &[Row],
    to_degrees: &Transform,
) -> (Roads, Vec<(usize, String)>) {
    let keys: Vec<_> = header
        .iter()
        .enumerate()
        .filter_map(|(column, text)| Some((column, key_of(text)?)))
        .collect();
    let (mut map, mut count) = (RoadMap::default(), 0);
    let (mut unreadable, mut refused) = (Vec::new(), Vec::new());
    let unclassed = RoadClass::named("road").expect("the class is in data/road_classes.tsv");
    for row in rows {
        let cells = keys.iter().map(|&(column, key)| (key, plain(key, row.cell(column))));
        let tags: Tags = cells.filter(|(_, value)| !value.is_empty()).collect();
        let class = tags.get("highway");
        if matches!(class, Some("construction" | "proposed" | "abandoned")) {
            continue;
        }
        let mut road =
            tags.road(class.and_then(RoadClass::named).unwrap_or(unclassed), &mut unreadable);
        road.rules.is_loose = true;
        match lines(row, to_degrees) {
            Err(reason) => refused.push((row.number, reason)),
            Ok(lines) => {
                count += 1;
                for mut line in lines {
                    if tags.is_reversed() {
                        line.reverse();
                    }
                    map.add_way(&road, &line);
                }
            }
        }
    }
    (Roads::new(map, count, unreadable), refused)
}

pub fn key_of(header: &str) -> Option<&'static str> {
    let folded = fold(header);
    let mut known = data_lines(include_str!("../../../data/vocabulary/road_columns.tsv"));
    let line = known.find(|line| line.split('\t').any(|spelling| fold(spelling) == folded));
    line?.split('\t').next()
}

/// A flag as OpenStreetMap writes it. Geofabrik's Shapefiles have T and F for true and false, but
/// for `oneway` F is forwards, T is backwards and B is both.
fn plain<'c>(key: &str, cell: &'c str) -> &'c str {
    match (key, cell) {
        ("oneway", "F") => "yes",
        ("oneway", "T") => "-1",
        (
            "oneway" | "bridge" | "tunnel",
            "B" | "F" | "N" | "False" | "FALSE" | "無" | "なし" | "×",
        ) => "no",
        _ => cell,
    }
}

fn lines(row: &Row, to_degrees: &Transform) -> Result<Vec<Vec<Position>>, String> {
    let wkt = || row.cells.iter().find_map(coordinate::shape).map(|shape| Ok(Box::new(shape)));
    let shape = row.shape.clone().or_else(wkt).ok_or("it has no shape; a road needs a line")??;
    let place = |&at: &Coord| {
        to_degrees.apply(at).and_then(Position::on_earth).ok_or_else(|| {
            format!(
                "{}, {} is not a longitude and a latitude; name the system with --crs",
                at.x, at.y
            )
        })
    };
    let positions = |line: &LineString| line.coords().map(place).collect::<Result<Vec<_>, _>>();
    let lines = geometry::parts(&shape).into_iter().filter_map(|part| match part {
        Part::Line(line) if line.0.len() >= 2 => Some(positions(line)),
        _ => None,
    });
    let lines: Vec<_> = lines.collect::<Result<_, _>>()?;
    if lines.is_empty() {
        Err("its shape is not a line; a road needs one".to_owned())
    } else {
        Ok(lines)
    }
}
