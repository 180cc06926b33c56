//! Finds what can be reached at all, in up to 64 scenarios at once.
//!
//! Each scenario is a bit, and a junction holds the bits that get to it. The fullest sets spread
//! first, so that most of the network, which every scenario reaches, is visited once.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::conditions::Conditions;
use super::doors::Doors;
use super::marks::{Mark, Stretch};
use super::traveller::Traveller;
use crate::catalog::network::{Hit, Junction, Link, Onward, Trail};

/// Some of the scenarios, by their places in the list.
type Bits = u64;

pub const MOST_SCENARIOS: usize = Bits::BITS as usize;

#[derive(Clone, Copy)]
pub struct Scenario<'s> {
    pub traveller: &'s Traveller<'s>,
    pub start: &'s Doors,
    /// The obstacles that are cleared; `None` for every one.
    pub cleared: Option<&'s [Mark]>,
}

pub struct Flood<'c> {
    conditions: &'c Conditions<'c>,
    /// For each set of rules, who may go forwards and who backwards.
    allowed: Vec<[Bits; 2]>,
    /// For each obstacle, whom it stops.
    stopped: Vec<Bits>,
    walkers: Bits,
    trucks: Bits,
    starts: Vec<(Hit, Bits)>,
    /// Who gets to each junction, free to turn as they like.
    free: Vec<Bits>,
    on_trails: HashMap<Junction, SmallVec<[(Trail, Bits); 2]>>,
    /// What has yet to spread, by how many bits it has.
    waiting: Vec<Vec<(Junction, Option<Trail>, Bits)>>,
    fullest: usize,
}

impl<'c> Flood<'c> {
    pub fn new(conditions: &'c Conditions<'c>, scenarios: &[Scenario]) -> Self {
        let who = |is_one: &dyn Fn(&Scenario) -> bool| -> Bits {
            let numbered = scenarios.iter().enumerate();
            numbered.filter(|(_, each)| is_one(each)).map(|(place, _)| 1 << place).sum()
        };
        let allowed =
            |rules| [false, true].map(|back| who(&|each| each.traveller.may_go(rules, back)));
        let stopped = |mark| {
            who(&|each| {
                each.cleared.is_some_and(|cleared| !cleared.contains(&mark))
                    && each.traveller.is_stopped_by(mark)
            })
        };
        let starts = scenarios
            .iter()
            .enumerate()
            .flat_map(|(place, each)| each.start.hits.iter().map(move |&door| (door, 1 << place)));
        let mut flood = Self {
            conditions,
            allowed: (0..).take(conditions.network.all_rules().len()).map(allowed).collect(),
            stopped: (0..).take(conditions.obstacles.len()).map(stopped).collect(),
            walkers: who(&|each| each.traveller.vehicle.is_on_foot()),
            trucks: who(&|each| each.traveller.vehicle.is_truck()),
            starts: starts.collect(),
            free: vec![0; conditions.network.junction_count() as usize],
            on_trails: HashMap::default(),
            waiting: vec![Vec::new(); MOST_SCENARIOS + 1],
            fullest: 0,
        };
        flood.spread();
        flood
    }

    fn spread(&mut self) {
        let network = self.conditions.network;
        for (door, bits) in self.starts.clone() {
            for link in network.links_along(door.edge) {
                self.take(&link, Stretch::whole(link.leg).starting_at(door.share), None, bits);
            }
        }
        while self.fullest > 0 {
            let Some((junction, trail, bits)) = self.waiting[self.fullest].pop() else {
                self.fullest -= 1;
                continue;
            };
            // More may have come since, and then that has spread already or will.
            if trail.is_some() || bits == self.free[junction as usize] {
                for link in network.links_from(junction) {
                    if bits & !self.free[link.to as usize] != 0 {
                        self.take(link, Stretch::whole(link.leg), trail, bits);
                    }
                }
            }
        }
    }

    fn take(&mut self, link: &Link, stretch: Stretch, trail: Option<Trail>, bits: Bits) {
        let (bits, trail) = self.pass(link, stretch, trail, bits);
        if trail.is_some() {
            self.enter(link.to, None, bits & self.walkers);
        }
        self.enter(link.to, trail, bits);
    }

    fn enter(&mut self, junction: Junction, trail: Option<Trail>, bits: Bits) {
        let mut held = &mut self.free[junction as usize];
        if let Some(trail) = trail.filter(|_| bits & !*held != 0) {
            let trails = self.on_trails.entry(junction).or_default();
            let place = trails.iter().position(|&(other, _)| other == trail).unwrap_or_else(|| {
                trails.push((trail, 0));
                trails.len() - 1
            });
            held = &mut trails[place].1;
        }
        if bits & !*held != 0 {
            *held |= bits;
            let count = held.count_ones() as usize;
            self.waiting[count].push((junction, trail, *held));
            self.fullest = self.fullest.max(count);
        }
    }

    /// Which of `bits` get along `stretch` of `link` after `trail`, and the trail that they are
    /// then on.
    fn pass(
        &self,
        link: &Link,
        stretch: Stretch,
        trail: Option<Trail>,
        mut bits: Bits,
    ) -> (Bits, Option<Trail>) {
        if stretch.is_empty() {
            return (bits, None);
        }
        bits &= self.allowed[link.rules as usize][usize::from(link.leg.is_backward())];
        if self.conditions.exact.any_on(stretch.edge) {
            for (mark, _) in self.conditions.exact.met(stretch) {
                bits &= !self.stopped[mark as usize];
            }
        }
        for (is_truck, rest) in [(true, !self.trucks), (false, self.walkers)] {
            match self.conditions.network.turns.after(trail, link.leg, is_truck) {
                Onward::Free => break,
                Onward::On(trail) => return (bits, Some(trail)),
                Onward::Forbidden => bits &= rest,
            }
        }
        (bits, None)
    }

    /// Whether `scenario` gets to `junction` with no turn forbidden to it there.
    pub fn is_free_at(&self, junction: Junction, scenario: usize) -> bool {
        self.free[junction as usize] >> scenario & 1 == 1
    }

    fn reaching(&self, door: &Hit) -> Bits {
        let (network, mut reaching) = (self.conditions.network, 0);
        for (link, from) in network.links_along(door.edge).iter().zip(network.ends(door.edge)) {
            let last = Stretch::whole(link.leg).ending_at(door.share);
            reaching |= self.pass(link, last, None, self.free[from as usize]).0;
            for &(trail, bits) in self.on_trails.get(&from).into_iter().flatten() {
                reaching |= self.pass(link, last, Some(trail), bits).0;
            }
            for (start, bits) in self.starts.iter().filter(|(start, _)| start.edge == door.edge) {
                let direct = last.starting_at(start.share);
                if direct.is_backward() == link.leg.is_backward() {
                    reaching |= self.pass(link, direct, None, *bits).0;
                }
            }
        }
        reaching
    }

    /// The scenarios that get through to the place with `doors`. Which door serves it is judged
    /// by `unhindered`, a scenario with the same vehicle and every obstacle cleared.
    pub fn getting_to(
        &self,
        doors: &Doors,
        unhindered: usize,
    ) -> impl Iterator<Item = usize> + use<> {
        let mut through = 0;
        // Told that each door has an obstacle, it goes through all that may serve.
        doors.best(|door| {
            let reaching = self.reaching(door);
            (reaching >> unhindered & 1 == 1).then(|| (1, through |= reaching))
        });
        (0..MOST_SCENARIOS).filter(move |scenario| through >> scenario & 1 == 1)
    }
}
