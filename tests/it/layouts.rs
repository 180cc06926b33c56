//! Lists in the layouts that towns use, read with no options.

use serde_json::json;

use crate::harness::Folder;
use crate::harness::loading::{assert_at, rows_found};

#[test]
fn titles_stacked_headers_headings_totals_and_remarks_are_not_facilities() {
    let folder = Folder::new();
    let sheet = "\
七尾市 避難施設一覧,,,,,,
,,,,,,令和6年4月1日現在
No,施設名,所在地,対応災害,,,収容人数
,,,洪水,土砂,津波,
記入例,○○小学校,○○町1-1,○,○,○,100
【指定緊急避難場所】,,,,,,
1,山の手公園,本町1-1,○,,△,\"1,200人\"
No,施設名,所在地,対応災害,,,収容人数
【福祉避難所】,,,,,,
2,みなと苑,港町2-2,,,,約30名
,合計,,,,,1230
※ △は2階以上,,,,,,
";
    let summary = folder.import("list.csv", sheet, &[]);
    assert_eq!((&summary["records"], &summary["findings"]), (&json!(2), &json!([])));
    let records = folder.records("facilities", "");
    records.only(&json!({
        "name": "山の手公園", "kind": "evacuation_site", "municipality_code": "17202", "capacity": 1200,
        "flood": true, "landslide": false, "tsunami": false, "earthquake": null, "notes": "対応災害_津波: △",
    }));
    records.only(
        &json!({"name": "みなと苑", "kind": "welfare_shelter", "capacity": 30, "flood": null}),
    );
}

#[test]
fn two_tables_on_one_sheet_each_have_their_own_header() {
    let folder = Folder::new();
    let sheet = "指定避難所,,\n名称,住所,定員\n東体育館,七尾市本町1,100\n西体育館,七尾市本町2,90\n,,\n\
                 給水所,,\n所在地,名称,\n七尾市港町2,港浄水場,\n";
    folder.import("list.csv", sheet, &[]);
    let records = folder.records("facilities", "");
    records.only(&json!({"name": "東体育館", "kind": "shelter", "capacity": 100}));
    records.only(&json!({"name": "港浄水場", "kind": "water_point", "address": "七尾市港町2"}));
}

#[test]
fn columns_are_known_in_romaji_in_english_or_by_their_values_alone() {
    let rows = "東小学校,石川県七尾市本町1-1,37.04185,136.97373,指定避難所\n\
                西公民館,石川県七尾市港町2-2,37.04826,136.96136,指定避難所\n";
    for header in [
        "meisho,jusho,ido,keido,shubetsu\n",
        "Facility Name,Address,Latitude,Longtitude,Type\n",
        "F1,F2,F3,F4,F5\n",
        "",
    ] {
        let folder = Folder::new();
        let summary = folder.import("data.csv", &format!("{header}{rows}"), &[]);
        assert_eq!((&summary["records"], &summary["notes"]), (&json!(2), &json!([])), "{header}");
        let records = folder.records("shelters", "");
        assert_at(
            records.only(&json!({"name": "東小学校", "address": "石川県七尾市本町1-1"})),
            136.97373,
            37.04185,
        );
    }
}

#[test]
fn a_list_that_names_no_kind_says_what_was_assumed() {
    for (columns, cells, kind) in [(",地震", ",○", "evacuation_site"), ("", "", "shelter")] {
        let folder = Folder::new();
        let list = format!("名称,緯度,経度{columns}\n東小学校,37.04,136.97{cells}\n");
        let summary = folder.import("data.csv", &list, &[]);
        assert!(summary["notes"][0].as_str().unwrap().contains(&format!("assumed to be {kind}")));
        assert_eq!(folder.import("data.csv", &list, &["--as", "heliport"])["notes"], json!([]));
        folder.records("facilities", "").only(&json!({"kind": "heliport"}));
    }
}

#[test]
fn a_column_that_says_where_a_hazard_reaches_is_no_designation() {
    let folder = Folder::new();
    folder.import(
        "避難場所.csv",
        "名称,住所,地震,津波浸水想定区域内\n浜公園,七尾市港町1,○,○\n",
        &[],
    );
    folder.records("sites", "").only(&json!({"earthquake": true, "tsunami": null}));
}

/// The projected and Tokyo Datum figures are from `gdaltransform`.
#[test]
fn one_position_is_read_from_every_notation() {
    for (header, cells, options) in [
        ("緯度,経度", "36.991161,136.941981", &[][..]),
        ("緯度,経度", "136.941981,36.991161", &[]),
        ("緯度,経度", "36度59分28.18秒,136度56分31.13秒", &[]),
        ("緯度,経度", "365928.18,1365631.13", &[]),
        ("緯度（度分秒）,経度（度分秒）", "36.592818,136.563113", &[]),
        ("緯度度,緯度分,緯度秒,経度度,経度分,経度秒", "36,59,28.18,136,56,31.13", &[]),
        ("位置", "+365928.18+1365631.13/", &[]),
        ("WKT", "POINT (136.941981 36.991161)", &[]),
        ("X,Y", "110000,-20000", &[]),
        ("E,N", "-20000,110000", &["--crs", "EPSG:6675", "--map", "lon=E", "--map", "lat=N"]),
        ("緯度（日本測地系）,経度（日本測地系）", "36.988145,136.945022", &[]),
        ("x,y", "15244311.6,4437874.8", &[]),
    ] {
        let folder = Folder::new();
        folder.import(
            "避難所.csv",
            &format!("名称,住所,{header}\n東小学校,石川県七尾市本町1,{cells}\n"),
            options,
        );
        assert_at(&folder.records("shelters", "").0[0], 136.941_981, 36.991_161);
    }
}

#[test]
fn metres_with_nothing_to_say_where_ask_for_the_system() {
    let folder = Folder::new();
    folder.write("避難所.csv", "名称,X,Y\n東小学校,110000,-20000\n");
    assert!(folder.refusal(&["import", "避難所.csv"]).contains("--crs"));
    folder.summary("import", &["避難所.csv", "--municipality", "七尾市"]);
    assert_at(&folder.records("shelters", "").0[0], 136.941_981, 36.991_161);
}

const FAULTY: &str = "\
名称,住所,洪水,緯度,経度,収容人数,担当者
東小学校,七尾市本町1,○,37.041,136.971,100,試験 太郎
西小学校,七尾市本町2,○,370.42,136.972,100,
南小学校,七尾市本町3,要相談,37.043,136.973,1500㎡,
北小学校,七尾市本町4,5,○,37.044,136.974,100,
,七尾市本町6,○,37.045,136.975,100,
中小学校,七尾市本町7,○,136.976,37.046,100,
遠小学校,七尾市本町8,○,36.047,136.977,100,
近小学校,七尾市本町9,○,37.048,136.978,100,
";

#[test]
fn a_bad_row_is_a_finding_and_the_good_rows_load() {
    let folder = Folder::new();
    let summary = folder.import("避難場所.csv", FAULTY, &[]);
    assert_eq!((&summary["records"], &summary["approximate"]), (&json!(7), &json!(1)));
    assert_eq!(rows_found(&summary), [3, 4, 4, 5, 6, 7, 8]);
    assert_eq!(summary["findings"][0]["column"], "緯度");
    let records = folder.records("sites", "");
    assert_ne!(records.only(&json!({"name": "西小学校"}))["precision"], "exact");
    records.only(&json!({"name": "南小学校", "flood": null, "capacity": null}));
    assert_at(
        records.only(&json!({"name": "北小学校", "flood": true, "capacity": 100})),
        136.974,
        37.044,
    );
    assert_at(records.only(&json!({"name": "中小学校"})), 136.976, 37.046);
}

#[test]
fn check_explains_the_columns_and_stores_nothing_and_strict_refuses() {
    let folder = Folder::new();
    let ran = folder.write("避難場所.csv", FAULTY).run(&["check", "避難場所.csv"]);
    assert!(ran.stderr.contains("避難場所.csv, row 3, 緯度: 370.42 is not a latitude"), "{ran:?}");
    let explained = ran.ok().split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(explained.contains("capacity <- 収容人数 details (private) <- 担当者"), "{explained}");
    assert!(!folder.path("hinan.db").exists());
    assert!(folder.refusal(&["import", "--strict", "避難場所.csv"]).contains("row 3"));
    assert_eq!(folder.records("facilities", "").0.len(), 0);
}

#[test]
fn unknown_columns_are_kept_and_those_that_may_name_a_person_need_a_token() {
    let folder = Folder::new();
    let list = "名称,住所,標高,施設管理者,F9,備考\n東小学校,七尾市本町1,12.5,試験太郎,試験 花子,鍵は090-0000-0000へ\n";
    folder.import("避難所.csv", list, &[]);
    let server = folder.serve_with_token();
    let path = format!("/api/collections/shelters/items/{}", server.ids("shelters", "")[0]);
    let (public, private) =
        (server.get(&path).text(), server.send("GET", &path, &json!(null)).text());
    assert!(public.contains("12.5"), "{public}");
    for personal in ["試験太郎", "試験 花子", "090-"] {
        assert!(!public.contains(personal) && private.contains(personal), "{personal}");
    }
}

#[test]
fn what_is_not_such_data_is_refused_with_the_reason() {
    let line = r#"{"type":"FeatureCollection","features":[{"type":"Feature","properties":{"name":"a"},
        "geometry":{"type":"LineString","coordinates":[[137,37],[137.1,37]]}}]}"#;
    let folder = Folder::new();
    for (name, content, reason) in [
        ("empty.csv", "", "empty"),
        ("header.csv", "名称,住所\n", "no rows"),
        ("page.geojson", "<!DOCTYPE html><html><body>Loading</body></html>", "HTML"),
        (
            "cut.csv",
            "名称,住所,定員\n東小,本町1,10\n西小,本町2,20\n南小,本町3,30\n北小,本",
            "cut short",
        ),
        ("nameless.csv", "名称,住所,定員\n,本町1,10\n", "it has no name"),
        ("sales.csv", "year,amount\n2023,15\n2024,17\n", "no column holds names"),
        ("people.csv", "name,address\n試験 太郎,七尾市本町1\n試験 花子,七尾市本町2\n", "people"),
        ("AED設置箇所.csv", "名称,住所\n東小学校,七尾市本町1\n", "something else"),
        ("lines.geojson", line, "--as"),
    ] {
        let said = folder.write(name, content).refusal(&["import", name]);
        assert!(said.contains(name) && said.contains(reason), "{said}");
    }
    assert!(folder.refusal(&["import", "missing.csv"]).contains("no such file"));
    assert!(!folder.path("hinan.db").exists());
    assert_eq!(folder.run(&["import", "--map", "nome=名称", "header.csv"]).code, 2);
}

#[test]
fn a_road_offices_own_columns_give_restrictions() {
    let folder = Folder::new();
    let list = "路線名,規制区間,規制内容,原因,開始日時,解除予定,始点緯度,始点経度,終点緯度,終点経度\n\
                県道1号,七尾市本町,高さ制限3.3m,電線,R6.1.9 6:00,2024/1/20,37.04,136.97,37.05,136.98\n\
                県道2号,七尾市港町,調整済,落石,,未定,37.06,136.97,,\n";
    assert_eq!(rows_found(&folder.import("data.csv", list, &[])), [3]);
    let records = folder.records("restrictions", "");
    let low = records.only(&json!({
        "route_name": "県道1号", "passage": "limited", "max_height_m": 3.3, "municipality_code": "17202",
        "starts_at": "2024-01-09T06:00:00+09:00", "ends_at": "2024-01-20T23:59:59+09:00",
    }));
    assert_eq!(low["geometry"]["coordinates"], json!([[136.97, 37.04], [136.98, 37.05]]));
    records.only(&json!({"route_name": "県道2号", "passage": "unknown"}));
}

#[test]
fn a_period_in_one_cell_gives_the_start_and_the_end() {
    let folder = Folder::new();
    folder.import(
        "data.csv",
        "路線,規制の種類,規制期間\n国道249号,全面通行止め,2023/12/28 9:00～1/20 17:00\n",
        &[],
    );
    folder.records("restrictions", "").only(&json!({
        "passage": "closed", "starts_at": "2023-12-28T09:00:00+09:00", "ends_at": "2024-01-20T17:00:00+09:00",
    }));
}

#[test]
fn a_surveys_outline_and_clouds_are_not_zones() {
    let area = |colour: &str, opacity: f64| {
        let ring = json!([[[137.0, 37.0], [137.1, 37.0], [137.1, 37.1], [137.0, 37.0]]]);
        json!({"type": "Feature", "geometry": {"type": "Polygon", "coordinates": ring}, "properties": {"_fillColor": colour, "_fillOpacity": opacity}})
    };
    let features = [area("#ff3232", 0.5), area("#0000ff", 0.0), area("#999999", 0.5)];
    let map = json!({"type": "FeatureCollection", "features": features}).to_string();
    let folder = Folder::new();
    assert_eq!(rows_found(&folder.import("能登半島地震_斜面崩壊.geojson", &map, &[])), [2, 3]);
    folder.records("hazard_zones", "").only(&json!({"hazard": "landslide"}));
}
