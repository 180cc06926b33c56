//! The routes. Each handler parses a request, calls the module that knows the answer, and renders it.

mod auth;
mod base;
mod base_map;
mod download;
mod edits;
mod envelope;
mod events;
mod find;
mod geocode;
mod health;
mod items;
mod ogc;
mod openapi;
mod pages;
mod problem;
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
mod uploads;

use std::sync::Arc;

use tokio::sync::{Semaphore, watch};

use crate::service::Service;
pub use base::{Base, PublicUrl};
pub use base_map::Ground;
use problem::Problem;
pub use server::serve;

pub struct Options {
    pub public_url: Option<PublicUrl>,
    /// Whether a proxy in front sets the `X-Forwarded-` headers, so that they can be believed.
    pub trust_proxy: bool,
    /// How long a shared cache may keep an answer, in seconds.
    pub max_age: Option<u32>,
    pub base_map: Option<Ground>,
    pub demo: bool,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Phase {
    Loading,
    Ready,
    Stopping,
}

pub struct App {
    pub service: Arc<Service>,
    pub options: Options,
    pub phase: watch::Sender<Phase>,
    downloads: download::Spool,
    heavy_work: Arc<Semaphore>,
    waiting_room: Semaphore,
    network_work: Arc<Semaphore>,
}

type Shared = axum::extract::State<Arc<App>>;

impl App {
    pub fn new(service: Arc<Service>, options: Options) -> Arc<Self> {
        const MOST_WAITING: usize = 64;
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Arc::new(Self {
            service,
            options,
            phase: watch::Sender::new(Phase::Loading),
            downloads: download::Spool::default(),
            heavy_work: Arc::new(Semaphore::new(cores.div_ceil(2))),
            waiting_room: Semaphore::new(MOST_WAITING),
            network_work: Arc::new(Semaphore::new(cores)),
        })
    }

    /// Waits until the server has got as far as `phase`.
    pub async fn reached(&self, phase: Phase) {
        if *self.phase.borrow() < phase {
            let _ = self.phase.subscribe().wait_for(|now| *now >= phase).await;
        }
    }

    /// Runs `work` that may wait for the disk, away from the threads that answer requests.
    async fn blocking<T: Send + 'static, E: Into<Problem> + Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> Result<T, E> + Send + 'static,
    ) -> Result<T, Problem> {
        let app = self.clone();
        let done = tokio::task::spawn_blocking(move || work(&app)).await;
        done.map_err(Problem::internal)?.map_err(Into::into)
    }

    /// Runs a search of the road network, which may be long but is often a resident's. No more
    /// run at once than there are cores, since each takes memory by the size of the network.
    async fn on_the_network<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        self.in_turn(&self.network_work, work).await
    }

    /// Runs long `work` on at most half the cores, so that it cannot starve a resident's request.
    async fn heavy<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let _seat = self.waiting_room.try_acquire().map_err(|_| Problem::busy())?;
        self.in_turn(&self.heavy_work, work).await
    }

    async fn in_turn<T: Send + 'static>(
        self: &Arc<Self>,
        turns: &Arc<Semaphore>,
        work: impl FnOnce(&Self) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let turn = turns.clone().acquire_owned().await.map_err(Problem::internal)?;
        self.blocking(move |app| {
            let _turn = turn;
            work(app)
        })
        .await
    }
}
