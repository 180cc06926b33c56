//! Judges the way from one start to any number of places, in one search.

use geo::{Coord, LineString};

use super::Place;
use super::answer::{Answer, Notice, Reason};
use super::conditions::Conditions;
use super::doors::{Doors, Surroundings};
use super::marks::Mark;
use super::search::{Arrival, Search};
use super::tally::Tallies;
use super::traveller::Traveller;
use crate::catalog::network::Network;
use crate::model::{Effect, LargeVehicle, Position, Vehicle};

/// Where no way is known, the obstacles this near to the place are the best that can be told.
const NEARBY_M: f64 = 1000.0;
const MOST_NEARBY: usize = 10;

/// A place to get to, and the roads around it.
pub struct Goal {
    pub place: Place,
    around: Option<Surroundings>,
}

impl Goal {
    pub fn new(network: &Network, place: Place) -> Self {
        let around = |position| Surroundings::new(network, position, place.is_approximate());
        Self { around: place.position.map(around), place }
    }

    pub fn doors(&self, network: &Network, vehicle: &Vehicle) -> Option<Doors> {
        self.around.as_ref()?.doors(network, vehicle)
    }

    /// The facility's own word that `vehicle` cannot get in (大型車両アクセス可否).
    pub fn refusal(&self, conditions: &Conditions, vehicle: &Vehicle) -> Option<Notice> {
        let record = self.place.record.as_ref()?;
        let mark = record.facility()?.large_vehicle;
        let refuses = vehicle.is_large()
            && matches!(mark, LargeVehicle::No | LargeVehicle::NotNow)
            && !conditions.trip.cleared.contains(record.id());
        refuses.then(|| Notice::of(record, Reason::LargeVehicle(mark)))
    }
}

/// The doors by which `traveller` sets out; `None` if the start is off the network.
pub fn start_of(traveller: &Traveller) -> Option<Doors> {
    let Conditions { network, trip, .. } = traveller.conditions;
    let doors = Surroundings::new(network, trip.from, false).doors(network, &traveller.vehicle)?;
    Some(doors.for_leaving(traveller))
}

pub struct Planner<'t> {
    traveller: &'t Traveller<'t>,
    search: Option<Search<'t>>,
    tallies: Tallies,
}

impl<'t> Planner<'t> {
    pub fn new(traveller: &'t Traveller<'t>) -> Self {
        let search = start_of(traveller).map(|start| Search::new(traveller, start));
        Self { traveller, search, tallies: Tallies::default() }
    }

    /// Takes what is further than `horizon_m` by road to be out of reach.
    pub fn within(mut self, horizon_m: f32) -> Self {
        if let Some(search) = &mut self.search {
            search.horizon_m = horizon_m;
        }
        self
    }

    /// The best way to `goal`, or why none is known.
    fn find(&mut self, goal: &Goal) -> Result<(&Search<'t>, &mut Tallies, Arrival, Doors), Reason> {
        let network = self.traveller.conditions.network;
        if network.edge_count() == 0 {
            return Err(Reason::NoNetwork);
        }
        let search = self.search.as_mut().ok_or(Reason::StartOffNetwork)?;
        goal.place.position.ok_or(Reason::NoPosition)?;
        let doors = goal.doors(network, &self.traveller.vehicle).ok_or(Reason::EndOffNetwork)?;
        let best =
            doors.best(|door| search.arrive(door).map(|way| (way.label.blocker_count(), way)));
        let (_, arrival) = best.ok_or(Reason::NotJoined)?;
        Ok((search, &mut self.tallies, arrival, doors))
    }

    /// The fewest obstacles that stand between the start and `goal`.
    pub fn blockers(&mut self, goal: &Goal) -> Vec<Mark> {
        let found = self.find(goal);
        found.map(|(search, _, way, _)| search.blockers(&way.label).to_vec()).unwrap_or_default()
    }

    pub fn answer(&mut self, goal: &Goal) -> Answer {
        let Traveller { conditions, vehicle, .. } = self.traveller;
        let mut answer =
            self.by_road(goal).unwrap_or_else(|reason| self.without_road(goal, reason));
        answer.blockers.extend(goal.refusal(conditions, vehicle));
        answer
    }

    fn by_road(&mut self, goal: &Goal) -> Result<Answer, Reason> {
        let traveller = self.traveller;
        let (search, tallies, arrival, doors) = self.find(goal)?;
        let tally = tallies.of(search, &arrival);
        let (first, last) = (&search.start.hits[tally.root as usize], &arrival.door);
        let off_road_m = first.distance_m + last.distance_m;
        let mut answer = Answer {
            distance_m: Some(tally.length_m + off_road_m),
            duration_s: Some(tally.duration_s + off_road_m / traveller.off_road_m_per_s()),
            ..Answer::default()
        };
        let maybe_met = tally.maybe_met.iter().filter(|mark| !tally.met.contains(mark));
        for &mark in tally.met.iter().chain(maybe_met) {
            let (notices, reason) = match traveller.effect(mark) {
                None => continue,
                Some(effect) if !tally.met.contains(&mark) => {
                    (&mut answer.cautions, Reason::MayBeOnTheWay(effect.cause()))
                }
                Some(Effect::Stops(cause)) => (&mut answer.blockers, Reason::Obstacle(cause)),
                Some(Effect::Caution(cause)) => (&mut answer.cautions, Reason::Obstacle(cause)),
            };
            notices.push(Notice::of(traveller.conditions.obstacle(mark), reason));
        }
        let others = [
            (search.start.is_far(first), Reason::FirstStretch(first.distance_m)),
            (tally.narrow_m > 0.0, Reason::NarrowRoad(tally.narrow_m)),
            (tally.local_m > 0.0, Reason::LocalRoad(tally.local_m)),
            (tally.in_zones_m > 0.0, Reason::HazardZone(tally.in_zones_m)),
            (doors.is_far(last), Reason::LastStretch(last.distance_m)),
            (goal.place.is_approximate(), Reason::ApproximateEnd),
        ];
        let holding = others.into_iter().filter(|&(holds, _)| holds);
        answer.cautions.extend(holding.map(|(_, reason)| Notice::from(reason)));
        Ok(answer)
    }

    fn without_road(&self, goal: &Goal, reason: Reason) -> Answer {
        let conditions = self.traveller.conditions;
        let near = goal.place.position.into_iter().flat_map(|at| conditions.near(at, NEARBY_M));
        let cautions = [reason.into()].into_iter().chain(near.take(MOST_NEARBY)).collect();
        Answer { cautions, ..Answer::default() }
    }

    /// The way to `goal` from door to door.
    pub fn line(&mut self, goal: &Goal) -> Option<LineString> {
        /// A place this near to its road is on it.
        const ON_ROAD_M: f64 = 0.5;
        let Conditions { network, trip, .. } = self.traveller.conditions;
        let (search, _, arrival, _) = self.find(goal).ok()?;
        let last = (arrival.last, arrival.label.previous);
        let steps =
            std::iter::successors(Some(last), |&(_, id)| search.last_step(id)).collect::<Vec<_>>();
        let first = search.root(steps.last()?.1)?;
        let mut line: Vec<Coord> =
            Vec::from_iter((first.distance_m > ON_ROAD_M).then_some(trip.from));
        for (stretch, _) in steps.iter().rev() {
            line.extend(network.slice(stretch.edge, stretch.from, stretch.to));
        }
        line.extend(goal.place.position.filter(|_| arrival.door.distance_m > ON_ROAD_M));
        let mut line: Vec<Coord> = line.into_iter().map(|at| Position::from(at).into()).collect();
        line.dedup();
        // A line needs two positions, even if the start is the goal.
        line.resize(line.len().max(2), *line.first()?);
        Some(LineString(line))
    }
}
