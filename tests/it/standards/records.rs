//! APPLIC and IMI records, in and out.

use serde_json::{Value, json};

use super::{APPLIC, IMI, full_records, rows};
use crate::harness::{Folder, Reply, Server, shared};

fn staff_get(server: &Server, path: &str) -> Reply {
    server.send("GET", &format!("/api/collections/{path}"), &Value::Null).expect(200)
}

fn post(server: &Server, path: &str, body: &Value) -> Value {
    server.send("POST", &format!("/api/collections/{path}"), body).expect(201).json()
}

#[test]
fn the_server_declares_items_1_to_515() {
    fn gather(schema: &Value, numbers: &mut Vec<u64>) {
        let members = schema.get("items").unwrap_or(schema)["properties"].as_object();
        numbers.extend(schema["x-number"].as_u64());
        members.into_iter().flatten().for_each(|(_, member)| gather(member, numbers));
    }
    let (server, mut numbers) = (Server::with_demo(), Vec::new());
    for form in server.json("/api/standards")["collections"].as_array().unwrap() {
        gather(&server.json(form["links"][1]["href"].as_str().unwrap()), &mut numbers);
    }
    assert_eq!(numbers, (1..=515).collect::<Vec<_>>());
}

#[test]
#[ignore = "needs ../shared"]
fn each_item_has_the_name_that_the_standard_gives_its_number() {
    let text = std::fs::read_to_string(shared("standards/applic_disaster_records.txt")).unwrap();
    let text: String = text.split_whitespace().collect();
    for row in rows(APPLIC).iter().filter(|row| row[0] != "-") {
        assert!(text.contains(&format!("{}{}", row[0], row[1].trim_end_matches("_2"))), "{row:?}");
    }
}

#[test]
fn a_full_record_of_each_type_comes_out_equal_through_json_csv_and_xlsx() {
    let (all, first) = (full_records(APPLIC), Folder::new());
    assert_eq!(all.len(), 18);
    let whole: Value = all.iter().map(|full| (full.title, full.record.clone())).collect();
    first.write("all.json", whole.to_string());
    let summary: Value =
        serde_json::from_str(&first.run(&["import", "--json", "all.json"]).ok()).unwrap();
    assert_eq!((&summary["records"], &summary["findings"]), (&json!(18), &json!([])));
    first.run(&["import", "all.json"]).ok();
    let source = first.serve_with_token();

    let mut servers = Vec::new();
    for format in ["csv", "xlsx"] {
        let (folder, mut args) = (Folder::new(), vec!["import".to_owned(), "--strict".to_owned()]);
        for (number, full) in all.iter().enumerate() {
            let file = staff_get(&source, &format!("{}/items?f=applic_{format}", full.collection));
            args.push(format!("{number}.{format}"));
            folder.write(args.last().unwrap(), file.body);
        }
        folder.run(&args.iter().map(String::as_str).collect::<Vec<_>>()).ok();
        servers.push((folder.serve_with_token(), folder));
    }
    for server in servers.iter().map(|(server, _)| server).chain([&source]) {
        for full in &all {
            let given = staff_get(server, &format!("{}/items?f=applic", full.collection)).json();
            assert_eq!(given[full.title], json!([full.record]), "{}", full.collection);
        }
    }
}

#[test]
fn an_imi_facility_with_every_item_comes_out_equal() {
    let (folder, record) = (Folder::new(), full_records(IMI).remove(0).record);
    folder.write("facility.jsonld", json!({"@graph": [record]}).to_string());
    folder.run(&["import", "--strict", "facility.jsonld"]).ok();
    let mut given = staff_get(&folder.serve_with_token(), "facilities/items?f=imi").json();
    given["@graph"][0].as_object_mut().unwrap().remove("@type");
    assert_eq!(given["@graph"], json!([record]));
}

#[test]
fn an_imi_facility_is_a_typed_one_with_a_page_and_a_report_sheet() {
    let folder = Folder::new();
    let server = folder.serve_with_token();
    let day = |date: &str, indoors: u32| {
        json!({
            "ic:名称": "みなと小学校</script>",
            "ic:住所": {"ic:都道府県": "神奈川県", "ic:市区町村": "横浜市", "ic:区": "金沢区",
                "ic:町名": "泥亀", "ic:丁目": "1", "ic:番地": "21", "ic:号": "1"},
            "ic:地理識別子": "+352015+1393727/",
            "ic:建物": {"ic:地上階数": 4, "ic:構造": "RC"},
            "種別": "指定避難所", "dm:災害種別": "崖崩れ、土石流及び地滑り;地震",
            "大型車両アクセス可否": "現状不可", "屋内収容可能人数": 250,
            "建物 敷地面積": 10000, "dm:公衆衛生_乳児": "-", "dm:避難所状況_物資（水）": "不足",
            "dm:避難所周辺状況_ライフライン": "断水、停電",
            "避難所開設状況": {"報告日時": date, "開設状況": "開設済", "屋内避難者数": indoors, "屋外避難者数": 100},
        })
    };
    let ids = post(
        &server,
        "facilities/items?f=imi",
        &json!([day("2024-09-20", 150), day("2024-09-21", 180)]),
    );
    assert_eq!(ids["ids"][0], ids["ids"][1]);
    let id = ids["ids"][0].as_str().unwrap();
    let item = format!("shelters/items/{id}");
    let typed = server.item(&item);
    assert_eq!(typed["address"], "神奈川県横浜市金沢区泥亀1-21-1");
    let keys = ["municipality_code", "status", "evacuees", "landslide", "large_vehicle"];
    assert_eq!(json!(keys.map(|key| &typed[key])), json!(["14108", "open", 280, true, "not_now"]));
    assert_eq!(typed["details"]["imi.surroundings.lifelines"], json!(["断水", "停電"]));
    assert_eq!(typed["details"]["imi.conditions.supplies.water"], "不足");
    assert_eq!(typed["details"].get("imi.capacity"), None, "a property is not stored twice");

    let sheet = staff_get(&server, &format!("{item}?f=sheet&at=2024-09-21T12:00")).text();
    assert!(sheet.contains("屋内避難者数</td><td>180</td><td>+30</td>"), "{sheet}");
    assert!(staff_get(&server, &format!("{item}?f=sheet_xlsx")).body.starts_with(b"PK"));
    let page = server.get(&format!("/facility?id={id}")).text();
    let place = page.split("ld+json\">").nth(1).unwrap().split("</script>").next().unwrap();
    let place: Value = serde_json::from_str(place).unwrap();
    assert_eq!((&place["name"], &place["geo"]["latitude"]), (&typed["name"], &json!(35.3375)));

    server.report(&item, &json!({"status": "closed", "details": {"imi.power": "非常電源"}}));
    let now = server.json(&format!("/api/collections/{item}?f=imi"))["@graph"][0].take();
    assert_eq!(
        (&now["避難所開設状況"]["開設状況"], &now["電源情報"]),
        (&json!("閉鎖"), &json!("非常電源"))
    );
    let bad = json!({"details": {"imi.surroundings.rescue": "たぶん"}});
    server.send("POST", &format!("/api/collections/{item}/reports"), &bad).expect(400);
}

#[test]
fn check_warns_of_characters_outside_imis_collections() {
    let folder = Folder::new();
    folder.write("a.json", json!([{"ic:名称": "髙田𠮟咤Ô会館"}]).to_string());
    folder.write("b.csv", "避難所名,緯度,経度\n髙田会館,37.39,136.9\n");
    let told = folder.run(&["check", "a.json", "b.csv"]).stderr;
    assert!(told.contains(": 髙 is outside") && told.contains("髙 in row 2"), "{told}");
}

#[test]
fn a_bridge_report_joins_the_bridge_that_it_names_or_makes_one() {
    let server = Server::with_demo();
    let report =
        |name, id| json!({"橋梁名": name, "橋梁被害識別情報": id, "対応状況": "全面通行止め"});
    let filed = post(
        &server,
        "bridges/items?f=applic",
        &json!([report("山手橋", "17204B00001"), report("新橋", "17204B00002")]),
    );
    assert_eq!(filed["ids"], json!(["demo-north-bridge", "17204B00002"]));
    assert_eq!(filed["findings"][0]["message"], "a mandatory item is missing");
    for id in ["demo-north-bridge", "17204B00001", "17204B00002"] {
        assert_eq!(server.item(&format!("bridges/items/{id}"))["passage"], "closed");
    }
    server.report("bridges/items/17204B00002", &json!({"passage": "open"}));
    let lifted = staff_get(&server, "bridges/items/17204B00002?f=applic").json();
    assert_eq!(lifted["橋梁被害情報"][0]["対応状況"], "通行可");
    let limited = staff_get(&server, "bridges/items/demo-middle-bridge?f=applic").json();
    assert_eq!(limited["橋梁被害情報"][0]["対応状況"], "通行制限、重量6t");
}

#[test]
fn records_are_found_by_disaster_and_by_any_time_and_are_placed_by_their_words() {
    let folder = Folder::new();
    folder.write(
        "places.csv",
        "避難所名,住所,緯度,経度\n河井小学校,石川県輪島市河井町18-1,37.393,136.902\n",
    );
    folder.write(
        "log.csv",
        "災害識別情報,都道府県,市町村_消防本部名,タイトル,活動開始日時,活動場所\n\
         1720400001,石川県,輪島市,給水,令和6年1月2日 9時,河井町\n1720400002,石川県,輪島市,排水,2024/9/21 15:00,\n",
    );
    folder.run(&["import", "places.csv", "log.csv"]).ok();
    let server = folder.serve_with_token();
    let found = |query: &str| {
        server.json(&format!("/api/collections/activities/items?{query}"))["features"].take()
    };
    for (query, title) in [
        ("disaster=1720400002", "排水"),
        ("activity.started_at_to=2024-01-02", "給水"),
        ("活動情報/活動開始日時_開始=2024-01-02T09:01", "排水"),
    ] {
        let titles = found(query)
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["properties"]["activity.title"].clone())
            .collect::<Value>();
        assert_eq!(titles, json!([title]), "{query}");
    }
    let water = found("disaster=1720400001&area=17")[0].take();
    assert!(water["id"].as_str().unwrap().starts_with("17204A"));
    assert_eq!(water["geometry"]["coordinates"], json!([136.902, 37.393]));
    assert!(folder.run(&["export", "activities", "--format", "applic"]).ok().contains("排水"));

    let refusal =
        server.send("POST", "/api/collections/activities/items", &json!({"活動開始日時": "朝"}));
    assert_eq!(refusal.expect(400).json()["parameter"], "活動情報/活動開始日時");
    let path = format!("/api/collections/activities/items/{}", water["id"].as_str().unwrap());
    server.send("DELETE", &path, &Value::Null).expect(204);
    server.get(&path).expect(404);
}

#[test]
fn the_summary_adds_up_by_area_at_any_time_with_the_days_change() {
    let folder = Folder::new();
    let server = folder.serve_with_token();
    let shelter = |id: &str, day: u32, evacuees: u32| {
        json!({
            "避難所識別情報": id, "避難所名": id, "収容人数": 200, "避難者数": evacuees,
            "開設日時": "2024-01-01 17:00", "報告日時": format!("2024-01-0{day} 09:00"),
        })
    };
    let shelters = [
        shelter("17204I00001", 2, 100),
        shelter("17204I00001", 3, 130),
        shelter("17205I00001", 3, 40),
    ];
    post(&server, "shelters/items?f=applic", &json!(shelters));
    let stock = |day: u32, blankets: u32| {
        json!({
            "都道府県": "石川県", "市町村_災対本部名": "輪島市災害対策本部", "登録日時": format!("2024-01-0{day} 09:00"),
            "備蓄施設情報": [{"備蓄施設識別情報": "17204M00001", "毛布": blankets}],
        })
    };
    post(&server, "stockpiles/items", &json!([stock(3, 300), stock(2, 500)]));
    let closure = json!({"規制ID": "17204C00001", "登録日時": "2024-01-03 08:00", "規制発生日時": "2024-01-03 07:00", "規制原因内容": "崩土のため全面通行止め"});
    post(&server, "restrictions/items?f=applic", &closure);

    let summary = server.json("/api/summary?at=2024-01-03T12:00");
    let figures = |row: &Value| {
        json!([
            row["open_shelters"],
            row["evacuees"],
            row["capacity"],
            row["closures"],
            row["stock"]["blankets"]
        ])
    };
    let wajima = &summary["municipalities"][0];
    assert_eq!(wajima["code"], "17204");
    assert_eq!(figures(wajima), json!([1, 130, 200, 1, 300]));
    assert_eq!(figures(&wajima["change"]), json!([0, 30, 0, 1, -200]));
    assert_eq!(figures(&summary["prefectures"][0]), json!([2, 170, 400, 1, 300]));
    assert_eq!(server.json("/api/summary?at=2024-01-02T12:00")["total"]["evacuees"], 100);
    assert_eq!(server.json("/api/summary?area=17205")["total"]["evacuees"], 40);
}

#[test]
fn ordinary_features_are_found_by_disaster_and_by_the_standards_times() {
    let server = Server::with_demo();
    let shelter = |number: u32| {
        json!({
            "避難所識別情報": format!("17204I0000{number}"), "避難所名": format!("第{number}会館"),
            "災害識別情報": format!("172040000{number}"), "開設日時": format!("2024-01-0{number} 17:00"),
        })
    };
    post(&server, "shelters/items?f=applic", &json!([shelter(1), shelter(2)]));
    for (collection, query, id) in [
        ("shelters", "disaster=1720400002", "17204I00002"),
        ("facilities", "opened_at_to=2024-01-01", "17204I00001"),
        ("shelters", "開設日時_開始=2024-01-02&開設日時_終了=2024-01-02", "17204I00002"),
    ] {
        assert_eq!(server.ids(collection, query), [id], "{query}");
        let table = server.get(&format!("/api/collections/{collection}/items?f=csv&{query}"));
        assert_eq!(table.text().lines().count(), 2, "{query}");
    }
}
