//! Finds, in a hit's own text, the part that the query matched.

use crate::catalog::text::Tier;
use crate::japanese::{fold, fold_char, narrow};
use crate::model::Property;

use super::Hit;

/// Half-width kana carry their voicing as a second character.
const VOICING_MARKS: [char; 4] = ['ﾞ', 'ﾟ', '\u{3099}', '\u{309A}'];

pub struct Highlight<'r> {
    pub property: Property,
    /// A part of that property's value, as it is written there.
    pub text: &'r str,
}

impl<'r> Highlight<'r> {
    /// The longest stretch that the hit's text shares with `query`, or the whole name where the
    /// match was by sound.
    pub fn of(hit: &Hit<'r>, query: &str) -> Option<Self> {
        let tier = hit.quality.tier;
        let properties: &[Property] = match tier {
            Tier::Address | Tier::StartOfLot | Tier::PlaceReading | Tier::GuessAtAddress => {
                &[Property::Address, Property::Place]
            }
            _ => &[Property::Name, Property::RouteName, Property::NameEn],
        };
        let is_written = !(Tier::WholeReading..=Tier::PlaceReading).contains(&tier);
        let query = fold(query);
        let texts = properties
            .iter()
            .filter_map(|&property| Some((property, hit.record.facts().text(property)?)));
        let shared = texts.map(|(property, text)| {
            (property, text, shared_part(text, &query).filter(|_| is_written))
        });
        let (property, text, shared) =
            shared.rev().max_by_key(|(.., shared)| shared.map(str::len))?;
        Some(Self { property, text: shared.unwrap_or(text) })
    }
}

/// The longest part of `text` that folds to a part of `query`.
fn shared_part<'t>(text: &'t str, query: &str) -> Option<&'t str> {
    // Most often all of the query is there, just as it is folded.
    if let Some((at, _)) = text.match_indices(query).next().filter(|_| !query.is_empty()) {
        let (whole, rest) = text.get(at..)?.split_at_checked(query.len())?;
        if !rest.starts_with(VOICING_MARKS) {
            return Some(whole);
        }
    }
    let folded = folded_with_offsets(text);
    let mut best = None;
    for (first, &(start, _, _)) in folded.iter().enumerate() {
        let mut part = String::new();
        for (length, &(_, end, c)) in folded[first..].iter().enumerate() {
            part.push(c);
            if !query.contains(&part) {
                break;
            }
            if best.is_none_or(|(longest, _, _)| length > longest) {
                best = Some((length, start, end));
            }
        }
    }
    best.and_then(|(_, start, end)| text.get(start..end))
}

/// Each folded character, with where it starts and ends in `text`.
fn folded_with_offsets(text: &str) -> Vec<(usize, usize, char)> {
    let mut folded = Vec::new();
    let mut chars = text.char_indices().peekable();
    while let Some((start, c)) = chars.next() {
        let mark = chars.next_if(|(_, next)| VOICING_MARKS.contains(next));
        let end = start + c.len_utf8() + mark.map_or(0, |(_, mark)| mark.len_utf8());
        let written = narrow(text.get(start..end).unwrap_or_default());
        folded.extend(written.chars().filter_map(fold_char).map(|c| (start, end, c)));
    }
    folded
}
