//! What to clear first: the obstacles, by whom clearing each would reconnect.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use foldhash::HashSet;
use rayon::prelude::*;

use super::doors::Doors;
use super::flood::{Flood, MOST_SCENARIOS, Scenario};
use super::marks::Mark;
use super::planner::{self, Planner};
use super::traveller::Traveller;
use super::{Notice, Trip, access};
use crate::catalog::Catalog;
use crate::model::{Property, Record};

pub struct Repairs {
    /// Those that help alone come first, by evacuees and then by facilities.
    pub ranked: Vec<Repair>,
    pub unmatched: Vec<Notice>,
}

pub struct Repair {
    pub obstacle: Arc<Record>,
    pub alone: Gain,
    /// Other obstacles that must go with it to reach some facility, and what clearing all of them
    /// gains; the greatest gain first.
    pub together: Vec<(Vec<Arc<Record>>, Gain)>,
}

/// The facilities that some clearing would reconnect.
#[derive(Clone, Default)]
pub struct Gain {
    pub facilities: Vec<Arc<Record>>,
}

impl Gain {
    /// The sum of the head counts that are known; `None` if there are facilities and none is.
    pub fn evacuees(&self) -> Option<u64> {
        let counts =
            self.facilities.iter().filter_map(|each| each.facts().count(Property::Evacuees));
        counts
            .map(u64::from)
            .reduce(u64::saturating_add)
            .or(self.facilities.is_empty().then_some(0))
    }

    fn rank(&self) -> Reverse<(u64, usize)> {
        Reverse((self.evacuees().unwrap_or(0), self.facilities.len()))
    }
}

/// A facility that only obstacles on the road keep the vehicle from.
struct CutOff<'r> {
    facility: &'r Arc<Record>,
    doors: Doors,
    blockers: Vec<Mark>,
}

pub fn repairs(catalog: &Catalog, trip: &Trip, facilities: &[&Arc<Record>]) -> Repairs {
    let (conditions, goals) = access::survey(catalog, trip, facilities);
    let traveller = Traveller::new(&conditions, trip.vehicle);
    let mut planner = Planner::new(&traveller);
    let cut_off = facilities.iter().zip(&goals).filter_map(|(facility, goal)| {
        let (doors, blockers) =
            (goal.doors(conditions.network, &trip.vehicle)?, planner.blockers(goal));
        let can_be_helped =
            !blockers.is_empty() && goal.refusal(&conditions, &trip.vehicle).is_none();
        can_be_helped.then_some(CutOff { facility, doors, blockers })
    });
    let cut_off: Vec<_> = cut_off.collect();

    let mut by_obstacle: BTreeMap<Mark, Repair> = BTreeMap::new();
    for (cleared, gain) in gains(&traveller, &cut_off) {
        for &mark in cleared.iter().filter(|_| !gain.facilities.is_empty()) {
            let repair = by_obstacle.entry(mark).or_insert_with(|| Repair {
                obstacle: conditions.obstacle(mark).clone(),
                alone: Gain::default(),
                together: Vec::new(),
            });
            let others = cleared.iter().filter(|&&other| other != mark);
            let others: Vec<_> = others.map(|&other| conditions.obstacle(other).clone()).collect();
            if others.is_empty() {
                repair.alone = gain.clone();
            } else {
                repair.together.push((others, gain.clone()));
            }
        }
    }
    let mut ranked: Vec<_> = by_obstacle.into_values().collect();
    for repair in &mut ranked {
        repair.together.sort_by_cached_key(|(others, gain)| (gain.rank(), others.len()));
    }
    ranked.sort_by_cached_key(|repair| {
        let together = repair.together.first().map(|(_, gain)| gain.rank());
        (repair.alone.rank(), together.unwrap_or(Gain::default().rank()))
    });
    Repairs { ranked, unmatched: conditions.unmatched() }
}

/// Each obstacle that might help alone and each set that some facility needs, with its gain.
fn gains(traveller: &Traveller, cut_off: &[CutOff]) -> Vec<(Vec<Mark>, Gain)> {
    let Some(start) = planner::start_of(traveller).filter(|_| !cut_off.is_empty()) else {
        return Vec::new();
    };
    let unhindered = Scenario { traveller, start: &start, cleared: None };
    let mut trials: BTreeSet<_> = cut_off.iter().map(|each| each.blockers.clone()).collect();
    trials.extend(at_the_frontier(unhindered, cut_off).map(|mark| vec![mark]));
    let trials = Vec::from_iter(trials);
    let try_out = |trials: &[Vec<Mark>]| {
        let scenarios = trials.iter().map(|marks| Scenario { cleared: Some(marks), ..unhindered });
        let flood =
            Flood::new(traveller.conditions, &scenarios.chain([unhindered]).collect::<Vec<_>>());
        let mut gains = vec![Gain::default(); trials.len()];
        for CutOff { facility, doors, .. } in cut_off {
            for trial in flood.getting_to(doors, trials.len()).filter(|&trial| trial < trials.len())
            {
                gains[trial].facilities.push(Arc::clone(facility));
            }
        }
        gains
    };
    let gains: Vec<_> = trials.par_chunks(MOST_SCENARIOS - 1).flat_map_iter(try_out).collect();
    trials.into_iter().zip(gains).collect()
}

/// The obstacles that stop the vehicle, but for those that it can already get to both ends of
/// and that have no cut-off facility beside them.
fn at_the_frontier<'s>(
    unhindered: Scenario<'s>,
    cut_off: &[CutOff],
) -> impl Iterator<Item = Mark> + use<'s> {
    let conditions = unhindered.traveller.conditions;
    let today = Flood::new(conditions, &[Scenario { cleared: Some(&[]), ..unhindered }]);
    let doors = cut_off.iter().flat_map(|each| &each.doors.hits);
    let with_doors: HashSet<_> = doors.map(|door| door.edge).collect();
    let spans = conditions.exact.all().iter().filter(move |(span, mark)| {
        let is_passed_by =
            conditions.network.ends(span.edge).iter().all(|&end| today.is_free_at(end, 0));
        unhindered.traveller.is_stopped_by(*mark)
            && (!is_passed_by || with_doors.contains(&span.edge))
    });
    spans.map(|&(_, mark)| mark)
}
