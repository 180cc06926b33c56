//! Importing road networks, and routing on real ones.

use serde_json::{Value, json};

use crate::harness::{Folder, Server, shared, tile};

/// A square of side streets with a node on each corner: 1 south-west, 2 south-east, 3 north-east
/// and 4 north-west. The south side, way 12, has node 5 halfway. `extra` is put in as it is.
fn square(south_tags: &str, halfway_tags: &str, extra: &str) -> String {
    let way = |id, nodes: &[u8], tags| {
        let nodes =
            nodes.iter().map(|node| format!(r#"<nd ref="{node}"/>"#)).collect::<Vec<_>>().concat();
        format!(r#"<way id="{id}">{nodes}<tag k="highway" v="residential"/>{tags}</way>"#)
    };
    let ways = [
        way(12, &[1, 5, 2], south_tags),
        way(23, &[2, 3], ""),
        way(34, &[3, 4], ""),
        way(41, &[4, 1], ""),
    ];
    format!(
        r#"<?xml version="1.0"?><osm version="0.6">
        <node id="1" lon="135.00" lat="35.00"/><node id="2" lon="135.01" lat="35.00"/>
        <node id="3" lon="135.01" lat="35.01"/><node id="4" lon="135.00" lat="35.01"/>
        <node id="5" lon="135.005" lat="35.00">{halfway_tags}</node>{}{extra}</osm>"#,
        ways.concat()
    )
}

/// Whether the way from the west side of the square to the east goes round by the north.
fn goes_round(server: &Server, vehicle: &str) -> bool {
    let route =
        server.json(&format!("/api/route?from=135,35.002&to=135.01,35.002&vehicle={vehicle}"));
    route["properties"]["distance_m"].as_f64().unwrap() > 2000.0
}

#[test]
fn what_openstreetmap_forbids_sends_a_vehicle_round() {
    let turn = r#"<relation id="1"><member type="way" ref="41" role="from"/>
        <member type="node" ref="1" role="via"/><member type="way" ref="12" role="to"/>
        <tag k="type" v="restriction"/><tag k="restriction:hgv" v="no_left_turn"/></relation>"#;
    for (osm, expected) in [
        (square("", "", ""), [false, false, false]),
        (square(r#"<tag k="oneway" v="yes"/>"#, "", ""), [false, false, false]),
        (square(r#"<tag k="oneway" v="-1"/>"#, "", ""), [false, true, true]),
        (square(r#"<tag k="maxweight" v="7500 kg"/>"#, "", ""), [false, false, true]),
        (square("", r#"<tag k="barrier" v="bollard"/>"#, ""), [false, true, true]),
        (square("", "", turn), [false, false, true]),
    ] {
        let folder = Folder::new();
        let server = folder.write("roads.osm", &osm).serve(&["roads.osm"]);
        assert_eq!(
            ["walk", "car", "truck_4t"].map(|it| goes_round(&server, it)),
            expected,
            "{osm}"
        );
    }
}

#[test]
fn a_network_lasts_in_the_store_until_its_source_is_loaded_again() {
    let folder = Folder::new();
    let import = |osm| folder.write("roads.osm", osm).run(&["import", "--json", "roads.osm"]).ok();
    let summary: Value = serde_json::from_str(&import(square("", "", ""))).unwrap();
    assert_eq!((&summary["collection"], &summary["records"]), (&json!("roads"), &json!(4)));
    let before = folder.serve(&[]);
    assert!(!goes_round(&before, "car"));
    assert_eq!(before.json("/tiles/roads.json")["attribution"], "© OpenStreetMap contributors");

    import(square(r#"<tag k="access" v="no"/>"#, "", ""));
    assert!(goes_round(&folder.serve(&[]), "car"));

    let elsewhere = square("", "", "").replace("135.", "139.");
    assert_eq!(folder.write("roads.osm", elsewhere).run(&["import", "roads.osm"]).code, 1);
}

#[test]
fn any_table_of_lines_is_a_network() {
    let folder = Folder::new();
    folder.write(
        "roads.csv",
        "路線名,重量制限,WKT\n南線,5t,\"LINESTRING(135 35,135.01 35)\"\n点,,POINT(135 35)\n\
         北線,,\"LINESTRING(135 35.00002,135 35.01,135.01 35.01,135.01 35)\"\n",
    );
    let ran = folder.run(&["import", "--as", "roads", "roads.csv"]);
    assert!(ran.stderr.contains("2 roads") && ran.stderr.contains("row 3"), "{ran:?}");
    let server = folder.serve(&[]);
    assert_eq!(["car", "truck_4t"].map(|it| goes_round(&server, it)), [false, true]);
    let roads = server.tile("roads", tile::at(14, 135.005, 35.0), "");
    assert!(roads.iter().any(|road| road.properties.get("max_weight_t") == Some(&json!(5.0))));
}

#[test]
#[ignore = "needs ../shared"]
fn each_encoding_of_openstreetmap_gives_the_same_tiles() {
    for (files, lon, lat) in [
        (["shibuya.osm", "shibuya.osm.pbf"], 139.70, 35.66),
        (["kochi_centre_2024.overpass.json.gz", "kochi_centre_2024.osm.pbf"], 133.53, 33.56),
    ] {
        let [first, second] = files.map(|file| {
            let server = Server::alone(&[&shared(&format!("data/network/{file}"))]);
            server.get(&tile::path("roads", tile::at(13, lon, lat), "")).expect(200).body
        });
        assert!(first == second, "{files:?}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn with_no_obstacle_no_shelter_in_a_real_town_is_cut_off() {
    let shelters = shared("data/shelters/gsi/national_shelters.csv.gz");
    let networks = ["kochi_centre_2024", "ishinomaki_2024"]
        .map(|town| shared(&format!("data/network/{town}.osm.pbf")));
    let server = Server::alone(&[&shelters, &networks[0], &networks[1]]);
    for (from, bbox) in [
        ("133.5311,33.5597", "133.515,33.55,133.555,33.57"),
        ("141.3030,38.4345", "141.28,38.42,141.32,38.445"),
    ] {
        let verdicts = |query| {
            server.json(&format!("/api/access?from={from}&vehicle=truck_4t&limit=1{query}"))["verdicts"].take()
        };
        assert_eq!(verdicts(String::new())["blocked"], 0);
        let inside = verdicts(format!("&bbox={bbox}"));
        assert!(inside["reachable"].as_u64() > Some(10) && inside["no_road"] == 0, "{inside}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn in_kumamoto_closures_cut_their_own_roads_and_no_others() {
    let folder = Folder::new();
    folder
        .run(&[
            "import",
            "--as",
            "roads",
            &shared("data/network/kumamoto2026_travelled_links_20260731.geojson.gz"),
        ])
        .ok();
    folder
        .run(&[
            "import",
            &shared("data/roads/kumamoto2026_restrictions_20260731T0800.geojson"),
            &shared("data/shelters/gsi/national_shelters.csv.gz"),
        ])
        .ok();
    let server = folder.serve(&[]);
    // A closed expressway, which the map lacks, brushes the only road to the south.
    let access = server.json("/api/access?from=130.7417,32.7898&vehicle=truck_4t&area=43&limit=1");
    assert_eq!(access["verdicts"]["blocked"], 0);

    let closures = server.json("/api/collections/restrictions/items?blocks=car&limit=100");
    let mut blocked = 0;
    for closure in closures["features"].as_array().unwrap() {
        let line = closure["geometry"]["coordinates"].as_array().unwrap();
        let [from, to] = [&line[0], &line[line.len() - 1]].map(|at| format!("{},{}", at[0], at[1]));
        let along = |more: &str| {
            server.json(&format!("/api/route?from={from}&to={to}{more}"))["properties"].take()
        };
        if let [blocker] = &along("")["blockers"].as_array().unwrap()[..] {
            assert_eq!(blocker["id"], closure["id"]);
            let cleared = along(&format!("&cleared={}", closure["id"].as_str().unwrap()));
            assert!(
                matches!(cleared["verdict"].as_str(), Some("reachable" | "caution")),
                "{closure}"
            );
            blocked += 1;
        }
    }
    assert!(blocked > 0);
}
