//! How each kanji is read in the names of places and families.
//!
//! The dictionary gives readings of whole words. Where 河井 is かわい, each cut of the reading is
//! a guess at its two kanji, and the guesses that other names bear out gain weight round by round
//! (expectation maximisation).

use compact_str::CompactString;
use foldhash::HashMap;
use indexmap::IndexSet;
use lindera_core::dictionary::Dictionary;

use crate::japanese::{is_kanji, sound};

const ROUNDS: usize = 4;
/// Each further reading finds fewer names, and is stored with every name that has the kanji.
const MOST_READINGS: usize = 6;
const LEAST_SHARE: f64 = 0.015;
const LONGEST_READING_KANA: usize = 4;

/// A kanji, and one spelling of its sound.
type Reading = (char, CompactString);

pub struct KanjiReadings(HashMap<char, Vec<CompactString>>);

impl KanjiReadings {
    pub fn learn(dictionary: &Dictionary) -> Self {
        let words = 0..dictionary.words_idx_data.len() / size_of::<u32>();
        let names: Vec<_> = words.filter_map(|id| cuts(&dictionary.word_details(id)?)).collect();
        let mut readings = IndexSet::<Reading, foldhash::fast::RandomState>::default();
        let mut number = |cut: [Reading; 2]| cut.map(|reading| readings.insert_full(reading).0);
        let names: Vec<Vec<_>> =
            names.into_iter().map(|cuts| cuts.into_iter().map(&mut number).collect()).collect();
        let weights = (0..ROUNDS).fold(vec![1.0; readings.len()], |last, _| reweigh(&names, &last));

        let mut by_kanji: HashMap<char, Vec<_>> = HashMap::default();
        for ((kanji, spelling), weight) in readings.into_iter().zip(weights) {
            by_kanji.entry(kanji).or_default().push((weight, spelling));
        }
        Self(by_kanji.into_iter().map(|(kanji, all)| (kanji, likeliest(all))).collect())
    }

    /// The likeliest first.
    pub fn of(&self, kanji: char) -> &[CompactString] {
        self.0.get(&kanji).map_or(&[], Vec::as_slice)
    }
}

/// Each way to share out the reading of a proper noun of two kanji. Given names are read too
/// freely to learn from.
fn cuts(details: &[String]) -> Option<Vec<[Reading; 2]>> {
    let [_, class, _, subclass, _, _, word, kana, ..] = details else { return None };
    let mut kanji = word.chars();
    let (first, second) = (kanji.next()?, kanji.next()?);
    let is_name = class == "固有名詞" && subclass != "名";
    if !is_name || kanji.next().is_some() || !is_kanji(first) || !is_kanji(second) {
        return None;
    }
    let spell = |kana: &str| {
        let spelling = sound::spell(kana).filter(|_| kana.chars().count() <= LONGEST_READING_KANA);
        Some(spelling?.bytes().map(|letter| char::from(sound::unvoiced(letter))).collect())
    };
    let halves = kana.char_indices().skip(1).filter(|(_, c)| !"ャュョンッー".contains(*c));
    let halves = halves.filter_map(|(at, _)| kana.split_at_checked(at));
    Some(halves.filter_map(|(a, b)| Some([(first, spell(a)?), (second, spell(b)?)])).collect())
}

/// Each name has one vote, and shares it among its cuts by their `last` weights.
fn reweigh(names: &[Vec<[usize; 2]>], last: &[f64]) -> Vec<f64> {
    let mut weights = vec![0.0; last.len()];
    for cuts in names {
        let total: f64 = cuts.iter().map(|&[a, b]| last[a] * last[b]).sum();
        for &[a, b] in cuts {
            weights[a] += last[a] * last[b] / total;
            weights[b] += last[a] * last[b] / total;
        }
    }
    weights
}

fn likeliest(mut readings: Vec<(f64, CompactString)>) -> Vec<CompactString> {
    let total: f64 = readings.iter().map(|(weight, _)| weight).sum();
    readings.retain(|(weight, _)| *weight >= total * LEAST_SHARE);
    readings.sort_by(|a, b| b.0.total_cmp(&a.0));
    readings.into_iter().take(MOST_READINGS).map(|(_, spelling)| spelling).collect()
}
