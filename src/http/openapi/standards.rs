//! The schemas, routes and parameters of the standards' records, made from their declared items.

use serde_json::{Map, Value as Json, json};

use super::schemas::named;
use crate::model::form::{FORMS, Form, Item};
use crate::standards::orders::ORDERS;

/// The JSON Schema of `group`, or of the whole record, under the English keys.
pub fn schema(form: &Form, group: Option<&Item>) -> Json {
    let members = form.members(group).map(|item| {
        let mut one = match item.kind {
            "group" => schema(form, Some(item)),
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
        (item.key().to_owned(), whole)
    });
    let properties: Map<_, _> = members.collect();
    json!({"type": "object", "title": form.title, "x-number": form.number, "properties": properties})
}

fn query(name: &str, description: &str) -> Json {
    json!({"name": name, "in": "query", "description": description, "schema": {"type": "string"}})
}

/// Adds the routes of each collection that has no typed class, and every form's schema.
pub fn add_to(document: &mut Json) {
    let known = |key: &str| json!({"$ref": format!("#/components/parameters/{key}")});
    for form in FORMS.iter() {
        let name = form.name;
        let schema_name = format!("{}_{name}", form.standard.name());
        document["components"]["schemas"][&schema_name] = schema(form, None);
        if form.collection().is_some() {
            continue;
        }
        let operation = |verb: &str, summary: &str, status: &str, parameters: Vec<Json>| {
            let summary = format!("{}: {summary}", form.title);
            let problem = json!({"$ref": "#/components/responses/problem"});
            let needs_token = form.is_private || status != "200";
            json!({
                "operationId": format!("{verb}_{name}"), "summary": summary, "parameters": parameters,
                "responses": {status: {"description": summary}, "4XX": problem},
                "security": Vec::from_iter(needs_token.then(|| json!({"token": []}))),
            })
        };
        let mut filter = Vec::from(["area", "limit", "offset"].map(known));
        filter.push(query("f", "json, applic, csv or xlsx; or cap, for one order"));
        filter.push(query("disaster", "The ID or the name of a disaster"));
        filter.extend((!form.is_private).then(|| known("at")));
        filter.extend((name == ORDERS).then(|| query("active", "Whether it is in force")));
        for item in &form.items {
            filter.extend(
                item.bounds.iter().map(|name| query(name, &format!("A bound on {}", item.title))),
            );
        }
        let area = query("municipality", "The area of records that name none");
        let mut post = operation("file", "adds or revises records", "201", vec![area]);
        post["requestBody"] =
            json!({"content": {"application/json": {"schema": named(&schema_name)}}});
        let one = [known("featureId")].into_iter().chain(filter.clone()).collect();
        let path = format!("/api/collections/{name}/items");
        document["paths"][format!("{path}/{{featureId}}")] = json!({
            "get": operation("get", "one record", "200", one),
            "delete": operation("remove", "removes a record", "204", vec![known("featureId")]),
        });
        document["paths"][path] =
            json!({"get": operation("list", "a page of records", "200", filter), "post": post});
    }
}
