//! Errors, as `application/problem+json`.

use std::fmt::Display;

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::json;

use super::{reply, request};
use crate::model::BadParam;
use crate::service::Rejection;
use crate::store;

const MEDIA_TYPE: &str = "application/problem+json";

#[derive(Debug)]
pub struct Problem {
    status: StatusCode,
    detail: String,
    /// The parameter or property that is at fault.
    parameter: Option<String>,
}

impl Problem {
    pub fn new(status: StatusCode, detail: impl Display) -> Self {
        Self { status, detail: detail.to_string(), parameter: None }
    }

    pub fn not_found(detail: impl Display) -> Self {
        Self::new(StatusCode::NOT_FOUND, detail)
    }

    pub fn busy() -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, "the server is busy; try again shortly")
    }

    /// The cause is for the operator, not for the client.
    pub fn internal(cause: impl Display) -> Self {
        tracing::error!("a request failed: {cause}");
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "the server failed; its log has the cause")
    }

    /// Turns the plain text with which the framework refuses a request into a problem.
    pub async fn ensure(response: Response) -> Response {
        let media_type = request::text(response.headers(), &header::CONTENT_TYPE);
        if media_type.is_some_and(|media_type| !media_type.starts_with("text/plain")) {
            return response;
        }
        let status = response.status();
        let text = axum::body::to_bytes(response.into_body(), 4096).await.unwrap_or_default();
        Self::new(status, String::from_utf8_lossy(&text)).into_response()
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let mut body = json!({
            "title": self.status.canonical_reason(),
            "status": self.status.as_u16(),
            "detail": self.detail,
        });
        if let Some(parameter) = self.parameter {
            body["parameter"] = parameter.into();
        }
        let mut response =
            (self.status, reply::typed(MEDIA_TYPE, body.to_string())).into_response();
        let advice = match self.status {
            StatusCode::UNAUTHORIZED => Some((header::WWW_AUTHENTICATE, "Bearer")),
            StatusCode::SERVICE_UNAVAILABLE => Some((header::RETRY_AFTER, "2")),
            StatusCode::TOO_MANY_REQUESTS => Some((header::RETRY_AFTER, "60")),
            _ => None,
        };
        if let Some((name, value)) = advice {
            response.headers_mut().insert(name, HeaderValue::from_static(value));
        }
        response
    }
}

impl From<BadParam> for Problem {
    fn from(bad: BadParam) -> Self {
        Self { parameter: Some(bad.name.clone()), ..Self::new(StatusCode::BAD_REQUEST, bad) }
    }
}

impl From<store::Error> for Problem {
    fn from(error: store::Error) -> Self {
        tracing::error!("{error}");
        // What a database says of a failure may name its hosts and accounts.
        let detail = match error {
            store::Error::Full => error.to_string(),
            store::Error::InDoubt(_) => "the store was lost while it committed; send this again, with the same Idempotency-Key".to_owned(),
            _ => "the store cannot be used now, so nothing was stored".to_owned(),
        };
        Self::new(StatusCode::SERVICE_UNAVAILABLE, detail)
    }
}

impl From<Rejection> for Problem {
    fn from(rejection: Rejection) -> Self {
        let status = match rejection {
            Rejection::Invalid(bad) => return bad.into(),
            Rejection::Store(error) => return error.into(),
            Rejection::NotFound(_) => StatusCode::NOT_FOUND,
            Rejection::Forbidden(_) => StatusCode::FORBIDDEN,
            Rejection::Conflict(_) => StatusCode::CONFLICT,
            Rejection::Stale => StatusCode::PRECONDITION_FAILED,
        };
        Self::new(status, rejection)
    }
}
