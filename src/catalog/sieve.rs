//! For each of the [`Traits`], a bit for each slot. It finds the few records that a rare filter
//! may admit, whatever the filter, without a look at the others.

use std::borrow::Cow;
use std::sync::Arc;

use fixedbitset::{Block, FixedBitSet};
use smallvec::SmallVec;

use super::segment::Slot;
use crate::model::Traits;

const BITS: usize = Block::BITS as usize;

/// Copies share the columns that were not written to.
#[derive(Clone)]
pub struct Sieve {
    columns: Vec<Column>,
    len: usize,
}

#[derive(Clone)]
struct Column {
    slots: Arc<FixedBitSet>,
    count: usize,
}

/// The columns of what a filter needs, the rarest first.
pub struct Mesh<'s> {
    needs: SmallVec<[Need<'s>; 6]>,
    len: usize,
}

struct Need<'s> {
    any_of: SmallVec<[&'s [Block]; 4]>,
    count: usize,
}

impl Sieve {
    pub fn new(each: impl ExactSizeIterator<Item = Traits>) -> Self {
        let len = each.len();
        let none = Column { slots: Arc::new(FixedBitSet::with_capacity(len)), count: 0 };
        let mut sieve = Self { columns: vec![none; Traits::COUNT], len };
        for (slot, traits) in each.enumerate() {
            sieve.toggle(slot, traits);
        }
        sieve
    }

    /// Gives `slot` those of `traits` that it lacks, and takes away those that it has.
    pub fn toggle(&mut self, slot: Slot, traits: Traits) {
        for number in traits.numbers() {
            let Column { slots, count } = &mut self.columns[number];
            *count = if slots.contains(slot) { *count - 1 } else { *count + 1 };
            Arc::make_mut(slots).toggle(slot);
        }
    }

    pub fn mesh(&self, needs: &[Traits]) -> Mesh<'_> {
        let needs = needs.iter().map(|traits| {
            let columns = || traits.numbers().map(|number| &self.columns[number]);
            let filled = columns().filter(|column| column.count > 0);
            Need {
                any_of: filled.map(|column| column.slots.as_slice()).collect(),
                count: columns().map(|column| column.count).sum::<usize>().min(self.len),
            }
        });
        let mut needs: SmallVec<[_; 6]> = needs.collect();
        needs.sort_by_key(|need| need.count);
        Mesh { needs, len: self.len }
    }
}

impl Mesh<'_> {
    /// About how many slots pass, if the needs have nothing to do with each other.
    pub fn expected(&self) -> usize {
        let narrow = |left: usize, need: &Need| left.saturating_mul(need.count) / self.len.max(1);
        self.needs.iter().fold(self.len, narrow)
    }

    /// The slots that meet every need, in order.
    pub fn slots(&self) -> Vec<Slot> {
        let Some((rarest, others)) = self.needs.split_first() else {
            return (0..self.len).collect();
        };
        let blocks =
            rarest.any_of.iter().map(|&column| Cow::from(column)).reduce(|mut all, more| {
                all.to_mut().iter_mut().zip(&*more).for_each(|(block, more)| *block |= more);
                all
            });
        let (blocks, mut slots) = (blocks.unwrap_or_default(), Vec::with_capacity(self.expected()));
        for (index, &block) in blocks.iter().enumerate().filter(|(_, block)| **block != 0) {
            let narrow = |left: Block, need: &Need| {
                let of_need = need.any_of.iter().fold(0, |any, column| any | column[index]);
                Some(left & of_need).filter(|&left| left != 0)
            };
            let mut left = others.iter().try_fold(block, narrow).unwrap_or(0);
            while left != 0 {
                slots.push(index * BITS + left.trailing_zeros() as usize);
                left &= left - 1;
            }
        }
        slots
    }
}
