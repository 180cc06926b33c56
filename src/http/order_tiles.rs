//! The tiles of the evacuation orders in force. They are few and end by the clock, so each tile
//! is drawn afresh.

use axum::extract::Path;
use axum::http::HeaderMap;
use axum::response::Response;
use serde_json::{Map, json};

use super::reply::{self, JSON};
use super::{Base, Problem, Shared, tiles};
use crate::model::Params;
use crate::standards::orders::{self, ORDERS};
use crate::tiles::DEEPEST_ZOOM;
use crate::tiles::areas::{self, Area};

const SHOWN: [&str; 4] = ["order_type", "headline", "target_area", "issued_at"];

pub async fn xyz(
    app: Shared,
    Path((z, x, y)): Path<(String, String, String)>,
    headers: HeaderMap,
    params: Params,
) -> Result<Response, Problem> {
    let address = tiles::address(&z, &x, tiles::without_extension(&y))?;
    params.finish()?;
    let catalog = app.service.catalog();
    let areas = orders::in_force(&catalog, None).into_iter().filter_map(|order| {
        let texts =
            SHOWN.into_iter().filter_map(|key| Some((key, orders::label(key, &order.public)?)));
        Some(Area { id: &order.id, shape: orders::shape(order)?, texts: texts.collect() })
    });
    let tile = areas::render(ORDERS, &areas.collect::<Vec<_>>(), address);
    tiles::send(tile.map_err(Problem::internal)?, &headers)
}

pub async fn tilejson(base: Base) -> Result<Response, Problem> {
    let fields = ["id"].into_iter().chain(SHOWN).map(|key| (key.to_owned(), json!("String")));
    let body = json!({
        "tilejson": "3.0.0",
        "name": ORDERS,
        "tiles": [format!("{base}/tiles/{ORDERS}/{{z}}/{{x}}/{{y}}.mvt")],
        "minzoom": 0,
        "maxzoom": DEEPEST_ZOOM,
        "vector_layers": [{"id": ORDERS, "fields": fields.collect::<Map<_, _>>()}],
    });
    reply::json(JSON, &body)
}
