//! The three standards: every item goes in and comes out, and what is private stays so.

mod care;
mod further;
mod orders;
mod privacy;
mod records;

use serde_json::{Map, Value, json};

const APPLIC: &str = include_str!("../../../data/standards/applic.tsv");
const IMI: &str = include_str!("../../../data/standards/imi.tsv");
const CODES: &str = include_str!("../../../data/standards/codes.tsv");
/// Stands in every private item, as words or as a number.
const MARKER: &str = "HIMITSU";
const MARKER_NUMBER: u32 = 7_654_321;

type Row = Vec<&'static str>;

fn rows(table: &'static str) -> Vec<Row> {
    let lines = table.lines().filter(|line| !line.starts_with('#'));
    lines.map(|line| line.split('\t').collect()).collect()
}

/// A record of one type with every item filled, and every group that repeats given twice.
struct Full {
    collection: &'static str,
    title: &'static str,
    is_private: bool,
    record: Value,
}

fn full_records(table: &'static str) -> Vec<Full> {
    let rows = rows(table);
    let forms = rows.chunk_by(|_, next| next[3] != "record").map(|form| {
        let is_private = form[0][7] == "private";
        let record = fill(form, "", is_private);
        Full { collection: form[0][2], title: form[0][1], is_private, record }
    });
    forms.collect()
}

fn fill(form: &[Row], group: &str, is_private: bool) -> Value {
    let mut members = Map::new();
    for row in form[1..].iter().filter(|row| row[2].rsplit_once('.').map_or("", |it| it.0) == group)
    {
        let is_private = is_private || row[7].contains("private");
        let one = if row[3] == "group" {
            fill(form, row[2], is_private)
        } else {
            value(form, row, is_private)
        };
        let times = if row[3] == "group" { 2 } else { 1 };
        members.insert(
            row[1].split('|').next().unwrap().into(),
            if row[5].ends_with('N') { json!(vec![one; times]) } else { one },
        );
    }
    members.into()
}

fn value(form: &[Row], row: &Row, is_private: bool) -> Value {
    let choice = rows(CODES).into_iter().find(|list| list[0] == row[6]).map(|list| list[1]);
    if let Some(mut parts) = choice.map(|choice| choice.split('=')) {
        return json!(parts.find(|part| !part.is_empty()));
    }
    let number: u32 = row[0].parse().unwrap_or(12);
    match (row[8], row[2], row[3]) {
        ("id", _, _) if form[0][0] == "-" => json!("E1720400001111"),
        ("id", _, _) => json!(format!("17204{}00001", form[0][8].trim_matches('-'))),
        ("prefecture", ..) => json!("石川県"),
        ("municipality" | "city", ..) => json!("輪島市"),
        ("municipality_code", ..) => json!("17204"),
        ("iso6709", ..) => json!("+37.390500+136.899100CRSWGS_84/"),
        ("lat", _, "text") => json!("+37.390500"),
        ("lon", _, "text") => json!("+136.899100"),
        ("lat", ..) => json!(37.3905),
        ("lon", ..) => json!(136.8991),
        (_, "disaster_id", _) => json!("1720400001"),
        (.., "time") => json!(format!("2024-01-02T{:02}:{:02}:00+09:00", number / 60, number % 60)),
        (.., "date") => json!("2024-01-02"),
        (.., "count") if is_private && row[4] != "3" => json!(MARKER_NUMBER),
        (.., "count") => json!(number),
        (.., "amount") => json!(-1000 * i64::from(number)),
        (.., "decimal") => json!(12.5),
        (.., "set") if is_private => json!({"氏名": MARKER}),
        _ if is_private => json!(format!("{MARKER}{number}")),
        _ if matches!(row[4], "2" | "7") => json!("17"),
        _ => json!(format!("=値{number}")),
    }
}
