//! Routes, access to every facility, what to repair first, and what is nearest on foot.

use axum::http::header;
use axum::response::{IntoResponse, Response};
use serde_json::{Map, Value as Json, json};

use super::reply::{self, GEOJSON};
use super::{Base, Problem, Shared, request};
use crate::catalog::{Catalog, Selection};
use crate::export::Format;
use crate::export::geojson::{Feature, FeatureCollection, tenths};
use crate::export::survey::{self, Survey};
use crate::model::{BadParam, Params, Property};
use crate::routing::{self, Gain, Place, Repair, Trip, Verdict};

pub async fn route(app: Shared, mut params: Params) -> Result<Response, Problem> {
    let catalog = app.service.catalog();
    let trip = Trip::to_one(&mut params, &catalog)?;
    let to = Place::take(&mut params, "to", &catalog)?.rewound(trip.at);
    request::json_format(&mut params)?;
    params.finish()?;

    let answer = move |_: &_| {
        let end = to.position;
        let route = routing::route(&catalog, &trip, to);
        let judged = survey::judgement(&catalog, &route.answer, end);
        let mut properties = Map::from_iter(judged.map(|(name, value)| (name.to_owned(), value)));
        properties
            .insert("start_hazard_zones".to_owned(), survey::zones(&catalog, Some(trip.from)));
        properties.extend(survey::unmatched(&route.unmatched));
        let credit = survey::credit(&catalog);
        let body = json!({
            "type": "Feature",
            "geometry": route.line.as_ref().map(geojson::Geometry::from),
            "properties": properties,
            "attribution": credit.attribution,
            "disclaimers": credit.disclaimers,
        });
        reply::json(GEOJSON, &body)
    };
    app.on_the_network(answer).await
}

pub async fn access(app: Shared, base: Base, mut params: Params) -> Result<Response, Problem> {
    app.heavy(move |app| {
        let catalog = app.service.catalog();
        let survey = Survey::take(&mut params, &catalog)?;
        let verdicts = survey::take_verdicts(&mut params)?;
        let format = params.take("f", survey::format)?.unwrap_or(Format::GeoJson);
        let usual_limit =
            if format == Format::GeoJson { request::MOST_PER_PAGE } else { usize::MAX };
        let limit = request::limit(&mut params)?.unwrap_or(usual_limit);
        let offset = params.take("offset", |text| {
            text.parse::<usize>().map_err(|_| format!("{text:?} is not a whole number"))
        })?;
        params.finish()?;

        let mut surveyed = survey.access(&verdicts);
        let facilities = &mut surveyed.access.facilities;
        let (matched, offset) = (facilities.len(), offset.unwrap_or(0).min(facilities.len()));
        facilities.drain(..offset);
        facilities.truncate(limit);
        let end = offset + facilities.len();
        let next = (end < matched).then(|| {
            let queries = [&*params.encode(|name| name != "offset"), &format!("offset={end}")];
            reply::link(
                "next",
                GEOJSON,
                &reply::with_query(&format!("{base}/api/access"), &queries),
            )
        });
        let mut members = counts(matched, facilities.len());
        members.insert("links".to_owned(), next.into_iter().collect());

        let mut body = Vec::new();
        surveyed.write(format, members, &mut body).map_err(Problem::internal)?;
        let response = reply::typed(format.media_type(), body);
        let name = format!("attachment; filename=\"access.{}\"", format.extension());
        let as_file = (format != Format::GeoJson).then_some([(header::CONTENT_DISPOSITION, name)]);
        Ok((as_file, response).into_response())
    })
    .await
}

pub async fn repairs(app: Shared, mut params: Params) -> Result<Response, Problem> {
    app.heavy(move |app| {
        let catalog = app.service.catalog();
        let survey = Survey::take(&mut params, &catalog)?;
        let limit = request::limit(&mut params)?.unwrap_or(request::MOST_PER_PAGE);
        request::json_format(&mut params)?;
        params.finish()?;

        let repairs = survey.repairs();
        let features =
            repairs.ranked.iter().take(limit).map(|Repair { obstacle, alone, together }| {
                let together = together.iter().map(|(others, gain)| {
                    let with = ("with", others.iter().map(|other| &**other.id()).collect());
                    [with].into_iter().chain(gained(gain)).collect::<Json>()
                });
                Feature::new(obstacle, survey.now())
                    .with_all(gained(alone))
                    .with("together", together.collect::<Json>())
            });
        let features: Vec<_> = features.collect();
        let mut members = counts(repairs.ranked.len(), features.len());
        members.extend(survey::unmatched(&repairs.unmatched));
        reply::json(
            GEOJSON,
            &FeatureCollection { members, credit: &survey::credit(&catalog), features },
        )
    })
    .await
}

fn gained(gain: &Gain) -> [(&'static str, Json); 3] {
    [
        ("evacuees", gain.evacuees().into()),
        ("facilities", gain.facilities.len().into()),
        ("facility_ids", gain.facilities.iter().map(|facility| &**facility.id()).collect()),
    ]
}

fn counts(matched: usize, returned: usize) -> Map<String, Json> {
    let counts = [("numberMatched", matched), ("numberReturned", returned)];
    Map::from_iter(counts.map(|(name, count)| (name.to_owned(), count.into())))
}

/// Takes `by`, and says whether it asks for walking distance.
pub fn take_by_walk(params: &mut Params) -> Result<bool, BadParam> {
    let by_walk = params.take("by", |text| match text {
        "straight" | "walk" => Ok(text == "walk"),
        _ => Err(format!("{text:?} is not one of straight, walk")),
    })?;
    Ok(by_walk.unwrap_or(false))
}

/// The answer of `nearest?by=walk`.
pub fn nearest_on_foot(
    catalog: &Catalog,
    trip: &Trip,
    selection: &Selection,
    (limit, radius_m): (usize, f64),
    properties: &[Property],
) -> Result<Response, Problem> {
    let walks = routing::nearest_on_foot(catalog, trip, selection, limit, radius_m);
    let features = walks.into_iter().map(|mut walk| {
        // A resident is not to take a walk that cannot be made for the distance to go.
        if walk.answer.verdict() == Verdict::Blocked {
            (walk.answer.distance_m, walk.answer.duration_s) = (None, None);
        }
        let judged = survey::judgement(catalog, &walk.answer, Place::of(walk.facility).position);
        let feature = Feature::new(walk.facility, selection.now).only(properties);
        feature.with_all(judged).with("straight_m", tenths(walk.straight_m))
    });
    let features: Vec<_> = features.collect();
    let members = Map::from_iter([
        ("numberReturned".to_owned(), features.len().into()),
        ("start_hazard_zones".to_owned(), survey::zones(catalog, Some(trip.from))),
    ]);
    reply::json(GEOJSON, &FeatureCollection { members, credit: &survey::credit(catalog), features })
}
