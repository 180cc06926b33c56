//! The folded texts by which a record can be found.

use super::super::segment::Slot;
use super::spoken;
use crate::japanese::area::Area;
use crate::japanese::{canonical, fold, kanji_number, sound};
use crate::model::{Property, Record};

/// Each holds one spelling a line. A first line is the record's own, only folded.
#[derive(Clone, Copy)]
pub struct Keys<'k> {
    pub names: &'k str,
    pub places: &'k str,
    /// In the notation of [`spoken`].
    pub sounds: &'k str,
}

impl Keys<'_> {
    /// What tantivy indexes, joined by spaces.
    pub fn grams(self) -> String {
        let mut written: Vec<_> =
            self.names.chars().chain(self.places.chars()).filter(|&c| c != '\n').collect();
        written.sort_unstable();
        written.dedup();
        let mut grams: String = written.into_iter().flat_map(|c| [c, ' ']).collect();
        for gram in spoken::grams(self.sounds) {
            grams.extend(gram.map(char::from).into_iter().chain([' ']));
        }
        grams
    }
}

/// The keys of many records, end to end in one string.
pub struct KeyStore {
    text: String,
    /// Where each record's names, places and sounds start, and then where the last ones end.
    starts: Vec<usize>,
}

impl KeyStore {
    pub fn new<'r>(records: impl Iterator<Item = &'r Record>) -> Self {
        let mut store = Self { text: String::new(), starts: vec![0] };
        for record in records {
            for lines in [names(record), places(record), sounds(record)] {
                let mut seen: Vec<&str> = Vec::new();
                for line in &lines {
                    if !line.is_empty() && !seen.contains(&line.as_str()) {
                        seen.push(line);
                    }
                }
                store.text.push_str(&seen.join("\n"));
                store.starts.push(store.text.len());
            }
        }
        store.text.shrink_to_fit();
        store
    }

    pub fn len(&self) -> usize {
        self.starts.len() / 3
    }

    pub fn get(&self, slot: Slot) -> Keys<'_> {
        let part = |index: usize| {
            self.text
                .get(self.starts[slot * 3 + index]..self.starts[slot * 3 + index + 1])
                .unwrap_or_default()
        };
        Keys { names: part(0), places: part(1), sounds: part(2) }
    }
}

/// Whether two states of a record have the same keys.
pub fn reads_alike(old: &Record, new: &Record) -> bool {
    const INDEXED: [Property; 6] = [
        Property::Name,
        Property::NameKana,
        Property::NameEn,
        Property::RouteName,
        Property::Address,
        Property::Place,
    ];
    old.state.area == new.state.area
        && readings(old).eq(readings(new))
        && INDEXED.iter().all(|&property| texts(old, property).eq(texts(new, property)))
}

/// The record's value of `property`, and then what each of its sources calls it.
fn texts(record: &Record, property: Property) -> impl Iterator<Item = &str> {
    let own = record.facts().text(property);
    let listed = record.dossier.listings().filter_map(move |listing| listing.facts.text(property));
    own.into_iter().chain(listed.filter(move |&text| Some(text) != own))
}

fn readings(record: &Record) -> impl Iterator<Item = &str> {
    record.dossier.listings().filter_map(|listing| listing.readings.as_deref())
}

/// The form in which keys and queries meet when their folded forms do not.
pub fn loose(folded: &str) -> String {
    let canonical = canonical(folded);
    if canonical.contains('字') {
        canonical.replace("大字", "").replace('字', "")
    } else {
        canonical
    }
}

fn names(record: &Record) -> Vec<String> {
    let mut lines = Vec::new();
    for name in [Property::Name, Property::RouteName, Property::NameEn]
        .into_iter()
        .flat_map(|property| texts(record, property))
    {
        let folded = fold(name);
        let loose = loose(&folded);
        let plain = without_founder(&loose).to_owned();
        let short = short_forms(&plain);
        lines.extend([folded, loose, plain].into_iter().chain(short));
    }
    lines
}

/// 輪島市立河井小学校 is 河井小学校 to everyone who lives there.
fn without_founder(name: &str) -> &str {
    let rest = name.match_indices('立').find_map(|(at, mark)| {
        let founder = name.get(..at)?;
        founder
            .ends_with(['都', '道', '府', '県', '市', '区', '町', '村', '国', '私'])
            .then(|| name.get(at + mark.len()..))?
    });
    rest.filter(|rest| rest.chars().count() > 3).unwrap_or(name)
}

/// What people call a school: 河井小, 輪島高校, and 三中 for 第三中学校.
fn short_forms(name: &str) -> Vec<String> {
    const SCHOOLS: [(&str, &str); 4] =
        [("小学校", "小"), ("中学校", "中"), ("高等学校", "高校"), ("高校", "高等学校")];
    let Some((long, short)) = SCHOOLS.iter().find(|(long, _)| name.contains(long)) else {
        return Vec::new();
    };
    let mut forms = vec![name.replace(long, short)];
    if let Some((before, after)) = forms[0].split_once('第') {
        let rest = after.trim_start_matches(|c: char| c.is_ascii_digit());
        let number = after.strip_suffix(rest).and_then(|digits| digits.parse().ok());
        if let Some(number) = number.filter(|_| rest.starts_with(short)) {
            let kanji = kanji_number(number);
            forms.extend([format!("{before}{number}{rest}"), format!("{before}{kanji}{rest}")]);
        }
    }
    forms
}

fn places(record: &Record) -> Vec<String> {
    let mut lines = Vec::new();
    for place in [Property::Address, Property::Place]
        .into_iter()
        .flat_map(|property| texts(record, property))
    {
        let folded = fold(place);
        let loose = loose(&folded);
        lines.extend([folded, loose]);
    }
    // An address often leaves out its prefecture, or its municipality too.
    if let Some(area) = record.state.area {
        let full = loose(&fold(&area.full_name()));
        if !lines.iter().any(|line| line.starts_with(&full)) {
            let rest = lines.first().map_or("", |own| Area::split_address(own, Some(area)).1);
            lines.push(full + &loose(rest));
        }
    }
    lines
}

fn sounds(record: &Record) -> Vec<String> {
    let published = [Property::NameKana, Property::Name]
        .into_iter()
        .flat_map(|property| texts(record, property))
        .filter_map(sound::spell);
    published.chain(readings(record).flat_map(str::lines).map(str::to_owned)).collect()
}
