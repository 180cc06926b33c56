//! Tells what a table lists, from its columns, its shapes and what it is called.

use geo::Geometry;

use super::{Body, Field, Survey};
use crate::import::cells::text;
use crate::import::{Error, vocabulary};
use crate::model::geometry::{self, Part};
use crate::model::{Class, Code, Collection, Hazard, Kind, Property, class_of_derived_id};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Subject {
    pub class: Class,
    /// It lists the roads that are open again (復旧区間), not those that are closed.
    pub is_restored: bool,
}

impl Subject {
    pub fn of(class: Class) -> Self {
        Self { class, is_restored: false }
    }

    fn named(code: &str, evidence: &str) -> Result<Self, Error> {
        match (code, code.parse::<Collection>()) {
            ("restored", _) => Ok(Self { class: Class::Restriction, is_restored: true }),
            (_, Ok(collection)) => Ok(Self::of(collection.class())),
            _ => Err(Error::OtherData {
                reason: format!("{evidence:?} says that it is about something else"),
            }),
        }
    }
}

/// The kind that a title names. One that names both sites and shelters does not say which a row is.
pub fn kind_in_title(title: &str) -> Option<Kind> {
    let kinds = text::kinds(title);
    let is_mixed = [Kind::SITES, Kind::SHELTERS]
        .iter()
        .all(|group| kinds.iter().any(|&kind| group.contains(kind)));
    let romanised = || Kind::from_code(vocabulary::code("title_kind", title)?);
    kinds.first().copied().or_else(romanised).filter(|_| !is_mixed)
}

/// The hazard that the first title to name one names first.
pub fn hazard_in_titles(titles: &[String]) -> Option<Hazard> {
    titles.iter().find_map(|title| {
        let named = Hazard::mentioned_in(title);
        // 令和6年能登半島地震 津波浸水域 is named for its cause before its subject.
        named
            .iter()
            .copied()
            .find(|&hazard| hazard != Hazard::Earthquake)
            .or(named.first().copied())
    })
}

/// Whether the table says that its roads have been opened again.
pub fn is_restored(body: &Body) -> bool {
    let says_so = |list, texts: &[String]| {
        texts.iter().any(|text| vocabulary::code(list, text) == Some("restored"))
    };
    says_so("title_subject", &body.titles) || says_so("header_subject", &body.header)
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Points,
    Lines,
    Areas,
}

impl Form {
    fn of(geometry: &Geometry) -> Self {
        match geometry::parts(geometry).first() {
            Some(Part::Line(_)) => Self::Lines,
            Some(Part::Polygon(_)) => Self::Areas,
            _ => Self::Points,
        }
    }

    /// Lines, or else areas, if a fifth of the rows are such.
    fn of_table(survey: &Survey) -> Self {
        let rows = &survey.body.rows[..survey.body.rows.len().min(1000)];
        let shapes = rows.iter().filter_map(|row| row.shape.as_ref()?.as_ref().ok());
        let forms: Vec<_> = shapes.map(|shape| Self::of(shape)).collect();
        let is_common = |form: &Self| {
            let in_cell = |value: &str| {
                crate::import::cells::coordinate::shape(value)
                    .is_some_and(|shape| Self::of(&shape) == *form)
            };
            forms.iter().filter(|other| *other == form).count() * 5 > rows.len()
                || survey.sample_of(Field::Shape).is_some_and(|sample| sample.has(20, in_cell))
        };
        [Self::Areas, Self::Lines].into_iter().find(is_common).unwrap_or(Self::Points)
    }
}

pub(super) fn recognise(survey: &Survey) -> Result<Subject, Error> {
    let ids = survey.sample_of(Field::Is(Property::Id));
    let by_id = Class::ALL.into_iter().find(|&class| {
        ids.is_some_and(|ids| ids.has(50, |id| class_of_derived_id(id) == Some(class)))
    });
    if let Some(class) = by_id {
        return Ok(Subject::of(class));
    }
    let form = Form::of_table(survey);
    if lists_facilities(survey, form) {
        return Ok(Subject::of(Class::Facility));
    }
    let suits_form = |&(code, _): &(&str, &str)| match code {
        "hazard_zones" => form == Form::Areas,
        "emergency_roads" | "restored" => form == Form::Lines,
        _ => true,
    };
    let has = |property| survey.sample_of(Field::Is(property)).is_some();
    let titles = survey.body.titles.iter();
    let mut by_titles = titles
        .flat_map(|title| {
            vocabulary::codes("title_subject", title).map(|code| (code, title.as_str()))
        })
        .filter(suits_form);
    let by_columns: Vec<_> = survey
        .filled_headers()
        .into_iter()
        .filter_map(|header| Some((vocabulary::code("header_subject", header)?, header)))
        .filter(suits_form)
        .collect();
    // Damage is told of bridges and of closed roads too.
    let telling = by_columns.iter().copied().find(|(code, _)| *code != "road_damage");
    let bridge_names = survey
        .sample_of(Field::Is(Property::Name))
        .is_some_and(|names| names.has(70, |name| vocabulary::is("bridge_name", name)));
    // hinan writes the same columns for all that stands in a road's way.
    let damages =
        survey.sample_of(Field::Is(Property::Damage)).filter(|_| survey.has_own_headers());
    let is_damage = damages.is_some_and(|damages| damages.has(50, |damage| damage != "unknown"));
    let first_title = by_titles.next();
    let evidence = telling
        .filter(|_| !survey.has_own_headers() || first_title.is_none())
        .or(first_title.filter(|(code, _)| {
            !has(Property::Passage)
                || !matches!(*code, "other" | "emergency_roads" | "road_damage")
                || survey.has_own_headers()
        }))
        .or((is_damage && !bridge_names).then_some(("road_damage", "")))
        .or((is_damage && bridge_names).then_some(("bridges", "")))
        .or(has(Property::Passage).then_some(("restrictions", "")))
        .or(bridge_names.then_some(("bridges", "")))
        .or(by_columns.first().copied());
    match (evidence, form) {
        (Some((code, text)), _) => Subject::named(code, text),
        (None, Form::Lines) if has(Property::Level) => Ok(Subject::of(Class::EmergencyRoad)),
        (None, Form::Lines) => Err(other("it has lines, but nothing says what holds on them")),
        (None, Form::Areas) if hazard_in_titles(&survey.body.titles).is_some() => {
            Ok(Subject::of(Class::HazardZone))
        }
        (None, Form::Areas) => Err(other("it has areas, but nothing names their hazard")),
        (None, Form::Points) => plain_list(survey),
    }
}

fn other(reason: &str) -> Error {
    Error::OtherData { reason: reason.to_owned() }
}

fn lists_facilities(survey: &Survey, form: Form) -> bool {
    let has = |property| survey.sample_of(Field::Is(property)).is_some();
    let is_of_roads = has(Property::RouteName) && !has(Property::Kind) && !has(Property::Capacity);
    let has_marks = Hazard::ALL.iter().any(|&hazard| has(Property::mark_of(hazard)));
    let names_kind = survey
        .body
        .titles
        .iter()
        .chain(&survey.body.header)
        .any(|text| kind_in_title(text).is_some());
    let is_designated = has(Property::Kind) || has(Property::Capacity) || has(Property::Evacuees);
    match form {
        Form::Lines => false,
        Form::Areas => {
            is_designated
                || (has(Property::Name)
                    && survey.body.titles.iter().any(|title| kind_in_title(title).is_some()))
        }
        Form::Points => {
            !is_of_roads
                && (is_designated
                    || has_marks
                    || (names_kind && !has(Property::Passage) && !has(Property::InspectionGrade)))
        }
    }
}

/// Names with whereabouts, and no more, are taken for facilities.
fn plain_list(survey: &Survey) -> Result<Subject, Error> {
    let Some(names) = survey.sample_of(Field::Is(Property::Name)) else {
        return Err(survey.no_names());
    };
    let whereabouts = [
        Field::Is(Property::Address),
        Field::Lat,
        Field::X,
        Field::Position,
        Field::Shape,
        Field::Street,
        Field::Is(Property::Status),
        Field::People,
    ];
    if names.has(70, text::is_personal) {
        Err(other("its names look like those of people"))
    } else if survey.has_shapes()
        || whereabouts.into_iter().any(|field| survey.sample_of(field).is_some())
    {
        Ok(Subject::of(Class::Facility))
    } else {
        Err(other("it has names, but no address, position, kind or capacity"))
    }
}
