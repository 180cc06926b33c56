//! The road network as a tile layer, so that a map with no base map still has streets.

use foldhash::fast::RandomState;
use geo::LineString;
use indexmap::IndexMap;
use serde_json::{Value as Json, json};

use super::{Address, DEEPEST_ZOOM, Rendered, address, encode, shape};
use crate::catalog::network::{EdgeId, Network};
use crate::model::{Limits, Rules, Structure};

pub const NAME: &str = "roads";
/// Below this zoom, all roads of one class are one feature with no other property.
const DETAIL_FROM: u8 = 13;

/// An entry for the `vector_layers` of TileJSON.
pub fn describe() -> Json {
    let mut fields =
        json!({"class": "String", "name": "String", "structure": "String", "one_way": "Boolean"});
    for (property, _) in Limits::default().figures() {
        fields[property.name()] = "Number".into();
    }
    json!({"id": NAME, "description": "道路網", "minzoom": 0, "maxzoom": DEEPEST_ZOOM, "fields": fields})
}

pub fn render(network: &Network, address: Address) -> Result<Rendered, mvt::Error> {
    let edges = network.edges_touching(address.bounds_with_buffer());
    let mut edges: Vec<_> =
        edges.filter(|&edge| network.rules(edge).class.min_zoom() <= address.z).collect();
    // The greater roads are drawn last, and the edges of one way follow each other.
    edges.sort_by_cached_key(|&edge| (std::cmp::Reverse(network.rules(edge).class), edge));
    let mut roads: IndexMap<_, Vec<EdgeId>, RandomState> = IndexMap::default();
    for edge in edges {
        let rules = network.rules(edge);
        let road = if address.z < DETAIL_FROM {
            (None, Rules::of(rules.class))
        } else {
            (network.name(edge), *rules)
        };
        roads.entry(road).or_default().push(edge);
    }

    let mut tile = mvt::Tile::new(address::EXTENT.unsigned_abs());
    let mut layer = tile.create_layer(NAME);
    for ((name, rules), edges) in roads {
        let Some(drawn) = shape::lines(ways(network, address, &edges))? else { continue };
        let mut feature = layer.into_feature(drawn);
        feature.set_id(encode::number(&format!("{name:?}{rules:?}")));
        add_tags(&mut feature, name, &rules);
        layer = feature.into_layer();
    }
    if layer.num_features() > 0 {
        tile.add_layer(layer)?;
    }
    Ok(Rendered::new(&tile.to_bytes()?, None))
}

/// The lines of `edges` in the tile's units, with each that goes on from the last joined to it.
fn ways(network: &Network, address: Address, edges: &[EdgeId]) -> Vec<LineString> {
    let runs = edges.chunk_by(|&a, &b| network.ends(a)[1] == network.ends(b)[0]);
    let way = |run: &[EdgeId]| {
        let onward = run.iter().flat_map(|&edge| &network.line(edge)[1..]);
        let positions = network.line(run[0])[..1].iter().chain(onward);
        positions.map(|&at| address.project(at.into())).collect()
    };
    runs.map(way).collect()
}

fn add_tags(feature: &mut mvt::Feature, name: Option<&str>, rules: &Rules) {
    feature.add_tag_string("class", rules.class.name());
    if let Some(name) = name {
        feature.add_tag_string("name", name);
    }
    match rules.structure {
        Structure::Ground => {}
        Structure::Bridge => feature.add_tag_string("structure", "bridge"),
        Structure::Tunnel => feature.add_tag_string("structure", "tunnel"),
    }
    if rules.one_way {
        feature.add_tag_bool("one_way", true);
    }
    for (property, figure) in rules.limits.figures() {
        if let Some(figure) = figure {
            feature.add_tag_double(property.name(), figure);
        }
    }
}
