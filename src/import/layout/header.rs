//! What a header may mean, by the spellings in `data/vocabulary/headers.tsv`.

use std::sync::LazyLock;

use foldhash::HashMap;
use regex::Regex;

use super::Field;
use crate::import::vocabulary::{self, entries, header_key, pattern};
use crate::japanese::narrow;
use crate::model::{Code, Hazard, Kind, Property};

/// On what grounds a column is read as it is, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grounds {
    Told,
    Header,
    /// The header without its brackets, number or group.
    Stem,
    Resemblance,
    Misspelling,
    Values,
}

/// One thing that a header may mean. A header such as 地震・津波 means several fields at once.
#[derive(Clone, Debug)]
pub struct Meaning {
    pub fields: Vec<Field>,
    pub grounds: Grounds,
    /// The place of the spelling among its field's.
    pub rank: usize,
    /// Whether the header settles it, whatever the values are.
    pub is_sure: bool,
}

#[derive(Default)]
struct Spellings {
    exact: HashMap<String, Vec<Meaning>>,
    /// The pieces between the stars.
    patterns: Vec<(Vec<String>, Field)>,
}

static SPELLINGS: LazyLock<Spellings> = LazyLock::new(|| {
    let mut all = Spellings::default();
    for (name, spellings) in entries(include_str!("../../../data/vocabulary/headers.tsv")) {
        let field = name.parse().expect("the embedded vocabulary names fields");
        for (rank, spelling) in spellings.into_iter().enumerate() {
            if spelling.contains('*') {
                all.patterns.push((spelling.split('*').map(header_key).collect(), field));
            } else {
                let is_sure = !spelling.ends_with('?');
                let meaning =
                    Meaning { fields: vec![field], grounds: Grounds::Header, rank, is_sure };
                all.exact.entry(header_key(spelling)).or_default().push(meaning);
            }
        }
    }
    all
});

impl Meaning {
    pub fn likely(fields: Vec<Field>, grounds: Grounds) -> Self {
        Self { fields, grounds, rank: 0, is_sure: false }
    }
}

/// What `header` may mean, the likeliest first.
pub fn meanings(header: &str) -> Vec<Meaning> {
    /// What tools put around a header: a namespace, a geocoder's prefix, an instruction.
    static WRAPPING: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^(?:USER_|[a-z]+:|https?://\S*[#/])|<--.*"));
    const LONGEST_BYTES: usize = 300;
    if header.len() > LONGEST_BYTES {
        return Vec::new();
    }
    let narrowed = narrow(header);
    let header = WRAPPING.replace_all(narrowed.trim(), "");
    // GSI's maps start their style keys so.
    if header.strip_prefix('_').is_some_and(str::is_ascii) {
        return vec![Meaning {
            is_sure: true,
            ..Meaning::likely(vec![Field::Unused], Grounds::Header)
        }];
    }
    let key = header_key(&header);
    let mut known = SPELLINGS.exact.get(&key).cloned().unwrap_or_default();
    if known.is_empty() {
        known.extend(hazard_marks(&header));
    }
    known.extend(kind_mark(&header));
    if !known.is_empty() || key.is_empty() || vocabulary::is("private_header", &header) {
        return known;
    }
    let (stems, resembled) = (by_stem(&header), by_pattern(&key));
    // 収容人数（屋外・人） and 名称（英語） are not what their stems are.
    let is_outdoor = resembled
        .first()
        .is_some_and(|first| first.fields == [Field::Is(Property::CapacityOutdoor)]);
    let is_other_name = resembled.first().is_some_and(|first| {
        matches!(first.fields[..], [Field::Is(Property::NameKana | Property::NameEn)])
    });
    let guesses = if is_outdoor || is_other_name { resembled } else { [stems, resembled].concat() };
    guesses.into_iter().chain(by_misspelling(&key)).collect()
}

/// The field of which `text` is a listed spelling that means nothing else. It is quick enough
/// to ask of every row.
pub fn sure_field(text: &str) -> Option<Field> {
    let meaning = SPELLINGS.exact.get(&header_key(text))?.first()?;
    meaning.fields.first().copied().filter(|_| meaning.is_sure)
}

/// A header that names hazards and nothing else of substance. 津波浸水予測地域 names a hazard
/// too, but a mark there means the opposite of a designation.
fn hazard_marks(header: &str) -> Option<Meaning> {
    static FILLER: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r"(?x) 開設される|対象とする|異常な現象|災害の?(種[別類]|区分|分類)|(対[象応]|適用)災害|の種類|想定最大規模|計画規模
            |指定緊急避難場所|緊急避難場所|避難場所|避難所|[0-9]+年に[一1]度|対[応象]|指定|[可適]否|有無|使用|利用|適用|避難|区分
            |及び|および|又は|[時等用のに]|disasters?|hazards?|types?|^(is|for)_|_?fla?g$|l[12]$|large[-_]?(scale)?|eruptions?
            |\([^)]*[○〇◯×=:][^)]*\)",
        )
    });
    let plain = vocabulary::plain(header);
    let hazards = Hazard::mentioned_in(&header_key(header));
    let mut words =
        header_key(&FILLER.replace_all(&plain, "").replace("大規模な", "").replace("大規模", ""));
    let says_flooded = words.contains("浸水") && !words.contains("内水");
    // Labels are taken off the front until nothing is left, or something that is no label.
    while let Some(end) = (1..=words.len())
        .rev()
        .find(|&end| words.get(..end).is_some_and(|word| Hazard::parse(word).is_ok()))
    {
        words.drain(..end);
    }
    let is_bare = Hazard::parse(header.rsplit('_').next().unwrap_or(header)).is_ok()
        || Hazard::parse(header).is_ok();
    let fields = hazards.iter().map(|&hazard| Field::Is(Property::mark_of(hazard))).collect();
    let is_spent = matches!(words.as_str(), "" | "災害" | "s" | "り" | "れ");
    (!hazards.is_empty() && is_spent && !says_flooded)
        .then(|| Meaning { is_sure: is_bare, ..Meaning::likely(fields, Grounds::Header) })
}

fn kind_mark(header: &str) -> Option<Meaning> {
    let last = header.rsplit('_').next().unwrap_or(header);
    let label = ["有無", "の", "指定", "の"].into_iter().fold(last, str::trim_end_matches);
    // A shelter's 給水 or 備蓄倉庫 column lists its equipment, and 要配慮者 whom it suits.
    let is_designation =
        |kind: &Kind| Kind::SITES.union(Kind::SHELTERS).contains(*kind) && !label.ends_with('者');
    let kind = Kind::parse(header).or_else(|_| Kind::parse(label)).ok().filter(is_designation)?;
    Some(Meaning::likely(vec![Field::KindMark(kind)], Grounds::Header))
}

/// 備考1, 地名（推定）, `人数_令和6年1月9日`, and the last part of `syogen.ichi.ido`.
fn by_stem(header: &str) -> Vec<Meaning> {
    static TRIMMINGS: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"(?s)[(\[【※].*|[_\s]*(令和|平成|R)?[0-9元]+[年月/].*|[-_\s0-9]+$")
    });
    let stem = TRIMMINGS.replace(header, "");
    let last = stem.rsplit(['.', '_']).next().filter(|last| !last.is_ascii() || stem.contains('.'));
    let after_dot = stem.rsplit('.').next();
    let found = [Some(&*stem), after_dot, last]
        .into_iter()
        .flatten()
        .enumerate()
        .find_map(|(depth, part)| Some((depth, SPELLINGS.exact.get(&header_key(part))?)));
    let Some((depth, meanings)) = found else { return Vec::new() };
    let grounds = if depth == 0 { Grounds::Stem } else { Grounds::Resemblance };
    // 道路橋下状況_道路_緊急輸送路 is of another road, and 収容人数_備考 of that column.
    let may_be_another_things = |meaning: &&Meaning| {
        depth == 2
            && matches!(
                meaning.fields[..],
                [Field::Is(
                    Property::EmergencyRoute
                        | Property::Notes
                        | Property::Id
                        | Property::Level
                        | Property::Cause
                        | Property::Status
                )]
            )
    };
    let own = meanings.iter().filter(|meaning| !may_be_another_things(meaning));
    own.map(|meaning| Meaning { grounds, is_sure: false, ..meaning.clone() }).collect()
}

fn by_pattern(key: &str) -> Vec<Meaning> {
    let matches = |pieces: &[String]| {
        let [first, middle @ .., last] = pieces else { return None };
        let inner = key.strip_prefix(first.as_str())?.strip_suffix(last.as_str())?;
        middle.iter().try_fold(inner, |rest, piece| Some(rest.split_once(piece.as_str())?.1))
    };
    let found = SPELLINGS.patterns.iter().filter(|(pieces, _)| matches(pieces).is_some());
    found.map(|&(_, field)| Meaning::likely(vec![field], Grounds::Resemblance)).collect()
}

/// The one field that has a spelling within a character of `key`.
fn by_misspelling(key: &str) -> Option<Meaning> {
    let shortest = if key.is_ascii() { 6 } else { 5 };
    // P20_006 is no misspelling of P20_005.
    if key.chars().count() < shortest || key.contains(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let close = SPELLINGS.exact.iter().filter(|(spelling, _)| differ_by_one(key, spelling));
    let mut fields = close.flat_map(|(_, meanings)| meanings).map(|meaning| &meaning.fields);
    let first = fields.next().filter(|first| **first != [Field::Unused])?;
    fields.all(|other| other == first).then(|| Meaning::likely(first.clone(), Grounds::Misspelling))
}

fn differ_by_one(a: &str, b: &str) -> bool {
    let same_start = a.chars().zip(b.chars()).take_while(|(a, b)| a == b).count();
    let same_end = a.chars().rev().zip(b.chars().rev()).take_while(|(a, b)| a == b).count();
    let (a_length, b_length) = (a.chars().count(), b.chars().count());
    a_length.abs_diff(b_length) <= 1 && same_start + same_end + 1 >= a_length.max(b_length)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_meaning(header: &str) -> String {
        let fields = meanings(header).into_iter().next().map(|meaning| meaning.fields);
        fields.unwrap_or_default().iter().map(Field::to_string).collect::<Vec<_>>().join(",")
    }

    #[test]
    fn knows_a_header_through_its_trimmings() {
        for (header, expected) in [
            ("備　考", "notes"),
            ("ＮＯ", "id"),
            ("USER_施設名称", "name"),
            ("施設名（ふりがな）", "name_kana"),
            ("経度：東経（世界測地系10進法）", "lon"),
            ("収容人数(0.7*0.7)指数o.8", "capacity"),
            ("収容可能人数（屋外・人）", "capacity_outdoor"),
            ("人数_令和6年1月9日午後6時時点", "people"),
            ("syogen.ichi.keido", "lon"),
            ("longtitude", "lon"),
            ("災害種別_崖崩れ、土石流及び地滑り", "landslide"),
            ("崖崩、土石流及び地滑", "landslide"),
            ("がけ崩れ、土石流及び地滑り", "landslide"),
            ("災害種別_高潮", "storm_surge"),
            ("storm_surge", "storm_surge"),
            ("inland_flood", "inland_flood"),
            ("大規模火災", "fire"),
            ("開設される災害の種類（地震・津波）", "earthquake,tsunami"),
            ("開設される災害の種類（土砂災害）", "landslide"),
            ("ube:高潮対応-1000年に一度", "storm_surge"),
            ("sedimentDisaster", "landslide"),
            ("flood_L2", "flood"),
            ("Large-scale fire", "fire"),
            ("津波（〇：可）", "tsunami"),
            ("指定避難所の指定", "shelter"),
            ("避難者（人）", "evacuees"),
        ] {
            assert_eq!(first_meaning(header), expected, "{header}");
        }
    }

    #[test]
    fn a_header_that_only_mentions_a_hazard_is_not_its_mark() {
        for header in [
            "津波浸水",
            "洪水浸水想定区域",
            "土砂災害警戒区域内",
            "緊急避難場所レベル（津波）",
            "想定津波高",
            "開設される災害の種類（南海トラフ地震臨時情報）",
        ] {
            let is_mark = |field: &Field| field.is_hazard_mark();
            assert!(
                !meanings(header).iter().flat_map(|meaning| &meaning.fields).any(is_mark),
                "{header}"
            );
        }
    }
}
