//! Numbers of people, among the words and formulas that come with them.

use std::sync::LazyLock;

use regex::Regex;

use super::Reading;
use super::mark::{self, Mark};
use crate::import::vocabulary::{pattern, plain};

/// More people than any one place holds.
const MOST: f64 = 10_000_000.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Capacity {
    /// The indoor figure, or the only one.
    pub indoor: Option<u32>,
    pub outdoor: Option<u32>,
}

/// Reads 2,054人, 約300名 or 800(2㎡あたり1人). An area or a range is not a count.
pub fn people(text: &str) -> Reading<u32> {
    static COUNT: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r"(?x) ^(?:[^\d:]{1,12}:)? (?:約|およそ|最大|計|合計)?
            (?<whole>[0-9]{1,3}(?:[,'][0-9]{3})+|[0-9]+) (?<fraction>\.[0-9]+)? (?<times>[万千])?
            (?:$|人|名|世帯|[(※]|位|程|くらい|ほど|前後|以上|\?$|people|persons)",
        )
    });
    let says_nothing = matches!(mark::bare(text), Some(Mark::Unknown | Mark::Blank));
    if says_nothing {
        return Ok(None);
    }
    let count = COUNT.captures(&plain(text)).and_then(|parts| {
        let fraction = parts.name("fraction").map_or("", |fraction| fraction.as_str());
        let times = match parts.name("times").map(|times| times.as_str()) {
            Some("万") => 10_000.0,
            Some(_) => 1000.0,
            // 1.200 may be twelve hundred.
            None if fraction.len() == 4 && parts["whole"].len() < 3 && fraction != ".000" => {
                return None;
            }
            None => 1.0,
        };
        let number: f64 = (parts["whole"].replace([',', '\''], "") + fraction).parse().ok()?;
        Some(number * times + 1e-6).filter(|&count| count <= MOST)?.floor().to_string().parse().ok()
    });
    count.map(Some).ok_or_else(|| format!("{text:?} is not a number of people; write it as 250"))
}

/// Reads a capacity, which may be given as 屋内480人／屋外3,350人.
pub fn capacity(text: &str) -> Reading<Capacity> {
    static PART: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"(?<where>[屋室][内外])[:(]?(?<count>約?[0-9][0-9,.]*(?:m2|平)?)")
    });
    let mut capacity = Capacity::default();
    if text.contains(['内', '外']) && !text.starts_with(char::is_numeric) {
        for part in PART.captures_iter(&plain(text)) {
            let figure = if part["where"].ends_with('内') {
                &mut capacity.indoor
            } else {
                &mut capacity.outdoor
            };
            *figure = figure.or(people(part["count"].trim_end_matches(',')).ok().flatten());
        }
    }
    if capacity == Capacity::default() {
        return Ok(people(text)?.map(|count| Capacity { indoor: Some(count), outdoor: None }));
    }
    Ok(Some(capacity))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_capacities_as_towns_write_them() {
        for (text, indoor, outdoor) in [
            ("250", 250, None),
            ("2,054人", 2054, None),
            ("１，２００", 1200, None),
            ("350.0", 350, None),
            ("約300名", 300, None),
            ("1.2万人", 12_000, None),
            ("800(2㎡あたり1人）", 800, None),
            ("12500\n（1フロア2500×5階）", 12_500, None),
            ("864人（2平方メートルあたり1人）", 864, None),
            ("屋内480人／屋外3,350人(面積の1/2)", 480, Some(3350)),
            ("屋内2,736人屋外11,700人（面積の1/2）", 2736, Some(11_700)),
            ("屋内0人／屋外500人", 0, Some(500)),
            ("収容人数:310", 310, None),
        ] {
            assert_eq!(
                capacity(text),
                Ok(Some(Capacity { indoor: Some(indoor), outdoor })),
                "{text}"
            );
        }
    }

    #[test]
    fn what_is_not_a_count_gives_no_number() {
        for text in ["-1", "―", "不明"] {
            assert_eq!(capacity(text), Ok(None), "{text}");
        }
        for text in [
            "1500㎡",
            "屋内1500㎡",
            "安全に避難が可能な人数",
            "9割程度",
            "車20台",
            "5~600",
            "1.200",
            "-5",
            "1e99",
        ] {
            assert!(capacity(text).is_err(), "{text}");
        }
    }
}
