//! Ranks the records of the further collections that match some words.

use geo::Coord;

use super::criteria::Criteria;
use super::entry::Entry;
use crate::catalog::Catalog;
use crate::model::geometry;

pub struct Hit {
    pub entry: Entry,
    /// Whether the words are in its name, and not only in its other items.
    pub is_by_name: bool,
    pub distance_m: Option<f64>,
}

/// The best `limit` matches: by name before any other, then the nearer to `near`, then the newer.
pub fn search(catalog: &Catalog, all: &[Criteria], near: Option<Coord>, limit: usize) -> Vec<Hit> {
    let hits = all.iter().flat_map(|criteria| {
        criteria.select(catalog).into_iter().map(|entry| Hit {
            is_by_name: criteria.words.as_ref().is_some_and(|words| words.are_in_name(&entry)),
            distance_m: near.and_then(|near| Some(geometry::distance_to_m(near, &entry.shape()?))),
            entry,
        })
    });
    let mut hits: Vec<_> = hits.collect();
    let far = |hit: &Hit| hit.distance_m.unwrap_or(f64::INFINITY);
    hits.sort_by(|a, b| {
        let by_age = b.entry.filing.dated.cmp(&a.entry.filing.dated);
        b.is_by_name.cmp(&a.is_by_name).then(far(a).total_cmp(&far(b))).then(by_age)
    });
    hits.truncate(limit);
    hits
}
