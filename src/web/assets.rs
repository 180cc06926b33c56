//! The scripts, style sheets and map library that the binary carries.

use std::sync::{LazyLock, OnceLock};

use base64::Engine;
use sha2::{Digest, Sha256};
use xxhash_rust::xxh3::Xxh3;

use crate::gzip;

pub struct Asset {
    name: &'static str,
    pub bytes: &'static [u8],
    gzipped: OnceLock<Option<Vec<u8>>>,
}

macro_rules! assets {
    ($($folder:expr => [$($name:literal),+ $(,)?]),+ $(,)?) => {
        [$($(Asset {
            name: $name,
            bytes: include_bytes!(concat!($folder, $name)),
            gzipped: OnceLock::new(),
        }),+),+]
    };
}

static ASSETS: LazyLock<Vec<Asset>> = LazyLock::new(|| {
    Vec::from(assets![
        "assets/" => [
            "app.css", "base.css", "favicon.svg",
            "live.js", "map.js", "offline.js", "page.js", "server.js", "service-worker.js",
            "residents.js", "answer-map.js", "saved.js",
            "planner.js", "access-table.js", "access-cards.js", "access-map.js",
            "staff.js", "session.js", "outbox.js", "roster.js", "shelters.js", "roads.js", "upload.js",
            "standards.js", "messages.js", "copy.js",
        ],
        "../../styles/" => [
            "icons.svg", "sprite.json", "sprite.png", "sprite@2x.json", "sprite@2x.png",
        ],
        concat!(env!("OUT_DIR"), "/maplibre/") => [
            "maplibre-gl.mjs", "maplibre-gl-worker.mjs", "maplibre-gl.css", "LICENSE.txt",
        ],
    ])
});

/// Changes when any asset does. It is in their addresses, so that they can be cached for good.
pub static VERSION: LazyLock<String> = LazyLock::new(|| {
    let mut hash = Xxh3::new();
    ASSETS.iter().for_each(|asset| hash.update(asset.bytes));
    format!("{:08x}", hash.digest() >> 32)
});

/// The rules of the text-only page.
pub(super) static BARE_STYLE: LazyLock<String> =
    LazyLock::new(|| compact(include_str!("assets/lite.css")));

pub(super) static BARE_STYLE_HASH: LazyLock<String> = LazyLock::new(|| hash_source(&BARE_STYLE));

/// A style sheet without the spaces that are there for the reader.
pub(super) fn compact(style: &str) -> String {
    let rules = style.lines().filter(|line| !line.starts_with("/*"));
    rules.map(str::trim).collect::<String>().replace(": ", ":").replace(" {", "{")
}

/// What a Content-Security-Policy calls a style sheet that is in the page.
pub(super) fn hash_source(style: &str) -> String {
    format!("sha256-{}", base64::engine::general_purpose::STANDARD.encode(Sha256::digest(style)))
}

/// The map library's files are empty in a build that had no npm, and count as missing.
pub fn find(name: &str) -> Option<&'static Asset> {
    ASSETS.iter().find(|asset| asset.name == name && !asset.bytes.is_empty())
}

pub(super) fn url(name: &str) -> String {
    format!("assets/{}/{name}", *VERSION)
}

pub(super) fn map_library() -> Option<String> {
    find("maplibre-gl.mjs").map(|library| url(library.name))
}

impl Asset {
    pub fn media_type(&self) -> &'static str {
        match self.name.rsplit('.').next() {
            Some("js" | "mjs") => "text/javascript; charset=utf-8",
            Some("css") => "text/css; charset=utf-8",
            Some("svg") => "image/svg+xml",
            Some("png") => "image/png",
            Some("json") => "application/json",
            _ => "text/plain; charset=utf-8",
        }
    }

    /// Compressed once, and only if that makes it smaller.
    pub fn gzipped(&self) -> Option<&[u8]> {
        let compress = || Some(gzip::tightly(self.bytes)).filter(|it| it.len() < self.bytes.len());
        self.gzipped.get_or_init(compress).as_deref()
    }
}
