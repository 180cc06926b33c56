//! Keeps sources in step with their feeds. Whatever goes wrong, the last good data stays.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

use serde::Serialize;
use xxhash_rust::xxh3::xxh3_128;

use super::filing::Sender;
use super::{Service, load};
use crate::import::download::{self, Downloader, Fetched, Validators};
use crate::import::formats::File;
use crate::import::{Contents, Hints};
use crate::model::Time;

/// How long a starting server waits for its feeds before it serves without them.
const FIRST_WAIT: Duration = Duration::from_secs(10);

/// How a feed has been answering this server.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Health {
    /// When the feed last gave, or confirmed, what is being served.
    pub checked_at: Option<Time>,
    /// Whether the latest try failed.
    pub failing: bool,
}

/// The health of each followed source, by its name.
#[derive(Default)]
pub struct Feeds(Mutex<BTreeMap<String, Health>>);

impl Feeds {
    pub fn health(&self, source: &str) -> Option<Health> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get(source).copied()
    }

    /// Records a try, and returns whether the one before it failed.
    fn record(&self, source: &str, succeeded: bool) -> bool {
        let mut feeds = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let health = feeds.entry(source.to_owned()).or_default();
        health.checked_at = succeeded.then(Time::now).or(health.checked_at);
        std::mem::replace(&mut health.failing, !succeeded)
    }
}

/// Reads `30s`, `5m` or `1h`.
pub fn period(text: &str) -> Result<Duration, String> {
    let with_unit = if text.bytes().all(|byte| byte.is_ascii_digit()) {
        format!("{text}s")
    } else {
        text.to_owned()
    };
    let period = with_unit
        .parse::<jiff::SignedDuration>()
        .ok()
        .and_then(|period| Duration::try_from(period).ok());
    period
        .filter(|period| *period >= Duration::from_millis(100))
        .ok_or_else(|| "write a period of 100ms or more as 30s, 5m or 1h".to_owned())
}

struct Feed {
    url: String,
    source: String,
    hints: Hints,
    downloader: Downloader,
    /// The version that is loaded, and the hash of its bytes for a server that gives no validators.
    loaded: Option<(Validators, u128)>,
}

impl Feed {
    fn poll(&mut self, service: &Service) -> Result<(), Box<dyn std::error::Error>> {
        let known = self.loaded.as_ref().map(|(validators, _)| validators);
        let Fetched::File { file, validators } =
            self.downloader.get(&self.url, known, &|_, _| {})?
        else {
            return Ok(());
        };
        let hash = xxh3_128(&file.bytes);
        if self.loaded.as_ref().is_none_or(|(_, loaded)| *loaded != hash) {
            let summary = self.take_in(service, &file)?;
            tracing::info!(
                "{}: {} {}, {} finding(s)",
                self.source,
                summary.records,
                summary.collection,
                summary.findings.len()
            );
        }
        self.loaded = Some((validators, hash));
        Ok(())
    }

    /// A list replaces what the feed gave before. The records of a standard add to it.
    fn take_in(
        &self,
        service: &Service,
        file: &File,
    ) -> Result<load::Summary, Box<dyn std::error::Error>> {
        let source = Some(self.source.clone());
        match Contents::read(file, &self.hints)? {
            Contents::Records(all) => {
                let sender = Sender { area: self.hints.municipality, source, ..Sender::default() };
                Ok(service.file(all, &sender)?.summary)
            }
            Contents::List(list) => {
                Ok(service.load(*list, &load::Options { source, ..load::Options::default() })?)
            }
        }
    }

    fn poll_and_tell(&mut self, service: &Service) {
        let outcome = self.poll(service);
        let was_failing = service.feeds.record(&self.source, outcome.is_ok());
        match outcome {
            Err(error) => {
                tracing::warn!("{}: {error}; serving what was loaded before", self.source);
            }
            Ok(()) if was_failing => tracing::info!("{}: the feed answers again", self.source),
            Ok(()) => {}
        }
    }
}

/// Polls each of `urls` from now on, and returns once each has been tried.
pub fn start(
    service: &Arc<Service>,
    urls: &[String],
    every: Duration,
    hints: &Hints,
) -> io::Result<()> {
    let (untried, all_tried) = mpsc::channel::<()>();
    for url in urls {
        let mut feed = Feed {
            url: url.clone(),
            source: source_name(url, urls),
            hints: hints.clone(),
            downloader: Downloader::new(),
            loaded: None,
        };
        let (service, untried) = (service.clone(), untried.clone());
        thread::Builder::new().name("feed".into()).spawn(move || {
            feed.poll_and_tell(&service);
            drop(untried);
            loop {
                thread::sleep(every);
                feed.poll_and_tell(&service);
            }
        })?;
    }
    drop(untried);
    // Nothing is ever sent: the wait ends when the last sender is dropped.
    let _ = all_tried.recv_timeout(FIRST_WAIT);
    Ok(())
}

/// The file's name, as `import` would call the source. An address may hold a key, so feeds that
/// share a name are told apart by a hash of it.
fn source_name(url: &str, all: &[String]) -> String {
    let name = download::name_of(url);
    let is_shared = all.iter().any(|other| other != url && download::name_of(other) == name);
    if is_shared { format!("{name} {:06x}", xxh3_128(url.as_bytes()) >> 104) } else { name }
}
