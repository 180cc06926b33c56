//! Reads the parts of a request that many routes share.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, StatusCode};
use geo::Coord;
use serde_json::{Map, Value as Json};
use tokio::sync::OwnedSemaphorePermit;
use tokio::time::{Instant, timeout_at};
use tokio_stream::StreamExt;

use super::{App, Problem};
use crate::model::{BadParam, Collection, Params};

pub const MOST_PER_PAGE: usize = 10_000;
const LARGEST_JSON_MIB: u32 = 1;
/// In bytes a second. A body that comes more slowly only holds on to room.
const SLOWEST_BODY: u32 = 4096;

impl<S: Sync> FromRequestParts<S> for Params {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        Ok(Self::parse(parts.uri.query().unwrap_or_default()))
    }
}

/// A body that is one JSON object, whatever its `Content-Type` says.
pub struct Object(pub Map<String, Json>);

impl FromRequest<Arc<App>> for Object {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self, Problem> {
        let (bytes, _room) = body(app, request.into_body(), LARGEST_JSON_MIB).await?;
        let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        let object = serde_json::from_slice(text);
        Ok(Self(
            object.map_err(|error| BadParam::new("body", format!("not a JSON object: {error}")))?,
        ))
    }
}

/// Reads a body of up to `most_mib`. It counts against the room for bodies until the permit is
/// dropped.
pub async fn body(
    app: &App,
    body: Body,
    most_mib: u32,
) -> Result<(Vec<u8>, OwnedSemaphorePermit), Problem> {
    let within_limit = |length: u64| {
        u32::try_from(length).ok().filter(|&length| length <= most_mib << 20).ok_or_else(|| {
            let why = format!("the body is over the limit of {most_mib} MiB");
            Problem::new(StatusCode::PAYLOAD_TOO_LARGE, why)
        })
    };
    let reserve = |length| app.bodies.clone().try_acquire_many_owned(length);
    within_limit(body.size_hint().lower())?;
    let (mut bytes, mut room) = (Vec::new(), reserve(0).map_err(Problem::internal)?);
    let (mut chunks, patience) = (body.into_data_stream(), app.options.client_timeout);
    let mut deadline = Instant::now() + patience;
    let too_slow = |_| Problem::new(StatusCode::REQUEST_TIMEOUT, "the body came too slowly");
    while let Some(chunk) = timeout_at(deadline, chunks.next()).await.map_err(too_slow)? {
        let chunk = chunk.map_err(|_| BadParam::new("body", "cut short"))?;
        within_limit((bytes.len() + chunk.len()) as u64)?;
        let length = within_limit(chunk.len() as u64)?;
        room.merge(reserve(length).map_err(|_| Problem::busy())?);
        bytes.extend_from_slice(&chunk);
        let earned = Duration::from_secs(length.into()) / SLOWEST_BODY;
        deadline = (deadline + earned).min(Instant::now() + patience);
    }
    Ok((bytes, room))
}

pub fn text<'h>(headers: &'h HeaderMap, name: &HeaderName) -> Option<&'h str> {
    headers.get(name)?.to_str().ok()
}

/// How much the header `name`, such as `Accept`, wants `choice`, if it names it.
pub fn weight(headers: &HeaderMap, name: &HeaderName, choice: &str) -> Option<f32> {
    text(headers, name)?.split(',').find_map(|entry| {
        let mut parts = entry.split(';').map(str::trim);
        let is_named = parts.next()?.eq_ignore_ascii_case(choice);
        is_named
            .then(|| parts.find_map(|part| part.strip_prefix("q=")?.parse().ok()).unwrap_or(1.0))
    })
}

/// The tags in an `If-Match` or the like, without their quotes. A proxy that compresses an answer
/// makes its tag weak, so that mark is dropped too.
pub fn etags(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').map(|tag| tag.trim().trim_start_matches("W/").trim_matches('"'))
}

pub fn idempotency_key(headers: &HeaderMap) -> Option<String> {
    let key = headers.get("idempotency-key").filter(|key| !key.is_empty())?;
    Some(key.as_bytes().escape_ascii().to_string())
}

/// The collection that a path names.
pub fn collection(name: &str) -> Result<Collection, Problem> {
    name.parse().map_err(Problem::not_found)
}

/// Collections joined by commas, each once.
pub fn collections(names: &str) -> Result<Vec<Collection>, String> {
    let each: Result<indexmap::IndexSet<_, foldhash::fast::RandomState>, _> =
        names.split(',').map(str::parse).collect();
    Ok(each?.into_iter().collect())
}

/// Takes `limit`. One that is too large is lowered, as OGC API requires.
pub fn limit(params: &mut Params) -> Result<Option<usize>, BadParam> {
    params.take("limit", |text| match text.parse::<usize>() {
        Ok(limit @ 1..) => Ok(limit.min(MOST_PER_PAGE)),
        Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => Ok(MOST_PER_PAGE),
        _ => Err(format!("{text:?} is not a whole number from 1")),
    })
}

/// Takes `lon` and `lat`, which come together or not at all.
pub fn position(params: &mut Params) -> Result<Option<Coord>, BadParam> {
    let degrees = |text: &str| {
        let degrees = text.parse().ok().filter(|degrees: &f64| degrees.abs() <= 180.0);
        degrees.ok_or_else(|| format!("{text:?} is not a number of degrees"))
    };
    match (params.take("lon", degrees)?, params.take("lat", degrees)?) {
        (None, None) => Ok(None),
        (Some(x), Some(y)) if y.abs() <= 90.0 => Ok(Some(Coord { x, y })),
        (Some(x), Some(y)) => {
            let hint = if x.abs() <= 90.0 { "; lon and lat are swapped" } else { "" };
            Err(BadParam::new("lat", format!("{y} is not a latitude{hint}")))
        }
        (None, Some(_)) => Err(BadParam::new("lon", "needed with lat")),
        (Some(_), None) => Err(BadParam::new("lat", "needed with lon")),
    }
}

/// Takes `f` on a route that answers only in JSON. Clients add it to every URL.
pub fn json_format(params: &mut Params) -> Result<(), BadParam> {
    let format = params.take("f", |text| match text.to_ascii_lowercase().as_str() {
        "json" | "geojson" => Ok(()),
        _ => Err(format!("{text:?} is not one of json, html")),
    });
    format.map(drop)
}
