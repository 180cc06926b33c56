//! Nothing private reaches the public, and staff reach only their own area.

use std::io::{BufRead, BufReader, Cursor, Read, Write};
use std::net::TcpStream;

use serde_json::{Value, json};

use super::{APPLIC, IMI, MARKER, MARKER_NUMBER, care, full_records};
use crate::harness::{Folder, ids};

/// Looks inside a workbook or a compressed body too.
fn has_marker(bytes: &[u8]) -> bool {
    let mut all = bytes.to_vec();
    let _ = flate2::read::GzDecoder::new(bytes).read_to_end(&mut all);
    if let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) {
        for member in 0..archive.len() {
            archive.by_index(member).unwrap().read_to_end(&mut all).unwrap();
        }
    }
    let text = String::from_utf8_lossy(&all);
    text.contains(MARKER) || text.contains(&MARKER_NUMBER.to_string())
}

fn store_has_marker(folder: &Folder) -> bool {
    ["hinan.db", "hinan.db-wal"]
        .iter()
        .any(|name| has_marker(&std::fs::read(folder.path(name)).unwrap_or_default()))
}

#[test]
fn a_marker_in_every_private_item_is_in_no_public_answer() {
    let folder = Folder::new();
    let server = folder.serve_with_token();
    let mut events = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    write!(events, "GET /api/events HTTP/1.0\r\n\r\n").unwrap();
    let mut events = BufReader::new(events).lines().map(Result::unwrap);
    events.find(String::is_empty);

    let mut private = vec!["care_facilities"];
    let mut paths: Vec<String> = [
        "/",
        "/lite",
        "/print",
        "/planner",
        "/staff",
        "/api/care",
        "/api/summary",
        "/api/collections",
        "/parts/shelters",
        "/parts/obstacles",
        "/api/nearest",
    ]
    .iter()
    .flat_map(|path| [(*path).to_owned(), format!("{path}?lon=136.8991&lat=37.3905")])
    .collect();
    server
        .send("POST", care::ITEMS, &care::report(MARKER, &json!({"物資の詳細": MARKER})))
        .expect(201);
    for full in full_records(IMI).into_iter().chain(full_records(APPLIC)) {
        let format = if full.collection == "facilities" { "imi" } else { "applic" };
        let items = format!("/api/collections/{}/items", full.collection);
        let filed =
            server.send("POST", &format!("{items}?f={format}"), &full.record).expect(201).json();
        let id = filed["ids"][0].as_str().unwrap();
        let staffs =
            server.send("GET", &format!("{items}/{id}?f={format}"), &Value::Null).expect(200);
        assert_eq!(has_marker(&staffs.body), has_marker(full.record.to_string().as_bytes()));
        private.extend(full.is_private.then_some(full.collection));
        for format in "json html csv xlsx fgb kml gpkg municipal applic applic_csv applic_xlsx imi cap sheet sheet_xlsx".split(' ') {
            paths.extend([format!("{items}?f={format}"), format!("{items}/{id}?f={format}")]);
        }
        paths.extend(
            ["/facility", "/parts/record", "/parts/history"].map(|page| format!("{page}?id={id}")),
        );
        paths.extend([
            format!("{items}/{id}/reports"),
            format!("/tiles/{}/0/0/0.mvt", full.collection),
        ]);
        paths.push(format!("/api/search?q=値&collection={}", full.collection));
        paths.push(format!("/tiles/{}/14/14422/6354.mvt", full.collection));
        for format in ["geojson", format] {
            let ran = folder.run(&["export", full.collection, "--format", format]);
            assert!(
                !has_marker(ran.stdout.as_bytes()) && (ran.code == 0) != full.is_private,
                "{ran:?}"
            );
        }
    }
    for path in paths {
        assert!(!has_marker(&server.get(&path).body), "{path}");
    }
    for collection in private {
        server.get(&format!("/api/collections/{collection}/items")).expect(401);
    }
    assert_eq!(ids(&server.json(&format!("/api/search?q={MARKER}"))), [""; 0]);
    assert_eq!(server.count("facilities", &format!("q={MARKER}")), 0);
    server.get("/api/collections/shelters/items?filter=manager IS NOT NULL").expect(400);

    server
        .send(
            "POST",
            "/api/collections/bridges/items",
            &json!({"id": "last", "properties": {"name": "橋"}}),
        )
        .expect(201);
    let told: String = events.take_while(|line| !line.contains("\"last\"")).collect();
    assert!(told.contains("17204I00001") && !has_marker(told.as_bytes()), "{told}");
    assert!(!has_marker(server.log().as_bytes()));
}

fn evacuee() -> Value {
    json!({"災害識別情報": "1720400001", "氏名": MARKER, "性別": "1", "生年月日": "1950-04-01", "住所": "河井町"})
}

#[test]
fn staff_read_only_their_own_area_and_each_read_is_recorded_and_erasing_is_for_good() {
    const ITEMS: &str = "/api/collections/evacuees/items";
    let folder = Folder::new();
    let token = |name, role, area| folder.token(name, &["--role", role, "--area", area]);
    let (wajima, suzu) = (token("wajima", "staff", "17204"), token("suzu", "staff", "17205"));
    let reporter = token("gym", "reporter", "17204");
    let server = folder.serve(&[]);
    let ask =
        |token: &str, method, path: &str| server.send_as(token, method, path, &[], &evacuee());
    let id = ask(&wajima, "POST", ITEMS).expect(201).json()["ids"][0].as_str().unwrap().to_owned();
    assert_eq!(ask(&wajima, "POST", ITEMS).json()["ids"][0], id, "one person is one record");
    let item = format!("{ITEMS}/{id}");

    assert_eq!(ids(&ask(&suzu, "GET", ITEMS).json()), [""; 0]);
    ask(&suzu, "POST", &format!("{ITEMS}?municipality=17204")).expect(403);
    for (token, method, path) in [
        (&suzu, "GET", &*item),
        (&suzu, "DELETE", &item),
        (&reporter, "GET", ITEMS),
        (&reporter, "GET", &item),
    ] {
        ask(token, method, path).expect(403);
    }
    assert_eq!(folder.run(&["reads"]).ok(), "");
    assert_eq!(ids(&ask(&wajima, "GET", ITEMS).json()), [&*id]);
    assert_eq!(ask(&wajima, "GET", &item).json()["properties"]["name"], MARKER);
    assert_eq!(
        folder.run(&["reads"]).ok().matches(&format!("\twajima\tevacuees\t{id}\n")).count(),
        2
    );

    assert!(store_has_marker(&folder));
    ask(&wajima, "DELETE", &item).expect(204);
    ask(&wajima, "GET", &item).expect(404);
    assert!(!store_has_marker(&folder));
}

#[test]
fn the_retention_period_erases_by_itself_and_a_list_of_people_is_never_taken_for_shelters() {
    let folder = Folder::new();
    folder.write("people.csv", format!("氏名,生年月日,住所,避難先避難所名,世帯主\n{MARKER},1950/4/1,輪島市河井町,河井小学校,本人\n"));
    assert!(folder.run(&["report", "people.csv"]).code != 0);
    let ran = folder.run(&["import", "--municipality", "17204", "people.csv"]);
    assert!(ran.stderr.contains("1 evacuees") && !ran.stderr.contains(MARKER), "{ran:?}");
    folder.serve(&["--retention-days", "1"]).stop();
    assert!(store_has_marker(&folder));
    let server = folder.serve(&["--retention-days", "0"]);
    server.wait_until(|| server.log().contains("erased 1 record"));
    assert!(!store_has_marker(&folder));
}

#[test]
fn each_read_of_private_items_through_the_ordinary_routes_is_recorded() {
    const ITEM: &str = "/api/collections/shelters/items/17204I00001";
    let folder = Folder::new();
    let server = folder.serve_with_token();
    let shelter = json!({"避難所識別情報": "17204I00001", "避難所名": "会館", "管理者": MARKER});
    server.send("POST", "/api/collections/shelters/items?f=applic", &shelter).expect(201);
    let history = format!("{ITEM}/reports");
    let report =
        format!("{history}/{}", server.json(&history)["reports"][0]["id"].as_str().unwrap());
    let reads = || folder.run(&["reads"]).ok().matches("\tshelters\t17204I00001\n").count();
    for (before, path) in [ITEM, &history, &report].into_iter().enumerate() {
        assert!(!has_marker(&server.get(path).expect(200).body));
        assert_eq!(reads(), before);
        assert!(has_marker(&server.send("GET", path, &Value::Null).body));
    }
    assert!(has_marker(&server.send("PATCH", ITEM, &json!({"properties": {"capacity": 5}})).body));
    assert_eq!(reads(), 4);
}
