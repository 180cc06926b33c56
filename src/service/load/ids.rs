//! Follows the ids that rows bring, as far as they can be believed. A town that sorts every column
//! of its list but the ids gives each row another facility's.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use crate::catalog::Catalog;
use crate::import::{Finding, List};
use crate::japanese::area::Area;
use crate::model::geometry::SAME_PLACE_M;
use crate::model::{
    CodeSet, Kind, Listing, PublicId, Record, class_of_derived_id, derive_id, id_prefix,
};
use crate::service::matching::{self, Likeness, Name};

/// Fewer rows than this say nothing about a town's ids as a whole.
const FEWEST_ROWS: usize = 5;

pub struct Followed<'c> {
    /// For each listing, the record that its id means.
    pub records: Vec<Option<&'c Arc<Record>>>,
    /// The municipalities most of whose rows have the id of something else.
    muddled: HashSet<Area>,
}

/// How well a row fits the record whose id it has.
#[derive(Clone, Copy, PartialEq)]
enum Fit {
    Good,
    /// Another name at the same place, or nothing to say where.
    Renamed,
    Contrary,
}

fn fit(source: &str, listing: &Listing, record: &Record) -> Fit {
    let is_own = record
        .dossier
        .listed
        .iter()
        .any(|listed| &*listed.source.name == source && *listed.listing.own_id() == listing.id);
    if record.class() != listing.class {
        return Fit::Contrary;
    }
    if is_own || class_of_derived_id(&listing.id).is_some() {
        return Fit::Good;
    }
    let likeness = Name::of(&listing.facts).likeness(&Name::of(record.facts()));
    let is_far =
        matching::distance_m(listing, record).is_some_and(|distance_m| distance_m > SAME_PLACE_M);
    // An id that a publisher made up may be another publisher's too.
    match (PublicId::parse(&listing.id), likeness) {
        (Some(_), Some(Likeness::Same | Likeness::Bare)) => Fit::Good,
        (None, Some(_)) if !is_far => Fit::Good,
        (Some(_), _) if !is_far => Fit::Renamed,
        _ => Fit::Contrary,
    }
}

fn town(listing: &Listing) -> Option<Area> {
    PublicId::parse(&listing.id).map(PublicId::municipality)
}

/// Finds the record of each listing's id. A listing whose id is something else's is given another.
pub fn follow<'c>(
    catalog: &'c Catalog,
    source: &str,
    list: &mut List,
    findings: &mut Vec<Finding>,
) -> Followed<'c> {
    let listings = &mut list.content.listings;
    let fits: Vec<_> = listings
        .par_iter()
        .map(|listing| {
            catalog.get(&listing.id).map(|record| (record, fit(source, listing, record)))
        })
        .collect();
    let mut tally = HashMap::<Area, (usize, usize)>::default();
    for (listing, found) in listings.iter().zip(&fits) {
        if let Some(((_, fit), town)) = found.and_then(|found| Some((found, town(listing)?))) {
            let (contrary, all) = tally.entry(town).or_default();
            *contrary += usize::from(fit == Fit::Contrary);
            *all += 1;
        }
    }
    let is_muddled =
        |&(_, (contrary, all)): &(Area, (usize, usize))| all >= FEWEST_ROWS && contrary * 2 > all;
    let muddled: HashSet<_> = tally.into_iter().filter(is_muddled).map(|(town, _)| town).collect();

    let mut records = Vec::with_capacity(fits.len());
    for ((listing, found), origin) in listings.iter_mut().zip(fits).zip(&list.origins) {
        let is_doubted = || town(listing).is_some_and(|town| muddled.contains(&town));
        records.push(match found {
            Some((record, fit))
                if fit == Fit::Contrary || (fit == Fit::Renamed && is_doubted()) =>
            {
                let message = format!(
                    "the id {} is that of {}, so the row was matched by its name and place instead",
                    listing.id,
                    record.name()
                );
                findings.extend(town(listing).map(|_| origin.finding(message)));
                let id = derive_id(id_prefix(listing.class), &[source, &listing.id]);
                let listing = Arc::make_mut(listing);
                listing.local_id = Some((*std::mem::replace(&mut listing.id, id)).into());
                catalog.get(&listing.id)
            }
            found => found.map(|(record, _)| record),
        });
    }
    Followed { records, muddled }
}

impl Followed<'_> {
    /// Whether their ids say that `record` is not what `listing` is in `role`. The national list
    /// tells its records apart by their ids, whatever their names.
    pub fn tell_apart(&self, record: &Record, listing: &Listing, role: CodeSet<Kind>) -> bool {
        let own =
            PublicId::parse(&listing.id).filter(|own| !self.muddled.contains(&own.municipality()));
        let Some(own) = own else { return false };
        let mut others =
            record.dossier.listings().filter_map(|other| PublicId::parse(other.own_id()));
        others.any(|other| match (own, other) {
            (PublicId::National { kind, .. }, PublicId::National { kind: other_kind, .. }) => {
                [kind, other_kind].iter().all(|kind| kind.is_none_or(|kind| role.contains(kind)))
            }
            (PublicId::Applic { .. }, PublicId::Applic { .. }) => true,
            _ => false,
        })
    }
}
