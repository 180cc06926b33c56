//! Every tile of a layer, in one PMTiles file.

use std::io::{self, Seek, Write};

use geo::Rect;
use pmtiles::{Compression, PmTilesWriter, TileCoord, TileId, TileType};
use rayon::prelude::*;

use super::{Address, DEEPEST_ZOOM, Layer, describe_layer, render};
use crate::model::geometry;

/// So many are drawn side by side, and held until they are written.
const TILES_AT_ONCE: usize = 4096;

pub fn write_archive(
    layer: Layer,
    attribution: Option<&str>,
    out: impl Write + Seek,
) -> io::Result<()> {
    let world = Address::WORLD.bounds_with_buffer();
    let bounds = layer
        .selection
        .touching(world)
        .map(|placed| placed.bounds)
        .reduce(geometry::box_around_both);
    let bounds = bounds.unwrap_or(Rect::new((-180.0, -85.0), (180.0, 85.0)));
    let metadata = serde_json::json!({
        "name": layer.collection.name(),
        "attribution": super::credit_as_markup(attribution),
        "vector_layers": [describe_layer(layer.collection, layer.properties)],
    });
    let mut archive = PmTilesWriter::new(TileType::Mvt)
        .precompressed(Compression::Gzip)
        .min_zoom(0)
        .max_zoom(DEEPEST_ZOOM)
        .bounds(bounds.min().x, bounds.min().y, bounds.max().x, bounds.max().y)
        .center(bounds.center().x, bounds.center().y)
        .metadata(metadata.to_string())
        .create(out)
        .map_err(io::Error::other)?;

    let mut level = vec![Address::WORLD];
    for _ in 0..=DEEPEST_ZOOM {
        let touches = |address: &Address| {
            layer.selection.touching(address.bounds_with_buffer()).next().is_some()
        };
        let mut filled: Vec<_> = (level.into_par_iter().filter(touches))
            .filter_map(|address| {
                Some((address, TileCoord::new(address.z, address.x, address.y).ok()?))
            })
            .collect();
        filled.sort_by_cached_key(|&(_, coord)| TileId::from(coord).value());
        for batch in filled.chunks(TILES_AT_ONCE) {
            let tiles: Result<Vec<_>, _> =
                batch.par_iter().map(|&(address, _)| render(address, &[layer])).collect();
            for (tile, &(_, coord)) in tiles.map_err(io::Error::other)?.iter().zip(batch) {
                if !tile.gzip.is_empty() {
                    archive.add_tile(coord, &tile.gzip).map_err(io::Error::other)?;
                }
            }
        }
        level = filled.iter().flat_map(|(address, _)| address.children()).collect();
    }
    archive.finalize().map_err(io::Error::other)
}
