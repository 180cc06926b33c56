//! The URL at which clients reach the server, from which every link is made.

use std::convert::Infallible;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{Uri, header};

use super::{App, reply};

/// An absolute URL with no slash at its end.
#[derive(Clone, Debug)]
pub struct Base {
    origin: String,
    /// Empty, or a sub-path such as `/hinan`.
    pub path: String,
}

impl Base {
    pub fn collection(&self, collection: impl fmt::Display) -> String {
        format!("{self}/api/collections/{collection}")
    }

    pub fn item(&self, collection: impl fmt::Display, id: &str) -> String {
        format!("{}/items/{}", self.collection(collection), reply::encoded(id))
    }
}

impl fmt::Display for Base {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", self.origin, self.path)
    }
}

/// Whether `text` can stand in a URL, a header and a page as it is.
fn is_plain(text: &str) -> bool {
    text.chars().all(|c| c.is_ascii_alphanumeric() || "-._~:[]/%".contains(c))
}

impl FromRequestParts<Arc<App>> for Base {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self, Infallible> {
        if let Some(PublicUrl(base)) = &app.options.public_url {
            return Ok(base.clone());
        }
        let first = |name: &str| {
            let value = parts.headers.get(name)?.to_str().ok()?.split(',').next()?.trim();
            Some(value).filter(|value| !value.is_empty() && is_plain(value))
        };
        let forwarded = |name| first(name).filter(|_| app.options.trust_proxy);
        let scheme = forwarded("x-forwarded-proto").filter(|&scheme| scheme == "https");
        let host = forwarded("x-forwarded-host").or(first(header::HOST.as_str()));
        let host = host.filter(|host| !host.contains('/')).unwrap_or("localhost");
        let path = forwarded("x-forwarded-prefix").filter(|path| path.starts_with('/'));
        let path = path.unwrap_or_default().trim_matches('/');
        Ok(Self {
            origin: format!("{}://{host}", scheme.unwrap_or("http")),
            path: if path.is_empty() { String::new() } else { format!("/{path}") },
        })
    }
}

/// The base that the operator gave.
#[derive(Clone, Debug)]
pub struct PublicUrl(pub Base);

impl PublicUrl {
    /// Takes off the sub-path, for a proxy that passes it on.
    pub(super) fn strip_from(&self, uri: &mut Uri) {
        let whole = uri.path_and_query().map_or("", |whole| whole.as_str());
        let rest = whole.strip_prefix(&self.0.path).filter(|_| !self.0.path.is_empty());
        let rest = rest.filter(|rest| rest.is_empty() || rest.starts_with(['/', '?']));
        if let Some(Ok(stripped)) =
            rest.map(|rest| format!("/{}", rest.trim_start_matches('/')).parse())
        {
            *uri = stripped;
        }
    }
}

impl FromStr for PublicUrl {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let uri: Option<Uri> = text.parse().ok().filter(|_| is_plain(text));
        match uri.as_ref().map(|uri| (uri.scheme_str(), uri.authority(), uri.path())) {
            Some((Some(scheme @ ("http" | "https")), Some(host), path)) => Ok(Self(Base {
                origin: format!("{scheme}://{host}"),
                path: path.trim_end_matches('/').to_owned(),
            })),
            _ => Err("not a URL such as https://example.jp/hinan"),
        }
    }
}
