//! Finds the address in the words of a list or a road report.

use std::sync::LazyLock;

use regex::Regex;

use super::address::Address;
use crate::japanese::area::Area;
use crate::japanese::narrow;

/// No address is longer, and the rest of a longer text is a remark.
const LONGEST_TEXT: usize = 120;

/// Kyoto gives the way to a town before its name: 高倉通六角下る和久屋町.
static DIRECTIONS: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^.*(?:[上下][がガ]?[るル]|[東西南北]入[るルり]?)").expect("the pattern is valid")
});

/// The way may go on: 上る2丁目, 下る西側.
static FURTHER_DIRECTIONS: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^(?:[0-9一二三四五六七八九十]+[丁筋町]目?|[東西南北]側)")
        .expect("the pattern is valid")
});

/// The places that `text` names: one, or the two ends of a stretch of road.
pub fn ends(text: &str) -> Vec<String> {
    let text: String = narrow(text).chars().take(LONGEST_TEXT).collect();
    let ends = text.split(['~', '〜', '→', '⇔']).map(str::trim);
    ends.filter(|end| !end.is_empty()).take(2).map(str::to_owned).collect()
}

/// The address in `text`. A report may give the road first: 国道249号 輪島市町野町.
pub fn address(text: &str, within: Option<Area>) -> Address {
    let plain = Address::new(text, within);
    if names_municipality(text, &plain) {
        return plain;
    }
    let within = plain.areas.first().copied().filter(|_| plain.areas.len() == 1);
    let mut starts = text.char_indices().skip(1).filter_map(|(at, _)| text.get(at..));
    let later = starts.find_map(|start| {
        let address = Address::new(start, within);
        let is_at_start = names(&address).any(|name| start.starts_with(name));
        (is_at_start && address.municipalities().next().is_some()).then_some(address)
    });
    later.unwrap_or(plain)
}

/// `text` with the 市 or 町 that was left off its first word: 輪島 for 輪島市.
pub fn completed(text: &str, within: Option<Area>) -> Option<Address> {
    let plain = Address::new(text, within);
    let within = plain.areas.first().copied();
    let cuts = plain.rest.char_indices().map(|(at, c)| at + c.len_utf8()).take(7).skip(1);
    let halves = cuts.filter_map(|at| plain.rest.split_at_checked(at));
    let texts =
        halves.flat_map(|(name, rest)| ["市", "町", "村"].map(|kind| [name, kind, rest].concat()));
    let addresses = texts.map(|text| Address::new(&text, within));
    addresses.filter(|address| address.municipalities().next().is_some()).last()
}

/// Whether the municipality of `address` is from `text` itself rather than from its context.
fn names_municipality(text: &str, address: &Address) -> bool {
    let written = narrow(text).chars().filter(|c| !c.is_whitespace()).count();
    address.municipalities().next().is_some() && address.rest.chars().count() < written
}

fn names(address: &Address) -> impl Iterator<Item = &'static str> {
    let areas = address.municipalities().flat_map(|area| [area.prefecture(), area.city()]);
    areas.filter_map(Area::name)
}

/// Where the town's name may start in what follows a municipality, the likeliest first.
pub fn town_starts(rest: &str) -> impl Iterator<Item = &str> {
    let directed = DIRECTIONS.find(rest).and_then(|found| rest.get(found.end()..));
    let further = directed.and_then(|rest| rest.get(FURTHER_DIRECTIONS.find(rest)?.end()..));
    [further, directed, Some(rest)].into_iter().flatten()
}

/// The same, past something that is not known: an old ward or village, a street or a road.
pub fn later_town_starts(rest: &str) -> impl Iterator<Item = &str> {
    const BEFORE_TOWN: [char; 11] =
        ['区', '町', '村', '市', '郡', '島', '通', '線', '号', '(', ')'];
    let marks = rest.match_indices(BEFORE_TOWN).filter(|&(at, mark)| at > 0 || mark == "(");
    let starts = marks.filter_map(|(at, mark)| rest.get(at + mark.len()..));
    // A crossing of two streets has no word to end it: 油小路通御池押油小路町.
    let crossing = rest.split_once('通').map_or("", |(_, crossing)| crossing);
    let past_crossing = crossing.char_indices().skip(2).take(3).filter_map(|(at, _)| {
        crossing.get(at..).filter(|start| start.chars().skip(2).any(|c| c == '町'))
    });
    starts.take(4).chain(past_crossing).filter(|start| !start.starts_with(char::is_numeric))
}
