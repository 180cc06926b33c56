//! The one writer: records of any form as JSON or a table under their Japanese names, or as JSON-LD.

use std::io::{self, Write};

use serde_json::{Map, Value as Json, json};

use super::entry::{self, Entry};
use super::feature::View;
use super::{Shown, typed};
use crate::export::table::Sheet;
use crate::export::{Credit, Format};
use crate::model::form::{Form, Item, Standard, instances, text_of};
use crate::model::{Class, Collection, Record, Value};

#[derive(Clone, Copy, PartialEq)]
pub enum Output {
    GeoJson,
    FlatGeobuf,
    Applic,
    Csv,
    Xlsx,
    Imi,
    Cap,
    Sheet,
    SheetXlsx,
}

impl Output {
    /// What `f` may be for a typed collection and, after those, for the others alone.
    const NAMES: [(&str, Self); 12] = [
        ("applic", Self::Applic),
        ("applic_csv", Self::Csv),
        ("applic_xlsx", Self::Xlsx),
        ("imi", Self::Imi),
        ("sheet", Self::Sheet),
        ("sheet_xlsx", Self::SheetXlsx),
        ("json", Self::GeoJson),
        ("geojson", Self::GeoJson),
        ("csv", Self::Csv),
        ("xlsx", Self::Xlsx),
        ("fgb", Self::FlatGeobuf),
        ("cap", Self::Cap),
    ];

    /// The form and the output that a collection and a format ask for, if they are a standard's.
    pub fn asked(name: &str, format: &str) -> Option<Result<(&'static Form, Self), String>> {
        if let Ok(collection) = name.parse() {
            return Self::of_typed(collection, format);
        }
        let form = Form::named(name).filter(|form| form.collection().is_none())?;
        Some(Self::of_further(form, format).map(|output| (form, output)))
    }

    pub fn of_further(form: &Form, format: &str) -> Result<Self, String> {
        let offered = Self::NAMES.into_iter().filter(|(_, output)| match output {
            Self::Imi | Self::Sheet | Self::SheetXlsx => false,
            Self::FlatGeobuf => !form.is_private,
            Self::Cap => form.name == super::orders::ORDERS,
            _ => true,
        });
        let (names, outputs): (Vec<_>, Vec<_>) = offered.unzip();
        let chosen = names.iter().position(|&name| name == format).map(|index| outputs[index]);
        chosen.ok_or_else(|| format!("{format:?} is not one of {}", names.join(", ")))
    }

    /// `None` for a format that is no standard's.
    pub fn of_typed(
        collection: Collection,
        format: &str,
    ) -> Option<Result<(&'static Form, Self), String>> {
        let output = Self::NAMES[..6].iter().find(|(name, _)| *name == format)?.1;
        let form = match output {
            Self::Applic | Self::Csv | Self::Xlsx => {
                Form::named(collection.name()).filter(|form| form.standard == Standard::Applic)
            }
            _ => Form::named("facilities").filter(|_| collection.class() == Class::Facility),
        };
        let why = || format!("the standard has no record type for {collection}");
        Some(form.map(|form| (form, output)).ok_or_else(why))
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::GeoJson => "application/geo+json",
            Self::FlatGeobuf => Format::FlatGeobuf.media_type(),
            Self::Applic => "application/json",
            Self::Csv => Format::Csv.media_type(),
            Self::Xlsx | Self::SheetXlsx => Format::Xlsx.media_type(),
            Self::Imi => "application/ld+json",
            Self::Cap => "application/cap+xml",
            Self::Sheet => "text/html; charset=utf-8",
        }
    }
}

/// Writes `entries`, which are some of the `matched` in a further collection.
pub fn write_entries(
    (form, output): (&Form, Output),
    view: &View,
    entries: &[Entry],
    matched: usize,
    out: &mut (dyn Write + Send),
) -> io::Result<()> {
    let credit = entry::credit(entries);
    match output {
        Output::GeoJson => {
            serde_json::to_writer(&mut *out, &view.collection(entries, matched, &credit))?;
        }
        Output::FlatGeobuf => view.write_flatgeobuf(entries, &credit, out)?,
        _ => {
            let records: Vec<_> = entries.iter().map(Entry::shown).collect();
            write((form, output), &records, &credit, out)?;
        }
    }
    out.flush()
}

/// Writes `records` in the standard's own terms.
pub fn write(
    (form, output): (&Form, Output),
    records: &[Shown],
    credit: &Credit,
    out: &mut (dyn Write + Send),
) -> io::Result<()> {
    let named = records.iter().map(|shown| Json::Object(form.nest(&shown.values, |it| it.name)));
    let mut document = match output {
        Output::Csv => return table(form, records, credit).write_csv(out),
        Output::Xlsx => return table(form, records, credit).write_xlsx(out),
        Output::Imi => {
            let typed = named.map(|mut facility| {
                facility["@type"] = json!(["ic:施設型", form.title]);
                facility
            });
            let context =
                json!({"ic": "http://imi.go.jp/ns/core/rdf#", "@vocab": "urn:hinan:imi:"});
            json!({"@context": context, "@graph": typed.collect::<Json>()})
        }
        _ => json!({form.title: named.collect::<Json>()}),
    };
    if let Some(attribution) = &credit.attribution {
        (document["attribution"], document["disclaimers"]) =
            (json!(attribution), json!(credit.disclaimers));
    }
    serde_json::to_writer(&mut *out, &document)?;
    out.flush()
}

/// A column for each item, and for each instance of a repeated group that any record has.
fn table<'r>(
    form: &'r Form,
    records: &'r [Shown],
    credit: &'r Credit,
) -> Sheet<'r, impl Iterator<Item = Vec<Value>>> {
    let mut all = Map::new();
    for key in records.iter().flat_map(|shown| shown.values.keys()).filter(|it| it.contains('[')) {
        all.insert(key.clone(), Json::Null);
    }
    let mut columns = Vec::new();
    add_columns(form, None, ("", ""), &all, &mut columns);
    let (keys, header): (Vec<_>, _) = columns.into_iter().unzip();
    let cell = |value: &Json| match value.as_u64().and_then(|count| count.try_into().ok()) {
        Some(count) => Value::Count(count),
        None => Value::text(&text_of(value)),
    };
    let rows = records.iter().map(move |shown| {
        keys.iter().map(|key| shown.values.get(key).map_or(Value::Null, cell)).collect()
    });
    Sheet { name: form.title, header, rows, credit }
}

fn add_columns(
    form: &Form,
    group: Option<&Item>,
    (keys, names): (&str, &str),
    given: &Map<String, Json>,
    columns: &mut Vec<(String, String)>,
) {
    for item in form.members(group) {
        let (key, name) = (format!("{keys}{}", item.key()), format!("{names}{}", item.name));
        if item.kind != "group" {
            columns.push((key, name));
            continue;
        }
        let mut starts = instances(given, &key);
        if starts.is_empty() {
            starts.push(format!("{key}{}.", if item.repeats { "[1]" } else { "" }));
        }
        for start in starts {
            let number = start.strip_prefix(&key).unwrap_or_default().trim_end_matches('.');
            add_columns(form, Some(item), (&start, &format!("{name}{number}/")), given, columns);
        }
    }
}

/// A facility as a schema.org `Place`, by the correspondence that IMI gives.
pub fn schema_org(record: &Record, url: &str) -> Option<Json> {
    let form = Form::named("facilities").filter(|_| record.facility().is_some())?;
    let values = typed::show(form, record, false).values;
    let mut place = json!({"@context": "https://schema.org", "@type": "Place", "url": url});
    for (term, key) in [
        ("name", "name"),
        ("alternateName", "alternative_name"),
        ("address", "address.text"),
        ("description", "description"),
        ("hasMap", "access[1].map"),
        ("photo", "picture"),
        ("telephone", "contacts[1].phone"),
        ("faxNumber", "contacts[1].fax"),
    ] {
        if let Some(value) = values.get(key) {
            place[term] = value.clone();
        }
    }
    if let Some(Ok(at)) = super::position(form, &values) {
        place["geo"] = json!({"@type": "GeoCoordinates", "latitude": at.y, "longitude": at.x});
    }
    Some(place)
}
