//! The OpenAPI 3.0 document, made from the table of operations and from the model's own types.

mod operations;
mod parameters;
mod schemas;
mod standards;

use axum::response::Response;
use serde_json::{Value as Json, json};

use super::ogc::html;
use super::{Base, Problem, Shared, reply};
use crate::web::api;

pub const MEDIA_TYPE: &str = "application/vnd.oai.openapi+json;version=3.0";
pub const DESCRIPTION: &str = "Shelters, evacuation sites, road restrictions and bridges in Japan, live, as features and as tiles.";

pub async fn document(base: Base) -> Result<Response, Problem> {
    reply::json(MEDIA_TYPE, &describe(&base))
}

pub async fn page(app: Shared, base: Base) -> Response {
    html::page(api::reference(&base.to_string(), &describe(&base), app.options.demo))
}

pub async fn style_sheet() -> Response {
    reply::typed("text/css; charset=utf-8", api::STYLE_SHEET)
}

fn describe(base: &Base) -> Json {
    let mut paths = json!({});
    for operation in operations::all() {
        paths[operation.path][operation.method] = operation.describe();
    }
    let mut document = json!({
        "openapi": "3.0.3",
        "info": {"title": "hinan", "description": DESCRIPTION, "version": env!("CARGO_PKG_VERSION")},
        "servers": [{"url": base.to_string()}],
        "paths": paths,
        "components": {
            "parameters": parameters::all(),
            "schemas": schemas::all(),
            "responses": {"problem": {
                "description": "A refusal, with its cause",
                "content": {"application/problem+json": {"schema": schemas::named("problem")}},
            }},
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    });
    standards::add_to(&mut document);
    document
}
