//! Whole collections as files, in bounded memory and in ranges.
//!
//! A file is written once to an unnamed temporary file and sent from there, so a slow client holds
//! no thread, and a client that reads it range by range sees one file even while reports arrive.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use axum::body::Body;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use tokio_stream::StreamExt;
use xxhash_rust::xxh3::Xxh3;

use super::{App, Problem, reply, request};
use crate::export::{self, Format, Order};
use crate::model::{BadParam, Collection, Params, Time};

const CHUNK: u64 = 256 << 10;

pub struct Spool(moka::sync::Cache<(Collection, String), Arc<Spooled>>);

impl Default for Spool {
    fn default() -> Self {
        let builder =
            moka::sync::Cache::builder().max_capacity(16).time_to_idle(Duration::from_mins(2));
        Self(builder.eviction_policy(moka::policy::EvictionPolicy::lru()).build())
    }
}

struct Spooled {
    file: Mutex<File>,
    length: u64,
    hash: u64,
    generation: u64,
    /// When the clock will change it.
    expires_at: Option<Time>,
}

impl Spooled {
    fn write(app: &App, format: Format, order: &Order) -> Result<Self, Problem> {
        let catalog = app.service.catalog();
        let written = order.fill(&catalog, |features, _| -> io::Result<Self> {
            let mut file = tempfile::tempfile()?;
            export::write(format, features, &mut BufWriter::new(&mut file))?;
            file.rewind()?;
            let mut hasher = Xxh3::new();
            let length = io::copy(&mut file, &mut Hashing(&mut hasher))?;
            let expires_at = catalog
                .bounds(order.collection.class())
                .and_then(|all| features.selection.next_change(all));
            Ok(Self {
                file: Mutex::new(file),
                length,
                hash: hasher.digest(),
                generation: catalog.generation,
                expires_at,
            })
        });
        written?.map_err(|error| match error.kind() {
            io::ErrorKind::InvalidInput => BadParam::new("f", error).into(),
            _ => Problem::internal(error),
        })
    }

    fn is_current(&self, app: &App) -> bool {
        self.generation == app.service.catalog().generation
            && self.expires_at.is_none_or(|expiry| Time::now() < expiry)
    }

    fn read(&self, start: u64, length: u64) -> io::Result<Vec<u8>> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(start))?;
        let mut chunk = Vec::new();
        Read::by_ref(&mut *file).take(length).read_to_end(&mut chunk)?;
        Ok(chunk)
    }

    fn body(self: Arc<Self>, Range { start, end }: Range<u64>) -> Body {
        let starts = std::iter::successors(Some(start), |at| Some(at + CHUNK))
            .take_while(move |&at| at < end);
        Body::from_stream(
            tokio_stream::iter(starts).then(move |at| {
                let copy = self.clone();
                async move {
                    tokio::task::spawn_blocking(move || copy.read(at, CHUNK.min(end - at))).await?
                }
            }),
        )
    }
}

struct Hashing<'h>(&'h mut Xxh3);

impl io::Write for Hashing<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub async fn send(
    app: &Arc<App>,
    format: Format,
    order: Order,
    params: &Params,
    headers: &HeaderMap,
) -> Result<Response, Problem> {
    let range =
        request::text(headers, &header::RANGE).and_then(|range| range.strip_prefix("bytes="));
    let is_continuing = range.is_some_and(|range| !range.starts_with("0-"));
    let name = format!("attachment; filename=\"{}.{}\"", order.collection, format.extension());
    let key = (order.collection, params.encode(|_| true));
    let held = app.downloads.0.get(&key).filter(|copy| is_continuing || copy.is_current(app));
    let copy = if let Some(copy) = held {
        copy
    } else {
        let copy = Arc::new(app.heavy(move |app| Spooled::write(app, format, &order)).await?);
        app.downloads.0.insert(key, copy.clone());
        copy
    };

    let (etag, length) = (reply::etag(copy.hash), copy.length);
    let is_same_file = headers.get(header::IF_RANGE).is_none_or(|known| known == etag);
    let part = range.filter(|_| is_same_file).and_then(|range| bytes_in(range, length));
    let sent = part.clone().unwrap_or(0..length);
    let about = [
        (header::ETAG, etag),
        (header::ACCEPT_RANGES, reply::header("bytes")),
        (header::CONTENT_DISPOSITION, reply::header(&name)),
        (header::CONTENT_LENGTH, sent.end.saturating_sub(sent.start).into()),
    ];
    let response = (about, reply::typed(format.media_type(), copy.body(sent)));
    Ok(match part {
        None => response.into_response(),
        Some(part) if part.is_empty() => {
            let problem = Problem::new(
                StatusCode::RANGE_NOT_SATISFIABLE,
                format!("the file has {length} bytes"),
            );
            ([(header::CONTENT_RANGE, format!("bytes */{length}"))], problem).into_response()
        }
        Some(Range { start, end }) => {
            let range = [(header::CONTENT_RANGE, format!("bytes {start}-{}/{length}", end - 1))];
            (StatusCode::PARTIAL_CONTENT, range, response).into_response()
        }
    })
}

/// The bytes that one range asks for. Anything else is ignored, and the whole file is sent.
fn bytes_in(range: &str, length: u64) -> Option<Range<u64>> {
    Some(match range.trim().split_once('-')? {
        ("", last) => length.saturating_sub(last.parse().ok()?)..length,
        (start, "") => start.parse().ok()?..length,
        (start, end) => start.parse().ok()?..end.parse::<u64>().ok()?.saturating_add(1).min(length),
    })
}
