//! The further collections behave as any collection does.

use serde_json::{Value, json};

use super::{APPLIC, MARKER, full_records};
use crate::harness::{Folder, Server, ids, tile};

const ACTIVITIES: &str = "/api/collections/activities/items";
const ORDERS: &str = "/api/collections/evacuation_orders/items";

fn link<'d>(document: &'d Value, rel: &str) -> Option<&'d str> {
    let links = document["links"].as_array().unwrap();
    links.iter().find(|link| link["rel"].as_str().unwrap().ends_with(rel))?["href"].as_str()
}

fn point(lon: f64, lat: f64) -> Value {
    json!({"type": "Point", "coordinates": [lon, lat]})
}

fn activity_id(number: u32) -> String {
    format!("17204A{number:05}")
}

/// Activity `n` of 1 to 9 was reported on that day of January, `n` hundredths of a degree to the
/// east. The odd ones are about water.
fn with_activities() -> Server {
    let server = Folder::new().serve_with_token();
    let features = (1..=9).map(|n| {
        json!({
            "type": "Feature",
            "id": activity_id(n),
            "geometry": point(136.9 + f64::from(n) / 100.0, 37.35),
            "properties": {
                "activity.title": if n % 2 == 1 { "給水センター" } else { "炊き出し" },
                "activity.place": "河井町", "reported_at": format!("2024-01-0{n} 09:00"), "reporter": MARKER,
            },
        })
    });
    let all = json!({"type": "FeatureCollection", "features": features.collect::<Value>()});
    server.send("POST", ACTIVITIES, &all).expect(201);
    server
}

#[test]
fn each_public_one_is_listed_with_a_schema_that_is_true_of_its_features() {
    let server = Folder::new().serve_with_token();
    let listed = server.json("/api/collections")["collections"].take();
    for full in full_records(APPLIC) {
        let listed = listed.as_array().unwrap().iter().find(|it| it["id"] == full.collection);
        assert_eq!(listed.is_none(), full.is_private, "{}", full.collection);
        let Some(listed) = listed else { continue };
        let items = link(listed, "items").unwrap();
        let filed = server.send("POST", &format!("{items}?f=applic"), &full.record).expect(201);
        let feature = server.send("GET", filed.header("location"), &Value::Null).expect(200).json();
        let mut declared = server.json(link(listed, "schema").unwrap())["properties"].take();
        declared.as_object_mut().unwrap().shift_remove("geometry");
        let keys = |object: &Value| {
            let keys = object.as_object().unwrap().keys().filter(|key| *key != "details");
            keys.cloned().collect::<Vec<_>>()
        };
        assert_eq!(keys(&feature["properties"]), keys(&declared), "{}", full.collection);
        let queryables = server.json(link(listed, "queryables").unwrap())["properties"].take();
        for name in keys(&queryables) {
            assert_ne!(queryables[&name]["x-private"], true);
            server.get(&format!("{items}?filter={name} IS NULL")).expect(200);
        }
    }
}

#[test]
fn a_feature_that_is_sent_as_it_was_given_makes_an_equal_record() {
    let (source, copy) = (Folder::new().serve_with_token(), Folder::new().serve_with_token());
    let typed = ["shelters", "sites", "restrictions", "road_damage", "bridges"];
    for full in full_records(APPLIC).iter().filter(|full| !typed.contains(&full.collection)) {
        let items = format!("/api/collections/{}/items", full.collection);
        let item =
            source.send("POST", &items, &full.record).expect(201).header("location").to_owned();
        let feature = source.send("GET", &item, &Value::Null).expect(200).json();
        let made = copy.send("POST", &items, &feature).expect(201);
        let copied = made.header("location");
        copy.send("PUT", copied, &feature).expect(200);
        let given =
            copy.send("GET", &format!("{copied}?f=applic"), &Value::Null).expect(200).json();
        assert_eq!(given[full.title], json!([full.record]), "{}", full.collection);
    }
}

#[test]
fn one_filter_gives_the_same_records_in_pages_tiles_and_search() {
    let server = with_activities();
    for (query, numbers) in [
        ("bbox=136.925,37,136.955,38", &[3, 4, 5][..]),
        ("datetime=2024-01-07/..", &[7, 8, 9]),
        ("at=2024-01-02T12:00", &[1, 2]),
        ("area=17205", &[]),
        ("filter=activity.title LIKE '炊%' AND reported_at < DATE('2024-01-06')", &[2, 4]),
        ("filter=S_INTERSECTS(geometry,BBOX(136.985,37,137,38))", &[9]),
    ] {
        let expected: Vec<_> = numbers.iter().copied().map(activity_id).collect();
        assert_eq!(server.ids("activities", query), expected, "{query}");
        let drawn = |z| server.tile("activities", tile::at(z, 136.95, 37.35), query);
        let counts = drawn(5)
            .into_iter()
            .map(|it| it.properties.get("point_count").map_or(1, |n| n.as_u64().unwrap()));
        assert_eq!(counts.sum::<u64>(), numbers.len() as u64, "{query}");
        let mut found =
            ids(&server.json(&format!("/api/search?collection=activities&q=河井町&{query}")));
        found.sort();
        assert_eq!(found, expected, "{query}");
    }
    assert_eq!(server.ids("activities", "q=輪島市河井町 ｾﾝﾀｰ"), [1, 3, 5, 7, 9].map(activity_id));
    let nearest = server.json("/api/search?q=炊き出し&lon=136.961&lat=37.35&limit=2");
    assert_eq!(ids(&nearest), [6, 8].map(activity_id));
    assert_eq!(nearest["features"][0]["properties"]["collection"], "activities");
    assert_eq!(ids(&server.json("/api/search?q=炊き出し&status=open")), [""; 0]);

    let template = server.json("/tiles/activities.json?q=炊き出し")["tiles"][0].take();
    let (z, x, y) = tile::at(14, 136.92, 37.35);
    let url = template.as_str().unwrap().replace("{z}/{x}/{y}", &format!("{z}/{x}/{y}"));
    let drawn = tile::decode(&server.get(&url).expect(200).body);
    assert_eq!(drawn.iter().map(|it| &it.properties["name"]).collect::<Vec<_>>(), ["炊き出し"]);
}

#[test]
fn no_filter_tests_a_private_item() {
    let server = with_activities();
    for query in ["filter=reporter LIKE 'H%25'", "sortby=reporter"] {
        server.get(&format!("{ACTIVITIES}?{query}")).expect(400);
    }
    server.get("/tiles/activities/0/0/0.mvt?properties=reporter").expect(400);
    assert_eq!(server.count("activities", &format!("q={MARKER}")), 0);
    server.get("/api/search?q=a&collection=evacuees").expect(400);
    for path in ["/tiles/evacuees.json", "/api/collections/evacuees/tiles/WebMercatorQuad/0/0/0"] {
        server.get(path).expect(404);
    }
    let item = format!("{ACTIVITIES}/{}", activity_id(1));
    let before = server.get(&item);
    server.send("PATCH", &item, &json!({"properties": {"reporter": "another"}})).expect(200);
    assert_eq!(server.get(&item).header("etag"), before.header("etag"));
}

#[test]
fn next_links_keep_the_filter_and_the_order() {
    let server = with_activities();
    for (sort, numbers) in [("", [1, 3, 5, 7, 9]), ("&sortby=-reported_at", [9, 7, 5, 3, 1])] {
        let (mut next, mut seen) = (Some(format!("{ACTIVITIES}?limit=2&q=給水{sort}")), Vec::new());
        while let Some(url) = next {
            let page = server.json(&url);
            assert_eq!(page["numberMatched"], 5);
            seen.extend(ids(&page));
            next = link(&page, "next").map(str::to_owned);
        }
        assert_eq!(seen, numbers.map(activity_id));
    }
}

#[test]
fn patch_changes_what_it_names_and_put_replaces_all_that_the_sender_could_see() {
    let server = with_activities();
    let item = format!("{ACTIVITIES}/{}", activity_id(2));
    let (public, etag) = (server.json(&item), server.get(&item).header("etag").to_owned());
    let patch =
        |body: &Value| server.send_as(&server.token, "PATCH", &item, &[("if-match", &etag)], body);
    let change = json!({"properties": {"notes": "雨天中止", "activity": {"place": null}}});
    let patched = patch(&change).expect(200).json();
    let keys = ["notes", "activity.place", "activity.title"];
    assert_eq!(
        json!(keys.map(|key| &patched["properties"][key])),
        json!(["雨天中止", null, "炊き出し"])
    );
    assert_eq!(patched["geometry"], public["geometry"]);
    patch(&change).expect(412);
    let moved = server.send("PATCH", &item, &json!({"geometry": point(137.0, 37.3)})).expect(200);
    assert_eq!(moved.json()["geometry"], point(137.0, 37.3));

    let put = server.send("PUT", &item, &public).expect(200).json();
    assert_eq!((server.json(&item), &put["properties"]["reporter"]), (public, &json!(MARKER)));
    for bad in [
        json!({"活動識別情報": activity_id(3)}),
        json!({"properties": {"activity.started_at": "朝"}}),
        json!({"geometry": point(37.3, 137.0)}),
        json!({"geometry": {"type": "Point", "coordinates": []}}),
    ] {
        server.send("PATCH", &item, &bad).expect(400);
    }
    server.send("PUT", &format!("{ACTIVITIES}/none"), &change).expect(404);
    server.request("PATCH", &item, &[], b"{}").expect(401);
}

#[test]
fn a_private_record_is_corrected_under_its_id_and_only_from_its_own_area() {
    let folder = Folder::new();
    let [wajima, suzu] =
        ["17204", "17205"].map(|area| folder.token(area, &["--role", "staff", "--area", area]));
    let server = folder.serve(&[]);
    let items = "/api/collections/evacuees/items";
    let person = |name| json!({"災害識別情報": "1720400001", "氏名": name, "性別": "1", "生年月日": "1950-04-01", "住所": "河井町"});
    let ask = |token: &str, method, path: &str, body: &Value| {
        server.send_as(token, method, path, &[], body)
    };
    let item =
        ask(&wajima, "POST", items, &person("太朗")).expect(201).header("location").to_owned();
    ask(&wajima, "POST", items, &person("次郎")).expect(201);
    ask(&suzu, "PATCH", &item, &json!({"氏名": "太郎"})).expect(403);
    ask(&wajima, "PATCH", &item, &json!({"氏名": "次郎"})).expect(409);
    ask(&wajima, "PATCH", &item, &json!({"氏名": "太郎"})).expect(200);
    assert_eq!(ask(&wajima, "POST", items, &person("太郎")).header("location"), item);
    let matched = |token, query| {
        ask(token, "GET", &format!("{items}?{query}"), &Value::Null).json()["numberMatched"].take()
    };
    assert_eq!(
        [matched(&wajima, ""), matched(&wajima, "q=太郎"), matched(&suzu, "q=太郎")],
        [2, 1, 0]
    );

    // What staff saved as GeoJSON has a name and an address, and is still no list of shelters.
    let other = Folder::new();
    other.write("saved.geojson", ask(&wajima, "GET", items, &Value::Null).body);
    let told: Value =
        serde_json::from_str(&other.run(&["check", "--json", "saved.geojson"]).ok()).unwrap();
    assert_eq!(told["collection"], "evacuees");
}

#[test]
fn an_order_may_be_drawn_as_a_polygon_and_is_found_by_its_period_and_its_code() {
    let server = Folder::new().serve_with_token();
    let ring = [[136.9, 37.3], [137.0, 37.3], [137.0, 37.4], [136.9, 37.3]];
    let order = json!({
        "type": "Feature",
        "geometry": {"type": "Polygon", "coordinates": [ring]},
        "properties": {"municipality_code": "17204", "issue_or_lift": "01", "issued_at": "2024-01-01 16:20"},
    });
    let made = server.send("POST", ORDERS, &order).expect(201);
    let (item, feature) = (made.header("location"), made.json());
    assert_eq!(feature["geometry"]["coordinates"], json!([[ring]]));
    assert_eq!(feature["properties"]["active"], true);
    assert!(server.get(&format!("{item}?f=cap")).text().contains("<polygon>37.3,136.9 37.3,137 "));
    server.send("PATCH", item, &json!({"解除日時": "2024-01-03 12:00"})).expect(200);
    for (query, count) in [
        ("datetime=2024-01-02", 1),
        ("datetime=2024-01-04", 0),
        ("bbox=136.9,37.38,136.92,37.4", 0),
        ("bbox=136.98,37.3,137,37.32", 1),
        ("filter=issue_or_lift='発令'", 1),
        ("filter=issue_or_lift IN ('01') AND active=false", 1),
    ] {
        assert_eq!(server.count("evacuation_orders", query), count, "{query}");
    }
}

#[test]
fn a_condition_on_a_repeated_group_must_hold_for_one_instance() {
    let server = Folder::new().serve_with_token();
    let depots = json!([{"name": "北", "blankets": 10}, {"name": "南", "blankets": 500}]);
    let made = server.send("POST", "/api/collections/stockpiles/items", &json!({"depots": depots}));
    let count = |name| {
        server.count("stockpiles", &format!("filter=depots.name='{name}' AND depots.blankets>100"))
    };
    assert_eq!([count("北"), count("南")], [0, 1]);
    let patch = |body: Value| {
        server.send("PATCH", made.header("location"), &body).json()["properties"]["depots"].take()
    };
    assert_eq!(patch(json!({"depots[2].blankets": null})), json!([depots[0], {"name": "南"}]));
    assert_eq!(patch(json!({"depots": [{"name": "東"}]})), json!([{"name": "東"}]));
}
