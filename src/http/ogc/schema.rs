//! A collection's properties as JSON Schema, with their Japanese titles and code lists.

use axum::extract::Path;
use axum::response::Response;
use serde_json::{Map, Value as Json, json};

use super::Dataset;
use crate::http::{Base, Problem, reply};
use crate::model::form::{Form, Item};
use crate::model::{BadParam, Class, Params, Property, Type};
use crate::standards::column::Column;
use crate::standards::write::Output;

pub const MEDIA_TYPE: &str = "application/schema+json";

/// With `f` as a standard's name, it is the schema of that standard's record and not of a feature.
pub async fn schema(
    base: Base,
    Path(name): Path<String>,
    mut params: Params,
) -> Result<Response, Problem> {
    let format = params.take("f", str::parse::<String>).ok().flatten().unwrap_or_default();
    let form = match Dataset::named(&name)? {
        Dataset::Further(form) => Some(form).filter(|form| format == form.standard.name()),
        Dataset::Typed(collection) => {
            let asked = Output::of_typed(collection, &format).transpose();
            asked.map_err(|why| BadParam::new("f", why))?.map(|(form, _)| form)
        }
    };
    match form {
        Some(form) => reply::json(MEDIA_TYPE, &of_items(form, None)),
        None => document(&base, &name, "schema"),
    }
}

pub async fn queryables(base: Base, Path(name): Path<String>) -> Result<Response, Problem> {
    document(&base, &name, "queryables")
}

pub async fn sortables(base: Base, Path(name): Path<String>) -> Result<Response, Problem> {
    document(&base, &name, "sortables")
}

fn document(base: &Base, name: &str, kind: &str) -> Result<Response, Problem> {
    let dataset = Dataset::named(name)?;
    let described: Vec<_> = match dataset {
        Dataset::Typed(collection) => {
            let properties = collection.class().properties().iter();
            properties.map(|&it| (it.name(), of_property(it), it.is_derived())).collect()
        }
        Dataset::Further(form) => {
            let columns = match kind {
                "schema" => Column::of_feature(form),
                "queryables" => Column::queryable(form),
                _ => Column::scalar(form),
            };
            let columns = columns.into_iter();
            columns.map(|it| (it.name(), of_column(form, it), it.is_read_only())).collect()
        }
    };
    let mut properties = Map::new();
    for (place, (name, mut schema, is_read_only)) in (1..).zip(described) {
        schema["x-ogc-propertySeq"] = json!(place);
        if name == Property::Id.name() {
            schema["x-ogc-role"] = json!("id");
        }
        if is_read_only {
            schema["readOnly"] = json!(true);
        }
        properties.insert(name.to_owned(), schema);
    }
    if kind != "sortables" {
        let is_points = match dataset {
            Dataset::Typed(collection) => collection.class() == Class::Facility,
            Dataset::Further(form) => form.item("polygons").is_none(),
        };
        let format = if is_points { "geometry-point" } else { "geometry-any" };
        let shape = json!({"title": "位置", "format": format, "x-ogc-role": "primary-geometry"});
        properties.insert("geometry".to_owned(), shape);
    }
    let body = json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "$id": format!("{}/{kind}", base.collection(dataset.name())),
        "type": "object",
        "title": dataset.title(),
        "properties": properties,
        "additionalProperties": false,
    });
    reply::json(MEDIA_TYPE, &body)
}

pub fn of_column(form: &Form, column: Column) -> Json {
    let mut schema = match column {
        Column::Derived(Property::MunicipalityCode) => json!({"type": "string"}),
        Column::Derived(property) => of_property(property),
        Column::Item(item) => of_item(form, item),
    };
    schema["title"] = json!(column.title());
    schema
}

/// The schema of `group`, or of the whole record, under the English keys.
pub fn of_items(form: &Form, group: Option<&Item>) -> Json {
    let members = form.members(group).map(|item| (item.key().to_owned(), of_item(form, item)));
    let properties: Map<_, _> = members.collect();
    json!({"type": "object", "title": form.title, "x-number": form.number, "properties": properties})
}

fn of_item(form: &Form, item: &Item) -> Json {
    let mut one = match item.kind {
        "group" => of_items(form, Some(item)),
        "count" => json!({"type": "integer", "minimum": 0}),
        "amount" => json!({"type": "integer"}),
        "decimal" => json!({"type": "number"}),
        "time" => json!({"type": "string", "format": "date-time"}),
        "set" => json!({}),
        _ => json!({"type": "string"}),
    };
    if let Some(length) = item.length.filter(|_| item.kind == "text") {
        one["maxLength"] = json!(length);
    }
    if !item.choices.is_empty() {
        let words = item.choices.iter().flat_map(|choice| [choice.code, choice.label]);
        let words: indexmap::IndexSet<_> = words.collect();
        one[if item.is_open { "x-known" } else { "enum" }] = words.into_iter().collect();
    }
    let mut whole = if item.repeats { json!({"type": "array", "items": one}) } else { one };
    (whole["title"], whole["x-private"]) = (json!(item.name), json!(item.is("private")));
    (whole["x-number"], whole["x-mandatory"]) = (json!(item.number), json!(item.is_required));
    whole
}

/// The schema of a value that is known.
pub fn of_property(property: Property) -> Json {
    let mut schema = match property.value_type() {
        Type::Text | Type::Kinds => json!({"type": "string"}),
        Type::Bool => json!({"type": "boolean"}),
        Type::Count => json!({"type": "integer", "minimum": 0}),
        Type::Grade => json!({"type": "integer", "minimum": 1, "maximum": 4}),
        Type::Measure => json!({"type": "number", "minimum": 0}),
        Type::Time => json!({"type": "string", "format": "date-time"}),
        Type::Clock => json!({"type": "string", "pattern": "^[0-9]{2}:[0-9]{2}$"}),
        Type::Municipality => json!({"type": "string", "pattern": "^[0-9]{5}$"}),
        Type::Code(list) => {
            let meanings: Vec<_> =
                list.codes.iter().map(|code| format!("{code}: {}", list.label(code))).collect();
            json!({"type": "string", "enum": list.codes, "description": meanings.join(", ")})
        }
    };
    schema["title"] = json!(property.title());
    schema
}
