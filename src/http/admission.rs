//! Decides whether a request is answered now, later or not at all, and counts what came of it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::time::Instant;

use axum::Router;
use axum::extract::Request;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use tower::{Layer, ServiceExt};
use tower_http::catch_panic::CatchPanicLayer;

use super::queue::LONGEST_WAIT;
use super::traffic::{Sender, Traffic};
use super::{App, Phase, Problem, tiles};

/// With fewer than this in line, a delay is the machine's doing and shedding would not help.
const CROWD: usize = 32;

/// The requests that have been read and wait for a thread.
pub struct Line {
    length: AtomicUsize,
    opened: Instant,
    /// The milliseconds from `opened` at which the longest recent wait is forgotten. The runtime
    /// lets some tasks overtake others, so the latest wait alone would understate the queue.
    calm_at_ms: AtomicU64,
}

impl Default for Line {
    fn default() -> Self {
        Self { length: AtomicUsize::new(0), opened: Instant::now(), calm_at_ms: AtomicU64::new(0) }
    }
}

struct Place<'l>(&'l Line);

impl Drop for Place<'_> {
    fn drop(&mut self) {
        self.0.length.fetch_sub(1, Relaxed);
    }
}

impl Line {
    /// Lets every other request that has arrived be read first. Otherwise those would wait unseen,
    /// in the kernel, and none could be put before another. Gives the milliseconds that it took.
    async fn pass(&self) -> u64 {
        let (joined_ms, _place) = (self.now_ms(), Place(self));
        self.length.fetch_add(1, Relaxed);
        tokio::task::yield_now().await;
        let now_ms = self.now_ms();
        let waited_ms = now_ms.saturating_sub(joined_ms);
        self.calm_at_ms.fetch_max(now_ms + waited_ms, Relaxed);
        waited_ms
    }

    fn now_ms(&self) -> u64 {
        self.opened.elapsed().as_millis().try_into().unwrap_or_default()
    }

    /// The longest recent wait, less the time since.
    fn delay_ms(&self) -> u64 {
        self.calm_at_ms.load(Relaxed).saturating_sub(self.now_ms())
    }
}

/// What matters less is shed when any request has waited long, and the rest only when it has.
fn check_room(app: &App, sender: Sender, waited_ms: u64) -> Result<(), Problem> {
    let is_crowded = app.line.length.load(Relaxed) >= CROWD;
    // Residents' pages have a queue of their own. Writes are few, so shedding them would not help it.
    let pages_wait = |crowds| app.residents_work.waiting() >= crowds * CROWD;
    let is_shed = match sender {
        Sender::Other => is_crowded && app.line.delay_ms() > 50 || pages_wait(1),
        Sender::Map => is_crowded && app.line.delay_ms() > 200 || pages_wait(4),
        Sender::Staff => is_crowded && waited_ms > 1000,
        Sender::Resident => is_crowded && waited_ms > 2000,
        Sender::Probe => false,
    };
    if is_shed { Err(Problem::busy()) } else { Ok(()) }
}

pub async fn admit(app: &Arc<App>, routes: Router, request: Request) -> Response {
    let began = Instant::now();
    // A tile in the cache costs less to send than to route, to queue or to refuse.
    let (route, response) = if let Some(tile) = tiles::cached(app, &request) {
        (Traffic::TILES, tile.into_response())
    } else {
        let traffic = Traffic::of(request.method(), request.uri());
        let answer = Box::pin(answer(app, traffic, routes, request));
        (traffic.route, answer.await.into_response())
    };
    app.metrics.count(route, response.status(), began.elapsed());
    response
}

fn route(routes: Router, request: Request) -> impl Future<Output = Response> + Send {
    let answer = CatchPanicLayer::custom(after_panic).layer(routes).oneshot(request);
    async { answer.await.into_response() }
}

fn after_panic(_: Box<dyn std::any::Any + Send>) -> Response {
    Problem::internal("a panic").into_response()
}

async fn answer(
    app: &Arc<App>,
    traffic: Traffic,
    routes: Router,
    request: Request,
) -> Result<Response, Problem> {
    let unavailable = |why| Problem::new(StatusCode::SERVICE_UNAVAILABLE, why);
    if traffic.sender == Sender::Probe {
        return Ok(route(routes, request).await);
    }
    let needed = if traffic.sender.is_resident() { Phase::Ready } else { Phase::Recalled };
    if *app.phase.borrow() < needed {
        let loaded = tokio::time::timeout(LONGEST_WAIT, app.reached(needed)).await;
        loaded.map_err(|_| unavailable("still loading"))?;
    }
    if !request.method().is_safe() && app.service.stale_since().is_some() {
        return Err(unavailable("the store cannot be reached, so nothing was stored"));
    }
    check_room(app, traffic.sender, 0)?;
    check_room(app, traffic.sender, app.line.pass().await)?;
    if traffic.is_costly {
        let runtime = tokio::runtime::Handle::current();
        return app.costly_work.run(move || Ok(runtime.block_on(route(routes, request)))).await;
    }
    Ok(route(routes, request).await)
}
