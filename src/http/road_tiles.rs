//! The tiles of the road network, which is a layer but not a collection of records.

use axum::extract::Path;
use axum::http::HeaderMap;
use axum::response::Response;
use serde_json::json;

use super::reply::{self, JSON};
use super::{Base, Problem, Shared, tiles};
use crate::tiles::{DEEPEST_ZOOM, Key, roads};

pub async fn xyz(
    app: Shared,
    Path((z, x, y)): Path<(String, String, String)>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let address = tiles::address(&z, &x, tiles::without_extension(&y))?;
    let catalog = app.service.catalog();
    // No record is in these tiles, so only another network makes them stale.
    let key =
        Key { address, collections: Vec::new(), query: catalog.network_generation.to_string() };
    if let Some(tile) = app.service.tiles.get(&key) {
        return tiles::send(tile, &headers);
    }
    let generation = catalog.generation;
    let render = move |_: &_| roads::render(&catalog.network, address).map_err(Problem::internal);
    let tile = app.on_the_network(render).await?;
    app.service.tiles.insert(key, generation, tile.clone());
    tiles::send(tile, &headers)
}

pub async fn tilejson(app: Shared, base: Base) -> Result<Response, Problem> {
    let catalog = app.service.catalog();
    let mut body = json!({
        "tilejson": "3.0.0",
        "name": roads::NAME,
        "attribution": crate::tiles::credit_as_markup(catalog.road_attribution().as_deref()),
        "scheme": "xyz",
        "tiles": [format!("{base}/tiles/{}/{{z}}/{{x}}/{{y}}.mvt", roads::NAME)],
        "minzoom": 0,
        "maxzoom": DEEPEST_ZOOM,
        "vector_layers": [roads::describe()],
    });
    if let Some(all) = catalog.network.bounds() {
        body["bounds"] = json!([all.min().x, all.min().y, all.max().x, all.max().y]);
    }
    reply::json(JSON, &body)
}
