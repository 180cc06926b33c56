//! `/api/events`: the changes, as server-sent events.

use std::convert::Infallible;
use std::time::Duration;

use axum::http::HeaderMap;
use axum::response::IntoResponse;
use axum::response::sse::{Event, KeepAlive, Sse};
use tokio::sync::{mpsc, watch};
use tokio_stream::wrappers::ReceiverStream;

use super::{Phase, Shared};
use crate::service::journal::Journal;
use crate::store::Seq;

/// Proxies close a connection that is silent for a minute.
const HEARTBEAT: Duration = Duration::from_secs(25);

type Outlet = mpsc::Sender<Result<Event, Infallible>>;

pub async fn follow(app: Shared, headers: HeaderMap) -> impl IntoResponse {
    // An id that is not a number is before anything that is known.
    let last_id = headers.get("last-event-id").filter(|id| !id.is_empty());
    let seen =
        last_id.map(|id| id.to_str().ok().and_then(|id| id.parse().ok()).unwrap_or(Seq::MIN));
    let journal = app.service.journal();
    // A client that does not read holds up only its own relay, which later sends it a reset.
    let (outlet, events) = mpsc::channel(1);
    tokio::spawn(async move {
        tokio::select! {
            _ = relay(journal, seen, &outlet) => {}
            () = outlet.closed() => {}
            () = app.reached(Phase::Stopping) => {}
        }
    });
    let stream =
        Sse::new(ReceiverStream::new(events)).keep_alive(KeepAlive::new().interval(HEARTBEAT));
    ([("x-accel-buffering", "no")], stream)
}

/// Runs until the client or the service is gone.
async fn relay(
    mut journal: watch::Receiver<Journal>,
    seen: Option<Seq>,
    outlet: &Outlet,
) -> Option<()> {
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
        match missed {
            None => send("reset", end, "{}").await?,
            Some(entries) => {
                for entry in entries {
                    send("change", entry.end, &entry.summary).await?;
                }
            }
        }
        seen = end;
        journal.changed().await.ok()?;
    }
}
