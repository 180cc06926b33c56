//! Compresses text for a client that accepts it.

use axum::body::Bytes;
use axum::http::response::Parts;
use axum::http::{Extensions, HeaderMap, HeaderValue, StatusCode, Version, header};
use tower_http::CompressionLevel;
use tower_http::compression::CompressionLayer;
use tower_http::compression::predicate::{NotForContentType, Predicate, SizeAbove};

use super::request;
use crate::gzip;

/// A smaller answer fits in one packet as it is.
const SMALLEST: u16 = 1024;
/// A larger one would hold up other requests, so it is compressed bit by bit as it is sent.
const LARGEST_AT_ONCE: usize = 256 << 10;

pub fn is_accepted(request: &HeaderMap) -> bool {
    let weight = |coding| request::weight(request, &header::ACCEPT_ENCODING, coding);
    weight("gzip").or_else(|| weight("*")).is_some_and(|weight| weight > 0.0)
}

/// Compresses an answer that is whole, if it is worth it and not too large.
pub fn at_once(head: &mut Parts, body: Bytes) -> Bytes {
    let is_fit = (SMALLEST.into()..LARGEST_AT_ONCE).contains(&body.len());
    if !is_fit || !is_plain_text(&head.headers) {
        return body;
    }
    head.headers.insert(header::CONTENT_ENCODING, HeaderValue::from_static("gzip"));
    head.headers.append(header::VARY, HeaderValue::from_static("accept-encoding"));
    head.headers.remove(header::CONTENT_LENGTH);
    gzip::quickly(&body).into()
}

/// Compresses the rest.
pub fn of_streams() -> CompressionLayer<impl Predicate> {
    let is_text =
        |_: StatusCode, _: Version, headers: &HeaderMap, _: &Extensions| is_plain_text(headers);
    let when = SizeAbove::new(SMALLEST.into()).and(is_text).and(NotForContentType::SSE);
    CompressionLayer::new().quality(CompressionLevel::Precise(2)).compress_when(when)
}

/// Binary formats are compressed already, or are read in ranges.
fn is_plain_text(headers: &HeaderMap) -> bool {
    let media_type = request::text(headers, &header::CONTENT_TYPE).unwrap_or_default();
    !headers.contains_key(header::CONTENT_ENCODING)
        && (media_type.starts_with("text/")
            || ["json", "+xml", "javascript"].iter().any(|part| media_type.contains(part)))
}
