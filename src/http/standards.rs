//! The records of the standards: the further collections, and the typed ones under `f=applic`,
//! `f=imi` and `f=sheet`. They share the routes of the typed collections.

use axum::extract::{FromRequestParts, OptionalFromRequestParts, Request};
use axum::http::{Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use serde_json::{Value as Json, json};

use super::ogc::{html, schema};
use super::reply::{self, GEOJSON, JSON, link};
use super::{App, Base, Problem, Shared, auth, items, openapi, request};
use crate::import::formats::File;
use crate::import::{self, Hints};
use crate::japanese::area;
use crate::model::form::{FORMS, Form};
use crate::model::{BadParam, Params, Time};
use crate::service;
use crate::service::filing::{self, Search, Sender};
use crate::standards::write::{self, Output};
use crate::standards::{cap, sheet};
use crate::store::Token;
use crate::web;

const LARGEST_BODY: usize = 16 << 20;

struct Asked {
    base: Base,
    token: Option<Token>,
    params: Params,
    name: String,
    form: &'static Form,
    output: Output,
}

/// Answers a request that is about a standard's records, and hands on any other.
pub async fn answer(app: Shared, request: Request, next: Next) -> Result<Response, Problem> {
    let path = request.uri().path().strip_prefix("/api/collections/").unwrap_or_default();
    let decode = |step| percent_encoding::percent_decode_str(step).decode_utf8_lossy().into_owned();
    let mut steps: Vec<_> = path.split('/').map(decode).collect();
    let name = steps.remove(0);
    let mut params = Params::parse(request.uri().query().unwrap_or_default());
    let format = params.take("f", str::parse::<String>).ok().flatten().map(|it| it.to_lowercase());
    let asked = Output::asked(&name, format.as_deref().unwrap_or("json"));
    let Some(asked) = asked.filter(|_| request.method() != Method::OPTIONS) else {
        return Ok(next.run(request).await);
    };
    let (form, output) = asked.map_err(|why| BadParam::new("f", why))?;

    let (mut parts, body) = request.into_parts();
    let Ok(base) = Base::from_request_parts(&mut parts, &app).await;
    let is_of_items = steps.first().is_some_and(|step| step == "items");
    let token = if is_of_items && (form.is_private || parts.method != Method::GET) {
        Some(<Token as FromRequestParts<_>>::from_request_parts(&mut parts, &app).await?)
    } else {
        <Token as OptionalFromRequestParts<_>>::from_request_parts(&mut parts, &app).await?
    };
    let asked = Asked { base, token, params, name, form, output };
    let id = steps.get(1).cloned();
    let response = match (parts.method, &steps[..]) {
        (Method::GET, []) => reply::json(JSON, &describe(&asked.base, form)),
        (Method::GET, [step]) if step == "schema" => {
            reply::json(schema::MEDIA_TYPE, &openapi::standards::schema(form, None))
        }
        (Method::GET, [_] | [_, _]) if is_of_items => app.heavy(|app| asked.give(app, id)).await,
        (Method::POST, [_]) if is_of_items => {
            let bytes = axum::body::to_bytes(body, LARGEST_BODY).await.map_err(|_| {
                let why = "the body is cut short, or over the limit of 16 MiB";
                Problem::new(StatusCode::PAYLOAD_TOO_LARGE, why)
            })?;
            app.heavy(|app| asked.take(app, bytes.into())).await
        }
        (Method::DELETE, [_, id]) if is_of_items && form.collection().is_none() => {
            let id = id.clone();
            let remove = move |app: &App| {
                asked.token.map(|it| app.service.unfile(&it, form, &id)).transpose()
            };
            app.blocking(remove).await.map(|_| StatusCode::NO_CONTENT.into_response())
        }
        _ => Err(Problem::not_found(format!(
            "records of {} are read with GET, and made or revised with POST to items",
            form.title
        ))),
    };
    Ok(([(header::VARY, "Authorization")], response?).into_response())
}

impl Asked {
    fn give(mut self, app: &App, id: Option<String>) -> Result<Response, Problem> {
        let (form, output, params) = (self.form, self.output, &mut self.params);
        let usual =
            if output == Output::GeoJson { items::USUAL_LIMIT } else { request::MOST_PER_PAGE };
        let search = Search {
            id,
            limit: request::limit(params)?.unwrap_or(usual),
            offset: params.take("offset", str::parse)?.unwrap_or_default(),
            ..Search::take(params, &self.name, form)?
        };
        params.finish()?;
        if matches!(output, Output::Cap | Output::Sheet | Output::SheetXlsx) && search.id.is_none()
        {
            return Err(BadParam::new("f", "this format is for a single item").into());
        }
        let (records, matched) = app.service.search(&search, self.token.as_ref())?;
        let (catalog, mut body) = (app.service.catalog(), Vec::new());
        let credit = search.credit(&catalog);
        match (&search.id, records.first(), output, &search.order) {
            (Some(id), None, ..) => {
                return Err(Problem::not_found(format!("{} has no item {id:?}", self.name)));
            }
            (Some(_), Some(one), Output::GeoJson, _) => {
                body = write::feature(form, one).to_string().into();
            }
            (Some(_), Some(one), Output::Cap, _) => body = cap::alert(one).into(),
            (Some(id), _, Output::Sheet | Output::SheetXlsx, Some(order)) => {
                let record = service::find(&catalog, order.collection, id)?;
                let at = order.filter.at.unwrap_or_else(Time::now);
                let rows =
                    sheet::rows(form, record, at, auth::sees_private(self.token.as_ref(), record));
                if output == Output::Sheet {
                    let base = self.base.to_string();
                    return Ok(html::page(web::standards::sheet(
                        &base,
                        &rows,
                        at,
                        &credit,
                        app.options.demo,
                    )));
                }
                sheet::write_xlsx(&rows, &credit, &mut body).map_err(Problem::internal)?;
            }
            _ => write::write((form, output), &records, matched, &credit, &mut body)
                .map_err(Problem::internal)?,
        }
        let end = search.offset.saturating_add(records.len());
        let next = (end < matched).then(|| {
            let url = format!("{}/api/collections/{}/items", self.base, reply::encoded(&self.name));
            let queries = [&*self.params.encode(|name| name != "offset"), &format!("offset={end}")];
            [(header::LINK, format!("<{}>; rel=\"next\"", reply::with_query(&url, &queries)))]
        });
        Ok((next, reply::typed(output.media_type(), body)).into_response())
    }

    fn take(mut self, app: &App, bytes: Vec<u8>) -> Result<Response, Problem> {
        let token = self.token.as_ref();
        let area = self.params.take("municipality", area::parse)?.or(token.and_then(|it| it.area));
        self.params.finish()?;
        let file = File { name: "body".to_owned(), bytes, sidecars: Vec::new() };
        let all = import::standard::read(&file, &Hints::default(), Some(self.form));
        let all = all.map_err(|why| BadParam::new("body", why))?;
        let filed = app.service.file(all, &Sender { token, area, ..Sender::default() });
        let filed = filed.map_err(|error| match error {
            filing::Error::Rejected(rejection) => rejection.into(),
            filing::Error::Store(error) => error.into(),
            filing::Error::Refused(why) => Problem::from(BadParam::new("body", why)),
        })?;
        let body = json!({"ids": filed.ids, "findings": filed.summary.findings});
        Ok((StatusCode::CREATED, reply::json(JSON, &body)?).into_response())
    }
}

fn describe(base: &Base, form: &Form) -> Json {
    let url = format!("{base}/api/collections/{}", form.name);
    let query =
        form.collection().map(|_| format!("?f={}", form.standard.name())).unwrap_or_default();
    json!({
        "id": form.name,
        "title": form.title,
        "standard": form.standard.name(),
        "number": form.number,
        "private": form.is_private,
        "links": [
            link("items", if query.is_empty() { GEOJSON } else { JSON }, &format!("{url}/items{query}")),
            link("describedby", schema::MEDIA_TYPE, &format!("{url}/schema{query}")),
        ],
    })
}

pub async fn list(base: Base) -> Result<Response, Problem> {
    let collections = FORMS.iter().map(|form| describe(&base, form)).collect::<Json>();
    reply::json(JSON, &json!({"collections": collections}))
}
