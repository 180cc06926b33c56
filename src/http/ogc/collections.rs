//! What each collection is, where it lies and whose data it holds.

use axum::extract::Path;
use axum::response::Response;
use serde_json::{Value as Json, json};

use super::dataset::bbox_around;
use super::{Dataset, REL, own_links, schema};
use crate::catalog::Catalog;
use crate::export::{Format, Projection};
use crate::http::reply::{self, GEOJSON, JSON, link};
use crate::http::{Base, Problem, Shared};
use crate::model::{Class, Time};
use crate::service::Service;

pub async fn all(app: Shared, base: Base) -> Result<Response, Problem> {
    let collections = Dataset::public().map(|dataset| describe(&app.service, &base, dataset));
    let body = json!({
        "links": own_links(&format!("{base}/api/collections")),
        "collections": collections.collect::<Json>(),
    });
    reply::json(JSON, &body)
}

pub async fn one(app: Shared, base: Base, Path(name): Path<String>) -> Result<Response, Problem> {
    reply::json(JSON, &describe(&app.service, &base, Dataset::named(&name)?))
}

/// West, south, east and north of the records of `classes`.
pub fn bbox(catalog: &Catalog, classes: &[Class]) -> [f64; 4] {
    bbox_around(classes.iter().filter_map(|&class| catalog.bounds(class)))
}

fn describe(service: &Service, base: &Base, dataset: Dataset) -> Json {
    let catalog = &service.catalog();
    let (description, sources) = match dataset {
        Dataset::Typed(collection) => {
            (collection.description().to_owned(), sources(service, catalog, collection.class()))
        }
        Dataset::Further(form) => {
            (format!("The records of {}, item by item.", form.title), Vec::new())
        }
    };
    let credit = dataset.credit(catalog);
    json!({
        "id": dataset.name(),
        "title": dataset.title(),
        "description": description,
        "itemType": "feature",
        "attribution": credit.attribution.unwrap_or_default(),
        "disclaimers": credit.disclaimers,
        "sources": sources,
        "extent": {"spatial": {"bbox": [dataset.bbox(catalog)], "crs": Projection::default().uri()}},
        "crs": Projection::uris().collect::<Vec<_>>(),
        "storageCrs": Projection::default().uri(),
        "links": links(base, dataset),
    })
}

fn links(base: &Base, dataset: Dataset) -> Vec<Json> {
    let url = base.collection(dataset.name());
    let mut links = own_links(&url);
    links.extend([
        link("items", GEOJSON, &format!("{url}/items")),
        link("items", "text/html", &format!("{url}/items?f=html")),
    ]);
    if !dataset.is_private() {
        links.push(link(&format!("{REL}/tilesets-vector"), JSON, &format!("{url}/tiles")));
    }
    links.extend(
        ["schema", "queryables", "sortables"].map(|kind| {
            link(&format!("{REL}/{kind}"), schema::MEDIA_TYPE, &format!("{url}/{kind}"))
        }),
    );
    let files = Format::ALL.into_iter().filter(|&format| match (dataset, format) {
        (_, Format::GeoJson) => false,
        (Dataset::Typed(collection), _) => format.check(collection, &Projection::default()).is_ok(),
        (Dataset::Further(form), Format::FlatGeobuf) => !form.is_private,
        (Dataset::Further(_), _) => matches!(format, Format::Csv | Format::Xlsx),
    });
    links.extend(files.map(|format| {
        link("enclosure", format.media_type(), &format!("{url}/items?f={}", format.name()))
    }));
    links
}

fn sources(service: &Service, catalog: &Catalog, class: Class) -> Vec<Json> {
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
    sources.collect()
}
