//! Fuzzes the parser that `PARSER` names. `docs/reliability.md` has the command.
#![no_main]
#![expect(dead_code, unused_imports, reason = "the parsers are only part of what these modules do")]

#[path = "../src/fuzz.rs"]
mod fuzz;
#[path = "../src/import/mod.rs"]
mod import;
#[path = "../src/japanese/mod.rs"]
mod japanese;
#[path = "../src/model/mod.rs"]
mod model;
#[path = "../src/places/mod.rs"]
mod places;

static PARSER: std::sync::LazyLock<fuzz::Parser> = std::sync::LazyLock::new(|| {
    let name = std::env::var("PARSER").unwrap_or_default();
    let named = fuzz::PARSERS.into_iter().find(|(own, _)| *own == name);
    named.expect("PARSER names a folder under fuzz/seeds").1
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| PARSER(bytes));
