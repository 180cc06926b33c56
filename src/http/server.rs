//! Accepts connections until the server is told to stop.

use std::convert::Infallible;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::{ConnectInfo, Request};
use axum::response::{IntoResponse, Response};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::{self, AsyncWriteExt};
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::Semaphore;
use tokio_io_timeout::TimeoutWriter;
use tower::util::BoxCloneSyncService;
use tower::{Layer, ServiceExt};

use super::keep_alive::Reading;
use super::routes::routes;
use super::{App, Phase, compression, envelope};

type Layers = BoxCloneSyncService<Request, Response, Infallible>;

/// How long the requests in flight get to finish.
const GRACE: Duration = Duration::from_secs(5);
/// The most that the head of a request may hold.
const LARGEST_HEAD: usize = 128 << 10;

/// Raises the limit on open files as far as it may, and leaves some for the store and for exports.
pub fn most_connections() -> u32 {
    const WANTED: u64 = 65_536;
    let files = rlimit::increase_nofile_limit(WANTED).unwrap_or(WANTED).min(WANTED);
    u32::try_from(files - (files / 4).min(256)).unwrap_or(u32::MAX)
}

/// Listens on the first of the addresses of `name` that it can.
pub async fn listen(name: &str) -> io::Result<TcpListener> {
    /// As many as the system allows. The usual 128 fill at once in a crowd, and a client that is
    /// turned away waits seconds to try again.
    const UNACCEPTED: u32 = 65_535;
    let on = |address: SocketAddr| {
        let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        socket.set_reuseaddr(cfg!(unix))?;
        socket.bind(address)?;
        socket.listen(UNACCEPTED)
    };
    let none = Err(io::ErrorKind::AddrNotAvailable.into());
    tokio::net::lookup_host(name).await?.fold(none, |earlier, next| earlier.or_else(|_| on(next)))
}

/// Serves until the app's phase is [`Phase::Stopping`].
pub async fn serve(app: Arc<App>, listener: TcpListener) {
    let layers = layers(app.clone());
    let seats = Arc::new(Semaphore::new(app.most_connections as usize));
    let accepting = async {
        while let Ok(seat) = seats.clone().acquire_owned().await {
            // Most failures are of one client, which has left; the rest pass when others do.
            let Ok((stream, peer)) = listener.accept().await else {
                tokio::time::sleep(Duration::from_millis(10)).await;
                continue;
            };
            let (app, layers) = (app.clone(), layers.clone());
            tokio::spawn(async move {
                converse(&app, layers, stream, peer).await;
                drop(seat);
            });
        }
    };
    tokio::select! {
        () = accepting => {}
        () = app.reached(Phase::Stopping) => {}
    }
    drop(listener);
    let _ = tokio::time::timeout(GRACE, seats.acquire_many(app.most_connections)).await;
}

/// Answers the requests of one connection.
async fn converse(app: &App, layers: Layers, stream: TcpStream, peer: SocketAddr) {
    let (_, timeout) = (stream.set_nodelay(true), app.options.client_timeout);
    let mut stream = pin!(TimeoutWriter::new(stream));
    stream.as_mut().set_timeout_pinned(Some(timeout));
    let service = hyper::service::service_fn(move |mut request: Request<_>| {
        request.extensions_mut().insert(ConnectInfo(peer));
        let (request, reading) = Reading::of(request);
        let answer = layers.clone().oneshot(request);
        async { answer.await.map(|response| reading.close_if_unfinished(response)) }
    });
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(timeout).max_buf_size(LARGEST_HEAD);
    {
        let mut connection = pin!(http.serve_connection(TokioIo::new(stream.as_mut()), service));
        tokio::select! {
            biased;
            _ = &mut connection => {}
            () = app.reached(Phase::Stopping) => {
                connection.as_mut().graceful_shutdown();
                return drop(connection.await);
            }
        }
    }
    // To close with a body unread would reset the connection, and lose the refusal.
    let _ = stream.shutdown().await;
    let _ = tokio::time::timeout(GRACE, io::copy(&mut stream, &mut io::sink())).await;
}

/// The routes, within all that every request passes through.
fn layers(app: Arc<App>) -> Layers {
    let routes = routes(app.clone());
    let wrapped = tower::service_fn(move |request| {
        let (app, routes) = (app.clone(), routes.clone());
        async move { Ok(envelope::wrap(&app, routes, request).await) }
    });
    let compressed = compression::of_streams().layer(wrapped);
    BoxCloneSyncService::new(compressed.map_response(IntoResponse::into_response))
}
