//! Reports: how they add up, who may send them, and that they last.

use serde_json::{Value, json};

use crate::harness::{Folder, Server, ids, tile};

const HALL: &str = "shelters/items/hall";
const HISTORY: &str = "/api/collections/shelters/items/hall/reports";

/// A server with one shelter for 100 people in 輪島市, of which nothing is reported.
fn town(folder: &Folder) -> Server {
    let server = folder.serve_with_token();
    let hall = json!({
        "type": "Feature",
        "id": "hall",
        "geometry": {"type": "Point", "coordinates": [136.9, 37.39]},
        "properties": {"name": "中央公民館", "municipality_code": "17204", "capacity": 100},
    });
    server.send("POST", "/api/collections/shelters/items", &hall).expect(201);
    server
}

fn dated(hour: u8, mut report: Value) -> Value {
    report["reported_at"] = json!(format!("2024-01-02T{hour:02}:00:00+09:00"));
    report
}

#[test]
fn an_opened_shelter_is_in_the_very_next_answer_and_tile_and_survives_a_kill() {
    let folder = Folder::new();
    let server = town(&folder);
    let open = |server: &Server| {
        let nearest = ids(&server.json("/api/nearest?lon=136.8&lat=37.3&status=open")).len();
        let in_tile = |z| server.tile("shelters", tile::at(z, 136.9, 37.39), "status=open").len();
        [nearest, in_tile(5), in_tile(14), in_tile(18)]
    };
    assert_eq!(open(&server), [0; 4]);
    server.report(HALL, &json!({"status": "open"}));
    assert_eq!(open(&server), [1; 4]);
    drop(server);
    assert_eq!(open(&folder.serve(&[])), [1; 4]);
}

#[test]
fn each_field_shows_its_latest_value_whatever_the_order_of_arrival() {
    let folder = Folder::new();
    let server = town(&folder);
    server.report(HALL, &dated(9, json!({"status": "open", "evacuees": 80})));
    server.report(HALL, &dated(7, json!({"status": "not_opened", "usable": "yes"})));
    server.report(HALL, &dated(10, json!({"large_vehicle": "no"})));
    let hall = server.item(HALL);
    for (property, value) in [
        ("status", json!("open")),
        ("usable", json!("yes")),
        ("vacancy", json!(20)),
        ("crowding", json!("crowded")),
        ("status_at", json!("2024-01-02T09:00:00+09:00")),
        ("reported_at", json!("2024-01-02T10:00:00+09:00")),
    ] {
        assert_eq!(hall[property], value, "{property}");
    }
    assert_eq!(server.item(&format!("{HALL}?at=2024-01-02T08:00"))["status"], "not_opened");
    assert_eq!(server.count("shelters", "status=open&at=2024-01-02T08:59:59+09:00"), 0);
    assert_eq!(server.count("shelters", "status=open&at=2024-01-02T09:00:00+09:00"), 1);
}

#[test]
fn a_head_count_replaces_older_crowding_and_closing_clears_the_counts() {
    let folder = Folder::new();
    let server = town(&folder);
    let after = |hour, report| {
        server.report(HALL, &dated(hour, report));
        let hall = server.item(HALL);
        json!([hall["crowding"], hall["evacuees"], hall["vacancy"]])
    };
    assert_eq!(after(1, json!({"status": "open", "crowding": "full"})), json!(["full", null, 0]));
    assert_eq!(after(2, json!({"evacuees": 79})), json!(["available", 79, 21]));
    assert_eq!(after(3, json!({"evacuees": 130})), json!(["full", 130, 0]));
    assert_eq!(after(4, json!({"status": "閉鎖"})), json!(["unknown", null, null]));
}

#[test]
fn a_retry_with_the_same_key_is_stored_once() {
    let folder = Folder::new();
    let server = town(&folder);
    let post =
        |body| server.send_as(&server.token, "POST", HISTORY, &[("idempotency-key", "k")], &body);
    let first = post(json!({"evacuees": 5})).expect(201).json();
    assert_eq!(post(json!({"evacuees": 5})).expect(201).json(), first);
    post(json!({"evacuees": 6})).expect(409);
    assert_eq!(server.json(HISTORY)["numberMatched"], 1);
}

#[test]
fn a_bad_report_is_refused_by_name_and_stores_nothing() {
    let folder = Folder::new();
    let server = town(&folder);
    for (body, parameter) in [
        (json!({"status": "opened"}), "status"),
        (json!({"evacuees": -1}), "evacuees"),
        (json!({"evacuees": 1.5}), "evacuees"),
        (json!({"passage": "closed"}), "passage"),
        (json!({"name": "別の名前"}), "name"),
        (json!({"status": "open", "reported_at": "2999-01-01T00:00:00Z"}), "reported_at"),
        (json!({"status": "open", "details": 3}), "details"),
        (json!({}), "body"),
        (json!([]), "body"),
    ] {
        assert_eq!(server.send("POST", HISTORY, &body).expect(400).json()["parameter"], parameter);
    }
    let long = json!({"notes": "あ".repeat(350_000)});
    assert!(server.send("POST", HISTORY, &long).expect(413).text().contains("1 MiB"));
    assert_eq!(server.json(HISTORY)["reports"], json!([]));
}

#[test]
fn a_token_reaches_only_its_role_and_area_until_it_is_revoked() {
    let folder = Folder::new();
    let server = town(&folder);
    let report = |token: &str| {
        server.send_as(token, "POST", HISTORY, &[], &json!({"status": "open"})).status
    };
    let local = folder.token("wajima", &["--area", "17204"]);
    assert_eq!(server.request("POST", HISTORY, &[], b"{}").status, 401);
    assert_eq!(report("hinan_guess"), 401);
    assert_eq!(report(&folder.token("suzu", &["--area", "17205"])), 403);
    assert_eq!(report(&folder.token("ishikawa", &["--area", "17"])), 201);
    assert_eq!(report(&local), 201);
    server
        .send_as(&local, "DELETE", &format!("/api/collections/{HALL}"), &[], &json!({}))
        .expect(403);

    let stored = ["hinan.db", "hinan.db-wal"].map(|name| std::fs::read(folder.path(name)).unwrap());
    assert!(!String::from_utf8_lossy(&stored.concat()).contains(&local));
    folder.run(&["token", "revoke", "wajima"]).ok();
    assert_eq!(report(&local), 401);
    assert!(!folder.run(&["token", "list"]).ok().contains("wajima"));
}

#[test]
fn who_reported_and_what_they_added_needs_a_staff_token() {
    let folder = Folder::new();
    let server = town(&folder);
    let reporter = folder.token("MARKER-name", &[]);
    let body = json!({"status": "open", "details": {"報告者": "MARKER"}});
    server.send_as(&reporter, "POST", HISTORY, &[], &body).expect(201);
    for path in [HISTORY, &format!("/api/collections/{HALL}")] {
        assert!(!server.get(path).text().contains("MARKER"));
        assert!(!server.send_as(&reporter, "GET", path, &[], &body).text().contains("MARKER"));
        let private = server.send("GET", path, &body);
        assert!(private.text().contains("MARKER"));
        assert_eq!(private.header("cache-control"), "no-store");
    }
}

#[test]
fn a_history_pages_and_a_retracted_report_counts_for_nothing() {
    let folder = Folder::new();
    let server = town(&folder);
    let stored = [3, 1, 2].map(|hour| server.report(HALL, &dated(hour, json!({"evacuees": hour}))));
    let first = server.json(&format!("{HISTORY}?limit=2"));
    let second = server.json(first["links"][1]["href"].as_str().unwrap());
    let counts = [&first["reports"][0], &first["reports"][1], &second["reports"][0]];
    assert_eq!(counts.map(|report| report["evacuees"].as_u64().unwrap()), [1, 2, 3]);

    let latest = format!("{HISTORY}/{}", stored[0]["id"].as_str().unwrap());
    server.send("DELETE", &latest, &json!({})).expect(204);
    assert_eq!(server.item(HALL)["evacuees"], 2);
    assert_eq!(folder.serve(&[]).item(HALL)["evacuees"], 2);
}
