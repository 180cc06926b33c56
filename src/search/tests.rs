//! Search against small catalogs, and its indexes against reading every record.

use std::sync::LazyLock;

use proptest::prelude::*;

use super::*;
use crate::catalog::{Catalog, Ledger};
use crate::import::readings;
use crate::model::{
    Change, Class, Collection, Content, Edit, Facts, Filter, Listing, Load, Property, Source, Time,
    Value,
};

/// Each facility lies a little further east than the last.
fn catalog(facilities: &[(String, String)]) -> Arc<Catalog> {
    let listings = (0..).zip(facilities).map(|(index, (name, address))| {
        let facts =
            [(Property::Name, Value::text(name)), (Property::Address, Value::text(address))];
        let point = geo::Point::new(136.0 + f64::from(index) / 100.0, 37.0);
        let id = format!("{index:03}").into();
        Listing::new(id, Class::Facility, Some(point.into()), Facts::from_iter(facts))
    });
    let mut listings: Vec<_> = listings.collect();
    readings::add(&mut listings.iter_mut().collect::<Vec<_>>());
    let content =
        Content { listings: listings.into_iter().map(Arc::new).collect(), ..Content::default() };
    let (name, loaded_at) = ("list".into(), Time::now());
    let source = Source { name, rank: 0, loaded_at, attribution: None, cautions: Vec::new() };
    let mut ledger = Ledger::default();
    ledger.apply(vec![Change::Load(Load { source: Arc::new(source), content })]);
    ledger.catalog().clone()
}

fn select(catalog: &Catalog, q: &str) -> [Selection; 1] {
    let mut filter = Filter::default();
    filter.q = Some(q.to_owned());
    [catalog.select(Collection::Facilities, &filter)]
}

static NAMED: LazyLock<Arc<Catalog>> = LazyLock::new(|| {
    let facilities = [
        ("町民体育館", "石川県志賀町港町1"),
        ("漁港会館", "石川県珠洲市蛸島町1"),
        ("港町公園", "石川県七尾市府中町1"),
        ("港", "石川県七尾市矢田新町1"),
        ("輪島市立河井小学校", "石川県輪島市河井町18-1-2"),
        ("川井小学校", "岩手県宮古市川井5-101"),
        ("第三中学校", "東京都府中市本町4-16-10"),
        ("霞ケ関南小学校", "埼玉県川越市かすみ野1-1-4"),
        ("旧石﨑小学校", "茨城県茨城町中石崎608"),
        ("もみじ台中学校", "北海道札幌市厚別区もみじ台西1-1-1"),
        ("森集会所", "三重県津市森町148-1"),
        ("菅小学校", "神奈川県川崎市多摩区菅2-6-1"),
        ("三田小学校体育館", "神奈川県川崎市多摩区三田3-6-4"),
        ("三田小学校の体育館", "兵庫県三田市屋敷町2-20"),
        ("区民会館", "京都府京都市北区紫野1"),
        ("二俣コミュニティセンター", "石川県金沢市二俣町1"),
        ("周陽小学校", "山口県周南市周陽1-15-1"),
    ];
    catalog(&facilities.map(|(name, address)| (name.to_owned(), address.to_owned())))
});

fn names(q: &str) -> Vec<String> {
    let selections = select(&NAMED, q);
    search(&selections, None, 10).iter().map(|hit| hit.record.name().to_owned()).collect()
}

#[test]
fn a_place_is_found_however_it_is_typed() {
    for (name, queries) in [
        (
            "輪島市立河井小学校",
            &[
                "輪島市河井小学校",
                "河井小学校輪島市",
                "河井小 輪島",
                "石川県輪島市河井町十八番地1の2",
                "河井しょうがっこう",
                "わじましかわいしょうがっこう",
                "かわいしょうがっこうわじま",
                "河井しょ",
                "輪島市の避難所",
                "wajima kawai shogakko",
                "輪島市立川井小学校",
                "輪島市立井河小学校",
                "輪島市立河井学校",
            ][..],
        ),
        ("第三中学校", &["三中", "府中3中", "第３中学校", "だいさんちゅう", "daisantyuugakkou"]),
        ("霞ケ関南小学校", &["霞が関南小", "霞が", "川越市霞ヶ関南小学校", "カスミガセキミナミ"]),
        ("旧石﨑小学校", &["旧石崎小学校 茨城町", "東茨城郡茨城町中石崎608"]),
        ("もみじ台中学校", &["ﾓﾐｼﾞ台中学校", "もみじ台西１丁目１番１号", "momijid"]),
        ("森集会所", &["津森集会所"]),
        ("菅小学校", &["川崎市立菅小学校"]),
        (
            "二俣コミュニティセンター",
            &["二俣コミセン", "二俣コミュニティセンタ校", "ふたまた", "金沢市ふたまたこみゅ"],
        ),
        ("周陽小学校", &["しゅうなんし"]),
    ] {
        for q in queries {
            assert_eq!(names(q).first().map(String::as_str), Some(name), "{q}");
        }
    }
}

#[test]
fn a_whole_name_beats_a_prefix_a_substring_and_an_address() {
    assert_eq!(names("港"), ["港", "港町公園", "漁港会館", "町民体育館"]);
    let selections = select(&NAMED, "港");
    let beside_the_worst = search(&selections, Some(Coord { x: 136.0, y: 37.0 }), 1);
    assert_eq!(beside_the_worst[0].record.name(), "港");
}

#[test]
fn among_equals_the_nearer_comes_first() {
    let selections = select(&NAMED, "かわいしょうがっこう");
    let first = |x| search(&selections, Some(Coord { x, y: 37.0 }), 1)[0].record.name();
    assert_eq!(first(135.0), "輪島市立河井小学校");
    assert_eq!(first(137.0), "川井小学校");
}

#[test]
fn a_place_in_a_query_is_a_municipality_before_it_is_a_town() {
    assert_eq!(names("三田小学校 三田")[0], "三田小学校の体育館");
}

#[test]
fn nothing_is_guessed_when_something_matches() {
    assert_eq!(names("河井小学校"), ["輪島市立河井小学校"]);
    assert_eq!(names("京都"), ["区民会館"]);
}

#[test]
fn what_is_typed_is_never_syntax() {
    for q in ["*", "name:*", "\"", "^", "港 OR 森", "(", "\n", "@"] {
        assert_eq!(names(q), [""; 0], "{q}");
    }
}

#[test]
fn a_hit_says_which_of_its_text_matched() {
    for (q, property, text) in [
        ("ﾓﾐｼﾞ台中", Property::Name, "もみじ台中"),
        ("旧石崎", Property::Name, "旧石﨑"),
        ("蛸島", Property::Address, "蛸島"),
        ("morishukaijo", Property::Name, "森集会所"),
    ] {
        let selections = select(&NAMED, q);
        let highlight = Highlight::of(&search(&selections, None, 1)[0], q).unwrap();
        assert_eq!((highlight.property, highlight.text), (property, text), "{q}");
    }
}

const WORDS: [&str; 12] = [
    "山",
    "中央",
    "山田",
    "第一",
    "小学校",
    "公民館",
    "センター",
    "東",
    "輪島",
    "七尾市",
    "市立",
    "1",
];
const SOUNDS: [&str; 7] = ["やま", "ちゅうおう", "だ", "shogakko", "こうみんかん", "わじまし", " "];

static MIXED: LazyLock<Arc<Catalog>> = LazyLock::new(|| {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut words = |most| (0..rng.usize(1..=most)).map(|_| WORDS[rng.usize(..12)]).collect();
    let cities = ["石川県輪島市", "石川県七尾市"].into_iter().cycle().take(300);
    let facilities = cities.map(|city| (words(4), [city.to_owned(), words(2)].concat()));
    catalog(&facilities.collect::<Vec<_>>())
});

fn query() -> impl Strategy<Value = String> {
    let word = prop::sample::select([&WORDS[..], &SOUNDS[..]].concat());
    prop::collection::vec(word, 1..4).prop_map(|words| words.concat())
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_index_misses_nothing_that_reading_every_record_finds(q in query()) {
        let [selection] = select(&MIXED, &q);
        let passing = MIXED.records(Class::Facility).filter(|r| selection.get(r.id()).is_some());
        prop_assert_eq!(selection.all().len(), passing.count());
    }

    #[test]
    fn the_best_few_are_the_first_of_all(
        q in query(),
        x in prop::option::of(136.0..139.0),
        limit in 1..12_usize,
    ) {
        let (selections, near) = (select(&MIXED, &q), x.map(|x| Coord { x, y: 37.0 }));
        let ids = |most| -> Vec<_> {
            search(&selections, near, most).iter().take(limit).map(|hit| hit.record.id()).collect()
        };
        prop_assert_eq!(ids(limit), ids(1000));
    }

    #[test]
    fn any_text_finds_a_record_of_that_name(name in "\\PC{0,8}[a-zあ-ん山-川]\\PC{0,8}") {
        let listing = Facts::from_iter([(Property::Name, Value::text(&name))]);
        let listing = Arc::new(Listing::new("id".into(), Class::Facility, None, listing));
        let mut ledger = Ledger::default();
        ledger.apply(vec![Change::Edit(Edit { listing, replaces: true, created: true })]);
        let selections = select(ledger.catalog(), &name);
        prop_assert_eq!(search(&selections, None, 1)[0].quality.tier, Tier::WholeName);
    }
}
