//! The records of a further collection: a page of them, a file of them, or one.

use axum::Extension;
use axum::extract::Path;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::{Value as Json, json};

use super::Routed;
use crate::http::items::{CONTENT_CRS, USUAL_LIMIT, next_url, page_links};
use crate::http::reply::{self, GEOJSON, JSON, link};
use crate::http::{Base, Problem, Shared, request};
use crate::model::form::Form;
use crate::model::{BadParam, Params};
use crate::standards::cap;
use crate::standards::entry::{self, Entry};
use crate::standards::feature::View;
use crate::standards::page::Page;
use crate::standards::write::{self, Output};
use crate::store::Token;

fn check_reader(form: &Form, token: Option<&Token>) -> Result<(), Problem> {
    if form.is_private && token.is_none() {
        let why = "these records are private; send Authorization: Bearer TOKEN, with a staff token";
        return Err(Problem::new(StatusCode::UNAUTHORIZED, why));
    }
    Ok(())
}

fn take_output(params: &mut Params, form: &Form, view: &View) -> Result<Output, BadParam> {
    let asked = |format: &str| Output::of_further(form, &format.to_lowercase());
    let output = params.take("f", asked)?.unwrap_or(Output::GeoJson);
    if !matches!(output, Output::GeoJson | Output::FlatGeobuf) && !view.projection.is_in_degrees() {
        return Err(BadParam::new("f", "this format holds only longitude and latitude"));
    }
    Ok(output)
}

/// What is said of any answer of this module.
fn about(view: &View) -> HeaderMap {
    HeaderMap::from_iter([
        (header::VARY, reply::header("Authorization")),
        (CONTENT_CRS, reply::header(&format!("<{}>", view.projection.uri()))),
    ])
}

pub async fn page(
    app: Shared,
    base: Base,
    Extension(form): Routed,
    token: Option<Token>,
    mut params: Params,
) -> Result<Response, Problem> {
    check_reader(form, token.as_ref())?;
    let mut page = Page::take(&mut params, form)?;
    let output = take_output(&mut params, form, &page.view)?;
    page.limit =
        request::limit(&mut params)?.or((output == Output::GeoJson).then_some(USUAL_LIMIT));
    page.after = params.take("after", str::parse)?;
    page.offset = params.take("offset", str::parse)?.unwrap_or_default();
    params.finish()?;
    if output == Output::Cap {
        return Err(BadParam::new("f", "this format is for a single item").into());
    }
    app.heavy(move |app| {
        let (entries, extent) = app.service.entries(&page, token.as_ref())?;
        let url = base.collection(form.name);
        let last = entries.last().filter(|_| extent.goes_on).map(|entry| &*entry.filing.id);
        let response = if output == Output::GeoJson {
            let mut body = page.view.collection(&entries, extent.matched, &entry::credit(&entries));
            body["links"] = page_links(&url, &params, last).into();
            reply::json(GEOJSON, &body)?
        } else {
            let next = last.map(|last| next_url(&url, &params, last));
            with_next(file((form, output), &page.view, &entries)?, next)
        };
        Ok((about(&page.view), response).into_response())
    })
    .await
}

/// A file has no place for a link to the next one, so that is in a header.
pub fn with_next(response: Response, next: Option<String>) -> Response {
    let link = next.map(|url| [(header::LINK, format!("<{url}>; rel=\"next\""))]);
    (link, response).into_response()
}

fn file(kind: (&Form, Output), view: &View, entries: &[Entry]) -> Result<Response, Problem> {
    let mut body = Vec::new();
    write::write_entries(kind, view, entries, entries.len(), &mut body)
        .map_err(Problem::internal)?;
    Ok(reply::typed(kind.1.media_type(), body))
}

pub async fn one(
    app: Shared,
    base: Base,
    Extension(form): Routed,
    token: Option<Token>,
    Path(id): Path<String>,
    mut params: Params,
) -> Result<Response, Problem> {
    check_reader(form, token.as_ref())?;
    // Clients append their query to every URL, so the filter is read and then only its time used.
    let Page { criteria, view, .. } = Page::take(&mut params, form)?;
    let output = take_output(&mut params, form, &view)?;
    request::limit(&mut params)?;
    params.finish()?;
    app.blocking(move |app| {
        let entry = app.service.entry(form, &id, criteria.at(), token.as_ref())?;
        match output {
            Output::GeoJson => single(&view, &entry, &feature(&base, &view, &entry)),
            Output::Cap => {
                let alert = reply::typed(output.media_type(), cap::alert(&entry.shown()));
                Ok((about(&view), alert).into_response())
            }
            _ => Ok((about(&view), file((form, output), &view, &[entry])?).into_response()),
        }
    })
    .await
}

/// A single item, with its links.
pub fn feature(base: &Base, view: &View, entry: &Entry) -> Json {
    let url = base.item(entry.form.name, &entry.filing.id);
    let mut feature = view.feature(entry);
    feature["links"] = json!([
        link("self", GEOJSON, &url),
        link("alternate", "text/html", &format!("{url}?f=html")),
        link("collection", JSON, &base.collection(entry.form.name)),
    ]);
    feature
}

pub fn single(view: &View, entry: &Entry, feature: &Json) -> Result<Response, Problem> {
    let etag = [(header::ETAG, reply::etag(entry.version()))];
    Ok((about(view), etag, reply::json(GEOJSON, feature)?).into_response())
}
