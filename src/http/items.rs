//! The features of a collection: a page of them, a file of them, or one.

use std::sync::Arc;

use axum::extract::Path;
use axum::http::{HeaderMap, HeaderName, header};
use axum::response::{IntoResponse, Response};
use serde_json::{Map, Value as Json, json};

use super::reply::{self, GEOJSON, JSON, link};
use super::{App, Base, Problem, Shared, auth, download, request};
use crate::catalog::Catalog;
use crate::export::geojson::{Feature, FeatureCollection};
use crate::export::{Format, Order};
use crate::model::{BadParam, Collection, Params, Record, Time};
use crate::service;
use crate::standards::query;
use crate::store::Token;

pub const CONTENT_CRS: HeaderName = HeaderName::from_static("content-crs");
pub const USUAL_LIMIT: usize = 100;
/// A longer page takes long enough to count as heavy work.
const LONGEST_LIGHT_PAGE: usize = 1000;

pub async fn page(
    app: Shared,
    base: Base,
    Path(name): Path<String>,
    headers: HeaderMap,
    mut params: Params,
) -> Result<Response, Problem> {
    let collection = request::collection(&name)?;
    let mut order = query::take_order(&mut params, collection)?;
    let format = params.take("f", str::parse)?.unwrap_or(Format::GeoJson);
    order.limit = request::limit(&mut params)?;
    order.after = params.take("after", |id| Ok::<_, String>(id.to_owned()))?;
    order.offset = params.take("offset", str::parse)?.unwrap_or_default();
    params.finish()?;
    format.check(collection, &order.projection).map_err(|why| BadParam::new("f", why))?;

    let crs = [(CONTENT_CRS, format!("<{}>", order.projection.uri()))];
    let response = if format == Format::GeoJson {
        let is_light =
            *order.limit.get_or_insert(USUAL_LIMIT) <= LONGEST_LIGHT_PAGE && order.is_light();
        let answer = move |app: &App| geojson_page(&app.service.catalog(), &base, &order, &params);
        if is_light { answer(&app) } else { app.heavy(answer).await }
    } else {
        download::send(&app, format, order, &params, &headers).await
    };
    Ok((crs, response?).into_response())
}

fn geojson_page(
    catalog: &Catalog,
    base: &Base,
    order: &Order,
    params: &Params,
) -> Result<Response, Problem> {
    order.fill(catalog, |features, extent| {
        let last = features.records.last().filter(|_| extent.goes_on).map(|last| &**last.id());
        let links = page_links(&base.collection(order.collection), params, last);
        let members = Map::from_iter([
            ("numberMatched".to_owned(), json!(extent.matched)),
            ("numberReturned".to_owned(), json!(features.records.len())),
            ("links".to_owned(), json!(links)),
        ]);
        reply::json(GEOJSON, &FeatureCollection { members, credit: &features.credit, features })
    })?
}

/// The links of a page of the collection at `url`. One that is not the last ends with `last`.
pub fn page_links(url: &str, params: &Params, last: Option<&str>) -> Vec<Json> {
    let items = |queries: &[&str]| reply::with_query(&format!("{url}/items"), queries);
    let mut links = vec![
        link("self", GEOJSON, &items(&[&params.encode(|_| true)])),
        link("alternate", "text/html", &items(&[&params.encode(|name| name != "f"), "f=html"])),
        link("collection", JSON, url),
    ];
    links.extend(last.map(|last| link("next", GEOJSON, &next_url(url, params, last))));
    links
}

pub fn next_url(url: &str, params: &Params, last: &str) -> String {
    let kept = params.encode(|name| !matches!(name, "after" | "offset"));
    reply::with_query(&format!("{url}/items"), &[&kept, &format!("after={}", reply::encoded(last))])
}

pub async fn one(
    app: Shared,
    base: Base,
    token: Option<Token>,
    Path((name, id)): Path<(String, String)>,
    mut params: Params,
) -> Result<Response, Problem> {
    let collection = request::collection(&name)?;
    // Clients append their query to every URL, so the filter is read and then only its time used.
    let order = query::take_order(&mut params, collection)?;
    request::limit(&mut params)?;
    request::json_format(&mut params)?;
    params.finish()?;

    let catalog = app.service.catalog();
    let record = service::find(&catalog, collection, &id)?;
    let then = order.filter.at.and_then(|at| record.as_of(at)).map(Arc::new);
    let shown = then.as_ref().unwrap_or(record);
    if gives_private(token.as_ref(), shown) {
        note_read(&app, token.clone(), collection, record).await?;
    }
    let feature = feature(&base, collection, shown, order.filter.now(), token.as_ref());
    let feature = feature.only(&order.properties).projected(&order.projection);
    let headers = [
        (header::ETAG, reply::etag(shown.version())),
        (header::VARY, reply::header("Authorization")),
        (CONTENT_CRS, reply::header(&format!("<{}>", order.projection.uri()))),
    ];
    Ok((headers, reply::json(GEOJSON, &feature)?).into_response())
}

/// Whether the `details` that `token` is given of `record` hold anything private.
pub fn gives_private(token: Option<&Token>, record: &Record) -> bool {
    auth::sees_private(token, record) && record.details(true) != record.details(false)
}

/// Records that something private of `record` is given out. If this fails, it must not be.
pub async fn note_read(
    app: &Arc<App>,
    token: Option<Token>,
    collection: Collection,
    record: &Record,
) -> Result<(), Problem> {
    let (Some(token), id) = (token, record.id().clone()) else { return Ok(()) };
    app.blocking(move |app| app.service.note_read(&token, collection.name(), &[&id])).await
}

/// A single item, with the `details` that `token` may read.
pub fn feature<'r>(
    base: &Base,
    collection: Collection,
    record: &'r Record,
    now: Time,
    token: Option<&Token>,
) -> Feature<'r> {
    let url = base.item(collection, record.id());
    let links = json!([
        link("self", GEOJSON, &url),
        link("alternate", "text/html", &format!("{url}?f=html")),
        link("collection", JSON, &base.collection(collection)),
        link("version-history", JSON, &format!("{url}/reports")),
    ]);
    Feature::new(record, now)
        .with("details", record.details(auth::sees_private(token, record)))
        .linked(links)
}
