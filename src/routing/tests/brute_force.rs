//! Random towns on a grid, and a plain Dijkstra that knows where their obstacles were put.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::sync::Arc;

use fastrand::Rng;
use foldhash::{HashMap, HashSet};
use serde_json::{Value as Json, json};

use crate::catalog::Catalog;
use crate::catalog::network::testing::{Metres, at, listing, road};
use crate::model::{Class, Entry, Road, RoadMap, Turn, Vehicle};

/// A street is three steps long, and a step is too long for one road to stand in for another.
pub const STEP_M: i32 = 150;
const BLOCK_M: i32 = 3 * STEP_M;
const SIDE: i32 = 4;
pub const OBSTACLES: usize = 5;

pub struct Obstacle {
    /// The middle of each step that it lies on.
    pub steps: Vec<Metres>,
    shape: Vec<Metres>,
    facts: Json,
    /// It stops what weighs more than this.
    heaviest_t: f64,
}

pub struct Town {
    /// By the crossings that each is drawn from and to.
    streets: BTreeMap<[Metres; 2], Road>,
    /// Three crossings that may not follow each other, and whether that binds cars.
    bans: Vec<([Metres; 3], bool)>,
    pub obstacles: Vec<Obstacle>,
    /// Where trips start and end.
    pub places: Vec<Metres>,
}

/// The place `sixths` of the way along a street.
fn along([from, to]: [Metres; 2], sixths: i32) -> Metres {
    (from.0 + (to.0 - from.0) * sixths / 6, from.1 + (to.1 - from.1) * sixths / 6)
}

impl Town {
    pub fn new(rng: &mut Rng) -> Self {
        let mut streets = BTreeMap::new();
        for (x, y) in (0..SIDE * SIDE).map(|n| (n % SIDE, n / SIDE)) {
            for (east, north) in [(x + 1, y), (x, y + 1)] {
                let mut ends = [(x * BLOCK_M, y * BLOCK_M), (east * BLOCK_M, north * BLOCK_M)];
                rng.shuffle(&mut ends);
                let mut street = road(rng.choice(["primary", "tertiary", "residential"]).unwrap());
                street.rules.one_way = rng.u8(..5) == 0;
                street.rules.limits.weight_t = (rng.u8(..12) == 0).then_some(6.0);
                if east < SIDE && north < SIDE && rng.u8(..4) > 0 {
                    streets.insert(ends, street);
                }
            }
        }
        let mut town =
            Self { streets, bans: Vec::new(), obstacles: Vec::new(), places: Vec::new() };
        let all: Vec<_> = town.streets.keys().copied().collect();
        for _ in 0..rng.u8(..6) {
            let [from, via] = *rng.choice(&all).unwrap();
            town.bans.push(([from, via, rng.choice(town.next_to(via)).unwrap()], rng.bool()));
        }
        town.obstacles = (0..OBSTACLES).map(|_| Obstacle::new(&all, rng)).collect();
        town.places =
            (0..10).map(|_| along(*rng.choice(&all).unwrap(), 2 * rng.i32(0..=3))).collect();
        town
    }

    pub fn catalog(&self) -> Arc<Catalog> {
        let mut map = RoadMap::default();
        for (ends, street) in &self.streets {
            map.add_way(street, &ends.map(|end| at(end).into()));
        }
        for &(path, binds_cars) in &self.bans {
            map.add_turn(Turn {
                path: path.map(|end| at(end).into()).into(),
                is_only: false,
                binds_cars,
            });
        }
        let obstacles = self.obstacles.iter().enumerate();
        let obstacles = obstacles
            .map(|(n, it)| listing(&n.to_string(), Class::Restriction, &it.shape, &it.facts));
        let shelters = self.places.iter().enumerate().map(|(n, &place)| {
            listing(
                &format!("s{n}"),
                Class::Facility,
                &[place],
                &json!({"kind": "shelter", "evacuees": 1 << n}),
            )
        });
        super::catalog(map, obstacles.chain(shelters).collect())
    }

    fn next_to(&self, crossing: Metres) -> Vec<Metres> {
        let both_ways = self.streets.keys().flat_map(|&[a, b]| [[a, b], [b, a]]);
        both_ways.filter(|ends| ends[0] == crossing).map(|ends| ends[1]).collect()
    }

    /// The time that a step from one crossing towards the next takes, if it is allowed.
    fn step_ms(&self, [from, to]: [Metres; 2], vehicle: &Vehicle) -> Option<u64> {
        let with = self.streets.get(&[from, to]);
        let rules = with.or(self.streets.get(&[to, from]))?.rules;
        let is_allowed =
            rules.entry_for(vehicle) == Entry::Yes && (with.is_some() || !rules.one_way);
        let speed =
            if vehicle.is_on_foot() { 1.0 } else { is_allowed.then(|| rules.speed_m_per_s())? };
        let time = std::time::Duration::from_secs_f64(f64::from(STEP_M) / speed);
        time.as_millis().try_into().ok()
    }

    /// Whether the last of these crossings may not follow the others. Nor may a ban be got round
    /// by turning about at the next crossing, unless that is a dead end.
    fn is_banned(&self, [a, b, c, d]: [Metres; 4], vehicle: &Vehicle) -> bool {
        let binding =
            self.bans.iter().filter(|ban| !vehicle.is_on_foot() && (ban.1 || vehicle.is_truck()));
        binding.into_iter().any(|&([from, via, to], _)| {
            [b, c, d] == [from, via, to]
                || ([a, b, d] == [from, via, via] && c != to && self.next_to(c).len() > 1)
        })
    }

    /// The seconds to each place that can be reached, with the obstacles in the bits of `cleared`
    /// taken away.
    pub fn times_s(&self, start: Metres, vehicle: &Vehicle, cleared: u32) -> HashMap<Metres, f64> {
        const NOWHERE: Metres = (-1, -1);
        let standing = self
            .obstacles
            .iter()
            .enumerate()
            .filter(|(n, it)| cleared >> n & 1 == 0 && it.stops(vehicle));
        let shut: HashSet<_> = standing.flat_map(|(_, it)| &it.steps).collect();
        // The time, the last crossings up to the one ahead, and the steps taken towards that.
        let mut queue = BinaryHeap::new();
        for [from, to] in self.streets.keys().flat_map(|&[a, b]| [[a, b], [b, a]]) {
            let here = (0..3).filter(|&steps| along([from, to], 2 * steps) == start);
            queue.extend(here.map(|steps| Reverse((0, [NOWHERE, NOWHERE, from, to], steps))));
        }
        let (mut seen, mut times) = (HashSet::default(), HashMap::default());
        while let Some(Reverse((time_ms, path @ [_, before, from, to], steps))) = queue.pop() {
            if !seen.insert((before, from, to, steps)) {
                continue;
            }
            let seconds = std::time::Duration::from_millis(time_ms).as_secs_f64();
            times.entry(along([from, to], 2 * steps)).or_insert(seconds);
            if steps == 3 {
                let onward = self.next_to(to).into_iter().map(|next| [before, from, to, next]);
                let allowed = onward.filter(|&path| !self.is_banned(path, vehicle));
                queue.extend(allowed.map(|path| Reverse((time_ms, path, 0))));
            } else if let Some(step_ms) = self.step_ms([from, to], vehicle)
                && !shut.contains(&along([from, to], 2 * steps + 1))
            {
                queue.push(Reverse((time_ms + step_ms, path, steps + 1)));
            }
        }
        times
    }
}

impl Obstacle {
    /// A point, or a line that may run on over several crossings.
    fn new(streets: &[[Metres; 2]], rng: &mut Rng) -> Self {
        let (street, first) = (*rng.choice(streets).unwrap(), rng.i32(0..3));
        let last = if rng.bool() { first } else { first + rng.i32(1..7) };
        let is_on_a_street = |step: &Metres| {
            streets.iter().any(|&it| [1, 3, 5].map(|n| along(it, n)).contains(step))
        };
        let steps = (first..=last).map(|step| along(street, 2 * step + 1));
        let steps: Vec<_> = steps.take_while(is_on_a_street).collect();
        let mut shape = vec![steps[0], steps[steps.len() - 1]];
        shape.dedup();
        let (facts, heaviest_t) = match rng.u8(..8) {
            0 => (json!({"passage": "pedestrians_only"}), 0.0),
            1 => (json!({"passage": "limited", "max_weight_t": 5}), 5.0),
            2 => (json!({"passage": "closed", "ends_at": "2020-01-01T00:00:00+09:00"}), f64::MAX),
            _ => (json!({"passage": "closed"}), -1.0),
        };
        Self { steps, shape, facts, heaviest_t }
    }

    pub fn stops(&self, vehicle: &Vehicle) -> bool {
        vehicle.gross_t > self.heaviest_t
    }
}
