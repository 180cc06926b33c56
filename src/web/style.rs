//! The MapLibre styles of `styles/`, completed for one server and one filter.

use geo::{Geometry, GeometryCollection};
use maud::html;
use serde_json::{Value as Json, json};

use super::Site;
use super::answer::stale_before;
use crate::catalog::Catalog;
use crate::model::{BadParam, Class, Collection, Filter, Params, Time};

pub const STYLES: [(&str, &str); 2] = [
    ("residents", include_str!("../../styles/residents.json")),
    ("logistics", include_str!("../../styles/logistics.json")),
];

const DEMO_WATER: &str = include_str!("../../data/demo/water.geojson");

/// Each source takes the part of the filter that applies to its collection.
pub fn complete(
    template: &str,
    site: &Site,
    catalog: &Catalog,
    params: &Params,
) -> Result<Json, BadParam> {
    let mut all = params.clone();
    let now = Filter::parse(&mut all, &Class::ALL)?.at.unwrap_or_else(Time::now);
    all.finish()?;
    let template = template.replace("{stale_before}", &stale_before(now).to_string());
    let mut style: Json = serde_json::from_str(&template).unwrap_or_default();
    style["sprite"] = json!(format!("{}/styles/sprite", site.url));
    for source in style["sources"].as_object_mut().into_iter().flat_map(|all| all.values_mut()) {
        let path = source["tiles"][0].as_str().unwrap_or_default().to_owned();
        let mut own = params.clone();
        if let Some(collection) = path.split('/').find_map(|step| step.parse::<Collection>().ok()) {
            Filter::parse(&mut own, &[collection.class()])?;
            // MapLibre reads a credit as markup.
            if let Some(credit) = catalog.attribution(collection.class()) {
                source["attribution"] = json!(html! { (credit) }.0);
            }
        }
        let filter = own.encode(|name| own.knows(name));
        let separator = if filter.is_empty() { "" } else { "?" };
        source["tiles"] = json!([format!("{}{path}{separator}{filter}", site.url)]);
    }
    if let Some(bounds) = Class::ALL.into_iter().find_map(|class| catalog.bounds(class)) {
        style["center"] = json!([bounds.center().x, bounds.center().y]);
        style["zoom"] =
            json!((360.0 / bounds.width().max(bounds.height())).log2().min(14.0).floor());
    }
    lay_ground(&mut style, site);
    Ok(style)
}

/// Puts the base map, or the scenery of the drill, just above the background.
fn lay_ground(style: &mut Json, site: &Site) {
    let (source, layer) = if let Some(map) = site.base_map() {
        let credit = html! { (map.credit()) }.0;
        (
            json!({"type": "raster", "tiles": [map.0], "tileSize": 256, "maxzoom": 18, "attribution": credit}),
            json!({"id": "ground", "type": "raster", "source": "ground"}),
        )
    } else if site.demo {
        (
            json!({"type": "geojson", "data": geojson::Geometry::from(&demo_water())}),
            json!({"id": "ground", "type": "fill", "source": "ground", "paint": {"fill-color": "#c5dcec"}}),
        )
    } else {
        return;
    };
    style["sources"]["ground"] = source;
    if let Some(layers) = style["layers"].as_array_mut() {
        layers.insert(1, layer);
    }
}

pub(super) fn demo_water() -> Geometry {
    let shapes = DEMO_WATER.parse::<geojson::GeoJson>().ok();
    let shapes = shapes.and_then(|shapes| GeometryCollection::try_from(&shapes).ok());
    Geometry::GeometryCollection(shapes.unwrap_or_default())
}
