//! Which care facilities need help first, which have not reported, and whether a truck gets there.

use std::sync::Arc;

use geo::Point;
use serde_json::Value as Json;

use crate::catalog::Catalog;
use crate::model::form::{Fault, Flaw, Form, Values};
use crate::model::{
    Class, Code, Dossier, Edit, Facts, Filing, Listing, Precision, Property, Record, Time, Value,
};
use crate::routing::{self, Reach, Trip};

pub const CARE: &str = "care_facilities";
/// What each urgency is called, from the first. The last is for a report that asks for nothing.
pub const URGENCIES: [(&str, &str); 5] = [
    ("lives_at_risk", "人命に関わる"),
    ("out_today", "本日分が不足"),
    ("out_in_days", "2～3日で不足"),
    ("awaiting_support", "支援待ち"),
    ("none", "急ぎの要請なし"),
];

pub fn has_report(form: &Form, values: &Values) -> bool {
    values.keys().any(|key| form.item(key).is_some_and(|item| item.is("news")))
}

/// Fills in what `earlier` says of the facility, and its report too unless `values` has a new
/// one. Returns what refuses the record.
pub fn complete(form: &Form, values: &mut Values, earlier: Option<&Filing>) -> Vec<Fault> {
    let is_new = has_report(form, values);
    for (key, value) in earlier.into_iter().flat_map(|earlier| &earlier.private) {
        if !is_new || form.item(key).is_some_and(|item| !item.is("news")) {
            values.entry(key).or_insert(value.clone());
        }
    }
    let mut faults = form.review(values);
    if has_report(form, values) {
        values.entry("reported_at").or_insert(Time::now().to_string().into());
    } else {
        faults.retain(|fault| form.resolve(&fault.item).is_some_and(|item| !item.is("news")));
    }
    let count = |key| values.get(key).and_then(Json::as_u64);
    let parts = ["seriously_injured", "slightly_injured"].into_iter().filter_map(count);
    if count("injured").is_some_and(|all| all < parts.sum()) {
        faults.push(Flaw::Invalid.of("負傷者", "fewer than 重傷者 and 軽傷者 together"));
    }
    faults
}

/// A facility that has reported, with what its report calls for.
pub struct Ranked<'f> {
    pub facility: &'f Filing,
    pub urgency: &'static str,
    pub needs: Vec<String>,
}

/// The facilities that have reported, the most urgent first. One need of a kind outranks any
/// number of lesser ones, and among equals the one that has waited longest comes first.
pub fn rank<'f>(form: &Form, facilities: &'f [Filing]) -> Vec<Ranked<'f>> {
    let reported = facilities.iter().filter(|facility| has_report(form, &facility.private));
    let keyed = reported.map(|facility| {
        let (mut ranks, needs): (Vec<_>, _) = needs(form, &facility.private).into_iter().unzip();
        ranks.push(URGENCIES.len() - 1);
        let urgency = URGENCIES.get(ranks[0]).map_or("none", |(code, _)| code);
        ((ranks, facility.dated), Ranked { facility, urgency, needs })
    });
    let mut keyed: Vec<_> = keyed.collect();
    keyed.sort_by(|a, b| a.0.cmp(&b.0));
    keyed.into_iter().map(|(_, ranked)| ranked).collect()
}

/// What a report calls for, each with its place among the [`URGENCIES`], most urgent first.
fn needs(form: &Form, values: &Values) -> Vec<(usize, String)> {
    const NOTHING: [&str; 6] = ["0", "なし", "無", "無し", "特になし", "故障なし"];
    let mut needs = Vec::new();
    for item in &form.items {
        let has_arrived = || form.chosen(&format!("{}_arrival", item.path), values) == ["1"];
        for (rank, codes) in item.role.split(',').filter_map(|rule| rule.split_once(':')) {
            let mut chosen = form.chosen(item.path, values);
            chosen.retain(|it| match codes {
                "*" => !NOTHING.contains(&it.trim()),
                _ => codes.split('|').any(|code| code == it),
            });
            let labels: Vec<_> = chosen
                .iter()
                .map(|it| item.choice(it).map_or(it.as_str(), |it| it.label))
                .collect();
            if let (Ok(rank @ 1..), false) =
                (rank.parse::<usize>(), labels.is_empty() || has_arrived())
            {
                needs.push((rank - 1, format!("{}: {}", item.name, labels.join("、"))));
            }
        }
    }
    needs.sort_by_key(|(rank, _)| *rank);
    needs
}

/// The way to each of `facilities`. The records that stand for them are in no catalog.
pub fn access(catalog: &Catalog, trip: &Trip, facilities: &[Filing]) -> Vec<Reach> {
    let records = facilities.iter().filter_map(|facility| {
        let precision = facility.precision.as_deref().and_then(Precision::from_code);
        let facts: Facts =
            precision.map(|it| (Property::Precision, Value::code(it))).into_iter().collect();
        let point = facility.position.map(|at| Point::from(at).into());
        let listing = Listing::new(facility.id.as_str().into(), Class::Facility, point, facts);
        let edit = Edit { listing: Arc::new(listing), replaces: true, created: true };
        Record::new(Dossier { edit: Some(edit), ..Dossier::default() }, None).map(Arc::new)
    });
    let records: Vec<_> = records.collect();
    routing::access(catalog, trip, &records.iter().collect::<Vec<_>>()).facilities
}
