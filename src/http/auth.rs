//! Finds the token that a request carries. What it may do is the service's to say.

use std::sync::Arc;

use axum::extract::{FromRequestParts, OptionalFromRequestParts};
use axum::http::request::Parts;
use axum::http::{StatusCode, header};

use super::{App, Problem, failures, request};
use crate::model::Record;
use crate::service::authorise;
use crate::store::{Role, Token};

fn unauthorised(why: &str) -> Problem {
    Problem::new(StatusCode::UNAUTHORIZED, why)
}

/// The store is asked each time, so that revoking a token takes effect at once on every server.
impl OptionalFromRequestParts<Arc<App>> for Token {
    type Rejection = Problem;

    async fn from_request_parts(
        parts: &mut Parts,
        app: &Arc<App>,
    ) -> Result<Option<Self>, Problem> {
        // Another scheme is meant for a proxy in front.
        let secret = request::text(&parts.headers, &header::AUTHORIZATION)
            .and_then(|credentials| credentials.split_once(' '))
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
            .map(|(_, secret)| secret.trim().to_owned());
        let Some(secret) = secret else { return Ok(None) };
        if app.service.stale_since().is_some() {
            let why = "the store cannot be reached, so no token can be checked";
            return Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, why));
        }
        let client = failures::client(parts, app.options.trust_proxy);
        app.blocking(move |app| {
            app.failures.check(client, &secret, &app.service)?;
            let token = app.service.tokens().token_for(&secret)?;
            token.map(Some).ok_or_else(|| {
                app.failures.note(client);
                unauthorised("this token is not known, or has been revoked")
            })
        })
        .await
    }
}

impl FromRequestParts<Arc<App>> for Token {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self, Problem> {
        let token = <Self as OptionalFromRequestParts<_>>::from_request_parts(parts, app).await?;
        token.ok_or_else(|| {
            unauthorised("send Authorization: Bearer TOKEN; `hinan token create` makes one")
        })
    }
}

/// Whether the holder of `token` may read what is private in `record`.
pub fn sees_private(token: Option<&Token>, record: &Record) -> bool {
    token.is_some_and(|token| authorise(token, Role::Staff, record.state.area).is_ok())
}
