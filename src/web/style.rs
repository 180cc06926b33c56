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
    lay_ground(&mut style, site, catalog);
    Ok(style)
}

/// Puts the base map just above the background, or for want of one what the server knows of the
/// ground: its road network, and the scenery of the drill.
fn lay_ground(style: &mut Json, site: &Site, catalog: &Catalog) {
    let mut lay = |id: &str, source: Json, mut layer: Json| {
        (layer["id"], layer["source"]) = (id.into(), id.into());
        style["sources"][id] = source;
        if let Some(layers) = style["layers"].as_array_mut() {
            layers.insert(1, layer);
        }
    };
    if let Some(map) = site.base_map() {
        let credit = html! { (map.credit()) }.0;
        let source = json!({"type": "raster", "tiles": [map.0], "tileSize": 256, "maxzoom": 18, "attribution": credit});
        return lay("ground", source, json!({"type": "raster"}));
    }
    if catalog.network.edge_count() > 0 {
        let credit = html! { (catalog.road_attribution().unwrap_or_default()) }.0;
        let tiles = format!("{}/tiles/roads/{{z}}/{{x}}/{{y}}.mvt", site.url);
        let source =
            json!({"type": "vector", "tiles": [tiles], "maxzoom": 14, "attribution": credit});
        let width = json!(["interpolate", ["linear"], ["zoom"], 10, 0.5, 14, 2.5, 17, 8]);
        let paint = json!({"line-color": "#d2cec2", "line-width": width});
        lay("roads", source, json!({"type": "line", "source-layer": "roads", "paint": paint}));
    }
    if site.demo {
        let source = json!({"type": "geojson", "data": geojson::Geometry::from(&demo_water())});
        lay("water", source, json!({"type": "fill", "paint": {"fill-color": "#c5dcec"}}));
    }
}

pub(super) fn demo_water() -> Geometry {
    let shapes = DEMO_WATER.parse::<geojson::GeoJson>().ok();
    let shapes = shapes.and_then(|shapes| GeometryCollection::try_from(&shapes).ok());
    Geometry::GeometryCollection(shapes.unwrap_or_default())
}
