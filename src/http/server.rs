//! Accepts connections until the server is told to stop.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use axum::ServiceExt;
use axum::extract::Request;
use axum::http::{Extensions, HeaderMap, StatusCode, Version, header};
use axum::response::IntoResponse;
use axum::serve::ListenerExt;
use tokio::net::TcpListener;
use tower::Layer;
use tower::util::MapResponse;
use tower_http::CompressionLevel;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::CompressionLayer;
use tower_http::compression::predicate::{DefaultPredicate, Predicate, SizeAbove};

use super::routes::routes;
use super::{App, Phase, Problem, envelope};

/// How long the requests in flight get to finish.
const GRACE: Duration = Duration::from_secs(5);
/// A smaller answer fits in one packet as it is.
const COMPRESSED_FROM: u16 = 1024;

/// Serves until the app's phase is [`Phase::Stopping`].
pub async fn serve(app: Arc<App>, listener: TcpListener) -> io::Result<()> {
    let routes = CatchPanicLayer::custom(|_| Problem::internal("a panic").into_response())
        .layer(routes(app.clone()));
    let wrapped = axum::middleware::from_fn_with_state(app.clone(), envelope::wrap).layer(routes);
    let compressed = CompressionLayer::new()
        .quality(CompressionLevel::Precise(2))
        .compress_when(
            DefaultPredicate::new().and(SizeAbove::new(COMPRESSED_FROM.into())).and(is_text),
        )
        .layer(wrapped);
    let service = ServiceExt::<Request>::into_make_service(MapResponse::new(
        compressed,
        IntoResponse::into_response,
    ));
    let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
    let stopping = app.clone();
    let serving = axum::serve(listener, service)
        .with_graceful_shutdown(async move { stopping.reached(Phase::Stopping).await });
    tokio::select! {
        served = serving => served,
        () = async { app.reached(Phase::Stopping).await; tokio::time::sleep(GRACE).await } => Ok(()),
    }
}

/// Binary formats are compressed already, or are read in ranges.
fn is_text(_: StatusCode, _: Version, headers: &HeaderMap, _: &Extensions) -> bool {
    let media_type = super::request::text(headers, &header::CONTENT_TYPE).unwrap_or_default();
    media_type.starts_with("text/")
        || ["json", "+xml", "javascript"].iter().any(|part| media_type.contains(part))
}
