//! Filing, replacing, updating and removing the records of the standards.

use axum::Extension;
use axum::body::Body;
use axum::extract::Path;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::json;

use super::{Routed, items};
use crate::export::Projection;
use crate::http::reply::{self, JSON};
use crate::http::request::{self, Object};
use crate::http::{App, Base, Problem, Shared, edits};
use crate::import::Hints;
use crate::import::formats::File;
use crate::import::standard::{self, Frame};
use crate::japanese::area;
use crate::model::form::Form;
use crate::model::{BadParam, Params};
use crate::service::edits::Extent;
use crate::service::filing::{self, Edit, Filed, Sender};
use crate::standards::feature::View;
use crate::store::Token;

const LARGEST_BODY_MIB: u32 = 16;

/// The body is anything that `import` reads. One feature is answered with that feature as it was
/// stored, and anything else with the ids.
pub async fn create(
    app: Shared,
    base: Base,
    Extension(form): Routed,
    token: Token,
    headers: HeaderMap,
    mut params: Params,
    body: Body,
) -> Result<Response, Problem> {
    let area = params.take("municipality", area::parse)?.or(token.area);
    params.take("f", str::parse::<String>)?;
    params.finish()?;
    let crs = edits::content_crs(&headers)?;
    let (bytes, _room) = request::body(&app, body, LARGEST_BODY_MIB).await?;
    app.heavy(move |app| {
        let file = File { name: "body".to_owned(), bytes, sidecars: Vec::new() };
        let all = standard::read(&file, &Hints { is_sent: true, ..Hints::default() }, Some(form));
        let mut all = all.map_err(|why| BadParam::new("body", why))?;
        all.iter_mut().try_for_each(|received| unproject(&mut received.frame, &crs))?;
        // The body may name another type than the route does.
        let only =
            if let [only] = &all[..] { Some((only.form, only.frame.is_feature)) } else { None };
        let sender = Sender { token: Some(&token), is_request: true, area, ..Sender::default() };
        let filed = app.service.file(all, &sender)?;

        let only = only.zip(filed.ids.first());
        let location = only.map(|((form, _), id)| [(header::LOCATION, base.item(form.name, id))]);
        let answer = match only {
            // Whoever sends a private record may not be one who can read it.
            Some(((form, true), id)) if !form.is_private => {
                written(app, &base, &token, (form, id), &filed)?
            }
            _ => reply::json(JSON, &json!({"ids": filed.ids, "findings": filed.summary.findings}))?,
        };
        Ok((StatusCode::CREATED, location, answer).into_response())
    })
    .await
}

type Item = (Routed, Path<String>);

pub async fn replace(
    app: Shared,
    base: Base,
    token: Token,
    item: Item,
    headers: HeaderMap,
    body: Object,
) -> Result<Response, Problem> {
    change(app, base, token, read(item, &headers, &body, Extent::Whole)?).await
}

pub async fn update(
    app: Shared,
    base: Base,
    token: Token,
    item: Item,
    headers: HeaderMap,
    body: Object,
) -> Result<Response, Problem> {
    change(app, base, token, read(item, &headers, &body, Extent::Part)?).await
}

pub async fn remove(
    app: Shared,
    token: Token,
    (Extension(form), Path(id)): Item,
    headers: HeaderMap,
) -> Result<StatusCode, Problem> {
    let versions = edits::versions(&headers);
    app.blocking(move |app| {
        if versions.is_some() {
            app.service.editable(&token, form, &id, versions.as_deref())?;
        }
        app.service.unfile(&token, form, &id)
    })
    .await?;
    Ok(StatusCode::NO_CONTENT)
}

fn read(
    (Extension(form), Path(id)): Item,
    headers: &HeaderMap,
    Object(body): &Object,
    extent: Extent,
) -> Result<Edit, BadParam> {
    let (items, mut frame) = standard::split_feature(form, body)?;
    unproject(&mut frame, &edits::content_crs(headers)?)?;
    Ok(Edit { form, id, items, frame, extent, versions: edits::versions(headers) })
}

fn unproject(frame: &mut Frame, crs: &Projection) -> Result<(), BadParam> {
    let shape = frame.shape.as_ref().map(|shape| crs.unproject(shape)).transpose();
    frame.shape = shape.map_err(|why| BadParam::new("geometry", why))?;
    Ok(())
}

async fn change(app: Shared, base: Base, token: Token, edit: Edit) -> Result<Response, Problem> {
    app.blocking(move |app| {
        let filed = app.service.refile(&token, &edit)?;
        let id = filed.ids.first().unwrap_or(&edit.id);
        written(app, &base, &token, (edit.form, id), &filed)
    })
    .await
}

/// The record as it now stands, with what was found in what was sent.
fn written(
    app: &App,
    base: &Base,
    token: &Token,
    (form, id): (&'static Form, &str),
    filed: &Filed,
) -> Result<Response, Problem> {
    let (entry, view) = (app.service.entry(form, id, None, Some(token))?, View::whole(form));
    let mut feature = items::feature(base, &view, &entry);
    feature["findings"] = json!(filed.summary.findings);
    items::single(&view, &entry, &feature)
}

impl From<filing::Error> for Problem {
    fn from(error: filing::Error) -> Self {
        match error {
            filing::Error::Rejected(rejection) => rejection.into(),
            filing::Error::Store(error) => error.into(),
            filing::Error::Refused(why) => BadParam::new("body", why).into(),
        }
    }
}
