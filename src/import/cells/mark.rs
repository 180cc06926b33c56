//! Marks such as ○, × and △, and the hazards that a cell lists.

use std::sync::LazyLock;

use foldhash::HashMap;

use crate::import::vocabulary::{self, entries};
use crate::model::{Code, CodeSet, Hazard};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Yes,
    No,
    /// Only in some cases (△).
    Conditional,
    Unknown,
    Blank,
}

static MARKS: LazyLock<HashMap<&str, Mark>> = LazyLock::new(|| {
    let lines = entries(include_str!("../../../data/vocabulary/marks.tsv"));
    let pairs = lines.flat_map(|(meaning, spellings)| {
        let mark = match meaning {
            "yes" => Mark::Yes,
            "no" => Mark::No,
            "conditional" => Mark::Conditional,
            "blank" => Mark::Blank,
            _ => Mark::Unknown,
        };
        spellings.into_iter().map(move |spelling| (spelling, mark))
    });
    pairs.collect()
});

/// Whether a cell is empty, or holds only a stand-in for nothing.
pub fn is_blank(text: &str) -> bool {
    const LONGEST_BYTES: usize = 4;
    text.is_empty() || (text.len() <= LONGEST_BYTES && MARKS.get(text) == Some(&Mark::Blank))
}

/// The mark that is the whole of `text`.
pub fn bare(text: &str) -> Option<Mark> {
    if text.is_empty() {
        return Some(Mark::Blank);
    }
    let without_selectors = || vocabulary::plain(text).replace(['\u{fe0e}', '\u{fe0f}'], "");
    MARKS.get(text).or_else(|| MARKS.get(without_selectors().as_str())).copied()
}

/// The mark that `text` is or starts with, as in ○（2階以上）. Floors alone are a condition.
pub fn read(text: &str) -> Option<Mark> {
    bare(text).or_else(|| {
        let text = vocabulary::plain(text);
        let word = text.split(['(', '※', '*', ':', '、']).next().filter(|word| !word.is_empty());
        let symbol = text
            .get(..text.ceil_char_boundary(1))
            .filter(|first| !first.starts_with(char::is_alphanumeric) || *first == "〇");
        let marked = word.and_then(bare).or_else(|| symbol.and_then(bare));
        let is_condition = text.contains('階') || text.ends_with("のみ") || text.starts_with('※');
        marked.filter(|&mark| mark != Mark::Blank).or(is_condition.then_some(Mark::Conditional))
    })
}

/// The hazards of a list such as 洪水・地震（津波を除く）, or `None` if it names none.
pub fn hazards(text: &str) -> Option<CodeSet<Hazard>> {
    static ITEM: LazyLock<regex::Regex> = LazyLock::new(|| {
        vocabulary::pattern(
            r"\([^)]*(除く|以外|不可)\)|^[^(]*(を除く|以外)|[^、,・/;\s]+?[:(]?(×|△|不可)\)?",
        )
    });
    let text = crate::japanese::narrow(text);
    let named = |text: &str| Hazard::mentioned_in(text).into_iter().collect::<CodeSet<_>>();
    let excepted = ITEM
        .find_iter(&text)
        .map(|item| named(item.as_str()))
        .fold(CodeSet::default(), CodeSet::union);
    let rest = ITEM.replace_all(&text, " ");
    let means_all = ["全て", "すべて", "全災害"].iter().any(|word| rest.trim().starts_with(word));
    let listed = if means_all { CodeSet::all() } else { named(&rest) };
    (!listed.is_empty()).then(|| excepted.iter().fold(listed, CodeSet::without))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_marks_in_every_spelling() {
        for (expected, spellings) in [
            (Some(Mark::Yes), "1 １ 1.0 ○ 〇 ◎ TRUE 有 ○（2階以上） 〇※1 ⭕️"),
            (Some(Mark::No), "0 × ✕ Ｘ False 不可 ×（浸水）"),
            (Some(Mark::Conditional), "△ △※ ２階以上 校舎のみ"),
            (Some(Mark::Blank), "－ ― -"),
            (None, "0.5m 12 ☆☆ 要相談 -3"),
        ] {
            for text in spellings.split(' ') {
                assert_eq!(read(text), expected, "{text}");
            }
        }
    }

    #[test]
    fn a_hazard_that_a_list_excepts_is_not_designated() {
        for (text, expected) in [
            ("地震　津波　大規模な火事", Some("earthquake,tsunami,fire")),
            ("洪水　崖崩れ・土石流及び地滑り　内水氾濫", Some("flood,landslide,inland_flood")),
            ("地震（津波を除く）", Some("earthquake")),
            ("地震○、津波×、洪水△", Some("earthquake")),
            ("津波以外", None),
            ("指定なし", None),
        ] {
            assert_eq!(hazards(text).map(CodeSet::join).as_deref(), expected, "{text}");
        }
    }
}
