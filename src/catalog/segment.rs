//! Records in order of id, with indexes that are built once and never changed.
//!
//! The indexes refer to a record by its slot. A record whose place and words stay the same can
//! be swapped for a newer one in its slot, and any record can be struck out.

use std::sync::{Arc, OnceLock};

use geo::{BoundingRect, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RStarInsertionStrategy, RTree, RTreeParams};

use super::chunks::Chunks;
use super::sieve::{Mesh, Sieve};
use super::sphere::Sphere;
use super::text::TextIndex;
use crate::model::{Record, State, Traits};

pub type Slot = usize;

#[derive(Clone)]
pub struct Segment {
    records: Chunks<Arc<Record>>,
    /// A copy of each record's state, packed for the filter; `None` where it is struck out.
    states: Chunks<Option<State>>,
    sieve: Arc<Sieve>,
    indexes: Arc<Indexes>,
}

struct Indexes {
    /// The [start](id_start) of each id.
    ids: Vec<u128>,
    boxes: RTree<GeomWithData<Rectangle<[f64; 2]>, Slot>, Wide>,
    /// The same boxes by slot.
    bounds: Vec<Option<Rect>>,
    unplaced: Vec<Slot>,
    sphere: OnceLock<Sphere>,
    text: OnceLock<TextIndex>,
}

/// Wider nodes than rstar's own lie together in memory, and so are quicker to go through.
struct Wide;

impl RTreeParams for Wide {
    const MIN_SIZE: usize = 6;
    const MAX_SIZE: usize = 16;
    const REINSERTION_COUNT: usize = 2;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

impl Default for Segment {
    fn default() -> Self {
        Self::new(Vec::new())
    }
}

impl Segment {
    pub fn new(mut records: Vec<Arc<Record>>) -> Self {
        records.sort_by(|a, b| a.id().cmp(b.id()));
        let bounds: Vec<_> = records.iter().map(|it| it.geometry()?.bounding_rect()).collect();
        let boxes = bounds.iter().enumerate().filter_map(|(slot, rect)| {
            Some(GeomWithData::new(Rectangle::from_aabb(envelope((*rect)?)), slot))
        });
        let indexes = Indexes {
            ids: records.iter().map(|record| id_start(record.id())).collect(),
            boxes: RTree::bulk_load_with_params(boxes.collect()),
            unplaced: (0..bounds.len()).filter(|&slot| bounds[slot].is_none()).collect(),
            bounds,
            sphere: OnceLock::new(),
            text: OnceLock::new(),
        };
        Self {
            sieve: Arc::new(Sieve::new(records.iter().map(|record| Traits::of(&record.state)))),
            states: records.iter().map(|record| Some(record.state.clone())).collect(),
            records: records.into_iter().collect(),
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

    /// Tells the slots that meet `needs`, of which some may be struck out.
    pub fn mesh(&self, needs: &[Traits]) -> Mesh<'_> {
        self.sieve.mesh(needs)
    }

    pub fn records(&self) -> impl Iterator<Item = &Arc<Record>> {
        self.states().map(|(slot, _)| self.record(slot))
    }

    /// The first slot whose id is not below `id`.
    fn seek(&self, id: &str) -> Slot {
        let (ids, start) = (&self.indexes.ids, id_start(id));
        let first = ids.partition_point(|&other| other < start);
        if id.len() <= size_of::<u128>() && !id.ends_with('\0') {
            return first;
        }
        let mut alike = first..ids.partition_point(|&other| other <= start);
        while !alike.is_empty() {
            let middle = alike.start.midpoint(alike.end);
            let is_before = self.record(middle).id().as_str() < id;
            alike = if is_before { middle + 1..alike.end } else { alike.start..middle };
        }
        alike.start
    }

    pub fn with_id_prefix(&self, prefix: &str) -> impl Iterator<Item = &Arc<Record>> {
        let slots = self.seek(prefix)..self.len();
        slots
            .take_while(move |&slot| self.record(slot).id().starts_with(prefix))
            .filter(|&slot| self.state(slot).is_some())
            .map(|slot| self.record(slot))
    }

    pub fn slot_of(&self, id: &str) -> Option<Slot> {
        let slot = self.seek(id);
        let is_it =
            self.indexes.ids.get(slot) == Some(&id_start(id)) && self.record(slot).id() == id;
        (is_it && self.state(slot).is_some()).then_some(slot)
    }

    pub fn swap(&mut self, slot: Slot, record: Arc<Record>) {
        let changed = Traits::of(&record.state) ^ Traits::of(&self.record(slot).state);
        Arc::make_mut(&mut self.sieve).toggle(slot, changed);
        self.states.set(slot, Some(record.state.clone()));
        self.records.set(slot, record);
    }

    pub fn strike_out(&mut self, slot: Slot) {
        self.states.set(slot, None);
    }

    /// The slots whose boxes touch `rect`, each with its box.
    pub fn touching(&self, rect: Rect) -> impl Iterator<Item = (Slot, Rect)> {
        let found = self.indexes.boxes.locate_in_envelope_intersecting(envelope(rect));
        found.map(|entry| (entry.data, Rect::new(entry.geom().lower(), entry.geom().upper())))
    }

    pub fn bounds_of(&self, slot: Slot) -> Option<Rect> {
        self.indexes.bounds[slot]
    }

    pub fn bounds(&self) -> Option<Rect> {
        let all = self.indexes.boxes.root().envelope();
        (self.indexes.boxes.size() > 0).then(|| Rect::new(all.lower(), all.upper()))
    }

    pub fn unplaced(&self) -> &[Slot] {
        &self.indexes.unplaced
    }

    pub fn is_warm(&self) -> bool {
        self.indexes.sphere.get().is_some() && self.indexes.text.get().is_some()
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

/// The first bytes of `id`, as a number in the same order. Most ids are no longer, so they are
/// found without a look at the records, which lie all over memory.
fn id_start(id: &str) -> u128 {
    let mut start = [0; size_of::<u128>()];
    let length = id.len().min(start.len());
    start[..length].copy_from_slice(&id.as_bytes()[..length]);
    u128::from_be_bytes(start)
}

fn envelope(rect: Rect) -> AABB<[f64; 2]> {
    AABB::from_corners(rect.min().into(), rect.max().into())
}
