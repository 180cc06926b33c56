//! Finding where an address is.

use axum::response::Response;
use serde_json::{Map, Value as Json, json};

use super::reply::{self, GEOJSON};
use super::{Problem, Shared, request};
use crate::export::Credit;
use crate::export::geojson::FeatureCollection;
use crate::japanese::area;
use crate::model::{BadParam, Code, Params, geometry, parse_words};
use crate::places::Candidate;

const USUAL_LIMIT: usize = 10;

pub async fn geocode(app: Shared, mut params: Params) -> Result<Response, Problem> {
    let text = params.take("q", parse_words)?;
    let within = params.take("area", area::parse)?;
    let near = request::position(&mut params)?;
    let limit = request::limit(&mut params)?.unwrap_or(USUAL_LIMIT);
    request::json_format(&mut params)?;
    params.finish()?;
    let text = text.ok_or_else(|| BadParam::new("q", "needed: the address to find"))?;

    // The first question about a municipality works out its towns, and one that names none may
    // be the first about them all.
    app.blocking(move |app| {
        let catalog = app.service.catalog();
        let mut found = catalog.gazetteer().candidates(&text, within);
        found.retain(|place| within.is_none_or(|within| within.overlaps(place.area)));
        if let Some(near) = near {
            let far = |place: &Candidate| geometry::distance_m(near, place.position);
            found.sort_by(|a, b| far(a).total_cmp(&far(b)));
        }
        let features: Vec<_> = found.iter().take(limit).map(feature).collect();
        let counts = [("numberMatched", found.len()), ("numberReturned", features.len())];
        let members = Map::from_iter(counts.map(|(name, count)| (name.to_owned(), json!(count))));
        let credit = Credit { attribution: catalog.place_attribution(), disclaimers: Vec::new() };
        reply::json(GEOJSON, &FeatureCollection { members, credit: &credit, features })
    })
    .await
}

fn feature(place: &Candidate) -> Json {
    json!({
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [place.position.x, place.position.y]},
        "properties": {
            "name": place.to_string(),
            "prefecture": place.area.prefecture().name(),
            "municipality": place.area.municipality_name(),
            "municipality_code": place.area.to_string(),
            "town": Some(&place.town).filter(|town| !town.is_empty()),
            "precision": place.precision.code(),
        },
    })
}
