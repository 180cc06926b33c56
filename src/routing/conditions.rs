//! What lies on the network at the moment of one request.
//!
//! The network remembers where each version of a record lies, so this only gathers what it
//! remembers, and matches nothing but what is new.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use geo::{BoundingRect, Coord, Intersects, MultiPoint, Point, Rect};
use rayon::prelude::*;
use serde::Serialize;

use super::Trip;
use super::answer::{Notice, Reason};
use super::marks::{Mark, Marks};
use crate::catalog::network::{Network, Span};
use crate::catalog::{Catalog, Selection};
use crate::model::{
    Cause, Class, Code, Collection, Filter, Hazard, Id, Property, Record, Subject, geometry,
};

const OBSTACLES: [Collection; 3] =
    [Collection::Restrictions, Collection::Bridges, Collection::RoadDamage];
/// Hazard zones are avoided up to this far outside the box around the ends of a trip.
const ZONES_AROUND_M: f64 = 5000.0;

pub struct Conditions<'c> {
    pub network: &'c Network,
    pub trip: &'c Trip,
    in_force: [Selection; 3],
    /// The obstacles in force that lie on some road. A [`Mark`] is a place in this list.
    pub obstacles: Vec<Arc<Record>>,
    pub exact: Marks,
    /// Where an obstacle only might be, such as one that is placed by its address.
    pub approximate: Marks,
    pub zones: Marks,
    /// The edges of designated emergency transport roads, when the vehicle is a truck.
    pub designated: FixedBitSet,
    unmatched: Vec<Arc<Record>>,
}

impl<'c> Conditions<'c> {
    /// The conditions for `trip` to any of `ends`.
    pub fn new(catalog: &'c Catalog, trip: &'c Trip, ends: impl Iterator<Item = Coord>) -> Self {
        let network = &*catalog.network;
        let in_force = OBSTACLES.map(|each| catalog.select(each, &Filter::in_force(trip.at)));
        let standing = in_force.iter().flat_map(Selection::all);
        let standing = standing.filter(|record| !trip.cleared.contains(record.id()));
        let (matched, unmatched): (Vec<_>, Vec<_>) =
            locate(network, standing).into_iter().partition(|(_, spans)| !spans.is_empty());
        Self {
            network,
            trip,
            exact: marks(&matched, true),
            approximate: marks(&matched, false),
            obstacles: matched.into_iter().map(|(record, _)| record).collect(),
            unmatched: unmatched.into_iter().map(|(record, _)| record).collect(),
            zones: zones(catalog, trip, ends),
            designated: designated(catalog, trip),
            in_force,
        }
    }

    pub fn obstacle(&self, mark: Mark) -> &Arc<Record> {
        &self.obstacles[mark as usize]
    }

    /// What it is about `record` that matters to the vehicle, if anything does.
    fn cause(&self, record: &Record) -> Option<Cause> {
        let effect = record.obstacle()?.effect_on(&self.trip.vehicle)?;
        (!self.trip.cleared.contains(record.id())).then(|| effect.cause())
    }

    /// The obstacles that would matter to the vehicle but lie on no known road, from the nearest
    /// to the start to those with no position.
    pub fn unmatched(&self) -> Vec<Notice> {
        let distance_m = |record: &Record| {
            let first = record.geometry().and_then(BoundingRect::bounding_rect);
            first.map_or(f64::INFINITY, |rect| geometry::distance_m(self.trip.from, rect.center()))
        };
        let mut found: Vec<_> =
            self.unmatched.iter().map(|record| (distance_m(record), record)).collect();
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        let notices = found.into_iter().filter_map(|(_, record)| {
            Some(Notice::of(record, Reason::Obstacle(self.cause(record)?)))
        });
        notices.collect()
    }

    /// The obstacles within `radius_m` of `position` that matter to the vehicle, nearest first.
    pub fn near(&self, position: Coord, radius_m: f64) -> impl Iterator<Item = Notice> {
        let around = geometry::box_around(position, radius_m);
        let placed = self.in_force.iter().flat_map(|selection| selection.touching(around));
        let records =
            placed.map(|placed| placed.record).filter(|record| self.cause(record).is_some());
        let measured = records.filter_map(|record| {
            Some((record, geometry::distance_to_m(position, record.geometry()?)))
        });
        let mut near: Vec<_> = measured.filter(|&(_, distance_m)| distance_m <= radius_m).collect();
        near.sort_by(|a, b| a.1.total_cmp(&b.1).then_with(|| a.0.id().cmp(b.0.id())));
        near.into_iter().filter_map(|(record, distance_m)| {
            Some(Notice::of(record, Reason::Nearby(self.cause(record)?, distance_m)))
        })
    }
}

type Located = (Arc<Record>, Arc<[Span]>);

fn locate<'r>(network: &Network, records: impl Iterator<Item = &'r Arc<Record>>) -> Vec<Located> {
    let records = records.collect::<Vec<_>>().into_par_iter().with_min_len(16);
    records.map(|record| (record.clone(), network.spans_of(record))).collect()
}

fn marks(located: &[Located], is_sure: bool) -> Marks {
    let numbered = located.iter().zip(0..);
    let spans = numbered.flat_map(|((_, spans), mark)| spans.iter().map(move |&span| (span, mark)));
    spans.filter(|(span, _)| span.is_sure == is_sure).collect()
}

fn zones(catalog: &Catalog, trip: &Trip, ends: impl Iterator<Item = Coord>) -> Marks {
    let Some(hazards) = trip.hazards else { return Marks::default() };
    let surroundings = ends.chain([trip.from]).map(|end| geometry::box_around(end, ZONES_AROUND_M));
    let corners: MultiPoint =
        surroundings.flat_map(|rect| [rect.min(), rect.max()]).map(Point).collect();
    let zones = catalog.select(Collection::HazardZones, &Filter::default());
    let near = corners.bounding_rect().into_iter().flat_map(|rect| zones.touching(rect));
    let feared = near.map(|placed| placed.record).filter(|zone| {
        matches!(zone.state.subject, Subject::Zone(Some(hazard)) if hazards.contains(hazard))
    });
    marks(&locate(&catalog.network, feared), true)
}

fn designated(catalog: &Catalog, trip: &Trip) -> FixedBitSet {
    let mut edges = FixedBitSet::new();
    let roads = catalog.records(Class::EmergencyRoad).filter(|_| trip.vehicle.is_truck());
    for (_, spans) in locate(&catalog.network, roads) {
        // A road is published in pieces that need not end where edges do.
        for span in spans.iter().filter(|span| span.is_sure && span.from <= 0.5 && 0.5 <= span.to) {
            edges.grow_and_insert(span.edge as usize);
        }
    }
    edges
}

/// A hazard zone that holds a start or a facility.
#[derive(Serialize)]
pub struct Zone {
    id: Id,
    name: Option<String>,
    hazard: Option<&'static str>,
    level: Option<String>,
}

impl Zone {
    pub fn title(&self) -> &str {
        self.name.as_deref().or(self.hazard).unwrap_or(&self.id)
    }
}

/// The zones of any hazard that hold `position`; `None` if no zones are loaded to tell by.
pub fn zones_at(catalog: &Catalog, position: Coord) -> Option<Vec<Zone>> {
    catalog.bounds(Class::HazardZone)?;
    let zones = catalog.select(Collection::HazardZones, &Filter::default());
    let around = zones.touching(Rect::new(position, position)).map(|placed| placed.record);
    let holding =
        around.filter(|zone| zone.geometry().is_some_and(|area| area.intersects(&position)));
    let described = holding.map(|zone| Zone {
        id: zone.id().clone(),
        name: zone.facts().text(Property::Name).map(str::to_owned),
        hazard: zone.facts().code(Property::Hazard).map(Hazard::code),
        level: zone.facts().text(Property::Level).map(str::to_owned),
    });
    let mut zones: Vec<_> = described.collect();
    zones.sort_by(|a, b| a.id.cmp(&b.id));
    Some(zones)
}
