//! Follows every way to read a [line of sounds](crate::japanese::sound) at once.

use crate::japanese::sound::{NAME_STARTS, PLACE_LINE};

pub trait Listener {
    /// What is remembered of the ways to read the line so far. The default is that there are none.
    type State: Clone + Default;

    /// The state before a name's first letter.
    fn start(&self) -> Self::State;
    fn hear(&mut self, state: &mut Self::State, letter: u8);
    fn merge(state: &mut Self::State, other: Self::State);
    /// Called between words, and at the end.
    fn pause(&mut self, _state: &mut Self::State) {}
}

/// The state at the end of `line`.
pub fn follow<L: Listener>(line: &str, listener: &mut L) -> L::State {
    const NAME: u8 = NAME_STARTS as u8;
    const PLACE: u8 = PLACE_LINE as u8;
    let mut state = listener.start();
    let (mut before_word, mut before_part) = (state.clone(), state.clone());
    let (mut after_word, mut after_part) = (L::State::default(), L::State::default());
    for byte in line.bytes().chain([b' ']) {
        match byte {
            b',' => L::merge(&mut after_part, std::mem::replace(&mut state, before_part.clone())),
            b'+' | b'|' | b' ' => {
                L::merge(&mut state, std::mem::take(&mut after_part));
                if byte == b'|' {
                    L::merge(&mut after_word, std::mem::replace(&mut state, before_word.clone()));
                } else if byte == b' ' {
                    L::merge(&mut state, std::mem::take(&mut after_word));
                    listener.pause(&mut state);
                    before_word = state.clone();
                }
                before_part = state.clone();
            }
            NAME => L::merge(&mut state, listener.start()),
            PLACE => {}
            letter => listener.hear(&mut state, letter),
        }
    }
    state
}

/// The line with only the likeliest way to read each word.
pub fn likeliest(line: &str) -> String {
    let mut is_other = (false, false);
    let kept = line.chars().filter(|c| {
        match c {
            ' ' => is_other = (false, false),
            '|' => is_other.0 = true,
            ',' => is_other.1 = true,
            '+' => is_other.1 = false,
            _ => {}
        }
        is_other == (false, false)
    });
    kept.collect()
}
