//! A start from the present, against a reading of the whole log.

use serde_json::{Value as Json, json};

use super::*;
use crate::model::{Class, Details, Edit, Facts, Filing, Listing, Report};

const RECORDS: [(&str, Class); 2] = [("gym", Class::Facility), ("road", Class::Restriction)];

fn facts(class: Class, json: &Json) -> Facts {
    Facts::from_json(class, json.as_object().unwrap()).unwrap()
}

fn random_change(random: &mut fastrand::Rng, number: usize, start: Time) -> Change {
    let (id, class) = random.choice(RECORDS).unwrap();
    let mut time = || start.plus_s(random.i64(0..40));
    let (reported_at, ends_at, count) = (time(), time(), random.u32(..200));
    let choices = match class {
        Class::Facility => [
            json!({"status": random.choice(["open", "closed", "preparing"])}),
            json!({"evacuees": random.choice([Some(count), None]).unwrap()}),
            json!({"crowding": random.choice(["full", "available"]), "households": count}),
        ],
        _ => [
            json!({"passage": random.choice(["open", "closed", "one_lane"])}),
            json!({"ends_at": ends_at}),
            json!({"max_weight_t": count + 1}),
        ],
    };
    let chosen = choices.iter().filter(|_| random.bool());
    let news = Json::Object(chosen.flat_map(|it| it.as_object().unwrap().clone()).collect());
    let note = Json::from_iter(random.bool().then_some(("note", count)));
    match random.u8(..20) {
        0..3 => Change::Retract {
            subject: id.into(),
            report: random.usize(..=number).to_string().into(),
        },
        3 => Change::Delete(id.into()),
        4..7 => {
            let named = facts(class, &json!({"name": format!("第{count}")}));
            let listing = Listing::new(id.into(), class, None, named).into();
            Change::Edit(Edit { listing, replaces: true, created: true })
        }
        7 => Change::Unfile { collection: "disasters".into(), id: id.into() },
        8..10 => Change::File(Arc::new(Filing {
            collection: "disasters".into(),
            id: id.into(),
            area: None,
            dated: reported_at,
            position: None,
            precision: None,
            attribution: None,
            public: news.as_object().unwrap().clone(),
            private: serde_json::Map::new(),
        })),
        _ => Change::Report(Arc::new(Report {
            id: number.to_string().into(),
            subject: id.into(),
            reported_at,
            facts: facts(class, &news),
            details: Details::new(note.as_object().unwrap(), &serde_json::Map::new()),
            source: None,
            author: None,
        })),
    }
}

fn present(catalog: &Catalog, now: Time) -> Json {
    let records = RECORDS.map(|(id, class)| {
        let record = catalog.get(id)?;
        let values: Vec<_> = class.properties().iter().map(|&it| record.get(it, now)).collect();
        Some(json!([values, record.details(true), record.version()]))
    });
    json!([records, catalog.filings.all("disasters", None)])
}

fn history(catalog: &Catalog) -> Json {
    json!(RECORDS.map(|(id, _)| {
        let reports = catalog.get(id).map(|it| (&it.dossier.reports, &it.dossier.retracted));
        json!([reports, catalog.filings.versions("disasters", id)])
    }))
}

#[test]
fn a_start_from_the_present_shows_what_the_whole_log_does_and_then_recalls_it() {
    let (location, start) = (Location::new_in_memory(), Time::now().plus_s(-1000));
    let (mut random, writer) = (fastrand::Rng::with_seed(1), Service::open(&location, 0).unwrap());
    for number in 0..600 {
        // The times creep forward, so that late reports keep arriving and keep mattering.
        let change = random_change(&mut random, number, start.plus_s(number.cast_signed() as i64));
        writer.write(None, |_| Ok::<_, store::Error>((vec![change], ()))).unwrap();
        let (started, whole) = (Service::open(&location, 0).unwrap(), writer.catalog());
        started.start_from_present().unwrap();
        assert_eq!(present(&started.catalog(), start), present(&whole, start), "after {number}");
        if number % 20 == 0 {
            started.catch_up().unwrap();
            assert_eq!(present(&started.catalog(), start), present(&whole, start));
            assert_eq!(history(&started.catalog()), history(&whole), "after {number}");
        }
    }
    let read = Store::open(&location).unwrap().read_present().unwrap().changes.len();
    assert!(read < 100, "{read} of 600 changes were read");
}
