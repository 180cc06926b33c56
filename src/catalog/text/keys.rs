//! The folded texts by which a record can be found.

use super::super::segment::Slot;
use super::side_by_side;
use super::spoken::grams;
use crate::japanese::area::Area;
use crate::japanese::sound::{self, NAME_STARTS};
use crate::japanese::{canonical, fold, kanji_number, split_founder};
use crate::model::{Property, Record};

/// Each holds one spelling a line. A first line is the record's own, only folded.
#[derive(Clone, Copy)]
pub struct Keys<'k> {
    pub names: &'k str,
    pub places: &'k str,
    /// In the notation of [`sound`].
    pub sounds: &'k str,
}

impl Keys<'_> {
    /// Each character that is written, and the [start](start_gram) of each name, joined by spaces.
    pub fn characters(self) -> String {
        let mut written: Vec<_> = self.names.chars().chain(self.places.chars()).collect();
        written.sort_unstable();
        written.dedup();
        let mut grams: String = written.into_iter().flat_map(|c| [c, ' ']).collect();
        let mut last_start = "";
        for name in self.names.lines() {
            if last_start.is_empty() || !name.starts_with(last_start) {
                grams.extend(start_gram(name, 1).chain([' ']).chain(start_gram(name, 2)));
                grams.push(' ');
                let end = name.char_indices().nth(1).map_or(0, |(at, c)| at + c.len_utf8());
                last_start = name.get(..end).unwrap_or_default();
            }
        }
        grams
    }

    /// Each gram of sound, joined by spaces.
    pub fn sound_grams(self) -> String {
        let grams = grams::of_lines(self.sounds).into_iter();
        let bytes = grams.flat_map(|[a, b, c, d]| [a, b, c, d, b' ']);
        String::from_utf8(bytes.collect()).unwrap_or_default()
    }
}

/// The length in bytes of the record's own name, which is the first of its `names`.
pub fn name_length(names: &str) -> usize {
    names.find('\n').unwrap_or(names.len())
}

/// The gram of a name that starts with the first `length` characters of `text`.
pub fn start_gram(text: &str, length: usize) -> impl Iterator<Item = char> {
    std::iter::once('^').chain(text.chars().take(length))
}

/// The keys of many records. They are kept in pages, so that they can be made side by side.
pub struct KeyStore(Vec<Page>);

const RECORDS_PER_PAGE: usize = 1024;

/// Keys end to end in one string.
struct Page {
    text: String,
    /// Where each record's names, places and sounds start, and then where the last ones end.
    starts: Vec<usize>,
}

impl KeyStore {
    pub fn new(records: &[&Record]) -> Self {
        let pages = |records: &[&Record]| records.chunks(RECORDS_PER_PAGE).map(Page::new).collect();
        let (first, second) =
            records.split_at(records.len() / RECORDS_PER_PAGE / 2 * RECORDS_PER_PAGE);
        let (mut all, mut rest): (Vec<_>, Vec<_>) = side_by_side(|| pages(first), || pages(second));
        all.append(&mut rest);
        Self(all)
    }

    pub fn get(&self, slot: Slot) -> Keys<'_> {
        self.0[slot / RECORDS_PER_PAGE].get(slot % RECORDS_PER_PAGE)
    }

    pub fn iter(&self) -> impl Iterator<Item = Keys<'_>> {
        self.0.iter().flat_map(|page| (0..page.starts.len() / 3).map(|index| page.get(index)))
    }
}

impl Page {
    fn new(records: &[&Record]) -> Self {
        let mut page = Self { text: String::new(), starts: vec![0] };
        for lines in
            records.iter().flat_map(|record| [names(record), places(record), sounds(record)])
        {
            let start = page.text.len();
            for (index, line) in lines.iter().enumerate() {
                if !line.is_empty() && !lines[..index].contains(line) {
                    page.text.extend((page.text.len() > start).then_some('\n'));
                    page.text.push_str(line);
                }
            }
            page.starts.push(page.text.len());
        }
        page.text.shrink_to_fit();
        page.starts.shrink_to_fit();
        page
    }

    fn get(&self, index: usize) -> Keys<'_> {
        let part = |part: usize| {
            let at = index * 3 + part;
            self.text.get(self.starts[at]..self.starts[at + 1]).unwrap_or_default()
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
        let plain = split_founder(&loose, record.state.area).1.to_owned();
        let mut short = short_forms(&plain);
        if plain != loose {
            short.extend(short_forms(&loose));
        }
        lines.extend([folded, loose, plain].into_iter().chain(short));
    }
    lines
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
    // Published kana has no words, but the 立 that ends a founder is always りつ.
    let has_founder = split_founder(record.name(), None).0.ends_with('立');
    let published = published.map(|line| {
        if has_founder { line.replacen("ritu", &format!("ritu {NAME_STARTS} "), 1) } else { line }
    });
    published.chain(readings(record).flat_map(str::lines).map(str::to_owned)).collect()
}
