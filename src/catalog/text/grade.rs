//! How well a record's keys match a query.

use super::keys::Keys;
use super::query::Spoken;
use super::written::{
    in_address, in_name, in_name_with_gap, nearly_in_name, nearly_in_place, with_place,
};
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
        Pass::Written => forms
            .filter_map(|form| {
                with_place(keys, form, in_name).or_else(|| in_address(keys.places, form))
            })
            .min()
            .or_else(|| scattered(keys, query)),
        Pass::Spoken => query.spoken.iter().find_map(|spoken| by_sound(keys, spoken)),
        Pass::Guessed => {
            let written = forms.filter_map(|form| {
                with_place(keys, form, nearly_in_name).or_else(|| nearly_in_place(keys, form))
            });
            let sounds = query.spoken.iter().filter_map(Spoken::worth_a_guess);
            written.chain(sounds.filter_map(|sound| sound.guess(keys.sounds))).min()
        }
    }
}

/// Every sound is heard and every kanji is there. The match is as good as its best sound.
fn by_sound(keys: Keys, spoken: &Spoken) -> Option<Match> {
    if !spoken.written.iter().all(|word| has_word(keys, word)) {
        return None;
    }
    let mut matches = spoken.sounds.iter().map(|sound| sound.grade(keys.sounds));
    let first = matches.next()??;
    let best = matches.try_fold(first, |best, found| Some(best.min(found?)))?;
    // Of a query that is partly written, the written part may be the better half of the name.
    let in_names = spoken.written.iter().filter_map(|word| in_name(keys.names, word));
    Some(match in_names.min() {
        Some(found) if found.tier == Tier::WholeName => Match { tier: Tier::WholeReading, ..found },
        Some(found) if found.tier == Tier::StartOfName => {
            Match { tier: best.tier.min(Tier::StartOfReading), ..found }
        }
        _ => best,
    })
}

fn has_word(keys: Keys, word: &str) -> bool {
    in_name(keys.names, word).is_some() || in_address(keys.places, word).is_some()
}

/// Each word is somewhere in the keys, or the query is the name with one stretch left out.
fn scattered(keys: Keys, query: &Query) -> Option<Match> {
    let by_words = !query.words.is_empty() && query.words.iter().all(|word| has_word(keys, word));
    let by_words = by_words.then(|| Match {
        tier: Tier::Scattered,
        slack: keys.names.find('\n').unwrap_or(keys.names.len()),
    });
    by_words.or_else(|| with_place(keys, query.forms.last()?, in_name_with_gap))
}
