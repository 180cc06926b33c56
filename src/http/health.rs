//! What a load balancer or a monitor asks.

use std::sync::Arc;

use axum::Router;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::get;

use super::{App, Phase, Problem, Shared, metrics};

pub fn routes() -> Router<Arc<App>> {
    Router::new()
        .route("/healthz", get(alive))
        .route("/readyz", get(ready))
        .route("/metrics", get(metrics::scrape))
}

async fn alive() -> impl IntoResponse {
    ([(header::CACHE_CONTROL, "no-store")], "ok\n")
}

/// A server that has lost its store stays ready: an old answer is better than none.
async fn ready(app: Shared) -> Result<impl IntoResponse, Problem> {
    let phase = *app.phase.borrow();
    let not_ready = |why| Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, why));
    match phase {
        Phase::Loading => not_ready("still loading"),
        Phase::Ready | Phase::Recalled => Ok(alive().await),
        Phase::Stopping => not_ready("stopping"),
    }
}
