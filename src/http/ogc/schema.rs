//! A collection's properties as JSON Schema, with their Japanese titles and code lists.

use axum::extract::Path;
use axum::response::Response;
use serde_json::{Map, Value as Json, json};

use crate::http::{Base, Problem, reply, request};
use crate::model::{Class, Property, Type};

pub const MEDIA_TYPE: &str = "application/schema+json";

pub async fn schema(base: Base, Path(name): Path<String>) -> Result<Response, Problem> {
    document(&base, &name, "schema")
}

pub async fn queryables(base: Base, Path(name): Path<String>) -> Result<Response, Problem> {
    document(&base, &name, "queryables")
}

pub async fn sortables(base: Base, Path(name): Path<String>) -> Result<Response, Problem> {
    document(&base, &name, "sortables")
}

fn document(base: &Base, name: &str, kind: &str) -> Result<Response, Problem> {
    let collection = request::collection(name)?;
    let class = collection.class();
    let mut properties = Map::new();
    for (place, &property) in (1..).zip(class.properties()) {
        let mut schema = of_property(property);
        schema["x-ogc-propertySeq"] = json!(place);
        if property == Property::Id {
            schema["x-ogc-role"] = json!("id");
        }
        if property.is_derived() {
            schema["readOnly"] = json!(true);
        }
        properties.insert(property.name().to_owned(), schema);
    }
    if kind != "sortables" {
        let format = if class == Class::Facility { "geometry-point" } else { "geometry-any" };
        let shape = json!({"title": "位置", "format": format, "x-ogc-role": "primary-geometry"});
        properties.insert("geometry".to_owned(), shape);
    }
    let body = json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "$id": format!("{}/{kind}", base.collection(collection)),
        "type": "object",
        "title": collection.title(),
        "properties": properties,
        "additionalProperties": false,
    });
    reply::json(MEDIA_TYPE, &body)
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
