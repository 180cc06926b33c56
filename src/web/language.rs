//! The languages of the pages, and the words that `data/text/` has for each.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::str::FromStr;
use std::sync::LazyLock;

use crate::japanese::data_lines;

/// In the order of the columns of `data/text/`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Language {
    #[default]
    Japanese,
    /// やさしい日本語, for children and for people who are learning Japanese.
    EasyJapanese,
    English,
    Chinese,
    Korean,
}

const FILES: [&str; 2] =
    [include_str!("../../data/text/residents.tsv"), include_str!("../../data/text/staff.tsv")];

const MESSAGES: &str = include_str!("../../data/text/messages.tsv");

static TEXTS: LazyLock<BTreeMap<&str, Vec<&str>>> = LazyLock::new(|| {
    let lines = FILES.into_iter().flat_map(data_lines).filter_map(|line| line.split_once('\t'));
    let in_each_language = |texts: &'static str| {
        let japanese = texts.split('\t').next().unwrap_or_default();
        texts.split('\t').map(|text| if text == "=" { japanese } else { text }).collect()
    };
    lines.map(|(key, texts)| (key, in_each_language(texts))).collect()
});

impl Language {
    pub const ALL: [Self; 5] =
        [Self::Japanese, Self::EasyJapanese, Self::English, Self::Chinese, Self::Korean];

    /// The value of the `lang` parameter.
    pub fn code(self) -> &'static str {
        ["ja", "easy", "en", "zh", "ko"][self as usize]
    }

    /// The BCP 47 tag, which picks the voice of a screen reader and the shapes of kanji.
    pub fn tag(self) -> &'static str {
        ["ja", "ja", "en", "zh-Hans", "ko"][self as usize]
    }

    pub fn own_name(self) -> &'static str {
        ["日本語", "やさしい日本語", "English", "简体中文", "한국어"][self as usize]
    }

    /// The best for an `Accept-Language` header. Someone who asks only for other languages is
    /// likelier to read English than Japanese.
    pub fn negotiate(header: &str) -> Self {
        let asked: Vec<_> = header.split(',').filter_map(weighted_language).collect();
        let offered = asked.iter().filter_map(|&(code, weight)| Some((code.parse().ok()?, weight)));
        match offered.rev().max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((language, _)) => language,
            None if asked.is_empty() => Self::Japanese,
            None => Self::English,
        }
    }

    /// The text under `key`, or the key itself, which at least says something.
    pub fn text(self, key: &str) -> &str {
        TEXTS.get(key).and_then(|texts| texts.get(self as usize)).copied().unwrap_or(key)
    }

    /// The text for one code of a list, such as `hazard` and `flood`.
    pub fn label(self, list: &str, code: impl Display) -> String {
        self.text(&format!("{list}.{code}")).to_owned()
    }

    /// The text under `key`, with each `{name}` in it replaced.
    pub fn fill(self, key: &str, values: &[(&str, &dyn Display)]) -> String {
        values.iter().fold(self.text(key).to_owned(), |text, (name, value)| {
            text.replace(&format!("{{{name}}}"), &value.to_string())
        })
    }

    /// The texts of these `groups` as a JSON object, for a script.
    pub fn export(self, groups: &[&str]) -> String {
        let wanted = |key: &&str| key.split('.').next().is_some_and(|own| groups.contains(&own));
        let texts = TEXTS.keys().copied().filter(wanted).map(|key| (key, self.text(key)));
        texts.collect::<serde_json::Value>().to_string()
    }

    /// The server's messages beside their translations, as a JSON array of pairs, for a script.
    pub fn messages(self) -> Option<String> {
        let pairs = data_lines(MESSAGES).map(|line| line.split('\t').collect::<Vec<_>>());
        (self.tag() == "ja").then(|| pairs.collect::<serde_json::Value>().to_string())
    }
}

/// Reads `en-GB;q=0.8` as `("en", 0.8)`.
fn weighted_language(range: &str) -> Option<(&str, f32)> {
    let (tag, weight) = range.split_once(';').unwrap_or((range, "q=1"));
    let weight: f32 = weight.trim().strip_prefix("q=")?.parse().ok()?;
    let code = tag.trim().split('-').next()?;
    (weight > 0.0 && !matches!(code, "" | "*")).then_some((code, weight))
}

impl FromStr for Language {
    type Err = String;

    fn from_str(code: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|known| known.code().eq_ignore_ascii_case(code));
        found.ok_or_else(|| {
            format!("{code:?} is not one of {}", Self::ALL.map(Self::code).join(", "))
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::model::{
        Code, Crowding, Damage, Hazard, Kind, LargeVehicle, Passage, Status, Usable,
    };

    #[test]
    fn the_browser_gets_the_language_that_it_weighs_highest() {
        for (header, language) in [
            ("", Language::Japanese),
            ("*", Language::Japanese),
            ("ja,en-US;q=0.9", Language::Japanese),
            ("en;q=0.5, ko-KR;q=0.8", Language::Korean),
            ("zh-CN,ja", Language::Chinese),
            ("vi,ja;q=0.3", Language::Japanese),
            ("pt-BR", Language::English),
            ("ko;q=0,ja;q=0.1", Language::Japanese),
        ] {
            assert_eq!(Language::negotiate(header), language, "{header}");
        }
    }

    #[test]
    fn every_text_is_in_every_language_with_the_same_blanks() {
        fn blanks(text: &str) -> BTreeSet<&str> {
            text.split('{').skip(1).filter_map(|rest| rest.split('}').next()).collect()
        }
        assert_eq!(TEXTS.len(), FILES.into_iter().flat_map(data_lines).count(), "a key repeats");
        for (key, texts) in TEXTS.iter() {
            assert_eq!(texts.len(), Language::ALL.len(), "{key}");
            assert!(texts.iter().all(|text| blanks(text) == blanks(texts[0])), "{key}");
        }
    }

    #[test]
    fn every_code_has_a_label() {
        for (name, list) in [
            ("kind", Kind::LIST),
            ("hazard", Hazard::LIST),
            ("status", Status::LIST),
            ("usable", Usable::LIST),
            ("crowding", Crowding::LIST),
            ("large_vehicle", LargeVehicle::LIST),
            ("passage", Passage::LIST),
            ("damage", Damage::LIST),
        ] {
            for code in list.codes {
                assert!(TEXTS.contains_key(&*format!("{name}.{code}")), "{name}.{code}");
            }
        }
    }
}
