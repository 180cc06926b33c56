//! Every kind of answer, against brute force on random towns.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;

use super::brute_force::{OBSTACLES, Town};
use super::{ids, place};
use crate::catalog::Catalog;
use crate::catalog::network::testing::{Metres, at};
use crate::model::{Record, Vehicle, geometry};
use crate::routing::{Answer, Trip, Verdict, access, repairs, route};

struct Case {
    seed: u64,
    town: Town,
    catalog: Arc<Catalog>,
    trip: Trip,
    /// For each set of cleared obstacles, the seconds to each place.
    times_s: Vec<HashMap<Metres, f64>>,
}

fn cases() -> impl Iterator<Item = Case> {
    (0..200).map(|seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let town = Town::new(&mut rng);
        let (vehicle, _) = rng.choice(Vehicle::presets().collect::<Vec<_>>()).unwrap();
        let times_s =
            (0..1 << OBSTACLES).map(|set| town.times_s(town.places[0], &vehicle, set)).collect();
        Case {
            seed,
            catalog: town.catalog(),
            trip: Trip::new(at(town.places[0]), vehicle),
            times_s,
            town,
        }
    })
}

fn bits<'i>(ids: impl IntoIterator<Item = &'i str>) -> usize {
    ids.into_iter().map(|id| 1 << id.parse::<usize>().unwrap()).sum()
}

impl Case {
    fn shelters(&self) -> Vec<&Arc<Record>> {
        (1..self.town.places.len()).map(|n| self.catalog.get(&format!("s{n}")).unwrap()).collect()
    }

    /// The places but the start, with their numbers. A trip that goes nowhere needs no road.
    fn ends(&self) -> impl Iterator<Item = (usize, Metres)> {
        self.town.places.iter().copied().enumerate().filter(|&(_, end)| end != self.town.places[0])
    }

    /// Checks that `answer` names the fewest obstacles that open the way, and gives the time of
    /// the best way with those cleared.
    fn check(&self, end: Metres, answer: &Answer) -> Option<f64> {
        let opening = self.times_s.iter().enumerate().filter(|(_, times)| times.contains_key(&end));
        let fewest = opening.map(|(set, _)| set.count_ones() as usize).min();
        let found = (answer.verdict() != Verdict::NoRoad).then_some(answer.blockers.len());
        assert_eq!(found, fewest, "seed {}, to {end:?}", self.seed);
        let time_s = self.times_s[bits(ids(&answer.blockers))].get(&end).copied();
        assert_eq!(time_s.is_some(), fewest.is_some(), "seed {}, to {end:?}", self.seed);
        time_s
    }

    fn assert_takes(&self, answer: &Answer, time_s: Option<f64>) {
        let error_s = answer.duration_s.unwrap_or(0.0) - time_s.unwrap_or(0.0);
        assert!(error_s.abs() < 0.5, "seed {}: {error_s} s off", self.seed);
    }

    /// The evacuees whom clearing `set` reconnects. Shelter `n` has 2ⁿ, so this says which.
    fn gain(&self, set: usize) -> u64 {
        let is_gained =
            |end| self.times_s[set].contains_key(&end) && !self.times_s[0].contains_key(&end);
        self.ends().filter(|&(_, end)| is_gained(end)).map(|(n, _)| 1 << n).sum()
    }
}

#[test]
fn routes_are_the_best_and_name_the_fewest_blockers() {
    let mut by_blockers = [0; OBSTACLES + 1];
    for case in cases() {
        for (_, end) in case.ends() {
            let found = route(&case.catalog, &case.trip, place(end));
            case.assert_takes(&found.answer, case.check(end, &found.answer));
            let blockers = ids(&found.answer.blockers);
            by_blockers[blockers.len()] += 1;
            let Some(line) = found.line.map(geo::Geometry::from) else { continue };

            for (n, obstacle) in case.town.obstacles.iter().enumerate() {
                let is_crossed = obstacle
                    .steps
                    .iter()
                    .any(|&step| geometry::distance_to_m(at(step), &line) < 1.0);
                let is_named = bits(blockers.clone()) >> n & 1 == 1;
                assert_eq!(
                    is_crossed && obstacle.stops(&case.trip.vehicle),
                    is_named,
                    "seed {}",
                    case.seed
                );
            }
            let cleared = Trip {
                cleared: blockers.into_iter().map(Into::into).collect(),
                ..case.trip.clone()
            };
            assert_eq!(
                route(&case.catalog, &cleared, place(end)).answer.verdict(),
                Verdict::Reachable
            );
        }
    }
    assert!(by_blockers[..4].iter().all(|&count| count > 0), "too easy: {by_blockers:?}");
}

#[test]
fn access_agrees_for_every_facility_and_finds_the_largest_vehicle() {
    for case in cases() {
        let found = access(&case.catalog, &case.trip, &case.shelters()).facilities;
        let presets = Vehicle::presets()
            .map(|(it, _)| (it.preset, case.town.times_s(case.town.places[0], &it, 0)));
        let presets: Vec<_> = presets.collect();
        for (n, end) in case.ends() {
            let reach =
                found.iter().find(|reach| **reach.facility.id() == format!("s{n}")).unwrap();
            let time_s = case.check(end, &reach.answer);
            if reach.answer.blockers.is_empty() {
                case.assert_takes(&reach.answer, time_s);
            }
            let largest = presets.iter().rfind(|(_, times)| times.contains_key(&end));
            assert_eq!(reach.largest, largest.map(|preset| preset.0), "seed {}", case.seed);
        }
    }
}

#[test]
fn repairs_gain_what_clearing_would() {
    let mut groups = 0;
    for case in cases() {
        let ranked = repairs(&case.catalog, &case.trip, &case.shelters()).ranked;
        let alone =
            ranked.iter().map(|it| (bits([&**it.obstacle.id()]), it.alone.evacuees().unwrap()));
        let alone: Vec<_> = alone.filter(|&(_, gain)| gain > 0).collect();
        assert!(alone.is_sorted_by_key(|&(_, gain)| std::cmp::Reverse(gain)), "seed {}", case.seed);
        let expected =
            (0..OBSTACLES).map(|n| (1 << n, case.gain(1 << n))).filter(|&(_, gain)| gain > 0);
        assert_eq!(BTreeMap::from_iter(alone.clone()), expected.collect(), "seed {}", case.seed);

        let mut helped = alone.iter().fold(0, |helped, (_, gain)| helped | gain);
        for repair in &ranked {
            for (others, gain) in &repair.together {
                let set = bits(others.iter().chain([&repair.obstacle]).map(|it| &**it.id()));
                assert_eq!(gain.evacuees(), Some(case.gain(set)), "seed {}", case.seed);
                helped |= case.gain(set);
                groups += 1;
            }
        }
        assert_eq!(helped, case.gain((1 << OBSTACLES) - 1), "seed {}", case.seed);
    }
    assert!(groups > 0);
}
