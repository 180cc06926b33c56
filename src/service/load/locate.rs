//! Places the rows that say where they are only in words.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;

use super::{Summary, lineage};
use crate::catalog::Catalog;
use crate::import::{Finding, List};
use crate::model::{Change, Class, Content, Listing, Load, Precision, Property, Record};
use crate::places::{Candidate, Gazetteer, Unplaced};

/// Places the rows of `list`, which is to be loaded as `source`. Returns the loads that place
/// what other sources left unplaced, so that the order of the files does not matter.
pub fn rows(
    catalog: &Catalog,
    source: &str,
    list: &mut List,
    summary: &mut Summary,
) -> Vec<Change> {
    let waiting = waiting_sources(catalog, source, &list.content);
    if waiting.is_empty() && !list.content.listings.iter().any(|row| row.lacks_position()) {
        return Vec::new();
    }
    let mut gazetteer = Cow::Borrowed(catalog.gazetteer());
    if teaches(&list.content) {
        gazetteer.to_mut().read(&list.content);
        gazetteer.to_mut().learn(&list.content.listings);
    }
    let locate = |row: &mut Arc<Listing>| {
        row.lacks_position().then(|| gazetteer.locate(Arc::make_mut(row))).flatten()
    };
    let outcomes: Vec<_> = list.content.listings.par_iter_mut().map(locate).collect();

    let (mut placed, mut unknown) = (BTreeSet::new(), 0);
    for ((row, origin), outcome) in list.content.listings.iter().zip(&list.origins).zip(outcomes) {
        let Some(outcome) = outcome else { continue };
        let is_known = is_placed_by_others(catalog, source, row);
        summary.located += usize::from(is_known || outcome.is_ok());
        match outcome {
            _ if is_known => {}
            Err(Unplaced::Unknown) => unknown += 1,
            outcome => {
                placed.extend(outcome.is_ok().then_some(origin));
                summary.findings.extend(fault(row, outcome).map(|fault| origin.finding(fault)));
            }
        }
    }
    if unknown > 0 {
        summary.notes.push(format!(
            "{unknown} row(s) have only an address, in a municipality of which nothing is known; \
             they will be placed when `hinan import gsi` or a list of towns is loaded"
        ));
    }
    for finding in summary.findings.iter_mut().filter(|finding| placed.contains(&finding.origin)) {
        if let Some(fault) = finding.message.strip_suffix(Finding::NO_POSITION) {
            finding.message = format!("{fault}; placed by its address instead");
        }
    }
    summary.tally.insert("approximate", placed.len());
    waiting.into_iter().filter_map(|name| place_again(catalog, name, &gazetteer, summary)).collect()
}

fn teaches(content: &Content) -> bool {
    let is_located = |row: &Arc<Listing>| row.class == Class::Facility && row.geometry.is_some();
    content.has_places() || content.listings.iter().any(is_located)
}

fn is_placed_by_others(catalog: &Catalog, source: &str, row: &Listing) -> bool {
    let listed = catalog.get(&row.id).into_iter().flat_map(|record| &record.dossier.listed);
    let mut others = listed.filter(|listed| &*listed.source.name != source);
    others.any(|other| precision(&other.listing) == Some(Precision::Exact))
}

fn precision(listing: &Listing) -> Option<Precision> {
    listing.geometry.as_ref()?;
    Some(listing.facts.code(Property::Precision).unwrap_or(Precision::Exact))
}

fn fault(row: &Listing, outcome: Result<Candidate, Unplaced>) -> Option<String> {
    const MOST_QUOTED: usize = 60;
    let address: String = row.facts.whereabouts()?.chars().take(MOST_QUOTED).collect();
    match outcome {
        Ok(found) if found.precision == Precision::Municipality => Some(format!(
            "{address} names no town that is known, so it is placed only to {found} and is left \
             out of nearest; give a position"
        )),
        Ok(_) => None,
        Err(why) => Some(format!("{address} {why}")),
    }
}

/// The other sources with rows that what `content` teaches may place, or place better.
fn waiting_sources<'c>(catalog: &'c Catalog, source: &str, content: &Content) -> BTreeSet<&'c str> {
    let classes = Class::ALL.into_iter().filter(|_| teaches(content));
    let is_waiting = |record: &&Arc<Record>| {
        record.state.precision.is_none_or(|precision| precision == Precision::Municipality)
            && record.facts().whereabouts().is_some()
    };
    let waiting = classes.flat_map(|class| catalog.records(class)).filter(is_waiting);
    let names =
        waiting.flat_map(|record| &record.dossier.listed).map(|listed| &*listed.source.name);
    names.filter(|&name| name != source).collect()
}

/// The source `name` as it was loaded, if any of its rows can now be placed better.
fn place_again(
    catalog: &Catalog,
    name: &str,
    gazetteer: &Gazetteer,
    summary: &mut Summary,
) -> Option<Change> {
    let mut listings: Vec<_> = lineage::earlier(catalog, name).into_iter().cloned().collect();
    let improve = |row: &mut Arc<Listing>| {
        let before = precision(row);
        before.is_none_or(|before| before == Precision::Municipality).then_some(())?;
        let mut placed = Listing { geometry: None, ..Listing::clone(row) };
        let found = gazetteer.locate(&mut placed)?.ok()?;
        (before != Some(found.precision)).then(|| *row = Arc::new(placed))
    };
    let placed = listings.par_iter_mut().filter_map(improve).count();
    let loaded = catalog.source(name).filter(|_| placed > 0)?;
    summary.notes.push(format!("{placed} row(s) of {name} could now be placed by their addresses"));
    let content =
        Content { listings, roads: loaded.roads.clone(), ..Content::clone(&loaded.places) };
    Some(Change::Load(Load { source: loaded.source.clone(), content }))
}
