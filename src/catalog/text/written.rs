//! Finds what was typed in a record's written names and places.

use smallvec::SmallVec;

use super::grade::{Match, Tier};
use super::keys::{Keys, name_length};
use super::placed::{around, first_two, is_joint, is_place, last_two};
use super::query::SHORTEST_GUESS;

pub fn in_name(names: &str, piece: &str) -> Option<Match> {
    if !names.contains(piece) {
        return None;
    }
    let has_piece = |name: &str| {
        name.contains(piece) && (!is_kyoto(piece) || name.replace("東京", "").contains(piece))
    };
    let matches =
        names.split('\n').enumerate().filter(|(_, name)| has_piece(name)).map(|(line, name)| {
            let slack = name.len() - piece.len() + usize::from(line > 0);
            match name.strip_prefix(piece) {
                Some("") => Match { tier: Tier::WholeName, slack },
                Some(_) => Match { tier: Tier::StartOfName, slack },
                None => Match { tier: Tier::WithinName, slack: name_length(names) },
            }
        });
    matches.min()
}

/// 京都 is in 東京都, and 京都府 in 東京都府中市, but nobody means them so.
fn is_kyoto(query: &str) -> bool {
    matches!(query, "京都" | "京都府" | "京都市")
}

pub fn in_address(places: &str, query: &str) -> Option<Match> {
    let is_digit = |c: char| c.is_ascii_digit();
    let found = around(places, query).filter_map(|(before, rest)| {
        let after = rest.strip_prefix(query)?;
        let cuts_lot = query.ends_with(is_digit) && after.starts_with(is_digit);
        let tier = if cuts_lot { Tier::StartOfLot } else { Tier::Address };
        (!is_kyoto(query) || !before.ends_with('東'))
            .then(|| Match { tier, slack: after.find('\n').unwrap_or(after.len()) })
    });
    // An address may be typed without its county, ward or the like.
    found.min().or_else(|| {
        is_place(places, query).then_some(Match { tier: Tier::StartOfLot, slack: places.len() })
    })
}

pub fn in_name_with_gap(names: &str, piece: &str) -> Option<Match> {
    if !names.contains(first_two(piece)?) || !names.contains(last_two(piece)?) {
        return None;
    }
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

/// Finds `piece` in a name with one character wrong, missing, extra or out of turn.
pub fn nearly_in_name(names: &str, piece: &str) -> Option<Match> {
    let length = piece.chars().count();
    // One slip cannot reach both sides of the middle character.
    let (middle, c) = piece.char_indices().nth(length / 2).filter(|_| length >= SHORTEST_GUESS)?;
    let halves = [piece.get(..middle)?, piece.get(middle + c.len_utf8()..)?];
    let has_half = |name: &&str| halves.iter().any(|half| name.contains(half));
    Some(names).filter(has_half)?;
    let piece: SmallVec<[char; 32]> = piece.chars().collect();
    let matches = names.split('\n').filter(has_half).filter_map(|name| {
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
    let is_swap = name.get(same) == piece.get(same + 1) && name.get(same + 1) == piece.get(same);
    let slips = [(1, 1), (1, 0), (0, 1)].into_iter().chain(is_swap.then_some((2, 2)));
    slips.filter_map(move |(in_name, in_piece)| {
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
