//! What a headquarters looks at: the totals, and the care facilities by urgency.

use axum::response::Response;
use serde_json::{Value as Json, json};

use super::ogc::html;
use super::reply::{self, JSON};
use super::{Problem, Shared, request};
use crate::japanese::area;
use crate::model::form::Form;
use crate::model::{Params, Time, parse_time};
use crate::routing::Trip;
use crate::service::survey;
use crate::standards::{care, totals};
use crate::store::Token;
use crate::web;

/// Takes `f`, and says whether it asks for the piece of the staff page.
fn take_html(params: &mut Params) -> Result<bool, Problem> {
    let is_html = params.clone().take("f", str::parse::<String>)?.is_some_and(|it| it == "html");
    let json = request::json_format(params);
    Ok(is_html || json.map(|()| false)?)
}

pub async fn summary(app: Shared, mut params: Params) -> Result<Response, Problem> {
    let at = params.take("at", parse_time)?.unwrap_or_else(Time::now);
    let (within, is_html) = (params.take("area", area::parse)?, take_html(&mut params)?);
    params.finish()?;
    let summary =
        app.heavy(move |app| Ok(totals::summary(&app.service.catalog(), at, within))).await?;
    if is_html {
        Ok(html::page(web::standards::totals(&summary)))
    } else {
        reply::json(JSON, &summary)
    }
}

pub async fn care(app: Shared, token: Token, mut params: Params) -> Result<Response, Problem> {
    app.heavy(move |app| {
        let catalog = app.service.catalog();
        let has =
            |name| params.clone().take(name, str::parse::<String>).is_ok_and(|it| it.is_some());
        let has_depot = has("from");
        if has_depot && !has("vehicle") {
            params = Params::parse(&(params.encode(|_| true) + "&vehicle=truck_4t"));
        }
        let (since, is_html) = (params.take("since", parse_time)?, take_html(&mut params)?);
        let trip = has_depot.then(|| Trip::to_one(&mut params, &catalog)).transpose()?;
        params.take("from", str::parse::<String>)?;
        params.finish()?;

        let form = Form::named(care::CARE).ok_or_else(|| Problem::internal("no form for care"))?;
        let facilities = app.service.private_records(&token, form)?;
        let ids: Vec<_> = facilities.iter().map(|facility| &*facility.id).collect();
        app.service.note_read(&token, form.name, &ids)?;
        let reaches =
            trip.map(|trip| care::access(&catalog, &trip, &facilities)).unwrap_or_default();
        let (mut ranked, mut unreported) = (Vec::new(), Vec::new());
        for facility in &facilities {
            let values = &facility.private;
            let reach = reaches.iter().find(|reach| **reach.facility.id() == facility.id);
            let access = reach.map(|reach| {
                let judged =
                    survey::judgement(&catalog, &reach.answer, facility.position.map(Into::into));
                judged
                    .into_iter()
                    .chain([("largest_vehicle", json!(reach.largest))])
                    .collect::<Json>()
            });
            let mut entry = json!({
                "id": facility.id, "name": values.get("name"), "municipality_code": facility.area,
                "position": facility.position, "precision": facility.precision,
                "reported_at": values.get("reported_at"), "access": access,
            });
            let has_report = care::has_report(form, values);
            if !has_report || Some(facility.dated) < since {
                unreported.push(entry.clone());
            }
            if has_report {
                let needs = care::needs(form, values);
                // One need of a kind outranks any number of lesser ones.
                let last = care::URGENCIES.len() - 1;
                let ranks: Vec<_> = needs.iter().map(|(rank, _)| *rank).chain([last]).collect();
                entry["urgency"] = json!(care::URGENCIES.get(ranks[0]).map(|(code, _)| code));
                entry["needs"] = needs.into_iter().map(|(_, need)| need).collect();
                ranked.push(((ranks, facility.dated), entry));
            }
        }
        ranked.sort_by(|a, b| a.0.cmp(&b.0));
        let ranked: Json = ranked.into_iter().map(|(_, entry)| entry).collect();
        let lists = json!({"ranked": ranked, "unreported": unreported});
        if is_html {
            Ok(html::page(web::standards::care(&lists)))
        } else {
            reply::json(JSON, &lists)
        }
    })
    .await
}
