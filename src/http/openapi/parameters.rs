//! The parameters of the API, by the keys with which operations refer to them.

use serde_json::{Map, Value as Json, json};

use crate::export::{Format, Projection};
use crate::http::ogc::Dataset;
use crate::http::{find, items, request};
use crate::model::{
    Code, Collection, Crowding, Damage, Hazard, Kind, LargeVehicle, Passage, Status, Usable,
    Vehicle,
};
use crate::tiles::MAX_ZOOM;
use crate::web::style::STYLES;

/// A key, which is also the name unless it is written `key=name`; a schema; and a description.
type Entry = (&'static str, Json, &'static str);

pub fn all() -> Map<String, Json> {
    let places = [
        ("path", in_path()),
        ("header", in_headers()),
        ("query", filters()),
        ("query", in_query()),
        ("query", trips()),
        ("query", of_uploads()),
    ];
    let mut all = Map::new();
    for (place, entries) in places {
        for (key, schema, description) in entries {
            let (key, name) = key.split_once('=').unwrap_or((key, key));
            let mut parameter = json!({
                "name": name, "in": place, "required": place == "path", "description": description, "schema": schema,
            });
            if place == "query" {
                (parameter["style"], parameter["explode"]) = (json!("form"), json!(false));
            }
            all.insert(key.to_owned(), parameter);
        }
    }
    all
}

fn typed(name: &str) -> Json {
    json!({"type": name})
}

fn from_zero(name: &str) -> Json {
    json!({"type": name, "minimum": 0})
}

fn one_of(choices: impl IntoIterator<Item = impl Into<Json>>) -> Json {
    json!({"type": "string", "enum": choices.into_iter().collect::<Json>()})
}

fn list_of(member: &Json) -> Json {
    json!({"type": "array", "items": member})
}

fn codes<C: Code>() -> Json {
    list_of(&one_of(C::LIST.codes.iter().copied()))
}

fn collection() -> Json {
    one_of(Collection::ALL.map(Collection::name))
}

fn any_collection() -> Json {
    one_of(Dataset::public().map(Dataset::name))
}

fn vehicle() -> Json {
    one_of(Vehicle::presets().map(|(vehicle, _)| vehicle.preset))
}

fn in_path() -> Vec<Entry> {
    vec![
        ("collectionId", any_collection(), "A collection"),
        (
            "layers",
            json!({"type": "array", "minItems": 1, "items": collection()}),
            "Collections, each of which becomes a layer",
        ),
        (
            "featureId",
            typed("string"),
            "A feature's id, or an id that a later source brought for it",
        ),
        ("reportId", typed("string"), "A report's id"),
        ("style", one_of(STYLES.map(|(name, _)| name)), "Whom the map is for"),
        ("z", json!({"type": "integer", "minimum": 0, "maximum": MAX_ZOOM}), "The zoom"),
        ("x", from_zero("integer"), "The column, from the west"),
        ("y", from_zero("integer"), "The row, from the north"),
    ]
}

fn in_headers() -> Vec<Entry> {
    vec![
        (
            "Idempotency-Key",
            typed("string"),
            "A write that is sent again with the same key is stored once",
        ),
        (
            "If-Match",
            typed("string"),
            "The ETag that was read; 412 if the feature has changed since",
        ),
        ("Last-Event-ID", typed("string"), "The event to go on from"),
        ("Content-Crs", typed("string"), "The reference system of the body's geometry"),
    ]
}

fn filters() -> Vec<Entry> {
    let bbox = json!({"type": "array", "minItems": 4, "maxItems": 6, "items": typed("number")});
    vec![
        (
            "hazard",
            codes::<Hazard>(),
            "Facilities designated for all of these; zones of any of them",
        ),
        ("kind", codes::<Kind>(), "Facilities with any of these as `kind` or among `other_kinds`"),
        ("status", codes::<Status>(), "Facilities in any of these states"),
        ("usable", codes::<Usable>(), "Facilities by whether they can be used"),
        ("crowding", codes::<Crowding>(), "Facilities by how full they are"),
        (
            "large_vehicle",
            codes::<LargeVehicle>(),
            "Facilities by whether a large vehicle can reach them",
        ),
        (
            "min_capacity",
            from_zero("integer"),
            "Facilities known to hold at least this many people",
        ),
        (
            "min_vacancy",
            from_zero("integer"),
            "Facilities known to have room for at least this many more",
        ),
        (
            "status_after",
            typed("string"),
            "Facilities whose status or head count was reported at this time or later",
        ),
        ("passage", codes::<Passage>(), "Obstacles by who may pass"),
        ("damage", codes::<Damage>(), "Obstacles by their damage"),
        ("active", typed("boolean"), "Obstacles by whether they are in force now"),
        ("blocks", vehicle(), "Obstacles that are in force and stop this vehicle"),
        (
            "weight",
            from_zero("number"),
            "The vehicle's gross weight in tonnes, in place of its preset's",
        ),
        ("height", from_zero("number"), "The vehicle's height in metres"),
        ("width", from_zero("number"), "The vehicle's width in metres"),
        ("length", from_zero("number"), "The vehicle's length in metres"),
        (
            "emergency",
            typed("boolean"),
            "Whether the vehicle may pass where only emergency vehicles may",
        ),
        ("bbox", bbox, "West, south, east, north. A feature with no position passes"),
        ("bbox-crs", one_of(Projection::uris()), "The reference system of `bbox`"),
        ("area", list_of(&typed("string")), "Prefecture or municipality codes"),
        (
            "q",
            json!({"type": "string", "maxLength": 256}),
            "Words in a name, an address or a route",
        ),
        (
            "datetime",
            typed("string"),
            "An instant or `FROM/TO`: tests the period of a restriction or an order, else `reported_at`",
        ),
        ("disaster", typed("string"), "The ID or the name of a disaster"),
        ("at", typed("string"), "Shows the state by the reports dated up to this time"),
        ("filter", typed("string"), "A CQL2 expression"),
        (
            "filter-lang",
            one_of(["cql2-text", "cql2-json"]),
            "The form of `filter`, which is otherwise told from its first character",
        ),
        (
            "filter-crs",
            one_of(Projection::uris()),
            "The reference system of the shapes in `filter`",
        ),
    ]
}

fn in_query() -> Vec<Entry> {
    let limit = |usual| json!({"type": "integer", "minimum": 1, "maximum": request::MOST_PER_PAGE, "default": usual});
    let degrees = |most: i32| json!({"type": "number", "minimum": -most, "maximum": most});
    vec![
        ("properties", list_of(&typed("string")), "The properties to give, beside `id`"),
        ("sortby", list_of(&typed("string")), "Properties to sort by; `-` before one reverses it"),
        ("crs", one_of(Projection::uris()), "The reference system of the answer"),
        (
            "limit",
            limit(items::USUAL_LIMIT),
            "The length of a page. A file has no limit unless this gives one",
        ),
        ("few=limit", limit(find::USUAL_LIMIT), "How many to give"),
        ("after", typed("string"), "The id to go on from, as in a `next` link"),
        ("offset", from_zero("integer"), "How many to skip"),
        ("f", one_of(["json", "html"]), "The format"),
        (
            "format=f",
            one_of(
                (["json", "html"].into_iter().chain(Format::ALL.map(Format::name)))
                    .chain(Format::OF_STANDARDS),
            ),
            "The format of features",
        ),
        ("lon", degrees(180), "The longitude to measure from"),
        ("lat", degrees(90), "The latitude to measure from"),
        ("within=area", typed("string"), "The prefecture or municipality that the address is in"),
        ("radius_m", from_zero("number"), "How far to look, in metres"),
        ("collection", collection(), "The collection to look in, if not `facilities`"),
        (
            "collections=collection",
            list_of(&any_collection()),
            "The collections to look in, if not all",
        ),
    ]
}

fn of_uploads() -> Vec<Entry> {
    let text = || typed("string");
    vec![
        ("name", text(), "The file's name"),
        ("purpose", one_of(["list", "status", "open_list"]), "Whether to `import` or to `report`"),
        ("confirm", typed("boolean"), "Whether to store it, rather than only try it"),
        ("force", typed("boolean"), "Whether to load a list that has shrunk by more than half"),
        ("source", text(), "The name to load under, if not the file's"),
        ("as", text(), "The kind or the collection that it lists"),
        ("municipality", text(), "The municipality of rows that name none"),
        ("stated=crs", text(), "The reference system of its positions"),
        ("encoding", text(), "The encoding of its text"),
        ("map", list_of(&text()), "Which column holds a field, as `FIELD=HEADER`"),
        ("dated=at", text(), "The time of a status sheet"),
    ]
}

fn trips() -> Vec<Entry> {
    let place = json!({"type": "string", "example": "137.5,34.024"});
    let most = request::MOST_PER_PAGE;
    vec![
        ("from", place.clone(), "`LON,LAT`, or a feature's id"),
        ("to", place, "`LON,LAT`, or a feature's id"),
        ("vehicle", vehicle(), "Who travels, if not a car"),
        ("mobility", one_of(["usual", "limited"]), "Whether one walks at 1 or at 0.5 m/s"),
        (
            "cleared",
            list_of(&typed("string")),
            "Obstacles to treat as cleared, for this answer alone",
        ),
        ("avoid=hazard", codes::<Hazard>(), "Hazards whose zones a walk keeps out of where it can"),
        ("by", one_of(["straight", "walk"]), "The distance to rank by"),
        (
            "verdict",
            list_of(&one_of(["reachable", "caution", "blocked", "no_road"])),
            "The verdicts to keep",
        ),
        (
            "many=limit",
            json!({"type": "integer", "minimum": 1, "maximum": most, "default": most}),
            "How many to give",
        ),
        ("since", typed("string"), "The time since which a facility should have reported"),
        ("table=f", one_of(["json", "csv", "xlsx"]), "The format of the verdicts"),
    ]
}
