//! Vector tiles, from the cache or freshly drawn.

use axum::extract::{Path, RawQuery, Request};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::response::{IntoResponse, Response};

use super::{App, Problem, Shared, compression, reply, request};
use crate::export;
use crate::model::{BadParam, Collection, Filter, Params, Property};
use crate::tiles::{self, Address, Key, Layer, Rendered};

pub const MEDIA_TYPE: &str = "application/vnd.mapbox-vector-tile";

/// What one layer of a tile is to show.
pub struct Wanted {
    pub collection: Collection,
    pub filter: Filter,
    pub properties: Vec<Property>,
}

/// Takes the parameters of a tile. Each applies to the layers that it means something to, so
/// that `hazard` narrows the shelters and leaves the restrictions alone.
pub fn take_layers(
    params: &mut Params,
    collections: &[Collection],
) -> Result<Vec<Wanted>, BadParam> {
    let classes: Vec<_> = collections.iter().map(|collection| collection.class()).collect();
    let picked = params.take_list("properties", |names| Property::parse_list(names, &classes))?;
    let layers = collections.iter().map(|&collection| {
        let class = collection.class();
        let mut properties =
            picked.clone().unwrap_or_else(|| tiles::usual_properties(class).to_vec());
        properties.retain(|property| class.properties().contains(property));
        Ok(Wanted {
            collection,
            filter: export::take_filter_beside(params, &[class], &classes)?,
            properties,
        })
    });
    layers.collect()
}

pub async fn xyz(
    app: Shared,
    Path((names, z, x, y)): Path<(String, String, String, String)>,
    headers: HeaderMap,
    RawQuery(query): RawQuery,
) -> Result<Response, Problem> {
    let address = address(&z, &x, without_extension(&y))?;
    respond(&app, &names, address, &headers, query.unwrap_or_default())
}

/// The answer of [`xyz`], if the cache has it.
pub fn cached(app: &App, request: &Request) -> Option<Result<Response, Problem>> {
    let path = request.uri().path().strip_prefix("/tiles/");
    let mut steps = path.filter(|_| request.method() == Method::GET)?.splitn(4, '/');
    let collections = request::collections(steps.next()?).ok()?;
    let address = address(steps.next()?, steps.next()?, without_extension(steps.next()?)).ok()?;
    let query = request.uri().query().unwrap_or_default().to_owned();
    let tile = app.service.tiles.get(&Key { address, collections, query })?;
    Some(send(tile, request.headers()))
}

pub fn without_extension(y: &str) -> &str {
    y.strip_suffix(".mvt").or(y.strip_suffix(".pbf")).unwrap_or(y)
}

pub fn address(z: &str, x: &str, y: &str) -> Result<Address, Problem> {
    fn whole<N: std::str::FromStr>(name: &str, text: &str) -> Result<N, BadParam> {
        text.parse()
            .map_err(|_| BadParam::new(name, format!("{text:?} is not the number of a tile")))
    }
    Address::new(whole("z", z)?, whole("x", x)?, whole("y", y)?).map_err(Problem::not_found)
}

pub fn respond(
    app: &App,
    names: &str,
    address: Address,
    headers: &HeaderMap,
    query: String,
) -> Result<Response, Problem> {
    let collections = request::collections(names).map_err(Problem::not_found)?;
    let key = Key { address, collections, query };
    // Only a valid request is ever cached, so one that is found need not be read.
    if let Some(tile) = app.service.tiles.get(&key) {
        return send(tile, headers);
    }
    let mut params = Params::parse(&key.query);
    let wanted = take_layers(&mut params, &key.collections)?;
    take_format(&mut params)?;
    params.finish()?;

    let catalog = app.service.catalog();
    let selections: Vec<_> =
        wanted.iter().map(|layer| catalog.select(layer.collection, &layer.filter)).collect();
    let layers = wanted.iter().zip(&selections).map(|(layer, selection)| Layer {
        collection: layer.collection,
        selection,
        properties: &layer.properties,
    });
    let tile = tiles::render(address, &layers.collect::<Vec<_>>()).map_err(Problem::internal)?;
    app.service.tiles.insert(key, catalog.generation, tile.clone());
    send(tile, headers)
}

pub fn take_format(params: &mut Params) -> Result<(), BadParam> {
    let format = params.take("f", |format| {
        if matches!(format, "mvt" | "pbf") { Ok(()) } else { Err("a tile is mvt") }
    });
    format.map(drop)
}

pub fn send(tile: Rendered, request: &HeaderMap) -> Result<Response, Problem> {
    let etag = reply::weak_etag(tile.hash);
    let mut response = if tile.gzip.is_empty() {
        StatusCode::NO_CONTENT.into_response()
    } else if compression::is_accepted(request) {
        let mut response = reply::typed(MEDIA_TYPE, tile.gzip);
        response.headers_mut().insert(header::CONTENT_ENCODING, HeaderValue::from_static("gzip"));
        response
    } else {
        reply::typed(MEDIA_TYPE, tile.uncompressed().map_err(Problem::internal)?)
    };
    response.headers_mut().insert(header::ETAG, etag);
    response.headers_mut().insert(header::VARY, HeaderValue::from_static("Accept-Encoding"));
    Ok(response)
}
