//! Vector tiles: which records a tile holds, how they are drawn into it, and a cache.

mod address;
mod archive;
mod cache;
mod cluster;
mod encode;
pub mod features;
pub mod roads;
mod shape;

pub use address::{Address, MAX_ZOOM};
pub use archive::write_archive;
pub use cache::{Cache, Key, Rendered};

use crate::catalog::Selection;
use crate::model::{Class, Collection, Property, Type};

/// From this zoom every point is its own feature. Below it, points are clustered.
pub const EVERY_POINT_FROM: u8 = 11;

/// A tile of this zoom places things to within a metre, so a client need ask for none deeper.
pub const DEEPEST_ZOOM: u8 = 14;

/// One layer of a tile.
#[derive(Clone, Copy)]
pub struct Layer<'a> {
    pub collection: Collection,
    pub selection: &'a Selection,
    pub properties: &'a [Property],
}

/// What a style or a filter needs.
pub fn usual_properties(class: Class) -> &'static [Property] {
    #[allow(clippy::enum_glob_use, reason = "these lists are nothing but properties")]
    use Property::*;
    match class {
        Class::Facility => &[
            Id,
            Name,
            Kind,
            OtherKinds,
            Flood,
            Landslide,
            StormSurge,
            Earthquake,
            Tsunami,
            Fire,
            InlandFlood,
            Volcano,
            Capacity,
            Status,
            Usable,
            Vacancy,
            Crowding,
            LargeVehicle,
            Precision,
            StatusAt,
        ],
        Class::Restriction | Class::Bridge | Class::RoadDamage => &[
            Id,
            Name,
            RouteName,
            Passage,
            MaxWeight,
            MaxHeight,
            MaxWidth,
            MaxLength,
            Active,
            Damage,
            InspectionGrade,
            Precision,
        ],
        Class::EmergencyRoad => &[Id, Name, Level],
        Class::HazardZone => &[Id, Name, Hazard, Level],
    }
}

/// An entry for the `vector_layers` of TileJSON.
pub fn describe_layer(collection: Collection, properties: &[Property]) -> serde_json::Value {
    let class = collection.class();
    let typed =
        properties.iter().map(|property| (property.name(), field_type(property.value_type())));
    let tally = (class == Class::Facility)
        .then_some("open_count")
        .or(class.is_obstacle().then_some("active_count"));
    let counts = ["point_count"].into_iter().chain(tally).map(|name| (name, "Number"));
    let fields: serde_json::Map<_, _> =
        typed.chain(counts).map(|(name, kind)| (name.to_owned(), kind.into())).collect();
    serde_json::json!({
        "id": collection.name(),
        "description": collection.title(),
        "minzoom": 0,
        "maxzoom": DEEPEST_ZOOM,
        "fields": fields,
    })
}

/// What TileJSON calls the type of a field.
pub fn field_type(kind: Type) -> &'static str {
    match kind {
        Type::Bool => "Boolean",
        Type::Count | Type::Measure | Type::Grade => "Number",
        _ => "String",
    }
}

/// Map libraries show an attribution as HTML, and this one came from a file.
pub fn credit_as_markup(attribution: Option<&str>) -> String {
    quick_xml::escape::escape(attribution.unwrap_or_default()).into_owned()
}

/// Draws `layers` into the tile at `address`. A tile with nothing in it has no bytes.
pub fn render(address: Address, layers: &[Layer]) -> Result<Rendered, mvt::Error> {
    let mut tile = mvt::Tile::new(address::EXTENT.unsigned_abs());
    for layer in layers {
        let drawn = encode::layer(tile.create_layer(layer.collection.name()), address, layer)?;
        if drawn.num_features() > 0 {
            tile.add_layer(drawn)?;
        }
    }
    let timed = layers.iter().filter(|layer| layer.collection.class().is_obstacle());
    let expires_at =
        timed.filter_map(|layer| layer.selection.next_change(address.bounds_with_buffer())).min();
    Ok(Rendered::new(&tile.to_bytes()?, expires_at))
}
