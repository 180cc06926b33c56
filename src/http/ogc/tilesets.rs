//! OGC API Tiles: the same tiles as the XYZ routes, with the row before the column.

use axum::extract::Path;
use axum::http::HeaderMap;
use axum::response::Response;
use serde_json::{Map, Value as Json, json};

use super::{REL, collections, own_links, schema};
use crate::http::reply::{self, JSON, link};
use crate::http::{Base, Problem, Shared, request, tiles};
use crate::model::{Collection, Params};
use crate::tiles::{Address, DEEPEST_ZOOM, MAX_ZOOM};

const GRID: &str = "WebMercatorQuad";
const GRID_URI: &str = "http://www.opengis.net/def/tilematrixset/OGC/1.0/WebMercatorQuad";
const CRS: &str = "http://www.opengis.net/def/crs/EPSG/0/3857";

fn grid_url(base: &Base) -> String {
    format!("{base}/api/tileMatrixSets/{GRID}")
}

/// What a list says of a tileset.
fn summary(base: &Base, collection: Collection) -> Json {
    let mut links = own_links(&format!("{}/tiles/{GRID}", base.collection(collection)));
    links.push(link(&format!("{REL}/tiling-scheme"), JSON, &grid_url(base)));
    json!({"title": collection.title(), "dataType": "vector", "crs": CRS, "tileMatrixSetURI": GRID_URI, "links": links})
}

pub async fn list(base: Base, Path(name): Path<String>) -> Result<Response, Problem> {
    let collection = request::collection(&name)?;
    let links = own_links(&format!("{}/tiles", base.collection(collection)));
    reply::json(JSON, &json!({"links": links, "tilesets": [summary(&base, collection)]}))
}

pub async fn tileset(
    app: Shared,
    base: Base,
    Path(name): Path<String>,
    mut params: Params,
) -> Result<Response, Problem> {
    let collection = request::collection(&name)?;
    let layers = tiles::take_layers(&mut params, &[collection])?;
    let catalog = app.service.catalog();
    let [west, south, east, north] = collections::bbox(&catalog, &[collection.class()]);
    let limits = (0..=DEEPEST_ZOOM).map(|z| {
        let (columns, rows) = Address::span(geo::Rect::new((west, south), (east, north)), z);
        json!({
            "tileMatrix": z.to_string(),
            "minTileRow": rows.start(), "maxTileRow": rows.end(),
            "minTileCol": columns.start(), "maxTileCol": columns.end(),
        })
    });
    let properties: Map<_, _> = (layers.iter().flat_map(|layer| &layer.properties))
        .map(|&property| (property.name().to_owned(), schema::of_property(property)))
        .collect();

    let mut body = summary(&base, collection);
    body["attribution"] = json!(catalog.attribution(collection.class()).unwrap_or_default());
    body["boundingBox"] = json!({"lowerLeft": [west, south], "upperRight": [east, north], "crs": crate::export::Projection::default().uri()});
    body["tileMatrixSetLimits"] = limits.collect();
    body["layers"] = json!([{
        "id": collection.name(),
        "dataType": "vector",
        "propertiesSchema": {"type": "object", "properties": properties},
    }]);
    let template = format!(
        "{}/tiles/{GRID}/{{tileMatrix}}/{{tileRow}}/{{tileCol}}",
        base.collection(collection)
    );
    let filter = params.encode(|name| params.knows(name));
    let mut item = link("item", tiles::MEDIA_TYPE, &reply::with_query(&template, &[&filter]));
    item["templated"] = json!(true);
    if let Some(links) = body["links"].as_array_mut() {
        links.extend([item, link(&format!("{REL}/geodata"), JSON, &base.collection(collection))]);
    }
    reply::json(JSON, &body)
}

pub async fn tile(
    app: Shared,
    Path((name, z, y, x)): Path<(String, String, String, String)>,
    headers: HeaderMap,
    params: Params,
) -> Result<Response, Problem> {
    tiles::respond(&app, &name, tiles::address(&z, &x, &y)?, &headers, params)
}

pub async fn grids(base: Base) -> Result<Response, Problem> {
    let grid =
        json!({"id": GRID, "uri": GRID_URI, "crs": CRS, "links": own_links(&grid_url(&base))});
    let links = own_links(&format!("{base}/api/tileMatrixSets"));
    reply::json(JSON, &json!({"links": links, "tileMatrixSets": [grid]}))
}

pub async fn grid() -> Result<Response, Problem> {
    const HALF_EQUATOR_M: f64 = std::f64::consts::PI * 6_378_137.0;
    /// The size of a pixel by which OGC turns a resolution into a scale.
    const PIXEL_M: f64 = 0.000_28;
    let matrices = (0..=MAX_ZOOM).map(|z| {
        let across = 1_u32 << z;
        let cell_m = 2.0 * HALF_EQUATOR_M / 256.0 / f64::from(across);
        json!({
            "id": z.to_string(),
            "scaleDenominator": cell_m / PIXEL_M,
            "cellSize": cell_m,
            "cornerOfOrigin": "topLeft",
            "pointOfOrigin": [-HALF_EQUATOR_M, HALF_EQUATOR_M],
            "tileWidth": 256, "tileHeight": 256,
            "matrixWidth": across, "matrixHeight": across,
        })
    });
    let body = json!({
        "id": GRID,
        "uri": GRID_URI,
        "crs": CRS,
        "orderedAxes": ["X", "Y"],
        "wellKnownScaleSet": "http://www.opengis.net/def/wkss/OGC/1.0/GoogleMapsCompatible",
        "tileMatrices": matrices.collect::<Vec<_>>(),
    });
    reply::json(JSON, &body)
}
