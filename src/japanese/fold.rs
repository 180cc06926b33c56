//! Folds the many ways of writing one thing into one.
//!
//! [`fold`] looks at one character at a time, so a part of a text folds to a part of the folded
//! text. [`canonical`] then applies the rules that depend on the neighbours.

use std::borrow::Cow;
use std::sync::LazyLock;

use foldhash::HashMap;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfkc_quick};

use super::{data_lines, numerals};

static USUAL_FORMS: LazyLock<HashMap<char, char>> = LazyLock::new(|| {
    data_lines(include_str!("../../data/vocabulary/kanji_variants.txt"))
        .flat_map(str::split_whitespace)
        .filter_map(|forms| Some((forms.chars().next()?, forms)))
        .flat_map(|(usual, forms)| forms.chars().skip(1).map(move |form| (form, usual)))
        .collect()
});

/// Makes digits and letters half width and kana full width (NFKC), and changes nothing else.
pub fn narrow(text: &str) -> Cow<'_, str> {
    if text.chars().all(|c| c.is_ascii() || is_plain_letter(c))
        || is_nfkc_quick(text.chars()) == IsNormalized::Yes
    {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(text.nfkc().collect())
    }
}

/// Most text is only of these, and they are quicker to tell than to look up in Unicode's tables.
fn is_plain_letter(c: char) -> bool {
    matches!(c, '一'..='\u{9FFF}' | 'ぁ'..='ゖ' | 'ァ'..='ヺ' | 'ー')
}

/// Folds width, case, kana, variant kanji and dashes, and drops spaces.
pub fn fold(text: &str) -> String {
    narrow(text).chars().filter_map(fold_char).collect()
}

/// Folds one character of [`narrow`] text. Spaces and invisible characters fold to nothing.
pub fn fold_char(c: char) -> Option<char> {
    match c {
        'ヶ' | 'ゖ' => Some('け'),
        'ヵ' | 'ゕ' => Some('か'),
        'ァ'..='ヴ' => char::from_u32(u32::from(c) - (u32::from('ァ') - u32::from('ぁ'))),
        '‐'..='―' | '−' | 'ー' | '─' | '━' | '⁃' => Some('-'),
        '〜' => Some('~'),
        '\u{FE00}'..='\u{FE0F}'
        | '\u{E0100}'..='\u{E01EF}'
        | '\u{200B}'..='\u{200F}'
        | '\u{FEFF}' => None,
        _ if is_kanji(c) => Some(USUAL_FORMS.get(&c).copied().unwrap_or(c)),
        'ぁ'..='ゔ' => Some(c),
        _ if c.is_whitespace() || c.is_control() => None,
        _ => c.to_lowercase().next(),
    }
}

pub fn is_kanji(c: char) -> bool {
    matches!(c, '々' | '\u{3400}'..='\u{9FFF}' | '\u{F900}'..='\u{FAFF}' | '\u{20000}'..='\u{323AF}')
}

/// Rewrites [folded](fold) text so that 霞が関 is 霞ケ関, 第一 is 第1, and 一丁目5番2号 is 1-5-2.
/// Brackets and other punctuation go.
pub fn canonical(folded: &str) -> String {
    let chars = numerals::with_digits(&folded.chars().collect::<Vec<_>>());
    let mut out = String::with_capacity(folded.len());
    let mut rest = chars.as_slice();
    while let [c, after @ ..] = rest {
        let previous = out.chars().next_back();
        if previous.is_some_and(|p| p.is_ascii_digit())
            && let Some(after) = after_lot_unit(rest)
        {
            if after.first().is_some_and(char::is_ascii_digit) {
                out.push('-');
            }
            rest = after;
            continue;
        }
        let between_kanji =
            previous.is_some_and(is_kanji) && after.first().copied().is_some_and(is_kanji);
        match c {
            'が' | 'か' if between_kanji => out.push('け'),
            '之' if between_kanji => out.push('の'),
            'っ' if between_kanji => out.push('つ'),
            _ if is_plain_letter(*c) || c.is_alphanumeric() || *c == '-' => out.push(*c),
            _ => {}
        }
        rest = after;
    }
    out
}

/// What follows the word that ends a number in an address, if `text` starts with such a word.
fn after_lot_unit(text: &[char]) -> Option<&[char]> {
    let after = match text {
        // 一番町 and 一番丁 are names, and 3号線 and 2号館 are not lots.
        ['番', '町' | '丁' | '館', ..] | ['号', '線' | '館' | '棟' | '橋', ..] => {
            return None;
        }
        ['丁', '目', after @ ..] | ['番', '地', after @ ..] | ['番' | '号', after @ ..] => {
            after
        }
        ['の', digit, ..] if digit.is_ascii_digit() => text,
        _ => return None,
    };
    Some(match after {
        ['の' | '-', digit, ..] if digit.is_ascii_digit() => &after[1..],
        _ => after,
    })
}

/// A form of `name` that is equal for two spellings of the same name.
pub fn name_key(name: &str) -> String {
    canonical(&fold(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_thing_share_a_key() {
        let groups: &[&[&str]] = &[
            &["霞ヶ関", "霞ケ関", "霞が関", "霞ヵ関"],
            &["石﨑", "石崎", "石崎\u{E0100}"],
            &["髙松", "高松"],
            &["ﾓﾐｼﾞ台", "もみじ台", "モミジ　台"],
            &["ＡＢＣセンター", "abcｾﾝﾀｰ", "ABCセンタ－"],
            &[
                "本町一丁目5番2号",
                "本町1丁目5-2",
                "本町１－５－２",
                "本町1丁目5番地の2",
                "本町1‐5−2",
            ],
            &["第一中学校", "第1中学校", "第１中学校"],
            &["北二十四条西十丁目", "北24条西10丁目"],
            &["河井小学校（体育館）", "河井小学校 体育館"],
        ];
        for group in groups {
            for spelling in *group {
                assert_eq!(name_key(spelling), name_key(group[0]), "{spelling}");
            }
        }
    }

    #[test]
    fn names_made_of_numerals_are_not_numbers() {
        for name in ["八戸市", "九九十", "九十九里町", "三田", "四日市"] {
            assert_eq!(name_key(name), name);
        }
    }

    #[test]
    fn kanji_that_only_sound_alike_stay_apart() {
        assert_ne!(name_key("河井"), name_key("川井"));
    }
}
