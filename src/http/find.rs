//! Finding features by where they are.

use axum::response::Response;
use serde_json::{Map, json};

use super::reply::{self, GEOJSON};
use super::{Problem, Shared, request, routing};
use crate::catalog::Catalog;
use crate::export::geojson::{Feature, FeatureCollection, tenths};
use crate::export::{self, Credit};
use crate::model::{BadParam, Class, Collection, Params, Property};
use crate::routing::Trip;

pub const USUAL_LIMIT: usize = 10;

pub async fn nearest(app: Shared, mut params: Params) -> Result<Response, Problem> {
    let from = request::position(&mut params)?;
    let from =
        from.ok_or_else(|| BadParam::new("lon", "needed with lat, as in lon=136.9&lat=37.39"))?;
    let collection = params.take("collection", str::parse)?.unwrap_or(Collection::Facilities);
    let class = collection.class();
    if class == Class::HazardZone {
        let why = "zones are not ranked by distance; ask their items for a bbox around the place";
        return Err(BadParam::new("collection", why).into());
    }
    let limit = request::limit(&mut params)?.unwrap_or(USUAL_LIMIT);
    let radius_m = params.take("radius_m", |text| {
        let metres = text.parse().ok().filter(|metres: &f64| *metres >= 0.0);
        metres.ok_or_else(|| format!("{text:?} is not a number of metres"))
    })?;
    let mut filter = export::take_filter(&mut params, &[class])?;
    if class == Class::Facility {
        filter = filter.where_anyone_may_go();
    }
    let properties =
        params.take_list("properties", |names| Property::parse_list(names, &[class]))?;
    let walk =
        routing::take_by_walk(&mut params)?.then(|| Trip::on_foot(&mut params, from, &filter));
    let walk = walk.transpose()?;
    request::json_format(&mut params)?;
    params.finish()?;

    let catalog = app.service.catalog();
    let selection = catalog.select(collection, &filter);
    let radius_m = radius_m.unwrap_or(f64::INFINITY);
    if let Some(trip) = walk {
        let answer = move |_: &_| {
            let properties = properties.as_deref().unwrap_or(class.properties());
            routing::nearest_on_foot(&catalog, &trip, &selection, (limit, radius_m), properties)
        };
        return app.on_the_network(answer).await;
    }
    let found = selection.nearest(from, limit, radius_m);
    let features = found.into_iter().map(|(record, distance_m)| {
        Feature::new(record, selection.now)
            .only(properties.as_deref().unwrap_or(class.properties()))
            .with("distance_m", tenths(distance_m))
    });
    answer(&catalog, &[class], features.collect())
}

/// Features in the order given, with the credit of the sources of `classes`.
pub fn answer(
    catalog: &Catalog,
    classes: &[Class],
    features: Vec<Feature>,
) -> Result<Response, Problem> {
    let members = Map::from_iter([("numberReturned".to_owned(), json!(features.len()))]);
    reply::json(
        GEOJSON,
        &FeatureCollection { members, credit: &Credit::of(catalog, classes), features },
    )
}
