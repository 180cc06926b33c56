//! Every index against a plain scan of all the features, on seeded random data.

mod world;

use std::collections::BTreeSet;

use serde_json::Value;
use world::World;

use crate::harness::{ids, tile};

fn id(feature: &Value) -> String {
    feature["id"].as_str().unwrap().to_owned()
}

fn haversine_m([lon1, lat1]: [f64; 2], [lon2, lat2]: [f64; 2]) -> f64 {
    let half = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let a =
        half(lat2 - lat1) + lat1.to_radians().cos() * lat2.to_radians().cos() * half(lon2 - lon1);
    2.0 * 6_371_008.8 * a.sqrt().asin()
}

#[test]
fn each_filter_lists_what_a_scan_finds() {
    let mut world = World::new(1);
    for (collection, count) in [("facilities", 2500), ("restrictions", 300)] {
        let all = world.features(collection);
        assert_eq!(all.len(), count);
        for _ in 0..120 {
            let case = world.case(collection);
            let expected: Vec<_> =
                all.iter().filter(|feature| (case.passes)(feature)).map(id).collect();
            assert_eq!(
                world.server.ids(collection, &format!("properties=id&{}", case.query)),
                expected,
                "{}",
                case.query
            );
        }
    }
}

#[test]
fn nearest_gives_what_a_sort_by_distance_gives() {
    let mut world = World::new(2);
    let all = world.features("facilities");
    let far_away = [[127.7, 26.2], [-45.0, -36.0], [180.0, 0.0], [0.0, 90.0]];
    for round in 0..200 {
        let case = world.case("facilities");
        let from = *far_away.get(round % 16).unwrap_or(&world::position(&mut world.rng).1);
        let is_for_anyone = |p: &Value| {
            (case.query.contains("usable=") || p["usable"] != "no")
                && (case.query.contains("kind=") || world::kinds(p) != ["welfare_shelter"])
        };
        let mut expected: Vec<_> = (all.iter())
            .filter(|feature| (case.passes)(feature) && is_for_anyone(&feature["properties"]))
            .filter_map(|feature| {
                world::extent(feature)
                    .map(|[lon, _, lat]| (haversine_m(from, [lon, lat]), id(feature)))
            })
            .collect();
        expected.sort_by(|a, b| a.partial_cmp(b).unwrap());
        expected.truncate(world.rng.usize(1..30));

        let [lon, lat] = from;
        let path = format!(
            "/api/nearest?lon={lon}&lat={lat}&limit={}&{}",
            expected.len().max(1),
            case.query
        );
        let answer = world.server.json(&path);
        assert_eq!(
            ids(&answer),
            expected.iter().map(|(_, id)| id.as_str()).collect::<Vec<_>>(),
            "{path}"
        );
        for (feature, (metres, _)) in answer["features"].as_array().unwrap().iter().zip(&expected) {
            assert!(
                (feature["properties"]["distance_m"].as_f64().unwrap() - metres).abs() < 0.1,
                "{path}"
            );
        }
    }
}

/// The tiles of zoom `z` that the ends of `features` lie in.
fn tiles_of(features: &[Value], z: u8) -> BTreeSet<(u8, u32, u32)> {
    let extents = features.iter().filter_map(world::extent);
    extents.flat_map(|[west, east, lat]| [tile::at(z, west, lat), tile::at(z, east, lat)]).collect()
}

#[test]
fn tiles_hold_the_ids_of_the_geojson_and_clusters_add_up() {
    let mut world = World::new(3);
    for collection in ["facilities", "restrictions"] {
        let all = world.features(collection);
        for round in 0..33 {
            let case = world.case(collection);
            let placed = all
                .iter()
                .filter(|feature| (case.passes)(feature) && !feature["geometry"].is_null());
            let expected: BTreeSet<_> = placed.map(id).collect();
            let drawn_at = |z| {
                tiles_of(&all, z)
                    .into_iter()
                    .flat_map(|address| world.server.tile(collection, address, &case.query))
            };
            let own_id =
                |feature: tile::Feature| feature.properties["id"].as_str().unwrap().to_owned();
            assert_eq!(
                drawn_at(11).map(own_id).collect::<BTreeSet<_>>(),
                expected,
                "{}",
                case.query
            );

            let z = round % 11;
            if collection == "facilities" {
                let count = |feature: tile::Feature| {
                    feature.properties.get("point_count").map_or(1, |n| n.as_u64().unwrap())
                };
                assert_eq!(
                    drawn_at(z).map(count).sum::<u64>(),
                    expected.len() as u64,
                    "zoom {z}: {}",
                    case.query
                );
            } else {
                assert_eq!(
                    drawn_at(z).map(own_id).collect::<BTreeSet<_>>(),
                    expected,
                    "zoom {z}: {}",
                    case.query
                );
            }
        }
    }
}
