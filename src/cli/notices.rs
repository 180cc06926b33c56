//! `hinan notices`.

use std::io::{self, Write};

use super::Failure;

const NOTICES: [(&str, &str); 3] = [
    (
        "mecab-ipadic 2.7.0, the dictionary of readings",
        include_str!("../../data/notices/ipadic.txt"),
    ),
    ("MapLibre GL JS", include_str!(concat!(env!("OUT_DIR"), "/maplibre/LICENSE.txt"))),
    ("Rust crates", include_str!("../../data/notices/crates.txt")),
];

pub fn run() -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    for (work, notice) in NOTICES.into_iter().filter(|(_, notice)| !notice.is_empty()) {
        writeln!(out, "# {work}\n\n{notice}")?;
    }
    Ok(())
}
