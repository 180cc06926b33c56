//! Tells the place in a query from the name, where no space does: 輪島市河井小学校.
//!
//! A place is parts of the record's own address, in any order. A part begins where a prefecture,
//! municipality or town does, so 京都 is not part of 東京都, and has at least two characters.

use smallvec::{SmallVec, smallvec};

use super::grade::{Match, Tier};
use super::keys::Keys;
use super::query::SHORTEST_PLACED;

/// What comes before a municipality, and then what comes before a ward or a town.
const BEFORE_PART: [char; 10] = ['\n', '都', '道', '府', '県', '郡', '市', '区', '町', '村'];
const BEFORE_MUNICIPALITY: &[char] = BEFORE_PART.split_at(6).0;
/// Parts that follow on in the address count as one, so nobody needs more.
const MOST_PARTS: usize = 3;
/// As much as three characters more in the name.
const SLACK_OF_TOWN: usize = 9;

/// Offsets in a query.
type Cuts = SmallVec<[usize; 8]>;

/// The best match of the name by `matcher`, where either end of `query` may name the place.
pub fn with_place(
    keys: Keys,
    query: &str,
    matcher: fn(&str, &str) -> Option<Match>,
) -> Option<Match> {
    let whole = matcher(keys.names, query);
    if query.chars().nth(SHORTEST_PLACED - 1).is_none()
        || whole.is_some_and(|found| found.tier <= Tier::StartOfName)
    {
        return whole;
    }
    let mut starts = reachable(0, |from| part_ends(keys.places, query, from));
    starts.extend(one_letter_city(keys.places, query));
    let ends = reachable(query.len(), |until| part_starts(keys.places, query, until));
    if starts.len() + ends.len() == 2 {
        return whole;
    }
    let cuts = starts.iter().flat_map(|&start| ends.iter().map(move |&end| (start, end)));
    // Even with a slip, a name is at most a character longer, and one of its ends is right.
    let longest = keys.names.split('\n').map(str::len).max()? + char::MAX.len_utf8();
    let placed = cuts.filter_map(|(start, end)| {
        let name =
            query.get(start..end).filter(|name| name.len() < query.len().min(longest + 1))?;
        // In 宮崎市立宮崎 the name goes on, and no place follows it.
        let mut letters =
            Some(name.chars()).filter(|_| end == query.len() || !name.ends_with('立'))?;
        let ends = [letters.next()?, letters.next_back()?];
        ends.into_iter().find(|&end| keys.names.contains(end))?;
        let found = matcher(keys.names, name)?;
        // 三田 is likelier to mean the city than a town of that name in another.
        let sides = [query.get(..start)?, query.get(end..)?];
        let towns = sides.iter().filter(|side| !starts_municipality(keys.places, side)).count();
        let slack = found.slack + query.len() - name.len() + towns * SLACK_OF_TOWN;
        Some(Match { slack, ..found })
    });
    placed.chain(whole).min()
}

/// Whether all of `text` is parts of the address.
pub fn is_place(places: &str, text: &str) -> bool {
    reachable(0, |from| part_ends(places, text, from)).contains(&text.len())
}

/// `first`, and each cut that a few `steps` lead to from it.
fn reachable(first: usize, steps: impl Fn(usize) -> Cuts) -> Cuts {
    let (mut cuts, mut done): (Cuts, _) = (smallvec![first], 0);
    for _ in 0..MOST_PARTS {
        for index in std::mem::replace(&mut done, cuts.len())..done {
            for cut in steps(cuts[index]) {
                if !cuts.contains(&cut) {
                    cuts.push(cut);
                }
            }
        }
    }
    cuts
}

/// Where a part that starts at `from` may end.
fn part_ends(places: &str, query: &str, from: usize) -> Cuts {
    let rest = query.get(from..).unwrap_or_default();
    let Some(head) = first_two(rest) else { return Cuts::new() };
    let parts = around(places, head).filter(|(before, _)| starts_part(before));
    let ends = parts.flat_map(|(_, part)| {
        let shared = rest.char_indices().zip(part.chars()).take_while(|((_, a), b)| a == b);
        shared.skip(1).map(|((at, c), _)| from + at + c.len_utf8())
    });
    ends.filter(|&end| is_joint(query, end)).collect()
}

/// Where a part that ends at `until` may start.
fn part_starts(places: &str, query: &str, until: usize) -> Cuts {
    let start = query.get(..until).unwrap_or_default();
    let Some(tail) = last_two(start) else { return Cuts::new() };
    let rest = start.strip_suffix(tail).unwrap_or_default();
    let mut starts = Cuts::new();
    for (before, _) in around(places, tail) {
        let (mut before, mut rest) = (before.chars(), rest.chars());
        loop {
            if starts_part(before.as_str()) && is_joint(query, rest.as_str().len()) {
                starts.push(rest.as_str().len());
            }
            if rest.next_back().is_none_or(|c| before.next_back() != Some(c)) {
                break;
            }
        }
    }
    starts
}

/// `places` cut before each `piece` in it.
pub fn around<'p>(places: &'p str, piece: &str) -> impl Iterator<Item = (&'p str, &'p str)> {
    // `contains` is much the quicker, and most places fail it.
    let found = places.contains(piece).then(|| places.match_indices(piece));
    found.into_iter().flatten().filter_map(|(at, _)| places.split_at_checked(at))
}

fn starts_part(before: &str) -> bool {
    before.is_empty() || before.ends_with(BEFORE_PART)
}

/// Whether `text` is too short to say, or starts as the prefecture or the municipality does.
fn starts_municipality(places: &str, text: &str) -> bool {
    first_two(text).is_none_or(|head| {
        around(places, head)
            .any(|(before, _)| before.is_empty() || before.ends_with(BEFORE_MUNICIPALITY))
    })
}

/// The length of the first character of `query`, if it is the whole name of the city: 津, 堺.
fn one_letter_city(places: &str, query: &str) -> Option<usize> {
    let first = query.chars().next()?;
    let before = places.split_once('市')?.0.strip_suffix(first)?;
    before.ends_with(['県', '府']).then_some(first.len_utf8())
}

/// A query is not cut before a lot number, or in the middle of one.
pub fn is_joint(query: &str, at: usize) -> bool {
    let is_lot = |c: char| c.is_ascii_digit() || c == '-';
    query.split_at_checked(at).is_some_and(|(before, after)| {
        !after.starts_with(is_lot) || !before.ends_with(is_lot) && !after.chars().all(is_lot)
    })
}

pub fn first_two(text: &str) -> Option<&str> {
    text.char_indices().nth(1).and_then(|(at, c)| text.get(..at + c.len_utf8()))
}

pub fn last_two(text: &str) -> Option<&str> {
    text.char_indices().nth_back(1).and_then(|(at, _)| text.get(at..))
}
