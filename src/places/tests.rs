//! The gazetteer against small lists. Positions are made up, and only tell the places apart.

use proptest::prelude::*;

use super::*;
use crate::model::{Facts, Town};

fn area(address: &str) -> Area {
    Area::of_address(address, None).unwrap()
}

fn listed() -> Gazetteer {
    let towns = [
        ("輪島市", "河井町", ""),
        ("輪島市", "門前町走出", ""),
        ("輪島市", "門前町道下", ""),
        ("輪島市", "町野町桶戸", ""),
        ("七尾市", "万行町", ""),
        ("七尾市", "万行町", "二十一"),
        ("七尾市", "本町", ""),
        ("金沢市", "本町一丁目", ""),
        ("金沢市", "本町十一丁目", ""),
        ("能登町", "字七尾", ""),
        ("能登町", "字宇出津", ""),
        ("札幌市北区", "北二十四条西七丁目", ""),
        ("札幌市北区", "東茨戸一条二丁目", ""),
        ("京都市中京区", "和久屋町", ""),
        ("京都市中京区", "高倉町", ""),
        ("京都市北区", "紫竹西北町", ""),
        ("東京都北区", "中里三丁目", ""),
        ("江戸川区", "西小松川町", ""),
        ("川口市", "大字新堀", ""),
        ("川口市", "新堀町", ""),
        ("南箕輪村", Town::UNNAMED, ""),
        ("東京都府中市", "宮西町一丁目", ""),
        ("浜松市中央区", "元城町", ""),
    ];
    let towns = (0..).zip(towns).map(|(index, (city, name, koaza))| {
        let at = Some((136.0, 35.0 + f64::from(index) / 10.0));
        Arc::new(Town { area: area(city), id: None, name: name.into(), koaza: koaza.into(), at })
    });
    let mut gazetteer = Gazetteer::default();
    gazetteer.read(&Content { towns: towns.collect(), ..Content::default() });
    gazetteer
}

fn learnt(facilities: &[(&str, f64)]) -> Gazetteer {
    let listings = facilities.iter().map(|&(address, latitude)| {
        let facts = Facts::from_iter([(Property::Address, Value::text(address))]);
        let point = geo::Point::new(136.9, latitude);
        Arc::new(Listing::new(address.into(), Class::Facility, Some(point.into()), facts))
    });
    let mut gazetteer = Gazetteer::default();
    gazetteer.learn(&listings.collect::<Vec<_>>());
    gazetteer
}

#[test]
fn an_address_is_placed_in_its_town_however_it_is_written() {
    let gazetteer = listed();
    for (text, town) in [
        ("〒928-0001 石川県輪島市河井町２部２８７－１", "石川県輪島市河井町"),
        ("輪島市河井町ヌ部12", "石川県輪島市河井町"),
        ("輪島市走出", "石川県輪島市門前町走出"),
        ("輪島市町野桶戸", "石川県輪島市町野町桶戸"),
        ("石川県輪島河井町1", "石川県輪島市河井町"),
        ("石川県河井町1", "石川県輪島市河井町"),
        ("鳳珠郡能登町宇出津ト字50", "石川県能登町字宇出津"),
        ("能登町大字宇出津", "石川県能登町字宇出津"),
        ("金沢市本町1-5-2", "石川県金沢市本町一丁目"),
        ("金沢市本町十一丁目5番2号", "石川県金沢市本町十一丁目"),
        ("金沢市本町12-1", "石川県金沢市本町"),
        ("札幌市北区北２４条西７丁目１番１０号", "北海道札幌市北区北二十四条西七丁目"),
        ("札幌市北24西7", "北海道札幌市北区北二十四条西七丁目"),
        ("札幌市北区東茨戸1-2-314", "北海道札幌市北区東茨戸一条二丁目"),
        ("中京区高倉通六角下る和久屋町343", "京都府京都市中京区和久屋町"),
        ("中京区河原町通松原上ル２丁目高倉町344", "京都府京都市中京区高倉町"),
        ("中京区油小路通御池和久屋町238", "京都府京都市中京区和久屋町"),
        ("北区紫竹西北町1-3", "京都府京都市北区紫竹西北町"),
        ("北区中里3-17", "東京都北区中里三丁目"),
        ("江戸川区西小松川12-345", "東京都江戸川区西小松川町"),
        ("川口市新堀999", "埼玉県川口市大字新堀"),
        ("川口市新堀町999", "埼玉県川口市新堀町"),
        ("上伊那郡南箕輪村4825-1", "長野県南箕輪村"),
        ("府中市宮西町1-2", "東京都府中市宮西町一丁目"),
        ("浜松市中区元城町103-2", "静岡県浜松市中央区元城町"),
        ("輪島市河井町地内", "石川県輪島市河井町"),
        ("国道249号 輪島市門前町道下地先", "石川県輪島市門前町道下"),
        ("輪島市門前町走出付近～門前町道下", "石川県輪島市門前町走出"),
        ("輪島市名舟トンネル～河井町", "石川県輪島市河井町"),
    ] {
        let found = gazetteer.place(text, None).map(|found| (found.to_string(), found.precision));
        assert_eq!(found, Ok((town.to_owned(), Precision::Town)), "{text}");
    }
}

#[test]
fn a_numbered_koaza_is_found_by_its_digits() {
    let at = |text| listed().place(text, None).unwrap().position;
    assert_eq!(at("七尾市万行町21部5"), at("七尾市万行町二十一"));
    assert_ne!(at("七尾市万行町2-15"), at("七尾市万行町二十一"));
}

#[test]
fn the_area_of_a_list_stands_in_for_what_an_address_leaves_out() {
    let place = |text, city| listed().place(text, Some(area(city))).unwrap().to_string();
    assert_eq!(place("本町1", "七尾市"), "石川県七尾市本町");
    assert_eq!(place("県道1号線 河井町", "輪島市"), "石川県輪島市河井町");
    assert_eq!(
        listed().place("4825-1", Some(area("南箕輪村"))).unwrap().precision,
        Precision::Town
    );
}

#[test]
fn what_is_in_doubt_is_not_placed_more_closely_than_it_is_known() {
    let gazetteer = listed();
    let place = |text| gazetteer.place(text, None).map(|found| found.precision);
    assert_eq!(place("輪島市野町桶戸"), Ok(Precision::Municipality));
    assert_eq!(place("輪島市門前町"), Ok(Precision::Municipality));
    assert_eq!(place("中京区塔ノ段428"), Ok(Precision::Municipality));
    assert_eq!(place("河井町1"), Err(Unplaced::NoMunicipality));
    assert_eq!(place("珠洲市飯田町"), Err(Unplaced::Unknown));
    assert!(matches!(place("府中市府川町315"), Err(Unplaced::Ambiguous(_))));
    assert!(matches!(place("石川県本町"), Err(Unplaced::Ambiguous(_))));
    assert!(matches!(place("石川県本町1-1"), Err(Unplaced::Ambiguous(_))));
    assert_eq!(place("石川県本町1丁目1"), Ok(Precision::Town));
    assert_eq!(gazetteer.candidates("本町", None).len(), 2);
}

#[test]
fn a_city_comes_before_the_towns_of_its_name() {
    let names: Vec<_> = listed().candidates("七尾", None).iter().map(ToString::to_string).collect();
    assert_eq!(names, ["石川県七尾市", "石川県能登町字七尾"]);
}

#[test]
fn towns_and_blocks_are_learnt_from_facilities() {
    let gazetteer = learnt(&[
        ("輪島市河井町18-1-2", 37.391),
        ("輪島市河井町2部287", 37.392),
        ("輪島市河井町20-1", 38.9),
        ("輪島市東1", 37.5),
    ]);
    let place = |text| gazetteer.place(text, None).map(|at| (at.precision, at.position.y)).unwrap();
    assert_eq!(place("輪島市河井町18部1番地5"), (Precision::Block, 37.391));
    assert_eq!(place("輪島市河井町5-5"), (Precision::Town, 37.392), "a stray point has no pull");
    assert_eq!(place("輪島市東山町1").0, Precision::Municipality, "東 is not 東山町");
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_town_is_found_whatever_follows_it(tail in "[ 0-9一二十丁目番地号条字町区市~(の-]{0,12}\\PC{0,4}") {
        let text = format!("輪島市河井町{tail}");
        prop_assert_eq!(listed().place(&text, None).unwrap().town, "河井町");
        let alone = learnt(&[(&text, 37.0), (&tail, 37.1)]).candidates(&tail, None);
        prop_assert!(alone.iter().all(|found| found.position.y >= 37.0));
    }
}
