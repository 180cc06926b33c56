//! Reads the parts of a request that many routes share.

use std::convert::Infallible;

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, StatusCode};
use geo::Coord;
use serde_json::{Map, Value as Json};

use super::Problem;
use crate::model::{BadParam, Collection, Params};

pub const MOST_PER_PAGE: usize = 10_000;
const LARGEST_JSON: usize = 1 << 20;

impl<S: Sync> FromRequestParts<S> for Params {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        Ok(Self::parse(parts.uri.query().unwrap_or_default()))
    }
}

/// A body that is one JSON object, whatever its `Content-Type` says.
pub struct Object(pub Map<String, Json>);

impl<S: Sync> FromRequest<S> for Object {
    type Rejection = Problem;

    async fn from_request(request: Request, _: &S) -> Result<Self, Problem> {
        let bytes =
            axum::body::to_bytes(request.into_body(), LARGEST_JSON).await.map_err(|_| {
                let why = "the body is cut short, or over the limit of 1 MiB";
                Problem::new(StatusCode::PAYLOAD_TOO_LARGE, why)
            })?;
        let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        let object = serde_json::from_slice(text);
        Ok(Self(
            object.map_err(|error| BadParam::new("body", format!("not a JSON object: {error}")))?,
        ))
    }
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
    let each: Result<indexmap::IndexSet<_>, _> = names.split(',').map(str::parse).collect();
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
