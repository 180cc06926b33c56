//! Where one vehicle may go under today's conditions, and what each stretch costs it.

use fixedbitset::FixedBitSet;

use super::conditions::Conditions;
use super::marks::{Mark, Stretch};
use crate::catalog::network::{Leg, Link, Onward, Trail};
use crate::model::{Effect, Entry, Rules, Vehicle};

/// A route is chosen by its time, with each second on such a road counted this many times.
const ON_NARROW_ROAD: f64 = 2.0;
const ON_LOCAL_ROAD: f64 = 10.0;
const ON_DESIGNATED_ROAD: f64 = 0.6;
const IN_HAZARD_ZONE: f64 = 50.0;

pub struct Traveller<'c> {
    pub conditions: &'c Conditions<'c>,
    pub vehicle: Vehicle,
    /// For each set of rules, the cost of a metre forwards and backwards; infinite where it may
    /// not go.
    costs: Vec<[f64; 2]>,
    stopped_by: FixedBitSet,
}

impl<'c> Traveller<'c> {
    pub fn new(conditions: &'c Conditions<'c>, vehicle: Vehicle) -> Self {
        let mut traveller =
            Self { conditions, vehicle, costs: Vec::new(), stopped_by: FixedBitSet::new() };
        let all_rules = conditions.network.all_rules();
        traveller.costs = all_rules.iter().map(|rules| traveller.costs_under(rules)).collect();
        let marks = (0..).take(conditions.obstacles.len());
        let stops = marks.filter(|&mark| matches!(traveller.effect(mark), Some(Effect::Stops(_))));
        traveller.stopped_by = stops.map(|mark| mark as usize).collect();
        traveller
    }

    /// The same traveller, with `marks` cleared away.
    pub fn passing(mut self, marks: &[Mark]) -> Self {
        for &mark in marks {
            self.stopped_by.remove(mark as usize);
        }
        self
    }

    fn costs_under(&self, rules: &Rules) -> [f64; 2] {
        let welcome = match rules.entry_for(&self.vehicle) {
            Entry::Yes => 1.0,
            Entry::Local => ON_LOCAL_ROAD,
            Entry::No => f64::INFINITY,
        };
        let room = if rules.is_narrow_for(&self.vehicle) { ON_NARROW_ROAD } else { 1.0 };
        let cost = welcome * room / self.speed_m_per_s(rules);
        [cost, if rules.one_way && !self.vehicle.is_on_foot() { f64::INFINITY } else { cost }]
    }

    pub fn speed_m_per_s(&self, rules: &Rules) -> f64 {
        if self.vehicle.is_on_foot() {
            self.conditions.trip.walking_m_per_s
        } else {
            rules.speed_m_per_s()
        }
    }

    /// Between a road and a place, a vehicle goes no faster than someone walks.
    pub fn off_road_m_per_s(&self) -> f64 {
        self.conditions.trip.walking_m_per_s
    }

    /// Whether the road's own rules let it go that way.
    #[inline]
    pub fn may_go(&self, rules: u32, is_backward: bool) -> bool {
        self.costs[rules as usize][usize::from(is_backward)].is_finite()
    }

    /// What comes of taking `leg` at the end of `trail`. No turn is forbidden on foot.
    #[inline]
    pub fn turn(&self, trail: Option<Trail>, leg: Leg) -> Onward {
        if self.vehicle.is_on_foot() {
            return Onward::Free;
        }
        self.conditions.network.turns.after(trail, leg, self.vehicle.is_truck())
    }

    /// The cost of `stretch`, which is a part of `link`.
    #[inline]
    pub fn cost(&self, link: &Link, stretch: Stretch) -> f64 {
        let Conditions { zones, designated, .. } = self.conditions;
        let mut share = stretch.share();
        if zones.any_on(stretch.edge) {
            share += zones.share_of(stretch) * (IN_HAZARD_ZONE - 1.0);
        }
        if designated.contains(stretch.edge as usize) {
            share *= ON_DESIGNATED_ROAD;
        }
        let per_m = self.costs[link.rules as usize][usize::from(link.leg.is_backward())];
        share * f64::from(link.length_m) * per_m
    }

    pub fn effect(&self, mark: Mark) -> Option<Effect> {
        self.conditions.obstacle(mark).obstacle()?.effect_on(&self.vehicle)
    }

    pub fn is_stopped_by(&self, mark: Mark) -> bool {
        self.stopped_by.contains(mark as usize)
    }

    /// The obstacles on `stretch` that stop it.
    pub fn blockers(&self, stretch: Stretch) -> impl Iterator<Item = Mark> {
        let met = self.conditions.exact.met(stretch).map(|(mark, _)| mark);
        met.filter(|&mark| self.is_stopped_by(mark))
    }
}
