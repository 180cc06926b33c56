//! The pages, and the parts, assets and styles that they fetch.

use std::convert::Infallible;
use std::sync::Arc;

use axum::Router;
use axum::extract::{FromRequestParts, Path};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue, StatusCode, Uri, header};
use axum::response::Response;
use axum::routing::get;
use serde_json::json;

use super::{App, Base, Problem, Shared, compression, reply, request};
use crate::catalog::Catalog;
use crate::japanese::area::Area;
use crate::model::{Params, Time};
use crate::store::Token;
use crate::web::{self, Page, Render, Site, Visitor, assets, style};

const HTML: &str = "text/html; charset=utf-8";
const FOR_GOOD: &str = "public, max-age=31536000, immutable";

pub fn routes() -> Router<Arc<App>> {
    let pages = web::PAGES.into_iter().fold(Router::new(), |routes, (path, render)| {
        routes.route(path, get(move |app, visit| page(app, visit, render)))
    });
    pages
        .route("/parts/{name}", get(part))
        .route("/assets/{version}/{name}", get(versioned))
        // A worker controls only the pages at or below its own address.
        .route("/service-worker.js", get(async |sent: HeaderMap| asset("service-worker.js", &sent)))
        .route("/styles/{file}", get(style_or_sprite))
        .route("/api/session", get(session))
}

/// All that a page is made from.
struct Visit {
    site: Site,
    catalog: Arc<Catalog>,
    uri: Uri,
    headers: HeaderMap,
}

impl FromRequestParts<Arc<App>> for Visit {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self, Infallible> {
        let base = Base::from_request_parts(parts, app).await?;
        let base_map = app.options.base_map.as_ref().map(|ground| ground.seen_from(&base));
        Ok(Self {
            site: Site {
                url: base.to_string(),
                demo: app.options.demo,
                base_map,
                stale_since: app.service.stale_since(),
            },
            catalog: app.service.catalog(),
            uri: parts.uri.clone(),
            headers: parts.headers.clone(),
        })
    }
}

impl Visit {
    fn page(&self) -> Page<'_> {
        let sent = |name| request::text(&self.headers, &name).unwrap_or_default();
        let visitor = Visitor {
            accept_language: sent(header::ACCEPT_LANGUAGE),
            user_agent: sent(header::USER_AGENT),
        };
        Page::new(&self.site, &self.catalog, self.uri.query().unwrap_or_default(), &visitor)
    }

    fn html(&self, status: StatusCode, markup: maud::Markup) -> Response {
        let mut response = reply::typed(HTML, markup.0);
        *response.status_mut() = status;
        response.headers_mut().extend([
            (header::CONTENT_SECURITY_POLICY, reply::header(&self.site.content_security_policy())),
            // The address holds the resident's position.
            (header::REFERRER_POLICY, HeaderValue::from_static("strict-origin")),
            (header::VARY, HeaderValue::from_static("accept-language, user-agent")),
        ]);
        response
    }
}

/// An answer searches the roads, and a roster goes through every shelter, so neither is made on
/// the threads that answer requests.
async fn page(app: Shared, visit: Visit, render: Render) -> Result<Response, Problem> {
    app.on_the_network(move |_| {
        let page = visit.page();
        Ok(match render(&page) {
            Ok(markup) => visit.html(StatusCode::OK, markup),
            Err(error) => visit.html(status_of(&error), page.apology(&error)),
        })
    })
    .await
}

async fn part(app: Shared, Path(name): Path<String>, visit: Visit) -> Result<Response, Problem> {
    let render = web::part(&name).ok_or_else(|| Problem::not_found("pages have no such part"))?;
    app.on_the_network(move |_| match render(&visit.page()) {
        Ok(markup) => Ok(visit.html(StatusCode::OK, markup)),
        Err(error) => Err(Problem::new(status_of(&error), error)),
    })
    .await
}

fn status_of(error: &web::Error) -> StatusCode {
    match error {
        web::Error::BadParam(_) => StatusCode::BAD_REQUEST,
        web::Error::NoSuchRecord(_) => StatusCode::NOT_FOUND,
    }
}

/// A page from before an upgrade asks for another version. It gets this one, but not for keeps.
async fn versioned(
    Path((version, name)): Path<(String, String)>,
    sent: HeaderMap,
) -> Result<Response, Problem> {
    let mut response = asset(&name, &sent)?;
    if version == *assets::VERSION {
        response.headers_mut().insert(header::CACHE_CONTROL, HeaderValue::from_static(FOR_GOOD));
    }
    Ok(response)
}

fn asset(name: &str, sent: &HeaderMap) -> Result<Response, Problem> {
    let asset = assets::find(name).ok_or_else(|| Problem::not_found("there is no such file"))?;
    let gzipped = compression::is_accepted(sent).then(|| asset.gzipped()).flatten();
    let mut response = reply::typed(asset.media_type(), gzipped.unwrap_or(asset.bytes));
    let headers = response.headers_mut();
    headers.insert(header::ETAG, reply::header(&format!("W/\"{}\"", *assets::VERSION)));
    headers.insert(header::VARY, HeaderValue::from_static("accept-encoding"));
    headers.extend(gzipped.map(|_| (header::CONTENT_ENCODING, HeaderValue::from_static("gzip"))));
    Ok(response)
}

async fn style_or_sprite(
    Path(file): Path<String>,
    params: Params,
    visit: Visit,
) -> Result<Response, Problem> {
    if file.starts_with("sprite") {
        return asset(&file, &visit.headers);
    }
    let named =
        style::STYLES.into_iter().find(|(name, _)| file.strip_suffix(".json") == Some(name));
    let (_, template) = named.ok_or_else(|| {
        let files = style::STYLES.map(|(name, _)| format!("{name}.json")).join(", ");
        Problem::not_found(format!("{file:?} is not a style; those are {files}"))
    })?;
    reply::json(reply::JSON, &style::complete(template, &visit.site, &visit.catalog, &params)?)
}

/// Who holds the token that was sent, and a QR code that signs a phone in with it.
async fn session(token: Token, visit: Visit) -> Result<Response, Problem> {
    let credentials = request::text(&visit.headers, &header::AUTHORIZATION).unwrap_or_default();
    let secret = credentials.split_whitespace().last().unwrap_or_default();
    let holder = json!({
        "name": token.name,
        "role": token.role.name(),
        "area": token.area.map(|area| area.to_string()),
        "area_name": token.area.map(Area::full_name),
        "now": Time::now(),
        "qr": visit.page().sign_in_code(secret).0,
    });
    reply::json(reply::JSON, &holder)
}
