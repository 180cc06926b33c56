//! Follows a row from one load of its source to the next, so that a corrected address or a
//! lengthened closure keeps its id and its reports.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use geo::CoordsIter;

use crate::catalog::Catalog;
use crate::japanese::name_key;
use crate::model::{Class, Facts, Id, Kind, Listing, Property, PublicId, Time, Value};

/// Ends the own id of the second listing of a row that adds to both a site and a shelter.
pub const SECOND_HALF: &str = "+site";

/// What the source `name` gave when it was last loaded.
pub fn earlier<'c>(catalog: &'c Catalog, name: &str) -> Vec<&'c Arc<Listing>> {
    let classes = catalog.source(name).into_iter().flat_map(|loaded| loaded.counts.keys());
    let listed =
        classes.flat_map(|&class| catalog.records(class)).flat_map(|record| &record.dossier.listed);
    listed.filter(|listed| &*listed.source.name == name).map(|listed| &listed.listing).collect()
}

/// How many rows `listings` were.
pub fn rows(listings: &[&Arc<Listing>]) -> usize {
    listings.iter().filter(|listing| !listing.own_id().ends_with(SECOND_HALF)).count()
}

#[derive(Clone, Copy)]
enum Trait {
    LocalId,
    Name,
    Route,
    Municipality,
    Whereabouts,
    Start,
    End,
    StartsAt,
}

/// The traits that tell a row again, the surest first. A row number alone does not, since
/// inserting a row changes all those below.
fn signatures(class: Class) -> &'static [&'static [Trait]] {
    use Trait::{End, LocalId, Municipality, Name, Route, Start, StartsAt, Whereabouts};
    match class {
        Class::Facility | Class::Bridge => &[
            &[Name, Start],
            &[Name, Whereabouts],
            &[Name, LocalId, Municipality],
            &[LocalId, Start],
            &[Name, LocalId],
            &[Name, Municipality],
        ],
        Class::Restriction | Class::RoadDamage => &[
            &[Route, Whereabouts],
            &[Start, End],
            &[Route, LocalId, StartsAt],
            &[Route, Start],
            &[Route, End],
            &[Route, Municipality, StartsAt],
        ],
        _ => &[&[Start, End]],
    }
}

fn signature(listing: &Listing, traits: &[Trait]) -> Option<String> {
    let facts = &listing.facts;
    let spot = |at: geo::Coord| format!("{:.4},{:.4}", at.x, at.y);
    let parts = traits.iter().map(|part| match part {
        Trait::LocalId => listing.local_id.as_deref().map(str::to_owned),
        Trait::Name => facts.text(Property::Name).map(name_key),
        Trait::Route => facts.text(Property::RouteName).map(name_key),
        Trait::Municipality => facts.municipality().map(|area| area.to_string()),
        Trait::Whereabouts => facts.whereabouts().map(name_key),
        Trait::Start => listing.geometry.as_ref()?.coords_iter().next().map(spot),
        Trait::End => listing.geometry.as_ref()?.coords_iter().last().map(spot),
        Trait::StartsAt => facts.time(Property::StartsAt).map(|time| time.to_string()),
    });
    let sort = Some(facts.kinds().overlaps(Kind::SITES).to_string());
    parts.chain([sort]).collect::<Option<Vec<_>>>().map(|parts| parts.join("\0"))
}

/// Pairs `rows` with the ids of the `orphans` that they are new versions of. A signature counts
/// only where one row and one orphan have it.
pub fn successors<'c>(
    mut rows: Vec<(usize, &Listing)>,
    mut orphans: Vec<&'c Arc<Listing>>,
) -> Vec<(usize, &'c Id)> {
    let mut pairs = Vec::new();
    for class in Class::ALL {
        for traits in signatures(class) {
            let mut sharing =
                HashMap::<String, (Vec<&Arc<Listing>>, Vec<(usize, &Listing)>)>::default();
            for orphan in orphans.iter().filter(|orphan| orphan.class == class) {
                if let Some(signature) = signature(orphan, traits) {
                    sharing.entry(signature).or_default().0.push(orphan);
                }
            }
            if sharing.is_empty() {
                continue;
            }
            for &(index, row) in rows.iter().filter(|(_, row)| row.class == class) {
                if let Some((_, heirs)) =
                    signature(row, traits).and_then(|signature| sharing.get_mut(&signature))
                {
                    heirs.push((index, row));
                }
            }
            for (old, new) in sharing.values() {
                if let ([orphan], [(index, row)]) = (&old[..], &new[..])
                    && PublicId::parse(orphan.own_id()).and(PublicId::parse(&row.id)).is_none()
                {
                    pairs.push((*index, &orphan.id));
                }
            }
            let (paired_rows, paired_ids): (HashSet<_>, HashSet<_>) = pairs.iter().copied().unzip();
            rows.retain(|(index, _)| !paired_rows.contains(index));
            orphans.retain(|orphan| !paired_ids.contains(&orphan.id));
        }
    }
    pairs
}

/// Dates each status that came with no time: as before if it is unchanged, so that loading the
/// list again does not undo a later report, and else `now`.
pub fn date_undated(listings: &mut [Arc<Listing>], earlier: &[&Arc<Listing>], now: Time) {
    let is_news = |facts: &Facts| facts.is_news_of_shelter();
    let live = |facts: &Facts| {
        facts
            .iter()
            .filter(|(property, _)| property.is_live() && *property != Property::ReportedAt)
            .collect::<Vec<_>>()
    };
    let before: HashMap<_, _> =
        earlier.iter().filter(|old| is_news(&old.facts)).map(|old| (&old.id, &old.facts)).collect();
    for listing in listings
        .iter_mut()
        .filter(|new| is_news(&new.facts) && !new.facts.has(Property::ReportedAt))
    {
        let unchanged = before.get(&listing.id).filter(|old| live(old) == live(&listing.facts));
        let time = unchanged.and_then(|old| old.time(Property::ReportedAt)).unwrap_or(now);
        Arc::make_mut(listing).facts.set(Property::ReportedAt, Value::Time(time));
    }
}
