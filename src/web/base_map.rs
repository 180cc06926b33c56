//! The tiles under the map: the one outside party that a page may ask for anything.

use std::sync::LazyLock;

use regex::Regex;

#[derive(Clone)]
pub struct BaseMap {
    /// With `{z}`, `{x}` and `{y}` in it.
    pub url: String,
    pub(super) credit: String,
    pub(super) max_zoom: u8,
    /// The layers of vector tiles; `None` for images.
    pub(super) layers: Option<Vec<String>>,
}

static ORIGIN: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"^https?://[-\w.:\[\]]+/").expect("the pattern is valid"));
static TAG: LazyLock<Regex> =
    LazyLock::new(|| Regex::new("<[^>]*>").expect("the pattern is valid"));

impl BaseMap {
    /// Someone else's images. 国土地理院 asks to be credited in these words, and any other is
    /// credited by its host.
    pub fn at(url: &str) -> Result<Self, String> {
        let has_address = ["{z}", "{x}", "{y}"].iter().all(|part| url.contains(part));
        let host = url.split('/').nth(2).filter(|_| has_address && ORIGIN.is_match(url));
        let host = host.ok_or("not a URL such as https://example.jp/{z}/{x}/{y}.png")?;
        let credit = if host.ends_with(".gsi.go.jp") { "地理院タイル" } else { host };
        Ok(Self { url: url.to_owned(), credit: credit.to_owned(), max_zoom: 18, layers: None })
    }

    /// Tiles that this server has. Their `attribution` is markup, of which only the text is kept.
    pub fn served(attribution: &str, max_zoom: u8, layers: Option<Vec<String>>) -> Self {
        let credit = TAG.replace_all(attribution, "").replace("&copy;", "©").replace("&amp;", "&");
        Self { url: String::new(), credit, max_zoom, layers }
    }

    pub(super) fn origin(&self) -> &str {
        ORIGIN.find(&self.url).map_or("", |origin| origin.as_str().trim_end_matches('/'))
    }

    /// The image at an address, if there are images at that zoom.
    pub(super) fn image(&self, [z, x, y]: [f64; 3]) -> Option<String> {
        let url = self.url.replace("{z}", &z.to_string());
        let url = url.replace("{x}", &x.to_string()).replace("{y}", &y.to_string());
        (self.layers.is_none() && z <= self.max_zoom.into()).then_some(url)
    }
}
