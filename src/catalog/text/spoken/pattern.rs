//! A sound to listen for, compiled for shift-and matching.

use super::line::{self, Listener};
use crate::japanese::sound::{prolongs, unvoiced};

/// Bit `n` says that the first `n` letters of the sound have just been heard.
type Heard = u128;

/// The letters of one kana, which a guess may have wrong.
const SLIPS: usize = 2;

pub struct Pattern {
    /// For each letter, the bits that it moves on from.
    advances: [Heard; 128],
    /// For each letter, the bits at which it only prolongs the last one.
    holds: [Heard; 128],
    all: Heard,
}

/// How much of a name a sound is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    Whole,
    Start,
    Within,
}

/// What a name may differ in and still have the sound.
#[derive(Clone, Copy, PartialEq)]
pub enum Leeway {
    None,
    Length,
    LengthAndVoicing,
}

impl Pattern {
    /// `None` for a sound that is too long for the bits.
    pub fn new(sound: &str, leeway: Leeway) -> Option<Self> {
        let all = 1_u128.checked_shl(sound.len().try_into().ok()?)?;
        let mut pattern = Self { advances: [0; 128], holds: [0; 128], all };
        for (heard, letter) in sound.bytes().enumerate() {
            let alike = b"kgsztdhbp".iter().copied().filter(|&other| {
                leeway == Leeway::LengthAndVoicing && unvoiced(other) == unvoiced(letter)
            });
            for other in alike.chain([letter]) {
                pattern.advances[usize::from(other & 127)] |= 1 << heard;
            }
            for next in [letter, b'u', b'i'] {
                if leeway != Leeway::None && prolongs(letter, next) {
                    pattern.holds[usize::from(next & 127)] |= 2 << heard;
                }
            }
        }
        Some(pattern)
    }

    fn step(&self, heard: Heard, letter: u8) -> Heard {
        let letter = usize::from(letter & 127);
        ((heard & self.advances[letter]) << 1) | (heard & self.holds[letter])
    }

    pub fn in_name(&self, name: &str) -> Option<Extent> {
        let reached = self.through_name(name, 1);
        Self::extent(reached, |heard| heard & self.all != 0)
    }

    /// The same, where words of `place` may come before the name or after it.
    pub fn in_name_and_place(&self, name: &str, place: &str) -> Option<Extent> {
        let (starts, _) = self.through_place(place, 1);
        let each_start = (0..Heard::BITS).map(|bit| starts & 1 << bit).filter(|&start| start != 0);
        let extents = each_start.filter_map(|start| {
            // Before a place, what is heard in the name must be more than a few stray letters.
            let unheard = (start << 8).wrapping_sub(1);
            let [whole, first, _] = self.through_name(name, start);
            Self::extent([whole, first, 0], |heard| {
                (heard & !start | self.through_place(place, heard & !unheard).1) & self.all != 0
            })
        });
        extents.min()
    }

    /// Whether the sound is words of `place`, the last perhaps unfinished.
    pub fn is_place(&self, place: &str) -> bool {
        self.through_place(place, 1).1 & self.all != 0
    }

    /// Whether the sound is the whole of `name` or its start, but for one kana.
    pub fn nearly_name(&self, name: &str) -> Option<(Extent, usize)> {
        let mut guess = Guess { pattern: self, ever: [0; SLIPS + 1] };
        let at_end = line::follow(name, &mut guess);
        let slips =
            |heard: [Heard; SLIPS + 1]| heard.iter().position(|heard| heard & self.all != 0);
        let whole = slips(at_end).map(|slips| (Extent::Whole, slips));
        whole.or_else(|| Some((Extent::Start, slips(guess.ever)?)))
    }

    fn extent(reached: [Heard; 3], is_all: impl Fn(Heard) -> bool) -> Option<Extent> {
        let mut extents = [Extent::Whole, Extent::Start, Extent::Within].into_iter().zip(reached);
        extents.find(|&(_, heard)| is_all(heard)).map(|(extent, _)| extent)
    }

    /// How far each [`Extent`] of `name` carries the sound on from `starts`.
    fn through_name(&self, name: &str, starts: Heard) -> [Heard; 3] {
        let mut listener = InName { pattern: self, starts, ever: (0, 0) };
        let (whole, _) = line::follow(name, &mut listener);
        [whole, listener.ever.0, listener.ever.1]
    }

    /// How far whole words of `place` carry the sound on from `starts`, and how far any letters do.
    fn through_place(&self, place: &str, starts: Heard) -> (Heard, Heard) {
        let mut listener = InPlace { pattern: self, after_words: starts, ever: 0 };
        line::follow(place, &mut listener);
        (listener.after_words, listener.ever)
    }
}

struct InName<'p> {
    pattern: &'p Pattern,
    starts: Heard,
    ever: (Heard, Heard),
}

impl Listener for InName<'_> {
    /// What has been heard since the start of the name, and since the start of any syllable.
    type State = (Heard, Heard);

    fn start(&self) -> Self::State {
        (self.starts, self.starts)
    }

    fn hear(&mut self, state: &mut Self::State, letter: u8) {
        *state = (self.pattern.step(state.0, letter), self.pattern.step(state.1, letter));
        Self::merge(&mut self.ever, *state);
        if matches!(letter, b'a' | b'i' | b'u' | b'e' | b'o' | b'n') {
            state.1 |= self.starts;
        }
    }

    fn merge(state: &mut Self::State, other: Self::State) {
        *state = (state.0 | other.0, state.1 | other.1);
    }

    fn pause(&mut self, state: &mut Self::State) {
        state.1 |= self.starts;
    }
}

/// Any word of a place may be left out.
struct InPlace<'p> {
    pattern: &'p Pattern,
    after_words: Heard,
    ever: Heard,
}

impl Listener for InPlace<'_> {
    type State = Heard;

    fn start(&self) -> Heard {
        self.after_words
    }

    fn hear(&mut self, state: &mut Heard, letter: u8) {
        *state = self.pattern.step(*state, letter);
        self.ever |= *state;
    }

    fn merge(state: &mut Heard, other: Heard) {
        *state |= other;
    }

    fn pause(&mut self, state: &mut Heard) {
        self.after_words |= *state;
        *state = self.after_words;
    }
}

/// Wu and Manber's search with errors.
struct Guess<'p> {
    pattern: &'p Pattern,
    ever: [Heard; SLIPS + 1],
}

impl Listener for Guess<'_> {
    /// What has been heard with no more slips than each index.
    type State = [Heard; SLIPS + 1];

    fn start(&self) -> Self::State {
        std::array::from_fn(|slips| (2 << slips) - 1)
    }

    fn hear(&mut self, state: &mut Self::State, letter: u8) {
        let before = *state;
        *state = before.map(|heard| self.pattern.step(heard, letter));
        for slips in 1..=SLIPS {
            state[slips] |= before[slips - 1] | (before[slips - 1] | state[slips - 1]) << 1;
        }
        Self::merge(&mut self.ever, *state);
    }

    fn merge(state: &mut Self::State, other: Self::State) {
        *state = std::array::from_fn(|slips| state[slips] | other[slips]);
    }
}
