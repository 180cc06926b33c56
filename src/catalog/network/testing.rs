//! Small networks and records for tests, laid out in metres.

use std::sync::Arc;

use geo::{Coord, Geometry, LineString, Polygon, coord};

use super::Network;
use crate::model::{
    Class, Dossier, Edit, Facts, Listing, Position, Record, Road, RoadClass, RoadMap, RoadSheet,
    Rules,
};

/// East and north.
pub type Metres = (i32, i32);

pub fn at((east, north): Metres) -> Coord {
    const DEGREE_M: f64 = 111_195.08;
    let east = f64::from(east) / 35_f64.to_radians().cos();
    Position::from(coord! { x: 137.0 + east / DEGREE_M, y: 35.0 + f64::from(north) / DEGREE_M })
        .into()
}

pub fn road(class: &str) -> Road {
    Road { name: None, rules: Rules::of(RoadClass::named(class).unwrap()) }
}

pub fn map(ways: &[(Road, &[Metres])]) -> RoadMap {
    let mut map = RoadMap::default();
    for (road, line) in ways {
        map.add_way(road, &line.iter().map(|&metres| at(metres).into()).collect::<Vec<_>>());
    }
    map
}

pub fn sheets(ways: &[(Road, &[Metres])]) -> Vec<Arc<RoadSheet>> {
    map(ways).into_sheets()
}

pub fn network(ways: &[(Road, &[Metres])]) -> Network {
    Network::new(&[&sheets(ways)])
}

/// A point, a line or, for a zone, a polygon.
pub fn listing(
    id: &str,
    class: Class,
    shape: &[Metres],
    facts: &serde_json::Value,
) -> Arc<Listing> {
    let line: LineString = shape.iter().map(|&metres| at(metres)).collect();
    let shape: Option<Geometry> = match shape {
        [] => None,
        [point] => Some(geo::Point(at(*point)).into()),
        _ if class == Class::HazardZone => Some(Polygon::new(line, Vec::new()).into()),
        _ => Some(line.into()),
    };
    let value = |(name, json): (&String, _)| {
        let property = crate::model::Property::named(name).unwrap();
        (property, property.value_type().parse_json(json).unwrap())
    };
    let facts: Facts = facts.as_object().unwrap().iter().map(value).collect();
    Arc::new(Listing::new(id.into(), class, shape, facts))
}

pub fn record(id: &str, class: Class, shape: &[Metres], facts: &serde_json::Value) -> Arc<Record> {
    let edit = Edit { listing: listing(id, class, shape, facts), replaces: true, created: true };
    Arc::new(Record::new(Dossier { edit: Some(edit), ..Dossier::default() }, None).unwrap())
}
