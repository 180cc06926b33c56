//! A decoder of vector tiles that shares no code with the encoder.

use prost::Message;
use serde_json::{Map, Value};

use super::Server;

#[derive(Debug)]
pub struct Feature {
    pub layer: String,
    pub id: u64,
    /// 1 for points, 2 for lines and 3 for polygons.
    pub kind: i32,
    pub paths: Vec<Vec<(i64, i64)>>,
    pub properties: Map<String, Value>,
}

/// `z/x/y` of the tile that holds a position.
#[expect(clippy::cast_possible_truncation, clippy::cast_sign_loss)]
pub fn at(z: u8, lon: f64, lat: f64) -> (u8, u32, u32) {
    let across = f64::from(1 << z);
    let y = (1.0 - lat.to_radians().tan().asinh() / std::f64::consts::PI) / 2.0;
    (z, ((lon + 180.0) / 360.0 * across) as u32, (y * across) as u32)
}

pub fn path(collections: &str, (z, x, y): (u8, u32, u32), query: &str) -> String {
    format!("/tiles/{collections}/{z}/{x}/{y}.mvt?{query}")
}

impl Server {
    #[track_caller]
    pub fn tile(&self, collections: &str, address: (u8, u32, u32), query: &str) -> Vec<Feature> {
        let reply = self.get(&path(collections, address, query));
        assert_eq!(reply.status, if reply.body.is_empty() { 204 } else { 200 }, "{}", reply.text());
        decode(&reply.body)
    }
}

pub fn decode(bytes: &[u8]) -> Vec<Feature> {
    let mut features = Vec::new();
    for layer in Tile::decode(bytes).unwrap().layers {
        for feature in &layer.features {
            let tag = |pair: &[u32]| {
                (layer.keys[pair[0] as usize].clone(), layer.values[pair[1] as usize].json())
            };
            features.push(Feature {
                layer: layer.name.clone(),
                id: feature.id,
                kind: feature.kind,
                paths: paths(&feature.geometry),
                properties: feature.tags.chunks(2).map(tag).collect(),
            });
        }
    }
    features
}

fn paths(geometry: &[u32]) -> Vec<Vec<(i64, i64)>> {
    const MOVE_TO: u32 = 1;
    const CLOSE_PATH: u32 = 7;
    let (mut paths, mut cursor, mut words) = (Vec::<Vec<_>>::new(), (0, 0), geometry.iter());
    while let Some(word) = words.next() {
        let (command, count) = (word & 7, word >> 3);
        for _ in (0..count).filter(|_| command != CLOSE_PATH) {
            let mut step = || words.next().map(|&n| i64::from(n >> 1) ^ -i64::from(n & 1)).unwrap();
            cursor = (cursor.0 + step(), cursor.1 + step());
            if command == MOVE_TO {
                paths.push(Vec::new());
            }
            paths.last_mut().unwrap().push(cursor);
        }
    }
    paths
}

#[derive(Message)]
struct Tile {
    #[prost(message, repeated, tag = "3")]
    layers: Vec<Layer>,
}

#[derive(Message)]
struct Layer {
    #[prost(string, tag = "1")]
    name: String,
    #[prost(message, repeated, tag = "2")]
    features: Vec<RawFeature>,
    #[prost(string, repeated, tag = "3")]
    keys: Vec<String>,
    #[prost(message, repeated, tag = "4")]
    values: Vec<RawValue>,
}

#[derive(Message)]
struct RawFeature {
    #[prost(uint64, tag = "1")]
    id: u64,
    #[prost(uint32, repeated, tag = "2")]
    tags: Vec<u32>,
    #[prost(int32, tag = "3")]
    kind: i32,
    #[prost(uint32, repeated, tag = "4")]
    geometry: Vec<u32>,
}

#[derive(Message)]
struct RawValue {
    #[prost(string, optional, tag = "1")]
    text: Option<String>,
    #[prost(double, optional, tag = "3")]
    double: Option<f64>,
    #[prost(uint64, optional, tag = "5")]
    unsigned: Option<u64>,
    #[prost(bool, optional, tag = "7")]
    boolean: Option<bool>,
}

impl RawValue {
    fn json(&self) -> Value {
        let numbers = self.double.map(Value::from).or(self.unsigned.map(Value::from));
        numbers.or(self.text.clone().map(Value::from)).or(self.boolean.map(Value::from)).unwrap()
    }
}
