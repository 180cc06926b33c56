//! `/api/events`: the changes, as server-sent events.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::http::{HeaderMap, StatusCode};
use axum::response::IntoResponse;
use axum::response::sse::{Event, KeepAlive, Sse};
use tokio::sync::{Semaphore, mpsc};
use tokio_stream::wrappers::ReceiverStream;

use super::{App, Phase, Problem, Shared};
use crate::store::Seq;

/// Proxies close a connection that is silent for a minute.
const HEARTBEAT: Duration = Duration::from_secs(25);

type Outlet = mpsc::Sender<Result<Event, Infallible>>;

/// The events that all streams together may be sent at one go. Beyond that each gets a reset.
const MOST_AT_ONCE: usize = 10_000;
/// For each open stream, each rests this long after sending, so they cost a bounded share of a core.
const REST: Duration = Duration::from_micros(400);

pub struct Streams {
    seats: Arc<Semaphore>,
    most: usize,
}

impl Streams {
    pub fn new(most: usize) -> Self {
        Self { seats: Arc::new(Semaphore::new(most)), most }
    }

    pub fn open(&self) -> usize {
        self.most - self.seats.available_permits()
    }
}

pub async fn follow(app: Shared, headers: HeaderMap) -> Result<impl IntoResponse, Problem> {
    let seat = app.streams.seats.clone().try_acquire_owned().map_err(|_| {
        let why = format!("the limit of {} event streams is reached", app.streams.most);
        Problem::new(StatusCode::SERVICE_UNAVAILABLE, why)
    })?;
    // An id that is not a number is before anything that is known.
    let last_id = headers.get("last-event-id").filter(|id| !id.is_empty());
    let seen =
        last_id.map(|id| id.to_str().ok().and_then(|id| id.parse().ok()).unwrap_or(Seq::MIN));
    // A client that does not read holds up only its own relay, which later sends it a reset.
    let (outlet, events) = mpsc::channel(1);
    tokio::spawn(async move {
        tokio::select! {
            _ = relay(&app, seen, &outlet) => {}
            () = outlet.closed() => {}
            () = app.reached(Phase::Stopping) => {}
        }
        drop(seat);
    });
    let stream =
        Sse::new(ReceiverStream::new(events)).keep_alive(KeepAlive::new().interval(HEARTBEAT));
    Ok(([("x-accel-buffering", "no")], stream))
}

/// Runs until the client or the service is gone.
async fn relay(app: &App, seen: Option<Seq>, outlet: &Outlet) -> Option<()> {
    let mut journal = app.service.journal();
    let send = async |name: &str, id: Seq, data: &str| {
        outlet.send(Ok(Event::default().event(name).id(id.to_string()).data(data))).await.ok()
    };
    let mut seen = seen.unwrap_or_else(|| journal.borrow().end());
    if journal.borrow().after(seen).is_some() {
        send("ready", seen, "{}").await?;
    }
    loop {
        let (missed, end) = {
            let journal = journal.borrow_and_update();
            (journal.after(seen), journal.end())
        };
        let streams = app.streams.open();
        match missed.filter(|entries| entries.len() <= 1 || entries.len() * streams <= MOST_AT_ONCE)
        {
            None => send("reset", end, "{}").await?,
            Some(entries) => {
                for entry in entries {
                    send("change", entry.end, &entry.summary).await?;
                }
            }
        }
        seen = end;
        tokio::time::sleep(REST * u32::try_from(streams).ok()?).await;
        journal.changed().await.ok()?;
    }
}
