//! Open shelters, evacuees, capacity, closures and stock, added up by area.

use std::collections::BTreeMap;

use serde_json::{Value as Json, json};

use crate::catalog::Catalog;
use crate::japanese::area::Area;
use crate::model::form::{instances, text_of};
use crate::model::{Class, Collection, Damage, Filter, Passage, Property, Status, Time};

/// The figures other than stock, with their Japanese titles.
pub const FIGURES: [(&str, &str); 5] = [
    ("open_shelters", "開設中の避難所"),
    ("evacuees", "避難者数"),
    ("uncounted_shelters", "人数未報告"),
    ("capacity", "収容人数"),
    ("closures", "通行止め"),
];

/// Each figure by its name. The key `None` is the total, which takes in records of no known area.
type Sums = BTreeMap<Option<Area>, BTreeMap<String, i64>>;

fn sums(catalog: &Catalog, at: Time, within: Option<Area>) -> Sums {
    let mut sums = Sums::new();
    let mut add = |area: Option<Area>, figure: &str, amount: i64| {
        if within.is_none_or(|within| area.is_some_and(|area| within.covers(area))) {
            let mut areas = vec![None, area.map(Area::prefecture), area.map(Area::city)];
            areas.dedup();
            for area in areas {
                *sums.entry(area).or_default().entry(figure.to_owned()).or_default() += amount;
            }
        }
    };
    let mut then = Filter::default();
    then.at = Some(at);
    for record in catalog.select(Collection::Shelters, &then).all() {
        let Some(shelter) = record.facility().filter(|it| it.status == Status::Open) else {
            continue;
        };
        let (area, evacuees) = (record.state.area, record.facts().count(Property::Evacuees));
        add(area, "open_shelters", 1);
        add(area, "evacuees", evacuees.unwrap_or(0).into());
        add(area, "uncounted_shelters", evacuees.is_none().into());
        add(area, "capacity", shelter.capacity.unwrap_or(0).into());
    }
    for class in Class::ALL.into_iter().filter(|class| class.is_obstacle()) {
        for record in catalog.select(class.collection(), &then).all() {
            if record.obstacle().is_some_and(|it| {
                it.is_active(at)
                    && (it.passage == Passage::Closed || it.damage == Damage::Collapsed)
            }) {
                add(record.state.area, "closures", 1);
            }
        }
    }
    // Each depot counts once, as it was last registered.
    let (mut stockpiles, mut depots) =
        (catalog.filings.all("stockpiles", Some(at)), BTreeMap::new());
    stockpiles.sort_by_key(|filing| filing.dated);
    for filing in stockpiles {
        for start in instances(&filing.public, "depots") {
            let named = |key| filing.public.get(&format!("{start}{key}")).map(text_of);
            let depot = named("depot_id").or(named("name")).unwrap_or(start.clone());
            depots.insert((filing.area(), depot), (start, &filing.public));
        }
    }
    for ((area, _), (start, values)) in depots {
        for (key, value) in values {
            if let Some((item, count)) = key.strip_prefix(&start).zip(value.as_i64()) {
                add(area, item, count);
            }
        }
    }
    sums
}

/// The totals `at` some time, each with its change over the 24 hours before.
pub fn summary(catalog: &Catalog, at: Time, within: Option<Area>) -> Json {
    let (now, before) = (sums(catalog, at, within), sums(catalog, at.plus_s(-86_400), within));
    let row = |area: Option<Area>| {
        let mut row =
            json!({"code": area.map(|it| it.to_string()), "name": area.map(Area::full_name)});
        let of =
            |sums: &Sums, name: &str| sums.get(&area).and_then(|it| it.get(name)).map_or(0, |n| *n);
        let (mut stock, mut change) = (json!({}), json!({"stock": {}}));
        for (name, _) in FIGURES {
            (row[name], change[name]) =
                (json!(of(&now, name)), json!(of(&now, name) - of(&before, name)));
        }
        let names = [&now, &before].into_iter().filter_map(|sums| sums.get(&area)).flatten();
        for (name, _) in names.filter(|(name, _)| row.get(name).is_none()) {
            stock[name] = json!(of(&now, name));
            change["stock"][name] = json!(of(&now, name) - of(&before, name));
        }
        (row["stock"], row["change"]) = (stock, change);
        row
    };
    let areas: std::collections::BTreeSet<_> = now.keys().chain(before.keys()).flatten().collect();
    let rows = |are_prefectures| {
        let areas = areas.iter().filter(|area| area.is_prefecture() == are_prefectures);
        areas.map(|&&area| row(Some(area))).collect::<Json>()
    };
    json!({"at": at, "total": row(None), "prefectures": rows(true), "municipalities": rows(false)})
}
