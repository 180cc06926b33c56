//! Shows the documents of OGC API as pages, to a browser or to `f=html`.

use axum::extract::{FromRequestParts, Request};
use axum::http::{HeaderValue, StatusCode, Uri, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use serde_json::Value as Json;

use crate::http::{Base, Problem, Shared, reply, request};
use crate::web::api;

pub async fn negotiate(app: Shared, request: Request, next: Next) -> Result<Response, Problem> {
    let (mut parts, body) = request.into_parts();
    let pairs = || parts.uri.query().unwrap_or_default().split('&');
    let weight = |media_type| {
        request::weight(&parts.headers, &header::ACCEPT, media_type).unwrap_or_default()
    };
    let wants_page = match pairs().find_map(|pair| pair.strip_prefix("f=")) {
        Some(format) => format.eq_ignore_ascii_case("html"),
        None => weight("text/html") > weight(reply::JSON).max(weight(reply::GEOJSON)),
    };
    let mut response = if wants_page {
        let kept: Vec<_> = pairs().filter(|pair| !pair.starts_with("f=")).collect();
        let path = parts.uri.path().to_owned();
        let as_json = reply::with_query(&path, &kept);
        parts.uri = as_json.parse::<Uri>().map_err(Problem::internal)?;
        let Ok(base) = Base::from_request_parts(&mut parts, &app).await;
        let json_url = reply::with_query(
            &format!("{base}{path}"),
            &[parts.uri.query().unwrap_or_default(), "f=json"],
        );
        let response = next.run(Request::from_parts(parts, body)).await;
        as_page(response, |json| {
            api::document(&base.to_string(), &path, &json_url, json, app.options.demo)
        })
        .await?
    } else {
        next.run(Request::from_parts(parts, body)).await
    };
    response.headers_mut().append(header::VARY, HeaderValue::from_static("Accept"));
    Ok(response)
}

async fn as_page(
    response: Response,
    render: impl FnOnce(&Json) -> String,
) -> Result<Response, Problem> {
    let is_json = request::text(response.headers(), &header::CONTENT_TYPE)
        .is_some_and(|kind| kind.ends_with("json"));
    if response.status() != StatusCode::OK || !is_json {
        return Ok(response);
    }
    let bytes =
        axum::body::to_bytes(response.into_body(), usize::MAX).await.map_err(Problem::internal)?;
    Ok(page(render(&serde_json::from_slice(&bytes).map_err(Problem::internal)?)))
}

pub fn page(html: String) -> Response {
    let policy = [(
        header::CONTENT_SECURITY_POLICY,
        "default-src 'none'; style-src 'self'; base-uri 'none'",
    )];
    (policy, reply::typed("text/html; charset=utf-8", html)).into_response()
}
