//! What every answer has in common, errors too: CORS, validators, compression and rules for caches.

use std::sync::Arc;

use axum::Router;
use axum::body::{Body, HttpBody};
use axum::extract::Request;
use axum::http::header::{self, HeaderName};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode};
use axum::response::{IntoResponse, Redirect, Response};
use xxhash_rust::xxh3::xxh3_64;

use super::{App, Problem, admission, compression, reply, request};
use crate::model::Time;

const EXPOSED: &str = "ETag, Link, Location, Retry-After, Content-Crs, Content-Range, Content-Disposition, Accept-Ranges, Snapshot-Age";
const ALLOWED: &str = "*, Authorization";

pub async fn wrap(app: &Arc<App>, routes: Router, mut request: Request) -> Response {
    if let Some(public_url) = &app.options.public_url {
        // The pages' links are relative, so the first must end in a slash.
        if request.uri().path() == public_url.0.path {
            let query = request.uri().query().unwrap_or_default();
            let home = reply::with_query(&format!("{}/", public_url.0), &[query]);
            return Redirect::permanent(&home).into_response();
        }
        public_url.strip_from(request.uri_mut());
    }
    let method = request.method().clone();
    // The headers of an answer to HEAD are those of its body, which the server then leaves out.
    if method == Method::HEAD {
        *request.method_mut() = Method::GET;
    }
    let is_private = request.headers().contains_key(header::AUTHORIZATION);
    let known = request.headers().get(header::IF_NONE_MATCH).cloned();
    let accepts_gzip = compression::is_accepted(request.headers());

    let mut response = admission::admit(app, routes, request).await;
    let is_read = matches!(method, Method::GET | Method::HEAD);
    if response.status() == StatusCode::METHOD_NOT_ALLOWED {
        response = about_methods(&method, response.headers());
    } else if response.status().as_u16() >= 400 {
        response = Problem::ensure(response).await;
    } else if is_read && !is_private {
        response = unless_known(sealed(response, accepts_gzip).await, known.as_ref());
    }
    let is_shareable = is_read && !is_private && response.status().as_u16() < 400;
    let headers = response.headers_mut();
    headers.entry(header::CACHE_CONTROL).or_insert_with(|| caching(app, is_shareable));
    headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, const { HeaderValue::from_static("*") });
    headers
        .insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, const { HeaderValue::from_static(EXPOSED) });
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, const { HeaderValue::from_static("nosniff") });
    if let Some(since) = app.service.stale_since() {
        headers.insert("snapshot-age", Time::now().seconds_since(since).into());
    }
    response
}

/// The answer to OPTIONS, or to a method that the route does not have.
fn about_methods(method: &Method, refusal: &HeaderMap) -> Response {
    let routed = request::text(refusal, &header::ALLOW).unwrap_or_default();
    let methods = format!("{}, OPTIONS", routed.replace(',', ", "));
    let allow = [(header::ALLOW, methods.clone())];
    if method != Method::OPTIONS {
        let why = format!("{method} is not a method here; those are {methods}");
        return (allow, Problem::new(StatusCode::METHOD_NOT_ALLOWED, why)).into_response();
    }
    let preflight: [(HeaderName, &str); 3] = [
        (header::ACCESS_CONTROL_ALLOW_METHODS, &methods),
        (header::ACCESS_CONTROL_ALLOW_HEADERS, ALLOWED),
        (header::ACCESS_CONTROL_MAX_AGE, "86400"),
    ];
    (allow, preflight).into_response()
}

/// Gives a whole answer an `ETag`, and compresses it.
async fn sealed(response: Response, accepts_gzip: bool) -> Response {
    let is_whole =
        response.status() == StatusCode::OK && response.body().size_hint().exact().is_some();
    if !is_whole || response.headers().contains_key(header::ETAG) {
        return response;
    }
    let (mut head, body) = response.into_parts();
    let bytes = match axum::body::to_bytes(body, usize::MAX).await {
        Ok(bytes) => bytes,
        Err(error) => return Problem::internal(error).into_response(),
    };
    head.headers.insert(header::ETAG, reply::weak_etag(xxh3_64(&bytes)));
    let bytes = if accepts_gzip { compression::at_once(&mut head, bytes) } else { bytes };
    Response::from_parts(head, bytes.into())
}

/// Leaves out a body that the client has.
fn unless_known(mut response: Response, known: Option<&HeaderValue>) -> Response {
    let etag = request::text(response.headers(), &header::ETAG);
    let known = known.and_then(|known| known.to_str().ok());
    if etag.zip(known).is_some_and(|(etag, known)| {
        known == "*" || request::etags(known).any(|tag| request::etags(etag).eq([tag]))
    }) {
        *response.status_mut() = StatusCode::NOT_MODIFIED;
        *response.body_mut() = Body::empty();
        for name in [header::CONTENT_LENGTH, header::CONTENT_ENCODING, header::CONTENT_RANGE] {
            response.headers_mut().remove(name);
        }
    }
    response
}

/// A browser always asks again. With `--max-age`, a shared cache need not, and may go on serving
/// its copy for a day when the server is down.
fn caching(app: &App, is_shareable: bool) -> HeaderValue {
    match app.options.max_age {
        _ if !is_shareable => HeaderValue::from_static("no-store"),
        None => HeaderValue::from_static("no-cache"),
        Some(seconds) => {
            reply::header(&format!("public, max-age=0, s-maxage={seconds}, stale-if-error=86400"))
        }
    }
}
