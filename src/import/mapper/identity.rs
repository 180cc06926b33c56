//! Ids for rows: the one that a row brings, or one derived from what the row says.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use geo::{CoordsIter, Geometry};

use super::row::Cells;
use crate::import::layout::Field;
use crate::import::{List, vocabulary};
use crate::japanese::name_key;
use crate::model::{
    Class, Facts, Id, Kind, Listing, Property, PublicId, class_of_derived_id, derive_id, id_prefix,
};

/// An id that the row brings and that means the same in every source, and else the publisher's
/// own key for the row.
pub fn stated(cells: &Cells) -> (Option<Id>, Option<Box<str>>) {
    let ids = cells.all(Field::Is(Property::Id));
    // Two towns that each number their rows from 1 do not list the same places.
    let is_written_by_hinan = cells.layout.is_export
        || (cells.layout.has(Field::Is(Property::Precision)) && cells.layout.has(Field::Credit));
    let is_ours =
        |id: &str| is_written_by_hinan || (cells.layout.keeps_ids && id.parse::<f64>().is_err());
    let is_universal = |id: &str| {
        PublicId::parse(id).is_some() || class_of_derived_id(id).is_some() || is_ours(id)
    };
    if let Some((_, id)) = ids.iter().find(|(_, id)| is_universal(id)) {
        return (Some(id.as_ref().into()), None);
    }
    let serial =
        || cells.text(Field::Is(Property::Name)).filter(|name| vocabulary::is("serial_name", name));
    (None, ids.into_iter().next().map(|(_, id)| id).or_else(serial).map(Box::from))
}

/// The ends of a shape, to about a metre.
fn ends(geometry: Option<&Geometry>) -> String {
    let ends = geometry
        .into_iter()
        .flat_map(|shape| [shape.coords_iter().next(), shape.coords_iter().last()]);
    ends.flatten().map(|at| format!("{:.5},{:.5}", at.x, at.y)).collect::<Vec<_>>().join(" ")
}

/// An id from what is least likely to be corrected. `table` sets apart the rows that say
/// nothing of where they are.
pub fn derive(class: Class, facts: &Facts, geometry: Option<&Geometry>, table: &str) -> Id {
    let key = |property| name_key(facts.text(property).unwrap_or_default());
    let area = facts.municipality().map(|area| area.city().to_string());
    let whereabouts = name_key(facts.whereabouts().unwrap_or_default());
    let place = match (area, geometry) {
        (Some(area), _)
            if geometry.is_none() || (class == Class::Facility && !whereabouts.is_empty()) =>
        {
            area + &whereabouts
        }
        (_, Some(_)) => ends(geometry),
        (_, None) => format!("{table}{whereabouts}"),
    };
    let (name, sort) = match class {
        Class::Facility if facts.kinds().overlaps(Kind::SITES) => {
            (key(Property::Name), "site".to_owned())
        }
        Class::Facility => (
            key(Property::Name),
            facts.get(Property::Kind).map_or("shelter".into(), |kind| kind.to_string()),
        ),
        Class::Restriction => (key(Property::RouteName), String::new()),
        _ => (key(Property::Name), key(Property::Level)),
    };
    derive_id(id_prefix(class), &[&name, &sort, &place])
}

/// Gives rows that share an id ids of their own, unless they are one facility at several times.
pub fn tell_apart(list: &mut List) {
    let mut groups = HashMap::<Id, smallvec::SmallVec<[usize; 2]>>::default();
    for (index, listing) in list.content.listings.iter().enumerate() {
        groups.entry(listing.id.clone()).or_default().push(index);
    }
    for (id, group) in groups.into_iter().filter(|(_, group)| group.len() > 1) {
        let time = |index: usize| list.content.listings[index].facts.time(Property::ReportedAt);
        if list.tells_status && group.iter().any(|&index| time(index) != time(group[0])) {
            continue;
        }
        let is_stated = class_of_derived_id(&id).is_none();
        let mut given = HashMap::<Id, usize>::default();
        for &index in &group[usize::from(is_stated)..] {
            let listing: &mut Listing = Arc::make_mut(&mut list.content.listings[index]);
            // By position first, so that reordering the rows does not swap their ids.
            let prefix = id_prefix(listing.class);
            let placed = derive_id(
                prefix,
                &[&id, &ends(listing.geometry.as_ref()), &listing.facts.kinds().join()],
            );
            let earlier = given.entry(placed.clone()).and_modify(|count| *count += 1).or_default();
            listing.id = derive_id(prefix, &[&placed, &earlier.to_string()]);
            if is_stated {
                let message = format!(
                    "the id {id} is that of row {} too; this row was given {}",
                    list.origins[group[0]].row, listing.id
                );
                list.findings.push(list.origins[index].finding(message));
            }
        }
    }
    let distinct =
        list.content.listings.iter().map(|listing| &listing.id).collect::<HashSet<_>>().len();
    if distinct < list.content.listings.len() {
        list.notes.push(format!(
            "the rows tell of {distinct} facilities at several times; each shows its latest"
        ));
    }
}
