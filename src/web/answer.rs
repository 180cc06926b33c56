//! Where a resident should go from one position, by the [rules](super::rules) of each list.

use std::sync::Arc;

use geo::Coord;

use super::card::position;
use super::question::Question;
use super::rules::{FARTHEST_M, FLIGHT_M, NEARBY_M, Topic, Zones, drawbacks};
use crate::catalog::Catalog;
use crate::model::{BadParam, CodeSet, Collection, Facility, Record, Time, Vehicle};
use crate::routing::{self, Trip, Verdict};

/// The roads are searched for places up to this far, which bounds the work of an answer.
const ROUTED_M: f64 = 3_000.0;
/// How many of the nearest are looked at, for a list that is ranked by more than distance.
const CANDIDATES: usize = 100;

pub struct Answer {
    pub from: Coord,
    pub now: Time,
    /// The zones of the hazard that `from` is in.
    pub zones: Vec<Arc<Record>>,
    pub lists: Vec<List>,
}

pub struct List {
    pub topic: Topic,
    pub places: Vec<Place>,
}

pub struct Place {
    pub record: Arc<Record>,
    pub facility: Facility,
    pub position: Coord,
    pub distance_m: f64,
    /// It lies in a zone of the hazard, and is not designated as safe from it.
    pub is_exposed: bool,
    pub walk: Walk,
}

/// What the road network says of the way to a place.
#[derive(Clone, Copy, PartialEq)]
pub enum Walk {
    Unknown,
    ByRoad { distance_m: f64 },
    Blocked,
}

impl Answer {
    pub fn new(catalog: &Catalog, question: &Question, from: Coord) -> Result<Self, BadParam> {
        let search =
            Search { catalog, question, from, now: Time::now(), zones: Zones::of(catalog) };
        let topics =
            question.kind.map(Topic::Kind).into_iter().chain([Topic::Flee(question.hazard)]);
        let lists = topics.map(|topic| search.nearest(topic, question.limit()));
        let mut lists = lists.collect::<Result<Vec<_>, _>>()?;
        lists.extend(search.shelters()?);
        for list in &mut lists {
            list.places.truncate(question.limit());
        }
        search.walk_to(&mut lists);
        let zones = search.zones.holding(from, question.hazard).cloned().collect();
        Ok(Self { from, now: search.now, zones, lists })
    }

    /// Drops the last place of the longest list, unless it is the only one in it.
    pub fn shorten(&mut self) -> bool {
        let longest = self.lists.iter_mut().max_by_key(|list| list.places.len());
        longest.filter(|list| list.places.len() > 1).and_then(|list| list.places.pop()).is_some()
    }

    /// Each list, with the number that its first place has on a map.
    pub fn numbered_lists(&self) -> impl Iterator<Item = (usize, &List)> {
        self.lists
            .iter()
            .scan(1, |next, list| Some((std::mem::replace(next, *next + list.places.len()), list)))
    }
}

impl Place {
    /// By the roads where they are known, and else in a straight line.
    pub fn walk_m(&self) -> f64 {
        if let Walk::ByRoad { distance_m } = self.walk { distance_m } else { self.distance_m }
    }
}

impl List {
    /// Whether it has nothing, or for someone who flees nothing that they can reach in time.
    pub fn is_wanting(&self) -> bool {
        let is_in_reach = |place: &Place| place.walk_m() <= FLIGHT_M && place.walk != Walk::Blocked;
        match self.topic {
            Topic::Flee(_) => !self.places.iter().any(is_in_reach),
            _ => self.places.is_empty(),
        }
    }
}

struct Search<'s> {
    catalog: &'s Catalog,
    question: &'s Question,
    from: Coord,
    now: Time,
    zones: Zones,
}

impl Search<'_> {
    fn nearest(&self, topic: Topic, limit: usize) -> Result<List, BadParam> {
        let Some(filter) = topic.filter(self.question)? else {
            return Ok(List { topic, places: Vec::new() });
        };
        let selection = self.catalog.select(Collection::Facilities, &filter);
        let found = selection.nearest(self.from, limit, FARTHEST_M).into_iter();
        let places = found.filter_map(|(record, distance_m)| {
            let (facility, position) = (*record.facility()?, position(record)?);
            topic.keeps(&facility, self.now).then(|| Place {
                record: record.clone(),
                facility,
                position,
                distance_m,
                is_exposed: self.zones.expose(&facility, position, self.question.hazard),
                walk: Walk::Unknown,
            })
        });
        Ok(List { topic, places: places.collect() })
    }

    fn shelters(&self) -> Result<Vec<List>, BadParam> {
        let open = self.nearest(Topic::Stay, CANDIDATES)?.places;
        let (mut nearby, farther): (Vec<_>, Vec<_>) =
            open.into_iter().partition(|place| place.distance_m <= NEARBY_M);
        let rank = |place: &Place| drawbacks(&place.facility, place.is_exposed, self.now);
        nearby.sort_by_key(rank);
        let has_good_one = nearby.first().is_some_and(|best| rank(best) == 0);
        let mut lists = vec![List { topic: Topic::Stay, places: nearby }];
        if !has_good_one {
            let fallbacks = [
                self.nearest(Topic::Designated, CANDIDATES)?,
                List { topic: Topic::Farther, places: farther },
            ];
            lists.extend(fallbacks.into_iter().filter(|list| !list.places.is_empty()));
        }
        Ok(lists)
    }

    /// A straight line may cross a river whose bridge is down. One search serves every list.
    fn walk_to(&self, lists: &mut [List]) {
        let walker = Vehicle::presets().map(|(vehicle, _)| vehicle).find(Vehicle::is_on_foot);
        let Some(walker) = walker.filter(|_| self.catalog.network.edge_count() > 0) else { return };
        let hazards = self.question.hazard.map(CodeSet::of);
        let trip = Trip { hazards, ..Trip::new(self.from, walker) };
        let places = lists.iter_mut().flat_map(|list| &mut list.places);
        let mut near: Vec<_> = places.filter(|place| place.distance_m <= ROUTED_M).collect();
        let ends: Vec<_> = near.iter().map(|place| (&place.record, place.distance_m)).collect();
        let walks = routing::walks(self.catalog, &trip, &ends).into_iter().map(|walk| {
            match (walk.answer.verdict(), walk.answer.distance_m) {
                (Verdict::Blocked, _) => Walk::Blocked,
                (_, Some(distance_m)) => Walk::ByRoad { distance_m },
                (_, None) => Walk::Unknown,
            }
        });
        for (walk, place) in walks.collect::<Vec<_>>().into_iter().zip(&mut near) {
            place.walk = walk;
        }
        for list in lists {
            if list.topic.is_flight() {
                list.places.sort_by(|a, b| a.walk_m().total_cmp(&b.walk_m()));
            }
            list.places.sort_by_key(|place| place.walk == Walk::Blocked);
        }
    }
}
