//! The routes. Each handler parses a request, calls the module that knows the answer, and renders it.

mod admission;
mod auth;
mod base;
mod base_map;
mod compression;
mod download;
mod edits;
mod envelope;
mod events;
mod failures;
mod find;
mod geocode;
mod health;
mod items;
mod keep_alive;
mod metrics;
mod ogc;
mod openapi;
mod pages;
mod problem;
mod queue;
mod reply;
mod reports;
mod request;
mod road_tiles;
mod routes;
mod routing;
mod search;
mod server;
mod situation;
mod standards;
mod tilejson;
mod tiles;
mod traffic;
mod uploads;

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;

use crate::service::Service;
pub use base::{Base, PublicUrl};
pub use base_map::Ground;
use problem::Problem;
use queue::Queue;
pub use server::{listen, serve};

pub struct Options {
    pub public_url: Option<PublicUrl>,
    /// Whether a proxy in front sets the `X-Forwarded-` headers, so that they can be believed.
    pub trust_proxy: bool,
    /// How long a shared cache may keep an answer, in seconds.
    pub max_age: Option<u32>,
    pub base_map: Option<Ground>,
    pub demo: bool,
    /// How long a client may keep the server waiting, in sending or in reading.
    pub client_timeout: Duration,
    pub max_streams: u32,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Phase {
    Loading,
    /// The present state is served.
    Ready,
    /// The history has been read too.
    Recalled,
    Stopping,
}

pub struct App {
    pub service: Arc<Service>,
    pub options: Options,
    pub phase: watch::Sender<Phase>,
    downloads: download::Spool,
    streams: events::Streams,
    failures: failures::Failures,
    metrics: metrics::Metrics,
    line: admission::Line,
    /// Room for the bodies of requests, a byte to a permit.
    bodies: Arc<tokio::sync::Semaphore>,
    most_connections: u32,
    residents_work: Queue,
    costly_work: Queue,
    heavy_work: Queue,
    store_work: Queue,
}

type Shared = axum::extract::State<Arc<App>>;

impl App {
    pub fn new(service: Arc<Service>, options: Options) -> Arc<Self> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let most_connections = server::most_connections();
        Arc::new(Self {
            service,
            phase: watch::Sender::new(Phase::Loading),
            downloads: download::Spool::default(),
            streams: events::Streams::new(options.max_streams.min(most_connections / 2) as usize),
            failures: failures::Failures::default(),
            metrics: metrics::Metrics::default(),
            line: admission::Line::default(),
            bodies: Arc::new(tokio::sync::Semaphore::new(256 << 20)),
            most_connections,
            residents_work: Queue::new(cores, 1024 * cores),
            costly_work: Queue::new(cores.div_ceil(2), 64),
            heavy_work: Queue::new(cores.div_ceil(2), 64),
            store_work: Queue::new(16, 1024),
            options,
        })
    }

    /// Waits until the server has got as far as `phase`.
    pub async fn reached(&self, phase: Phase) {
        if *self.phase.borrow() < phase {
            let _ = self.phase.subscribe().wait_for(|now| *now >= phase).await;
        }
    }

    /// Runs `work` that may wait for the store.
    async fn blocking<T: Send + 'static, E: Into<Problem>>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> Result<T, E> + Send + 'static,
    ) -> Result<T, Problem> {
        let app = self.clone();
        self.store_work.run(move || work(&app).map_err(Into::into)).await
    }

    /// Runs a search of the road network, which may be long but is often a resident's. No more
    /// run at once than there are cores, since each takes memory by the size of the network.
    async fn on_the_network<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let app = self.clone();
        self.residents_work.run(move || work(&app)).await
    }

    /// Runs long `work` on at most half the cores, so that it cannot starve a resident's request.
    async fn heavy<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let app = self.clone();
        self.heavy_work.run(move || work(&app)).await
    }
}
