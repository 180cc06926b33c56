//! Takes an address apart, as it is written: municipality, town and lot.

use std::sync::LazyLock;

use regex::Regex;

use crate::japanese::area::Area;
use crate::japanese::{fold, fold_char, narrow};

/// Where a town's name ends: at a number that is a 丁目 or a lot, or at a remark. The numbers of
/// 北24条, 西5線 and 7番町 are part of the name.
static END_OF_TOWN: LazyLock<Regex> = LazyLock::new(|| {
    let number = r"第?[0-9]+(?:$|[^0-9条線区番の]|番(?:$|[^町丁])|の[0-9])";
    let kanji_number = r"第?[一二三四五六七八九十]+(?:丁目|番地|地割)";
    let remark = r"地内|地先|付近|附近|周辺|[(、,~〜]";
    Regex::new(&format!("{number}|{kanji_number}|{remark}")).expect("the pattern is valid")
});

/// Ishikawa letters its lots (イロハ), and other places mark them 甲, 乙 and 丙.
static LOT_LETTER: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^(.+\p{Han})(?:[\p{Katakana}\p{Hiragana}]の?部?|[甲乙丙丁戊]部?)$")
        .expect("the pattern is valid")
});

pub struct Address {
    /// Every area that it may be in: none, a prefecture, or municipalities of one name.
    pub areas: Vec<Area>,
    /// What follows the municipality, in half-width digits and without spaces.
    pub rest: String,
}

impl Address {
    /// `within` settles a name that several areas share, and stands in for what is left out.
    pub fn new(text: &str, within: Option<Area>) -> Self {
        let written: Vec<_> = narrow(text).chars().filter(|&c| fold_char(c).is_some()).collect();
        let folded = fold(text);
        let (areas, rest) = Area::split_address(&folded, within);
        // An address may be a lot number alone, which is no postcode.
        let is_all_rest = text.trim_start().starts_with(char::is_numeric)
            && folded.trim_start_matches(|c: char| c == '-' || c.is_ascii_digit()) == rest
            && folded.len() - rest.len() < "1234567".len();
        let start = if is_all_rest { 0 } else { written.len() - rest.chars().count() };
        Self { areas, rest: written[start..].iter().collect() }
    }

    /// The areas, unless all that is known is the prefecture.
    pub fn municipalities(&self) -> impl Iterator<Item = Area> {
        self.areas.iter().copied().filter(|area| !area.is_prefecture())
    }

    /// The name before the 丁目 or lot, with any 小字 and lot letter.
    pub fn name(&self) -> &str {
        let end = END_OF_TOWN.find(&self.rest).map_or(self.rest.len(), |found| found.start());
        self.rest.get(..end).unwrap_or_default()
    }

    /// The name of the town alone.
    pub fn town(&self) -> &str {
        let name = self.name();
        let koaza = name.match_indices('字').find(|&(at, _)| {
            name.get(..at)
                .is_some_and(|before| !before.is_empty() && !before.ends_with(['大', '文', '十']))
        });
        let town = koaza.and_then(|(at, _)| name.get(..at)).unwrap_or(name);
        LOT_LETTER.captures(town).and_then(|found| found.get(1)).map_or(town, |town| town.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_where_the_town_ends() {
        for (address, town) in [
            ("石川県輪島市河井町２部２８７－１", "河井町"),
            ("七尾市中島町浜田ヌ部12", "中島町浜田"),
            ("札幌市北区北２４条西７丁目１番１０号", "北24条西"),
            ("千代田区一番町10-1", "一番町"),
            ("広島市西区商工センター六丁目9番39号", "商工センター"),
            ("宮城県村田町大字小泉字南乙内22", "大字小泉"),
            ("横手市十文字町佐賀会 地内", "十文字町佐賀会"),
            ("盛岡市川目第10地割78", "川目"),
            ("長野県喬木村6695-1", ""),
        ] {
            assert_eq!(Address::new(address, None).town(), town, "{address}");
        }
    }
}
