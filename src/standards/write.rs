//! The one writer: records of any form as GeoJSON, as JSON or a table under their Japanese names,
//! or as JSON-LD.

use std::io::{self, Write};

use serde_json::{Map, Value as Json, json};

use super::{Shown, typed};
use crate::export::table::Sheet;
use crate::export::{Credit, Format};
use crate::model::form::{Form, Item, Standard, instances, text_of};
use crate::model::{Class, Collection, Record, Value};

#[derive(Clone, Copy, PartialEq)]
pub enum Output {
    GeoJson,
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
    const NAMES: [(&str, Self); 11] = [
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
        ("cap", Self::Cap),
    ];

    /// The form and the output that a collection and a format ask for, if they are a standard's.
    pub fn asked(name: &str, format: &str) -> Option<Result<(&'static Form, Self), String>> {
        let named = |names: &[(&str, Self)]| Some(names.iter().find(|it| it.0 == format)?.1);
        let Ok(collection) = name.parse::<Collection>() else {
            let form = Form::named(name)?;
            let output = named(&Self::NAMES).filter(|output| {
                !matches!(output, Self::Imi | Self::Sheet | Self::SheetXlsx)
                    && (*output != Self::Cap || form.name == super::orders::ORDERS)
            });
            let why = || format!("{format:?} is not one of json, applic, csv, xlsx, cap (orders)");
            return Some(output.map(|output| (form, output)).ok_or_else(why));
        };
        let output = named(&Self::NAMES[..6])?;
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
            Self::Applic => "application/json",
            Self::Csv => Format::Csv.media_type(),
            Self::Xlsx | Self::SheetXlsx => Format::Xlsx.media_type(),
            Self::Imi => "application/ld+json",
            Self::Cap => "application/cap+xml",
            Self::Sheet => "text/html; charset=utf-8",
        }
    }
}

pub fn feature(form: &Form, shown: &Shown) -> Json {
    let mut properties = Map::from_iter([
        ("id".to_owned(), json!(shown.id)),
        ("municipality_code".to_owned(), json!(shown.area.map(|area| area.to_string()))),
        ("precision".to_owned(), json!(shown.precision)),
    ]);
    properties.extend(form.nest(&shown.values, Item::key));
    let geometry = shown.position.map(|at| json!({"type": "Point", "coordinates": at}));
    json!({"type": "Feature", "id": shown.id, "geometry": geometry, "properties": properties})
}

/// Writes `records`, which are some of the `matched`.
pub fn write(
    (form, output): (&Form, Output),
    records: &[Shown],
    matched: usize,
    credit: &Credit,
    out: &mut (dyn Write + Send),
) -> io::Result<()> {
    let named = records.iter().map(|shown| Json::Object(form.nest(&shown.values, |it| it.name)));
    let mut document = match output {
        Output::Csv => return table(form, records, credit).write_csv(out),
        Output::Xlsx => return table(form, records, credit).write_xlsx(out),
        Output::Applic => json!({form.title: named.collect::<Json>()}),
        Output::Imi => {
            let typed = named.map(|mut facility| {
                facility["@type"] = json!(["ic:施設型", form.title]);
                facility
            });
            let context =
                json!({"ic": "http://imi.go.jp/ns/core/rdf#", "@vocab": "urn:hinan:imi:"});
            json!({"@context": context, "@graph": typed.collect::<Json>()})
        }
        _ => json!({
            "type": "FeatureCollection",
            "numberMatched": matched,
            "numberReturned": records.len(),
            "features": records.iter().map(|shown| feature(form, shown)).collect::<Json>(),
        }),
    };
    if let Some(attribution) = &credit.attribution {
        (document["attribution"], document["cautions"]) =
            (json!(attribution), json!(credit.cautions));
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
