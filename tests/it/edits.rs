//! Features that staff create, replace, update and delete.

use serde_json::{Value, json};

use crate::harness::{Folder, Server, ids};

const ITEMS: &str = "/api/collections/facilities/items";
const GYM: &str = "/api/collections/shelters/items/demo-gym";

fn point(lon: f64, lat: f64, properties: &Value) -> Value {
    json!({"type": "Feature", "geometry": {"type": "Point", "coordinates": [lon, lat]}, "properties": properties})
}

#[test]
fn a_new_feature_is_at_its_location_and_is_found_at_once() {
    let server = Server::with_demo();
    let temple = point(
        137.52,
        34.02,
        &json!({"name": "円通寺 本堂", "kind": "緊急避難所", "status": "open"}),
    );
    let post = || {
        server
            .send_as(&server.token, "POST", ITEMS, &[("idempotency-key", "1")], &temple)
            .expect(201)
    };
    let made = server.json(post().header("location"));
    assert_eq!(made["properties"]["kind"], "emergency_shelter");
    assert!(made["properties"]["status_at"].is_string());
    assert_eq!(post().json()["id"], made["id"]);
    assert_eq!(ids(&server.json("/api/search?q=円通")), [made["id"].as_str().unwrap()]);
    server.send("POST", ITEMS, &made).expect(409);
}

#[test]
fn a_bad_feature_is_refused_by_name() {
    let server = Server::with_demo();
    let named = json!({"name": "寺"});
    let shaped = |geometry| json!({"type": "Feature", "geometry": geometry, "properties": named});
    for (body, parameter, cause) in [
        (point(34.0, 137.5, &named), "geometry", "swapped"),
        (point(2.3, 48.8, &named), "geometry", "not in Japan"),
        (shaped(json!({"type": "Point", "coordinates": [137.5]})), "geometry", "needs a longitude"),
        (
            shaped(json!({"type": "LineString", "coordinates": [[137.5, 34.0], [137.6, 34.0]]})),
            "geometry",
            "Point",
        ),
        (point(137.5, 34.0, &json!({})), "name", "needs a name"),
        (point(137.5, 34.0, &json!({"name": "寺", "capasity": 5})), "capasity", "capacity"),
        (point(137.5, 34.0, &json!({"name": "寺", "kind": "water_point"})), "kind", "facilities"),
        (json!({"type": "Feature", "id": "a/b", "properties": named}), "id", "slashes"),
        (json!({"type": "FeatureCollection", "features": []}), "type", "one GeoJSON Feature"),
        (named.clone(), "name", "properties"),
    ] {
        let problem =
            server.send("POST", "/api/collections/shelters/items", &body).expect(400).json();
        assert_eq!(problem["parameter"], parameter, "{problem}");
        assert!(problem["detail"].as_str().unwrap().contains(cause), "{problem}");
    }
    assert_eq!(server.count("facilities", "q=寺&bbox=137.49,33.99,137.501,34.001"), 0);
}

#[test]
fn putting_back_what_was_read_changes_only_what_was_changed() {
    let server = Server::with_demo();
    let mut gym = server.json(GYM);
    gym["properties"]["name"] = json!("新体育館");
    assert_eq!(server.send("PUT", GYM, &gym).expect(200).json(), gym);

    // Crowding came back with the rest, and is still worked out from the count.
    server.report("shelters/items/demo-gym", &json!({"capacity": 120}));
    assert_eq!(server.json(GYM)["properties"]["crowding"], "full");

    let bare =
        server.send("PUT", GYM, &point(137.5, 34.0, &json!({"name": "体育館"}))).expect(200).json();
    for (property, value) in
        [("capacity", json!(null)), ("address", json!(null)), ("status", json!("unknown"))]
    {
        assert_eq!(bare["properties"][property], value, "{property}");
    }
}

#[test]
fn a_patch_of_the_moment_is_a_report_that_later_news_replaces() {
    let server = Server::with_demo();
    let patch = json!({"properties": {"status": "closed", "address": null}});
    let patched = server.send("PATCH", GYM, &patch).expect(200).json();
    let shown = ["status", "address", "capacity"].map(|name| patched["properties"][name].clone());
    assert_eq!(shown, [json!("closed"), json!(null), json!(300)]);
    assert_eq!(patched["geometry"]["type"], "Point");
    let history = server.json(&format!("{GYM}/reports"));
    assert_eq!(history["reports"].as_array().unwrap().last().unwrap()["status"], "closed");
    server.report("shelters/items/demo-gym", &json!({"status": "open"}));
    assert_eq!(server.json(GYM)["properties"]["status"], "open");
}

#[test]
fn a_write_from_a_stale_copy_is_refused() {
    let server = Server::with_demo();
    let etag = server.get(GYM).header("etag").to_owned();
    let write = |method, etag: &str| {
        server.send_as(
            &server.token,
            method,
            GYM,
            &[("if-match", etag)],
            &json!({"properties": {"notes": "毛布あり"}}),
        )
    };
    let newer = write("PATCH", &etag).expect(200).header("etag").to_owned();
    assert_eq!(server.get(GYM).header("etag"), newer);
    for method in ["PATCH", "PUT", "DELETE"] {
        write(method, &etag).expect(412);
    }
    write("DELETE", &newer).expect(204);
    server.get(GYM).expect(404);
}

#[test]
fn edits_and_removals_outlast_another_import_but_not_their_source() {
    let folder = Folder::new();
    let list = |names: &[&str]| {
        let rows = names
            .iter()
            .zip(0..)
            .map(|(name, n)| format!("{name},{name},shelter,136.9{n},37.39\n"));
        folder.write(
            "town.csv",
            format!("id,name,kind,lon,lat\n{}", rows.collect::<Vec<_>>().concat()),
        );
        folder.run(&["import", "town.csv"]).ok();
    };
    list(&["a", "b", "c"]);
    let server = folder.serve_with_token();
    for id in ["a", "c"] {
        server
            .send("PATCH", &format!("{ITEMS}/{id}"), &json!({"properties": {"capacity": 7}}))
            .expect(200);
    }
    server.send("DELETE", &format!("{ITEMS}/b"), &json!({})).expect(204);
    list(&["a", "b"]);
    let server = folder.serve(&[]);
    assert_eq!(
        (server.ids("facilities", ""), server.count("facilities", "min_capacity=7")),
        (vec!["a".to_owned()], 1)
    );
}

#[test]
fn staff_cannot_make_or_move_a_record_outside_their_area() {
    let folder = Folder::new();
    let token = folder.token("wajima", &["--role", "staff", "--area", "17204"]);
    let server = folder.serve(&[]);
    let send = |method, path: &str, body: Value| server.send_as(&token, method, path, &[], &body);
    send(
        "POST",
        ITEMS,
        point(137.2, 37.4, &json!({"name": "寺", "address": "石川県珠洲市飯田町"})),
    )
    .expect(403);
    let made = send("POST", ITEMS, point(136.9, 37.39, &json!({"name": "寺"}))).expect(201);
    assert_eq!(made.json()["properties"]["municipality_code"], "17204");
    send("PATCH", made.header("location"), json!({"properties": {"municipality_code": "17205"}}))
        .expect(403);
}
