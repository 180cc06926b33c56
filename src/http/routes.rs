//! Which handler answers which path.

use std::sync::Arc;

use axum::Router;
use axum::routing::{get, post};

use super::{
    App, Problem, base_map, edits, events, find, geocode, health, items, ogc, openapi, pages,
    reports, road_tiles, routing, search, situation, standards, tilejson, tiles, uploads,
};

pub fn routes(app: Arc<App>) -> Router {
    const ITEM: &str = "/api/collections/{collection}/items/{id}";
    let typed = Router::new()
        .route("/api/collections/{collection}/items", get(items::page).post(edits::create))
        .route(ITEM, get(items::one).put(edits::replace).patch(edits::update).delete(edits::remove))
        .route_layer(axum::middleware::from_fn_with_state(app.clone(), standards::typed::divert));
    let documents = ogc::routes()
        .merge(typed)
        .route(&format!("{ITEM}/reports"), get(reports::history).post(reports::add))
        .route(&format!("{ITEM}/reports/{{report}}"), get(reports::one).delete(reports::retract))
        .merge(standards::routes())
        .route_layer(axum::middleware::from_fn_with_state(app.clone(), ogc::html::negotiate));
    health::routes()
        .merge(standards::tiles::routes())
        .route("/tiles/roads.json", get(road_tiles::tilejson))
        .route("/tiles/roads/{z}/{x}/{y}", get(road_tiles::xyz))
        .route("/base-map/{z}/{x}/{y}", get(base_map::tile))
        .route("/tiles/{file}", get(tilejson::tilejson))
        .route("/tiles/{collections}/{z}/{x}/{y}", get(tiles::xyz))
        .merge(documents)
        .route("/api/openapi.json", get(openapi::document))
        .route("/api/openapi.html", get(openapi::page))
        .route("/api/page.css", get(openapi::style_sheet))
        .route("/api/nearest", get(find::nearest))
        .route("/api/route", get(routing::route))
        .route("/api/access", get(routing::access))
        .route("/api/access/repairs", get(routing::repairs))
        .route("/api/search", get(search::search))
        .route("/api/geocode", get(geocode::geocode))
        .route("/api/summary", get(situation::summary))
        .route("/api/care", get(situation::care))
        .route("/api/events", get(events::follow))
        .route("/api/uploads", post(uploads::receive))
        .merge(pages::routes())
        .fallback(async || {
            Problem::not_found("nothing is at this address; /api lists what there is")
        })
        .with_state(app)
}
