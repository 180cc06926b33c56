//! The schemas, routes and parameters of the standards' records, made from their declared items.

use indexmap::IndexMap;
use serde_json::{Value as Json, json};

use super::operations::ANY_FILTER;
use super::schemas::named;
use crate::export::Format;
use crate::http::ogc::schema;
use crate::http::reply::{GEOJSON, JSON};
use crate::http::tiles;
use crate::model::Collection;
use crate::model::form::{FORMS, Form};
use crate::standards::orders::ORDERS;
use crate::standards::query;
use crate::standards::write::Output;

/// Adds every form's schema, the routes of each that has no typed class, and the bounds on times.
pub fn add_to(document: &mut Json) {
    for form in FORMS.iter() {
        document["components"]["schemas"][schema_name(form)] = schema::of_items(form, None);
        if form.collection().is_none() {
            add_items(&mut document["paths"], form);
        }
    }
    Form::further().for_each(|form| add_tiles(&mut document["paths"], form));

    let typed = Collection::ALL.into_iter().filter_map(query::form_of).flat_map(bounds);
    let typed: IndexMap<_, _> = typed.map(|bound| (bound["name"].to_string(), bound)).collect();
    let items = &mut document["paths"]["/api/collections/{collectionId}/items"]["get"];
    if let Some(parameters) = items["parameters"].as_array_mut() {
        parameters.extend(typed.into_values());
    }
}

fn schema_name(form: &Form) -> String {
    format!("{}_{}", form.standard.name(), form.name)
}

fn known(keys: &str) -> Vec<Json> {
    keys.split(' ').map(|key| json!({"$ref": format!("#/components/parameters/{key}")})).collect()
}

fn in_query(name: &str, description: &str) -> Json {
    json!({"name": name, "in": "query", "description": description, "schema": {"type": "string"}})
}

fn bounds(form: &Form) -> impl Iterator<Item = Json> {
    query::times(form).flat_map(|item| {
        item.bounds.iter().map(|name| in_query(name, &format!("A bound on {}", item.title)))
    })
}

fn filter(form: &Form) -> Vec<Json> {
    let active = (form.name == ORDERS).then(|| in_query("active", "Whether it is in force"));
    [known(ANY_FILTER), known("disaster"), bounds(form).chain(active).collect()].concat()
}

/// `answers` are media types, each with the name of its schema if it has one.
fn operation(
    form: &Form,
    (verb, summary, status): (&str, &str, &str),
    parameters: &[Vec<Json>],
    answers: &[(&str, Option<&str>)],
) -> Json {
    let summary = format!("{}: {summary}", form.title);
    let problem = json!({"$ref": "#/components/responses/problem"});
    let mut responses = json!({status: {"description": summary}, "4XX": problem, "503": problem});
    for (media_type, schema) in answers {
        let bare = media_type.split(';').next().unwrap_or(media_type);
        responses[status]["content"][bare] =
            schema.map_or(json!({}), |name| json!({"schema": named(name)}));
    }
    json!({
        "operationId": format!("{verb}_{}", form.name),
        "summary": summary,
        "parameters": parameters.concat(),
        "responses": responses,
        "security": Vec::from_iter(form.is_private.then(|| json!({"token": []}))),
    })
}

fn add_items(paths: &mut Json, form: &Form) {
    let format = vec![in_query("f", "json, html, applic, csv, xlsx or fgb; or cap, for one order")];
    let gives = |schema| {
        let files = [Format::Csv, Format::Xlsx, Format::FlatGeobuf].map(Format::media_type);
        let others = [JSON, "text/html", Output::Cap.media_type()].into_iter().chain(files);
        [(GEOJSON, Some(schema))].into_iter().chain(others.map(|it| (it, None))).collect::<Vec<_>>()
    };
    let write = |described, parameters: Vec<Json>, body: Option<&str>| {
        let answers = [(GEOJSON, Some("record")), (JSON, Some("filed"))];
        let answers = if body.is_some() { &answers[..] } else { &[] };
        let mut operation = operation(form, described, &[parameters], answers);
        operation["security"] = json!([{"token": []}]);
        if let Some(media_type) = body {
            operation["requestBody"] = json!({"required": true, "content": {
                JSON: {"schema": named(&schema_name(form))},
                media_type: {"schema": named("sentRecord")},
            }});
        }
        operation
    };

    let path = format!("/api/collections/{}/items", form.name);
    let paging = [filter(form), known("properties sortby crs limit after offset"), format.clone()];
    let area = vec![in_query("municipality", "The area of records that name none")];
    paths[&path] = json!({
        "get": operation(form, ("list", "a page of records", "200"), &paging, &gives("records")),
        "post": write(
            ("file", "adds or revises records", "201"),
            [area, known("Content-Crs")].concat(),
            Some(GEOJSON),
        ),
    });
    let (one, edit) =
        ([known("featureId at properties crs"), format], "featureId If-Match Content-Crs");
    paths[format!("{path}/{{featureId}}")] = json!({
        "get": operation(form, ("get", "one record", "200"), &one, &gives("record")),
        "put": write(("replace", "replaces a record", "200"), known(edit), Some(GEOJSON)),
        "patch": write(
            ("update", "changes what the body names", "200"),
            known(edit),
            Some("application/merge-patch+json"),
        ),
        "delete": write(("remove", "removes a record", "204"), known("featureId If-Match"), None),
    });
}

fn add_tiles(paths: &mut Json, form: &Form) {
    let layer = [filter(form), known("properties")].concat();
    let (addressed, answers) = ([known("z x y"), layer.clone()], [(tiles::MEDIA_TYPE, None)]);
    let mut tile = operation(form, ("draw", "a vector tile", "200"), &addressed, &answers);
    tile["responses"]["204"] = json!({"description": "Nothing is in this tile"});
    paths[format!("/tiles/{}/{{z}}/{{x}}/{{y}}.mvt", form.name)] = json!({"get": tile});
    let described = ("describe", "TileJSON that keeps the filter", "200");
    paths[format!("/tiles/{}.json", form.name)] = json!({"get": operation(form, described, &[layer, known("limit")], &[(JSON, Some("document"))])});
}
