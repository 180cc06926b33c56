//! The typed collections under `f=applic`, `f=imi` and `f=sheet`, on their ordinary routes.

use axum::Extension;
use axum::extract::{Path, Request};
use axum::handler::Handler;
use axum::http::{Method, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::edits;
use super::items::with_next;
use crate::export::{Credit, Order};
use crate::http::items::next_url;
use crate::http::ogc::html;
use crate::http::{App, Base, Problem, Shared, auth, reply, request};
use crate::model::form::Form;
use crate::model::{BadParam, Collection, Params, Record, Time};
use crate::standards::write::{self, Output};
use crate::standards::{Shown, query, sheet};
use crate::store::Token;
use crate::{service, web};

#[derive(Clone, Copy)]
struct Asked {
    collection: Collection,
    form: &'static Form,
    output: Output,
}

/// Answers a request for items in a standard's format, and hands on any other.
pub async fn divert(app: Shared, mut request: Request, next: Next) -> Result<Response, Problem> {
    let mut steps = request.uri().path().split('/').skip(3);
    let (collection, is_of_one) =
        (steps.next().and_then(|it| it.parse().ok()), steps.nth(1).is_some());
    let mut params = Params::parse(request.uri().query().unwrap_or_default());
    let format = params.take("f", str::parse::<String>).ok().flatten().unwrap_or_default();
    let asked = collection.and_then(|it| Some((it, Output::of_typed(it, &format.to_lowercase())?)));
    let Some((collection, asked)) = asked.filter(|_| request.method() != Method::OPTIONS) else {
        return Ok(next.run(request).await);
    };
    let (form, output) = asked.map_err(|why| BadParam::new("f", why))?;
    request.extensions_mut().insert(Asked { collection, form, output });
    request.extensions_mut().insert(form);
    let response = match (request.method().clone(), is_of_one) {
        (Method::GET | Method::HEAD, false) => page.call(request, app.0).await,
        (Method::GET | Method::HEAD, true) => one.call(request, app.0).await,
        (Method::POST, false) => edits::create.call(request, app.0).await,
        _ => {
            let why = format!("records of {} are made or revised with POST to items", form.title);
            return Err(BadParam::new("f", why).into());
        }
    };
    Ok(([(header::VARY, "Authorization")], response).into_response())
}

impl Asked {
    fn take_order(self, params: &mut Params) -> Result<Order, BadParam> {
        let mut order = Order::take(params, self.collection)?;
        query::narrow(&mut order.filter, params, self.form)?;
        params.take("f", str::parse::<String>)?;
        order.limit = request::limit(params)?.or(Some(request::MOST_PER_PAGE));
        order.after = params.take("after", str::parse)?;
        order.offset = params.take("offset", str::parse)?.unwrap_or_default();
        params.finish().map(|()| order)
    }

    fn is_sheet(self) -> bool {
        matches!(self.output, Output::Sheet | Output::SheetXlsx)
    }

    fn file(self, app: &App, records: &[Shown]) -> Result<Response, Problem> {
        let (catalog, mut body) = (app.service.catalog(), Vec::new());
        let credit = Credit::of(&catalog, &[self.collection.class()]);
        write::write((self.form, self.output), records, &credit, &mut body)
            .map_err(Problem::internal)?;
        Ok(reply::typed(self.output.media_type(), body))
    }

    /// The 避難所状況報告書 of `record`, as it stood `at` some time.
    fn sheet(
        self,
        app: &App,
        base: &Base,
        (record, at): (&Record, Time),
        token: Option<&Token>,
    ) -> Result<Response, Problem> {
        let catalog = app.service.catalog();
        let credit = Credit::of(&catalog, &[self.collection.class()]);
        let rows = sheet::rows(self.form, record, at, auth::sees_private(token, record));
        if self.output == Output::Sheet {
            let (base, is_drill) = (base.to_string(), app.options.demo);
            return Ok(html::page(web::standards::sheet(&base, &rows, at, &credit, is_drill)));
        }
        let mut body = Vec::new();
        sheet::write_xlsx(&rows, &credit, &mut body).map_err(Problem::internal)?;
        Ok(reply::typed(self.output.media_type(), body))
    }
}

async fn page(
    app: Shared,
    base: Base,
    Extension(asked): Extension<Asked>,
    token: Option<Token>,
    mut params: Params,
) -> Result<Response, Problem> {
    let order = asked.take_order(&mut params)?;
    if asked.is_sheet() {
        return Err(BadParam::new("f", "this format is for a single item").into());
    }
    app.heavy(move |app| {
        let (records, extent) = app.service.show_all(asked.form, &order, token.as_ref())?;
        let last = records.last().filter(|_| extent.goes_on);
        let next = last.map(|last| next_url(&base.collection(asked.collection), &params, &last.id));
        Ok(with_next(asked.file(app, &records)?, next))
    })
    .await
}

async fn one(
    app: Shared,
    base: Base,
    Extension(asked): Extension<Asked>,
    token: Option<Token>,
    Path((_, id)): Path<(String, String)>,
    mut params: Params,
) -> Result<Response, Problem> {
    let at = asked.take_order(&mut params)?.filter.at;
    app.blocking(move |app| {
        let catalog = app.service.catalog();
        let record: &Record = service::find(&catalog, asked.collection, &id)?;
        let then = at.and_then(|at| record.as_of(at));
        // This also records the read, for a sheet as for any other format.
        let shown =
            app.service.show_each(asked.form, [then.as_ref().unwrap_or(record)], token.as_ref())?;
        if asked.is_sheet() {
            asked.sheet(app, &base, (record, at.unwrap_or_else(Time::now)), token.as_ref())
        } else {
            asked.file(app, &shown)
        }
    })
    .await
}
