//! Reads road networks: OpenStreetMap as PBF, XML or Overpass JSON, and any table of lines.

mod element;
mod lines;
mod list;
mod measure;
mod osm;
mod overpass;
mod pbf;
mod restriction;
mod tags;
#[cfg(test)]
mod tests;
mod xml;

use std::collections::BTreeMap;
use std::sync::Arc;

pub(super) use self::list::{is_network, list};
pub use self::osm::Osm;
use self::tags::Unreadable;
use crate::model::{RoadMap, RoadSheet};

/// What the Open Database License requires to be shown with the data.
pub const OSM_CREDIT: &str = "© OpenStreetMap contributors";

/// The roads of one file.
#[derive(Clone, Debug, Default)]
pub struct Roads {
    pub sheets: Vec<Arc<RoadSheet>>,
    /// How many ways or rows gave a road.
    pub count: usize,
    /// What was left out or could not be read, of the file as a whole.
    pub remarks: Vec<String>,
}

impl Roads {
    fn new(map: RoadMap, count: usize, unreadable: Vec<Unreadable>) -> Self {
        let mut by_key: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (key, value) in unreadable {
            by_key.entry(key).or_default().push(value);
        }
        let remarks = by_key.into_iter().map(|(key, values)| {
            let (count, first) = (values.len(), &values[0]);
            format!("{key}: {count} values, such as {first:?}, are not figures, and set no limit")
        });
        Self { sheets: map.into_sheets(), count, remarks: remarks.collect() }
    }
}
