//! Dijkstra's algorithm, which goes on past obstacles once all else is reached.
//!
//! Ways are ranked by how many obstacles stop them, and then by cost. One obstacle may lie on many
//! edges and counts once, so a junction keeps a way for each set of obstacles that holds no better
//! way's set. Finding the smallest set is NP-hard, and [`SPARE_LABELS`] bounds the work.
//!
//! The search runs only as far as the doors that it is asked about, and goes on from there when
//! asked about another, so any number of them cost one search.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use foldhash::fast::RandomState;
use indexmap::IndexSet;
use smallvec::SmallVec;

use super::doors::{self, Doors, Flow};
use super::marks::{Mark, Stretch};
use super::traveller::Traveller;
use crate::catalog::network::{Hit, Junction, Leg, Link, Onward, Trail, index_of};

/// How many ways to keep beyond the first to each junction. Once they are spent, such a way is
/// followed only along obstacles, where it most often proves to be the one with the fewest.
const SPARE_LABELS: u32 = 50_000;
const MOST_LABELS_AT_A_JUNCTION: usize = 32;
/// The cost of each metre by which a door of the start is further off than the nearest.
const OFF_ROAD_COST: f64 = 10.0;

/// A place in [`Search::labels`]. The first stand for the doors of the start, and are at no
/// junction, which leaves 0 free to mean "none" in the lists at junctions.
pub type LabelId = u32;

/// A way to a junction, or to a door.
#[derive(Clone, Copy, Default)]
pub struct Label {
    /// The number of blockers, above the bits of the cost, which order as the cost does.
    rank: u64,
    junction: Junction,
    trail: Option<Trail>,
    leg: Leg,
    pub previous: LabelId,
    /// A place in [`Search::sets`].
    blockers: u32,
    length_m: f32,
}

impl Label {
    fn rank(blockers: usize, cost: f32) -> u64 {
        (blockers as u64) << 32 | u64::from(cost.to_bits())
    }

    pub fn blocker_count(&self) -> u32 {
        (self.rank >> 32) as u32
    }

    fn cost(&self) -> f32 {
        f32::from_bits((self.rank & 0xffff_ffff) as u32)
    }
}

impl Ord for Label {
    /// The best is the greatest, as the heap wants it.
    fn cmp(&self, other: &Self) -> Ordering {
        other.rank.cmp(&self.rank)
    }
}

impl PartialOrd for Label {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Label {
    fn eq(&self, other: &Self) -> bool {
        self.rank == other.rank
    }
}

impl Eq for Label {}

/// The best way to a door: that to the label `previous`, and then `last`.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub label: Label,
    pub last: Stretch,
    pub door: Hit,
}

pub struct Search<'t> {
    pub traveller: &'t Traveller<'t>,
    pub start: Doors,
    /// No way is followed further than this.
    pub horizon_m: f32,
    queue: BinaryHeap<Label>,
    /// The ways that are known to be the best, each with the one before it at its junction.
    labels: Vec<(Label, LabelId)>,
    /// The latest label at each junction.
    latest: Vec<LabelId>,
    /// Sorted sets of obstacles. The first is empty.
    sets: IndexSet<SmallVec<[Mark; 4]>, RandomState>,
    spare_labels: u32,
}

impl<'t> Search<'t> {
    pub fn new(traveller: &'t Traveller<'t>, start: Doors) -> Self {
        let network = traveller.conditions.network;
        let root = |door| {
            let rank = Label::rank(0, single(start.excess_m(door) * OFF_ROAD_COST));
            (Label { rank, ..Label::default() }, 0)
        };
        let mut search = Self {
            traveller,
            horizon_m: f32::INFINITY,
            queue: BinaryHeap::new(),
            labels: start.hits.iter().map(root).collect(),
            latest: vec![0; network.junction_count() as usize],
            sets: IndexSet::from_iter([SmallVec::new()]),
            spare_labels: SPARE_LABELS,
            start,
        };
        for (door, root) in search.start.hits.clone().into_iter().zip(0..) {
            for link in network.links_along(door.edge) {
                let first = Stretch::whole(link.leg).starting_at(door.share);
                let label = search.extend(root, &link, first);
                search.queue.extend(label);
            }
        }
        search
    }

    /// The door of the start that `id` stands for, if it is one of the first labels.
    pub fn root(&self, id: LabelId) -> Option<&Hit> {
        self.start.hits.get(id as usize)
    }

    /// The last stretch of the way `id`, and the way before it; `None` at the start.
    pub fn last_step(&self, id: LabelId) -> Option<(Stretch, LabelId)> {
        let Label { leg, previous, .. } = self.labels[id as usize].0;
        let whole = Stretch::whole(leg);
        let stretch = self.root(previous).map_or(whole, |door| whole.starting_at(door.share));
        self.root(id).is_none().then_some((stretch, previous))
    }

    pub fn blockers(&self, label: &Label) -> &[Mark] {
        &self.sets[label.blockers as usize]
    }

    /// The best way to `door`, or `None` if there would be none even with no obstacle.
    pub fn arrive(&mut self, door: &Hit) -> Option<Arrival> {
        let mut best = self.best_so_far(door);
        if best.is_none() && self.is_in_another_pocket(door) {
            return None;
        }
        let ends = self.traveller.conditions.network.ends(door.edge);
        while self.queue.peek().is_some_and(|next| best.is_none_or(|best| *next > best.label)) {
            if self.settle_next().is_some_and(|junction| ends.contains(&junction)) {
                best = self.best_so_far(door);
            }
        }
        best
    }

    /// Spares searching the whole network for a way into a car park that joins nothing.
    fn is_in_another_pocket(&self, door: &Hit) -> bool {
        let network = self.traveller.conditions.network;
        let mut near_start = self.start.hits.iter().flat_map(|start| network.ends(start.edge));
        doors::pocket(self.traveller, door, Flow::In)
            .is_some_and(|pocket| !near_start.any(|junction| pocket.contains(&junction)))
    }

    fn best_so_far(&mut self, door: &Hit) -> Option<Arrival> {
        let network = self.traveller.conditions.network;
        let mut ways = Vec::new();
        for (link, from) in network.links_along(door.edge).into_iter().zip(network.ends(door.edge))
        {
            let last = Stretch::whole(link.leg).ending_at(door.share);
            ways.extend(self.labels_at(from).map(|(id, _)| (id, link, last)));
            let on_the_edge =
                self.start.hits.iter().zip(0..).filter(|(at, _)| at.edge == door.edge);
            let direct =
                on_the_edge.map(|(start, root)| (root, link, last.starting_at(start.share)));
            ways.extend(direct.filter(|way| way.2.is_backward() == link.leg.is_backward()));
        }
        let arrivals = ways.into_iter().filter_map(|(id, link, last)| {
            Some(Arrival { label: self.extend(id, &link, last)?, last, door: *door })
        });
        arrivals.max_by_key(|arrival| arrival.label)
    }

    fn labels_at(&self, junction: Junction) -> impl Iterator<Item = (LabelId, &Label)> {
        let mut next = self.latest[junction as usize];
        std::iter::from_fn(move || {
            let id = Some(next).filter(|&id| id != 0)?;
            let (label, earlier) = &self.labels[id as usize];
            next = *earlier;
            Some((id, label))
        })
    }

    /// Takes the best way from the queue, and says where it leads if it is worth keeping.
    fn settle_next(&mut self) -> Option<Junction> {
        let label = self.queue.pop().filter(|label| !self.is_needless(label))?;
        let id = index_of(self.labels.len());
        let earlier = std::mem::replace(&mut self.latest[label.junction as usize], id);
        self.labels.push((label, earlier));
        if earlier != 0 && label.blockers != 0 {
            self.spare_labels = self.spare_labels.saturating_sub(1);
        }
        for link in self.traveller.conditions.network.links_from(label.junction) {
            let next = self.extend(id, link, Stretch::whole(link.leg));
            if let Some(next) = next.filter(|next| !self.is_needless(next)) {
                self.queue.push(next);
            }
        }
        Some(label.junction)
    }

    /// Whether the ways that its junction already has serve as well as `label`.
    #[inline]
    fn is_needless(&self, label: &Label) -> bool {
        let as_free = self.labels_at(label.junction).map(|(_, kept)| kept);
        let as_free = as_free.filter(|kept| kept.trail.is_none() || kept.trail == label.trail);
        let mut count = 0;
        for kept in as_free {
            if kept.blockers == 0
                || self.blockers(kept).iter().all(|mark| self.blockers(label).contains(mark))
            {
                return true;
            }
            count += 1;
        }
        let is_on_obstacle = || self.traveller.blockers(Stretch::whole(label.leg)).next().is_some();
        count >= MOST_LABELS_AT_A_JUNCTION
            || (count > 0 && self.spare_labels == 0 && !is_on_obstacle())
    }

    /// The way `id` and then `stretch`, which is a part of `link`, if the road allows that.
    #[inline]
    fn extend(&mut self, id: LabelId, link: &Link, stretch: Stretch) -> Option<Label> {
        let before = self.labels[id as usize].0;
        let mut label = Label { junction: link.to, leg: link.leg, previous: id, ..before };
        if stretch.is_empty() {
            return Some(label);
        }
        label.length_m += single(stretch.share()) * link.length_m;
        if !self.traveller.may_go(link.rules, link.leg.is_backward())
            || label.length_m > self.horizon_m
        {
            return None;
        }
        label.trail = match self.traveller.turn(before.trail, link.leg) {
            Onward::Free => None,
            Onward::On(trail) => Some(trail),
            Onward::Forbidden => return None,
        };
        let mut count = before.blocker_count() as usize;
        if self.traveller.conditions.exact.any_on(stretch.edge) {
            let mut set = SmallVec::from_slice(self.blockers(&before));
            set.extend(self.traveller.blockers(stretch));
            set.sort_unstable();
            set.dedup();
            count = set.len();
            label.blockers = index_of(self.sets.insert_full(set).0);
        }
        label.rank = Label::rank(count, before.cost() + single(self.traveller.cost(link, stretch)));
        Some(label)
    }
}

#[expect(clippy::cast_possible_truncation, reason = "seven digits are plenty to rank ways by")]
fn single(double: f64) -> f32 {
    double as f32
}
