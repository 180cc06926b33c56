//! Adds up what a way holds: its length, its time and what is met along it.

use std::rc::Rc;

use foldhash::HashMap;

use super::marks::{Mark, Marks, Stretch};
use super::search::{Arrival, LabelId, Search};
use super::traveller::Traveller;
use crate::model::Entry;

#[derive(Clone, Default)]
pub struct Tally {
    /// The label of the door by which it set out.
    pub root: LabelId,
    pub length_m: f64,
    pub duration_s: f64,
    pub narrow_m: f64,
    pub local_m: f64,
    pub in_zones_m: f64,
    /// The obstacles that matter to the vehicle, each once, in the order in which they are met.
    pub met: Rc<[Mark]>,
    /// Those that only might be on the way.
    pub maybe_met: Rc<[Mark]>,
}

impl Tally {
    fn add(&mut self, traveller: &Traveller, stretch: Stretch) {
        let conditions = traveller.conditions;
        let rules = conditions.network.rules(stretch.edge);
        let whole_m = conditions.network.length_m(stretch.edge);
        let length_m = stretch.share() * whole_m;
        self.length_m += length_m;
        self.duration_s += length_m / traveller.speed_m_per_s(rules);
        self.in_zones_m += conditions.zones.share_of(stretch) * whole_m;
        if rules.is_narrow_for(&traveller.vehicle) {
            self.narrow_m += length_m;
        }
        if rules.entry_for(&traveller.vehicle) == Entry::Local {
            self.local_m += length_m;
        }
        note(&mut self.met, &conditions.exact, traveller, stretch);
        note(&mut self.maybe_met, &conditions.approximate, traveller, stretch);
    }
}

fn note(noted: &mut Rc<[Mark]>, marks: &Marks, traveller: &Traveller, stretch: Stretch) {
    let mut met: Vec<_> = marks.met(stretch).map(|(mark, _)| mark).collect();
    if stretch.is_backward() {
        met.reverse();
    }
    for mark in met {
        if !noted.contains(&mark) && traveller.effect(mark).is_some() {
            *noted = noted.iter().copied().chain([mark]).collect();
        }
    }
}

/// Remembers tallies along the ways that it has added up, since ways from one start share most of
/// their length.
#[derive(Default)]
pub struct Tallies(HashMap<LabelId, Tally>);

impl Tallies {
    pub fn of(&mut self, search: &Search, arrival: &Arrival) -> Tally {
        /// Remembering one label in this many saves nearly as much as remembering all.
        const SPACING: LabelId = 8;
        let (mut id, mut steps) = (arrival.label.previous, Vec::new());
        let mut tally = loop {
            if let Some(known) = id.is_multiple_of(SPACING).then(|| self.0.get(&id)).flatten() {
                break known.clone();
            }
            let Some((stretch, previous)) = search.last_step(id) else {
                break Tally { root: id, ..Tally::default() };
            };
            steps.push((id, stretch));
            id = previous;
        };
        for (id, stretch) in steps.into_iter().rev() {
            tally.add(search.traveller, stretch);
            if id.is_multiple_of(SPACING) {
                self.0.insert(id, tally.clone());
            }
        }
        tally.add(search.traveller, arrival.last);
        tally
    }
}
