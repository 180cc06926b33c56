//! `hinan report`: status sheets, and lists of the open shelters.

use serde_json::{Value, json};

use crate::harness::Folder;
use crate::harness::loading::rows_found;
use crate::sources::national;

const GYM: &str = "E1720200001111";
const YARD: &str = "E1720200001201";

#[track_caller]
fn report(folder: &Folder, name: &str, sheet: &str, options: &[&str]) -> Value {
    folder.write(name, sheet).summary("report", &[&[name], options].concat())
}

fn open_at(folder: &Folder, time: &str) -> String {
    folder.records("shelters", &format!("status=open&at={time}")).names().join(" ")
}

#[test]
fn people_go_to_the_shelter_and_unusable_goes_to_the_site_too() {
    let folder = national();
    let town = ["--municipality", "17202"];
    report(&folder, "2024-01-02.csv", "避難所名,開設状況,避難者数\n東小学校,開設中,120人\n", &town);
    let records = folder.records("facilities", "");
    records.only(&json!({"id": GYM, "status": "open", "evacuees": 120}));
    records.only(&json!({"id": YARD, "status": "unknown", "evacuees": null}));
    report(&folder, "2024-01-03.csv", "名称,使用可否\n東小学校,不可\n", &town);
    assert_eq!(folder.records("facilities", "usable=no").0.len(), 2);
    report(&folder, "2024-01-04.csv", "名称,使用可否\n東小学校,可\n", &town);
    assert_eq!(folder.records("facilities", "usable=no").0.len(), 0);
}

#[test]
fn an_id_needs_no_name_and_a_row_number_is_no_id() {
    let folder = national();
    folder.import("避難所.csv", "NO,名称,住所\n1,港会館,七尾市港町9\n2,山会館,七尾市山町9\n", &[]);
    report(&folder, "a.csv", &format!("ID,人数\n{GYM},7\n"), &[]);
    report(&folder, "b.csv", "NO,名称,人数\n1,山会館,9\n", &[]);
    let records = folder.records("shelters", "");
    records.only(&json!({"id": GYM, "evacuees": 7}));
    records.only(&json!({"name": "山会館", "evacuees": 9}));
    records.only(&json!({"name": "港会館", "evacuees": null}));
}

#[test]
fn an_unknown_row_is_a_new_shelter_if_it_has_a_position_and_else_a_finding() {
    let folder = national();
    let sheet = "名称,人数,緯度,経度\n寄合所,36,37.08,136.93\nどこかの寺,5,,\n中央公民館,8,,\n";
    assert_eq!(rows_found(&report(&folder, "2024-01-09.csv", sheet, &[])), [3, 4]);
    report(
        &folder,
        "2024-01-10.csv",
        "名称,人数,緯度,経度\n寄合所,40,37.0801,136.93\n浜の家,2,37.09,136.93\n",
        &[],
    );
    let added = folder.records("shelters", "kind=emergency_shelter");
    assert_eq!(added.names(), ["寄合所", "浜の家"]);
    added.only(&json!({"name": "寄合所", "evacuees": 40}));
}

#[test]
fn the_time_is_from_at_then_a_column_then_a_header_then_the_files_name() {
    let (dated, column) = ("人数（令和6年1月3日午後6時現在）", ",2024/1/2 9:00");
    for (header, cells, options, expected) in [
        (format!("{dated},時点"), column, &["--at", "2024-01-01 17:00"][..], "2024-01-01T17:00"),
        (format!("{dated},時点"), column, &[], "2024-01-02T09:00"),
        ("人数,日付,時刻".to_owned(), ",2024/1/2,9:30", &[], "2024-01-02T09:30"),
        (dated.to_owned(), "", &[], "2024-01-03T18:00"),
        ("人数".to_owned(), "", &[], "2024-01-04T06:00"),
    ] {
        let folder = national();
        report(&folder, "20240104_0600.csv", &format!("ID,{header}\n{GYM},7{cells}\n"), options);
        folder
            .records("shelters", "")
            .only(&json!({"evacuees": 7, "status_at": format!("{expected}:00+09:00")}));
    }
}

#[test]
fn a_sheet_from_the_future_or_with_nothing_to_tell_is_refused() {
    let folder = national();
    folder
        .write("a.csv", format!("ID,人数\n{GYM},7\n"))
        .write("b.csv", format!("ID,名称\n{GYM},東小学校\n"));
    assert!(folder.refusal(&["report", "a.csv", "--at", "2999-01-01"]).contains("future"));
    assert!(folder.refusal(&["report", "b.csv"]).contains("--open-list"));
    let mixed = format!("ID,人数,時点\n{GYM},7,2024/1/2\n{GYM},8,2999/1/1\n{GYM},9,きのう\n");
    assert_eq!(rows_found(&report(&folder, "c.csv", &mixed, &[])), [3, 4]);
    folder.records("shelters", "").only(&json!({"evacuees": 7}));
}

#[test]
fn open_lists_give_the_same_history_in_any_order_and_however_often() {
    let row = |name| match name {
        "西公園" => "西公園,1,37.05,136.96,七尾市\n",
        "寄合所" => "寄合所,2,37.08,136.93,七尾市\n",
        _ => "東小学校,3,37.04,136.97,七尾市\n",
    };
    let days = [&["寄合所", "西公園"][..], &["七尾市立東小学校", "西公園"], &["寄合所"], &[]];
    for order in [[0, 1, 2, 3, 1], [2, 1, 0, 3, 0], [1, 3, 0, 2, 2]] {
        let folder = national();
        for day in order {
            let sheet = format!(
                "名称,人数,緯度,経度,市町村名\n{}",
                days[day].iter().map(|&name| row(name)).collect::<String>()
            );
            report(
                &folder,
                &format!("open_2024-01-0{}-0600.csv", day + 1),
                &sheet,
                &["--open-list"],
            );
        }
        for (day, open) in days.iter().enumerate() {
            assert_eq!(
                open_at(&folder, &format!("2024-01-0{}T12:00", day + 1)),
                open.join(" "),
                "{order:?} day {day}"
            );
        }
        folder
            .records("shelters", "")
            .only(&json!({"name": "西公園", "other_kinds": "emergency_shelter", "evacuees": null}));
    }
}

#[test]
fn an_open_list_does_not_close_another_towns_shelters_unless_it_shares_their_source() {
    for (options, still_open) in
        [(&["--open-list"][..], "寄合所 浜の家"), (&["--open-list", "--source", "県"], "浜の家")]
    {
        let folder = Folder::new();
        report(
            &folder,
            "2024-01-01.csv",
            "名称,住所,緯度,経度\n寄合所,七尾市本町1,37.08,136.93\n",
            options,
        );
        report(
            &folder,
            "2024-01-02.csv",
            "名称,住所,緯度,経度\n浜の家,輪島市本町1,37.39,136.90\n",
            options,
        );
        assert_eq!(open_at(&folder, "2024-01-03"), still_open);
    }
}
