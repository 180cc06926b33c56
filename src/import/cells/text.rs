//! Names and other text, without what the publishing tool wrapped around them.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::Regex;

use crate::import::vocabulary::{self, pattern};
use crate::model::{Code, Kind};

/// The words of a map's pop-up, without its pictures and links.
pub fn without_markup(text: &str) -> Cow<'_, str> {
    static TAG: LazyLock<Regex> = LazyLock::new(|| pattern(r"\s*(?:</?[A-Za-z][^<>]*>\s*)+"));
    match TAG.replace_all(text, " ") {
        Cow::Owned(words) => Cow::Owned(words.trim().to_owned()),
        Cow::Borrowed(untouched) => Cow::Borrowed(untouched),
    }
}

/// `text` with each line break made a space.
pub fn on_one_line(text: &str) -> Cow<'_, str> {
    if !text.contains(['\n', '\r']) {
        return Cow::Borrowed(text);
    }
    let lines = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    Cow::Owned(lines.collect::<Vec<_>>().join(" "))
}

/// `text` without the apostrophe that keeps a spreadsheet from taking it for a formula.
pub fn unguarded(text: &str) -> &str {
    let is_formula =
        |rest: &&str| rest.trim_start_matches(['\'', ' ']).starts_with(['=', '+', '-', '@']);
    text.strip_prefix('\'').filter(is_formula).unwrap_or(text)
}

/// A reading in full-width kana, without the brackets that xROAD puts around it.
pub fn reading(text: &str) -> String {
    let narrowed = crate::japanese::narrow(text);
    let inner = narrowed.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    on_one_line(inner.unwrap_or(&narrowed)).into_owned()
}

/// The kinds that a cell names. Sentences after the first only explain.
pub fn kinds(text: &str) -> Vec<Kind> {
    Kind::mentioned_in(text.split('。').next().unwrap_or_default())
}

/// Whether `text` looks like a person's name, mobile number or mail address.
pub fn is_personal(text: &str) -> bool {
    static FULL_NAME: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^\p{Han}{1,3}[ 　](\p{Han}{1,3}|\p{Hiragana}{2,4})$"));
    vocabulary::is("private_value", text)
        || (FULL_NAME.is_match(text) && !vocabulary::is("looks", text))
}
