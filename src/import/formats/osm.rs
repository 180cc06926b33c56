//! OpenStreetMap, which holds a network rather than rows.

use super::Error;
use crate::import::network::{OSM_CREDIT, Osm};
use crate::import::table::Table;

pub fn read(osm: Osm) -> Result<Table, Error> {
    let roads = osm.read().map_err(|cause| Error::damaged(osm.format(), cause))?;
    Ok(Table {
        roads: Some(roads.ok_or(Error::NoRoads)?),
        attribution: Some(OSM_CREDIT.to_owned()),
        format: osm.format().to_owned(),
        ..Table::default()
    })
}

/// `None` for other JSON, and for an answer with no roads, which may well list shelters.
pub fn read_overpass(text: &str) -> Option<Result<Table, Error>> {
    const OPENING: usize = 2000;
    let opening = text.get(..text.floor_char_boundary(OPENING))?;
    match opening.contains("\"elements\"").then(|| read(Osm::Overpass(text)))? {
        Err(Error::NoRoads) => None,
        Err(_) if !opening.contains("\"osm3s\"") => None,
        outcome => Some(outcome),
    }
}
