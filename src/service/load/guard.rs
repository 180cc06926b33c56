//! Keeps a wrong or broken file from replacing good data.

use std::collections::BTreeSet;
use std::sync::Arc;

use geo::{BoundingRect, Intersects, MultiPoint, Rect};

use super::{Options, Refusal, lineage};
use crate::catalog::Loaded;
use crate::import::List;
use crate::model::{Class, Listing, RoadSheet, geometry};

/// Two versions of one town's list come at least this near each other.
const NEIGHBOURING_M: f64 = 3000.0;

pub fn check(
    held: Option<&Loaded>,
    earlier: &[&Arc<Listing>],
    list: &List,
    options: &Options,
) -> Result<(), Refusal> {
    if list.is_empty() {
        // A feed is empty once every restriction has been lifted.
        let held_restrictions = held.is_some_and(|held| {
            held.counts.keys().all(|&class| class == Class::Restriction)
                && held.places.is_empty()
                && held.roads.is_empty()
        });
        return if held_restrictions || list.class == Some(Class::Restriction) && held.is_none() {
            Ok(())
        } else {
            Err(Refusal::Empty)
        };
    }
    let Some(held) = held else { return Ok(()) };
    let name = held.source.name.to_string();
    if let Some(held) = held_elsewhere(held, earlier, list).filter(|_| options.source.is_none()) {
        return Err(Refusal::NameTaken { name, held });
    }
    let is_facility = |listing: &&Arc<Listing>| listing.class == Class::Facility;
    let before = lineage::rows(&earlier.iter().copied().filter(is_facility).collect::<Vec<_>>());
    let now = list.content.listings.iter().filter(is_facility).count();
    // Shelters leave a list of the open ones as they close.
    let is_status_feed =
        list.tells_status && earlier.iter().any(|listing| listing.facts.is_news_of_shelter());
    if now * 2 < before && !is_status_feed && !options.force {
        return Err(Refusal::Shrunk { name, before, now });
    }
    Ok(())
}

/// What the source holds, if the list is about somewhere else altogether.
fn held_elsewhere(held: &Loaded, earlier: &[&Arc<Listing>], list: &List) -> Option<String> {
    let listings = &list.content.listings;
    let cities: BTreeSet<_> = listings
        .iter()
        .filter_map(|listing| listing.facts.municipality())
        .map(crate::japanese::area::Area::city)
        .collect();
    if let Some(first) = held.municipalities.first().filter(|_| !cities.is_empty()) {
        let others = held.municipalities.len() - 1;
        let names = if others == 0 {
            first.full_name()
        } else {
            format!("{} and {others} more", first.full_name())
        };
        return held.municipalities.is_disjoint(&cities).then_some(names);
    }
    let (before, now) = (
        extent(earlier.iter().copied(), &held.roads)?,
        extent(listings.iter(), &list.content.roads)?,
    );
    let margin = geometry::box_around(now.center(), NEIGHBOURING_M);
    let margin = margin.max() - margin.center();
    (!before.intersects(&Rect::new(now.min() - margin, now.max() + margin)))
        .then(|| "another area".to_owned())
}

fn extent<'l>(
    listings: impl Iterator<Item = &'l Arc<Listing>>,
    roads: &[Arc<RoadSheet>],
) -> Option<Rect> {
    let anchors = listings.filter_map(|listing| geometry::anchor(listing.geometry.as_ref()?));
    let starts =
        roads.iter().flat_map(|sheet| sheet.ways()).filter_map(|(_, mut line)| line.next());
    anchors.chain(starts.map(Into::into)).collect::<MultiPoint>().bounding_rect()
}
