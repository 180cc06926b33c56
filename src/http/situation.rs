//! What a headquarters looks at: the totals, and the care facilities by urgency.

use axum::response::Response;
use serde_json::Value as Json;

use super::ogc::html;
use super::reply::{self, JSON};
use super::{Problem, Shared, request};
use crate::catalog::Catalog;
use crate::japanese::area;
use crate::model::{BadParam, Params, Time, parse_time};
use crate::routing::Trip;
use crate::standards::totals;
use crate::store::Token;
use crate::web;

pub async fn summary(app: Shared, mut params: Params) -> Result<Response, Problem> {
    let at = params.take("at", parse_time)?.unwrap_or_else(Time::now);
    let (within, is_html) = (params.take("area", area::parse)?, take_html(&mut params)?);
    params.finish()?;
    let summary =
        app.heavy(move |app| Ok(totals::summary(&app.service.catalog(), at, within))).await?;
    answer(&summary, is_html.then_some(web::standards::totals))
}

pub async fn care(app: Shared, token: Token, mut params: Params) -> Result<Response, Problem> {
    let trip = take_truck(&mut params, &app.service.catalog())?;
    let (since, is_html) = (params.take("since", parse_time)?, take_html(&mut params)?);
    params.finish()?;
    let lists =
        app.heavy(move |app| Ok(app.service.care_lists(&token, since, trip.as_ref())?)).await?;
    answer(&lists, is_html.then_some(web::standards::care))
}

/// Takes the trip from the depot `from`, if there is one. The vehicle is a truck unless given.
fn take_truck(params: &mut Params, catalog: &Catalog) -> Result<Option<Trip>, BadParam> {
    if params.take("from", str::parse::<String>)?.is_none() {
        return Ok(None);
    }
    params.assume("vehicle", "truck_4t");
    Trip::to_one(params, catalog).map(Some)
}

/// Takes `f`, and says whether it asks for the piece of the staff page.
fn take_html(params: &mut Params) -> Result<bool, BadParam> {
    if params.take("f", str::parse::<String>)?.is_some_and(|format| format == "html") {
        return Ok(true);
    }
    request::json_format(params).map(|()| false)
}

fn answer(body: &Json, as_html: Option<fn(&Json) -> String>) -> Result<Response, Problem> {
    as_html.map_or_else(|| reply::json(JSON, body), |render| Ok(html::page(render(body))))
}
