//! Routes, access and repairs in the demo's town.

use serde_json::{Value, json};

use crate::harness::{Folder, Server, ids, tile};

const MOUNTAIN_SCHOOL: &str = "demo-mountain-school";
const LANDSLIDE: &str = "demo-landslide-closure";

fn route(server: &Server, query: &str) -> Value {
    server.json(&format!("/api/route?from=demo-depot&{query}"))["properties"].take()
}

fn reasons(notices: &Value) -> Vec<(&str, &str)> {
    let notices = notices.as_array().unwrap().iter();
    notices
        .map(|it| (it["id"].as_str().unwrap_or_default(), it["reason"].as_str().unwrap()))
        .collect()
}

#[test]
fn a_report_holds_for_the_very_next_route() {
    let server = Server::with_demo();
    let to_school = || route(&server, "to=demo-high-school&vehicle=truck_4t");
    assert_eq!(reasons(&to_school()["cautions"]), [("demo-one-lane", "one_lane")]);

    server.report("bridges/items/demo-north-bridge", &json!({"damage": "collapsed"}));
    assert_eq!(reasons(&to_school()["blockers"]), [("demo-north-bridge", "collapsed")]);
    let lighter = route(&server, "to=demo-high-school&vehicle=truck_4t&weight=6");
    assert!(reasons(&lighter["cautions"]).contains(&("demo-middle-bridge", "minor")), "{lighter}");

    server.report("bridges/items/demo-north-bridge", &json!({"damage": "none"}));
    assert_eq!(to_school()["verdict"], "caution");
}

#[test]
fn a_route_carries_the_disclaimers_of_its_sources() {
    let server = Server::with_demo();
    let route = server.json("/api/route?from=demo-depot&to=demo-high-school");
    let of_shelters = &server.json("/api/collections/shelters")["disclaimers"][0];
    assert!(route["disclaimers"].as_array().unwrap().contains(of_shelters));
}

#[test]
fn what_repairs_names_is_what_clearing_reconnects() {
    let server = Server::with_demo();
    let trip = "from=demo-depot&vehicle=truck_4t&collection=shelters";
    let blocked = |more| ids(&server.json(&format!("/api/access?{trip}&verdict=blocked{more}")));
    assert_eq!(blocked(String::new()), ["demo-community-hall", MOUNTAIN_SCHOOL]);

    let repairs = server.json(&format!("/api/access/repairs?{trip}"));
    assert_eq!(ids(&repairs), [LANDSLIDE]);
    let gain = &repairs["features"][0]["properties"];
    assert_eq!((&gain["evacuees"], &gain["facilities"]), (&json!(46), &json!(1)));

    assert_eq!(blocked(format!("&cleared={LANDSLIDE}")), ["demo-community-hall"]);
    assert_eq!(blocked(String::new()).len(), 2, "a supposition is not stored");
}

#[test]
fn repairs_shows_what_helps_only_together() {
    let server = Server::with_demo();
    server.report("bridges/items/demo-north-bridge", &json!({"passage": "closed"}));
    let repairs =
        server.json("/api/access/repairs?from=demo-depot&vehicle=truck_4t&collection=shelters");
    let last = repairs["features"].as_array().unwrap().last().unwrap();
    assert_eq!((&last["id"], &last["properties"]["facilities"]), (&json!(LANDSLIDE), &json!(0)));
    assert_eq!(last["properties"]["together"][0]["with"], json!(["demo-north-bridge"]));
}

#[test]
fn access_pages_and_exports_what_the_command_line_does() {
    let folder = Folder::new();
    let server = folder.serve(&["--demo", "--db", "hinan.db"]);
    let path = "/api/access?from=demo-depot&vehicle=truck_10t&status=open&collection=shelters";
    let whole = server.json(path);
    let hall = &whole["features"][0]["properties"];
    assert_eq!(reasons(&hall["blockers"]), [("demo-community-hall", "large_vehicle")]);
    assert_eq!(hall["largest_vehicle"], "truck_2t");

    let first = server.json(&format!("{path}&limit=6"));
    let rest = server.json(first["links"][0]["href"].as_str().unwrap());
    assert_eq!([ids(&first), ids(&rest)].concat(), ids(&whole));

    let asked = [
        "access",
        "--from",
        "demo-depot",
        "--vehicle",
        "truck_10t",
        "--where",
        "status=open&collection=shelters",
    ];
    let csv = folder.run(&[&asked[..], &["--format", "csv"]].concat()).ok();
    assert_eq!(csv, server.get(&format!("{path}&f=csv")).text());
    assert!(csv.contains("山奥線 土砂崩れ（全面通行止め）"), "{csv}");
    assert!(server.get(&format!("{path}&f=xlsx")).body.starts_with(b"PK"));
    let wrong = folder.run(&["access", "--from", "demo-depot", "--vehicle", "bus"]);
    assert!(wrong.code == 2 && wrong.stderr.contains("--vehicle"), "{wrong:?}");
}

#[test]
fn the_site_across_the_fallen_bridge_is_not_nearest_on_foot() {
    let server = Server::with_demo();
    let path = "/api/nearest?lon=137.5166&lat=34.003&hazard=tsunami&collection=sites&limit=1";
    assert_eq!(ids(&server.json(path)), ["demo-car-park"]);
    let walked = server.json(&format!("{path}&by=walk"));
    assert_eq!(ids(&walked), ["demo-tower"]);
    let zones = walked["start_hazard_zones"].as_array().unwrap();
    assert!(zones.iter().any(|zone| zone["hazard"] == "tsunami"), "{zones:?}");
}

#[test]
fn a_wrong_parameter_is_named() {
    let server = Server::with_demo();
    for (path, name) in [
        ("route?to=demo-gym", "from"),
        ("route?from=34.0,137.5&to=demo-gym", "from"),
        ("route?from=NaN,34&to=demo-gym", "from"),
        ("route?from=137.5,34&to=nowhere", "to"),
        ("route?from=137.5,34&to=demo-gym&weight=-1", "weight"),
        ("access?from=137.5,34&vehicle=bus", "vehicle"),
        ("access?from=137.5,34&f=kml", "f"),
        ("access/repairs?from=137.5,34&cleared=nothing", "cleared"),
        ("nearest?lon=137.5&lat=34&by=bus", "by"),
    ] {
        assert_eq!(server.get(&format!("/api/{path}")).expect(400).json()["parameter"], name);
    }
}

#[test]
fn the_network_is_a_tile_layer() {
    let server = Server::with_demo();
    let roads = server.tile("roads", tile::at(14, 137.518, 34.021), "");
    let bridge = json!({"class": "secondary", "name": "県道山手通り", "structure": "bridge"});
    assert!(roads.iter().any(|road| json!(road.properties) == bridge), "{roads:?}");
    assert!(roads.iter().all(|road| road.layer == "roads" && road.kind == 2));
    assert!(server.tile("roads", tile::at(14, 139.0, 35.0), "").is_empty());
    assert_eq!(server.json("/tiles/roads.json")["vector_layers"][0]["id"], "roads");
}
