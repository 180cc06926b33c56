//! Reads any table of lines as roads. Columns that are named as OpenStreetMap's keys are, or as
//! `data/vocabulary/road_columns.tsv` allows, say what each road is.

use geo::{Coord, LineString};

use super::Roads;
use super::tags::Tags;
use crate::import::crs::Transform;
use crate::import::table::{Row, Table};
use crate::japanese::{data_lines, fold};
use crate::model::geometry::{self, Part};
use crate::model::{Position, RoadClass, RoadMap};

/// The roads in `table`, and each row that gave none with the reason.
pub fn from_lines(table: &Table, to_degrees: &Transform) -> (Roads, Vec<(usize, String)>) {
    let keys: Vec<_> = table.header.iter().flatten().map(|header| key_of(header)).collect();
    let (mut map, mut count) = (RoadMap::default(), 0);
    let (mut unreadable, mut refused) = (Vec::new(), Vec::new());
    let unclassed = RoadClass::named("road").expect("the class is in data/road_classes.tsv");
    for row in &table.rows {
        let cells =
            keys.iter().enumerate().map(|(column, key)| (&**key, plain(key, row.cell(column))));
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

fn key_of(header: &str) -> String {
    let folded = fold(header);
    let mut known = data_lines(include_str!("../../../data/vocabulary/road_columns.tsv"));
    let line = known.find(|line| line.split('\t').any(|spelling| fold(spelling) == folded));
    line.and_then(|line| line.split('\t').next())
        .map_or_else(|| header.to_lowercase(), str::to_owned)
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
    let shape = row.shape.as_ref().ok_or("it has no shape; a road needs a line")?.as_ref()?;
    let place = |&at: &Coord| {
        to_degrees.apply(at).and_then(Position::on_earth).ok_or_else(|| {
            format!(
                "{}, {} is not a longitude and a latitude; name the system with --crs",
                at.x, at.y
            )
        })
    };
    let positions = |line: &LineString| line.coords().map(place).collect::<Result<Vec<_>, _>>();
    let lines = geometry::parts(shape).into_iter().filter_map(|part| match part {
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
