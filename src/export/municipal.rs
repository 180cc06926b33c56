//! Facilities in the columns of 自治体標準オープンデータセット「指定緊急避難場所一覧」.

use super::table::Sheet;
use super::{Features, rows};
use crate::japanese::area::Area;
use crate::model::{Code, Hazard, Kind, Property, Record, Time, Value};

/// The standard's columns. After them come the few that it has no place for, without which a
/// shelter would read back as a site.
const COLUMNS: &str = "全国地方公共団体コード,ID,名称,名称_カナ,名称_英字,所在地_全国地方公共団体コード,\
    町字ID,所在地_連結表記,所在地_都道府県,所在地_市区町村,所在地_町字,所在地_番地以下,建物名等(方書),\
    緯度,経度,標高,電話番号,内線番号,連絡先メールアドレス,連絡先FormURL,連絡先備考（その他、SNSなど）,\
    郵便番号,市区町村コード,地方公共団体名,災害種別_洪水,災害種別_崖崩れ、土石流及び地滑り,災害種別_高潮,\
    災害種別_地震,災害種別_津波,災害種別_大規模な火事,災害種別_内水氾濫,災害種別_火山現象,\
    指定避難所との重複,想定収容人数,対象となる町会・自治会,URL,画像,画像_ライセンス,備考,\
    種別,収容人数（屋外）,位置の精度,attribution";

pub fn sheet<'a>(features: &'a Features) -> Sheet<'a, impl Iterator<Item = Vec<Value>>> {
    let rows = features.records.iter().map(|record| {
        // A column that hinan has no property for may have been kept when it was imported.
        let details = record.details(false);
        let kept = |column: &str| {
            Value::text(details.get(column).and_then(|json| json.as_str()).unwrap_or_default())
        };
        let cells = COLUMNS.split(',');
        cells
            .map(|column| cell(column, record, features.now).unwrap_or_else(|| kept(column)))
            .collect()
    });
    let header = COLUMNS.split(',').map(str::to_owned).collect();
    Sheet { name: features.collection.name(), header, rows, credit: &features.credit }
}

fn cell(column: &str, record: &Record, now: Time) -> Option<Value> {
    let get = |property| Some(record.get(property, now));
    let one_if = |is_so| Some(if is_so { Value::Count(1) } else { Value::Null });
    let (area, facility) = (record.state.area, record.facility()?);
    let municipality = area.filter(|area| !area.is_prefecture());
    if let Some(hazard) = column.strip_prefix("災害種別_") {
        let mut marks = Hazard::ALL.iter().map(|&hazard| Property::mark_of(hazard));
        return one_if(get(marks.find(|mark| mark.title() == hazard)?) == Some(Value::Bool(true)));
    }
    match column {
        "全国地方公共団体コード" | "所在地_全国地方公共団体コード" | "市区町村コード" => {
            Some(Value::text(&with_check_digit(record.facts().municipality().or(municipality)?)))
        }
        "ID" => get(Property::Id),
        "名称" => get(Property::Name),
        "名称_カナ" => get(Property::NameKana),
        "名称_英字" => get(Property::NameEn),
        "所在地_連結表記" => get(Property::Address),
        "所在地_都道府県" => Some(Value::text(area?.prefecture().name()?)),
        "所在地_市区町村" => Some(Value::text(&municipality?.municipality_name())),
        "地方公共団体名" => Some(Value::text(&municipality?.city().full_name())),
        "経度" | "緯度" => {
            rows::position(record).into_iter().nth(usize::from(column == "緯度"))
        }
        "指定避難所との重複" => one_if(facility.is_site() && facility.is_shelter()),
        "想定収容人数" => get(Property::Capacity),
        "備考" => get(Property::Notes),
        "種別" => {
            let first = record.facts().code::<Kind>(Property::Kind)?;
            let kinds =
                [first].into_iter().chain(facility.kinds.without(first).iter()).map(Code::label);
            Some(Value::text(&kinds.collect::<Vec<_>>().join(";")))
        }
        "収容人数（屋外）" => get(Property::CapacityOutdoor),
        "位置の精度" => get(Property::Precision),
        "attribution" => Some(Value::text(&record.attribution())),
        _ => None,
    }
}

/// The six-digit form (全国地方公共団体コード), whose last digit is by modulus 11.
fn with_check_digit(area: Area) -> String {
    let code = area.to_string();
    let digits = code.chars().filter_map(|digit| digit.to_digit(10));
    let sum: u32 = digits.zip((2..=6).rev()).map(|(digit, weight)| digit * weight).sum();
    format!("{code}{}", (11 - sum % 11) % 10)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_get_their_published_check_digits() {
        for code in ["172014", "011002", "131016", "172049", "472018"] {
            let area = code.get(..5).unwrap().parse().unwrap();
            assert_eq!(with_check_digit(area), code);
        }
    }
}
