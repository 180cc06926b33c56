//! OGC API Tiles: the same tiles as the XYZ routes, with the row before the column.

use axum::extract::Path;
use axum::http::HeaderMap;
use axum::response::Response;
use serde_json::{Map, Value as Json, json};

use super::{Dataset, REL, own_links, schema};
use crate::http::reply::{self, JSON, link};
use crate::http::{Base, Problem, Shared, standards, tiles};
use crate::model::Params;
use crate::tiles::{Address, DEEPEST_ZOOM, MAX_ZOOM};

const GRID: &str = "WebMercatorQuad";
const GRID_URI: &str = "http://www.opengis.net/def/tilematrixset/OGC/1.0/WebMercatorQuad";
const CRS: &str = "http://www.opengis.net/def/crs/EPSG/0/3857";

fn grid_url(base: &Base) -> String {
    format!("{base}/api/tileMatrixSets/{GRID}")
}

/// A private collection has no tiles.
fn public(name: &str) -> Result<Dataset, Problem> {
    Dataset::parse(name).map_err(Problem::not_found)
}

/// What a list says of a tileset.
fn summary(base: &Base, collection: Dataset) -> Json {
    let mut links = own_links(&format!("{}/tiles/{GRID}", base.collection(collection.name())));
    links.push(link(&format!("{REL}/tiling-scheme"), JSON, &grid_url(base)));
    json!({"title": collection.title(), "dataType": "vector", "crs": CRS, "tileMatrixSetURI": GRID_URI, "links": links})
}

pub async fn list(base: Base, Path(name): Path<String>) -> Result<Response, Problem> {
    let collection = public(&name)?;
    let links = own_links(&format!("{}/tiles", base.collection(collection.name())));
    reply::json(JSON, &json!({"links": links, "tilesets": [summary(&base, collection)]}))
}

pub async fn tileset(
    app: Shared,
    base: Base,
    Path(name): Path<String>,
    mut params: Params,
) -> Result<Response, Problem> {
    let collection = public(&name)?;
    let properties = take_properties(&mut params, collection)?;
    let catalog = app.service.catalog();
    let [west, south, east, north] = collection.bbox(&catalog);
    let limits = (0..=DEEPEST_ZOOM).map(|z| {
        let (columns, rows) = Address::span(geo::Rect::new((west, south), (east, north)), z);
        json!({
            "tileMatrix": z.to_string(),
            "minTileRow": rows.start(), "maxTileRow": rows.end(),
            "minTileCol": columns.start(), "maxTileCol": columns.end(),
        })
    });

    let mut body = summary(&base, collection);
    body["attribution"] = json!(collection.credit(&catalog).attribution.unwrap_or_default());
    body["boundingBox"] = json!({"lowerLeft": [west, south], "upperRight": [east, north], "crs": crate::export::Projection::default().uri()});
    body["tileMatrixSetLimits"] = limits.collect();
    body["layers"] = json!([{
        "id": collection.name(),
        "dataType": "vector",
        "propertiesSchema": {"type": "object", "properties": properties},
    }]);
    let template = format!(
        "{}/tiles/{GRID}/{{tileMatrix}}/{{tileRow}}/{{tileCol}}",
        base.collection(collection.name())
    );
    let filter = params.encode(|name| params.knows(name));
    let mut item = link("item", tiles::MEDIA_TYPE, &reply::with_query(&template, &[&filter]));
    item["templated"] = json!(true);
    if let Some(links) = body["links"].as_array_mut() {
        links.extend([
            item,
            link(&format!("{REL}/geodata"), JSON, &base.collection(collection.name())),
        ]);
    }
    reply::json(JSON, &body)
}

/// Takes the parameters of a tile, and gives the schema of each property that it would carry.
fn take_properties(params: &mut Params, collection: Dataset) -> Result<Map<String, Json>, Problem> {
    Ok(match collection {
        Dataset::Typed(collection) => {
            let layers = tiles::take_layers(params, &[collection])?;
            let properties = layers.iter().flat_map(|layer| &layer.properties);
            properties.map(|&it| (it.name().to_owned(), schema::of_property(it))).collect()
        }
        Dataset::Further(form) => {
            let columns = standards::tiles::take_layer(params, form)?.1.into_iter();
            columns.map(|it| (it.name().to_owned(), schema::of_column(form, it))).collect()
        }
    })
}

pub async fn tile(
    app: Shared,
    Path((name, z, y, x)): Path<(String, String, String, String)>,
    headers: HeaderMap,
    params: Params,
) -> Result<Response, Problem> {
    let address = tiles::address(&z, &x, &y)?;
    match Dataset::parse(&name) {
        Ok(Dataset::Further(form)) => {
            standards::tiles::respond(&app, form, address, &headers, params).await
        }
        _ => tiles::respond(&app, &name, address, &headers, params.encode(|_| true)),
    }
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
