//! Gives a shelter with no hazard marks those of the site with the same name at the same place.
//!
//! The name must be the same, so a gym takes nothing from the yard beside it.

use std::sync::Arc;

use rayon::prelude::*;

use super::FEWEST_TO_SHARE;
use super::layer::Layer;
use crate::model::{Facility, Id, Marks, Record, geometry, national_place_of};

/// Recomputes the marks of the shelters that a change to the `changed` facilities may affect.
/// Returns those whose marks are now different.
pub fn refresh(layer: &mut Layer, changed: &[Arc<Record>]) -> Vec<Arc<Record>> {
    // After a large load, it is quicker to go through all than to look around each.
    let affected = if changed.len() > FEWEST_TO_SHARE.max(layer.room() / 4) {
        layer.records().filter(|record| is_borrower(record)).collect()
    } else {
        borrowers_around(layer, changed)
    };
    let (before, after): (Vec<_>, Vec<_>) = affected
        .into_par_iter()
        .with_min_len(FEWEST_TO_SHARE)
        .filter_map(|before| {
            let lender = lender(layer, before);
            let mut after = (lender.is_some() || before.hazards_from.is_some())
                .then(|| Record::clone(before))?;
            after.take_marks(lender);
            (after.hazards_from != before.hazards_from || after.state != before.state)
                .then(|| (before.clone(), after))
        })
        .unzip();
    layer.restate(after);
    before
}

fn borrowers_around<'l>(layer: &'l Layer, changed: &[Arc<Record>]) -> Vec<&'l Arc<Record>> {
    let each = changed.par_iter().with_min_len(FEWEST_TO_SHARE).flat_map_iter(|record| {
        let lent_to = is_lender(record).then(|| [at_place(layer, record), close_by(layer, record)]);
        let around = lent_to.into_iter().flatten().flatten().chain(layer.get(record.id()));
        around.filter(|record| is_borrower(record))
    });
    let mut borrowers: Vec<_> = each.collect();
    borrowers.sort_unstable_by_key(|record| Arc::as_ptr(record));
    borrowers.dedup_by_key(|record| Arc::as_ptr(record));
    borrowers
}

fn is_lender(record: &Record) -> bool {
    record.facility().is_some_and(Facility::is_site) && !record.facts().marks().is_empty()
}

fn is_borrower(record: &Record) -> bool {
    record.facility().is_some_and(Facility::is_shelter) && record.facts().marks().is_empty()
}

fn are_namesakes(one: &Record, other: &Record) -> bool {
    one.name_hash == other.name_hash && one.id() != other.id()
}

/// Facilities with the name of `record` whose national id says that they are at its place.
fn at_place<'l>(layer: &'l Layer, record: &Record) -> Vec<&'l Arc<Record>> {
    let there = national_place_of(record.id()).into_iter().flat_map(|it| layer.with_id_prefix(it));
    there.filter(|other| are_namesakes(record, other)).collect()
}

/// Facilities with the name of `record` that are close to it.
fn close_by<'l>(layer: &'l Layer, record: &Record) -> Vec<&'l Arc<Record>> {
    let near = |at| layer.near(at, geometry::SAME_PLACE_M, |other| are_namesakes(record, other));
    let position = record.geometry().and_then(geometry::anchor);
    position.into_iter().flat_map(near).map(|(other, _)| other).collect()
}

/// Where two sites fit equally and their marks differ, neither can be trusted to be the building.
fn lender(layer: &Layer, shelter: &Record) -> Option<(Id, Marks)> {
    let groups = [at_place, close_by].into_iter().map(|namesakes| namesakes(layer, shelter));
    let mut lenders = groups.map(|all| all.into_iter().filter(|it| is_lender(it)).collect());
    let sites: Vec<_> = lenders.find(|sites: &Vec<_>| !sites.is_empty())?;
    let site = sites.iter().min_by_key(|site| site.id())?;
    let marks = site.facts().marks();
    sites.iter().all(|other| other.facts().marks() == marks).then(|| (site.id().clone(), marks))
}
