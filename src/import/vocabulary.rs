//! The words of `data/vocabulary` by which free text and well-known layouts are recognised.

use std::sync::LazyLock;

use foldhash::HashMap;
use regex::Regex;

use crate::japanese::{data_lines, fold, narrow};

const CREDITS: &str = include_str!("../../data/vocabulary/credits.tsv");

/// The lines of a tab-separated vocabulary: the first cell, and the others.
pub fn entries(text: &'static str) -> impl Iterator<Item = (&'static str, Vec<&'static str>)> {
    data_lines(text).filter_map(|line| {
        let mut cells = line.split('\t');
        Some((cells.next()?, cells.collect()))
    })
}

pub fn pattern(source: &str) -> Regex {
    Regex::new(source).expect("the embedded patterns are valid")
}

/// A pattern that is compiled when first used, since most files need few of them.
type Phrase = LazyLock<Regex, Box<dyn FnOnce() -> Regex + Send>>;

static PHRASES: LazyLock<HashMap<&str, Vec<(&str, Phrase)>>> = LazyLock::new(|| {
    let mut lists = HashMap::<_, Vec<_>>::default();
    for (list, cells) in entries(include_str!("../../data/vocabulary/phrases.tsv")) {
        if let [code, source] = cells[..] {
            let phrase: Phrase = LazyLock::new(Box::new(move || pattern(source)));
            lists.entry(list).or_default().push((code, phrase));
        }
    }
    lists
});

/// `text` as the phrases expect it: half width, lower case and without spaces.
pub fn plain(text: &str) -> String {
    narrow(text).chars().filter(|c| !c.is_whitespace()).flat_map(char::to_lowercase).collect()
}

/// The codes of `list` whose phrases occur in `text`, in the list's order.
pub fn codes(list: &str, text: &str) -> impl Iterator<Item = &'static str> + use<> {
    let phrases = PHRASES.get(list);
    let text = phrases.map(|_| plain(text)).unwrap_or_default();
    let found = phrases.into_iter().flatten().filter(move |(_, phrase)| phrase.is_match(&text));
    found.map(|(code, _)| *code)
}

pub fn code(list: &str, text: &str) -> Option<&'static str> {
    codes(list, text).next()
}

pub fn is(list: &str, text: &str) -> bool {
    code(list, text).is_some()
}

/// The [plain] parts of `text` around the phrases of `list`.
pub fn split(list: &str, text: &str) -> Vec<String> {
    let phrases = PHRASES.get(list).into_iter().flatten();
    phrases.fold(vec![plain(text)], |parts, (_, phrase)| {
        parts.iter().flat_map(|part| phrase.split(part)).map(str::to_owned).collect()
    })
}

/// The form in which two spellings of one header are equal.
pub fn header_key(header: &str) -> String {
    fold(header).chars().filter(|c| c.is_alphanumeric()).collect()
}

/// The credit and the cautions of the publisher whose layout `headers` are.
pub fn credit(headers: &[&str]) -> Option<(&'static str, Vec<&'static str>)> {
    let keys: Vec<_> = headers.iter().map(|header| header_key(header)).collect();
    let mut terms = Vec::new();
    for (signature, own_terms) in entries(CREDITS) {
        if !own_terms.is_empty() {
            terms = own_terms;
        }
        if signature.split('+').all(|header| keys.contains(&header_key(header))) {
            return terms.split_first().map(|(credit, cautions)| (*credit, cautions.to_vec()));
        }
    }
    None
}

/// The cautions of the publishers that `attribution` credits.
pub fn cautions_of(attribution: &str) -> Vec<&'static str> {
    let is_credited =
        |terms: &Vec<&str>| terms.first().is_some_and(|credit| attribution.contains(credit));
    entries(CREDITS)
        .map(|(_, terms)| terms)
        .filter(is_credited)
        .flat_map(|terms| terms.into_iter().skip(1))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_phrase_is_a_pattern_that_needs_some_text() {
        let lines = data_lines(include_str!("../../data/vocabulary/phrases.tsv")).count();
        let phrases: Vec<_> = PHRASES.values().flatten().collect();
        assert_eq!(phrases.len(), lines);
        for (code, phrase) in phrases {
            assert!(!phrase.is_match(""), "{code}");
        }
    }
}
