//! The landing page, and the conformance classes that hold.

use axum::response::Response;
use serde_json::json;

use super::{REL, own_links};
use crate::http::reply::{self, JSON, link};
use crate::http::{Base, Problem, openapi};

const CLASSES: [(&str, &str); 10] = [
    ("ogcapi-common-1", "core landing-page json html oas30"),
    ("ogcapi-common-2", "collections"),
    ("ogcapi-features-1", "core oas30 html geojson"),
    ("ogcapi-features-2", "crs"),
    ("ogcapi-features-3", "queryables filter features-filter"),
    ("ogcapi-features-4", "create-replace-delete update optimistic-locking-etags features"),
    (
        "ogcapi-features-5",
        "schemas core-roles-features returnables-and-receivables queryables sortables",
    ),
    ("ogcapi-tiles-1", "core tileset tilesets-list geodata-tilesets mvt"),
    ("cql2", "cql2-text cql2-json basic-cql2 advanced-comparison-operators temporal-functions"),
    ("cql2", "basic-spatial-functions basic-spatial-functions-plus spatial-functions"),
];

pub async fn page(base: Base) -> Result<Response, Problem> {
    let api = format!("{base}/api");
    let mut links = own_links(&api);
    links.extend([
        link("service-desc", openapi::MEDIA_TYPE, &format!("{api}/openapi.json")),
        link("service-doc", "text/html", &format!("{api}/openapi.html")),
        link("conformance", JSON, &format!("{api}/conformance")),
        link(&format!("{REL}/conformance"), JSON, &format!("{api}/conformance")),
        link("data", JSON, &format!("{api}/collections")),
        link(&format!("{REL}/data"), JSON, &format!("{api}/collections")),
        link(&format!("{REL}/tiling-schemes"), JSON, &format!("{api}/tileMatrixSets")),
    ]);
    reply::json(
        JSON,
        &json!({"title": "hinan", "description": openapi::DESCRIPTION, "links": links}),
    )
}

pub async fn conformance(base: Base) -> Result<Response, Problem> {
    let classes = CLASSES.iter().flat_map(|(standard, classes)| {
        classes
            .split(' ')
            .map(move |class| format!("http://www.opengis.net/spec/{standard}/1.0/conf/{class}"))
    });
    let links = own_links(&format!("{base}/api/conformance"));
    reply::json(JSON, &json!({"conformsTo": classes.collect::<Vec<_>>(), "links": links}))
}
