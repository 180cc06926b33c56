//! Each operation of the API: what it takes, and what it answers.

use serde_json::{Value as Json, json};

use super::schemas::named;
use crate::export::Format;
use crate::http::ogc::schema;
use crate::http::reply::{GEOJSON, JSON};
use crate::http::tiles;

const FACILITY_FILTER: &str =
    "hazard kind status usable crowding large_vehicle min_capacity min_vacancy status_after";
const ROAD_FILTER: &str = "passage damage active blocks";
const FIGURES: &str = "weight height width length emergency";
pub const ANY_FILTER: &str = "bbox bbox-crs area q datetime at filter filter-lang filter-crs";
const FILTER: [&str; 4] = [FACILITY_FILTER, ROAD_FILTER, FIGURES, ANY_FILTER];
const TRIP: [&str; 2] = ["from vehicle mobility cleared", FIGURES];

pub struct Operation {
    pub method: &'static str,
    pub path: &'static str,
    id: &'static str,
    summary: &'static str,
    /// Keys among the parameters, joined by spaces. Those of the path are added.
    parameters: Vec<&'static str>,
    /// The media type and the schema of the request's body.
    body: Option<(&'static str, &'static str)>,
    status: &'static str,
    /// The media types of the answer, each with the name of its schema if it is JSON.
    answers: Vec<(&'static str, Option<&'static str>)>,
}

fn operation(route: &'static str, id: &'static str, summary: &'static str) -> Operation {
    let (method, path) = route.split_once(' ').unwrap_or(("get", route));
    let status = match method {
        "post" => "201",
        "delete" => "204",
        _ => "200",
    };
    Operation {
        method,
        path,
        id,
        summary,
        parameters: Vec::new(),
        body: None,
        status,
        answers: Vec::new(),
    }
}

impl Operation {
    fn takes(mut self, parameters: &[&'static str]) -> Self {
        self.parameters.extend(parameters.iter().flat_map(|keys| keys.split(' ')));
        self
    }

    fn reads(self, media_type: &'static str, schema: &'static str) -> Self {
        Self { body: Some((media_type, schema)), ..self }
    }

    fn gives(mut self, media_type: &'static str, schema: &'static str) -> Self {
        self.answers.push((media_type, Some(schema)));
        self
    }

    fn gives_files(mut self, media_types: impl IntoIterator<Item = &'static str>) -> Self {
        self.answers.extend(media_types.into_iter().map(|media_type| (media_type, None)));
        self
    }

    /// A document of OGC API, which is also a page.
    fn shows(self, media_type: &'static str, schema: &'static str) -> Self {
        self.gives(media_type, schema).gives_files(["text/html"])
    }

    fn gives_tile(self) -> Self {
        self.takes(&FILTER).takes(&["properties"]).gives_files([tiles::MEDIA_TYPE])
    }

    pub fn describe(&self) -> Json {
        let in_path = self.path.split(['{', '}']).skip(1).step_by(2);
        let parameters = in_path.chain(self.parameters.iter().copied());
        let parameters =
            parameters.map(|key| json!({"$ref": format!("#/components/parameters/{key}")}));
        let problem = json!({"$ref": "#/components/responses/problem"});
        let mut responses =
            json!({self.status: {"description": self.summary}, "4XX": problem, "503": problem});
        for (media_type, schema) in &self.answers {
            let bare = media_type.split(';').next().unwrap_or(media_type);
            responses[self.status]["content"][bare] =
                schema.map_or(json!({}), |name| json!({"schema": named(name)}));
        }
        if self.answers.contains(&(tiles::MEDIA_TYPE, None)) {
            responses["204"] = json!({"description": "Nothing is in this tile"});
        }
        let mut described = json!({
            "operationId": self.id,
            "summary": self.summary,
            "parameters": parameters.collect::<Vec<_>>(),
            "responses": responses,
        });
        if let Some((media_type, schema)) = self.body {
            described["requestBody"] =
                json!({"required": true, "content": {media_type: {"schema": named(schema)}}});
        }
        if self.method != "get" {
            described["security"] = json!([{"token": []}]);
        }
        described
    }
}

pub fn all() -> impl Iterator<Item = Operation> {
    [documents(), features(), tile_routes(), questions()].into_iter().flatten()
}

fn documents() -> Vec<Operation> {
    let document = |path, id, summary, media_type| {
        operation(path, id, summary).takes(&["f"]).shows(media_type, "document")
    };
    vec![
        document("/api", "getLandingPage", "Where a GIS tool starts", JSON),
        document("/api/conformance", "getConformance", "The conformance classes that hold", JSON),
        operation("/api/openapi.json", "getApi", "This document")
            .gives(super::MEDIA_TYPE, "document"),
        document("/api/collections", "getCollections", "The collections", JSON),
        document(
            "/api/collections/{collectionId}",
            "getCollection",
            "A collection's extent, credit and sources",
            JSON,
        ),
        document(
            "/api/collections/{collectionId}/schema",
            "getSchema",
            "A collection's properties",
            schema::MEDIA_TYPE,
        ),
        document(
            "/api/collections/{collectionId}/queryables",
            "getQueryables",
            "What `filter` can name",
            schema::MEDIA_TYPE,
        ),
        document(
            "/api/collections/{collectionId}/sortables",
            "getSortables",
            "What `sortby` can name",
            schema::MEDIA_TYPE,
        ),
        document(
            "/api/collections/{collectionId}/tiles",
            "getTileSetsList",
            "A collection's tilesets",
            JSON,
        ),
        document(
            "/api/collections/{collectionId}/tiles/WebMercatorQuad",
            "getTileSet",
            "A collection's tileset",
            JSON,
        ),
        document("/api/tileMatrixSets", "getTileMatrixSetsList", "The grids of tiles", JSON),
        document(
            "/api/tileMatrixSets/WebMercatorQuad",
            "getTileMatrixSet",
            "The grid of tiles",
            JSON,
        ),
        operation("/healthz", "getHealth", "200 while the server runs").gives_files(["text/plain"]),
        operation("/readyz", "getReadiness", "200 once all that is loaded can be served")
            .gives_files(["text/plain"]),
    ]
}

fn features() -> Vec<Operation> {
    let files =
        Format::ALL.into_iter().filter(|&format| format != Format::GeoJson).map(Format::media_type);
    vec![
        operation(
            "/api/collections/{collectionId}/items",
            "getFeatures",
            "A page of features, or all of them as a file",
        )
        .takes(&FILTER)
        .takes(&["disaster properties sortby crs limit after offset format"])
        .shows(GEOJSON, "featureCollection")
        .gives_files(files),
        operation(
            "post /api/collections/{collectionId}/items",
            "createFeature",
            "Makes a feature (staff)",
        )
        .takes(&["Idempotency-Key Content-Crs"])
        .reads(GEOJSON, "sentFeature")
        .gives(GEOJSON, "feature"),
        operation(
            "/api/collections/{collectionId}/items/{featureId}",
            "getFeature",
            "One feature, with its details",
        )
        .takes(&["at properties crs f"])
        .shows(GEOJSON, "feature"),
        operation(
            "put /api/collections/{collectionId}/items/{featureId}",
            "replaceFeature",
            "Replaces a feature (staff)",
        )
        .takes(&["If-Match Content-Crs"])
        .reads(GEOJSON, "sentFeature")
        .gives(GEOJSON, "feature"),
        operation(
            "patch /api/collections/{collectionId}/items/{featureId}",
            "updateFeature",
            "Changes what the body names (staff)",
        )
        .takes(&["If-Match Content-Crs"])
        .reads("application/merge-patch+json", "sentFeature")
        .gives(GEOJSON, "feature"),
        operation(
            "delete /api/collections/{collectionId}/items/{featureId}",
            "deleteFeature",
            "Removes a feature (staff)",
        )
        .takes(&["If-Match"]),
        operation(
            "/api/collections/{collectionId}/items/{featureId}/reports",
            "getReports",
            "A feature's history, oldest first",
        )
        .takes(&["limit after f"])
        .shows(JSON, "history"),
        operation(
            "post /api/collections/{collectionId}/items/{featureId}/reports",
            "createReport",
            "Reports what has changed",
        )
        .takes(&["Idempotency-Key"])
        .reads(JSON, "report")
        .gives(JSON, "report"),
        operation(
            "/api/collections/{collectionId}/items/{featureId}/reports/{reportId}",
            "getReport",
            "One report",
        )
        .shows(JSON, "report"),
        operation(
            "delete /api/collections/{collectionId}/items/{featureId}/reports/{reportId}",
            "retractReport",
            "Makes a report count for nothing (staff)",
        ),
    ]
}

fn tile_routes() -> Vec<Operation> {
    vec![
        operation("/tiles/{layers}/{z}/{x}/{y}.mvt", "getXyzTile", "A vector tile").gives_tile(),
        operation(
            "/api/collections/{collectionId}/tiles/WebMercatorQuad/{z}/{y}/{x}",
            "getTile",
            "A vector tile, by row and column",
        )
        .gives_tile(),
        operation(
            "/tiles/roads/{z}/{x}/{y}.mvt",
            "getRoadTile",
            "A vector tile of the road network",
        )
        .gives_files([tiles::MEDIA_TYPE]),
        operation("/tiles/roads.json", "getRoadTileJson", "TileJSON of the road network")
            .gives(JSON, "document"),
        operation("/styles/{style}.json", "getStyle", "A MapLibre style that keeps the filter")
            .takes(&FILTER)
            .gives(JSON, "document"),
        operation("/tiles/{layers}.json", "getTileJson", "TileJSON that keeps the filter")
            .takes(&FILTER)
            .takes(&["properties"])
            .gives(JSON, "document"),
    ]
}

fn questions() -> Vec<Operation> {
    vec![
        operation("/api/nearest", "getNearest", "Where anyone may go, by rising `distance_m`")
            .takes(&["lon lat collection few radius_m properties by mobility"])
            .takes(&FILTER)
            .gives(GEOJSON, "featureCollection"),
        operation("/api/geocode", "geocode", "The places that an address may mean")
            .takes(&["q within lon lat few"])
            .gives(GEOJSON, "featureCollection"),
        operation("/api/route", "getRoute", "The way to one place, with its verdict")
            .takes(&TRIP)
            .takes(&["to avoid at"])
            .gives(GEOJSON, "feature"),
        operation("/api/access", "getAccess", "Each matching facility, with its verdict")
            .takes(&TRIP)
            .takes(&[FACILITY_FILTER, ANY_FILTER, "collection verdict many offset table"])
            .gives(GEOJSON, "featureCollection")
            .gives_files([Format::Csv, Format::Xlsx].map(Format::media_type)),
        operation(
            "/api/access/repairs",
            "getRepairs",
            "Obstacles, by what clearing each reconnects",
        )
        .takes(&TRIP)
        .takes(&[FACILITY_FILTER, ANY_FILTER, "collection many"])
        .gives(GEOJSON, "featureCollection"),
        operation("/api/standards", "getStandards", "The record types of the standards")
            .takes(&["f"])
            .shows(JSON, "document"),
        operation("/api/summary", "getSummary", "Totals by area, with the day's change")
            .takes(&["at within f"])
            .shows(JSON, "document"),
        operation("/api/care", "getCare", "Care facilities by urgency, and the silent (staff)")
            .takes(&TRIP)
            .takes(&["since avoid at f"])
            .shows(JSON, "document"),
        Operation {
            status: "200",
            ..operation("post /api/uploads", "upload", "Tries a file, or stores it (staff)")
        }
        .takes(&["name purpose confirm force source as municipality stated encoding map dated"])
        .reads("application/octet-stream", "file")
        .gives(JSON, "document"),
        operation("/api/session", "getSession", "The name, role and area of the token")
            .gives(JSON, "document"),
        operation("/api/events", "getEvents", "Each change, as a server-sent event")
            .takes(&["Last-Event-ID"])
            .gives_files(["text/event-stream"]),
        operation("/api/search", "search", "What matches `q`, best first")
            .takes(&["lon lat collections few properties"])
            .takes(&FILTER)
            .gives(GEOJSON, "records"),
    ]
}
