//! The MapLibre styles of `styles/`, completed for one server and one filter.

use geo::{Geometry, GeometryCollection};
use maud::html;
use serde_json::{Value as Json, json};

use super::Site;
use super::rules::stale_before;
use crate::catalog::Catalog;
use crate::export::{take_filter, take_filter_beside};
use crate::model::{BadParam, Class, Collection, Params, Time};

pub const STYLES: [(&str, &str); 2] = [
    ("residents", include_str!("../../styles/residents.json")),
    ("logistics", include_str!("../../styles/logistics.json")),
];

const WATER: &str = "#c5dcec";
const STREET: &str = "#d2cec2";
const DEMO_WATER: &str = include_str!("../../data/demo/water.geojson");

/// Each source takes the part of the filter that applies to its collection.
pub fn complete(
    template: &str,
    site: &Site,
    catalog: &Catalog,
    params: &Params,
) -> Result<Json, BadParam> {
    let mut all = params.clone();
    let now = take_filter(&mut all, &Class::ALL)?.at.unwrap_or_else(Time::now);
    all.finish()?;
    let template = template.replace("{stale_before}", &stale_before(now).to_string());
    let mut style: Json = serde_json::from_str(&template).unwrap_or_default();
    style["sprite"] = json!(format!("{}/styles/sprite", site.url));
    for source in style["sources"].as_object_mut().into_iter().flat_map(|all| all.values_mut()) {
        let path = source["tiles"][0].as_str().unwrap_or_default().to_owned();
        let (mut own, mut has_condition) = (params.clone(), false);
        if let Some(collection) = path.split('/').find_map(|step| step.parse::<Collection>().ok()) {
            let filter = take_filter_beside(&mut own, &[collection.class()], &Class::ALL)?;
            has_condition = filter.condition.is_some();
            // MapLibre reads a credit as markup.
            if let Some(credit) = catalog.attribution(collection.class()) {
                source["attribution"] = json!(html! { (credit) }.0);
            }
        }
        let filter = own.encode(|name| own.knows(name) && (has_condition || name != "filter"));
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
    let mut lay = |id: &str, source: Json, added: Vec<Json>| {
        style["sources"][id] = source;
        let Some(layers) = style["layers"].as_array_mut() else { return };
        for (place, mut layer) in (1..).zip(added) {
            (layer["id"], layer["source"]) = (format!("{id}-{place}").into(), id.into());
            layers.insert(place, layer);
        }
    };
    if let Some(map) = site.base_map() {
        let credit = html! { (map.credit) }.0;
        let mut source = json!({"type": "vector", "tiles": [map.url], "maxzoom": map.max_zoom, "attribution": credit});
        let Some(layers) = &map.layers else {
            (source["type"], source["tileSize"]) = (json!("raster"), json!(256));
            return lay("ground", source, vec![json!({"type": "raster"})]);
        };
        let (water, rest): (Vec<_>, Vec<_>) = layers.iter().partition(|name| is_water(name));
        let water = water.into_iter().map(|name| {
            let areas = json!(["==", ["geometry-type"], "Polygon"]);
            json!({"type": "fill", "source-layer": name, "filter": areas, "paint": {"fill-color": WATER}})
        });
        let lines = rest.into_iter().map(
            |name| json!({"type": "line", "source-layer": name, "paint": {"line-color": STREET}}),
        );
        return lay("ground", source, water.chain(lines).collect());
    }
    if catalog.network.edge_count() > 0 {
        let credit = html! { (catalog.road_attribution().unwrap_or_default()) }.0;
        let tiles = format!("{}/tiles/roads/{{z}}/{{x}}/{{y}}.mvt", site.url);
        let source =
            json!({"type": "vector", "tiles": [tiles], "maxzoom": 14, "attribution": credit});
        let width = json!(["interpolate", ["linear"], ["zoom"], 10, 0.5, 14, 2.5, 17, 8]);
        let paint = json!({"line-color": STREET, "line-width": width});
        lay(
            "roads",
            source,
            vec![json!({"type": "line", "source-layer": "roads", "paint": paint})],
        );
    }
    if site.demo {
        let source = json!({"type": "geojson", "data": geojson::Geometry::from(&demo_water())});
        lay("water", source, vec![json!({"type": "fill", "paint": {"fill-color": WATER}})]);
    }
}

/// Nothing is known of a vector base map but the names of its layers. `WA` is 国土地理院's for water.
fn is_water(layer: &str) -> bool {
    layer == "WA" || ["water", "ocean"].iter().any(|word| layer.to_lowercase().contains(word))
}

pub(super) fn demo_water() -> Geometry {
    let shapes = DEMO_WATER.parse::<geojson::GeoJson>().ok();
    let shapes = shapes.and_then(|shapes| GeometryCollection::try_from(&shapes).ok());
    Geometry::GeometryCollection(shapes.unwrap_or_default())
}
