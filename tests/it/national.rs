//! The main job on real input: the national lists, a restriction feed and a list of bridges.

use serde_json::json;

use crate::harness::{Server, ids, shared};

#[test]
#[ignore = "needs ../shared"]
fn the_national_lists_are_served_with_their_published_counts() {
    let files = [
        "shelters/gsi/national_sites.csv.gz",
        "shelters/gsi/national_shelters.csv.gz",
        "roads/kumamoto2026_restrictions_20260731T0800.geojson",
        "roads/bridges_xroad_matsumoto.csv",
    ];
    let server = Server::alone(
        &files.map(|file| shared(&format!("data/{file}"))).each_ref().map(String::as_str),
    );
    for (collection, filter, count) in [
        ("sites", "", 115_402),
        ("shelters", "", 82_557),
        ("restrictions", "", 55),
        ("bridges", "", 992),
        ("sites", "hazard=tsunami", 40_505),
        ("facilities", "status=open", 0),
    ] {
        assert_eq!(server.count(collection, filter), count, "{collection}?{filter}");
    }
    let world = server.tile("sites", (0, 0, 0), "hazard=tsunami");
    let counts = world
        .iter()
        .map(|feature| feature.properties.get("point_count").map_or(1, |n| n.as_u64().unwrap()));
    assert_eq!(counts.sum::<u64>(), 40_505);

    // 4t以上通行不可 excludes 4 t.
    let marked = server.ids("bridges", "filter=max_weight_t=3.9");
    assert_eq!(marked.len(), 1);
    assert!(server.ids("bridges", "blocks=truck_4t").contains(&marked[0]));
    assert!(!server.ids("bridges", "blocks=car").contains(&marked[0]));

    // 河井小学校: the gym takes no marks from the yard beside it.
    let gym = server.item("shelters/items/E1720400006111");
    assert_eq!([&gym["kind"], &gym["earthquake"]], [&json!("shelter"), &json!(null)]);
    assert!(
        ids(&server.json("/api/search?q=輪島市河井小学校")).contains(&"E1720400006201".to_owned())
    );
    let tilejson = server.json("/tiles/sites.json");
    assert!(tilejson["attribution"].as_str().unwrap().contains("国土地理院"));
    assert_eq!(server.json("/api/collections/sites")["disclaimers"].as_array().unwrap().len(), 3);
}
