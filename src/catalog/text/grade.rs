//! How well a record's keys match a query.

use smallvec::{SmallVec, smallvec};

use super::keys::Keys;
use super::query::Spoken;
use super::spoken::Heard;
use super::{Query, Strictness};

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
    /// The words are all there, but not together.
    Scattered,
    GuessAtName,
    GuessWithinName,
}

/// A lesser match is a better one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Match {
    pub tier: Tier,
    /// How much the text and the query each have that the other lacks.
    pub slack: usize,
}

pub fn grade(keys: Keys, query: &Query, strictness: Strictness) -> Option<Match> {
    let forms = query.forms.iter();
    match strictness {
        Strictness::Exact => forms
            .filter_map(|form| {
                with_place(keys, form, in_name).or_else(|| in_address(keys.places, form))
            })
            .min()
            .or_else(|| by_sound(keys, query.spoken.as_ref()?))
            .or_else(|| scattered(keys, query)),
        Strictness::Forgiving => {
            forms.filter_map(|form| with_place(keys, form, nearly_in_name)).min()
        }
    }
}

/// The best match of the name by `matcher`, where either end of `query` may name the place.
fn with_place(keys: Keys, query: &str, matcher: fn(&str, &str) -> Option<Match>) -> Option<Match> {
    let whole = matcher(keys.names, query);
    if query.chars().nth(3).is_none() || whole.is_some_and(|found| found.tier == Tier::WholeName) {
        return whole;
    }
    let ends = query.char_indices().map(|(at, _)| at).chain([query.len()]);
    let ends: SmallVec<[usize; 4]> = ends
        .filter(|&end| {
            end > 0
                && is_joint(query, end)
                && place_ends(keys.places, query, end).contains(&query.len())
        })
        .collect();
    let starts = place_ends(keys.places, query, 0);
    let middles =
        starts.iter().flat_map(|&start| ends.iter().filter_map(move |&end| query.get(start..end)));
    let names =
        middles.filter(|middle| middle.len() < query.len() && middle.chars().nth(1).is_some());
    let placed = names.filter_map(|name| {
        matcher(keys.names, name)
            .map(|found| Match { slack: found.slack + query.len() - name.len(), ..found })
    });
    placed.chain(whole).min()
}

/// Each place in `query` that can be reached from `start` by parts of the address, and `start`.
/// A part begins where a prefecture, municipality or town does, so 京都 is not part of 東京都.
fn place_ends(places: &str, query: &str, start: usize) -> SmallVec<[usize; 8]> {
    const BEFORE_PART: [char; 9] = ['\n', '都', '道', '府', '県', '郡', '市', '区', '町'];
    let mut ends: SmallVec<[usize; 8]> = smallvec![start];
    let mut next = 0;
    while let Some(&from) = ends.get(next) {
        next += 1;
        let rest = query.get(from..).unwrap_or_default();
        let Some(head) =
            rest.char_indices().nth(1).and_then(|(at, c)| rest.get(..at + c.len_utf8()))
        else {
            continue;
        };
        if !places.contains(head) {
            continue;
        }
        for (before, part) in
            places.match_indices(head).filter_map(|(at, _)| places.split_at_checked(at))
        {
            if before.is_empty() || before.ends_with(BEFORE_PART) || before.ends_with('村') {
                let shared = rest.char_indices().zip(part.chars()).take_while(|((_, a), b)| a == b);
                for end in shared.skip(1).map(|((at, c), _)| from + at + c.len_utf8()) {
                    if is_joint(query, end) && !ends.contains(&end) {
                        ends.push(end);
                    }
                }
            }
        }
    }
    ends
}

/// A query is not cut in the middle of a lot number.
fn is_joint(query: &str, at: usize) -> bool {
    query
        .split_at_checked(at)
        .is_some_and(|(_, after)| !after.starts_with(|c: char| c.is_ascii_digit() || c == '-'))
}

fn in_name(names: &str, piece: &str) -> Option<Match> {
    if !names.contains(piece) {
        return None;
    }
    let matches = names.split('\n').enumerate().filter(|(_, name)| name.contains(piece)).map(
        |(line, name)| {
            let tier = match name.strip_prefix(piece) {
                Some("") => Tier::WholeName,
                Some(_) => Tier::StartOfName,
                None => Tier::WithinName,
            };
            Match { tier, slack: name.len() - piece.len() + usize::from(line > 0) }
        },
    );
    matches.min()
}

fn in_address(places: &str, query: &str) -> Option<Match> {
    let is_digit = |c: char| c.is_ascii_digit();
    let found = places.match_indices(query).filter_map(|(at, _)| {
        let (before, after) = (places.get(..at)?, places.get(at + query.len()..)?);
        let cuts_lot = query.ends_with(is_digit) && after.starts_with(is_digit);
        let tier = if cuts_lot { Tier::StartOfLot } else { Tier::Address };
        (query != "京都" || !before.ends_with('東'))
            .then(|| Match { tier, slack: after.find('\n').unwrap_or(after.len()) })
    });
    // An address may be typed without its county, ward or the like.
    found.min().or_else(|| {
        place_ends(places, query, 0)
            .contains(&query.len())
            .then_some(Match { tier: Tier::StartOfLot, slack: places.len() })
    })
}

fn by_sound(keys: Keys, spoken: &Spoken) -> Option<Match> {
    let (heard, words) = spoken.pattern.listen(keys.sounds)?;
    let tier = match heard {
        Heard::Whole => Tier::WholeReading,
        Heard::Start => Tier::StartOfReading,
        Heard::Within => Tier::WithinReading,
    };
    spoken.written.iter().all(|word| has_word(keys, word)).then_some(Match { tier, slack: words })
}

fn has_word(keys: Keys, word: &str) -> bool {
    keys.names.contains(word) || in_address(keys.places, word).is_some()
}

/// Each word is somewhere in the keys, or the query is the name with one stretch left out.
fn scattered(keys: Keys, query: &Query) -> Option<Match> {
    let by_words = !query.words.is_empty() && query.words.iter().all(|word| has_word(keys, word));
    let by_words = by_words.then_some(Match {
        tier: Tier::Scattered,
        slack: keys.names.find('\n').unwrap_or(keys.names.len()),
    });
    by_words.or_else(|| with_place(keys, query.forms.last()?, in_name_with_gap))
}

fn in_name_with_gap(names: &str, piece: &str) -> Option<Match> {
    let halves = piece.char_indices().skip(2).filter_map(|(at, _)| piece.split_at_checked(at));
    let halves =
        halves.filter(|(head, tail)| tail.chars().nth(1).is_some() && is_joint(piece, head.len()));
    let mut fits = halves.flat_map(|(head, tail)| {
        names
            .split('\n')
            .filter(move |name| name.split_once(head).is_some_and(|(_, rest)| rest.contains(tail)))
    });
    fits.next().map(|name| Match { tier: Tier::Scattered, slack: name.len() - piece.len() })
}

/// Finds `piece` in a name with one character wrong, missing or extra.
fn nearly_in_name(names: &str, piece: &str) -> Option<Match> {
    let piece: SmallVec<[char; 32]> = piece.chars().collect();
    if piece.len() < 3 {
        return None;
    }
    let matches = names.split('\n').filter_map(|name| {
        let name: SmallVec<[char; 32]> = name.chars().collect();
        let spans = (0..name.len()).flat_map(|start| nearly_starts(&name[start..], &piece));
        // A wrong character is a likelier slip than one too many or too few.
        let (covered, slack) = spans
            .map(|covered| (covered, name.len() - covered + covered.abs_diff(piece.len())))
            .min_by_key(|&(covered, slack)| (covered != name.len(), slack))?;
        Some(Match {
            tier: if covered == name.len() { Tier::GuessAtName } else { Tier::GuessWithinName },
            slack,
        })
    });
    matches.min()
}

/// The lengths of the starts of `name` that differ from `piece` by one slip.
fn nearly_starts(name: &[char], piece: &[char]) -> impl Iterator<Item = usize> {
    let same = name.iter().zip(piece).take_while(|(a, b)| a == b).count();
    [(1, 1), (1, 0), (0, 1)].into_iter().filter_map(move |(in_name, in_piece)| {
        let rest = piece.get(same + in_piece..)?;
        name.get(same + in_name..)?.starts_with(rest).then_some(same + in_name + rest.len())
    })
}
