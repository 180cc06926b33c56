//! The raster tiles under the map: the one outside party that a page may ask for anything.

#[derive(Clone, Copy)]
pub struct BaseMap<'b>(pub &'b str);

impl<'b> BaseMap<'b> {
    pub fn origin(self) -> String {
        let scheme = if self.0.starts_with("http://") { "http" } else { "https" };
        format!("{scheme}://{}", self.host())
    }

    fn host(self) -> &'b str {
        let rest = self.0.split_once("://").map_or(self.0, |(_, rest)| rest);
        rest.split(['/', '?']).next().unwrap_or(rest)
    }

    /// 国土地理院 asks to be credited in these words. Any other is credited by its host.
    pub fn credit(self) -> &'b str {
        if self.host().ends_with(".gsi.go.jp") { "地理院タイル" } else { self.host() }
    }

    pub fn tile(self, [z, x, y]: [f64; 3]) -> String {
        let url = self.0.replace("{z}", &z.to_string());
        url.replace("{x}", &x.to_string()).replace("{y}", &y.to_string())
    }
}
