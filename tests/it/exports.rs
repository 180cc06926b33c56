//! Files that hinan writes: what is in them, and that they read back to the same records.

use calamine::{Data, Reader};
use serde_json::{Value, json};

use crate::harness::{Folder, Server};

/// The drill, with records that are hard to write.
fn awkward() -> Server {
    let server = Server::with_demo();
    let point = json!({"type": "Point", "coordinates": [140.728_912_345_6, 41.768_7]});
    let winding: Vec<_> = (0..3000)
        .map(|n| [136.9 + f64::from(n) / 70_000.0, 37.39 + f64::from(n % 2) / 3000.0])
        .collect();
    let ring = |r: f64| {
        [[-r, -r], [r, -r], [r, r], [-r, r], [-r, -r]].map(|[x, y]| [136.9 + x, 37.39 + y])
    };
    for (collection, id, geometry, properties) in [
        (
            "facilities",
            "formula",
            point.clone(),
            json!({"name": "=1+1", "notes": "-3階, \"上\"\n<b>&amp;", "municipality_code": "01202", "other_kinds": "evacuation_site,water_point", "tsunami": true, "flood": false, "capacity": 0}),
        ),
        (
            "facilities",
            "unplaced",
            Value::Null,
            json!({"name": "'@集会所", "kind": "welfare_shelter"}),
        ),
        ("facilities", "rough", point, json!({"name": "概略", "precision": "town"})),
        (
            "restrictions",
            "winding",
            json!({"type": "LineString", "coordinates": winding}),
            json!({"name": "峠", "max_height_m": 3.0}),
        ),
        (
            "hazard_zones",
            "holed",
            json!({"type": "MultiPolygon", "coordinates": [[ring(0.1), ring(0.01)]]}),
            json!({"name": "輪", "hazard": "fire"}),
        ),
    ] {
        let feature = json!({"id": id, "geometry": geometry, "properties": properties});
        server.send("POST", &format!("/api/collections/{collection}/items"), &feature).expect(201);
    }
    server
}

/// The features of `collection`, and those that a new server reads from its export.
fn round_trip(server: &Server, collection: &str, format: &str) -> Vec<(Value, Value)> {
    let items = format!("/api/collections/{collection}/items");
    let folder = Folder::new();
    folder.write("export", server.get(&format!("{items}?f={format}")).expect(200).body);
    folder.summary("import", &["export"]);
    let read: Value = serde_json::from_str(&folder.run(&["export", collection]).ok()).unwrap();
    let [before, after] =
        [server.json(&items), read].map(|all| all["features"].as_array().unwrap().clone());
    assert_eq!(before.len(), after.len(), "{collection} as {format}");
    before.into_iter().zip(after).collect()
}

#[test]
fn each_format_reads_back_to_the_same_records() {
    let server = awkward();
    let mut differences = Vec::new();
    for format in ["geojson", "csv", "xlsx", "fgb", "kml", "gpkg"] {
        for collection in [
            "facilities",
            "restrictions",
            "bridges",
            "road_damage",
            "emergency_roads",
            "hazard_zones",
        ] {
            for (before, after) in round_trip(&server, collection, format) {
                let names = before["properties"]
                    .as_object()
                    .unwrap()
                    .keys()
                    .filter(|name| *name != "source");
                let mut pairs: Vec<_> = names
                    .map(|name| (&**name, &before["properties"][name], &after["properties"][name]))
                    .collect();
                pairs.push(("geometry", &before["geometry"], &after["geometry"]));
                for (name, was, is) in pairs.into_iter().filter(|(_, was, is)| was != is) {
                    let [was, is] = [was, is].map(Value::to_string);
                    differences.push(format!(
                        "{format} {} {name}: {was:.60} became {is:.60}",
                        before["id"]
                    ));
                }
            }
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
fn the_municipal_layout_reads_back_all_that_it_has_a_place_for() {
    for (before, after) in round_trip(&awkward(), "facilities", "municipal") {
        assert_eq!(before["geometry"], after["geometry"]);
        let (before, after) = (&before["properties"], &after["properties"]);
        for name in "id name name_kana name_en address municipality_code kind other_kinds capacity capacity_outdoor precision notes".split(' ') {
            assert_eq!(before[name], after[name], "{name} of {before}");
        }
        for mark in ["flood", "earthquake", "tsunami", "landslide"] {
            assert_eq!(before[mark] == true, after[mark] == true, "{mark} of {before}");
        }
    }
}

#[test]
fn a_spreadsheet_shows_text_as_text_and_keeps_a_leading_zero() {
    let server = awkward();
    let file = |format| {
        server.get(&format!(
            "/api/collections/facilities/items?area=01&properties=name,municipality_code&f={format}"
        ))
    };
    assert!(file("csv").text().starts_with(
        "\u{feff}id,name,municipality_code,lon,lat,attribution\r\nformula,'=1+1,01202,"
    ));
    let mut workbook = calamine::Xlsx::new(std::io::Cursor::new(file("xlsx").body)).unwrap();
    let cells = workbook.worksheet_range("facilities").unwrap();
    assert_eq!(cells[1][1..3], ["=1+1", "01202"].map(|text| Data::String(text.to_owned())));
    assert!(workbook.worksheet_formula("facilities").unwrap().is_empty());
}

#[test]
fn each_format_carries_its_sources_credit_into_the_next_store() {
    let server = Server::with_demo();
    for format in ["geojson", "csv", "xlsx", "fgb", "kml", "gpkg", "municipal"] {
        let folder = Folder::new();
        folder
            .write("export", server.get(&format!("/api/collections/sites/items?f={format}")).body);
        folder.summary("import", &["export"]);
        let again: Value = serde_json::from_str(&folder.run(&["export", "sites"]).ok()).unwrap();
        assert_eq!(again["attribution"], "訓練用の架空データ (fictional drill data)", "{format}");
    }
}

#[test]
fn a_file_that_is_read_in_ranges_stays_one_file_while_reports_arrive() {
    let server = Server::with_demo();
    let path = "/api/collections/shelters/items?f=fgb";
    let whole = server.get(path).body;
    let range =
        |range: &str| server.request("GET", path, &[("range", &format!("bytes={range}"))], &[]);
    let start = range("0-99").expect(206);
    assert_eq!(start.header("content-range"), format!("bytes 0-99/{}", whole.len()));
    server.report("shelters/items/demo-gym", &json!({"notes": "ずっと長い備考".repeat(9)}));
    assert_eq!([start.body, range("100-").expect(206).body].concat(), whole);
    assert_eq!(range("-7").body, whole[whole.len() - 7..]);
    range("99999999-").expect(416);
    assert!(server.get(path).body.len() > whole.len());
}

#[test]
fn export_takes_its_format_from_the_extension_and_its_filter_from_where() {
    let folder = Folder::new();
    let server = folder.serve(&["--demo", "--db", "hinan.db"]);
    folder
        .run(&["export", "shelters", "--where", "status=open&min_capacity=200", "-o", "open.csv"])
        .ok();
    let expected =
        server.get("/api/collections/shelters/items?status=open&min_capacity=200&f=csv").body;
    assert_eq!(std::fs::read(folder.path("open.csv")).unwrap(), expected);
    let missing = folder.run(&["export", "shelters", "-o", "no/such/folder.csv"]);
    assert!(missing.code == 1 && missing.stderr.contains("no/such/folder.csv"), "{missing:?}");
    assert_eq!(folder.run(&["export", "shelters", "-o", "hinan.db"]).code, 2);
}
