//! The national lists, and places from all over them, so that no two requests are alike.

use crate::harness::{Server, shared};

pub struct Sample {
    pub id: String,
    pub lon: f64,
    pub lat: f64,
    name: String,
}

pub fn lists() -> [String; 2] {
    ["sites", "shelters"].map(|list| shared(&format!("data/shelters/gsi/national_{list}.csv.gz")))
}

pub fn samples(server: &Server, count: usize) -> Vec<Sample> {
    let file = server.get("/api/collections/sites/items?f=csv&properties=name").body;
    let mut reader = csv::Reader::from_reader(&file[..]);
    let rows = reader.deserialize::<(String, String, f64, f64, String)>().flatten();
    let all = rows.map(|(id, name, lon, lat, _)| Sample { id, lon, lat, name });
    fastrand::Rng::with_seed(1).choose_multiple(all, count)
}

impl Sample {
    /// The path of a search for the first `length` characters of its name.
    pub fn search(&self, length: usize) -> String {
        let typed: String = self.name.chars().take(length).collect();
        let encoded: String = form_urlencoded::byte_serialize(typed.as_bytes()).collect();
        format!("/api/search?q={encoded}")
    }
}
