//! Several sources about the same facilities, and loading one again.

use serde_json::json;

use crate::harness::Folder;
use crate::harness::loading::rows_found;

const SITES: &str = "\
共通ID,施設・場所名,住所,洪水,地震,指定避難所との住所同一,緯度,経度
E1720200001201,七尾市立東小学校,石川県七尾市本町1,1,,1,37.0400,136.9700
E1720200002201,西公園,石川県七尾市港町2,,1,,37.0500,136.9600
E1720200003201,中央公民館,石川県七尾市東町3,1,1,,37.0600,136.9500
E1720200004201,中央公民館,石川県七尾市西町4,1,1,,37.0700,136.9400
";
const SHELTERS: &str = "\
共通ID,施設・場所名,住所,指定緊急避難場所との住所同一,緯度,経度
E1720200001111,七尾市立東小学校,石川県七尾市本町1,1,37.0400,136.9700
";

/// A store with a small national list: a school that is a site and a shelter, and three sites.
pub fn national() -> Folder {
    let folder = Folder::new();
    folder.import("national_2.csv", SITES, &[]);
    folder.import("national_1.csv", SHELTERS, &[]);
    folder
}

#[test]
fn a_towns_capacities_join_the_national_list_and_leave_with_it() {
    let folder = national();
    let header = "名称,緯度,経度,洪水,地震,指定避難所との重複,想定収容人数\n";
    let school = "東小学校,37.0405,136.9705,1,,1,300\n";
    let summary = folder.import(
        "town.csv",
        &format!("{header}{school}西公園,37.0501,136.9601,1,1,,900\n"),
        &[],
    );
    assert_eq!(summary["merged"], 2);
    assert!(summary["findings"][0]["message"].as_str().unwrap().contains("洪水"), "{summary}");
    let records = folder.records("facilities", "");
    assert_eq!(records.0.len(), 5);
    records.only(&json!({"id": "E1720200001201", "capacity": 300, "other_kinds": null}));
    records.only(&json!({"id": "E1720200001111", "capacity": 300, "other_kinds": null, "hazards_from": "E1720200001201"}));
    records.only(&json!({"id": "E1720200002201", "capacity": 900, "flood": false}));

    folder.import("town.csv", &format!("{header}{school}"), &[]);
    let records = folder.records("facilities", "");
    assert_eq!(records.0.len(), 5);
    records.only(&json!({"id": "E1720200001201", "capacity": 300}));
    records.only(&json!({"id": "E1720200002201", "capacity": null}));
}

#[test]
fn another_class_another_place_or_a_doubt_is_no_merge() {
    let folder = national();
    let sites = "名称,市区町村名,緯度,経度,収容人数\n\
                 西公園,七尾市,37.0520,136.9600,1\n\
                 中央公民館,七尾市,,,2\n\
                 東小学校グラウンド,七尾市,37.0401,136.9701,3\n";
    let summary = folder.import("避難場所.csv", sites, &[]);
    let doubts = summary["findings"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|finding| finding["message"].as_str().unwrap().contains("may be"));
    assert_eq!((&summary["merged"], doubts.count()), (&json!(0), 2), "{summary}");
    assert_eq!(
        folder.import("避難所.csv", "名称,緯度,経度\n中央公民館,37.0600,136.9500\n", &[])["merged"],
        0
    );
    assert_eq!(folder.records("facilities", "").0.len(), 9);
}

#[test]
fn a_row_with_no_position_joins_the_only_namesake_in_its_municipality() {
    let folder = national();
    folder.import(
        "避難場所.csv",
        "名称,市区町村名,収容人数\n西公園,七尾市,900\n西公園,輪島市,5\n",
        &[],
    );
    let records = folder.records("sites", "q=西公園");
    records.only(&json!({"id": "E1720200002201", "capacity": 900}));
    records.only(&json!({"municipality_code": "17204", "capacity": 5}));
}

#[test]
fn an_id_that_is_another_facilitys_is_not_followed() {
    let folder = national();
    let list = "ID,名称,緯度,経度,収容人数\n\
                E1720200001201,西公園,37.0500,136.9600,900\n\
                E1720200003201,東町会館,37.0600,136.9500,50\n";
    assert_eq!(rows_found(&folder.import("town.csv", list, &[])), [2]);
    let records = folder.records("sites", "");
    records.only(&json!({"id": "E1720200001201", "capacity": null}));
    records.only(&json!({"id": "E1720200002201", "capacity": 900}));
    records.only(&json!({"id": "E1720200003201", "capacity": 50}));
}

#[test]
fn an_id_stays_when_a_later_source_brings_another() {
    let folder = Folder::new();
    folder.import("避難場所.csv", "名称,緯度,経度\n西公園,37.0501,136.9601\n", &[]);
    let id = folder.records("sites", "").0[0]["id"].clone();
    folder.import("national_2.csv", SITES, &[]);
    let park = folder.serve(&[]).item("sites/items/E1720200002201");
    assert_eq!((&park["id"], &park["earthquake"]), (&id, &json!(true)));
}

#[test]
fn corrections_and_reordering_keep_ids_and_reports() {
    let folder = Folder::new();
    let header = "NO,名称,住所,緯度,経度\n";
    folder.import(
        "避難所.csv",
        &format!(
            "{header}1,東小学校,七尾市本町1,37.04,136.97\n2,西会館,七尾市港町2,37.05,136.96\n"
        ),
        &[],
    );
    folder.write("sheet.csv", "名称,開設状況\n東小学校,開設\n").summary("report", &["sheet.csv"]);
    let before = folder.records("shelters", "");
    let rows = "1,新会館,七尾市新町9,37.03,136.95\n2,西会館,七尾市港町2,37.06,136.96\n3,東小学校,七尾市本町1-5,37.04,136.97\n";
    folder.import("避難所.csv", &format!("{header}{rows}"), &[]);
    let after = folder.records("shelters", "");
    for name in ["東小学校", "西会館"] {
        let old = before.only(&json!({"name": name}));
        after.only(&json!({"name": name, "id": old["id"], "status": old["status"]}));
    }
    assert_eq!(folder.records("shelters", "status=open").names(), ["東小学校"]);
}

#[test]
fn a_list_that_shrinks_by_more_than_half_needs_force() {
    let folder = national();
    let before = folder.records("facilities", "");
    folder.write("national_2.csv", SITES.lines().take(2).collect::<Vec<_>>().join("\n"));
    assert!(folder.refusal(&["import", "national_2.csv"]).contains("--force"));
    assert_eq!(folder.records("facilities", ""), before);
    folder.summary("import", &["--force", "national_2.csv"]);
    assert_eq!(folder.records("sites", "").0.len(), 1);
}

#[test]
fn another_towns_file_of_the_same_name_does_not_replace_it() {
    for (first, second) in [
        ("住所\n東小学校,七尾市本町1", "住所\n西小学校,輪島市本町1"),
        ("緯度,経度\n東小学校,37.04,136.97", "緯度,経度\n西小学校,37.39,136.90"),
    ] {
        let folder = Folder::new();
        folder.import("避難所.csv", &format!("名称,{first}\n"), &[]);
        folder.write("避難所.csv", format!("名称,{second}\n"));
        assert!(folder.refusal(&["import", "避難所.csv"]).contains("--source"));
        folder.summary("import", &["避難所.csv", "--source", "輪島"]);
        assert_eq!(folder.records("shelters", "").names(), ["東小学校", "西小学校"]);
    }
}

#[test]
fn a_restriction_feed_may_shrink_to_nothing_but_an_error_message_does_not_empty_it() {
    let folder = Folder::new();
    let header = "路線名,規制内容,緯度,経度\n";
    folder.import("feed.csv", &format!("{header}県道1号,全面通行止,37.04,136.97\n"), &[]);
    folder.write("feed.csv", "error,try again later\n").refusal(&["import", "feed.csv"]);
    assert_eq!(folder.records("restrictions", "").0.len(), 1);
    folder.import("feed.csv", header, &[]);
    assert_eq!(folder.records("restrictions", "").0.len(), 0);
}

#[test]
fn the_national_list_brings_its_credit_and_disclaimers() {
    let sites = national().serve(&[]).json("/api/collections/sites");
    assert!(sites["attribution"].as_str().unwrap().contains("国土地理院"));
    assert_eq!(sites["disclaimers"].as_array().unwrap().len(), 3);
}
