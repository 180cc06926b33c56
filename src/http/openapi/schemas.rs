//! The shapes of the API's JSON, with the properties as the model declares them.

use serde_json::{Map, Value as Json, json};

use crate::http::ogc::schema;
use crate::model::{Class, Property};

pub fn named(name: &str) -> Json {
    json!({"$ref": format!("#/components/schemas/{name}")})
}

/// The properties of any class that `wanted` takes, each of which may be unknown.
fn properties(wanted: fn(Property) -> bool) -> Json {
    let all = Class::ALL
        .iter()
        .flat_map(|class| class.properties())
        .filter(|&&property| wanted(property));
    let nullable = all.map(|&property| {
        let mut schema = schema::of_property(property);
        schema["nullable"] = json!(true);
        if let Some(codes) = schema.get_mut("enum").and_then(Json::as_array_mut) {
            codes.push(Json::Null);
        }
        (property.name().to_owned(), schema)
    });
    let mut members: Map<_, _> = nullable.collect();
    members.insert("details".to_owned(), json!({"type": "object"}));
    json!({"type": "object", "properties": members})
}

pub fn all() -> Json {
    let (text, count) = (json!({"type": "string"}), json!({"type": "integer", "minimum": 0}));
    let list = |name| json!({"type": "array", "items": named(name)});
    let constant = |value| json!({"type": "string", "enum": [value]});
    let object = |required: &[&str], members: Json| json!({"type": "object", "required": required, "properties": members});
    json!({
        "document": {"type": "object"},
        "file": {"type": "string", "format": "binary"},
        "link": object(&["rel", "href"], json!({"rel": text, "type": text, "href": text})),
        "geometry": {
            "type": "object",
            "nullable": true,
            "description": "A GeoJSON geometry",
            "required": ["type"],
            "properties": {"type": text, "coordinates": {"type": "array", "items": {}}},
        },
        "feature": object(&["type", "geometry", "properties"], json!({
            "type": constant("Feature"),
            "id": text,
            "geometry": named("geometry"),
            "properties": properties(|_| true),
            "links": list("link"),
        })),
        "sentFeature": {"type": "object", "properties": {
            "type": constant("Feature"),
            "id": text,
            "geometry": named("geometry"),
            "properties": properties(|property| !property.is_derived()),
        }},
        "featureCollection": object(&["type", "features"], json!({
            "type": constant("FeatureCollection"),
            "numberMatched": count,
            "numberReturned": count,
            "links": list("link"),
            "attribution": text,
            "disclaimers": {"type": "array", "items": text},
            "features": list("feature"),
        })),
        "record": object(&["type", "id", "geometry", "properties"], json!({
            "type": constant("Feature"),
            "id": text,
            "geometry": named("geometry"),
            "properties": {"type": "object", "description": "As its collection's schema has them"},
            "links": list("link"),
        })),
        "sentRecord": {"type": "object", "properties": {
            "type": constant("Feature"),
            "id": text,
            "geometry": named("geometry"),
            "properties": {"type": "object"},
        }},
        "records": object(&["type", "features"], json!({
            "type": constant("FeatureCollection"),
            "numberMatched": count,
            "numberReturned": count,
            "links": list("link"),
            "attribution": text,
            "features": list("record"),
        })),
        "filed": object(&["ids", "findings"], json!({"ids": {"type": "array", "items": text}, "findings": list("document")})),
        "report": properties(Property::is_reportable),
        "history": object(&["reports"], json!({"numberMatched": count, "links": list("link"), "reports": list("report")})),
        "problem": object(&["status", "detail"], json!({"title": text, "status": count, "detail": text, "parameter": text})),
    })
}
