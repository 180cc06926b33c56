//! `hinan serve`.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::input::{self, Reading};
use super::{Db, Failure, import, note};
use crate::http::{self, App, Ground, Phase, PublicUrl};
use crate::model::Class;
use crate::service::{Service, follow};
use crate::store::Location;

const BASE_MAP: &str = "https://cyberjapandata.gsi.go.jp/xyz/pale/{z}/{x}/{y}.png";
/// How often the store is asked for what other processes have written.
const POLL: Duration = Duration::from_millis(100);
/// The same for a store that announces each commit, in case an announcement is lost.
const POLL_BEHIND_BELL: Duration = Duration::from_secs(1);

static LOGS_JSON: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

#[derive(clap::Args)]
pub struct Args {
    /// Lists to load first, as `import` does. Without --db they are kept in memory only
    #[arg(value_name = "FILE")]
    files: Vec<OsString>,
    /// A feed to load again whenever it changes; may be given several times
    #[arg(long, env = "HINAN_FOLLOW", value_name = "URL", value_delimiter = ' ', value_parser = input::url)]
    follow: Vec<String>,
    /// How often to ask each feed: 30s, 5m, 1h
    #[arg(long, env = "HINAN_EVERY", default_value = "5m", value_name = "PERIOD", value_parser = follow::period)]
    every: Duration,
    /// Serve a fictional drill, and print a token to try it with
    #[arg(long, env = "HINAN_DEMO", value_parser = clap::builder::FalseyValueParser::new())]
    demo: bool,
    /// The address and port to listen on
    #[arg(long, env = "HINAN_LISTEN", default_value = "127.0.0.1:8080", value_name = "ADDRESS")]
    listen: String,
    /// The URL at which clients reach the server, if a proxy is in front
    #[arg(long, env = "HINAN_PUBLIC_URL", value_name = "URL")]
    public_url: Option<PublicUrl>,
    /// Believe X-Forwarded-For, -Proto, -Host and -Prefix
    #[arg(long, env = "HINAN_TRUST_PROXY", value_parser = clap::builder::FalseyValueParser::new())]
    trust_proxy: bool,
    /// Megabytes of tiles to keep; 0 turns the cache off
    #[arg(long, env = "HINAN_CACHE_MB", default_value_t = 256, value_name = "MB")]
    cache_mb: u64,
    /// Let a CDN keep answers for this long
    #[arg(long, env = "HINAN_MAX_AGE", value_name = "SECONDS")]
    max_age: Option<u32>,
    /// What to draw under the map: a URL of raster tiles, a PMTiles file, or `none`
    #[arg(long, env = "HINAN_BASE_MAP", default_value = BASE_MAP, value_name = "TILES")]
    base_map: String,
    /// Erase an evacuee's or a casualty's record this many days after it was last written
    #[arg(long, env = "HINAN_RETENTION_DAYS", default_value_t = 365, value_name = "DAYS")]
    retention_days: u32,
    /// Drop a client that keeps the server waiting this long
    #[arg(long, env = "HINAN_CLIENT_TIMEOUT", default_value = "30s", value_name = "PERIOD", value_parser = follow::period)]
    client_timeout: Duration,
    /// How many clients may follow /api/events at once
    #[arg(long, env = "HINAN_MAX_STREAMS", default_value_t = 10_000, value_name = "COUNT")]
    max_streams: u32,
    /// How to write the log to standard error
    #[arg(long, env = "HINAN_LOG_FORMAT", value_enum, default_value_t = LogFormat::Text)]
    log_format: LogFormat,
    #[command(flatten)]
    reading: Reading,
}

/// Whether all that goes to standard error must be JSON.
pub fn logs_json() -> bool {
    LOGS_JSON.load(Ordering::Relaxed)
}

pub fn run(db: &Db, args: Args) -> Result<(), Failure> {
    let log = tracing_subscriber::fmt().with_writer(io::stderr).with_target(false);
    // A full disk under the log must not stop the server.
    let log = log.log_internal_errors(false);
    match args.log_format {
        LogFormat::Text => log.with_ansi(io::stderr().is_terminal()).init(),
        LogFormat::Json => log.json().flatten_event(true).init(),
    }
    LOGS_JSON.store(args.log_format == LogFormat::Json, Ordering::Relaxed);
    let runtime = tokio::runtime::Runtime::new()?;
    let served = runtime.block_on(serve(db, args));
    // A write that is cut short is rolled back, so there is nothing to wait long for.
    runtime.shutdown_timeout(Duration::from_secs(1));
    served
}

async fn serve(db: &Db, args: Args) -> Result<(), Failure> {
    let listener = http::listen(&args.listen).await.map_err(|error| {
        format!("cannot listen on {}: {error}; --listen gives another address", args.listen)
    })?;
    let address = listener.local_addr()?;
    let base_map = Ground::open(&args.base_map).await;
    let base_map = base_map.map_err(|why| format!("--base-map {}: {why}", args.base_map))?;
    let is_passing = db.given.is_none() && (args.demo || !args.files.is_empty());
    let location = if is_passing { Location::new_in_memory() } else { db.location()? };
    let service =
        Arc::new(tokio::task::block_in_place(|| Service::open(&location, args.cache_mb))?);
    let app = App::new(
        service.clone(),
        http::Options {
            public_url: args.public_url.clone(),
            trust_proxy: args.trust_proxy,
            max_age: args.max_age,
            base_map,
            demo: args.demo,
            client_timeout: args.client_timeout.min(Duration::from_hours(24)),
            max_streams: args.max_streams,
        },
    );
    let stop = stop_signal()?;
    let serving = tokio::spawn(http::serve(app.clone(), listener));
    let running = async {
        tokio::spawn(erase_when_due(service.clone(), args.retention_days));
        let loader = service.clone();
        let token = tokio::task::spawn_blocking(move || load(&loader, &args)).await??;
        app.phase.send_replace(Phase::Ready);
        announce(&service, address, token.as_deref());
        follow_store(&app).await
    };
    tokio::select! {
        failed = running => failed?,
        () = stop => {}
    }
    app.phase.send_replace(Phase::Stopping);
    Ok(serving.await?)
}

/// Loads all that is to be served, and returns the demo's token if there is one.
fn load(service: &Arc<Service>, args: &Args) -> Result<Option<String>, Failure> {
    service.start_from_present()?;
    let token = args.demo.then(|| service.stage_demo()).transpose()?;
    import::load_all(service, &args.files, &args.reading)?;
    follow::start(service, &args.follow, args.every, &args.reading.hints())?;
    service.keep_warm();
    Ok(token)
}

fn announce(service: &Service, address: SocketAddr, token: Option<&str>) {
    let catalog = service.catalog();
    let counts =
        Class::ALL.into_iter().map(|class| (catalog.count(class), class.collection().name()));
    let held: Vec<_> = counts
        .chain([(catalog.network.edge_count(), "stretches of road")])
        .filter(|(count, _)| *count > 0)
        .map(|(count, name)| format!("{count} {name}"))
        .collect();
    if held.is_empty() {
        note("The store is empty. `hinan import FILE` fills it, with no need to restart.");
    } else {
        note(format_args!("Serving {}.", held.join(", ")));
    }
    let mut out = io::stdout();
    if let Some(token) = token {
        let _ = writeln!(out, "This drill is fictional. A staff token to try: {token}");
    }
    let _ = writeln!(out, "Listening on http://{address}");
}

/// Takes in what other processes write. While the store fails, the last catalog goes on serving.
async fn follow_store(app: &App) -> Result<(), Failure> {
    let mut was_failing = false;
    loop {
        let service = app.service.clone();
        let outcome = tokio::task::spawn_blocking(move || service.catch_up()).await?;
        match &outcome {
            Err(error) if !was_failing => tracing::error!("{error}; serving what was read before"),
            Ok(()) if was_failing => tracing::info!("the store can be read again"),
            _ => {}
        }
        was_failing = outcome.is_err();
        if !was_failing && *app.phase.borrow() == Phase::Ready {
            app.phase.send_replace(Phase::Recalled);
        }
        match app.service.bell.as_ref().filter(|_| !was_failing) {
            Some(bell) => drop(tokio::time::timeout(POLL_BEHIND_BELL, bell.notified()).await),
            None => tokio::time::sleep(POLL).await,
        }
    }
}

async fn erase_when_due(service: Arc<Service>, days: u32) {
    let mut hours = tokio::time::interval(Duration::from_hours(1));
    loop {
        hours.tick().await;
        let service = service.clone();
        match tokio::task::spawn_blocking(move || service.erase_after(days)).await {
            Ok(Ok(erased @ 1..)) => tracing::info!("erased {erased} record(s) after {days} days"),
            Ok(Err(error)) => tracing::error!("{error}; erasing is tried again in an hour"),
            _ => {}
        }
    }
}

/// Listens from now on for SIGTERM or Ctrl-C.
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    #[cfg(unix)]
    let mut terminate = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate())?;
    #[cfg(windows)]
    let mut terminate = tokio::signal::windows::ctrl_close()?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = tokio::signal::ctrl_c() => {}
        }
    })
}
