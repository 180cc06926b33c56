//! Turn restrictions, as sequences of legs that no route may hold.
//!
//! A search need not remember how it came to a junction, unless its last legs begin one of those
//! sequences. Each such beginning is a [`Trail`], which a search carries along.

use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use foldhash::fast::RandomState;
use indexmap::IndexSet;
use smallvec::SmallVec;

use super::{Leg, Network, index_of};
use crate::model::{Position, Turn};

type Legs = SmallVec<[Leg; 4]>;

pub type Trail = u32;

/// What comes of taking a leg.
#[derive(Clone, Copy, PartialEq)]
pub enum Onward {
    Free,
    On(Trail),
    Forbidden,
}

#[derive(Default)]
pub struct Turns {
    /// Each forbidden sequence, and whether it binds cars as well as trucks.
    forbidden: HashMap<Legs, bool>,
    trails: IndexSet<Legs, RandomState>,
    first_legs: FixedBitSet,
}

impl Turns {
    pub(super) fn new<'t>(network: &Network, restrictions: impl Iterator<Item = &'t Turn>) -> Self {
        let mut turns = Self::default();
        for turn in restrictions {
            let Some(legs) = network.legs_through(&turn.path) else { continue };
            for sequence in network.forbidden_by(&legs, turn.is_only) {
                turns.forbid(sequence, turn.binds_cars);
            }
        }
        turns
    }

    fn forbid(&mut self, sequence: Legs, binds_cars: bool) {
        self.first_legs.grow_and_insert(sequence[0].0 as usize);
        for length in 1..sequence.len() {
            self.trails.insert(sequence[..length].into());
        }
        *self.forbidden.entry(sequence).or_default() |= binds_cars;
    }

    /// What comes of taking `leg` at the end of `trail`.
    #[inline]
    pub fn after(&self, trail: Option<Trail>, leg: Leg, is_truck: bool) -> Onward {
        if trail.is_none() && !self.first_legs.contains(leg.0 as usize) {
            return Onward::Free;
        }
        let mut legs = trail.map(|trail| self.trails[trail as usize].clone()).unwrap_or_default();
        legs.push(leg);
        let mut endings = (0..legs.len()).map(|start| &legs[start..]);
        let binds = |ending| self.forbidden.get(ending).is_some_and(|&cars| cars || is_truck);
        if endings.clone().any(binds) {
            return Onward::Forbidden;
        }
        let longest = endings.find_map(|ending| self.trails.get_index_of(ending));
        longest.map_or(Onward::Free, |trail| Onward::On(index_of(trail)))
    }
}

impl Network {
    /// The legs that the path of a turn runs along.
    fn legs_through(&self, path: &[Position]) -> Option<Legs> {
        let (&before, &first) = (path.first()?, path.get(1)?);
        let mut edges = self.edges_touching(geo::Rect::new(first, first));
        let entry = edges.find_map(|edge| {
            Leg::both_of(edge).into_iter().find(|&leg| self.begins_with(leg, &[first, before]))
        })?;
        let (mut legs, mut rest) = (Legs::from_elem(entry.reversed(), 1), &path[1..]);
        while rest.len() > 1 {
            let leg = self.legs_after(&legs).find(|&leg| self.begins_with(leg, rest))?;
            rest = rest.get(self.line(leg.edge()).len() - 1..).unwrap_or_default();
            legs.push(leg);
        }
        (legs.len() > 1).then_some(legs)
    }

    /// Whether `leg` and `path` are the same for as far as both go.
    fn begins_with(&self, leg: Leg, path: &[Position]) -> bool {
        let line = self.line(leg.edge()).iter();
        if leg.is_backward() {
            line.rev().zip(path).all(|(a, b)| a == b)
        } else {
            line.zip(path).all(|(a, b)| a == b)
        }
    }

    fn legs_after(&self, legs: &[Leg]) -> impl Iterator<Item = Leg> + use<'_> {
        self.links_from(self.link(legs[legs.len() - 1]).to).iter().map(|link| link.leg)
    }

    /// The sequences that a restriction along `legs` rules out. Among them is getting round it
    /// by going on for one edge and turning about in the road, which only a dead end excuses.
    fn forbidden_by(&self, legs: &[Leg], is_only: bool) -> Vec<Legs> {
        let mut forbidden = Vec::new();
        let first_choice = if is_only { 1 } else { legs.len() - 1 };
        for choice in first_choice..legs.len() {
            let approach = &legs[..choice];
            for exit in self.legs_after(approach) {
                let mut sequence: Legs = approach.iter().copied().chain([exit]).collect();
                if (exit == legs[choice]) != is_only {
                    forbidden.push(sequence);
                } else if self.legs_after(&sequence).count() > 1 {
                    sequence.push(exit.reversed());
                    forbidden.push(sequence);
                }
            }
        }
        forbidden
    }
}
