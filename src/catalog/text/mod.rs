//! The Japanese full-text index.
//!
//! Japanese has no spaces to cut words at, so tantivy indexes each character of what is written
//! and each few letters of how it sounds. That narrows a query to a few candidates, and
//! [`grade`] then reads each one's [`keys`] to say whether, and how well, it matches.

mod best;
mod grade;
mod keys;
mod placed;
mod postings;
mod query;
mod spoken;
mod written;

use fixedbitset::FixedBitSet;

use super::segment::Slot;
use crate::model::Record;
use best::Standing;
pub use best::Wish;
pub use grade::{Match, Tier};
use keys::KeyStore;
pub use keys::reads_alike;
use postings::{Need, Postings};
pub use query::Query;

/// The ways to look for a query, each of which costs more and finds worse than the last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pass {
    Written,
    /// The query is all kana or romaji.
    Spoken,
    /// Some of the query is kanji, and the rest stands for its sound.
    PartlySpoken,
    /// One character may be wrong, missing or extra.
    Guessed,
}

impl Pass {
    /// A filter makes no guesses.
    pub const OF_FILTER: [Self; 3] = [Self::Written, Self::Spoken, Self::PartlySpoken];
}

pub struct TextIndex {
    keys: KeyStore,
    standings: Vec<Standing>,
    /// The slots, by the length of their names.
    by_length: Vec<Slot>,
    characters: Postings,
    sounds: Postings,
}

impl TextIndex {
    pub fn new<'r>(records: impl Iterator<Item = &'r Record>) -> Self {
        let records: Vec<_> = records.collect();
        let keys = KeyStore::new(&records);
        let standings = records.iter().zip(keys.iter());
        let standings: Vec<_> = standings.map(|(it, keys)| Standing::new(it, keys)).collect();
        let mut by_length: Vec<_> = (0..standings.len()).collect();
        by_length.sort_by_key(|&slot| standings[slot].name_length);
        let (characters, sounds) = side_by_side(
            || Postings::new(keys.iter().map(keys::Keys::characters)),
            || Postings::new(keys.iter().map(keys::Keys::sound_grams)),
        );
        Self { keys, standings, by_length, characters, sounds }
    }

    /// The slots that may match `query` in any of `passes`, in order.
    pub fn candidates(&self, query: &Query, passes: &[Pass]) -> Vec<Slot> {
        let mut slots = Vec::new();
        for &pass in passes {
            for need in query.written_needs(pass) {
                self.characters.collect(&need, &mut slots);
            }
            for (sounds, characters) in query.spoken_needs(pass) {
                slots.append(&mut self.meeting_both(&sounds, &characters));
            }
        }
        in_order(slots)
    }

    /// The same for one pass, if they are very many.
    fn many_candidates(&self, query: &Query, pass: Pass) -> Option<FixedBitSet> {
        match pass {
            Pass::Written => self.characters.many_with(query.written_needs(pass)),
            Pass::Spoken => self.sounds.many_with(query.spoken_needs(pass).map(|(it, _)| it)),
            Pass::PartlySpoken | Pass::Guessed => None,
        }
    }

    fn meeting_both(&self, sounds: &Need, characters: &Need) -> Vec<Slot> {
        let (mut heard, mut written) = (Vec::new(), Vec::new());
        self.characters.collect(characters, &mut written);
        if characters.grams.is_empty() || !written.is_empty() {
            self.sounds.collect(sounds, &mut heard);
        }
        heard.retain(|slot| characters.grams.is_empty() || written.binary_search(slot).is_ok());
        heard
    }

    /// The slots, in order, whose names `query` may be the start of in `pass`.
    fn starters(&self, query: &Query, pass: Pass) -> Vec<Slot> {
        let postings = if pass == Pass::Written { &self.characters } else { &self.sounds };
        let mut slots = Vec::new();
        for need in query.starts(pass) {
            postings.collect(&need, &mut slots);
        }
        in_order(slots)
    }

    fn grade(&self, slot: Slot, query: &Query, pass: Pass) -> Option<Match> {
        grade::grade(self.keys.get(slot), query, pass)
    }

    /// Whether the record passes `query` as a filter.
    pub fn admits(&self, slot: Slot, query: &Query) -> bool {
        Pass::OF_FILTER.into_iter().any(|pass| self.grade(slot, query, pass).is_some())
    }
}

/// `slots` is a few runs that are each in order, which a stable sort only has to merge.
#[expect(clippy::stable_sort_primitive)]
fn in_order(mut slots: Vec<Slot>) -> Vec<Slot> {
    slots.sort();
    slots.dedup();
    slots
}

/// Not rayon's `join`: an index is built under a lock on which the threads of the pool may be
/// waiting.
fn side_by_side<A: Send, B>(a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B) -> (A, B) {
    std::thread::scope(|scope| {
        let a = scope.spawn(a);
        let b = b();
        (a.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), b)
    })
}
