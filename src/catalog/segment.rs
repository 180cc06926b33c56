//! Records in order of id, with indexes that are built once and never changed.
//!
//! The indexes refer to a record by its slot. A record whose place and words stay the same can
//! be swapped for a newer one in its slot, and any record can be struck out.

use std::sync::{Arc, OnceLock};

use geo::{BoundingRect, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::chunks::Chunks;
use super::sphere::Sphere;
use super::text::TextIndex;
use crate::model::{Record, State, Status};

pub type Slot = usize;

#[derive(Clone)]
pub struct Segment {
    records: Chunks<Arc<Record>>,
    /// A copy of each record's state, packed for the filter; `None` where it is struck out.
    states: Chunks<Option<State>>,
    /// A bit for each slot, set if its facility has a status. Residents ask for what is open,
    /// and that is a few among very many.
    with_status: Chunks<u64>,
    indexes: Arc<Indexes>,
}

const BITS: usize = u64::BITS as usize;

fn has_status(record: &Record) -> bool {
    record.facility().is_some_and(|facility| facility.status != Status::Unknown)
}

struct Indexes {
    boxes: RTree<GeomWithData<Rectangle<[f64; 2]>, Slot>>,
    unplaced: Vec<Slot>,
    sphere: OnceLock<Sphere>,
    text: OnceLock<TextIndex>,
}

impl Default for Segment {
    fn default() -> Self {
        Self::new(Vec::new())
    }
}

impl Segment {
    pub fn new(mut records: Vec<Arc<Record>>) -> Self {
        records.sort_by_cached_key(|record| record.id().clone());
        let (mut boxes, mut unplaced) = (Vec::with_capacity(records.len()), Vec::new());
        for (slot, record) in records.iter().enumerate() {
            match record.geometry().and_then(BoundingRect::bounding_rect) {
                Some(rect) => {
                    boxes.push(GeomWithData::new(Rectangle::from_aabb(envelope(rect)), slot));
                }
                None => unplaced.push(slot),
            }
        }
        let states: Vec<_> = records.iter().map(|record| Some(record.state.clone())).collect();
        let indexes = Indexes {
            boxes: RTree::bulk_load(boxes),
            unplaced,
            sphere: OnceLock::new(),
            text: OnceLock::new(),
        };
        let word = |records: &[Arc<Record>]| {
            records.iter().rev().fold(0, |word, record| (word << 1) | u64::from(has_status(record)))
        };
        Self {
            with_status: Chunks::new(&records.chunks(BITS).map(word).collect::<Vec<_>>()),
            records: Chunks::new(&records),
            states: Chunks::new(&states),
            indexes: Arc::new(indexes),
        }
    }

    /// The number of slots, struck out or not.
    pub fn len(&self) -> usize {
        self.records.len()
    }

    pub fn record(&self, slot: Slot) -> &Arc<Record> {
        &self.records[slot]
    }

    pub fn state(&self, slot: Slot) -> Option<&State> {
        self.states[slot].as_ref()
    }

    /// The states of the records that are not struck out.
    pub fn states(&self) -> impl Iterator<Item = (Slot, &State)> {
        self.states.iter().enumerate().filter_map(|(slot, state)| Some((slot, state.as_ref()?)))
    }

    /// The slots of the facilities whose status is known, in order. Some may be struck out.
    pub fn with_status(&self) -> impl Iterator<Item = Slot> {
        let words = self.with_status.iter().enumerate().filter(|(_, word)| **word != 0);
        words.flat_map(|(index, word)| {
            (0..BITS).filter(move |bit| (word >> bit) & 1 == 1).map(move |bit| index * BITS + bit)
        })
    }

    pub fn records(&self) -> impl Iterator<Item = &Arc<Record>> {
        self.states().map(|(slot, _)| self.record(slot))
    }

    /// The records from the first whose id is not below `id`.
    pub fn records_from(&self, id: &str) -> impl Iterator<Item = (Slot, &Arc<Record>)> + use<'_> {
        let first = self.records.partition_point(|record| &**record.id() < id);
        (first..self.len())
            .filter(|&slot| self.state(slot).is_some())
            .map(|slot| (slot, self.record(slot)))
    }

    pub fn slot_of(&self, id: &str) -> Option<Slot> {
        let slot = self.records.partition_point(|record| &**record.id() < id);
        (slot < self.len() && &**self.record(slot).id() == id && self.state(slot).is_some())
            .then_some(slot)
    }

    pub fn swap(&mut self, slot: Slot, record: Record) {
        if has_status(&record) != has_status(self.record(slot)) {
            self.with_status.set(slot / BITS, self.with_status[slot / BITS] ^ (1 << (slot % BITS)));
        }
        self.states.set(slot, Some(record.state.clone()));
        self.records.set(slot, Arc::new(record));
    }

    pub fn strike_out(&mut self, slot: Slot) {
        self.states.set(slot, None);
    }

    /// The slots whose boxes touch `rect`, each with its box.
    pub fn touching(&self, rect: Rect) -> impl Iterator<Item = (Slot, Rect)> {
        let found = self.indexes.boxes.locate_in_envelope_intersecting(envelope(rect));
        found.map(|entry| (entry.data, Rect::new(entry.geom().lower(), entry.geom().upper())))
    }

    pub fn bounds(&self) -> Option<Rect> {
        let all = self.indexes.boxes.root().envelope();
        (self.indexes.boxes.size() > 0).then(|| Rect::new(all.lower(), all.upper()))
    }

    pub fn unplaced(&self) -> &[Slot] {
        &self.indexes.unplaced
    }

    pub fn sphere(&self) -> &Sphere {
        self.indexes
            .sphere
            .get_or_init(|| Sphere::new(self.records.iter().map(|record| record.geometry())))
    }

    pub fn text(&self) -> &TextIndex {
        self.indexes
            .text
            .get_or_init(|| TextIndex::new(self.records.iter().map(|record| &**record)))
    }
}

fn envelope(rect: Rect) -> AABB<[f64; 2]> {
    AABB::from_corners(rect.min().into(), rect.max().into())
}
