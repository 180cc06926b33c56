//! Creating, replacing, updating and deleting a feature (OGC API Features, Part 4).

use axum::extract::Path;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};

use super::reply::{self, GEOJSON};
use super::request::{self, Object};
use super::{App, Base, Problem, Shared, items};
use crate::export::Projection;
use crate::model::{BadParam, Collection, Time};
use crate::service::edits::{Extent, Target};
use crate::service::sent::Sent;
use crate::service::{self, Rejection};
use crate::store::{Role, Token};

type Item = Path<(String, String)>;

pub async fn create(
    app: Shared,
    base: Base,
    token: Token,
    Path(name): Path<String>,
    headers: HeaderMap,
    body: Object,
) -> Result<Response, Problem> {
    let collection = request::collection(&name)?;
    let sent = read(&token, collection, &headers, body)?;
    let key = request::idempotency_key(&headers);
    app.blocking(move |app| {
        let id = app.service.create(&token, collection, sent, key.as_deref())?;
        let location = [(header::LOCATION, base.item(collection, &id))];
        let item = written(app, &base, &token, collection, &id)?;
        Ok::<_, Problem>((StatusCode::CREATED, location, item).into_response())
    })
    .await
}

pub async fn replace(
    app: Shared,
    base: Base,
    token: Token,
    item: Item,
    headers: HeaderMap,
    body: Object,
) -> Result<Response, Problem> {
    change(app, base, token, item, (&headers, body), Extent::Whole).await
}

pub async fn update(
    app: Shared,
    base: Base,
    token: Token,
    item: Item,
    headers: HeaderMap,
    body: Object,
) -> Result<Response, Problem> {
    change(app, base, token, item, (&headers, body), Extent::Part).await
}

async fn change(
    app: Shared,
    base: Base,
    token: Token,
    Path((name, id)): Item,
    (headers, body): (&HeaderMap, Object),
    extent: Extent,
) -> Result<Response, Problem> {
    let collection = request::collection(&name)?;
    let (sent, versions) = (read(&token, collection, headers, body)?, versions(headers));
    app.blocking(move |app| {
        let id =
            app.service.change(&token, &Target { collection, id: &id, versions }, sent, extent)?;
        written(app, &base, &token, collection, &id)
    })
    .await
}

pub async fn remove(
    app: Shared,
    token: Token,
    Path((name, id)): Item,
    headers: HeaderMap,
) -> Result<StatusCode, Problem> {
    let (collection, versions) = (request::collection(&name)?, versions(&headers));
    app.blocking(move |app| app.service.delete(&token, &Target { collection, id: &id, versions }))
        .await?;
    Ok(StatusCode::NO_CONTENT)
}

fn read(
    token: &Token,
    collection: Collection,
    headers: &HeaderMap,
    Object(body): Object,
) -> Result<Sent, Rejection> {
    service::authorise(token, Role::Staff, token.area)?;
    let crs = content_crs(headers)?;
    Ok(Sent::read(collection.class(), body, |shape| crs.unproject(&shape))?)
}

pub fn content_crs(headers: &HeaderMap) -> Result<Projection, BadParam> {
    let crs = request::text(headers, &items::CONTENT_CRS).map(str::parse::<Projection>);
    Ok(crs.transpose().map_err(|why| BadParam::new("Content-Crs", why))?.unwrap_or_default())
}

pub fn versions(headers: &HeaderMap) -> Option<Vec<u64>> {
    let list =
        headers.get(header::IF_MATCH).filter(|list| *list != "*")?.to_str().unwrap_or_default();
    Some(request::etags(list).filter_map(|tag| u64::from_str_radix(tag, 16).ok()).collect())
}

fn written(
    app: &App,
    base: &Base,
    token: &Token,
    collection: Collection,
    id: &str,
) -> Result<Response, Problem> {
    let catalog = app.service.catalog();
    let record = service::find(&catalog, collection, id)?;
    if items::gives_private(Some(token), record) {
        app.service.note_read(token, collection.name(), &[record.id()])?;
    }
    let feature = items::feature(base, collection, record, Time::now(), Some(token));
    Ok(([(header::ETAG, reply::etag(record.version()))], reply::json(GEOJSON, &feature)?)
        .into_response())
}
