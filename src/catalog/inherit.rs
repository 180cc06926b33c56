//! Gives a shelter with no hazard marks those of the site with the same name at the same place.
//!
//! The name must be the same, so a gym takes nothing from the yard beside it.

use std::sync::Arc;

use rayon::prelude::*;

use super::layer::Layer;
use crate::model::{Facility, Id, Marks, Record, geometry, national_place_of};

/// Recomputes the marks of the shelters that a change to the `changed` facilities may affect.
/// Returns those whose marks are now different.
pub fn refresh(layer: &mut Layer, changed: &[Arc<Record>]) -> Vec<Arc<Record>> {
    let mut affected: Vec<_> = changed
        .par_iter()
        .flat_map_iter(|record| {
            let lent_to =
                if is_lender(record) { namesakes(layer, record).concat() } else { Vec::new() };
            lent_to.into_iter().chain(layer.get(record.id())).filter(|record| is_borrower(record))
        })
        .collect();
    affected.sort_unstable_by_key(|record| Arc::as_ptr(record));
    affected.dedup_by_key(|record| Arc::as_ptr(record));
    let (before, after): (Vec<_>, Vec<_>) = affected
        .into_par_iter()
        .filter_map(|before| {
            let mut after = Record::clone(before);
            after.take_marks(lender(layer, before));
            (after.hazards_from != before.hazards_from || after.state != before.state)
                .then(|| (before.clone(), after))
        })
        .unzip();
    layer.restate(after);
    before
}

fn is_lender(record: &Record) -> bool {
    record.facility().is_some_and(Facility::is_site) && !record.facts().marks().is_empty()
}

fn is_borrower(record: &Record) -> bool {
    record.facility().is_some_and(Facility::is_shelter) && record.facts().marks().is_empty()
}

/// Facilities with the name of `record`: those whose national id says that they are at its
/// place, and then those that are close by.
fn namesakes<'l>(layer: &'l Layer, record: &Record) -> [Vec<&'l Arc<Record>>; 2] {
    let is_namesake =
        |other: &Record| other.name_hash == record.name_hash && other.id() != record.id();
    let by_id = national_place_of(record.id())
        .map(|place| layer.with_id_prefix(place).filter(|other| is_namesake(other)).collect());
    let position = record.geometry().and_then(geometry::anchor);
    let by_position = position.map(|at| {
        layer
            .near(at, geometry::SAME_PLACE_M, is_namesake)
            .into_iter()
            .map(|(other, _)| other)
            .collect()
    });
    [by_id.unwrap_or_default(), by_position.unwrap_or_default()]
}

/// Where two sites fit equally and their marks differ, neither can be trusted to be the building.
fn lender(layer: &Layer, shelter: &Record) -> Option<(Id, Marks)> {
    let groups = namesakes(layer, shelter)
        .map(|group| group.into_iter().filter(|other| is_lender(other)).collect::<Vec<_>>());
    let sites = groups.into_iter().find(|sites| !sites.is_empty())?;
    let site = sites.iter().min_by_key(|site| site.id())?;
    let marks = site.facts().marks();
    sites.iter().all(|other| other.facts().marks() == marks).then(|| (site.id().clone(), marks))
}
