//! The parts that answers are made of: bodies with their types, headers and links.

use axum::body::Body;
use axum::http::{HeaderValue, header};
use axum::response::Response;
use serde::Serialize;
use serde_json::{Value as Json, json};

use super::Problem;

pub const JSON: &str = "application/json";
pub const GEOJSON: &str = "application/geo+json";

pub fn typed(media_type: &'static str, body: impl Into<Body>) -> Response {
    /// Room for what every answer is given.
    const HEADERS: usize = 12;
    let mut response = Response::new(body.into());
    response.headers_mut().reserve(HEADERS);
    response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static(media_type));
    response
}

pub fn json(media_type: &'static str, body: &impl Serialize) -> Result<Response, Problem> {
    let mut bytes = Vec::with_capacity(8192);
    serde_json::to_writer(&mut bytes, body).map_err(Problem::internal)?;
    Ok(typed(media_type, bytes))
}

/// `text` as the value of a header, or an empty value if a header cannot hold it.
pub fn header(text: &str) -> HeaderValue {
    HeaderValue::from_str(text).unwrap_or_else(|_| HeaderValue::from_static(""))
}

pub fn etag(hash: u64) -> HeaderValue {
    header(&format!("\"{hash:016x}\""))
}

/// For an answer that is the same whether or not it is compressed.
pub fn weak_etag(hash: u64) -> HeaderValue {
    header(&format!("W/\"{hash:016x}\""))
}

pub fn link(rel: &str, media_type: &str, href: &str) -> Json {
    json!({"rel": rel, "type": media_type, "href": href})
}

/// `url` with those of `queries` that are not empty.
pub fn with_query(url: &str, queries: &[&str]) -> String {
    let queries: Vec<_> = queries.iter().copied().filter(|query| !query.is_empty()).collect();
    if queries.is_empty() { url.to_owned() } else { format!("{url}?{}", queries.join("&")) }
}

/// `text` as one segment of a path, or as the value of a parameter.
pub fn encoded(text: &str) -> String {
    const ESCAPED: &percent_encoding::AsciiSet =
        &percent_encoding::NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');
    percent_encoding::utf8_percent_encode(text, ESCAPED).to_string()
}
