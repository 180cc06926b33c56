//! The facilities of one municipality, sorted into the lists of an answer.

use std::collections::BTreeMap;
use std::sync::Arc;

use geo::{Coord, Intersects, Rect};
use indexmap::IndexMap;
use rayon::prelude::*;

use super::choices;
use crate::catalog::Catalog;
use crate::japanese::area::Area;
use crate::model::{
    BadParam, Class, Facility, Filing, Filter, Hazard, Precision, Record, Time, geometry,
};
use crate::standards::orders;
use crate::web::ask::KINDS;
use crate::web::card::position;
use crate::web::question::Question;
use crate::web::rules::{Topic, Zones, drawbacks};

pub struct District<'d> {
    /// `None` for the facilities of which no municipality is known.
    pub area: Option<Area>,
    pub bounds: Option<Rect>,
    pub orders: Vec<&'d Arc<Filing>>,
    /// The one list of sites is under [`SITES`].
    pub lists: Vec<(Topic, Vec<Entry<'d>>)>,
}

/// Stands for the sites of every hazard, as each entry says which hazards it is for.
pub const SITES: Topic = Topic::Flee(None);

pub struct Entry<'e> {
    pub record: &'e Record,
    pub facility: &'e Facility,
    /// `None` if it is too rough to measure a distance to.
    pub position: Option<Coord>,
    /// The choices of hazard for which it is in the list.
    pub listed_for: Vec<Option<Hazard>>,
    /// Those for which it lies in a zone.
    pub exposed_to: Vec<Option<Hazard>>,
    /// The lower comes first, however far it is.
    pub rank: u8,
}

/// A list, and its filter for each choice of hazard that it has members for.
type Sieve = (Topic, Vec<(Option<Hazard>, Filter)>);

impl<'d> District<'d> {
    /// In order of code.
    pub fn all(catalog: &'d Catalog, now: Time) -> Result<Vec<Self>, BadParam> {
        let mut by_area = BTreeMap::<_, Vec<&Record>>::new();
        for record in catalog.records(Class::Facility) {
            by_area.entry(record.state.area).or_default().push(record);
        }
        let (sieves, zones) = (sieves()?, Zones::of(catalog));
        let in_force = orders::in_force(catalog, Some(now));
        let in_force: Vec<_> = in_force.into_iter().map(|it| (it, orders::shape(it))).collect();
        let districts = by_area.into_par_iter().map(|(area, mut records)| {
            // Addresses put neighbours together.
            records.sort_by_cached_key(|record| (record.facts().whereabouts(), record.id()));
            let positions = records.iter().filter_map(|record| position(record));
            let bounds = positions.map(|at| Rect::new(at, at)).reduce(geometry::box_around_both);
            let orders = in_force.iter().filter(|(order, shape)| {
                order.area().zip(area).is_some_and(|(its, own)| its.overlaps(own))
                    || shape.as_ref().zip(bounds).is_some_and(|(it, own)| it.intersects(&own))
            });
            let lists = sieves.iter().map(|sieve| (sieve.0, entries(&records, sieve, &zones, now)));
            let orders = orders.map(|&(order, _)| order).collect();
            Self { area, bounds, orders, lists: lists.collect() }
        });
        Ok(districts.collect())
    }

    /// The name of its page.
    pub fn file(&self) -> String {
        self.area.map_or_else(|| "other".to_owned(), |area| area.to_string())
    }

    /// Whether the list has a member that a distance can be measured to.
    pub fn holds(&self, topic: Topic) -> bool {
        let (list, hazard) = match topic {
            Topic::Flee(hazard) => (SITES, hazard),
            Topic::Farther => (Topic::Stay, None),
            other => (other, None),
        };
        let mut entries = self.lists.iter().filter(|(own, _)| *own == list).flat_map(|it| &it.1);
        entries.any(|entry| entry.position.is_some() && entry.listed_for.contains(&hazard))
    }
}

fn sieves() -> Result<Vec<Sieve>, BadParam> {
    let kinds = KINDS.map(Topic::Kind).into_iter().filter(|topic| !topic.is_flight());
    let lists = [SITES, Topic::Stay, Topic::Designated].into_iter().chain(kinds);
    let sieve = |list: Topic| {
        let mut filters = Vec::new();
        for hazard in choices() {
            let topic = if list == SITES { Topic::Flee(hazard) } else { list };
            let filter = topic.filter(&Question { hazard, ..Question::default() })?;
            filters.extend(filter.map(|filter| (hazard, filter)));
        }
        Ok((list, filters))
    };
    lists.map(sieve).collect()
}

/// An open shelter whose rank depends on the hazard has an entry for each rank.
fn entries<'e>(records: &[&'e Record], sieve: &Sieve, zones: &Zones, now: Time) -> Vec<Entry<'e>> {
    let (topic, filters) = sieve;
    let mut entries = Vec::new();
    for &record in records {
        let Some(facility) = record.facility().filter(|it| topic.keeps(it, now)) else { continue };
        let is_placed = record.state.precision != Some(Precision::Municipality);
        let position = position(record).filter(|_| is_placed);
        let mut by_rank = IndexMap::new();
        for (hazard, _) in filters.iter().filter(|(_, filter)| filter.admits(&record.state, now)) {
            let is_exposed = position.is_some_and(|at| zones.expose(facility, at, *hazard));
            let rank = if *topic == Topic::Stay { drawbacks(facility, is_exposed, now) } else { 0 };
            let entry = by_rank.entry(rank).or_insert_with(|| {
                let (listed_for, exposed_to) = (Vec::new(), Vec::new());
                Entry { record, facility, position, listed_for, exposed_to, rank }
            });
            entry.listed_for.push(*hazard);
            entry.exposed_to.extend(is_exposed.then_some(*hazard));
        }
        entries.extend(by_rank.into_values());
    }
    entries.sort_by_key(|entry| entry.rank);
    entries
}
