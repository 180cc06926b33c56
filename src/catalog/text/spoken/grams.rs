//! The pieces of sound that are indexed: the four letters that end at each vowel or digit.

use smallvec::{SmallVec, smallvec};

use super::line::{self, Listener};
use crate::japanese::sound::{prolongs, unvoiced};

pub type Gram = [u8; 4];

/// Fills the grams at the start of a name.
const PAD: u8 = b'_';

/// Every gram of every way to read `sounds`, without long vowels and voicing.
pub fn of_lines(sounds: &str) -> Vec<Gram> {
    let mut collector = Collector(Vec::with_capacity(sounds.len()));
    for line in sounds.lines() {
        line::follow(line, &mut collector);
    }
    collector.0.sort_unstable_by_key(|&gram| u32::from_le_bytes(gram));
    collector.0.dedup();
    collector.0
}

/// The grams, in order, of any name that starts with `sound`.
pub fn at_start(sound: &str) -> Vec<Gram> {
    let mut collector = Collector(Vec::new());
    line::follow(sound, &mut collector);
    collector.0
}

/// The grams, in order, of any name that has `sound` somewhere.
pub fn anywhere(sound: &str) -> Vec<Gram> {
    // In the name, a first う or い may have been dropped as the end of a long vowel.
    let mut grams = at_start(sound.strip_prefix(['u', 'i']).unwrap_or(sound));
    grams.retain(|gram| gram[0] != PAD);
    grams
}

struct Collector(Vec<Gram>);

impl Listener for Collector {
    /// The last three letters of each way to read.
    type State = SmallVec<[[u8; 3]; 10]>;

    fn start(&self) -> Self::State {
        smallvec![[PAD; 3]]
    }

    fn hear(&mut self, tails: &mut Self::State, letter: u8) {
        let letter = unvoiced(letter);
        let ends_gram = matches!(letter, b'a' | b'i' | b'u' | b'e' | b'o' | b'0'..=b'9');
        for tail in tails.iter_mut().filter(|tail| !prolongs(tail[2], letter)) {
            if ends_gram {
                self.0.push([tail[0], tail[1], tail[2], letter]);
            }
            *tail = [tail[1], tail[2], letter];
        }
        tails.dedup();
    }

    fn merge(tails: &mut Self::State, others: Self::State) {
        for tail in others {
            if !tails.contains(&tail) {
                tails.push(tail);
            }
        }
    }
}
