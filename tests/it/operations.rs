//! What an operator watches and types.

use serde_json::{Value, json};

use crate::harness::{Folder, Ran, Server};

#[test]
fn metrics_count_requests_and_records() {
    let server = Server::with_demo();
    let position = server.metric("hinan_log_position");
    for query in ["lon=137.5&lat=34", "lon=137.6&lat=34", "lon=east"] {
        server.get(&format!("/api/nearest?{query}"));
    }
    server.report("shelters/items/demo-gym", &json!({"evacuees": 1}));
    for (name, expected) in [
        (r#"hinan_requests_total{route="nearest",status="200"}"#, 2),
        (r#"hinan_requests_total{route="nearest",status="400"}"#, 1),
        (r#"hinan_request_duration_seconds_count{route="writes"}"#, 1),
        (r#"hinan_records{collection="bridges"}"#, server.count("bridges", "")),
        ("hinan_log_position", position + 1),
        ("hinan_store_up", 1),
    ] {
        assert_eq!(server.metric(name), expected, "{name}");
    }
}

#[test]
fn a_json_log_is_all_json_and_holds_no_position_and_no_search() {
    let folder = Folder::new();
    folder.write("town.csv", "名称,緯度,経度\n中央公民館,37.39,136.9\n,37,137\n");
    let server = folder.serve(&["town.csv", "--no-readings", "--log-format", "json"]);
    server.get("/api/search?q=ひみつ&lon=136.123&lat=37.456").expect(200);
    server.get("/api/nearest?lon=136.123&lat=north").expect(400);
    let log = server.log();
    let lines: Vec<Value> = log.lines().map(|line| line.parse().unwrap()).collect();
    assert!(lines.iter().all(|line| line["timestamp"].is_string() && line["level"].is_string()));
    assert_eq!(lines.last().unwrap()["message"], "Serving 1 facilities.");
    assert!(!log.contains("136.123") && !log.contains("ひみつ"));
}

#[test]
fn bash_completes_a_command() {
    let folder = Folder::new();
    folder.write("hinan.bash", folder.run(&["completions", "bash"]).ok());
    let script = ". ./hinan.bash; COMP_WORDS=(hinan bac); COMP_CWORD=1; _hinan hinan bac hinan; echo $COMPREPLY";
    assert_eq!(Ran::of(folder.command("bash").args(["-c", script])).ok(), "backup\n");
}
