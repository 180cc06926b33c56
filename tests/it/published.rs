//! Real files as they were published, against the counts in their `SOURCES.tsv` and the cases.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::harness::loading::{Records, assert_at};
use crate::harness::{Folder, shared};

fn table(path: &str, delimiter: u8) -> Vec<HashMap<String, String>> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .quoting(delimiter == b',')
        .flexible(true)
        .from_path(path)
        .unwrap();
    let header = reader.headers().unwrap().clone();
    let named = |row: csv::StringRecord| {
        header.iter().map(str::to_owned).zip(row.iter().map(str::to_owned)).collect()
    };
    reader.records().map(|row| named(row.unwrap())).collect()
}

/// The records of one file under `data`, alone in a store.
fn loaded(file: &str) -> Records {
    let folder = Folder::new();
    let summary = folder.summary("import", &[&shared(&format!("data/{file}"))]);
    folder.records(summary["collection"].as_str().unwrap(), "")
}

#[test]
#[ignore = "needs ../shared"]
fn every_list_loads_with_its_count_and_no_option() {
    let mut checked = 0;
    for group in ["shelters", "roads", "hazards"] {
        for source in table(&shared(&format!("data/{group}/SOURCES.tsv")), b'\t') {
            let file = source["file"].replace("{shp,shx,dbf,prj,cpg}", "shp");
            let ran =
                Folder::new().run(&["check", "--json", &shared(&format!("data/{group}/{file}"))]);
            // The tests of the standards load the alerts.
            if Path::new(&file).extension().is_some_and(|it| it == "xml") {
                continue;
            }
            if ["standards/", "travel_time", "loading_page"]
                .iter()
                .any(|other| file.contains(other))
            {
                assert_eq!(ran.code, 1, "{file} is no list");
                continue;
            }
            let summary: Value = serde_json::from_str(&ran.ok()).unwrap();
            let exact =
                summary["located"].as_u64().unwrap() - summary["approximate"].as_u64().unwrap_or(0);
            let expected =
                [&source["records"], source.get("located").unwrap_or(&source["records"])];
            assert_eq!([&summary["records"].to_string(), &exact.to_string()], expected, "{file}");
            checked += 1;
        }
    }
    assert!(checked > 150, "{checked}");
}

#[test]
#[ignore = "needs ../shared"]
#[rustfmt::skip]
fn facilities_say_what_their_rows_say() {
    for (file, lon, lat, expected) in [
        ("gsi/gen2_14_kanagawa_sites.csv", 139.522_987, 35.456_809, json!({"name": "横浜市立さちが丘小学校　校舎６", "kind": "evacuation_site", "landslide": true, "fire": false, "municipality_code": "14100"})),
        ("municipal/04202_ishinomaki_shelters.csv", 141.305_277, 38.428_954, json!({"name": "石巻小学校", "address": "泉町一丁目1番2号", "capacity": null})),
        ("municipal/12203_ichikawa_sites.csv", 139.927_977, 35.75359, json!({"name": "県立国分高校", "name_kana": "ケンリツコクブンコウコウ", "other_kinds": "shelter", "tsunami": true, "fire": false})),
        ("municipal/12204_funabashi_sites.csv", 139.987_886, 35.700_025, json!({"name": "船橋小学校", "capacity": 2054, "storm_surge": false, "volcano": true})),
        ("municipal/15100_niigata_outdoor.csv", 138.975_478, 37.692_387, json!({"name": "潟浦新児童遊園", "kind": "refuge_area", "address": "上小吉1481番地", "municipality_code": "15100"})),
        ("municipal/17000_ishikawa_sites.csv", 136.974_352, 37.041_536, json!({"name": "山王小学校", "capacity": 480, "capacity_outdoor": 3350, "municipality_code": "17202"})),
        ("municipal/17205_suzu_shelters.csv", 137.237_662, 37.396_942, json!({"name": "宝立小学校 体育館", "kind": "shelter", "capacity": 310})),
        ("municipal/22130_hamamatsu_shelters.csv", 137.723_111, 34.713_549, json!({"name": "浜松中部学園", "capacity": 1136, "municipality_code": "22130"})),
        ("municipal/22130_hamamatsu_tsunami_buildings.csv", 137.646_064, 34.683_255, json!({"name": "ST.ナイン", "capacity": 16, "tsunami": true, "flood": null})),
        ("municipal/22212_yaizu_shelters.csv", 138.321_486, 34.861_451, json!({"name": "二区コミュニティ防災センター", "earthquake": true, "tsunami": true, "flood": true, "landslide": false, "capacity": null})),
        ("municipal/30201_wakayama_city.csv", 135.19026, 34.21848, json!({"name": "和歌山ビッグ愛（敷地部分）", "kind": "wide_area_site", "capacity": 10552, "fire": true, "flood": false})),
        ("municipal/35000_yamaguchi_pref_2017.csv", 130.948_450, 33.965_276, json!({"name": "養治小学校", "capacity": 273, "landslide": false, "storm_surge": true})),
        ("municipal/35202_ube_linkdata_imi.xlsx", 131.34965, 33.985_713, json!({"name": "岐波自治会館", "kind": "evacuation_site", "other_kinds": null, "earthquake": false, "tsunami": true, "storm_surge": false})),
        ("municipal/35321_wagi_sites.xlsx", 132.228_064, 34.204_554, json!({"name": "あけぼの公園", "capacity": 864, "landslide": true, "flood": false})),
        ("municipal/37201_takamatsu_sites.xlsx", 134.030_039, 34.347_533, json!({"name": "日新小学校跡施設", "capacity": 238, "flood": false, "inland_flood": true, "tsunami": false})),
        // By `gdaltransform` from EPSG:6670.
        ("municipal/44201_oita_shelters.csv", 131.61297, 33.23373, json!({"name": "金池小学校", "kind": "shelter", "name_kana": "かないけしょうがっこう"})),
        ("p20/P20-12_27_osaka.geojson", 135.522_206, 34.710_397, json!({"name": "かすがえ公園", "capacity": 2000, "earthquake": null, "municipality_code": "27102"})),
        ("status/noto_town_2024.kml", 137.069_556, 37.258_025, json!({"name": "小垣集会", "evacuees": 20})),
        ("support/22212_yaizu_first_aid_posts.csv", 138.320_456, 34.886_419, json!({"name": "第1救護所", "kind": "first_aid"})),
    ] {
        assert_at(loaded(&format!("shelters/{file}")).only(&expected), lon, lat);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn roads_and_zones_say_what_their_sources_count() {
    for (file, property, expected) in [
        (
            "roads/kumamoto2026_restrictions_20260804T1600.geojson",
            "passage",
            json!({"closed": 40, "emergency_only": 3, "open": 2}),
        ),
        (
            "roads/kumamoto2026_prefecture_restrictions.json",
            "passage",
            json!({"closed": 35, "one_lane": 18, "open": 11, "limited": 5}),
        ),
        ("roads/noto2024_restored_sections_20240114.geojson", "passage", json!({"open": 209})),
        (
            "roads/bridges_xroad_matsumoto.csv",
            "inspection_grade",
            json!({"1": 176, "2": 693, "3": 113, "4": 9, "null": 1}),
        ),
        (
            "roads/bridges_xroad_api_yashio.json",
            "inspection_grade",
            json!({"1": 82, "2": 92, "3": 6, "null": 2}),
        ),
        ("roads/noto2024_damage_points.geojson", "damage", json!({"major": 57})),
        ("roads/noto2024_roadside_stations.geojson", "kind", json!({"support_base": 15})),
        ("hazards/yaizu_inland_flood_zones.geojson.gz", "hazard", json!({"inland_flood": 6})),
        ("hazards/noto2024_tsunami_suzu_wajima.geojson", "hazard", json!({"tsunami": 32})),
        ("hazards/fukuoka_sediment_zones.geojson.gz", "hazard", json!({"landslide": 880})),
    ] {
        let mut counts = HashMap::<_, usize>::new();
        for record in loaded(file).0 {
            *counts.entry(record[property].to_string().replace('"', "")).or_default() += 1;
        }
        assert_eq!(json!(counts), expected, "{file}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_cases_are_read_right() {
    let text = |value: &Value| {
        if value.is_null() { String::new() } else { value.to_string().replace('"', "") }
    };
    for (cases, header, collection, properties) in [
        (
            "capacity",
            "収容人数",
            "shelters",
            &[("capacity", "capacity"), ("capacity_outdoor", "capacity_outdoor")][..],
        ),
        (
            "passage",
            "規制内容",
            "restrictions",
            &[
                ("passage", "passage"),
                ("max_weight_t", "max_weight_t"),
                ("max_height_m", "max_height_m"),
            ],
        ),
        ("times", "規制開始日時", "restrictions", &[("time", "starts_at")]),
    ] {
        let cases = table(&shared(&format!("cases/{cases}.tsv")), b'\t');
        let rows =
            cases.iter().enumerate().map(|(index, case)| format!("第{index}\t{}", case["text"]));
        let folder = Folder::new();
        folder.import(
            "cases.tsv",
            &format!("名称\t{header}\n{}\n", rows.collect::<Vec<_>>().join("\n")),
            &["--as", collection],
        );
        let records = folder.records(collection, "");
        for (index, case) in cases.iter().enumerate() {
            let record = records.only(&json!({"name": format!("第{index}")}));
            for (column, property) in properties {
                assert_eq!(text(&record[property]), case[*column], "{}", case["text"]);
            }
        }
    }
}

/// How many shelters are open at `time`, and how many people are in them.
fn open_at(server: &crate::harness::Server, time: &str) -> (usize, u64) {
    let page =
        server.json(&format!("/api/collections/shelters/items?status=open&limit=1000&at={time}"));
    let features = page["features"].as_array().unwrap();
    (
        features.len(),
        features.iter().filter_map(|feature| feature["properties"]["evacuees"].as_u64()).sum(),
    )
}

#[test]
#[ignore = "needs ../shared"]
fn nanaos_snapshots_give_each_days_open_shelters_over_either_list() {
    let nanao = shared("data/shelters/status/nanao_2024_noto");
    let mut names: Vec<_> = fs::read_dir(&nanao)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .filter(|name| name.starts_with("2024"))
        .collect();
    names.sort();
    let sheets: Vec<_> = names.iter().map(|name| format!("{nanao}/{name}")).collect();
    let national = ["sites", "shelters"]
        .map(|half| shared(&format!("data/shelters/gsi/gen3_17_ishikawa_{half}.csv")));
    let own = format!("{nanao}/reference_data.csv");
    for lists in [&[&*own][..], &[&national[0], &national[1]], &[&national[0], &national[1], &own]]
    {
        let folder = Folder::new();
        folder.summary("import", lists);
        folder.summary(
            "report",
            &sheets.iter().map(String::as_str).chain(["--open-list"]).collect::<Vec<_>>(),
        );
        let server = folder.serve(&[]);
        assert_eq!(open_at(&server, "2024-01-09T18:00"), (29, 1886));
        for (name, sheet) in names.iter().zip(&sheets) {
            let rows = table(sheet, b',');
            let people = rows
                .iter()
                .flatten()
                .filter(|(header, _)| header.starts_with("人数"))
                .map(|(_, count)| count.parse::<u64>().unwrap());
            assert_eq!(
                open_at(
                    &server,
                    rows[0].get("時点").map_or(name.trim_end_matches(".csv"), |time| time)
                ),
                (rows.len(), people.sum()),
                "{name} over {lists:?}"
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn imabaris_series_ends_as_its_last_rows_say() {
    let series = shared("data/shelters/status/imabari_2024_typhoon10.csv");
    let last: HashMap<_, _> =
        table(&series, b',').into_iter().map(|row| (row["避難所名"].clone(), row)).collect();
    for command in ["report", "import"] {
        let folder = Folder::new();
        folder.summary(command, &[&series]);
        let records = folder.records("shelters", "");
        assert_eq!(records.0.len(), last.len());
        for (name, row) in &last {
            let is_open = row["開設状況"] == "開設";
            let people = is_open.then(|| row["避難人数"].parse::<u64>().unwrap());
            records.only(&json!({"name": name, "status": if is_open { "open" } else { "closed" }, "evacuees": people}));
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn kumamotos_snapshots_leave_the_last_and_a_restriction_keeps_its_id() {
    let file = |time| format!("roads/kumamoto2026_restrictions_2026{time}.geojson");
    let (folder, mut before) = (Folder::new(), Records(Vec::new()));
    let mut followed = 0;
    for time in ["0729T1200", "0731T0800", "0804T1600", "0819T0900"] {
        folder.summary("import", &["--source", "mlit", &shared(&format!("data/{}", file(time)))]);
        let after = folder.records("restrictions", "");
        let is_same = |a: &Value, b: &Value| {
            a["route_name"] == b["route_name"]
                && !a["route_name"].is_null()
                && (a["place"] == b["place"] || a["geometry"] == b["geometry"])
        };
        for old in &before.0 {
            let heirs: Vec<_> = after.0.iter().filter(|new| is_same(old, new)).collect();
            assert!(
                heirs.is_empty() || heirs.iter().any(|new| new["id"] == old["id"]),
                "{} at {time}",
                old["place"]
            );
            followed += usize::from(!heirs.is_empty());
        }
        before = after;
    }
    assert!(followed > 80, "{followed}");
    let said = |records: &Records| {
        let mut all: Vec<_> = records
            .0
            .iter()
            .map(|record| format!("{} {}", record["passage"], record["geometry"]))
            .collect();
        all.sort();
        all
    };
    assert_eq!(said(&before), said(&loaded(&file("0819T0900"))));
}

#[test]
#[ignore = "needs ../shared"]
fn a_prefectures_capacities_join_the_national_list() {
    let folder = Folder::new();
    for file in [
        "gsi/gen3_17_ishikawa_sites",
        "gsi/gen3_17_ishikawa_shelters",
        "municipal/17000_ishikawa_sites",
    ] {
        folder.summary("import", &[&shared(&format!("data/shelters/{file}.csv"))]);
    }
    let records = folder.records("facilities", "");
    for kind in ["evacuation_site", "shelter"] {
        records.only(&json!({"name": "山王小学校", "municipality_code": "17202", "kind": kind, "capacity": 480}));
    }
    let unmatched = records.0.len() - 1536 - 941;
    assert!(unmatched < 1525 / 10, "{unmatched}");
}
