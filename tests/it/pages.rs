//! The pages and styles, as the server writes them. `tests/browser` has what scripts do with them.

use std::process::Command;

use regex::Regex;
use serde_json::json;

use crate::harness::{Folder, Ran, Server};

/// In the middle of the drill's town.
const HOME: &str = "lon=137.511&lat=34.008";
const PAGES: [&str; 6] =
    ["/?", "/lite?", "/print?", "/facility?id=demo-gym&", "/planner?", "/staff?"];

/// The ids, without `demo-`, in the list `topic` of the page at `path`.
fn listed(server: &Server, path: &str, topic: &str) -> Vec<String> {
    let page = server.get(path).expect(200).text();
    let section = page.split("<section class=\"").find(|section| section.starts_with(topic));
    let ids = Regex::new(r"facility\?id=(?:demo-)?([\w-]+)").unwrap();
    ids.captures_iter(section.unwrap_or_default()).map(|found| found[1].to_owned()).collect()
}

#[test]
fn every_page_of_the_drill_says_that_it_is_fictional_in_the_language_asked_for() {
    let server = Server::with_demo();
    for page in PAGES.into_iter().chain(["/facility?id=none&"]) {
        for (accepted, query, word) in [
            ("", "", "架空です"),
            ("en-GB,ja;q=0.5", "", "are fictional"),
            ("zh-CN", "", "虚构"),
            ("ko", "lang=xx", "가상"),
            ("en", "lang=easy", "練習"),
        ] {
            let reply = server.request(
                "GET",
                &format!("{page}{query}"),
                &[("accept-language", accepted)],
                &[],
            );
            assert!(reply.text().contains(word), "{page} {accepted}");
            assert!(
                reply
                    .header("content-security-policy")
                    .starts_with("default-src 'none'; script-src 'self';")
            );
        }
    }
    assert!(!Folder::new().serve(&[]).get("/").expect(200).text().contains("架空"));
}

#[test]
fn only_being_unusable_takes_a_site_from_someone_who_flees() {
    let server = Server::with_demo();
    let path = format!("/lite?hazard=tsunami&limit=20&{HOME}");
    assert!(!listed(&server, &path, "flee").contains(&"fish-market".to_owned()));
    server.report("sites/items/demo-tower", &json!({"status": "closed"}));
    assert_eq!(listed(&server, &path, "flee")[0], "tower");
    server.report("sites/items/demo-tower", &json!({"usable": "no"}));
    assert_eq!(
        listed(&server, &path, "flee")[0],
        "arena",
        "the car park is nearer, but across the river"
    );
    assert_eq!(
        listed(&server, &format!("/lite?{HOME}"), "flee"),
        [""; 0],
        "no site is safe from all"
    );
}

#[test]
fn shelters_with_room_and_a_fresh_report_come_first_on_every_page() {
    let server = Server::with_demo();
    let stay = listed(&server, &format!("/?hazard=tsunami&limit=20&{HOME}"), "stay");
    // The nearest is full, the next is in the tsunami's zone, and one has been silent for two days.
    assert_eq!(stay[0], "gym");
    assert_eq!(stay[stay.len() - 3..], ["station-hall", "north-hall", "community-hall"]);
    assert!(!stay.contains(&"welfare-centre".to_owned()));
    for page in ["lite", "print"] {
        assert_eq!(
            listed(&server, &format!("/{page}?hazard=tsunami&{HOME}"), "stay")[..3],
            stay[..3]
        );
    }
}

#[test]
fn a_walk_goes_by_the_roads_and_a_place_that_is_cut_off_comes_last() {
    let server = Server::with_demo();
    // Just below the landslide, which closes the one road to the nearest shelter.
    let path = "/lite?lang=en&lon=137.536&lat=34.0252";
    assert_eq!(listed(&server, path, "stay").last().unwrap(), "mountain-school");
    assert!(server.get(path).text().contains("Every known way there is closed"));
    server.report("restrictions/items/demo-landslide-closure", &json!({"passage": "open"}));
    assert_eq!(listed(&server, path, "stay")[0], "mountain-school");
    // 0.0048 degrees north are 534 m, and the door is 44 m from the road: 1,156 s at 0.5 m/s.
    let slowly = server.get(&format!("{path}&mobility=limited")).text();
    assert!(slowly.contains("540 m north in a straight line · 20 min walk by road"), "{slowly}");
}

#[test]
fn with_nothing_open_the_designated_shelters_are_unconfirmed_unless_unusable_or_lately_closed() {
    let server = Folder::new().serve_with_token();
    let long_ago = "2020-01-01T00:00:00+09:00";
    for (id, mut properties) in [
        ("closed-long-ago", json!({"status": "closed", "reported_at": long_ago})),
        ("closed-today", json!({"status": "closed"})),
        ("unreported", json!({})),
        ("unusable", json!({"status": "open", "usable": "no"})),
    ] {
        properties["name"] = id.into();
        let geometry = json!({"type": "Point", "coordinates": [137.5, 34.0]});
        let shelter = json!({"id": id, "geometry": geometry, "properties": properties});
        server.send("POST", "/api/collections/shelters/items", &shelter).expect(201);
    }
    let path = format!("/lite?lang=en&{HOME}");
    assert_eq!(listed(&server, &path, "designated"), ["closed-long-ago", "unreported"]);
    assert!(server.get(&path).text().contains("No shelter nearby is reported open."));
}

#[test]
fn the_text_only_page_is_under_14_kb_however_long_the_notes() {
    let server = Server::with_demo();
    for id in ["gym", "arena", "tower", "car-park"] {
        server.report(&format!("facilities/items/demo-{id}"), &json!({"notes": "長".repeat(500)}));
    }
    for lang in ["ja", "easy", "en", "zh", "ko"] {
        let page = server.get(&format!("/lite?hazard=tsunami&limit=20&lang={lang}&{HOME}")).text();
        assert!(page.len() < 14_000, "{lang}: {}", page.len());
        assert!(
            page.contains("demo-gym") && !page.contains("<script") && !page.contains("assets/")
        );
    }
}

#[test]
fn a_wrong_address_gets_a_page_that_names_the_mistake() {
    let server = Server::with_demo();
    assert!(server.get("/lite?hazard=meteor").expect(400).text().contains("flood, landslide"));
    assert!(server.get("/?lon=34&lat=137").expect(400).text().contains("lat: "));
    assert!(server.get("/print?lon=NaN&lat=1").expect(400).text().contains("lon: "));
    assert!(server.get("/facility?id=<b>").expect(404).text().contains("&lt;b&gt;"));
    server.get("/print?lon=-180&lat=90&utm_source=line").expect(200);
}

#[test]
fn a_style_gives_each_source_its_part_of_the_filter() {
    let base_map = "https://tiles.example/{z}/{x}/{y}.png";
    let server =
        Server::alone(&["--public-url", "https://town.example/hinan", "--base-map", base_map]);
    let style = server.json("/styles/residents.json?hazard=flood&passage=closed");
    let tiles = |source: &str| style["sources"][source]["tiles"][0].as_str().unwrap().to_owned();
    let own = "https://town.example/hinan";
    assert_eq!(
        tiles("facilities"),
        format!("{own}/tiles/facilities/{{z}}/{{x}}/{{y}}.mvt?hazard=flood")
    );
    assert!(tiles("bridges").ends_with(".mvt?passage=closed"));
    assert_eq!(tiles("ground"), base_map);
    assert_eq!(style["sprite"], format!("{own}/styles/sprite"));
    assert_eq!(
        server.get("/styles/logistics.json?colour=red").expect(400).json()["parameter"],
        "colour"
    );
    assert!(server.get("/styles/x.json").expect(404).text().contains("logistics.json"));
}

#[test]
fn a_still_map_lies_on_the_tiles_of_the_base_map() {
    let folder = Folder::new();
    folder.write("a.csv", "名称,緯度,経度\n東京駅,35.6812,139.7671\n");
    let server = folder.serve(&["a.csv", "--base-map", "https://tiles.example/{z}/{x}/{y}.png"]);
    let page = server.get(&format!("/facility?id={}", server.ids("shelters", "")[0]));
    // By the Web Mercator formula, the station is at 58211.824, 25806.644 among the tiles of zoom 16.
    let tile = Regex::new(r#"16/58211/25806.png" x="([\d.-]+)" y="([\d.-]+)""#).unwrap();
    let text = page.text();
    let (_, corner) = tile.captures(&text).unwrap().extract();
    let [x, y] = corner.map(|figure| figure.parse::<f64>().unwrap());
    assert!(
        (x + 0.824 * 256.0 - 200.0).abs() < 3.0 && (y + 0.644 * 256.0 - 140.0).abs() < 3.0,
        "{x} {y}"
    );
    assert!(page.header("content-security-policy").contains("blob: https://tiles.example;"));
}

#[test]
fn under_a_sub_path_every_link_of_a_page_stays_under_it() {
    let server = Server::alone(&["--demo", "--public-url", "https://town.example/hinan"]);
    let page = server.get(&format!("/hinan/?hazard=flood&{HOME}")).expect(200).text();
    assert!(!page.contains("=\"/"), "a link starts at the host's root");
    let request = ureq::get(format!("{}/hinan?lang=en", server.url));
    let moved = request.config().proxy(None).max_redirects(0).build().call().unwrap();
    assert_eq!(moved.headers()["location"], "https://town.example/hinan/?lang=en");
}

#[test]
fn the_sprites_have_every_icon_that_a_legend_names() {
    let server = Server::with_demo();
    for sheet in ["sprite", "sprite@2x"] {
        assert!(server.get(&format!("/styles/{sheet}.png")).body.starts_with(b"\x89PNG"));
        let cells = server.json(&format!("/styles/{sheet}.json"));
        for style in ["residents", "logistics"] {
            let legend =
                server.json(&format!("/styles/{style}.json"))["metadata"]["hinan:legend"].take();
            assert!(
                legend
                    .as_array()
                    .unwrap()
                    .iter()
                    .all(|icon| cells[icon.as_str().unwrap()].is_object())
            );
        }
    }
}

#[test]
#[ignore = "needs Chromium, and `npm ci`"]
fn the_journeys_work_in_a_browser() {
    let mut npm = Command::new("npm");
    npm.arg("test")
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .env("HINAN", env!("CARGO_BIN_EXE_hinan"));
    Ran::of(&mut npm).ok();
}
