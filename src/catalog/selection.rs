//! The records of a layer that pass a filter: by id, by box, by distance and by words.

use std::sync::{Arc, OnceLock};

use geo::{Coord, Intersects, Rect};
use rayon::iter::Either;

use super::layer::Layer;
use super::segment::{Segment, Slot};
use super::text::{Match, Pass, Query, Wish};
use crate::model::{Filter, Precision, Record, State, Time, Traits, geometry};

/// Holds on to its snapshot, so it can outlive the catalog that it came from.
pub struct Selection {
    layer: Arc<Layer>,
    filter: Filter,
    needs: Vec<Traits>,
    words: OnceLock<Query>,
    /// The moment at which restrictions are judged to be in force.
    pub now: Time,
}

/// A record with a position, and what can be known of it without leaving the index.
pub struct Placed<'s> {
    pub record: &'s Arc<Record>,
    pub state: &'s State,
    pub bounds: Rect,
}

impl Selection {
    pub(super) fn new(layer: Arc<Layer>, filter: Filter) -> Self {
        Self { layer, needs: filter.needs(), words: OnceLock::new(), now: filter.now(), filter }
    }

    fn segments(&self) -> impl Iterator<Item = &Segment> {
        self.layer.segments.iter().filter(|segment| segment.len() > 0)
    }

    fn words(&self) -> Option<&Query> {
        self.filter.q.as_ref().map(|text| self.words.get_or_init(|| Query::new(text)))
    }

    fn admits(&self, segment: &Segment, slot: Slot) -> bool {
        self.admits_but_for_words(segment, slot)
            && self.words().is_none_or(|words| segment.text().admits(slot, words))
    }

    fn admits_but_for_words(&self, segment: &Segment, slot: Slot) -> bool {
        let (record, bounds) = (|| &**segment.record(slot), || segment.bounds_of(slot));
        segment.state(slot).is_some_and(|state| self.filter.admits(state, self.now))
            && self.filter.admits_record(record, bounds, self.now)
    }

    /// The record with exactly this id, if it passes.
    pub fn get(&self, id: &str) -> Option<&Arc<Record>> {
        self.segments().find_map(|segment| {
            segment
                .slot_of(id)
                .filter(|&slot| self.admits(segment, slot))
                .map(|slot| segment.record(slot))
        })
    }

    /// The slots that pass, in order, found through whichever index narrows them.
    fn slots(&self, segment: &Segment) -> Vec<Slot> {
        let mut slots: Vec<_> = match (self.filter.reach(), self.words()) {
            (_, Some(words)) => segment.text().candidates(words, &Pass::OF_FILTER),
            (Some(bbox), None) => segment
                .touching(bbox)
                .map(|(slot, _)| slot)
                .chain(segment.unplaced().iter().copied())
                .collect(),
            (None, None) => segment.mesh(&self.needs).slots(),
        };
        slots.retain(|&slot| self.admits(segment, slot));
        slots.sort_unstable();
        slots
    }

    /// Up to `limit` records in order of id, from the first after the id `after`; and how many
    /// pass in all.
    pub fn page(&self, after: Option<&str>, limit: usize) -> (Vec<&Arc<Record>>, usize) {
        let (mut page, mut matched) = (Vec::new(), 0);
        for segment in self.segments() {
            let slots = self.slots(segment);
            let first = slots.partition_point(|&slot| Some(&**segment.record(slot).id()) <= after);
            page.extend(slots[first..].iter().take(limit).map(|&slot| segment.record(slot)));
            matched += slots.len();
        }
        page.sort_by_key(|record| record.id());
        page.truncate(limit);
        (page, matched)
    }

    /// Every record, in order of id.
    pub fn all(&self) -> Vec<&Arc<Record>> {
        self.page(None, usize::MAX).0
    }

    /// The records whose boxes touch `rect`, in no particular order.
    pub fn touching(&self, rect: Rect) -> impl Iterator<Item = Placed<'_>> {
        /// A box this wide holds so much of Japan that a scan is quicker than the tree.
        const WIDE_DEGREES: f64 = 2.5;
        self.segments().flat_map(move |segment| {
            let boxes = if rect.width() < WIDE_DEGREES {
                Either::Left(segment.touching(rect))
            } else {
                let slots = segment.mesh(&self.needs).slots().into_iter();
                let boxes = slots.filter_map(|slot| Some((slot, segment.bounds_of(slot)?)));
                Either::Right(boxes.filter(move |(_, bounds)| bounds.intersects(&rect)))
            };
            let admitted = boxes.filter(|&(slot, _)| self.admits(segment, slot));
            admitted.filter_map(|(slot, bounds)| {
                Some(Placed { record: segment.record(slot), state: segment.state(slot)?, bounds })
            })
        })
    }

    /// When the clock will next bring an obstacle in `rect` into force or out of it, whether or
    /// not that obstacle passes the filter now.
    pub fn next_change(&self, rect: Rect) -> Option<Time> {
        let records = self
            .segments()
            .flat_map(|segment| segment.touching(rect).map(|(slot, _)| segment.record(slot)));
        records
            .filter_map(|record| record.obstacle()?.next_change(self.now))
            .min()
            .filter(|_| self.filter.at.is_none())
    }

    /// The `limit` records nearest to `from`, with their straight-line distances in metres. One
    /// placed only to its municipality has no distance worth ranking by.
    pub fn nearest(&self, from: Coord, limit: usize, radius_m: f64) -> Vec<(&Arc<Record>, f64)> {
        let mut nearest = Vec::new();
        for segment in self.segments() {
            let slots = self.nearest_slots(segment, from, (limit, radius_m));
            nearest.extend(slots.into_iter().filter_map(|slot| {
                let (record, bounds) = (segment.record(slot), segment.bounds_of(slot)?);
                let distance_m = if bounds.min() == bounds.max() {
                    geometry::distance_m(from, bounds.min())
                } else {
                    geometry::distance_to_m(from, record.geometry()?)
                };
                Some((record, distance_m))
            }));
        }
        nearest.retain(|&(_, distance_m)| distance_m <= radius_m);
        nearest.sort_by(|a, b| a.1.total_cmp(&b.1).then_with(|| a.0.id().cmp(b.0.id())));
        nearest.truncate(limit);
        nearest
    }

    /// Slots that pass, among which are the nearest. Where many pass, the tree soon comes to enough
    /// of them; where few do, it is quicker to measure those.
    fn nearest_slots(&self, segment: &Segment, from: Coord, wanted: (usize, f64)) -> Vec<Slot> {
        /// How many records can be measured in the time of one step through the tree.
        const PER_STEP: usize = 16;
        let (mesh, sphere, limit) = (segment.mesh(&self.needs), segment.sphere(), wanted.0);
        let most_steps = mesh.expected() / PER_STEP;
        let by_tree = || {
            let likely_steps = limit.saturating_mul(segment.len()) / mesh.expected().max(1);
            let outwards = (likely_steps < most_steps).then(|| sphere.nearest(from))??;
            self.first_of(segment, outwards, wanted, most_steps)
        };
        let by_sieve = || {
            let is_narrowed = self.words().is_some() || self.filter.reach().is_some();
            let slots = if is_narrowed { self.slots(segment) } else { mesh.slots() };
            self.first_of(segment, sphere.nearest_among(from, &slots)?, wanted, usize::MAX)
        };
        by_tree().or_else(by_sieve).unwrap_or_else(|| {
            self.slots(segment).into_iter().filter(|&slot| has_distance(segment, slot)).collect()
        })
    }

    /// The first `limit` slots that pass within `radius_m`, with any that tie for last place,
    /// unless that takes more than `most_steps`.
    fn first_of(
        &self,
        segment: &Segment,
        outwards: impl Iterator<Item = (Slot, f64)>,
        (limit, radius_m): (usize, f64),
        most_steps: usize,
    ) -> Option<Vec<Slot>> {
        /// Covers rounding, and the sag of a long piece of line below the surface.
        const SLACK: f64 = 1.001;
        let mut found = indexmap::IndexSet::<_, foldhash::fast::RandomState>::default();
        let mut reach_m = radius_m;
        for (step, (slot, distance_m)) in outwards.enumerate() {
            if distance_m > reach_m * SLACK + 0.01 {
                break;
            } else if step > most_steps {
                return None;
            }
            if has_distance(segment, slot)
                && self.admits(segment, slot)
                && found.insert(slot)
                && found.len() == limit
            {
                reach_m = distance_m;
            }
        }
        Some(found.into_iter().collect())
    }

    /// Records that match the filter's words, each with how well. The best that `wish` asks for
    /// are among them.
    pub fn matches(&self, pass: Pass, wish: Wish) -> impl Iterator<Item = (&Arc<Record>, Match)> {
        self.segments().flat_map(move |segment| {
            let admits = |slot| self.admits_but_for_words(segment, slot);
            let best = self.words().map(|words| segment.text().best(words, pass, wish, admits));
            best.into_iter().flatten().map(|(slot, quality)| (segment.record(slot), quality))
        })
    }
}

fn has_distance(segment: &Segment, slot: Slot) -> bool {
    segment
        .state(slot)
        .and_then(|state| state.precision)
        .is_some_and(|precision| precision != Precision::Municipality)
}
