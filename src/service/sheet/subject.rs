//! Finds the facility that a row of a status sheet is about.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::catalog::Catalog;
use crate::model::geometry::{self, SAME_PLACE_M};
use crate::model::{Class, CodeSet, Kind, Listing, Property, Record, class_of_derived_id};
use crate::service::matching::{self, Finder, Likeness, Name, Namesake};

/// Namesakes this near a row are one building that is on a list twice.
const REGISTERED_TWICE_M: f64 = 30.0;

pub enum Subject<'c> {
    Known(&'c Arc<Record>),
    /// The only shelter on the spot with a similar name, or the nearest of several with the same.
    Likely(Namesake<'c>),
    /// With the records that it may be, if there are any.
    Unknown(Vec<Namesake<'c>>),
}

/// The subject of each row.
pub fn of_rows<'c>(catalog: &'c Catalog, rows: &[Arc<Listing>]) -> Vec<Subject<'c>> {
    let finder = Finder::new(catalog, rows.iter());
    let by_local_id = local_ids(catalog, rows);
    let mut subjects: Vec<_> = rows
        .iter()
        .map(|row| {
            by_id(catalog, &by_local_id, row).map_or_else(|| by_name(&finder, row), Subject::Known)
        })
        .collect();

    // A sheet that lists both the school and its gym does not mean the school by the gym.
    let mut names = HashMap::<_, HashSet<_>>::default();
    for (subject, row) in subjects.iter().zip(rows) {
        if let Subject::Known(record) | Subject::Likely(Namesake { record, .. }) = subject {
            names.entry(record.id().clone()).or_default().insert(row.facts.text(Property::Name));
        }
    }
    for subject in &mut subjects {
        if let Subject::Likely(namesake) = *subject
            && names.get(namesake.record.id()).is_some_and(|names| names.len() > 1)
        {
            *subject = Subject::Unknown(Vec::new());
        }
    }
    subjects
}

fn plays(record: &Record, role: CodeSet<Kind>) -> bool {
    record.facility().is_some_and(|facility| facility.kinds.overlaps(role))
}

/// The facilities with the name of `record` at its place that play `role`.
pub fn twins<'c>(
    catalog: &'c Catalog,
    record: &Record,
    role: CodeSet<Kind>,
) -> Vec<&'c Arc<Record>> {
    let position = record.geometry().and_then(geometry::anchor);
    let near = position
        .map(|at| catalog.namesakes_near(Class::Facility, record.name_hash, at, SAME_PLACE_M));
    near.into_iter()
        .flatten()
        .map(|(twin, _)| twin)
        .filter(|twin| twin.id() != record.id() && plays(twin, role))
        .collect()
}

/// The facilities that their own publishers know by the rows' ids.
fn local_ids<'c>(
    catalog: &'c Catalog,
    rows: &[Arc<Listing>],
) -> HashMap<&'c str, Vec<&'c Arc<Record>>> {
    let wanted: HashSet<_> =
        rows.iter().map(|row| row.local_id.as_deref().unwrap_or(&row.id)).collect();
    let mut found = HashMap::<_, Vec<_>>::default();
    for record in catalog.records(Class::Facility) {
        let ids = record.dossier.listings().filter_map(|listing| listing.local_id.as_deref());
        for id in ids.filter(|id| wanted.contains(id)) {
            let records = found.entry(id).or_default();
            if records.last().is_none_or(|last| !Arc::ptr_eq(*last, record)) {
                records.push(record);
            }
        }
    }
    found
}

fn by_id<'c>(
    catalog: &'c Catalog,
    by_local_id: &HashMap<&str, Vec<&'c Arc<Record>>>,
    row: &Listing,
) -> Option<&'c Arc<Record>> {
    let id = row.local_id.as_deref().unwrap_or(&row.id);
    let is_facility = |record: &&Arc<Record>| record.class() == Class::Facility;
    let name = Name::of(&row.facts);
    // Many towns have a row 1, so a bare number means something only beside its name.
    let is_distinctive = id.len() >= 4 && id.parse::<f64>().is_err();
    let agrees = |record: &&Arc<Record>| {
        let distance_m = matching::distance_m(row, record);
        let is_elsewhere = row
            .facts
            .municipality()
            .zip(record.state.area)
            .is_some_and(|(own, other)| !own.overlaps(other));
        let likeness = name.likeness(&Name::of(record.facts()));
        let is_alike = likeness
            .is_some_and(|likeness| is_distinctive || likeness <= Likeness::Bare)
            && distance_m.is_none_or(|distance_m| distance_m < 1000.0);
        !is_elsewhere
            && (is_alike
                || !row.facts.has(Property::Name)
                || (is_distinctive
                    && distance_m.is_none_or(|distance_m| distance_m <= SAME_PLACE_M)))
    };
    if let Some(record) = catalog
        .get(id)
        .filter(is_facility)
        .filter(|record| class_of_derived_id(id).is_some() || agrees(record))
    {
        return Some(record);
    }
    let mut records: Vec<_> = by_local_id.get(id)?.iter().copied().filter(agrees).collect();
    // One row of a list may have added to both a site and its shelter.
    if let [one, other] = records[..]
        && one.state.area == other.state.area
        && Name::of(one.facts()).likeness(&Name::of(other.facts())).is_some()
    {
        records.retain(|record| plays(record, Kind::SHELTERS));
    }
    let [record] = records[..] else { return None };
    let is_only_site = plays(record, Kind::SITES) && !plays(record, Kind::SHELTERS);
    Some(match twins(catalog, record, Kind::SHELTERS)[..] {
        [shelter] if is_only_site => shelter,
        _ => record,
    })
}

fn by_name<'c>(finder: &Finder<'c>, row: &Listing) -> Subject<'c> {
    let kinds = row.facts.kinds();
    let is_support = !kinds.is_empty() && !kinds.overlaps(Kind::SITES.union(Kind::SHELTERS));
    let namesakes = finder.namesakes(row, |record| !is_support || plays(record, kinds));
    let (sure, similar): (Vec<_>, Vec<_>) =
        namesakes.into_iter().partition(|namesake| namesake.likeness <= Likeness::Bare);
    let city =
        |namesake: &Namesake| namesake.record.state.area.map(crate::japanese::area::Area::city);
    if sure.iter().any(|namesake| namesake.distance_m.is_none() && city(namesake) != city(&sure[0]))
    {
        return Subject::Unknown(sure);
    }
    let among = |namesakes: &[Namesake<'c>], role| {
        matching::likeliest(
            row,
            namesakes.iter().copied().filter(|namesake| plays(namesake.record, role)).collect(),
        )
    };
    // People stay in the shelter, not in the yard of the same name.
    let roles = [Kind::SHELTERS, Kind::SITES, CodeSet::all()];
    if let Some(likeliest) =
        roles.into_iter().map(|role| among(&sure, role)).find(|found| !found.is_empty())
    {
        let is_on_the_spot = |other: &Namesake| {
            other.distance_m.is_some_and(|distance_m| distance_m <= REGISTERED_TWICE_M)
        };
        return match likeliest[..] {
            [only] => Subject::Known(only.record),
            [nearest, ..] if likeliest.iter().all(is_on_the_spot) => Subject::Likely(nearest),
            _ => Subject::Unknown(likeliest),
        };
    }
    let likeliest = among(&similar, if is_support { kinds } else { Kind::SHELTERS });
    if let [only] = likeliest[..] { Subject::Likely(only) } else { Subject::Unknown(likeliest) }
}
