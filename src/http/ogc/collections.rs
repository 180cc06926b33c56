//! What each collection is, where it lies and whose data it holds.

use axum::extract::Path;
use axum::response::Response;
use serde_json::{Value as Json, json};

use super::{REL, own_links, schema};
use crate::catalog::Catalog;
use crate::export::{Format, Projection};
use crate::http::reply::{self, GEOJSON, JSON, link};
use crate::http::{Base, Problem, Shared, request};
use crate::model::{Class, Collection, Time};
use crate::service::Service;

pub async fn all(app: Shared, base: Base) -> Result<Response, Problem> {
    let url = format!("{base}/api/collections");
    let body = json!({
        "links": own_links(&url),
        "collections": Collection::ALL.map(|collection| describe(&app.service, &base, collection)),
    });
    reply::json(JSON, &body)
}

pub async fn one(app: Shared, base: Base, Path(name): Path<String>) -> Result<Response, Problem> {
    reply::json(JSON, &describe(&app.service, &base, request::collection(&name)?))
}

/// West, south, east and north of the records of `classes`, with a margin. A client keeps this,
/// and asks for nothing outside it, so a class with no records yet has all of Japan.
pub fn bbox(catalog: &Catalog, classes: &[Class]) -> [f64; 4] {
    const JAPAN: [f64; 4] = [122.0, 20.0, 154.5, 46.0];
    const STEPS_A_DEGREE: f64 = 100.0;
    let (down, up) = (
        |degrees: f64| ((degrees * STEPS_A_DEGREE).ceil() - 1.0) / STEPS_A_DEGREE,
        |degrees: f64| ((degrees * STEPS_A_DEGREE).floor() + 1.0) / STEPS_A_DEGREE,
    );
    let boxes = classes.iter().filter_map(|&class| catalog.bounds(class));
    boxes
        .map(|rect| [down(rect.min().x), down(rect.min().y), up(rect.max().x), up(rect.max().y)])
        .reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])])
        .unwrap_or(JAPAN)
}

fn describe(service: &Service, base: &Base, collection: Collection) -> Json {
    let catalog = &service.catalog();
    let (url, class) = (base.collection(collection), collection.class());
    let mut links = own_links(&url);
    links.extend([
        link("items", GEOJSON, &format!("{url}/items")),
        link("items", "text/html", &format!("{url}/items?f=html")),
        link(&format!("{REL}/tilesets-vector"), JSON, &format!("{url}/tiles")),
    ]);
    links.extend(
        ["schema", "queryables", "sortables"].map(|kind| {
            link(&format!("{REL}/{kind}"), schema::MEDIA_TYPE, &format!("{url}/{kind}"))
        }),
    );
    let files = Format::ALL.into_iter().filter(|&format| {
        format != Format::GeoJson && format.check(collection, &Projection::default()).is_ok()
    });
    links.extend(files.map(|format| {
        link("enclosure", format.media_type(), &format!("{url}/items?f={}", format.name()))
    }));
    let now = Time::now();
    let sources = catalog.sources().filter_map(|loaded| {
        Some(json!({
            "name": loaded.source.name,
            "records": loaded.counts.get(&class)?,
            "loaded_at": loaded.source.loaded_at,
            "age_s": now.seconds_since(loaded.source.loaded_at),
            "feed": service.feeds.health(&loaded.source.name),
        }))
    });
    json!({
        "id": collection.name(),
        "title": collection.title(),
        "description": collection.description(),
        "itemType": "feature",
        "attribution": catalog.attribution(class).unwrap_or_default(),
        "cautions": catalog.cautions(class),
        "sources": sources.collect::<Vec<_>>(),
        "extent": {"spatial": {"bbox": [bbox(catalog, &[class])], "crs": Projection::default().uri()}},
        "crs": Projection::uris().collect::<Vec<_>>(),
        "storageCrs": Projection::default().uri(),
        "links": links,
    })
}
