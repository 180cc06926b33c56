//! The base map: someone else's tiles, or those of a local PMTiles file, which are served here.

use axum::extract::Path;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use pmtiles::{AsyncPmTilesReader, HashMapCache, MmapBackend, TileCoord, TileType};
use serde_json::Value as Json;

use super::{Base, Problem, Shared, reply, tiles};
use crate::web::BaseMap;

pub struct Ground {
    map: BaseMap,
    archive: Option<(AsyncPmTilesReader<MmapBackend, HashMapCache>, &'static str)>,
}

impl Ground {
    /// Reads the value of `--base-map`.
    pub async fn open(choice: &str) -> Result<Option<Self>, String> {
        if choice == "none" {
            return Ok(None);
        } else if choice.starts_with("http://") || choice.starts_with("https://") {
            return Ok(Some(Self { map: BaseMap::at(choice)?, archive: None }));
        }
        let unreadable = |error| format!("not a URL, `none`, or a PMTiles file ({error})");
        let opened =
            AsyncPmTilesReader::new_with_cached_path(HashMapCache::default(), choice).await;
        let archive = opened.map_err(unreadable)?;
        let metadata = archive.get_metadata().await.map_err(unreadable)?;
        let metadata: Json = serde_json::from_str(&metadata).unwrap_or_default();
        let media_type = match archive.get_header().tile_type {
            TileType::Mvt => tiles::MEDIA_TYPE,
            TileType::Png => "image/png",
            TileType::Jpeg => "image/jpeg",
            TileType::Webp => "image/webp",
            _ => return Err("its tiles are not MVT, PNG, JPEG or WebP".to_owned()),
        };
        let layers = metadata["vector_layers"].as_array().into_iter().flatten();
        let layers = layers.filter_map(|layer| layer["id"].as_str()).map(str::to_owned);
        let map = BaseMap::served(
            metadata["attribution"].as_str().unwrap_or_default(),
            archive.get_header().max_zoom,
            (media_type == tiles::MEDIA_TYPE).then(|| layers.collect()),
        );
        Ok(Some(Self { map, archive: Some((archive, media_type)) }))
    }

    pub(super) fn seen_from(&self, base: &Base) -> BaseMap {
        let mut map = self.map.clone();
        if self.archive.is_some() {
            map.url = format!("{base}/base-map/{{z}}/{{x}}/{{y}}");
        }
        map
    }
}

pub async fn tile(
    app: Shared,
    Path((z, x, y)): Path<(String, String, String)>,
) -> Result<Response, Problem> {
    let archive = app.options.base_map.as_ref().and_then(|ground| ground.archive.as_ref());
    let (archive, media_type) =
        archive.ok_or_else(|| Problem::not_found("this server has no base map of its own"))?;
    let address = tiles::address(&z, &x, &y)?;
    let coord = TileCoord::new(address.z, address.x, address.y).map_err(Problem::not_found)?;
    let response = match archive.get_tile_decompressed(coord).await.map_err(Problem::internal)? {
        Some(tile) => reply::typed(media_type, tile),
        None => StatusCode::NO_CONTENT.into_response(),
    };
    Ok(([(header::CACHE_CONTROL, "public, max-age=86400")], response).into_response())
}
