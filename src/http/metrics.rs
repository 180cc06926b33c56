//! `/metrics`, for Prometheus.

use std::time::Duration;

use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;

use super::{Problem, Shared, reply};
use crate::model::{Class, Time};

const MEDIA_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";
const BUCKETS_S: [f64; 9] = [0.001, 0.005, 0.025, 0.1, 0.25, 0.5, 1.0, 5.0, 30.0];

#[derive(Clone, Debug, Hash, PartialEq, Eq, prometheus_client::encoding::EncodeLabelSet)]
struct Outcome {
    route: &'static str,
    status: u16,
}

pub struct Metrics {
    requests: Family<Outcome, Counter>,
    durations: Family<[(&'static str, &'static str); 1], Histogram>,
}

impl Default for Metrics {
    fn default() -> Self {
        let durations = Family::new_with_constructor((|| Histogram::new(BUCKETS_S)) as fn() -> _);
        Self { requests: Family::default(), durations }
    }
}

impl Metrics {
    pub fn count(&self, route: &'static str, status: StatusCode, taken: Duration) {
        self.requests.get_or_create(&Outcome { route, status: status.as_u16() }).inc();
        self.durations.get_or_create(&[("route", route)]).observe(taken.as_secs_f64());
    }
}

pub async fn scrape(app: Shared) -> Result<impl IntoResponse, Problem> {
    let figure = |count: usize| i64::try_from(count).unwrap_or(i64::MAX);
    let (service, mut registry) = (&app.service, Registry::with_prefix("hinan"));
    let Metrics { requests, durations } = &app.metrics;
    registry.register("requests", "Requests answered", requests.clone());
    registry.register("request_duration_seconds", "Time until an answer began", durations.clone());

    let (catalog, records) = (service.catalog(), Family::<_, Gauge>::default());
    for class in Class::ALL {
        let collection = [("collection", class.collection().name())];
        records.get_or_create(&collection).set(figure(catalog.count(class)));
    }
    registry.register("records", "Records being served", records);

    let age_s = service.stale_since().map(|since| Time::now().seconds_since(since));
    let queues = [&app.residents_work, &app.costly_work, &app.heavy_work, &app.store_work];
    let waiting = queues.iter().map(|queue| queue.waiting()).sum();
    let feeds = catalog.sources().filter_map(|loaded| service.feeds.health(&loaded.source.name));
    let failing = feeds.filter(|health| health.failing).count();
    for (name, help, value) in [
        ("store_up", "Whether the store answered when last asked", age_s.is_none().into()),
        ("snapshot_age_seconds", "How long the store has been lost", age_s.unwrap_or(0)),
        ("log_position", "How much of the log is served", service.journal().borrow().end()),
        ("event_streams", "Event streams that are open", figure(app.streams.open())),
        ("waiting_requests", "Requests that wait for their turn", figure(waiting)),
        ("failing_feeds", "Followed feeds whose last try failed", figure(failing)),
    ] {
        registry.register(name, help, ConstGauge::new(value));
    }
    let mut text = String::new();
    prometheus_client::encoding::text::encode(&mut text, &registry).map_err(Problem::internal)?;
    Ok(([(header::CACHE_CONTROL, "no-store")], reply::typed(MEDIA_TYPE, text)))
}
