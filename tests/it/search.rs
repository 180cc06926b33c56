//! Finding records by their words, and places by their addresses.

use serde_json::{Value, json};

use crate::harness::{Folder, Server, ids, shared};

const TOWNS: &str = "pref,city,town,koaza,lat,lng
石川県,輪島市,河井町,,37.3925,136.9025
石川県,輪島市,門前町道下,,37.2915,136.7405
東京都,府中市,本町一丁目,,35.6675,139.4775
広島県,府中市,本町,,34.5685,133.2365
";
const ADDRESSES: &str = "名称,住所
河井小学校,石川県輪島市河井町18部1番地2
山の家,輪島市どこか町1
本町会館,府中市本町1-1
";

fn found(server: &Server, path: &str, property: &str) -> Vec<Value> {
    let features = server.json(path)["features"].take();
    features.as_array().unwrap().iter().map(|hit| hit["properties"][property].clone()).collect()
}

fn with_towns() -> Folder {
    let folder = Folder::new();
    folder.write("towns.csv", TOWNS).write("list.csv", ADDRESSES);
    folder.run(&["import", "towns.csv"]).ok();
    folder
}

#[test]
fn geocoding_gives_every_candidate_with_its_precision() {
    let server = with_towns().serve(&[]);
    let answer = server.json("/api/geocode?q=国道249号 輪島市門前町道下地先");
    assert_eq!(answer["attribution"], "Geolonia 住所データ (CC BY 4.0)");
    assert_eq!(answer["features"][0]["geometry"]["coordinates"], json!([136.7405, 37.2915]));
    assert_eq!(
        answer["features"][0]["properties"],
        json!({
            "name": "石川県輪島市門前町道下", "prefecture": "石川県", "municipality": "輪島市",
            "municipality_code": "17204", "town": "門前町道下", "precision": "town",
        })
    );
    let prefectures = |query| found(&server, &format!("/api/geocode?{query}"), "prefecture");
    assert_eq!(prefectures("q=府中市本町&lon=133&lat=34"), ["広島県", "東京都"]);
    assert_eq!(prefectures("q=府中市本町&area=13"), ["東京都"]);
    assert_eq!(prefectures("q=ロンドン"), [""; 0]);
    server.get("/api/geocode").expect(400);
    server.get(&format!("/api/geocode?q={}", "町".repeat(257))).expect(400);
}

#[test]
fn import_places_what_it_can_and_guesses_nothing() {
    let folder = with_towns();
    let summary: Value =
        serde_json::from_str(&folder.run(&["import", "--json", "list.csv"]).ok()).unwrap();
    assert_eq!((&summary["records"], &summary["located"]), (&json!(3), &json!(2)));
    let findings = summary["findings"].as_array().unwrap();
    assert_eq!(findings.iter().map(|finding| &finding["row"]).collect::<Vec<_>>(), [3, 4]);
    assert!(findings[1]["message"].as_str().unwrap().contains("広島県府中市"), "{summary}");

    let server = folder.serve(&[]);
    let precision = |q| found(&server, &format!("/api/search?q={q}"), "precision").remove(0);
    assert_eq!(precision("kawai shogakko"), "town");
    assert_eq!(precision("山の家"), "municipality");
    assert_eq!(precision("本町会館"), Value::Null);
    assert_eq!(found(&server, "/api/nearest?lon=136.9&lat=37.39", "name"), ["河井小学校"]);
}

#[test]
fn a_row_is_placed_when_its_town_becomes_known() {
    let folder = Folder::new();
    let located = "名称,住所,緯度,経度\n河井会館,輪島市河井町18-1-9,37.391,136.901\n";
    folder.write("list.csv", ADDRESSES).write("located.csv", located);
    folder.run(&["import", "list.csv"]).ok();
    let before = folder.serve(&[]).json("/api/search?q=河井小学校");
    assert_eq!(before["features"][0]["geometry"], Value::Null);
    folder.run(&["import", "located.csv"]).ok();
    let after = folder.serve(&[]).json("/api/search?q=河井小学校");
    assert_eq!(after["features"][0]["geometry"]["coordinates"], json!([136.901, 37.391]));
    assert_eq!(after["features"][0]["properties"]["precision"], "block");
    assert_eq!(ids(&after), ids(&before));
}

#[test]
fn a_row_placed_by_its_address_is_not_doubled_by_a_later_list() {
    let folder = with_towns();
    folder
        .write("located.csv", "名称,住所,緯度,経度\n河井小学校,輪島市河井町18-1-2,37.385,136.91\n");
    folder.run(&["import", "list.csv", "located.csv"]).ok();
    assert_eq!(found(&folder.serve(&[]), "/api/search?q=河井小学校", "precision"), ["exact"]);
}

#[test]
fn what_staff_write_in_words_is_placed_and_found_by_the_next_query() {
    let folder = with_towns();
    let server = folder.serve_with_token();
    let properties =
        json!({"route_name": "七尾輪島線", "place": "輪島市河井町地内", "passage": "closed"});
    let feature = json!({"type": "Feature", "geometry": null, "properties": properties});
    let made = server.send("POST", "/api/collections/restrictions/items", &feature).expect(201);
    let hit = |q: &str| server.json(&format!("/api/search?q={q}"))["features"][0].clone();
    assert_eq!(hit("ななおわじません")["geometry"]["coordinates"], json!([136.9025, 37.3925]));
    assert_eq!(hit("七尾輪島")["properties"]["matched_property"], "route_name");
    assert_eq!(hit("七尾輪島&passage=open"), Value::Null);

    let moved = json!({"properties": {"place": "輪島市門前町道下"}});
    server.send("PATCH", made.header("location"), &moved).expect(200);
    assert_eq!(hit("道下")["geometry"]["coordinates"], json!([136.7405, 37.2915]));
    assert_eq!(hit("道下")["properties"]["precision"], "town");
    assert_eq!(hit("河井町"), Value::Null);
}

#[test]
fn third_party_notices_are_in_the_binary() {
    let notices = Folder::new().run(&["notices"]).ok();
    assert!(notices.contains("Nara Institute of Science") && notices.contains("tantivy (MIT)"));
}

#[test]
#[ignore = "needs ../shared"]
fn every_case_holds_on_the_national_lists() {
    let lists =
        ["sites", "shelters"].map(|name| format!("data/shelters/gsi/national_{name}.csv.gz"));
    let server = Server::alone(&[&shared(&lists[0]), &shared(&lists[1])]);
    for case in std::fs::read_to_string(shared("cases/search.tsv")).unwrap().lines().skip(1) {
        let [q, lon, lat, id, ..] = case.split('\t').collect::<Vec<_>>()[..] else { panic!() };
        let near = if lon.is_empty() { String::new() } else { format!("&lon={lon}&lat={lat}") };
        let hits = ids(&server.json(&format!("/api/search?q={q}{near}")));
        assert!(hits[0].starts_with(id), "{case}: {hits:?}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_lists_of_funabashi_and_suo_oshima_appear_on_the_map() {
    let server = Server::alone(&[
        &shared("data/shelters/municipal/12204_funabashi_shelters.csv"),
        &shared("data/places/towns_koaza.csv.gz"),
        &shared("data/places/municipalities.topojson"),
        &shared("data/shelters/municipal/35305_suo_oshima_sites.csv"),
    ]);
    let within = |west: f64, south: f64, east: f64, north: f64| {
        let features =
            server.json("/api/collections/facilities/items?limit=1000")["features"].take();
        let positions = features.as_array().unwrap().iter().map(|f| &f["geometry"]["coordinates"]);
        let is_within = |at: &&Value| {
            at[0].as_f64().is_some_and(|x| (west..east).contains(&x))
                && at[1].as_f64().is_some_and(|y| (south..north).contains(&y))
        };
        positions.filter(is_within).count()
    };
    assert_eq!(within(139.9, 35.6, 140.1, 35.8), 163);
    assert_eq!(within(132.1, 33.7, 132.5, 34.0), 179);
}
