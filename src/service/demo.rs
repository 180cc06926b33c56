//! The drill scenario of `serve --demo`, whose files `data/demo/README.md` describes.

use std::sync::Arc;

use serde_json::{Map, Value as Json};

use super::reports::Posted;
use super::sent::Sent;
use super::{Rejection, Service};
use crate::catalog::Catalog;
use crate::import::{self, Hints, Target, formats};
use crate::model::{
    BadParam, Change, Class, Content, Details, Listing, Load, Report, RoadSheet, Source, Time,
    derive_id,
};
use crate::store::{Role, Token};

const NAME: &str = "demo";
const CREDIT: &str = "訓練用の架空データ (fictional drill data)";
const FILES: [(Class, &str); 6] = [
    (Class::Facility, include_str!("../../data/demo/facilities.geojson")),
    (Class::Restriction, include_str!("../../data/demo/restrictions.geojson")),
    (Class::Bridge, include_str!("../../data/demo/bridges.geojson")),
    (Class::RoadDamage, include_str!("../../data/demo/road_damage.geojson")),
    (Class::EmergencyRoad, include_str!("../../data/demo/emergency_roads.geojson")),
    (Class::HazardZone, include_str!("../../data/demo/hazard_zones.geojson")),
];

#[derive(serde::Deserialize)]
struct File {
    features: Vec<Feature>,
}

#[derive(serde::Deserialize)]
struct Feature {
    #[serde(default)]
    reports: Vec<Map<String, Json>>,
    #[serde(flatten)]
    members: Map<String, Json>,
}

impl Service {
    /// Loads the drill, and returns the secret of a staff token to try it with.
    pub fn stage_demo(&self) -> Result<String, Rejection> {
        let now = Time::now();
        let (content, reports) = scenario(now)?;
        self.write(None, |catalog| {
            let earlier = catalog.source(NAME).map(|loaded| loaded.source.rank);
            let last = catalog.sources().map(|loaded| loaded.source.rank + 1).max();
            let source = Source {
                name: NAME.into(),
                rank: earlier.or(last).unwrap_or_default(),
                loaded_at: now,
                attribution: Some(CREDIT.to_owned()),
                cautions: vec![
                    "これは訓練用の架空のデータです。実際の避難には使えません。".to_owned(),
                ],
            };
            let load = Change::Load(Load { source: Arc::new(source), content });
            Ok::<_, Rejection>(([load].into_iter().chain(reports).collect(), ()))
        })?;
        let tokens = self.tokens();
        if tokens.tokens()?.iter().any(|token| token.name == NAME) {
            tokens.revoke_token(NAME)?;
        }
        let token = Token { name: NAME.to_owned(), role: Role::Staff, area: None, created_at: now };
        Ok(tokens.create_token(&token)?)
    }
}

/// Whether the drill is among the sources. A file of real data may be called `demo` too.
pub fn is_staged(catalog: &Catalog) -> bool {
    catalog.source(NAME).is_some_and(|loaded| loaded.source.attribution.as_deref() == Some(CREDIT))
}

fn scenario(now: Time) -> Result<(Content, Vec<Change>), BadParam> {
    let (mut content, mut reports) = (Content::default(), Vec::new());
    for (class, text) in FILES {
        let file: File = serde_json::from_str(text)
            .and_then(|json| serde_json::from_value(with_times(json, now)))
            .map_err(|error| BadParam::new(NAME, error))?;
        for feature in file.features {
            let sent = Sent::read(class, feature.members, Ok)?;
            let id = sent.id.ok_or_else(|| BadParam::new("id", "missing"))?;
            for body in feature.reports {
                let posted = Posted::read(class, body)?;
                let reported_at = posted.reported_at.unwrap_or(now);
                reports.push(Change::Report(Arc::new(Report {
                    id: derive_id("r", &[&id, &reported_at.to_string()]),
                    subject: id.clone(),
                    reported_at,
                    facts: posted.facts,
                    details: Details::default(),
                    source: Some(NAME.into()),
                    author: None,
                })));
            }
            content.listings.push(Arc::new(Listing::new(
                id,
                class,
                sent.shape.given(),
                sent.facts,
            )));
        }
    }
    content.roads = roads().map_err(|why| BadParam::new(NAME, why))?;
    Ok((content, reports))
}

fn roads() -> Result<Vec<Arc<RoadSheet>>, import::Error> {
    let bytes = include_bytes!("../../data/demo/roads.geojson").to_vec();
    let file = formats::File { name: NAME.to_owned(), bytes, sidecars: Vec::new() };
    let hints = Hints { target: Some(Target::Roads), ..Hints::default() };
    Ok(import::read(&file, &hints)?.content.roads)
}

/// `json` with each time such as `now-90m` written out.
fn with_times(json: Json, now: Time) -> Json {
    match json {
        Json::String(text) => offset_s(&text).map_or(text, |s| now.plus_s(s).to_string()).into(),
        Json::Array(members) => members.into_iter().map(|json| with_times(json, now)).collect(),
        Json::Object(members) => {
            members.into_iter().map(|(key, json)| (key, with_times(json, now))).collect()
        }
        other => other,
    }
}

fn offset_s(text: &str) -> Option<i64> {
    let offset = text.strip_prefix("now")?;
    [('m', 60), ('h', 3600), ('d', 86_400)]
        .into_iter()
        .find_map(|(unit, seconds)| Some(offset.strip_suffix(unit)?.parse::<i64>().ok()? * seconds))
}
