//! What a facility is for: by its id, its cells, its name, or what its table is called.

use super::row::Cells;
use crate::import::cells::mark::{self, Mark};
use crate::import::cells::text;
use crate::import::layout::{Body, Field, Layout, kind_in_title, lone_text};
use crate::import::{Target, vocabulary};
use crate::model::{Code, CodeSet, Hazard, Kind, Property, PublicId, Value};

/// What a table says of the kinds of all its rows.
pub struct Kinds {
    told: Option<Kind>,
    /// The kind of a row that names none.
    usual: Kind,
    /// Whether nothing in the file names `usual`.
    is_assumed: bool,
    is_for_tsunami: bool,
    /// The headings among the rows that name a kind, by row number.
    sections: Vec<(usize, Kind)>,
    marked: Vec<Kind>,
}

impl Kinds {
    pub fn new(body: &Body, layout: &Layout, target: Option<Target>) -> Self {
        let telling = [Property::Name, Property::Status]
            .into_iter()
            .filter_map(|property| layout.column(Field::Is(property)));
        let headed =
            telling.into_iter().find_map(|column| kind_in_title(&layout.columns[column].header));
        let has_header = |text: &str| body.header.iter().any(|header| header == text);
        // A column that compares each row with the other list says which list this is.
        let compared = if layout.has(Field::AlsoShelter) || has_header("指定避難所との住所同一")
        {
            Some(Kind::EvacuationSite)
        } else {
            (layout.has(Field::AlsoSite) || has_header("指定緊急避難場所との住所同一"))
                .then_some(Kind::Shelter)
        };
        let by_columns = compared.or(headed);
        let is_alike = |kind: &Kind| {
            by_columns
                .is_none_or(|other| Kind::SITES.contains(other) == Kind::SITES.contains(*kind))
        };
        let titled = body.titles.iter().filter_map(|title| kind_in_title(title)).find(is_alike);
        // A title that says just 避難場所 is less exact than the columns.
        let titled = titled.filter(|&kind| kind != Kind::RefugeArea || by_columns.is_none());
        let marked: Vec<_> =
            Kind::ALL.iter().copied().filter(|&kind| layout.has(Field::KindMark(kind))).collect();
        let (told, viewed) = match target {
            Some(Target::Kind(kind)) => (Some(kind), None),
            Some(Target::Collection(view)) => (None, view.usual_kind()),
            _ => (None, None),
        };
        let named = told.or(viewed).or(titled.or(by_columns).filter(|kind| marked != [*kind]));
        let has_hazards = layout.has(Field::Is(Property::Hazard))
            || Hazard::ALL.iter().any(|&hazard| layout.has(Field::Is(Property::mark_of(hazard))));
        let sections =
            body.rows.iter().filter_map(|row| Some((row.number, section_kind(lone_text(row)?)?)));
        Self {
            told,
            usual: named.unwrap_or(if has_hazards || marked == [Kind::Shelter] {
                Kind::EvacuationSite
            } else {
                Kind::Shelter
            }),
            is_assumed: named.is_none(),
            is_for_tsunami: body.titles.iter().any(|title| vocabulary::is("for_tsunami", title)),
            sections: sections.collect(),
            marked,
        }
    }

    /// What to tell when `rows` rows got their kind by no more than a rule of thumb.
    pub fn assumption(&self, rows: usize) -> String {
        format!(
            "{rows} rows name no kind, and were assumed to be {}; if that is wrong, give --as",
            self.usual.code()
        )
    }

    /// Sets the kinds of the row, and returns whether they were assumed.
    pub fn read(&self, cells: &mut Cells) -> bool {
        let mut kinds = stated(cells);
        let name = cells.facts.text(Property::Name).unwrap_or_default();
        let is_welfare = kinds.contains(&Kind::WelfareShelter) || name.contains("福祉避難");
        let marked: Vec<_> = self
            .marked
            .iter()
            .copied()
            .filter(|&kind| is_marked(cells, Field::KindMark(kind)))
            .collect();
        let mut is_assumed = false;
        if let Some(told) = self.told {
            kinds =
                vec![if is_welfare && told == Kind::Shelter { Kind::WelfareShelter } else { told }];
        } else if kinds.is_empty() && (marked.is_empty() || self.marked.len() == 1) {
            let section = self.sections
                [..self.sections.partition_point(|&(number, _)| number < cells.row.number)]
                .last()
                .map(|&(_, kind)| kind);
            let own = in_name(name, self.is_assumed).or(section);
            is_assumed = own.is_none() && self.is_assumed;
            kinds.push(own.unwrap_or(self.usual));
            // A shelter that is marked as a welfare shelter may take in no one else.
            kinds.retain(|&kind| kind != Kind::Shelter || marked != [Kind::WelfareShelter]);
        }
        kinds.extend(marked);
        if is_marked(cells, Field::AlsoShelter) || is_marked(cells, Field::AlsoSite) {
            for (kind, group) in
                [(Kind::EvacuationSite, Kind::SITES), (Kind::Shelter, Kind::SHELTERS)]
            {
                if !kinds.iter().any(|&kind| group.contains(kind)) {
                    kinds.push(kind);
                }
            }
        }
        set(cells, &kinds);
        is_assumed
    }

    /// Whether the row is a 津波避難ビル or the like, which is designated by its very kind.
    pub fn is_for_tsunami(&self, cells: &Cells) -> bool {
        let says_so =
            |(_, text): &(usize, std::borrow::Cow<str>)| vocabulary::is("for_tsunami", text);
        cells.facts.kinds().overlaps(Kind::SITES)
            && (self.is_for_tsunami || cells.all(Field::Is(Property::Kind)).iter().any(says_so))
    }

    /// Sets only the kinds that the row names, as suits a status sheet. One that is all about
    /// water points must not be taken for news of the schools at which they stand.
    pub fn read_stated(&self, cells: &mut Cells) {
        let mut kinds = stated(cells);
        kinds.extend(cells.facts.text(Property::Name).and_then(|name| in_name(name, false)));
        kinds.extend(self.told.or(Some(self.usual).filter(|kind| is_support(*kind))));
        set(cells, &kinds);
    }
}

fn is_support(kind: Kind) -> bool {
    !Kind::SITES.union(Kind::SHELTERS).contains(kind)
}

fn set(cells: &mut Cells, kinds: &[Kind]) {
    if let Some(&first) = kinds.first() {
        cells.set(Property::Kind, Value::code(first));
        cells.facts.set_kinds(kinds.iter().copied().collect::<CodeSet<_>>());
    }
}

fn is_marked(cells: &Cells, field: Field) -> bool {
    cells.all(field).iter().any(|(_, text)| mark::read(text) == Some(Mark::Yes))
}

fn stated(cells: &mut Cells) -> Vec<Kind> {
    let by_id = cells.all(Field::Is(Property::Id)).into_iter().find_map(|(_, id)| {
        match PublicId::parse(&id)? {
            PublicId::National { kind, .. } => kind,
            PublicId::Applic { .. } => None,
        }
    });
    let (mut kinds, mut unknown) = (Vec::from_iter(by_id), None);
    for (column, cell) in cells.all(Field::Is(Property::Kind)) {
        let mut named = text::kinds(&cell);
        if named.is_empty() {
            unknown = unknown.or(Some(column));
        }
        // In law a welfare shelter is a 指定避難所 too, which does not open it to everyone.
        named.retain(|&kind| kind != Kind::Shelter || !kinds.contains(&Kind::WelfareShelter));
        if named == [Kind::WelfareShelter] && by_id.is_none() {
            kinds.retain(|&kind| kind != Kind::Shelter);
        }
        // One column may say loosely what another says exactly.
        if named.contains(&Kind::EvacuationSite) {
            kinds.retain(|&kind| kind != Kind::RefugeArea);
        }
        kinds.extend(named);
    }
    kinds.extend(
        cells.text(Field::Is(Property::OtherKinds)).iter().flat_map(|text| text::kinds(text)),
    );
    if let Some(column) = unknown.filter(|_| kinds.is_empty()) {
        let message = format!(
            "{:?} is not a known kind, such as 指定緊急避難場所 or 指定避難所; the list's usual kind is used",
            cells.row.cell(column)
        );
        cells.refuse(column, &message);
    }
    kinds
}

/// The kind in brackets after a name. With `is_last_resort`, also one that the name is made of,
/// as in 第1救護所.
fn in_name(name: &str, is_last_resort: bool) -> Option<Kind> {
    let bracketed =
        name.strip_suffix([')', '）', '】']).and_then(|rest| rest.rsplit(['(', '（', '【']).next());
    // A 道の駅 in a list is as often a shelter.
    let is_telling = |&kind: &Kind| is_support(kind) && kind != Kind::SupportBase;
    let labelled =
        bracketed.and_then(|label| Kind::parse(label).ok()).filter(|&kind| !is_support(kind));
    labelled.or_else(|| {
        is_last_resort.then(|| text::kinds(name).into_iter().find(is_telling)).flatten()
    })
}

/// The kind of a heading among the rows, such as 【福祉避難所】 or 2. 指定避難所一覧.
pub fn section_kind(heading: &str) -> Option<Kind> {
    let words = heading.trim_matches(|c: char| !c.is_alphabetic());
    let words = words.split(['（', '(']).next().unwrap_or(words);
    Kind::parse(words.trim().trim_end_matches("一覧")).ok()
}
