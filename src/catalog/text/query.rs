//! What someone typed, in each of the forms in which it is looked for.

use super::Strictness;
use super::keys::loose;
use super::spoken::{self, Pattern};
use crate::japanese::area::Area;
use crate::japanese::{fold, is_kanji, sound};

/// A guess at a shorter query would match nearly anything.
const SHORTEST_GUESS: usize = 3;

pub struct Query {
    /// The whole query run together: folded, and then loosened where that differs.
    pub(super) forms: Vec<String>,
    /// Its words, if it has several.
    pub(super) words: Vec<String>,
    pub(super) spoken: Option<Spoken>,
}

/// A query that is a sound, perhaps with some kanji before or after it.
pub(super) struct Spoken {
    sound: String,
    pub pattern: Pattern,
    pub written: Vec<String>,
}

/// Grams that a record must have to be a candidate.
pub(super) struct Need {
    pub grams: Vec<String>,
    pub may_lack: usize,
}

impl Query {
    pub fn new(text: &str) -> Self {
        let folded = fold(text);
        let words: Vec<_> = text
            .split_whitespace()
            .map(|word| loose(&fold(word)))
            .filter(|word| !word.is_empty())
            .collect();
        let mut forms = vec![folded.clone(), words.concat()];
        forms.extend(without_county(&folded));
        forms.retain(|form| !form.is_empty());
        forms.dedup();
        Self {
            forms,
            words: if words.len() > 1 { words } else { Vec::new() },
            spoken: Spoken::new(&folded),
        }
    }

    /// A record is a candidate if it meets any of these.
    pub(super) fn needs(&self, strictness: Strictness) -> Vec<Need> {
        match strictness {
            Strictness::Exact => {
                let written = self.forms.iter().map(|form| characters(form));
                written
                    .chain(self.spoken.iter().map(Spoken::grams))
                    .map(|grams| Need { grams, may_lack: 0 })
                    .collect()
            }
            Strictness::Forgiving => {
                let forms = self.forms.iter().map(|form| characters(form));
                forms
                    .filter(|grams| grams.len() >= SHORTEST_GUESS)
                    .map(|grams| Need { grams, may_lack: 1 })
                    .collect()
            }
        }
    }
}

impl Spoken {
    fn new(folded: &str) -> Option<Self> {
        let said = folded.trim_matches(is_kanji);
        let (before, after) = folded.split_once(said)?;
        let sound = sound::sound_of(said)
            .filter(|sound| sound.bytes().any(|letter| letter.is_ascii_alphabetic()))?;
        // Someone who has typed "kawais" may be on the way to "kawaishi" or "kawaisho".
        let sound = if said.ends_with(|c: char| c.is_ascii_alphabetic()) {
            sound
                .trim_end_matches(|c: char| c.is_ascii_alphabetic() && !"aiueon".contains(c))
                .to_owned()
        } else {
            sound
        };
        let written =
            [before, after].into_iter().filter(|text| !text.is_empty()).map(loose).collect();
        Some(Self { pattern: Pattern::new(&sound)?, sound, written })
    }

    fn grams(&self) -> Vec<String> {
        let heard = spoken::grams(&self.sound)
            .into_iter()
            .map(|gram| gram.map(char::from).iter().collect());
        heard.chain(characters(&self.written.concat())).collect()
    }
}

fn characters(text: &str) -> Vec<String> {
    let mut characters: Vec<_> = text.chars().map(String::from).collect();
    characters.sort_unstable();
    characters.dedup();
    characters
}

/// The national lists write addresses without their county (郡), and people write them with it.
fn without_county(folded: &str) -> Option<String> {
    let (areas, rest) = Area::split_address(folded, None);
    let area = areas.first().filter(|area| folded.contains('郡') && !area.is_prefecture())?;
    let name = if areas.len() == 1 { area.full_name() } else { area.municipality_name() };
    Some(loose(&(fold(&name) + rest)))
}
