//! The care facilities' form, and the lists that staff get from it.

use serde_json::{Value, json};

use crate::harness::Server;

pub const ITEMS: &str = "/api/collections/care_facilities/items";

/// A residential facility's report that all is well, but for `changes`.
pub fn report(name: &str, changes: &Value) -> Value {
    let mut report = json!({
        "施設名": name, "施設区分": "入所施設", "人的被害の状況": "01", "建物被害の規模": "被害なし",
        "避難の必要性": "01", "電気の状況": "01", "水道の状況": "01", "ガスの状況": "01", "冷暖房の状況": "01",
    });
    report.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    report
}

#[test]
fn a_contradiction_or_a_missing_answer_is_refused_by_item() {
    let server = Server::with_demo();
    for (changes, item) in [
        (json!({"非常用自家発電": "02-2"}), "非常用自家発電"),
        (
            json!({"電気の状況": "02", "非常用自家発電": "02-1", "自家発電の燃料": "02-2-1"}),
            "自家発電の燃料",
        ),
        (json!({"死亡者": 1}), "死亡者"),
        (json!({"人的被害の状況": "02", "負傷者": 1, "重傷者": 2}), "負傷者"),
        (json!({"開所の状況": "01"}), "開所の状況"),
        (json!({"施設区分": "day", "避難の必要性": null}), "開所の状況"),
        (json!({"水道の状況": null}), "水道の状況"),
        (json!({"ガスの状況": "03"}), "ガスの状況"),
    ] {
        let refusal = server.send("POST", ITEMS, &report("園", &changes)).expect(400);
        assert_eq!(refusal.json()["parameter"], item, "{changes}");
    }
    let day =
        json!({"施設区分": "day", "避難の必要性": null, "開所の状況": "02", "代替受入先": "02-1"});
    server.send("POST", ITEMS, &report("園", &day)).expect(201);
}

#[test]
fn facilities_are_ranked_by_urgency_with_their_truck_access() {
    let server = Server::with_demo();
    let gym =
        server.json("/api/collections/shelters/items/demo-gym")["geometry"]["coordinates"].take();
    let all = json!([
        {"施設ID": "c1", "施設名": "silent", "施設区分": "day"},
        {"施設ID": "c2", "施設名": "today", "施設区分": "residential", "経度": gym[0], "緯度": gym[1]},
        report("arrived", &json!({"給水車の支援": "01", "給水車の到着": "1", "報告日時": "2024-01-01"})),
        report("waiting", &json!({"電源車の支援": "02", "電源車の到着": "2"})),
        report("days", &json!({"食料の状況": "02"})),
        report("", &json!({"施設ID": "c2", "飲料水の状況": "03"})),
        report("lives", &json!({"人的被害の状況": "02", "重傷者": 1})),
    ]);
    server.send("POST", ITEMS, &all).expect(201);
    let lists = |query: &str| {
        server.send("GET", &format!("/api/care?{query}"), &Value::Null).expect(200).json()
    };
    let names = |list: &Value| {
        list.as_array().unwrap().iter().map(|it| it["name"].clone()).collect::<Value>()
    };
    let now = lists("from=demo-yard");
    assert_eq!(names(&now["ranked"]), json!(["lives", "today", "days", "waiting", "arrived"]));
    assert_eq!(names(&now["unreported"]), json!(["silent"]));
    assert_eq!(now["ranked"][1]["needs"], json!(["飲料水の状況: 本日分に支障"]));
    assert_eq!(lists("since=2024-01-02")["unreported"].as_array().unwrap().len(), 2);

    let route = server
        .json(&format!("/api/route?from=demo-yard&to={},{}&vehicle=truck_4t", gym[0], gym[1]));
    assert_ne!(route["properties"]["distance_m"], Value::Null);
    for key in ["verdict", "distance_m"] {
        assert_eq!(now["ranked"][1]["access"][key], route["properties"][key]);
    }
}
