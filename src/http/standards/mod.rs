//! The records of the standards: the further collections, and the typed ones in a standard's terms.

mod edits;
mod items;
pub mod tiles;
pub mod typed;

use std::sync::Arc;

use axum::response::Response;
use axum::routing::get;
use axum::{Extension, Router};
use serde_json::{Value as Json, json};

use super::ogc::schema;
use super::reply::{self, GEOJSON, JSON, link};
use super::{App, Base, Problem};
use crate::model::form::{FORMS, Form};

/// The form whose route was asked for.
type Routed = Extension<&'static Form>;

/// The items of each further collection. Its other documents are among [OGC's](super::ogc).
pub fn routes() -> Router<Arc<App>> {
    let untyped = FORMS.iter().filter(|form| form.collection().is_none());
    untyped.fold(Router::new().route("/api/standards", get(list)), |router, form| {
        let path = format!("/api/collections/{}/items", form.name);
        let all = get(items::page).post(edits::create);
        let one = get(items::one).put(edits::replace).patch(edits::update).delete(edits::remove);
        let own = Router::new().route(&path, all).route(&format!("{path}/{{id}}"), one);
        router.merge(own.route_layer(Extension(form)))
    })
}

fn describe(base: &Base, form: &Form) -> Json {
    let url = base.collection(form.name);
    let query =
        form.collection().map(|_| format!("?f={}", form.standard.name())).unwrap_or_default();
    let media_type = if query.is_empty() { GEOJSON } else { JSON };
    let schema_url = format!("{url}/schema?f={}", form.standard.name());
    json!({
        "id": form.name,
        "title": form.title,
        "standard": form.standard.name(),
        "number": form.number,
        "private": form.is_private,
        "links": [
            link("items", media_type, &format!("{url}/items{query}")),
            link("describedby", schema::MEDIA_TYPE, &schema_url),
        ],
    })
}

async fn list(base: Base) -> Result<Response, Problem> {
    let collections = FORMS.iter().map(|form| describe(&base, form)).collect::<Json>();
    reply::json(JSON, &json!({"collections": collections}))
}
