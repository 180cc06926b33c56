//! Finds what was typed in a record's written names and places.

use smallvec::{SmallVec, smallvec};

use super::grade::{Match, Tier};
use super::keys::Keys;
use super::query::SHORTEST_GUESS;

type Matcher = fn(&str, &str) -> Option<Match>;

/// The best match of the name by `matcher`, where either end of `query` may name the place.
pub fn with_place(keys: Keys, query: &str, matcher: Matcher) -> Option<Match> {
    let whole = matcher(keys.names, query);
    if query.chars().nth(3).is_none() || whole.is_some_and(|found| found.tier <= Tier::StartOfName)
    {
        return whole;
    }
    let starts = place_ends(keys.places, query, 0);
    let mut ends: SmallVec<[usize; 4]> = smallvec![query.len()];
    let last_two = query.char_indices().nth_back(1).and_then(|(at, _)| query.get(at..));
    if last_two.is_some_and(|last_two| keys.places.contains(last_two)) {
        let joints =
            query.char_indices().map(|(at, _)| at).filter(|&at| at > 0 && is_joint(query, at));
        ends.extend(joints.filter(|&at| place_ends(keys.places, query, at).contains(&query.len())));
    }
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

pub fn in_name(names: &str, piece: &str) -> Option<Match> {
    if !names.contains(piece) {
        return None;
    }
    let has_piece = |name: &str| {
        name.contains(piece) && (!is_kyoto(piece) || name.replace("東京", "").contains(piece))
    };
    let matches =
        names.split('\n').enumerate().filter(|(_, name)| has_piece(name)).map(|(line, name)| {
            let tier = match name.strip_prefix(piece) {
                Some("") => Tier::WholeName,
                Some(_) => Tier::StartOfName,
                None => Tier::WithinName,
            };
            Match { tier, slack: name.len() - piece.len() + usize::from(line > 0) }
        });
    matches.min()
}

/// 京都 is in 東京都, and 京都府 in 東京都府中市, but nobody means them so.
fn is_kyoto(query: &str) -> bool {
    matches!(query, "京都" | "京都府" | "京都市")
}

pub fn in_address(places: &str, query: &str) -> Option<Match> {
    let is_digit = |c: char| c.is_ascii_digit();
    // `contains` is much the quicker, and most places fail it.
    let found = places.contains(query).then(|| places.match_indices(query));
    let found = found.into_iter().flatten().filter_map(|(at, _)| {
        let (before, after) = (places.get(..at)?, places.get(at + query.len()..)?);
        let cuts_lot = query.ends_with(is_digit) && after.starts_with(is_digit);
        let tier = if cuts_lot { Tier::StartOfLot } else { Tier::Address };
        (!is_kyoto(query) || !before.ends_with('東'))
            .then(|| Match { tier, slack: after.find('\n').unwrap_or(after.len()) })
    });
    // An address may be typed without its county, ward or the like.
    found.min().or_else(|| {
        place_ends(places, query, 0)
            .contains(&query.len())
            .then_some(Match { tier: Tier::StartOfLot, slack: places.len() })
    })
}

pub fn in_name_with_gap(names: &str, piece: &str) -> Option<Match> {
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
pub fn nearly_in_name(names: &str, piece: &str) -> Option<Match> {
    let piece: SmallVec<[char; 32]> = piece.chars().collect();
    if piece.len() < SHORTEST_GUESS {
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

/// Finds `query` where the slip is in the place: in an address, or beside a whole name.
pub fn nearly_in_place(keys: Keys, query: &str) -> Option<Match> {
    const SHORTEST_ADDRESS: usize = 5;
    let beside_name = keys.names.split('\n').filter_map(|name| {
        let place = query.strip_suffix(name).or_else(|| query.strip_prefix(name))?;
        nearly_in_name(keys.places, place)
            .map(|_| Match { tier: Tier::GuessAtName, slack: place.len() })
    });
    beside_name.min().or_else(|| {
        query.chars().nth(SHORTEST_ADDRESS - 1)?;
        nearly_in_name(keys.places, query)
            .map(|found| Match { tier: Tier::GuessAtAddress, ..found })
    })
}
