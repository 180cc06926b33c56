//! The API for people: each of its documents as a page, and what to paste into each tool.

use maud::{DOCTYPE, Markup, html};
use serde_json::{Map, Value as Json};

use crate::model::Collection;

pub const STYLE_SHEET: &str = include_str!("assets/api.css");

/// The document at `path` as a page. `base` is the server's URL.
pub fn document(base: &str, path: &str, json_url: &str, json: &Json, is_drill: bool) -> String {
    let title = json["title"].as_str().or(json["properties"]["name"].as_str());
    let title = title.unwrap_or_else(|| path.rsplit('/').next().unwrap_or(path));
    let body = html! {
        @if path.trim_end_matches('/') == "/api" {
            p { (json["description"].as_str().unwrap_or_default()) }
            (recipes(base))
            h2 { "Links" }
            (links(&json["links"]))
        } @else if let Some(members) = json.as_object() {
            (object(members, &format!("{base}{path}")))
        }
        p { a href=(json_url) { "This page as JSON" } }
    };
    frame(base, title, &body, is_drill)
}

/// The OpenAPI document as a page.
pub fn reference(base: &str, openapi: &Json, is_drill: bool) -> String {
    let members = |json: &Json| json.as_object().cloned().unwrap_or_default();
    let text = |json: &Json| json.as_str().unwrap_or_default().to_owned();
    let body = html! {
        @for (path, methods) in members(&openapi["paths"]) {
            @for (method, operation) in members(&methods) {
                h2 { code { (method.to_uppercase()) " " (path) } }
                p { (text(&operation["summary"])) }
                p {
                    @for parameter in operation["parameters"].as_array().into_iter().flatten() {
                        @let key = text(&parameter["$ref"]).replace("#/components/parameters/", "");
                        @if key.is_empty() {
                            span title=(text(&parameter["description"])) { (text(&parameter["name"])) }
                        } @else {
                            a href={ "#" (key) } { (text(&openapi["components"]["parameters"][&key]["name"])) }
                        }
                        " "
                    }
                }
            }
        }
        h2 { "Parameters" }
        dl {
            @for (key, parameter) in members(&openapi["components"]["parameters"]) {
                dt id=(key) { code { (text(&parameter["name"])) } }
                dd { (text(&parameter["description"])) }
            }
        }
    };
    frame(base, "API reference", &body, is_drill)
}

fn frame(base: &str, title: &str, body: &Markup, is_drill: bool) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                link rel="stylesheet" href={ (base) "/api/page.css" };
            }
            body {
                nav {
                    @for (path, name) in [("/", "Map"), ("/api", "API"), ("/api/collections", "Collections"), ("/api/openapi.html", "Reference")] {
                        a href={ (base) (path) } { (name) }
                    }
                }
                main {
                    @if is_drill { p.drill { "This is a drill. Its data is fictional." } }
                    h1 { (title) }
                    (body)
                }
            }
        }
    };
    page.into_string()
}

fn recipes(base: &str) -> Markup {
    let recipes = [
        (
            "QGIS, features",
            "Layer > Add Layer > WFS / OGC API Features > New",
            format!("{base}/api"),
        ),
        (
            "QGIS, tiles",
            "Layer > Add Layer > Vector Tile > New",
            format!("{base}/tiles/shelters/{{z}}/{{x}}/{{y}}.mvt"),
        ),
        ("ArcGIS Pro", "Insert > Connections > Server > New OGC API Server", format!("{base}/api")),
        ("MapLibre", "The style of a map", format!("{base}/styles/residents.json")),
        (
            "TileJSON",
            "A source for a style of your own",
            format!("{base}/tiles/sites.json?hazard=tsunami"),
        ),
        ("GDAL", "In a shell", format!("ogrinfo -so OAPIF:{base}/api shelters")),
        (
            "GeoPandas",
            "In Python",
            format!("geopandas.read_file(\"{base}/api/collections/shelters/items?f=fgb\")"),
        ),
        (
            "Excel",
            "Open or download",
            format!("{base}/api/collections/shelters/items?status=open&f=xlsx"),
        ),
    ];
    html! {
        h2 { "What to paste" }
        dl {
            @for (tool, place, text) in recipes {
                dt { (tool) }
                dd { (place) br; code.copy { (text) } }
            }
        }
        h2 { "Collections" }
        dl {
            @for collection in Collection::ALL {
                dt { a href={ (base) "/api/collections/" (collection) } { (collection) } }
                dd { span lang="ja" { (collection.title()) } " · " (collection.description()) }
            }
        }
    }
}

/// The members of a document. Only its own `links` are followed: all that a record holds is text.
fn object(members: &Map<String, Json>, url: &str) -> Markup {
    html! {
        dl {
            @for (name, json) in members {
                dt { (name) }
                @match (name.as_str(), json) {
                    ("links", _) => dd { (links(json)) },
                    ("features", Json::Array(features)) => dd.wide { (table(features, url)) },
                    ("collections" | "tilesets" | "tileMatrixSets", Json::Array(documents)) => dd {
                        @for document in documents.iter().filter_map(Json::as_object) { (object(document, url)) hr; }
                    },
                    _ => dd { (value(json)) },
                }
            }
        }
    }
}

fn links(links: &Json) -> Markup {
    html! {
        ul {
            @for link in links.as_array().into_iter().flatten() {
                @let [rel, kind, href] = ["rel", "type", "href"].map(|key| link[key].as_str().unwrap_or_default());
                li { a rel=(rel) href=(href) { (rel.rsplit('/').next().unwrap_or(rel)) } " " small { (kind) } }
            }
        }
    }
}

fn table(features: &[Json], items_url: &str) -> Markup {
    let columns = features.first().and_then(|first| first["properties"].as_object());
    let columns: Vec<_> =
        columns.into_iter().flat_map(Map::keys).filter(|name| *name != "id").collect();
    html! {
        div.scroll tabindex="0" {
            table {
                tr { th { "id" } @for name in &columns { th { (name) } } th { "geometry" } }
                @for feature in features {
                    @let id = feature["id"].as_str().unwrap_or_default();
                    @let step = percent_encoding::utf8_percent_encode(id, percent_encoding::NON_ALPHANUMERIC);
                    tr {
                        td { a href={ (items_url) "/" (step) } { (id) } }
                        @for name in &columns { td { (value(&feature["properties"][name])) } }
                        td { (feature["geometry"]["coordinates"]) }
                    }
                }
            }
        }
    }
}

fn value(json: &Json) -> Markup {
    html! {
        @match json {
            Json::Null => {},
            Json::String(text) => (text),
            Json::Object(members) => dl { @for (name, json) in members { dt { (name) } dd { (value(json)) } } },
            Json::Array(members) if !members.iter().any(|member| member.is_number() || member.is_array()) => {
                ul { @for member in members { li { (value(member)) } } }
            },
            other => (other),
        }
    }
}
