//! The documents by which a GIS tool finds its way through OGC API.
//!
//! Clients append their query to every URL that they ask for, so these routes ignore parameters.

pub mod collections;
mod dataset;
pub mod html;
mod landing;
pub mod schema;
mod tilesets;

use std::sync::Arc;

use axum::Router;
use axum::routing::get;
use serde_json::Value as Json;

use super::App;
use super::reply::{JSON, link};
pub use dataset::Dataset;

/// The start of the names of OGC's link relations.
const REL: &str = "http://www.opengis.net/def/rel/ogc/1.0";

pub fn routes() -> Router<Arc<App>> {
    const TILES: &str = "/api/collections/{collection}/tiles";
    Router::new()
        .route("/api", get(landing::page))
        .route("/api/", get(landing::page))
        .route("/api/conformance", get(landing::conformance))
        .route("/api/collections", get(collections::all))
        .route("/api/collections/{collection}", get(collections::one))
        .route("/api/collections/{collection}/schema", get(schema::schema))
        .route("/api/collections/{collection}/queryables", get(schema::queryables))
        .route("/api/collections/{collection}/sortables", get(schema::sortables))
        .route(TILES, get(tilesets::list))
        .route(&format!("{TILES}/WebMercatorQuad"), get(tilesets::tileset))
        .route(&format!("{TILES}/WebMercatorQuad/{{z}}/{{y}}/{{x}}"), get(tilesets::tile))
        .route("/api/tileMatrixSets", get(tilesets::grids))
        .route("/api/tileMatrixSets/WebMercatorQuad", get(tilesets::grid))
}

/// The links of a document to itself, as JSON and as a page.
fn own_links(url: &str) -> Vec<Json> {
    vec![link("self", JSON, url), link("alternate", "text/html", &format!("{url}?f=html"))]
}
