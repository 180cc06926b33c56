//! Vector tiles, their cache and their TileJSON.

use std::io::Read;

use serde_json::{Value, json};

use crate::harness::{Folder, Server, tile};

const GYM: (f64, f64) = (137.5104, 34.012_36);

fn add(server: &Server, collection: &str, geometry: &Value, properties: &Value) {
    let feature = json!({"type": "Feature", "geometry": geometry, "properties": properties});
    server.send("POST", &format!("/api/collections/{collection}/items"), &feature).expect(201);
}

#[test]
fn a_write_changes_the_etags_of_the_tiles_that_it_touches_and_no_others() {
    let folder = Folder::new();
    let server = folder.serve_with_token();
    let places = [(136.9, 37.39), (130.7, 32.8)];
    for (id, (lon, lat)) in ["a", "b"].into_iter().zip(places) {
        add(
            &server,
            "shelters",
            &json!({"type": "Point", "coordinates": [lon, lat]}),
            &json!({"id": id, "name": id}),
        );
    }
    let paths = places.map(|(lon, lat)| tile::path("shelters", tile::at(12, lon, lat), ""));
    let etags =
        |server: &Server| paths.each_ref().map(|path| server.get(path).header("etag").to_owned());
    let before = etags(&server);
    server.report("shelters/items/a", &json!({"status": "open"}));
    let again =
        |n: usize| server.request("GET", &paths[n], &[("if-none-match", &before[n])], &[]).status;
    assert_eq!([again(0), again(1)], [200, 304]);
    assert_eq!(etags(&folder.serve(&["--cache-mb", "0"])), etags(&server));
}

#[test]
fn a_restriction_that_starts_by_the_clock_changes_its_tile_with_no_write() {
    let server = Server::with_demo();
    let start = jiff::Timestamp::now() + jiff::SignedDuration::from_secs(3);
    let line = json!({"type": "LineString", "coordinates": [[136.9, 37.39], [136.9, 37.39]]});
    add(&server, "restrictions", &line, &json!({"passage": "closed", "starts_at": start}));
    let in_force = || server.tile("restrictions", tile::at(12, 136.9, 37.39), "active=true").len();
    let before = in_force();
    assert!(before == 0 || jiff::Timestamp::now().as_second() >= start.as_second());
    std::thread::sleep(start.duration_since(jiff::Timestamp::now()).try_into().unwrap_or_default());
    assert_eq!(in_force(), 1);
}

#[test]
fn a_tile_is_compressed_once_and_only_for_a_client_that_accepts_it() {
    let server = Server::with_demo();
    let path = tile::path("facilities", tile::at(11, GYM.0, GYM.1), "");
    let plain = server.request("GET", &path, &[("accept-encoding", "gzip;q=0, br")], &[]);
    assert_eq!((plain.header("content-encoding"), plain.header("vary")), ("", "Accept-Encoding"));
    let (head, body) = server.raw_get(&path, "Accept-Encoding: gzip");
    assert!(head.contains("content-encoding: gzip"));
    let mut unpacked = Vec::new();
    flate2::read::GzDecoder::new(&body[..]).read_to_end(&mut unpacked).unwrap();
    assert_eq!(unpacked, plain.body);
    assert!(
        server
            .raw_get("/api/collections/sites/items", "Accept-Encoding: gzip")
            .0
            .contains("content-encoding: gzip")
    );
}

#[test]
fn features_have_stable_small_ids_and_no_nulls_and_properties_picks_others() {
    let server = Server::with_demo();
    let gym_at = |z, query| {
        let features = server.tile("shelters", tile::at(z, GYM.0, GYM.1), query);
        features.into_iter().find(|feature| feature.properties["id"] == "demo-gym").unwrap()
    };
    let (usual, picked) = (gym_at(11, ""), gym_at(17, "properties=evacuees,flood"));
    assert!(usual.id == picked.id && usual.id < 1 << 53);
    assert_eq!(
        (&usual.properties["status"], usual.properties.get("flood")),
        (&json!("open"), None)
    );
    assert_eq!(Value::from(picked.properties), json!({"id": "demo-gym", "evacuees": 120}));
}

#[test]
fn in_a_tile_of_several_layers_each_takes_the_filter_that_is_for_it() {
    let server = Server::with_demo();
    let address = tile::at(11, GYM.0, GYM.1);
    let count = |layers, query, layer: &str| {
        server.tile(layers, address, query).iter().filter(|f| f.layer == layer).count()
    };
    for query in ["status=open", "filter=status='open'"] {
        assert_eq!(
            count("shelters,restrictions", query, "shelters"),
            count("shelters", "status=open", "shelters")
        );
        assert_eq!(
            count("shelters,restrictions", query, "restrictions"),
            count("restrictions", "", "restrictions")
        );
    }
    assert!(count("shelters", "status=open", "shelters") < count("shelters", "", "shelters"));
    let (z, x, y) = address;
    let by_row = server.get(&format!(
        "/api/collections/shelters/tiles/WebMercatorQuad/{z}/{y}/{x}?kind=shelter&status=open"
    ));
    assert_eq!(
        by_row.expect(200).body,
        server.get(&tile::path("shelters", address, "status=open&kind=shelter")).body
    );
}

#[test]
fn shapes_are_clipped_with_a_buffer_and_wound_as_the_specification_says() {
    let server = Server::with_demo();
    let ring = |r: f64| {
        [[-r, -r], [-r, r], [r, r], [r, -r], [-r, -r]].map(|[x, y]| [136.9 + x, 37.39 + y])
    };
    add(
        &server,
        "hazard_zones",
        &json!({"type": "Polygon", "coordinates": [ring(1.0), ring(0.001)]}),
        &json!({"hazard": "flood"}),
    );
    add(
        &server,
        "restrictions",
        &json!({"type": "LineString", "coordinates": [[136.0, 37.39], [138.0, 37.39]]}),
        &json!({}),
    );
    let [zone, line] =
        &server.tile("hazard_zones,restrictions", tile::at(10, 136.9, 37.39), "")[..]
    else {
        panic!()
    };
    let area = |ring: &Vec<(i64, i64)>| {
        ring.iter()
            .zip(ring.iter().cycle().skip(1))
            .map(|(a, b)| a.0 * b.1 - b.0 * a.1)
            .sum::<i64>()
            / 2
    };
    assert_eq!(
        (zone.kind, zone.paths.len(), area(&zone.paths[0])),
        (3, 2, (4096 + 128) * (4096 + 128))
    );
    assert!(area(&zone.paths[1]) < 0);
    assert_eq!((line.kind, line.paths[0][0].0, line.paths[0][1].0), (2, -64, 4160));
}

#[test]
fn an_address_out_of_range_is_refused_and_an_empty_tile_is_204() {
    let server = Server::with_demo();
    for (address, status) in [
        ("1/2/0", 404),
        ("23/0/0", 404),
        ("256/0/0", 400),
        ("1/-1/0", 400),
        ("1/0/x", 400),
        ("1/0/0", 204),
    ] {
        let reply = server.get(&format!("/tiles/shelters/{address}.mvt")).expect(status);
        assert_eq!(reply.header("access-control-allow-origin"), "*");
    }
}

#[test]
fn tilejson_keeps_the_filter_and_its_links_are_right_behind_a_proxy() {
    let forwarded = [
        ("x-forwarded-proto", "https"),
        ("x-forwarded-host", "example.jp"),
        ("x-forwarded-prefix", "/hinan"),
    ];
    let public = "https://example.jp/hinan";
    for (options, prefix, is_proxied) in [
        (&["--public-url", public][..], "/hinan", true),
        (&["--trust-proxy"], "", true),
        (&[], "", false),
    ] {
        let server = Server::alone(&[&["--demo"], options].concat());
        let tilejson = server
            .request(
                "GET",
                &format!("{prefix}/tiles/sites.json?hazard=津波&f=json"),
                &forwarded,
                &[],
            )
            .expect(200)
            .json();
        let base = if is_proxied { public } else { &server.url };
        assert_eq!(
            tilejson["tiles"],
            json!([format!("{base}/tiles/sites/{{z}}/{{x}}/{{y}}.mvt?hazard=%E6%B4%A5%E6%B3%A2")])
        );
        assert_eq!(tilejson["vector_layers"][0]["fields"]["capacity"], "Number");
        assert!(tilejson["attribution"].as_str().unwrap().contains("fictional"));
        let [west, south, east, north]: [f64; 4] =
            serde_json::from_value(tilejson["bounds"].clone()).unwrap();
        assert!((west..east).contains(&GYM.0) && (south..north).contains(&GYM.1));
    }
}

#[test]
fn a_local_archive_is_served_as_the_base_map() {
    let (folder, drill) = (Folder::new(), Server::with_demo());
    folder.write("ground.pmtiles", drill.get("/api/collections/restrictions/items?f=pmtiles").body);
    let server = folder.serve(&["--base-map", "ground.pmtiles"]);
    let style = server.json("/styles/residents.json?filter=capacity>9");
    assert_eq!(
        style["sources"]["ground"]["tiles"][0],
        format!("{}/base-map/{{z}}/{{x}}/{{y}}", server.url)
    );
    assert_eq!(style["layers"][1]["source-layer"], "restrictions");
    let is_filtered =
        |source: &str| style["sources"][source]["tiles"][0].as_str().unwrap().contains("filter");
    assert_eq!(["facilities", "restrictions"].map(is_filtered), [true, false]);

    let address @ (z, x, y) = tile::at(13, GYM.0, GYM.1);
    let ground = server.get(&format!("/base-map/{z}/{x}/{y}")).expect(200);
    assert_eq!(ground.body, drill.get(&tile::path("restrictions", address, "")).body);
    server.get("/base-map/13/0/0").expect(204);

    folder.write("notes.txt", "not an archive");
    for choice in ["notes.txt", "missing.pmtiles", "https://example.jp/tiles.png"] {
        let ran = folder.run(&["serve", "--listen", "127.0.0.1:0", "--base-map", choice]);
        assert!(ran.code == 1 && ran.stderr.contains(choice), "{ran:?}");
    }
}
