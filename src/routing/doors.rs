//! Where a place meets the network.
//!
//! A place is served by the road nearest to it. Another road stands in only where the map leaves
//! room for doubt: the nearest leads nowhere, or no road is close enough to be sure of.

use foldhash::HashSet;
use geo::Coord;

use super::marks::Stretch;
use super::traveller::Traveller;
use crate::catalog::network::{Hit, Junction, Link, Network};
use crate::model::{Entry, Rules, Structure, Vehicle};

/// A place with no road this near is off the known network.
const FURTHEST_M: f64 = 500.0;
/// A stretch off the network is long from here.
const LONG_M: f64 = 100.0;
/// So is one that passes the nearest road by this much.
const PAST_NEAREST_M: f64 = 25.0;
/// Two roads that differ by less are equally near.
const TIE_M: f64 = 0.5;
/// A motorway, a bridge or a tunnel has no gateways, so it serves only what is right on it.
const RIGHT_ON_M: f64 = 10.0;
/// Roads that lead only to each other are a pocket when they are shorter than this in all.
const POCKET_M: f32 = 1000.0;

/// The roads around a place, nearest first.
pub struct Surroundings {
    hits: Vec<Hit>,
    is_approximate: bool,
}

impl Surroundings {
    pub fn new(network: &Network, position: Coord, is_approximate: bool) -> Self {
        let mut around = Self { hits: Vec::new(), is_approximate };
        for radius_m in [LONG_M, 2.0 * LONG_M, FURTHEST_M] {
            around.hits = network.hits(position, radius_m);
            around.hits.sort_by(|a, b| a.distance_m.total_cmp(&b.distance_m));
            let is_enough = |on_foot| {
                let nearest = around.roads(network, on_foot).find(|hit| has_gateway(network, hit));
                nearest.is_some_and(|hit| reach_m(hit.distance_m) <= radius_m)
            };
            if is_enough(true) && is_enough(false) {
                break;
            }
        }
        around
    }

    fn roads(&self, network: &Network, on_foot: bool) -> impl Iterator<Item = &Hit> {
        let is_road = move |rules: &Rules| {
            if on_foot { rules.foot != Entry::No } else { rules.is_drivable() }
        };
        self.hits.iter().filter(move |hit| is_road(network.rules(hit.edge)))
    }

    /// `None` if the place is off the network that `vehicle` and its like use.
    pub fn doors(&self, network: &Network, vehicle: &Vehicle) -> Option<Doors> {
        let mut hits: Vec<_> = self.roads(network, vehicle.is_on_foot()).copied().collect();
        if hits.iter().any(|hit| has_gateway(network, hit)) {
            hits.retain(|hit| has_gateway(network, hit));
        }
        let nearest_m = hits.first()?.distance_m;
        hits.retain(|hit| {
            hit.distance_m <= reach_m(nearest_m)
                && network.rules(hit.edge).entry_for(vehicle) != Entry::No
        });
        Some(Doors { hits, nearest_m, is_doubtful: self.is_approximate || nearest_m > LONG_M })
    }
}

fn has_gateway(network: &Network, hit: &Hit) -> bool {
    let rules = network.rules(hit.edge);
    hit.distance_m <= RIGHT_ON_M
        || (rules.structure == Structure::Ground && !rules.class.is_motorway())
}

/// How far to look for a road to stand in for the nearest.
fn reach_m(nearest_m: f64) -> f64 {
    LONG_M.max(2.0 * nearest_m)
}

/// The places on roads by which one vehicle might come and go, nearest first.
#[derive(Clone, Default)]
pub struct Doors {
    pub hits: Vec<Hit>,
    nearest_m: f64,
    /// The map does not tell which of them serves the place.
    is_doubtful: bool,
}

impl Doors {
    /// The door to arrive by. `arrive` gives the number of obstacles on the way to a door, or
    /// `None` if no road leads there.
    pub fn best<T>(&self, mut arrive: impl FnMut(&Hit) -> Option<(u32, T)>) -> Option<(u32, T)> {
        let (mut best, mut reach_m) = (None::<(u32, T)>, f64::INFINITY);
        for door in &self.hits {
            if door.distance_m > reach_m || matches!(best, Some((0, _))) {
                break;
            }
            let Some(arrival) = arrive(door) else { continue };
            if !self.is_doubtful {
                reach_m = reach_m.min(door.distance_m + TIE_M);
            }
            if best.as_ref().is_none_or(|best| arrival.0 < best.0) {
                best = Some(arrival);
            }
        }
        best
    }

    /// Keeps those to set out from: all up to the first that leads somewhere.
    pub fn for_leaving(mut self, traveller: &Traveller) -> Self {
        let mut hits = self.hits.iter();
        let last = hits.find(|door| pocket(traveller, door, Flow::Out).is_none());
        if let Some(&last) = last.or(self.hits.first()).filter(|_| !self.is_doubtful) {
            self.hits.retain(|door| door.distance_m <= last.distance_m + TIE_M);
        }
        self
    }

    /// How much further off `door` is than the nearest road.
    pub fn excess_m(&self, door: &Hit) -> f64 {
        door.distance_m - self.nearest_m
    }

    /// Whether the stretch between `door` and the place is long enough to warn of.
    pub fn is_far(&self, door: &Hit) -> bool {
        door.distance_m > LONG_M || self.excess_m(door) > PAST_NEAREST_M
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Flow {
    Out,
    In,
}

/// The junctions that can be reached from `door`, or that it can be reached from, if they are
/// only a pocket: a car park, or a scrap that the edge of an extract left. Obstacles play no part.
pub fn pocket(traveller: &Traveller, door: &Hit, flow: Flow) -> Option<HashSet<Junction>> {
    let network = traveller.conditions.network;
    let is_open =
        |link: &Link| traveller.may_go(link.rules, link.leg.is_backward() != (flow == Flow::In));
    let is_here = |link: &Link| Stretch::whole(link.leg).starting_at(door.share).is_empty();
    let first = network.links_along(door.edge).into_iter();
    let mut next: Vec<_> = first.filter(|link| is_open(link) || is_here(link)).collect();
    let (mut junctions, mut length_m) = (HashSet::default(), 0.0);
    while let Some(link) = next.pop() {
        if junctions.insert(link.to) {
            length_m += link.length_m;
            next.extend(network.links_from(link.to).iter().filter(|link| is_open(link)));
        }
        if length_m > POCKET_M {
            return None;
        }
    }
    Some(junctions)
}
