//! The Japanese full-text index.
//!
//! Japanese has no spaces to cut words at, so tantivy indexes each character of what is written
//! and each few letters of how it sounds. That narrows a query to a few candidates, and
//! [`grade`] then reads each one's [`keys`] to say whether, and how well, it matches.

mod grade;
mod keys;
mod postings;
mod query;
mod spoken;
mod written;

use super::segment::Slot;
use crate::model::Record;
pub use grade::{Match, Tier};
use keys::KeyStore;
pub use keys::reads_alike;
use postings::Postings;
pub use query::Query;

/// The ways to look for a query, each of which costs more and finds worse than the last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pass {
    Written,
    Spoken,
    /// One character may be wrong, missing or extra.
    Guessed,
}

impl Pass {
    /// A filter makes no guesses.
    pub const OF_FILTER: [Self; 2] = [Self::Written, Self::Spoken];
}

pub struct TextIndex {
    keys: KeyStore,
    characters: Postings,
    sounds: Postings,
}

impl TextIndex {
    pub fn new<'r>(records: impl Iterator<Item = &'r Record>) -> Self {
        let keys = KeyStore::new(&records.collect::<Vec<_>>());
        let (characters, sounds) = side_by_side(
            || Postings::new(keys.iter().map(keys::Keys::characters)),
            || Postings::new(keys.iter().map(keys::Keys::sound_grams)),
        );
        Self { keys, characters, sounds }
    }

    /// The slots that may match `query` in any of `passes`, in order.
    pub fn candidates(&self, query: &Query, passes: &[Pass]) -> Vec<Slot> {
        let mut slots = Vec::new();
        for &pass in passes {
            for need in query.written_needs(pass) {
                self.characters.collect(&need, &mut slots);
            }
            for (sounds, characters) in query.spoken_needs(pass) {
                let (mut heard, mut written) = (Vec::new(), Vec::new());
                self.sounds.collect(&sounds, &mut heard);
                if !characters.grams.is_empty() && !heard.is_empty() {
                    self.characters.collect(&characters, &mut written);
                    heard.retain(|slot| written.binary_search(slot).is_ok());
                }
                slots.append(&mut heard);
            }
        }
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    pub fn grade(&self, slot: Slot, query: &Query, pass: Pass) -> Option<Match> {
        grade::grade(self.keys.get(slot), query, pass)
    }

    /// Whether the record passes `query` as a filter.
    pub fn admits(&self, slot: Slot, query: &Query) -> bool {
        Pass::OF_FILTER.into_iter().any(|pass| self.grade(slot, query, pass).is_some())
    }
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
