//! The history of a feature: reading it, adding to it, and retracting an entry.

use axum::extract::Path;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::{Value as Json, json};

use super::reply::{self, JSON, link};
use super::request::{self, Object};
use super::{Base, Problem, Shared, auth, items};
use crate::model::{Params, Report};
use crate::service::{self, reports::Posted};
use crate::store::Token;

/// The oldest first.
pub async fn history(
    app: Shared,
    base: Base,
    token: Option<Token>,
    Path((name, id)): Path<(String, String)>,
    mut params: Params,
) -> Result<Response, Problem> {
    let collection = request::collection(&name)?;
    let catalog = app.service.catalog();
    let record = service::find(&catalog, collection, &id)?;
    let all = &record.dossier.reports;
    let limit = request::limit(&mut params)?.unwrap_or(items::USUAL_LIMIT);
    let first = params.take("after", |id| {
        let is_it = |report: &Report| &*report.id == id;
        // A report that was retracted since the last page still marks a time to go on from.
        let retracted = record.dossier.retracted.iter().find(|report| is_it(report));
        (all.iter().position(|report| is_it(report)).map(|last| last + 1))
            .or(retracted
                .map(|last| all.partition_point(|report| report.reported_at < last.reported_at)))
            .ok_or(format!("{id:?} is not a report in this history"))
    })?;
    request::json_format(&mut params)?;
    params.finish()?;

    let rest = all.get(first.unwrap_or_default()..).unwrap_or_default();
    let page = rest.get(..limit).unwrap_or(rest);
    let url = format!("{}/reports", base.item(collection, record.id()));
    let mut links = vec![link("self", JSON, &reply::with_query(&url, &[&params.encode(|_| true)]))];
    if let Some(last) = page.last().filter(|_| rest.len() > limit) {
        links.push(link(
            "next",
            JSON,
            &format!("{url}?after={}&limit={limit}", reply::encoded(&last.id)),
        ));
    }
    let with_private = auth::sees_private(token.as_ref(), record);
    if with_private && page.iter().any(|report| has_private(report)) {
        items::note_read(&app, token, collection, record).await?;
    }
    let reports: Vec<_> = page.iter().map(|report| entry(report, with_private)).collect();
    let body = json!({"numberMatched": all.len(), "numberReturned": page.len(), "links": links, "reports": reports});
    Ok(([(header::VARY, "Authorization")], reply::json(JSON, &body)?).into_response())
}

pub async fn add(
    app: Shared,
    base: Base,
    token: Token,
    Path((name, id)): Path<(String, String)>,
    headers: HeaderMap,
    Object(body): Object,
) -> Result<Response, Problem> {
    let collection = request::collection(&name)?;
    service::find(&app.service.catalog(), collection, &id)?;
    let posted = Posted::read(collection.class(), body)?;
    let key = request::idempotency_key(&headers);
    let report = app
        .blocking(move |app| app.service.report(&token, (collection, &id), posted, key.as_deref()))
        .await?;
    let location = format!("{}/reports/{}", base.item(collection, &report.subject), report.id);
    Ok((
        StatusCode::CREATED,
        [(header::LOCATION, location)],
        reply::json(JSON, &entry(&report, true))?,
    )
        .into_response())
}

pub async fn one(
    app: Shared,
    token: Option<Token>,
    Path((name, id, report)): Path<(String, String, String)>,
) -> Result<Response, Problem> {
    let catalog = app.service.catalog();
    let collection = request::collection(&name)?;
    let record = service::find(&catalog, collection, &id)?;
    let report = service::reports::find(record, &report)?;
    let with_private = auth::sees_private(token.as_ref(), record);
    if with_private && has_private(report) {
        items::note_read(&app, token, collection, record).await?;
    }
    let entry = entry(report, with_private);
    Ok(([(header::VARY, "Authorization")], reply::json(JSON, &entry)?).into_response())
}

pub async fn retract(
    app: Shared,
    token: Token,
    Path((name, id, report)): Path<(String, String, String)>,
) -> Result<StatusCode, Problem> {
    let collection = request::collection(&name)?;
    app.blocking(move |app| app.service.retract(&token, (collection, &id), &report)).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Who sent a report is private too.
fn has_private(report: &Report) -> bool {
    report.author.is_some() || !report.details.private().is_empty()
}

/// A report in the shape that is posted, with its id and where it came from.
fn entry(report: &Report, with_private: bool) -> Json {
    let mut entry = json!({"id": report.id, "reported_at": report.reported_at});
    for (property, value) in report.facts.iter() {
        entry[property.name()] = json!(value);
    }
    let details = report.details.visible(with_private);
    if !details.is_empty() {
        entry["details"] = details.into();
    }
    for (name, value) in [
        ("source", report.source.as_ref()),
        ("author", report.author.as_ref().filter(|_| with_private)),
    ] {
        if let Some(value) = value {
            entry[name] = json!(value);
        }
    }
    entry
}
