//! TileJSON 3, which keeps the filter that it was asked for with.

use axum::extract::Path;
use axum::response::Response;
use serde_json::{Value as Json, json};

use super::ogc::collections;
use super::reply::{self, JSON};
use super::{Base, Problem, Shared, request, tiles};
use crate::export::Credit;
use crate::model::Params;
use crate::tiles::{DEEPEST_ZOOM, credit_as_markup, describe_layer};

pub async fn tilejson(
    app: Shared,
    base: Base,
    Path(file): Path<String>,
    mut params: Params,
) -> Result<Response, Problem> {
    let names = file.strip_suffix(".json").unwrap_or(&file);
    let collections = request::collections(names).map_err(Problem::not_found)?;
    let layers = tiles::take_layers(&mut params, &collections)?;
    let query = params.encode(|name| params.knows(name));
    request::limit(&mut params)?;
    request::json_format(&mut params)?;
    params.finish()?;

    let catalog = app.service.catalog();
    let classes: Vec<_> = collections.iter().map(|collection| collection.class()).collect();
    let names =
        collections.iter().map(|collection| collection.name()).collect::<Vec<_>>().join(",");
    let (bounds, credit) = (collections::bbox(&catalog, &classes), Credit::of(&catalog, &classes));
    let layers: Vec<_> =
        layers.iter().map(|layer| describe_layer(layer.collection, &layer.properties)).collect();
    document(&base, (&names, &query), bounds, &credit, &layers)
}

/// For the tiles of the collections that `names` joins, under the filter in `query`.
pub fn document(
    base: &Base,
    (names, query): (&str, &str),
    [west, south, east, north]: [f64; 4],
    credit: &Credit,
    layers: &[Json],
) -> Result<Response, Problem> {
    let zoom = (360.0 / (east - west).max(north - south)).log2().clamp(0.0, 14.0).floor();
    let body = json!({
        "tilejson": "3.0.0",
        "name": names,
        "description": credit.disclaimers.join("\n"),
        "attribution": credit_as_markup(credit.attribution.as_deref()),
        "scheme": "xyz",
        "tiles": [reply::with_query(&format!("{base}/tiles/{names}/{{z}}/{{x}}/{{y}}.mvt"), &[query])],
        "minzoom": 0,
        "maxzoom": DEEPEST_ZOOM,
        "bounds": [west, south, east, north],
        "center": [f64::midpoint(west, east), f64::midpoint(south, north), zoom],
        "vector_layers": layers,
    });
    reply::json(JSON, &body)
}
