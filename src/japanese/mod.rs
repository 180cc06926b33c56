//! Japanese text: folding, numerals, dates and addresses. Pure functions.

pub mod area;
pub mod date;
mod fold;
mod founder;
mod numerals;
pub mod sound;

pub use fold::{canonical, fold, fold_char, is_kanji, name_key, narrow};
pub use founder::split_founder;
pub use numerals::{kanji_number, parse_kanji_number, with_digits};

/// The lines of an embedded data file, without its comments.
pub fn data_lines(text: &'static str) -> impl Iterator<Item = &'static str> {
    text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
}
