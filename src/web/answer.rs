//! Where a resident should go. Every page that tells them uses these rules.

use std::sync::Arc;

use geo::{Coord, Intersects, Rect};

use super::card::position;
use super::question::Question;
use crate::catalog::Catalog;
use crate::model::{
    BadParam, Code, CodeSet, Collection, Crowding, Facility, Filter, Hazard, Kind, Record, Status,
    Subject, Time, Vehicle,
};
use crate::routing::{self, Trip, Verdict};

const DAY_S: i64 = 86_400;
/// Feeds often stop without closing anything, so an older status is unconfirmed.
const FRESH_FOR_S: i64 = DAY_S;
/// A shelter that closed longer ago than this may open for the next disaster.
const LATELY_S: i64 = 3 * DAY_S;
/// Half an hour on foot. Someone in danger should not set out for a site beyond it.
const FLIGHT_M: f64 = 1_800.0;
/// The roads are searched for places up to this far, which bounds the work of an answer.
const ROUTED_M: f64 = 3_000.0;
const NEARBY_M: f64 = 10_000.0;
const FARTHEST_M: f64 = 50_000.0;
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

#[derive(Clone, Copy, PartialEq)]
pub enum Topic {
    /// Sites for the hazard. With no hazard there are none, as no site is safe from all.
    Flee(Option<Hazard>),
    /// Shelters nearby that are reported open.
    Stay,
    /// Shelters that are not reported open, for someone who has no good open one nearby.
    Designated,
    /// Open shelters that are not nearby, for someone who has none that is.
    Farther,
    Kind(Kind),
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
        let search = Search { catalog, question, from, now: Time::now() };
        let mut lists = Vec::new();
        if let Some(kind) = question.kind {
            lists.push(search.of_kind(kind)?);
        }
        lists.push(search.sites()?);
        lists.extend(search.shelters()?);
        for list in &mut lists {
            list.places.truncate(question.limit());
        }
        search.walk_to(&mut lists);
        Ok(Self { from, now: search.now, zones: search.zones_at(from), lists })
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

impl Topic {
    pub fn name(self) -> &'static str {
        match self {
            Self::Flee(_) => "flee",
            Self::Stay => "stay",
            Self::Designated => "designated",
            Self::Farther => "farther",
            Self::Kind(_) => "kind",
        }
    }

    pub fn is_flight(self) -> bool {
        matches!(self, Self::Flee(_))
            || matches!(self, Self::Kind(kind) if Kind::SITES.contains(kind))
    }
}

impl List {
    pub fn has_one_within_flight(&self) -> bool {
        self.places.iter().any(|place| place.walk_m() <= FLIGHT_M && place.walk != Walk::Blocked)
    }
}

/// The time before which a status is unconfirmed.
pub fn stale_before(now: Time) -> Time {
    now.plus_s(-FRESH_FOR_S)
}

pub fn is_fresh(facility: &Facility, now: Time) -> bool {
    facility.status_at.is_some_and(|at| at >= stale_before(now))
}

struct Search<'s> {
    catalog: &'s Catalog,
    question: &'s Question,
    from: Coord,
    now: Time,
}

impl Search<'_> {
    fn nearest(&self, view: Collection, terms: &str, limit: usize) -> Result<Vec<Place>, BadParam> {
        let selection = self.catalog.select(view, &self.question.filter(terms)?);
        let found = selection.nearest(self.from, limit, FARTHEST_M).into_iter();
        let places = found.filter_map(|(record, distance_m)| {
            let (facility, position) = (*record.facility()?, position(record)?);
            let is_safe = self.question.hazard.and_then(|hazard| facility.marks.get(hazard));
            let is_exposed = is_safe != Some(true) && !self.zones_at(position).is_empty();
            Some(Place {
                record: record.clone(),
                facility,
                position,
                distance_m,
                is_exposed,
                walk: Walk::Unknown,
            })
        });
        Ok(places.collect())
    }

    fn sites(&self) -> Result<List, BadParam> {
        let hazard = self.question.hazard;
        let places = hazard.map(|hazard| {
            let terms = format!("hazard={}", hazard.code());
            self.nearest(Collection::Sites, &terms, self.question.limit())
        });
        Ok(List { topic: Topic::Flee(hazard), places: places.transpose()?.unwrap_or_default() })
    }

    fn shelters(&self) -> Result<Vec<List>, BadParam> {
        let open = self.nearest(Collection::Shelters, "status=open", CANDIDATES)?;
        let (mut nearby, farther): (Vec<_>, Vec<_>) =
            open.into_iter().partition(|place| place.distance_m <= NEARBY_M);
        let drawbacks = |Place { facility, is_exposed, .. }: &Place| {
            (facility.crowding == Crowding::Full, !is_fresh(facility, self.now), *is_exposed)
        };
        nearby.sort_by_key(drawbacks);
        let has_good_one =
            nearby.first().is_some_and(|best| drawbacks(best) == (false, false, false));
        let mut lists = vec![List { topic: Topic::Stay, places: nearby }];
        if !has_good_one {
            let fallbacks = [
                List { topic: Topic::Designated, places: self.designated()? },
                List { topic: Topic::Farther, places: farther },
            ];
            lists.extend(fallbacks.into_iter().filter(|list| !list.places.is_empty()));
        }
        Ok(lists)
    }

    fn designated(&self) -> Result<Vec<Place>, BadParam> {
        let not_open = "status=unknown,preparing,not_opened,closed";
        let mut places = self.nearest(Collection::Shelters, not_open, CANDIDATES)?;
        places.retain(|place| !self.closed_lately(&place.facility));
        Ok(places)
    }

    fn closed_lately(&self, facility: &Facility) -> bool {
        facility.status == Status::Closed
            && facility.status_at.is_none_or(|at| self.now.seconds_since(at) < LATELY_S)
    }

    fn of_kind(&self, kind: Kind) -> Result<List, BadParam> {
        let hazard = self.question.hazard.filter(|_| Kind::SITES.contains(kind));
        let terms = format!("kind={}&hazard={}", kind.code(), hazard.map_or("", Code::code));
        let places = self.nearest(Collection::Facilities, &terms, self.question.limit())?;
        Ok(List { topic: Topic::Kind(kind), places })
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

    fn zones_at(&self, at: Coord) -> Vec<Arc<Record>> {
        let zones = self.catalog.select(Collection::HazardZones, &Filter::default());
        let around = zones.touching(Rect::new(at, at)).filter(|zone| {
            self.question.hazard.is_some()
                && zone.state.subject == Subject::Zone(self.question.hazard)
                && zone.record.geometry().is_some_and(|shape| shape.intersects(&at))
        });
        around.map(|zone| zone.record.clone()).collect()
    }
}
