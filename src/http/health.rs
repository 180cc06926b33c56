//! What a load balancer asks.

use axum::http::{StatusCode, header};
use axum::response::IntoResponse;

use super::{Phase, Problem, Shared};

pub async fn alive() -> impl IntoResponse {
    ([(header::CACHE_CONTROL, "no-store")], "ok\n")
}

pub async fn ready(app: Shared) -> Result<impl IntoResponse, Problem> {
    let phase = *app.phase.borrow();
    let not_ready = |why| Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, why));
    match phase {
        Phase::Loading => not_ready("still loading"),
        Phase::Ready => Ok(alive().await),
        Phase::Stopping => not_ready("stopping"),
    }
}
