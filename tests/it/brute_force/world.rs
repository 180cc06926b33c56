//! A seeded, random set of facilities and obstacles, and each filter written out plainly.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::harness::{Folder, Server};

const HAZARDS: [&str; 8] = [
    "flood",
    "landslide",
    "storm_surge",
    "earthquake",
    "tsunami",
    "fire",
    "inland_flood",
    "volcano",
];
const KINDS: [&str; 6] = [
    "evacuation_site",
    "wide_area_site",
    "shelter",
    "welfare_shelter",
    "emergency_shelter",
    "water_point",
];
const STATUS: [&str; 5] = ["open", "preparing", "not_opened", "closed", "unknown"];
const USABLE: [&str; 3] = ["yes", "no", "unknown"];
const CROWDING: [&str; 4] = ["available", "crowded", "full", "unknown"];
const LARGE_VEHICLE: [&str; 4] = ["yes", "not_now", "no", "unknown"];
const PASSAGE: [&str; 8] = [
    "open",
    "one_lane",
    "limited",
    "no_large_vehicles",
    "emergency_only",
    "pedestrians_only",
    "closed",
    "unknown",
];
const DAMAGE: [&str; 5] = ["none", "minor", "major", "collapsed", "unknown"];
/// Municipalities, with a position in each. The last is a ward of 横浜市, 14100.
const TOWNS: [(&str, f64, f64); 4] = [
    ("17204", 136.9, 37.3),
    ("17205", 137.2, 37.4),
    ("01202", 140.7, 41.8),
    ("14101", 139.67, 35.5),
];
const WORDS: [&str; 6] = ["桜", "滝", "中央", "本町", "緑", "港"];

pub struct World {
    pub server: Server,
    pub rng: Rng,
    _folder: Folder,
}

/// A query string, and the same condition as a function of a GeoJSON feature.
pub struct Case {
    pub query: String,
    pub passes: Box<dyn Fn(&Value) -> bool>,
}

fn pick<T: Copy>(rng: &mut Rng, from: &[T]) -> T {
    from[rng.usize(..from.len())]
}

pub fn position(rng: &mut Rng) -> (&'static str, [f64; 2]) {
    let (code, lon, lat) = pick(rng, &TOWNS);
    // One in ten shares its position with others.
    let spread = if rng.u8(..10) == 0 { 0.0 } else { 0.2 };
    (code, [lon + (rng.f64() - 0.5) * spread, lat + (rng.f64() - 0.5) * spread])
}

fn facility(rng: &mut Rng, number: usize) -> Value {
    let (code, at) = position(rng);
    let mut properties = json!({
        "id": format!("f{number}"),
        "name": format!("{}{}施設{number}", pick(rng, &WORDS), pick(rng, &WORDS)),
        "municipality_code": code,
        "kind": pick(rng, &KINDS),
        "other_kinds": (rng.u8(..8) == 0).then_some("shelter"),
        "capacity": rng.bool().then(|| rng.u32(1..400)),
    });
    if rng.u8(..4) > 0 {
        for hazard in HAZARDS {
            properties[hazard] = json!(rng.u8(..if hazard == "volcano" { 50 } else { 2 }) == 0);
        }
    }
    let geometry = (rng.u8(..50) > 0).then(|| json!({"type": "Point", "coordinates": at}));
    json!({"type": "Feature", "id": properties["id"], "geometry": geometry, "properties": properties})
}

fn restriction(rng: &mut Rng, number: usize) -> Value {
    let (code, [lon, lat]) = position(rng);
    let length = pick(rng, &[0.0, 0.000_01, 0.01, 0.1]);
    let properties = json!({
        "id": format!("r{number}"),
        "name": format!("{}線", pick(rng, &WORDS)),
        "municipality_code": code,
        "passage": pick(rng, &PASSAGE),
        "damage": pick(rng, &DAMAGE),
        "max_weight_t": pick(rng, &[None, None, Some(3.9), Some(8.0)]),
        "starts_at": pick(rng, &[None, Some("2020-01-01T00:00:00+09:00"), Some("2900-01-01T00:00:00+09:00")]),
    });
    let line = json!({"type": "LineString", "coordinates": [[lon, lat], [lon + length, lat]]});
    json!({"type": "Feature", "id": properties["id"], "geometry": line, "properties": properties})
}

impl World {
    /// Most records are imported, and then some are added, removed and reported on.
    pub fn new(seed: u64) -> Self {
        const IMPORTED: usize = 2500;
        let (folder, mut rng) = (Folder::new(), Rng::with_seed(seed));
        let file = |features: Vec<Value>| {
            json!({"type": "FeatureCollection", "features": features}).to_string()
        };
        folder.write(
            "facilities.geojson",
            file((0..IMPORTED).map(|n| facility(&mut rng, n)).collect()),
        );
        folder.write(
            "restrictions.geojson",
            file((0..300).map(|n| restriction(&mut rng, n)).collect()),
        );
        folder.run(&["import", "facilities.geojson", "restrictions.geojson"]).ok();
        let server = folder.serve_with_token();
        for number in 0..20 {
            let items = "/api/collections/facilities/items";
            server.send("POST", items, &facility(&mut rng, IMPORTED + number)).expect(201);
            server.send("DELETE", &format!("{items}/f{number}"), &json!({})).expect(204);
        }
        for _ in 0..200 {
            let report = json!({
                "status": pick(&mut rng, &STATUS),
                "usable": pick(&mut rng, &USABLE),
                "large_vehicle": pick(&mut rng, &LARGE_VEHICLE),
                "evacuees": rng.u32(..300),
            });
            server.report(&format!("facilities/items/f{}", rng.usize(20..IMPORTED + 20)), &report);
        }
        Self { server, rng, _folder: folder }
    }

    pub fn features(&self, collection: &str) -> Vec<Value> {
        let mut all = self.server.json(&format!("/api/collections/{collection}/items?limit=10000"));
        serde_json::from_value(all["features"].take()).unwrap()
    }

    /// Up to three different conditions together.
    pub fn case(&mut self, collection: &str) -> Case {
        let mut sorts: Vec<u8> =
            if collection == "facilities" { (0..12).collect() } else { (9..16).collect() };
        self.rng.shuffle(&mut sorts);
        // These two may both be a `filter`, which can be given only once.
        let left_out = pick(&mut self.rng, &[8, 11]);
        sorts.retain(|&sort| sort != left_out);
        let terms: Vec<_> = sorts
            .iter()
            .take(self.rng.usize(1..=3))
            .map(|&sort| term(&mut self.rng, sort))
            .collect();
        let query = terms.iter().map(|term| &*term.query).collect::<Vec<_>>().join("&");
        Case {
            query,
            passes: Box::new(move |feature| terms.iter().all(|term| (term.passes)(feature))),
        }
    }
}

pub fn kinds(properties: &Value) -> Vec<&str> {
    let others = properties["other_kinds"].as_str().into_iter().flat_map(|kinds| kinds.split(','));
    others.chain(properties["kind"].as_str()).collect()
}

fn on_properties(query: String, passes: impl Fn(&Value) -> bool + 'static) -> Case {
    Case { query, passes: Box::new(move |feature| passes(&feature["properties"])) }
}

fn any_of(rng: &mut Rng, name: &'static str, codes: &[&'static str]) -> Case {
    let wanted = [pick(rng, codes), pick(rng, codes)];
    on_properties(format!("{name}={}", wanted.join(",")), move |p| {
        wanted.iter().any(|code| p[name] == *code)
    })
}

fn at_least(rng: &mut Rng, name: &'static str) -> Case {
    let least = pick(rng, &[0, 1, 100, 390]);
    on_properties(format!("min_{name}={least}"), move |p| {
        p[name].as_u64().is_some_and(|n| n >= least)
    })
}

fn term(rng: &mut Rng, sort: u8) -> Case {
    match sort {
        0 => {
            let all = [pick(rng, &HAZARDS), pick(rng, &HAZARDS)];
            on_properties(format!("hazard={}", all.join(",")), move |p| {
                all.iter().all(|hazard| p[hazard] == true)
            })
        }
        1 => {
            let kind = pick(rng, &KINDS);
            on_properties(format!("kind={kind}"), move |p| kinds(p).contains(&kind))
        }
        2 => any_of(rng, "status", &STATUS),
        3 => any_of(rng, "usable", &USABLE),
        4 => any_of(rng, "crowding", &CROWDING),
        5 => any_of(rng, "large_vehicle", &LARGE_VEHICLE),
        6 => at_least(rng, "capacity"),
        7 => at_least(rng, "vacancy"),
        8 => on_properties("filter=NOT (capacity < 200 OR flood = true)".to_owned(), |p| {
            p["capacity"].as_u64() >= Some(200) && p["flood"] == false
        }),
        9 => {
            let (area, prefix) =
                pick(rng, &[("17", "17"), ("17205", "17205"), ("01", "01"), ("14100", "141")]);
            on_properties(format!("area={area}"), move |p| {
                p["municipality_code"].as_str().unwrap().starts_with(prefix)
            })
        }
        10 => {
            let word = pick(rng, &WORDS);
            on_properties(format!("q={word}"), move |p| p["name"].as_str().unwrap().contains(word))
        }
        11 => within_box(rng),
        12 => any_of(rng, "passage", &PASSAGE),
        13 => any_of(rng, "damage", &DAMAGE),
        14 => {
            let active = rng.bool();
            on_properties(format!("active={active}"), move |p| is_in_force(p) == active)
        }
        _ => {
            let (vehicle, tonnes) = pick(
                rng,
                &[
                    ("walk", 0.0),
                    ("car", 2.0),
                    ("truck_2t", 5.0),
                    ("truck_4t", 8.0),
                    ("truck_10t", 20.0),
                ],
            );
            on_properties(format!("blocks={vehicle}"), move |p| is_in_force(p) && stops(p, tonnes))
        }
    }
}

/// The west and east ends and the latitude of a point, or of one of this world's level lines.
pub fn extent(feature: &Value) -> Option<[f64; 3]> {
    let at = &feature["geometry"]["coordinates"];
    let (first, last) = if at[0].is_array() { (&at[0], &at[1]) } else { (at, at) };
    Some([first[0].as_f64()?, last[0].as_f64()?, first[1].as_f64()?])
}

/// As `bbox`, which a feature with no position passes, or as CQL2, which it does not.
fn within_box(rng: &mut Rng) -> Case {
    let ([w, s], size, is_bbox) = (position(rng).1, rng.f64() / 5.0, rng.bool());
    let (e, n) = (w + size, s + size);
    let query = if is_bbox {
        format!("bbox={w},{s},{e},{n}")
    } else {
        format!("filter=S_INTERSECTS(geometry,BBOX({w},{s},{e},{n}))")
    };
    let passes = move |feature: &Value| {
        extent(feature)
            .map_or(is_bbox, |[west, east, lat]| west <= e && w <= east && (s..=n).contains(&lat))
    };
    Case { query, passes: Box::new(passes) }
}

fn is_in_force(p: &Value) -> bool {
    let is_lifted =
        p["passage"] == "open" && p["damage"] != "collapsed" && p["max_weight_t"].is_null();
    !is_lifted && p["starts_at"].as_str() < Some("2900")
}

fn stops(p: &Value, tonnes: f64) -> bool {
    let limit = p["max_weight_t"].as_f64();
    let by_passage = match p["passage"].as_str().unwrap() {
        "closed" | "emergency_only" => true,
        "pedestrians_only" => tonnes > 0.0,
        "no_large_vehicles" => tonnes >= 8.0,
        "limited" => limit.is_none() && tonnes > 2.0,
        "unknown" => p["damage"] == "major" && tonnes > 0.0,
        _ => false,
    };
    by_passage || p["damage"] == "collapsed" || limit.is_some_and(|limit| tonnes > limit)
}
