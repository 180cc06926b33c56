//! Reduces kana and romaji to one spelling of their sound.
//!
//! The spelling is Kunrei romaji without doubled consonants. People also disagree on long vowels
//! and on the voicing that a word takes on in a compound (かわ, がわ), so matching [shortens](shorten)
//! the one and [ignores](unvoiced) the other, and only ranks by them.
//!
//! A name that can be read in several ways is a *line* of such spellings. Spaces join its words,
//! and `|` the ways to read a word, the likeliest first. One way may be parts joined by `+`, each
//! with its own choices joined by `,`: 河井小学校 is `kawai|kawa,ka+i,sei syougakou`.

use std::sync::LazyLock;

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

use super::{fold, is_kanji};

/// A word of a line that says that people also start the name here, after its founder.
pub const NAME_STARTS: char = '^';
/// Starts a line that is the sound of a place rather than of a name.
pub const PLACE_LINE: char = '@';

/// The consonant of each row of kana, with its five vowels in order.
const ROWS: [(&str, &str); 17] = [
    ("", "あいうえお"),
    ("", "ぁぃぅぇぉ"),
    ("k", "かきくけこ"),
    ("g", "がぎぐげご"),
    ("s", "さしすせそ"),
    ("z", "ざじずぜぞ"),
    ("z", "・ぢづ・・"),
    ("t", "たちつてと"),
    ("d", "だ・・でど"),
    ("n", "なにぬねの"),
    ("h", "はひふへほ"),
    ("b", "ばびぶべぼ"),
    ("p", "ぱぴぷぺぽ"),
    ("m", "まみむめも"),
    ("y", "や・ゆ・よ"),
    ("r", "らりるれろ"),
    ("", "・ゐ・ゑを"),
];

static SYLLABLES: LazyLock<HashMap<char, (&str, char)>> = LazyLock::new(|| {
    let row = |(consonant, kana): (&'static str, &'static str)| {
        kana.chars().zip("aiueo".chars().map(move |vowel| (consonant, vowel)))
    };
    ROWS.into_iter().flat_map(row).collect()
});

/// Hepburn and keyboard spellings, and the Kunrei that replaces each. Longer ones come first.
const ROMAJI: [(&str, &str); 24] = [
    ("tchi", "ti"),
    ("she", "se"),
    ("che", "te"),
    ("je", "ze"),
    ("cy", "ty"),
    ("wi", "i"),
    ("we", "e"),
    ("tch", "ty"),
    ("shi", "si"),
    ("chi", "ti"),
    ("tsu", "tu"),
    ("dzu", "zu"),
    ("sh", "sy"),
    ("ch", "ty"),
    ("ji", "zi"),
    ("jy", "zy"),
    ("j", "zy"),
    ("du", "zu"),
    ("mb", "nb"),
    ("mp", "np"),
    ("mm", "nm"),
    ("wo", "o"),
    ("f", "h"),
    ("v", "b"),
];

/// Spells `text` out, or gives `None` if it holds anything but kana, romaji, digits and
/// punctuation.
pub fn spell(text: &str) -> Option<String> {
    if text.contains(is_kanji) {
        return None;
    }
    let folded = fold(text);
    let mut out = String::with_capacity(folded.len());
    let mut romaji = String::new();
    for c in folded.chars().filter(|c| c.is_alphanumeric()) {
        // ō and ô decompose into a plain letter and a mark.
        if let Some(letter) = c.nfd().next().filter(char::is_ascii_alphanumeric) {
            romaji.push(letter);
        } else {
            push_romaji(&mut out, &std::mem::take(&mut romaji));
            push_kana(&mut out, c)?;
        }
    }
    push_romaji(&mut out, &romaji);
    Some(out)
}

fn push_kana(out: &mut String, kana: char) -> Option<()> {
    match kana {
        'っ' => {}
        'ん' => out.push('n'),
        'わ' | 'ゎ' => out.push_str("wa"),
        'ゔ' => out.push_str("bu"),
        'ゃ' | 'ゅ' | 'ょ' => {
            if out.ends_with(['i', 'e']) {
                out.pop();
            }
            out.push_str(if kana == 'ゃ' {
                "ya"
            } else if kana == 'ゅ' {
                "yu"
            } else {
                "yo"
            });
        }
        _ => {
            let &(consonant, vowel) = SYLLABLES.get(&kana)?;
            if "ぁぃぅぇぉ".contains(kana) && out.ends_with(['u', 'e', 'i']) {
                out.pop();
            }
            out.push_str(consonant);
            out.push(vowel);
        }
    }
    Some(())
}

fn push_romaji(out: &mut String, mut romaji: &str) {
    while !romaji.is_empty() {
        // The h of Ohno and Katoh only lengthens the vowel.
        if let Some(rest) = romaji
            .strip_prefix("oh")
            .filter(|rest| !rest.starts_with(['a', 'i', 'u', 'e', 'o', 'y']))
        {
            out.push('o');
            romaji = rest;
        } else if let Some((rest, kunrei)) =
            ROMAJI.iter().find_map(|(from, to)| Some((romaji.strip_prefix(from)?, to)))
        {
            out.push_str(kunrei);
            romaji = rest;
        } else {
            let mut letters = romaji.chars();
            out.extend(letters.next());
            romaji = letters.as_str();
        }
    }
}

pub fn unvoiced(letter: u8) -> u8 {
    match letter {
        b'g' => b'k',
        b'z' => b's',
        b'd' => b't',
        b'b' | b'p' => b'h',
        _ => letter,
    }
}

/// Whether `letter` only lengthens or doubles the letter before it.
pub fn prolongs(previous: u8, letter: u8) -> bool {
    (previous == letter && !letter.is_ascii_digit())
        || matches!((previous, letter), (b'o', b'u') | (b'e', b'i'))
}

/// Drops long vowels and doubled consonants from a [spelling](spell).
pub fn shorten(spelling: &str) -> String {
    let mut out = String::with_capacity(spelling.len());
    for letter in spelling.bytes() {
        if !out.bytes().next_back().is_some_and(|previous| prolongs(previous, letter)) {
            out.push(char::from(letter));
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sound_of(text: &str) -> Option<String> {
        Some(shorten(&spell(text)?))
    }

    #[test]
    fn kana_hepburn_and_kunrei_share_a_sound() {
        let groups: &[&[&str]] = &[
            &[
                "かわいしょうがっこう",
                "カワイショウガッコウ",
                "ｶﾜｲｼｮｳｶﾞｯｺｳ",
                "kawai shogakko",
                "Kawai Shōgakkō",
                "kawaisyougakkou",
            ],
            &["ちゅうおうこうみんかん", "chuo kominkan", "tyuuoukouminnkann"],
            &["しんばし", "shimbashi", "sinbasi"],
            &["ふじつか", "fujitsuka", "huzituka"],
            &["おおのちょう", "Ohno-cho", "ônotyô"],
            &["コミュニティセンター", "komyuniti senta"],
            &["はっちょうぼり", "hatchobori"],
            &["ぬまづ", "numazu", "numadu"],
            &["じょうほく", "johoku", "zyouhoku"],
        ];
        for group in groups {
            assert!(sound_of(group[0]).is_some());
            for spelling in *group {
                assert_eq!(sound_of(spelling), sound_of(group[0]), "{spelling}");
            }
        }
    }

    #[test]
    fn kanji_have_no_sound_of_their_own() {
        assert_eq!(sound_of("河井しょう"), None);
    }
}
