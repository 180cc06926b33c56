//! One way in to each parser that is written here, for any bytes at all. `fuzz/` drives them with
//! libFuzzer, and a test with seeded changes to the files under `fuzz/seeds/`.

use std::sync::{Arc, LazyLock};

use crate::import::cells::{coordinate, count, mark, passage, state, text};
use crate::import::formats::File;
use crate::import::{self, Hints};
use crate::japanese::{self, area, date};
use crate::model::cql::{self, Scalar, Schema};
use crate::model::{Class, Clock, Content, Filter, Params, Property, Time, Town, parse_time};
use crate::places::Gazetteer;

pub type Parser = fn(&[u8]);

pub const PARSERS: [(&str, Parser); 7] = [
    ("tables", list),
    ("numbers", numbers),
    ("dates", dates),
    ("addresses", addresses),
    ("filters", filters),
    ("xml", any_file),
    ("records", records),
];

fn file(bytes: &[u8]) -> File {
    File { name: "避難所.csv".to_owned(), bytes: bytes.to_vec(), sidecars: Vec::new() }
}

fn list(bytes: &[u8]) {
    let _ = import::read(&file(bytes), &Hints::default());
    let _ = import::read_sheet(&file(bytes), &Hints::default());
}

fn records(bytes: &[u8]) {
    let all = import::standard::read(&file(bytes), &Hints::default(), None);
    for received in all.into_iter().flatten() {
        let _ = received.form.review(&received.values);
        let _ = received.form.nest(&received.values, |item| item.name);
    }
}

fn any_file(bytes: &[u8]) {
    let _ = import::read(&file(bytes), &Hints::default());
    records(bytes);
}

fn numbers(bytes: &[u8]) {
    let cell = &*String::from_utf8_lossy(bytes);
    let _ = (count::people(cell), count::capacity(cell), state::grade(cell));
    let _ = (coordinate::number(cell).map(coordinate::unpack), coordinate::pair(cell));
    let _ = (coordinate::shape(cell), passage::read(cell), passage::limit(cell));
    let _ = (mark::read(cell), mark::hazards(cell), state::news_in_name(cell));
    let _ = (text::kinds(cell), text::without_markup(cell), text::reading(cell));
    let _ = japanese::with_digits(&cell.chars().collect::<Vec<_>>());
}

fn dates(bytes: &[u8]) {
    let (cell, around) =
        (&*String::from_utf8_lossy(bytes), Time::from(jiff::Timestamp::UNIX_EPOCH));
    let _ = (date::find(cell), cell.parse::<Clock>(), Scalar::time(cell));
    let _ = (passage::daily_hours(cell), passage::days(cell));
    let in_cell = state::time(cell, around).ok().flatten().map(|(time, _)| time);
    // A time that is stored must be read back the same, or the store would not open.
    for time in
        [parse_time(cell).ok(), in_cell, state::time_in_title(cell, around)].iter().flatten()
    {
        assert_eq!(time.to_string().parse(), Ok(*time));
    }
}

fn addresses(bytes: &[u8]) {
    static GAZETTEER: LazyLock<Gazetteer> = LazyLock::new(|| {
        let towns = [("17204", "河井町"), ("01102", "北二十四条西七丁目"), ("26104", "高倉町")];
        let towns = towns.into_iter().filter_map(|(code, name)| {
            let (area, at) = (code.parse().ok()?, Some((136.0, 35.0)));
            Some(Arc::new(Town { area, id: None, name: name.into(), koaza: "".into(), at }))
        });
        let mut gazetteer = Gazetteer::default();
        gazetteer.read(&Content { towns: towns.collect(), ..Content::default() });
        gazetteer
    });
    let words = &*String::from_utf8_lossy(bytes);
    for within in [None, area::parse("17204").ok()] {
        let _ = (GAZETTEER.candidates(words, within), GAZETTEER.place(words, within));
        let _ = japanese::split_founder(words, within);
    }
    let _ = (area::parse(words), japanese::name_key(words), japanese::sound::spell(words));
}

fn filters(bytes: &[u8]) {
    let query = &*String::from_utf8_lossy(bytes);
    let _ = Filter::parse(&mut Params::parse(query), &Class::ALL);
    let typed = |property: Property| (property, property.value_type());
    let schema =
        Schema { property: &|name| Property::among(name, &Class::ALL).map(typed), to_degrees: &Ok };
    if let Ok(condition) = cql::read(query, None).and_then(|json| schema.compile(&json)) {
        let shape = geo::Rect::new((136.0, 35.0), (137.0, 36.0)).to_polygon().into();
        let _ = (condition.test(&|_| Scalar::Number(1.0), Some(&shape)), condition.reach());
    }
}

#[test]
fn no_parser_panics_on_its_seeds_or_on_changes_to_them() {
    let mut random = fastrand::Rng::with_seed(1);
    for (name, parse) in PARSERS {
        let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/seeds").join(name);
        let files = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
        let mut seeds: Vec<_> = files.map(|path| std::fs::read(path).unwrap()).collect();
        seeds.sort();
        assert!(!seeds.is_empty(), "{name} has no seeds");
        for seed in &seeds {
            parse(seed);
            for _ in 0..40 {
                let other = random.choice(&seeds).unwrap();
                let (cut, from) = (random.usize(..=seed.len()), random.usize(..=other.len()));
                let graft = other.iter().skip(from).take(random.usize(..12));
                let rest = seed.iter().skip(cut + random.usize(..6));
                let changed: Vec<_> =
                    seed[..cut].iter().chain(graft).chain(rest).copied().collect();
                let outcome = std::panic::catch_unwind(|| parse(&changed));
                assert!(outcome.is_ok(), "{name}: {}", changed.escape_ascii());
            }
        }
    }
}
