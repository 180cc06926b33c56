//! Finds the best few matches without reading every candidate.
//!
//! Some 50,000 names have 学校 in them. The index knows which few may start with it, and those
//! are read first. The rest can at best match within the name, where the shorter or the nearer
//! wins, so they are read in that order until there are enough.

use fixedbitset::FixedBitSet;
use geo::{Coord, Geometry};
use rayon::iter::Either;

use super::super::rising::rising;
use super::super::segment::Slot;
use super::super::sphere::{RADIUS_M, unit_vector};
use super::keys::{Keys, name_length};
use super::{Match, Pass, Query, TextIndex, Tier};
use crate::model::Record;

/// So few are quicker to read than to put in order.
const FEW_CANDIDATES: usize = if cfg!(test) { 1 } else { 64 };
/// Covers the rounding of a packed position.
const ROUNDING_M: u32 = 5;

/// How many matches are wanted, and near what.
#[derive(Clone, Copy)]
pub struct Wish {
    pub near: Option<Coord>,
    pub limit: usize,
}

/// What orders a record among equal matches, packed so that many can be scanned.
pub struct Standing {
    pub name_length: u32,
    /// On the unit sphere, for a record that is a point.
    position: Option<[f32; 3]>,
}

impl Standing {
    pub fn new(record: &Record, keys: Keys) -> Self {
        let position = match record.geometry() {
            Some(Geometry::Point(point)) => Some(packed(point.0)),
            _ => None,
        };
        Self { name_length: name_length(keys.names).try_into().unwrap_or(u32::MAX), position }
    }

    /// The lesser, the better. `None` where only the record itself can tell.
    #[expect(clippy::cast_possible_truncation, clippy::cast_sign_loss, reason = "whole metres")]
    fn order(&self, near: Option<[f32; 3]>) -> Option<u32> {
        let Some(near) = near else { return Some(self.name_length) };
        let squares = self.position?.into_iter().zip(near).map(|(a, b)| (a - b) * (a - b));
        Some((f64::from(squares.sum::<f32>().sqrt()) * RADIUS_M) as u32)
    }
}

#[expect(clippy::cast_possible_truncation, reason = "a metre is close enough")]
fn packed(position: Coord) -> [f32; 3] {
    unit_vector(position).map(|axis| axis as f32)
}

impl TextIndex {
    /// Matches among the slots that `admits` takes, including the best that `wish` asks for.
    pub fn best(
        &self,
        query: &Query,
        pass: Pass,
        wish: Wish,
        admits: impl Fn(Slot) -> bool,
    ) -> Vec<(Slot, Match)> {
        let grade = |slot| Some((slot, admits(slot).then(|| self.grade(slot, query, pass))??));
        let within = if pass == Pass::Written { Tier::WithinName } else { Tier::WithinReading };
        let near = wish.near.map(packed);
        let many = near.is_none().then(|| self.many_candidates(query, pass)).flatten();
        let (first, rest) = if let Some(many) = many {
            let (first, rest) = self.split_many(many, query, pass);
            (first, Either::Left(rest))
        } else {
            let (first, rest) = self.split(query, pass, near);
            (first, Either::Right(rising(rest)))
        };

        let mut found: Vec<_> = first.into_iter().filter_map(grade).collect();
        let better = found.iter().filter(|(_, quality)| quality.tier < within).count();
        let Some(mut lacking) = wish.limit.checked_sub(better).filter(|&lacking| lacking > 0)
        else {
            return found;
        };
        let mut reach = u32::MAX;
        for (order, slot) in rest {
            if order > reach {
                break;
            }
            let Some((_, quality)) = grade(slot) else { continue };
            found.push((slot, quality));
            let is_in_order = near.is_some() || quality.slack == order as usize;
            if quality.tier == within && is_in_order && lacking > 0 {
                lacking -= 1;
                match (lacking, near) {
                    // Ties go by id, which is the order of the slots.
                    (0, None) => break,
                    (0, Some(_)) => reach = order + ROUNDING_M,
                    _ => {}
                }
            }
        }
        found
    }

    /// The candidates that must all be read, and the rest, each with its order.
    fn split(
        &self,
        query: &Query,
        pass: Pass,
        near: Option<[f32; 3]>,
    ) -> (Vec<Slot>, Vec<(u32, Slot)>) {
        let candidates = self.candidates(query, &[pass]);
        if candidates.len() < FEW_CANDIDATES || !matches!(pass, Pass::Written | Pass::Spoken) {
            return (candidates, Vec::new());
        }
        let mut starters = self.starters(query, pass).into_iter().peekable();
        let (mut first, mut rest) = (Vec::new(), Vec::with_capacity(candidates.len()));
        for slot in candidates {
            while starters.next_if(|&starter| starter < slot).is_some() {}
            match self.standings[slot].order(near) {
                Some(order) if starters.peek() != Some(&slot) => rest.push((order, slot)),
                _ => first.push(slot),
            }
        }
        (first, rest)
    }

    /// The same where they are so `many` that the shortest names of all soon give enough.
    fn split_many(
        &self,
        mut many: FixedBitSet,
        query: &Query,
        pass: Pass,
    ) -> (Vec<Slot>, impl Iterator<Item = (u32, Slot)>) {
        let mut first = self.starters(query, pass);
        first.retain(|&slot| many.contains(slot));
        for &slot in &first {
            many.remove(slot);
        }
        let rest = self.by_length.iter().filter(move |&&slot| many.contains(slot));
        (first, rest.map(|&slot| (self.standings[slot].name_length, slot)))
    }
}
