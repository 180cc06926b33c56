//! The way from one depot to every facility.

use std::sync::Arc;

use rayon::prelude::*;

use super::conditions::Conditions;
use super::flood::{Flood, Scenario};
use super::planner::{self, Goal, Planner};
use super::traveller::Traveller;
use super::{Answer, Notice, Place, Trip};
use crate::catalog::Catalog;
use crate::model::{Record, Vehicle};

pub struct Access {
    /// By verdict, and then by distance.
    pub facilities: Vec<Reach>,
    /// The obstacles that would matter to the vehicle but lie on no known road, nearest first.
    pub unmatched: Vec<Notice>,
}

pub struct Reach {
    pub facility: Arc<Record>,
    pub answer: Answer,
    /// The largest preset that gets through.
    pub largest: Option<&'static str>,
}

pub fn access(catalog: &Catalog, trip: &Trip, facilities: &[&Arc<Record>]) -> Access {
    let (conditions, goals) = survey(catalog, trip, facilities);
    let answers = || {
        let traveller = Traveller::new(&conditions, trip.vehicle);
        let mut planner = Planner::new(&traveller);
        goals.iter().map(|goal| planner.answer(goal)).collect::<Vec<_>>()
    };
    let (answers, largest) = rayon::join(answers, || largest_presets(&conditions, &goals));
    let reaches = facilities.iter().zip(answers).zip(largest);
    let mut facilities: Vec<_> = reaches
        .map(|((&facility, answer), largest)| Reach { facility: facility.clone(), answer, largest })
        .collect();
    facilities.sort_by(|Reach { answer: a, .. }, Reach { answer: b, .. }| {
        let distance_m = |answer: &Answer| answer.distance_m.unwrap_or(f64::INFINITY);
        a.verdict().cmp(&b.verdict()).then(distance_m(a).total_cmp(&distance_m(b)))
    });
    Access { facilities, unmatched: conditions.unmatched() }
}

/// The conditions for a trip to each of `facilities`, and each as a goal.
pub(super) fn survey<'c>(
    catalog: &'c Catalog,
    trip: &'c Trip,
    facilities: &[&Arc<Record>],
) -> (Conditions<'c>, Vec<Goal>) {
    let goal = |facility: &&Arc<Record>| Goal::new(&catalog.network, Place::of(facility));
    let goals: Vec<_> = facilities.par_iter().with_min_len(64).map(goal).collect();
    (Conditions::new(catalog, trip, goals.iter().filter_map(|goal| goal.place.position)), goals)
}

fn largest_presets(conditions: &Conditions, goals: &[Goal]) -> Vec<Option<&'static str>> {
    let emergency = conditions.trip.vehicle.emergency;
    let presets = Vehicle::presets().map(|(preset, _)| {
        let traveller = Traveller::new(conditions, Vehicle { emergency, ..preset });
        (planner::start_of(&traveller).unwrap_or_default(), traveller)
    });
    let presets: Vec<_> = presets.collect();
    // Preset `n` is scenario `2n` as things are, and `2n + 1` with every obstacle cleared.
    let scenarios = presets.iter().flat_map(|(start, traveller)| {
        [Some(&[][..]), None].map(|cleared| Scenario { traveller, start, cleared })
    });
    let flood = Flood::new(conditions, &scenarios.collect::<Vec<_>>());
    let largest = |goal: &Goal| {
        let vehicles = presets.iter().map(|(_, traveller)| &traveller.vehicle);
        let found = vehicles.enumerate().rfind(|&(n, vehicle)| {
            goal.refusal(conditions, vehicle).is_none()
                && goal.doors(conditions.network, vehicle).is_some_and(|doors| {
                    flood.getting_to(&doors, 2 * n + 1).any(|scenario| scenario == 2 * n)
                })
        });
        found.map(|(_, vehicle)| vehicle.preset)
    };
    goals.iter().map(largest).collect()
}
