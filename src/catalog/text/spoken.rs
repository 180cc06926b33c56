//! Matching by sound, against names that can be read in several ways.
//!
//! A line of sounds is words joined by spaces, and a word is its possible
//! [spellings](sound::spell) joined by `|`: `kawai|kanoi syoukakou`.

use smallvec::{SmallVec, smallvec};

use crate::japanese::sound::prolongs;

/// Letters of sound that the index holds together.
pub type Gram = [u8; 3];

/// Every gram of every way to read `sounds`, with long vowels dropped as they are in a query.
pub fn grams(sounds: &str) -> Vec<Gram> {
    let mut grams = Vec::new();
    for line in sounds.lines() {
        // The last two letters of each way to read the words so far.
        let mut tails: SmallVec<[[u8; 2]; 8]> = smallvec![[0, 0]];
        for word in line.split(' ') {
            let mut next = SmallVec::new();
            for (spelling, &(mut tail)) in
                word.split('|').flat_map(|spelling| tails.iter().map(move |tail| (spelling, tail)))
            {
                for letter in spelling.bytes() {
                    if !prolongs(tail[1], letter) {
                        grams.extend((tail[0] != 0).then_some([tail[0], tail[1], letter]));
                        tail = [tail[1], letter];
                    }
                }
                if !next.contains(&tail) {
                    next.push(tail);
                }
            }
            tails = next;
        }
    }
    grams.sort_unstable();
    grams.dedup();
    grams
}

/// How much of a name a sound is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Heard {
    Whole,
    Start,
    Within,
}

/// A sound to listen for, compiled for shift-and matching. Bit `n` of a state says that the
/// first `n` letters have just been heard.
pub struct Pattern {
    /// For each letter, the states that it moves on from.
    advances: [u128; 128],
    /// For each letter, the states in which it only prolongs the last one.
    holds: [u128; 128],
    done: u128,
}

impl Pattern {
    /// `None` for a sound too short to tell names apart, or too long for the bits.
    pub fn new(sound: &str) -> Option<Self> {
        if !(size_of::<Gram>()..127).contains(&sound.len()) {
            return None;
        }
        let mut pattern = Self { advances: [0; 128], holds: [0; 128], done: 1 << sound.len() };
        for (heard, letter) in sound.bytes().enumerate() {
            pattern.advances[usize::from(letter & 127)] |= 1 << heard;
            for next in (b'a'..=b'z').filter(|&next| prolongs(letter, next)) {
                pattern.holds[usize::from(next)] |= 2 << heard;
            }
        }
        Some(pattern)
    }

    /// The best way in which any line of `sounds` has this sound, and how many words that line
    /// has.
    pub fn listen(&self, sounds: &str) -> Option<(Heard, usize)> {
        let heard = sounds.lines().filter(|&line| self.run(line, 1).0).map(|line| {
            match self.run(line, 0) {
                (_, true) => (Heard::Whole, line.split(' ').count()),
                (true, _) => (Heard::Start, line.split(' ').count()),
                _ => (Heard::Within, line.split(' ').count()),
            }
        });
        heard.min()
    }

    /// Whether the sound is heard in `line`, and whether it is heard at its end. With `restart`
    /// of 1 it may begin anywhere, and with 0 only at the start.
    fn run(&self, line: &str, restart: u128) -> (bool, bool) {
        let (mut states, mut ever) = (1, 0);
        for word in line.split(' ') {
            let after = |spelling: &str| {
                spelling.bytes().map(|letter| usize::from(letter & 127)).fold(
                    states,
                    |states, letter| {
                        let states = ((states & self.advances[letter]) << 1)
                            | (states & self.holds[letter])
                            | restart;
                        ever |= states;
                        states
                    },
                )
            };
            states = word.split('|').map(after).fold(0, |all, states| all | states);
        }
        (ever & self.done != 0, states & self.done != 0)
    }
}
