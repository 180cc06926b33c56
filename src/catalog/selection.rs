//! The records of a layer that pass a filter: by id, by box, by distance and by words.

use std::sync::Arc;

use geo::{Coord, Rect};

use super::layer::Layer;
use super::segment::{Segment, Slot};
use super::text::{Match, Pass, Query, Wish};
use crate::model::{Filter, Precision, Record, State, Time, geometry};

/// Holds on to its snapshot, so it can outlive the catalog that it came from.
pub struct Selection {
    layer: Layer,
    filter: Filter,
    words: Option<Query>,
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
    pub(super) fn new(layer: Layer, filter: Filter) -> Self {
        Self { layer, words: filter.q.as_deref().map(Query::new), now: filter.now(), filter }
    }

    fn admits(&self, segment: &Segment, slot: Slot) -> bool {
        self.admits_but_for_words(segment, slot)
            && self.words.as_ref().is_none_or(|words| segment.text().admits(slot, words))
    }

    fn admits_but_for_words(&self, segment: &Segment, slot: Slot) -> bool {
        segment.state(slot).is_some_and(|state| self.filter.admits(state, self.now))
            && self.filter.admits_record(|| segment.record(slot), self.now)
    }

    /// The record with exactly this id, if it passes.
    pub fn get(&self, id: &str) -> Option<&Arc<Record>> {
        self.layer.segments.iter().find_map(|segment| {
            segment
                .slot_of(id)
                .filter(|&slot| self.admits(segment, slot))
                .map(|slot| segment.record(slot))
        })
    }

    /// The slots that pass, in order, found through whichever index narrows them.
    fn slots(&self, segment: &Segment) -> Vec<Slot> {
        let mut slots: Vec<_> = match (self.filter.reach(), &self.words) {
            (_, Some(words)) => segment.text().candidates(words, &Pass::OF_FILTER),
            (Some(bbox), None) => segment
                .touching(bbox)
                .map(|(slot, _)| slot)
                .chain(segment.unplaced().iter().copied())
                .collect(),
            (None, None) if self.filter.needs_status() => segment.with_status().collect(),
            (None, None) => {
                return segment
                    .states()
                    .filter(|(_, state)| self.filter.admits(state, self.now))
                    .map(|(slot, _)| slot)
                    .filter(|&slot| self.filter.admits_record(|| segment.record(slot), self.now))
                    .collect();
            }
        };
        slots.retain(|&slot| self.admits(segment, slot));
        slots.sort_unstable();
        slots
    }

    /// Up to `limit` records in order of id, from the first after the id `after`; and how many
    /// pass in all.
    pub fn page(&self, after: Option<&str>, limit: usize) -> (Vec<&Arc<Record>>, usize) {
        let (mut page, mut matched) = (Vec::new(), 0);
        for segment in &self.layer.segments {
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
        self.layer.segments.iter().flat_map(move |segment| {
            let admitted = segment.touching(rect).filter(|&(slot, _)| self.admits(segment, slot));
            admitted.filter_map(|(slot, bounds)| {
                Some(Placed { record: segment.record(slot), state: segment.state(slot)?, bounds })
            })
        })
    }

    /// When the clock will next bring an obstacle in `rect` into force or out of it, whether or
    /// not that obstacle passes the filter now.
    pub fn next_change(&self, rect: Rect) -> Option<Time> {
        let records = self
            .layer
            .segments
            .iter()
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
        for segment in &self.layer.segments {
            let slots = self
                .walk_outwards(segment, from, limit, radius_m)
                .unwrap_or_else(|| self.slots(segment));
            let records = slots
                .into_iter()
                .filter(|&slot| has_distance(segment, slot))
                .map(|slot| segment.record(slot));
            nearest.extend(records.filter_map(|record| {
                Some((record, geometry::distance_to_m(from, record.geometry()?)))
            }));
        }
        nearest.retain(|&(_, distance_m)| distance_m <= radius_m);
        nearest.sort_by(|a, b| a.1.total_cmp(&b.1).then_with(|| a.0.id().cmp(b.0.id())));
        nearest.truncate(limit);
        nearest
    }

    /// The nearest slots that pass, with any that tie for last place. Gives up on a filter so
    /// rare that testing every record is quicker than walking the tree.
    fn walk_outwards(
        &self,
        segment: &Segment,
        from: Coord,
        limit: usize,
        radius_m: f64,
    ) -> Option<Vec<Slot>> {
        /// Covers rounding, and the sag of a long piece of line below the surface.
        const SLACK: f64 = 1.001;
        const FEW: usize = 200;
        if self.filter.needs_status() && segment.with_status().nth(FEW).is_none() {
            return None;
        }
        let most_steps = segment.len() / 128 + limit * 8;
        let mut found = indexmap::IndexSet::<_, foldhash::fast::RandomState>::default();
        let mut reach_m = radius_m;
        for (step, (slot, distance_m)) in segment.sphere().nearest(from).enumerate() {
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
        self.words.iter().flat_map(move |words| {
            let segments = self.layer.segments.iter().filter(|segment| segment.len() > 0);
            segments.flat_map(move |segment| {
                let admits = |slot| self.admits_but_for_words(segment, slot);
                let best = segment.text().best(words, pass, wish, admits);
                best.into_iter().map(|(slot, quality)| (segment.record(slot), quality))
            })
        })
    }
}

fn has_distance(segment: &Segment, slot: Slot) -> bool {
    segment
        .state(slot)
        .and_then(|state| state.precision)
        .is_some_and(|precision| precision != Precision::Municipality)
}
