//! The tiles of the further collections. Their records are few, and orders end by the clock, so
//! each tile is drawn afresh.

use std::sync::Arc;

use axum::extract::Path;
use axum::http::HeaderMap;
use axum::response::Response;
use axum::routing::get;
use axum::{Extension, Router};
use geo::Intersects;
use serde_json::{Map, json};

use super::Routed;
use crate::http::ogc::Dataset;
use crate::http::{App, Base, Problem, Shared, request, tilejson, tiles};
use crate::model::form::Form;
use crate::model::{BadParam, Params};
use crate::standards::column::Column;
use crate::standards::criteria::Criteria;
use crate::standards::entry::Entry;
use crate::standards::orders::ORDERS;
use crate::tiles::features::{self, Feature};
use crate::tiles::{Address, DEEPEST_ZOOM, field_type};

pub fn routes() -> Router<Arc<App>> {
    Form::further().fold(Router::new(), |router, form| {
        let own = Router::new()
            .route(&format!("/tiles/{}.json", form.name), get(describe))
            .route(&format!("/tiles/{}/{{z}}/{{x}}/{{y}}", form.name), get(xyz));
        router.merge(own.route_layer(Extension(form)))
    })
}

/// Takes the filter and `properties`. An order that is not in force is drawn only if `active`
/// asks for it, since a map would show it like any other.
pub fn take_layer(
    params: &mut Params,
    form: &'static Form,
) -> Result<(Criteria, Vec<Column>), BadParam> {
    let mut criteria = Criteria::take(params, form)?;
    if form.name == ORDERS {
        criteria.active.get_or_insert(true);
    }
    let picked =
        params.take_list("properties", |names| Column::parse_list(names, &Column::scalar(form)))?;
    Ok((criteria, picked.unwrap_or_else(|| Column::drawn(form))))
}

async fn xyz(
    app: Shared,
    Extension(form): Routed,
    Path((z, x, y)): Path<(String, String, String)>,
    headers: HeaderMap,
    params: Params,
) -> Result<Response, Problem> {
    let address = tiles::address(&z, &x, tiles::without_extension(&y))?;
    respond(&app, form, address, &headers, params).await
}

pub async fn respond(
    app: &Arc<App>,
    form: &'static Form,
    address: Address,
    headers: &HeaderMap,
    mut params: Params,
) -> Result<Response, Problem> {
    let (criteria, columns) = take_layer(&mut params, form)?;
    tiles::take_format(&mut params)?;
    params.finish()?;
    let draw = move |app: &App| {
        let entries = Entry::all(&app.service.catalog(), form, criteria.at());
        let bounds = address.bounds_with_buffer();
        let drawn = entries.iter().filter_map(|entry| {
            let shape =
                entry.shape().filter(|it| it.intersects(&bounds) && criteria.pass(entry))?;
            let properties = columns.iter().map(|it| (it.name(), it.value(entry, 1))).collect();
            Some(Feature { id: &entry.filing.id, shape, properties })
        });
        features::render(form.name, &drawn.collect::<Vec<_>>(), address).map_err(Problem::internal)
    };
    tiles::send(app.blocking(draw).await?, headers)
}

async fn describe(
    app: Shared,
    base: Base,
    Extension(form): Routed,
    mut params: Params,
) -> Result<Response, Problem> {
    let (_, columns) = take_layer(&mut params, form)?;
    let query = params.encode(|name| params.knows(name));
    request::limit(&mut params)?;
    request::json_format(&mut params)?;
    params.finish()?;

    let fields = columns.iter().map(|column| (column.name(), field_type(column.value_type())));
    let fields = fields.chain([("point_count", "Number")]);
    let layer = json!({
        "id": form.name,
        "description": form.title,
        "minzoom": 0,
        "maxzoom": DEEPEST_ZOOM,
        "fields": fields.map(|(name, kind)| (name.to_owned(), kind.into())).collect::<Map<_, _>>(),
    });
    let (catalog, dataset) = (app.service.catalog(), Dataset::Further(form));
    let (bounds, credit) = (dataset.bbox(&catalog), dataset.credit(&catalog));
    tilejson::document(&base, (form.name, &query), bounds, &credit, &[layer])
}
