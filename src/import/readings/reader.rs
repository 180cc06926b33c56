//! Cuts a name into words with lindera, and finds the ways to read each.

use std::sync::LazyLock;

use foldhash::HashMap;
use indexmap::IndexSet;
use lindera_core::dictionary::Dictionary;
use lindera_core::mode::Mode;
use lindera_core::viterbi::Lattice;
use lindera_core::word_entry::WordId;
use regex::Regex;

use super::kanji::KanjiReadings;
use super::lexicon::Lexicon;
use super::number;
use crate::japanese::{data_lines, fold_char, is_kanji, narrow, sound};

/// Where IPADIC keeps a word's class and its reading among its details.
const CLASS: usize = 1;
const READING: usize = 7;
/// A longer word is seldom read any way but the dictionary's.
const LONGEST_DOUBTFUL_WORD: usize = 4;

static OWN_READINGS: LazyLock<HashMap<&str, Vec<String>>> = LazyLock::new(|| {
    let entries = data_lines(include_str!("../../../data/vocabulary/readings.txt"));
    let entries = entries.filter_map(|line| line.split_once(' '));
    entries.map(|(word, kana)| (word, kana.split(' ').filter_map(sound::spell).collect())).collect()
});

/// Finds the words of [`OWN_READINGS`] that are longer than one character.
static OWN_WORDS: LazyLock<Regex> = LazyLock::new(|| {
    let mut words: Vec<_> = OWN_READINGS.keys().filter(|word| word.chars().count() > 1).collect();
    words.sort_by_key(|word| std::cmp::Reverse(word.len()));
    let words: Vec<_> = words.into_iter().map(|word| regex::escape(word)).collect();
    Regex::new(&words.join("|")).expect("escaped words are a valid pattern")
});

/// How many ways to read a word are wanted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Doubt {
    /// The dictionary's, for any word but a lone kanji.
    None,
    /// For a proper noun, also those of its kanji.
    OfNames,
    /// Those of its kanji whatever it is: the 油田 that starts a name is no oil field.
    OfAll,
}

pub struct Reader<'d> {
    dictionary: &'d Dictionary,
    kanji: &'d KanjiReadings,
    lattice: Lattice,
    known: HashMap<(u32, Doubt), String>,
}

impl<'d> Reader<'d> {
    pub fn new(Lexicon { dictionary, kanji }: &'d Lexicon) -> Self {
        Self { dictionary, kanji, lattice: Lattice::default(), known: HashMap::default() }
    }

    /// The words of `text`, in the notation of a line of sounds.
    pub fn read(&mut self, text: &str, mut doubt: Doubt) -> Vec<String> {
        let text: String = narrow(text).chars().filter_map(usual_form).collect();
        let (mut words, mut rest) = (Vec::new(), text.as_str());
        while !rest.is_empty() {
            let (before, own, after) = cut_at_own_word(rest);
            for (word, id) in self.cut(before) {
                let repeated = words.last().filter(|_| word == "々").cloned();
                words.push(repeated.unwrap_or_else(|| self.read_word(word, id, doubt)));
                if doubt == Doubt::OfAll && word.chars().nth(1).is_some() {
                    doubt = Doubt::OfNames;
                }
            }
            words.extend(own.map(|spellings| spellings.join("|")));
            rest = after;
        }
        words.retain(|word| !word.is_empty());
        words
    }

    fn cut<'t>(&mut self, text: &'t str) -> Vec<(&'t str, WordId)> {
        if text.is_empty() {
            return Vec::new();
        }
        let Dictionary { dict, cost_matrix, char_definitions, unknown_dictionary, .. } =
            self.dictionary;
        self.lattice.set_text(
            dict,
            &None,
            char_definitions,
            unknown_dictionary,
            text,
            &Mode::Normal,
        );
        self.lattice.calculate_path_costs(cost_matrix, &Mode::Normal);
        let starts = self.lattice.tokens_offset();
        let ends = starts.iter().skip(1).map(|&(start, _)| start).chain([text.len()]);
        let words = starts.iter().zip(ends);
        words.filter_map(|(&(start, id), end)| Some((text.get(start..end)?, id))).collect()
    }

    fn read_word(&mut self, word: &str, id: WordId, doubt: Doubt) -> String {
        if id.is_unknown() {
            return self.spellings(word, id, doubt);
        }
        if !self.known.contains_key(&(id.0, doubt)) {
            self.known.insert((id.0, doubt), self.spellings(word, id, doubt));
        }
        self.known[&(id.0, doubt)].clone()
    }

    fn spellings(&self, word: &str, id: WordId, doubt: Doubt) -> String {
        let own = OWN_READINGS.get(word).into_iter().flatten().cloned();
        let mut spellings: IndexSet<String> = own.collect();
        if word.chars().any(is_kanji) {
            if spellings.is_empty() || doubt != Doubt::None && word.starts_with(is_numeral) {
                spellings.extend(self.spellings_of_kanji(word, id, doubt));
            }
        } else {
            spellings.extend(sound::spell(word));
            if word.bytes().all(|byte| byte.is_ascii_digit()) {
                spellings.insert(number::parts(word).join("+"));
            } else if word.len() <= LONGEST_DOUBTFUL_WORD && word.is_ascii() && word.len() > 1 {
                spellings.insert(self.by_character(word));
            }
        }
        spellings.retain(|spelling| !spelling.is_empty());
        Vec::from_iter(spellings).join("|")
    }

    /// The reading that lindera chose, the dictionary's others, and those of the kanji.
    fn spellings_of_kanji(&self, word: &str, id: WordId, doubt: Doubt) -> Vec<String> {
        let details = |id: WordId| self.dictionary.word_details(id.0 as usize);
        let others = self.dictionary.dict.find_surface(word).into_iter().map(|entry| entry.word_id);
        let entries: Vec<_> = [id].into_iter().chain(others).filter_map(details).collect();
        let mut spellings: Vec<_> =
            entries.iter().filter_map(|entry| sound::spell(entry.get(READING)?)).collect();
        let is_name = entries.iter().any(|entry| entry.get(CLASS).is_some_and(|c| c == "固有名詞"));
        match word.chars().count() {
            1 => spellings.extend(self.by_character(word).split(',').map(str::to_owned)),
            _ if doubt == Doubt::None && !spellings.is_empty() => {}
            length => {
                let is_doubtful = is_name || doubt == Doubt::OfAll;
                if spellings.is_empty() || is_doubtful && length <= LONGEST_DOUBTFUL_WORD {
                    spellings.push(self.by_character(word));
                }
            }
        }
        spellings
    }

    /// `word` as parts, one for each character.
    fn by_character(&self, word: &str) -> String {
        let mut parts: Vec<String> = Vec::new();
        for c in word.chars() {
            let character = c.to_ascii_uppercase().to_string();
            let part = match (self.kanji.of(c), OWN_READINGS.get(character.as_str())) {
                _ if c == '々' => parts.last().cloned(),
                ([], Some(own)) => Some(own.join(",")),
                ([], None) => sound::spell(&character),
                (learnt, _) => Some(learnt.join(",")),
            };
            parts.extend(part.filter(|part| !part.is_empty()));
        }
        parts.join("+")
    }
}

fn is_numeral(c: char) -> bool {
    "一二三四五六七八九十".contains(c)
}

/// The dictionary has 高 and not 髙, but tells katakana from hiragana.
fn usual_form(c: char) -> Option<char> {
    if is_kanji(c) { fold_char(c) } else { fold_char(c).map(|_| c) }
}

/// What comes before the first of [`OWN_WORDS`], its readings, and what follows.
fn cut_at_own_word(text: &str) -> (&str, Option<&'static [String]>, &str) {
    let Some(found) = OWN_WORDS.find(text) else { return (text, None, "") };
    let own = OWN_READINGS.get(found.as_str()).map(Vec::as_slice);
    (text.split_at(found.start()).0, own, text.split_at(found.end()).1)
}
