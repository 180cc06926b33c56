//! Joins each row to the record that it is another account of, so that nothing is doubled.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;
use smallvec::SmallVec;

use super::ids;
use super::lineage::{self, SECOND_HALF};
use crate::catalog::Catalog;
use crate::import::{Finding, List};
use crate::model::{Class, Code, CodeSet, Hazard, Kind, Listing, Property, Record};
use crate::service::matching::{self, Finder, Likeness, Namesake};

/// The kinds within which two accounts may be of one thing: a site is not a shelter.
type Role = CodeSet<Kind>;

/// One record, or the site and the shelter that one row says it is both of.
type Targets<'c> = SmallVec<[&'c Arc<Record>; 2]>;

fn roles(listing: &Listing) -> SmallVec<[Role; 2]> {
    let kinds = listing.facts.kinds();
    let held: SmallVec<_> =
        [Kind::SHELTERS, Kind::SITES].into_iter().filter(|&role| kinds.overlaps(role)).collect();
    if held.is_empty() { [kinds].into_iter().collect() } else { held }
}

fn plays(record: &Record, role: Role) -> bool {
    record.facility().is_none_or(|facility| facility.kinds.overlaps(role))
}

/// What everyone but `source` says of `record`.
fn other_accounts<'r>(
    record: &'r Record,
    source: &'r str,
) -> impl Iterator<Item = &'r Arc<Listing>> {
    let listed = record.dossier.listed.iter().filter(move |listed| &*listed.source.name != source);
    listed
        .map(|listed| &listed.listing)
        .chain(record.dossier.edit.iter().filter(|edit| edit.created).map(|edit| &edit.listing))
}

/// Gives each listing the id of its record, and returns how many rows add to other sources'.
pub fn join(
    catalog: &Catalog,
    source: &str,
    earlier: &[&Arc<Listing>],
    list: &mut List,
    findings: &mut Vec<Finding>,
) -> usize {
    if Class::ALL.into_iter().all(|class| catalog.records(class).next().is_none()) {
        return 0;
    }
    let ids = ids::follow(catalog, source, list, findings);
    let mut targets: Vec<Targets> =
        ids.records.iter().map(|record| record.iter().copied().collect()).collect();
    let listings = &list.content.listings;
    // The rows of a time series share an id, and go where the first of them goes.
    let mut first_of = HashMap::default();
    let leaders: Vec<usize> = listings
        .iter()
        .enumerate()
        .map(|(index, listing)| *first_of.entry(&listing.id).or_insert(index))
        .collect();
    let leading = || listings.iter().enumerate().filter(|&(index, _)| leaders[index] == index);

    let found: HashSet<_> = targets.iter().flatten().map(|record| record.id()).collect();
    let orphans = earlier
        .iter()
        .copied()
        .filter(|old| !found.contains(&old.id) && !old.own_id().ends_with(SECOND_HALF))
        .collect();
    let unmatched = leading()
        .filter(|&(index, _)| targets[index].is_empty())
        .map(|(index, listing)| (index, &**listing));
    for (index, id) in lineage::successors(unmatched.collect(), orphans) {
        targets[index].extend(catalog.get(id));
    }
    for (index, doubt) in
        by_name(catalog, source, &ids, &leading().collect::<Vec<_>>(), &mut targets)
    {
        findings.push(list.origins[index].finding(doubt));
    }

    let (mut merged, mut second_halves) = (0, Vec::new());
    for (index, listing) in list.content.listings.iter_mut().enumerate() {
        let records = &targets[leaders[index]];
        let others = || records.iter().flat_map(|record| other_accounts(record, source));
        merged += usize::from(others().next().is_some());
        findings.extend(
            disagreement(listing, others()).map(|message| list.origins[index].finding(message)),
        );
        match records[..] {
            [record] => Arc::make_mut(listing).join(record.id()),
            [one, other] => {
                second_halves.push(Arc::new(split(Arc::make_mut(listing), [one, other])));
            }
            _ => {}
        }
    }
    list.content.listings.append(&mut second_halves);
    merged
}

/// Adds to `targets` the records that `rows` share a name and a place with, and returns the
/// doubts by row.
fn by_name<'c>(
    catalog: &'c Catalog,
    source: &str,
    ids: &ids::Followed,
    rows: &[(usize, &Arc<Listing>)],
    targets: &mut [Targets<'c>],
) -> Vec<(usize, String)> {
    let mut taken: HashSet<_> = rows
        .iter()
        .flat_map(|&(index, listing)| {
            targets[index]
                .iter()
                .flat_map(move |record| roles(listing).into_iter().map(|role| (record.id(), role)))
        })
        .collect();
    let is_wanted = |index: usize, role: Role| {
        targets[index].first().is_none_or(|record| {
            let mut others = other_accounts(record, source).peekable();
            others.peek().is_some() && !others.any(|other| other.facts.kinds().overlaps(role))
        })
    };
    let seekers =
        rows.iter().filter(|(_, listing)| matches!(listing.class, Class::Facility | Class::Bridge));
    let seekers: Vec<_> = seekers
        .filter(|&&(index, listing)| targets[index].is_empty() || roles(listing).len() > 1)
        .flat_map(|&(index, listing)| {
            roles(listing).into_iter().map(move |role| (index, listing, role))
        })
        .filter(|&(index, listing, role)| {
            is_wanted(index, role)
                && (listing.geometry.is_some() || listing.facts.municipality().is_some())
        })
        .collect();
    let finder = Finder::new(catalog, seekers.iter().map(|&(_, listing, _)| listing));
    let mut claims: Vec<(usize, Role, Vec<Namesake>)> = seekers
        .into_par_iter()
        .map(|(index, listing, role)| {
            let may_be = |record: &Record| {
                plays(record, role)
                    && !taken.contains(&(record.id(), role))
                    && !ids.tell_apart(record, listing, role)
            };
            (index, role, matching::likeliest(listing, finder.namesakes(listing, may_be)))
        })
        .filter(|(.., likeliest)| !likeliest.is_empty())
        .collect();
    claims.sort_by(|a, b| a.2[0].order(&b.2[0]));

    // Two rows of one name and no position cannot both be the one record of that name.
    let mut unplaced_claims = HashMap::<_, usize>::default();
    for (_, role, likeliest) in
        claims.iter().filter(|(.., likeliest)| likeliest[0].distance_m.is_none())
    {
        *unplaced_claims
            .entry((likeliest[0].record.id(), *role, likeliest[0].likeness))
            .or_default() += 1;
    }
    let mut doubts = Vec::new();
    for (index, role, likeliest) in &claims {
        let best = likeliest[0];
        let is_contested = best.distance_m.is_none()
            && unplaced_claims.get(&(best.record.id(), *role, best.likeness)) > Some(&1);
        let is_clear = likeliest.len() == 1 && best.likeness != Likeness::Similar && !is_contested;
        if is_clear && taken.insert((best.record.id(), *role)) {
            if targets[*index].iter().all(|record| record.id() != best.record.id()) {
                targets[*index].push(best.record);
            }
        } else if other_accounts(best.record, source).next().is_some()
            && !(best.likeness == Likeness::Similar && taken.contains(&(best.record.id(), *role)))
        {
            doubts.push((*index, matching::describe(likeliest)));
        }
    }
    doubts.retain(|(index, _)| targets[*index].is_empty());
    doubts.sort_by_key(|(index, _)| *index);
    doubts.dedup_by_key(|(index, _)| *index);
    let message = |others| {
        format!(
            "this may be {others}, but that is not certain, so it was loaded apart; give it that id if they are one"
        )
    };
    doubts.into_iter().map(|(index, others)| (index, message(others))).collect()
}

fn disagreement<'l>(
    listing: &Listing,
    mut others: impl Iterator<Item = &'l Arc<Listing>>,
) -> Option<String> {
    let (own, other) =
        (listing.facts.marks(), others.find(|other| !other.facts.marks().is_empty())?);
    let differs = |&hazard: &Hazard| {
        own.get(hazard)
            .zip(other.facts.marks().get(hazard))
            .is_some_and(|(own, other)| own != other)
    };
    let hazards: Vec<_> = Hazard::ALL.iter().copied().filter(differs).map(Code::label).collect();
    (!hazards.is_empty()).then(|| {
        format!(
            "another source marks {} otherwise for {}; the source that was loaded first holds",
            other.id,
            hazards.join(", ")
        )
    })
}

/// Leaves in `listing` what it says of the shelter among `records`, and returns what it says of
/// the site.
fn split(listing: &mut Listing, mut records: [&Arc<Record>; 2]) -> Listing {
    records.sort_by_key(|record| (!plays(record, Kind::SHELTERS), plays(record, Kind::SITES)));
    let [shelter, site] = records;
    let mut half = listing.clone();
    half.id = format!("{}{SECOND_HALF}", listing.id).into();
    let kinds = listing.facts.kinds();
    for (part, record, is_site) in [(&mut *listing, shelter, false), (&mut half, site, true)] {
        part.facts.remove(Property::Kind);
        part.facts.set_kinds(
            kinds.iter().filter(|&kind| Kind::SITES.contains(kind) == is_site).collect(),
        );
        part.join(record.id());
    }
    // A site's own 共通ID still means the site.
    if listing.alias.as_ref() == Some(site.id()) {
        listing.alias = None;
    }
    // People stay in the shelter, and the marks are the site's to lend.
    for counted in [Property::Status, Property::Evacuees, Property::Households, Property::Crowding]
    {
        half.facts.remove(counted);
    }
    listing.facts.remove_marks();
    half
}
