//! Finding features by what they are called, in collections of either kind.

use axum::response::Response;
use indexmap::IndexSet;
use serde::Serialize;
use serde_json::{Map, Value as Json, json};

use super::find::USUAL_LIMIT;
use super::ogc::Dataset;
use super::reply::{self, GEOJSON};
use super::{App, Problem, Shared, request};
use crate::catalog::Catalog;
use crate::catalog::text::Tier;
use crate::export::geojson::{Feature, FeatureCollection, tenths};
use crate::export::{self, Credit};
use crate::model::form::Form;
use crate::model::{BadParam, Class, Collection, Filter, Params, Property};
use crate::search::{self, Highlight, Hit};
use crate::standards::criteria::Criteria;
use crate::standards::feature::View;
use crate::standards::{self, entry};

/// What a search asks of the typed collections, and of each further one.
struct Asked {
    collections: Vec<Collection>,
    filter: Filter,
    /// Those to give of each typed collection, if not all.
    properties: Option<Vec<Property>>,
    further: Vec<Criteria>,
    near: Option<geo::Coord>,
    limit: usize,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Found<'a> {
    Typed(Feature<'a>),
    Further(Json),
}

pub async fn search(app: Shared, params: Params) -> Result<Response, Problem> {
    let asked = Asked::read(params, &app.service.catalog())?;
    // The typed collections answer from their index at once. The others are read through.
    if asked.further.is_empty() {
        asked.answer(&app)
    } else {
        app.blocking(move |app| asked.answer(app)).await
    }
}

impl Asked {
    fn read(mut params: Params, catalog: &Catalog) -> Result<Self, BadParam> {
        let named = params.take_list("collection", |names| {
            names.split(',').collect::<IndexSet<_>>().into_iter().map(Dataset::parse).collect()
        })?;
        let datasets: Vec<_> = named.unwrap_or_else(|| {
            let typed = Class::ALL.map(Class::collection).map(Dataset::Typed);
            let further = Form::further().filter(|form| catalog.filings.has(form.name));
            typed.into_iter().chain(further.map(Dataset::Further)).collect()
        });
        let near = request::position(&mut params)?;
        let limit = request::limit(&mut params)?.unwrap_or(USUAL_LIMIT);
        request::json_format(&mut params)?;
        let properties =
            params.take_list("properties", |names| Property::parse_list(names, &Class::ALL))?;

        let (mut collections, mut further) = (Vec::new(), Vec::new());
        for dataset in datasets {
            match dataset {
                Dataset::Typed(collection) => collections.push(collection),
                Dataset::Further(form) => {
                    let mut own = params.clone();
                    further.push(
                        Criteria::take(&mut own, form).and_then(|it| own.finish().map(|()| it)),
                    );
                }
            }
        }
        let has_words = params.clone().take("q", str::parse::<String>)?.is_some();
        // Beside typed collections, a further one is left out by a filter that it does not have.
        let (filter, further) = if collections.is_empty() {
            (Filter::default(), further.into_iter().collect::<Result<_, _>>()?)
        } else {
            let classes: Vec<_> = collections.iter().map(|collection| collection.class()).collect();
            let filter = export::take_filter(&mut params, &classes)?;
            params.finish()?;
            (filter, further.into_iter().flatten().collect())
        };
        if !has_words {
            return Err(BadParam::new("q", "needed: the words to find"));
        }
        Ok(Self { collections, filter, properties, further, near, limit })
    }

    /// Further records come after the typed ones that match, and before those that are guesses.
    fn answer(&self, app: &App) -> Result<Response, Problem> {
        let (catalog, Self { collections, filter, near, limit, .. }) =
            (app.service.catalog(), self);
        let classes: Vec<_> = collections.iter().map(|collection| collection.class()).collect();
        let selections: Vec<_> = collections
            .iter()
            .filter(|it| catalog.has_any(it.class()))
            .map(|&it| catalog.select(it, filter))
            .collect();
        // A facility can be in two views, and is then found twice.
        let repeats = classes.iter().filter(|&&class| class == Class::Facility).count().max(1);
        let mut hits = search::search(&selections, *near, limit * repeats);
        hits.dedup_by_key(|hit| hit.record.id());

        let sure = hits.iter().take_while(|hit| hit.quality.tier < Tier::Scattered).count();
        let further = match limit.saturating_sub(sure) {
            0 => Vec::new(),
            room => standards::search::search(&catalog, &self.further, *near, room),
        };
        let mut typed = hits.iter().map(|hit| self.typed(hit));
        let mut features: Vec<_> = typed.by_ref().take(sure.min(*limit)).collect();
        features.extend(further.iter().map(|hit| self.further(hit)));
        features.extend(typed.take(limit.saturating_sub(features.len())));

        let mut credit = Credit::of(&catalog, &classes);
        let entries: Vec<_> = further.into_iter().map(|hit| hit.entry).collect();
        let credits = credit.attribution.into_iter().chain(entry::credit(&entries).attribution);
        credit.attribution = credits.reduce(|typed, further| format!("{typed} / {further}"));
        let members = Map::from_iter([("numberReturned".to_owned(), json!(features.len()))]);
        reply::json(GEOJSON, &FeatureCollection { members, credit: &credit, features })
    }

    fn typed<'s>(&'s self, hit: &Hit<'s>) -> Found<'s> {
        let highlight = Highlight::of(hit, self.filter.q.as_deref().unwrap_or_default());
        let feature = Feature::new(hit.record, self.filter.now())
            .only(self.properties.as_deref().unwrap_or(hit.record.class().properties()))
            .with("collection", hit.record.class().collection().name())
            .with("matched_property", highlight.as_ref().map(|found| found.property.name()))
            .with("matched_text", highlight.as_ref().map(|found| found.text));
        Found::Typed(feature.with_all(self.distance(hit.distance_m)))
    }

    fn further(&self, hit: &standards::search::Hit) -> Found<'static> {
        let mut feature = View::whole(hit.entry.form).feature(&hit.entry);
        let name = Some(feature["properties"]["name"].clone()).filter(|_| hit.is_by_name);
        let extra = [
            ("collection", json!(hit.entry.form.name)),
            ("matched_property", json!(hit.is_by_name.then_some("name"))),
            ("matched_text", json!(name)),
        ];
        for (key, value) in extra.into_iter().chain(self.distance(hit.distance_m)) {
            feature["properties"][key] = value;
        }
        Found::Further(feature)
    }

    fn distance(&self, distance_m: Option<f64>) -> Option<(&'static str, Json)> {
        self.near.map(|_| ("distance_m", json!(distance_m.map(tenths))))
    }
}
