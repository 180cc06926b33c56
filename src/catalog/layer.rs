//! The records of one class: a large segment that is seldom rebuilt, and a small one for what
//! has been added or moved since.

use std::sync::Arc;

use geo::{Coord, Rect};

use super::segment::{Segment, Slot};
use super::text;
use crate::model::{Id, Record, Time, geometry};

/// The small segment is rebuilt for each new record, so it is folded into the large one when it
/// would hold more than this.
const MOST_RECENT: usize = if cfg!(test) { 8 } else { 2000 };

#[derive(Clone, Default)]
pub struct Layer {
    pub segments: [Segment; 2],
}

impl Layer {
    fn find(&self, id: &str) -> Option<(usize, Slot)> {
        self.segments
            .iter()
            .enumerate()
            .find_map(|(index, segment)| Some((index, segment.slot_of(id)?)))
    }

    pub fn get(&self, id: &str) -> Option<&Arc<Record>> {
        self.find(id).map(|(segment, slot)| self.segments[segment].record(slot))
    }

    /// The number of slots, which is at least that of the records.
    pub fn room(&self) -> usize {
        self.segments.iter().map(Segment::len).sum()
    }

    pub fn records(&self) -> impl Iterator<Item = &Arc<Record>> {
        self.segments.iter().flat_map(Segment::records)
    }

    pub fn with_id_prefix(&self, prefix: &str) -> impl Iterator<Item = &Arc<Record>> {
        self.segments.iter().flat_map(move |segment| segment.with_id_prefix(prefix))
    }

    pub fn reported_after(&self, time: Time) -> impl Iterator<Item = &Arc<Record>> {
        self.segments.iter().flat_map(move |segment| {
            segment
                .states()
                .filter(move |(_, state)| state.reported_at > Some(time))
                .map(|(slot, _)| segment.record(slot))
        })
    }

    /// The records that `wanted` takes within `radius_m` of `position`, nearest first.
    pub fn near(
        &self,
        position: Coord,
        radius_m: f64,
        wanted: impl Fn(&Record) -> bool,
    ) -> Vec<(&Arc<Record>, f64)> {
        let around = geometry::box_around(position, radius_m);
        let records = self.segments.iter().flat_map(|segment| {
            segment
                .touching(around)
                .filter(|&(slot, _)| segment.state(slot).is_some())
                .map(|(slot, _)| segment.record(slot))
        });
        let measured = records.filter(|record| wanted(record)).filter_map(|record| {
            Some((record, geometry::distance_to_m(position, record.geometry()?)))
        });
        let mut near: Vec<_> = measured.filter(|&(_, distance_m)| distance_m <= radius_m).collect();
        near.sort_by(|a, b| a.1.total_cmp(&b.1).then_with(|| a.0.id().cmp(b.0.id())));
        near
    }

    pub fn bounds(&self) -> Option<Rect> {
        self.segments.iter().filter_map(Segment::bounds).reduce(geometry::box_around_both)
    }

    /// Swaps in new states for records that it holds, and leaves the indexes alone.
    pub fn restate(&mut self, records: Vec<Record>) {
        for record in records {
            if let Some((segment, slot)) = self.find(record.id()) {
                self.segments[segment].swap(slot, Arc::new(record));
            }
        }
    }

    /// Adds, replaces and (for `None`) removes records.
    pub fn update(&mut self, changes: Vec<(Id, Option<Arc<Record>>)>) {
        let (mut unindexed, mut struck_out) = (Vec::new(), 0);
        for (id, record) in changes {
            match (self.find(&id), record) {
                (Some((segment, slot)), Some(new))
                    if is_indexed_alike(self.segments[segment].record(slot), &new) =>
                {
                    self.segments[segment].swap(slot, new);
                }
                (held, new) => {
                    if let Some((segment, slot)) = held {
                        self.segments[segment].strike_out(slot);
                        struck_out += 1;
                    }
                    unindexed.extend(new);
                }
            }
        }
        let [settled, recent] = &mut self.segments;
        if unindexed.len() + recent.len() + struck_out > MOST_RECENT {
            unindexed.extend(recent.records().chain(settled.records()).cloned());
            (*settled, *recent) = (Segment::new(unindexed), Segment::default());
        } else if !unindexed.is_empty() {
            unindexed.extend(recent.records().cloned());
            *recent = Segment::new(unindexed);
        }
    }

    pub fn warm(&self) {
        for segment in self.segments.iter().filter(|segment| !segment.is_warm()) {
            rayon::join(|| segment.text(), || segment.sphere());
        }
    }
}

fn is_indexed_alike(old: &Record, new: &Record) -> bool {
    old.geometry() == new.geometry() && text::reads_alike(old, new)
}
