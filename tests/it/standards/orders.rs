//! Evacuation orders as CAP and L-Alert, and on the residents' pages.

use serde_json::{Value, json};

use super::{APPLIC, full_records};
use crate::harness::{Folder, Ran, Server, ids, shared, tile};

const ITEMS: &str = "/api/collections/evacuation_orders/items";

fn post(server: &Server, xml: &str) -> u16 {
    let bearer = format!("Bearer {}", server.token);
    server.request("POST", ITEMS, &[("authorization", &bearer)], xml.as_bytes()).status
}

fn cap(id: &str, kind: &str, referring_to: &str) -> String {
    format!(
        "<alert xmlns='urn:oasis:names:tc:emergency:cap:1.2'><identifier>{id}</identifier>\
         <sender>town.example</sender><sent>2024-01-01T16:20:00+09:00</sent><status>Actual</status>\
         <msgType>{kind}</msgType><scope>Public</scope>\
         <references>town.example,{referring_to},2024-01-01T16:20:00+09:00</references>\
         <info><headline>order {id}</headline><area><circle>34.01,137.51 2</circle></area></info></alert>"
    )
}

fn shown(server: &Server, position: &str) -> Vec<String> {
    let page = server.get(&format!("/lite?{position}")).expect(200).text();
    let headlines = page.split(">order ").skip(1);
    headlines.map(|rest| rest.split('<').next().unwrap().to_owned()).collect()
}

#[test]
fn residents_see_the_cap_alert_that_no_update_or_cancellation_has_replaced() {
    let (server, here) = (Server::with_demo(), "lon=137.51&lat=34.012");
    assert_eq!(post(&server, &cap("a", "Alert", "")), 201);
    assert_eq!(shown(&server, here), ["a"]);
    assert_eq!(shown(&server, "lon=137.6&lat=34.012"), [""; 0]);
    post(&server, &cap("b", "Update", "a"));
    post(&server, &cap("drill", "Cancel", "b").replace("Actual", "Exercise"));
    assert_eq!(post(&server, &cap("secret", "Alert", "").replace("Public", "Private")), 400);
    assert_eq!(shown(&server, here), ["b"]);
    post(&server, &cap("d", "Cancel", "c"));
    post(&server, &cap("c", "Update", "b"));
    assert_eq!(shown(&server, here), [""; 0], "a cancellation may overtake what it cancels");
    server.request("OPTIONS", ITEMS, &[], &[]).expect(200);
    assert_eq!(post(&server, &"<a>".repeat(100_000)), 400);
}

#[test]
fn an_order_is_a_polygon_in_the_tiles_until_it_is_cancelled() {
    let server = Server::with_demo();
    let drawn = |lon| server.tile("evacuation_orders", tile::at(16, lon, 34.01), "");
    post(&server, &cap("a", "Alert", ""));
    let inside = drawn(137.51);
    assert_eq!((inside[0].kind, &inside[0].properties["headline"]), (3, &json!("order a")));
    // Its radius of 2 km is 0.022 degrees here, and a tile is 0.0055 wide.
    assert_eq!([drawn(137.53).len(), drawn(137.54).len()], [1, 0]);
    post(&server, &cap("b", "Cancel", "a"));
    assert!(drawn(137.51).is_empty());
}

#[test]
fn an_l_alert_order_holds_for_its_municipality_until_a_revision_lifts_it() {
    let folder = Folder::new();
    folder.write("places.csv", "避難所名,住所,緯度,経度\n河井小,石川県輪島市河井町,37.39,136.9\n飯田小,石川県珠洲市飯田町,37.44,137.26\n");
    folder.run(&["import", "places.csv"]).ok();
    let server = folder.serve_with_token();
    let message = |revision: u32, act: &str| {
        format!(
            "<EDXLDistribution><distributionStatus>Actual</distributionStatus><jisX0402>172049</jisX0402>\
         <Head><Title>order {revision}</Title></Head><documentID>doc</documentID>\
         <documentRevision>{revision}</documentRevision><EvacuationOrder><Detail><Sort>避難指示</Sort>\
         <IssueOrLift>{act}</IssueOrLift><areaName>河井町</areaName></Detail></EvacuationOrder></EDXLDistribution>"
        )
    };
    let text =
        message(1, "発令").replace("<Head>", "<Head xmlns='http://xml.publiccommons.ne.jp/'>");
    folder.write("order.xml", encoding_rs::SHIFT_JIS.encode(&text).0);
    folder.run(&["import", "order.xml"]).ok();
    server.wait_until(|| server.count("evacuation_orders", "") == 1);
    assert_eq!(shown(&server, "lon=136.9&lat=37.39"), ["1"]);
    assert_eq!(shown(&server, "lon=137.26&lat=37.44"), [""; 0]);
    assert_eq!(server.count("evacuation_orders", "active=true&area=17204"), 1);
    post(&server, &message(2, "解除"));
    assert_eq!(server.count("evacuation_orders", "active=true"), 0);
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn the_published_samples_load_and_what_is_written_is_valid_cap() {
    let (folder, sample) =
        (Folder::new(), |name| shared(&format!("data/shelters/standards/{name}.xml")));
    let caps = ["cap/australia_cap12", "cap/canada_cap12", "cap/tsunami_warning_cap12"];
    for name in caps
        .into_iter()
        .chain(["lalert/evacuation_order_v3_head_only", "lalert/evacuation_order_v4_soap"])
    {
        folder.run(&["import", "--strict", &sample(name)]).ok();
    }
    let server = folder.serve_with_token();
    let chiyoda = server.json(&format!("{ITEMS}?area=13101"))["features"][0]["properties"].take();
    assert_eq!(
        (&chiyoda["order_type"], &chiyoda["issued_at"]),
        (&json!("避難準備"), &json!("2013-04-10T18:55:00+09:00"))
    );
    let spots = server.json(&format!("{ITEMS}?area=13101"))["features"][0]["geometry"].take();
    assert_eq!(spots["coordinates"].as_array().unwrap().len(), 12);
    assert_eq!(spots["coordinates"][0], json!([139.756_685, 35.691_634]));
    let full =
        full_records(APPLIC).into_iter().find(|full| ITEMS.contains(full.collection)).unwrap();
    server.send("POST", ITEMS, &json!([full.record, {"ヘッドライン": "<&\u{1}"}])).expect(201);

    let all = ids(&server.json(ITEMS));
    assert!(all.len() >= 7);
    for id in all {
        folder.write("alert.xml", server.get(&format!("{ITEMS}/{id}?f=cap")).expect(200).body);
        let schema = shared("data/shelters/standards/cap/cap12.xsd");
        Ran::of(folder.command("xmllint").args([
            "--nonet",
            "--noout",
            "--schema",
            &schema,
            "alert.xml",
        ]))
        .ok();
        let read: Value =
            serde_json::from_str(&folder.run(&["check", "--json", "alert.xml"]).ok()).unwrap();
        assert_eq!(read["records"], 1);
    }
}
