//! Keeps rendered tiles until a change touches them, or the clock does.
//!
//! Nothing is evicted on a write. The write stamps the tiles that it touches with its
//! generation, and a tile rendered from an older catalog than its stamp is rendered again.

use std::hash::BuildHasher;
use std::io::Read;
use std::sync::atomic::{AtomicU64, Ordering};

use bytes::Bytes;
use foldhash::fast::FixedState;
use geo::BoundingRect;
use xxhash_rust::xxh3::xxh3_64;

use super::Address;
use crate::catalog::Touched;
use crate::gzip;
use crate::model::{Class, Collection, Time};

/// Tiles deeper than this share the stamp of their ancestor at this zoom.
const DEEPEST_STAMP: u8 = 14;
/// Tiles share these by hash. A collision costs only a needless rendering.
const STAMPS: usize = 1 << 18;
/// Past this many tiles or records, one stamp on everything is the quicker way.
const MOST_STAMPS: usize = 4096;

/// A finished tile.
#[derive(Clone)]
pub struct Rendered {
    /// Empty for a tile with nothing in it.
    pub gzip: Bytes,
    /// Of the content, so it is the same across restarts and servers.
    pub hash: u64,
    expires_at: Option<Time>,
}

impl Rendered {
    pub(super) fn new(tile: &[u8], expires_at: Option<Time>) -> Self {
        let gzip = if tile.is_empty() { Vec::new() } else { gzip::quickly(tile) };
        Self { gzip: gzip.into(), hash: xxh3_64(tile), expires_at }
    }

    /// The tile for the rare client that does not accept gzip.
    pub fn uncompressed(&self) -> std::io::Result<Vec<u8>> {
        let mut tile = Vec::new();
        flate2::read::GzDecoder::new(&self.gzip[..]).read_to_end(&mut tile)?;
        Ok(tile)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key {
    pub address: Address,
    pub collections: Vec<Collection>,
    /// As it was sent. A map asks for every tile in the same words.
    pub query: String,
}

pub struct Cache {
    /// Each tile with the generation of the catalog that it was rendered from.
    tiles: Option<moka::sync::Cache<Key, (u64, Rendered), foldhash::fast::RandomState>>,
    stamps: Vec<AtomicU64>,
    class_stamps: [AtomicU64; Class::ALL.len()],
}

impl Cache {
    /// A cache of `megabytes`, of which 0 keeps nothing.
    pub fn new(megabytes: u64) -> Self {
        const OVERHEAD: usize = 300;
        let weigh = |key: &Key, (_, tile): &(u64, Rendered)| {
            u32::try_from(key.query.len() + tile.gzip.len() + OVERHEAD).unwrap_or(u32::MAX)
        };
        let builder = moka::sync::Cache::builder()
            .max_capacity(megabytes.saturating_mul(1 << 20))
            .weigher(weigh);
        Self {
            tiles: (megabytes > 0)
                .then(|| builder.build_with_hasher(foldhash::fast::RandomState::default())),
            stamps: std::iter::repeat_with(AtomicU64::default).take(STAMPS).collect(),
            class_stamps: Default::default(),
        }
    }

    pub fn get(&self, key: &Key) -> Option<Rendered> {
        let (generation, tile) = self.tiles.as_ref()?.get(key)?;
        let mut stamps =
            key.collections.iter().map(|collection| collection.class()).flat_map(|class| {
                [self.stamp(class, key.address), &self.class_stamps[class as usize]]
            });
        let is_current = stamps.all(|stamp| stamp.load(Ordering::Acquire) <= generation);
        (is_current && tile.expires_at.is_none_or(|expiry| Time::now() < expiry)).then_some(tile)
    }

    pub fn insert(&self, key: Key, generation: u64, tile: Rendered) {
        if let Some(tiles) = &self.tiles {
            tiles.insert(key, (generation, tile));
        }
    }

    /// Marks as stale the tiles that show any of `touched`, which changed in `generation`.
    pub fn touch(&self, touched: &Touched, generation: u64) {
        for record in touched {
            let Some(rect) = record.geometry().and_then(BoundingRect::bounding_rect) else {
                continue;
            };
            if touched.len() > MOST_STAMPS || Address::covering(rect, DEEPEST_STAMP).1 > MOST_STAMPS
            {
                self.class_stamps[record.class() as usize].store(generation, Ordering::Release);
                continue;
            }
            for address in (0..=DEEPEST_STAMP).flat_map(|z| Address::covering(rect, z).0) {
                self.stamp(record.class(), address).store(generation, Ordering::Release);
            }
        }
    }

    #[expect(clippy::cast_possible_truncation, reason = "any bits of a hash will do")]
    fn stamp(&self, class: Class, address: Address) -> &AtomicU64 {
        &self.stamps[FixedState::default().hash_one((class, address.ancestor(DEEPEST_STAMP)))
            as usize
            % STAMPS]
    }
}
