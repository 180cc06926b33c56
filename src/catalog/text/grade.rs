//! How well a record's keys match a query.

use super::keys::{Keys, name_length};
use super::placed::{is_place, with_place};
use super::query::Spoken;
use super::written::{in_address, in_name, in_name_with_gap, nearly_in_name, nearly_in_place};
use super::{Pass, Query};

/// The ways to match, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tier {
    WholeName,
    StartOfName,
    WithinName,
    Address,
    /// 1-1 is in 1-10, but it is another lot.
    StartOfLot,
    WholeReading,
    StartOfReading,
    WithinReading,
    PlaceReading,
    /// The words are all there, but not together.
    Scattered,
    GuessAtName,
    /// Some kanji of the name, and the sound of another part of it.
    ScatteredReading,
    GuessWithinName,
    GuessAtAddress,
}

/// A lesser match is a better one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Match {
    pub tier: Tier,
    /// How much the text and the query each have that the other lacks.
    pub slack: usize,
}

pub fn grade(keys: Keys, query: &Query, pass: Pass) -> Option<Match> {
    let forms = query.forms.iter();
    match pass {
        Pass::Written => {
            forms.filter_map(|form| as_written(keys, form)).min().or_else(|| scattered(keys, query))
        }
        Pass::Spoken | Pass::PartlySpoken => {
            query.spoken(pass).filter_map(|spoken| by_sound(keys, spoken)).min()
        }
        Pass::Guessed => {
            let written = forms.filter_map(|form| {
                with_place(keys, form, nearly_in_name).or_else(|| nearly_in_place(keys, form))
            });
            let sounds = query
                .spoken(pass)
                .filter(|spoken| has_words(keys, &spoken.written))
                .flat_map(|spoken| &spoken.sounds);
            let spoken = sounds.filter_map(|sound| sound.guess(keys.sounds));
            let remnant = query.remnant.iter().filter_map(|remnant| as_written(keys, remnant));
            written.chain(spoken).chain(remnant.map(as_guess)).min()
        }
    }
}

fn as_written(keys: Keys, form: &str) -> Option<Match> {
    with_place(keys, form, in_name).or_else(|| in_address(keys.places, form))
}

fn as_guess(found: Match) -> Match {
    let tier = match found.tier {
        Tier::WholeName => Tier::GuessAtName,
        Tier::StartOfName | Tier::WithinName => Tier::GuessWithinName,
        _ => Tier::GuessAtAddress,
    };
    Match { tier, ..found }
}

/// Every sound is heard and every kanji is there. The match is as good as its best sound.
fn by_sound(keys: Keys, spoken: &Spoken) -> Option<Match> {
    if !has_words(keys, &spoken.written) {
        return None;
    }
    let mut matches = spoken.sounds.iter().map(|sound| sound.grade(keys));
    let first = matches.next()??;
    let best = matches.try_fold(first, |best, found| Some(best.min(found?)))?;
    // Of a query that is partly written, the written part may be the better half of the name.
    let named = spoken.written.iter().filter(|word| !is_place(keys.places, word));
    let in_names = named.filter_map(|word| in_name(keys.names, word));
    Some(match in_names.min() {
        Some(found) if found.tier == Tier::WholeName => Match { tier: Tier::WholeReading, ..found },
        Some(found) if found.tier == Tier::StartOfName => {
            Match { tier: best.tier.min(Tier::StartOfReading), ..found }
        }
        Some(found) => Match { tier: Tier::ScatteredReading, ..found },
        None => best,
    })
}

fn has_words<'w>(keys: Keys, words: impl IntoIterator<Item = &'w String>) -> bool {
    let has = |word| in_name(keys.names, word).or_else(|| in_address(keys.places, word));
    words.into_iter().all(|word| has(word).is_some())
}

/// Each word is somewhere in the keys, or the query is the name with one stretch left out.
fn scattered(keys: Keys, query: &Query) -> Option<Match> {
    let by_words = !query.words.is_empty() && has_words(keys, &query.words);
    let by_words =
        by_words.then(|| Match { tier: Tier::Scattered, slack: name_length(keys.names) });
    by_words
        .or_else(|| query.forms.iter().find_map(|form| with_place(keys, form, in_name_with_gap)))
}
