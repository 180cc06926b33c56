//! `/api/events`.

use std::io::{BufRead, BufReader};
use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::{Folder, Server};

#[derive(Debug, Default, PartialEq)]
struct Event {
    name: String,
    id: String,
    data: Value,
}

fn follow(server: &Server, last_id: &str) -> impl FnMut() -> Event + use<> {
    let request = ureq::get(format!("{}/api/events", server.url)).header("last-event-id", last_id);
    let patient = request.config().proxy(None).timeout_global(Some(Duration::from_mins(1)));
    let mut lines =
        BufReader::new(patient.build().call().unwrap().into_body().into_reader()).lines();
    move || {
        let mut event = Event::default();
        for line in lines.by_ref().map(Result::unwrap) {
            match line.split_once(": ") {
                Some(("event", name)) => name.clone_into(&mut event.name),
                Some(("id", id)) => id.clone_into(&mut event.id),
                Some(("data", data)) => event.data = data.parse().unwrap(),
                None if !event.name.is_empty() => break,
                _ => {}
            }
        }
        event
    }
}

#[test]
fn a_report_is_announced_with_its_place_and_nothing_that_is_private() {
    let server = Server::with_demo();
    let mut next = follow(&server, "");
    assert_eq!(next().name, "ready");
    server.report("shelters/items/demo-gym", &json!({"evacuees": 9, "details": {"報告者": "某"}}));
    let expected = json!({
        "collections": ["facilities"],
        "bbox": [137.5104, 34.01236, 137.5104, 34.01236],
        "items": [{"collection": "facilities", "id": "demo-gym", "removed": false}],
    });
    assert_eq!(next().data, expected);
    server.send("DELETE", "/api/collections/bridges/items/demo-old-bridge", &json!({}));
    assert_eq!(next().data["items"][0]["removed"], true);
}

#[test]
fn a_follower_resumes_where_they_left_off_even_on_another_server() {
    let folder = Folder::new();
    let first = folder.serve_with_token();
    let shelter = json!({"id": "hall", "properties": {"name": "公民館"}});
    first.send("POST", "/api/collections/shelters/items", &shelter).expect(201);
    let second = folder.serve(&[]);
    let left_at = follow(&first, "")().id;

    first.report("shelters/items/hall", &json!({"status": "open"}));
    for server in [&first, &second] {
        let mut next = follow(server, &left_at);
        assert_eq!(next().name, "ready");
        let missed = next();
        assert_eq!((&*missed.name, &missed.data["items"][0]["id"]), ("change", &json!("hall")));
    }
}

#[test]
fn an_id_that_is_not_known_asks_for_a_fresh_start() {
    let server = Server::with_demo();
    let now = follow(&server, "")().id;
    for unknown in ["999999", "-1", "x"] {
        let event = follow(&server, unknown)();
        assert_eq!((&*event.name, &event.id), ("reset", &now), "{unknown}");
    }
}

#[test]
fn a_stop_ends_the_stream_cleanly() {
    let server = Server::with_demo();
    let mut next = follow(&server, "");
    next();
    assert!(server.stop().success());
    assert_eq!(next(), Event::default());
}
