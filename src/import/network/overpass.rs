//! The JSON in which the Overpass API answers, with `out body` or `out geom`.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::element::{Element, Member, OsmId, WayNode, position};

/// A query that runs out of time or memory is answered with what was found so far, and a remark.
pub const CUT_SHORT: &str = "Overpass remarks that it did not finish the query";

#[derive(Deserialize)]
struct Answer<'a> {
    #[serde(borrow)]
    elements: Vec<&'a RawValue>,
    remark: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Item {
    r#type: String,
    id: OsmId,
    lon: Option<f64>,
    lat: Option<f64>,
    nodes: Vec<OsmId>,
    /// A position outside the box that was asked for is null.
    geometry: Vec<Option<Item>>,
    members: Vec<Item>,
    r#ref: OsmId,
    role: String,
    tags: BTreeMap<String, String>,
}

pub fn scan(text: &str, visit: &mut dyn FnMut(Element)) -> Result<(), String> {
    let answer: Answer = serde_json::from_str(text).map_err(|error| error.to_string())?;
    if answer.remark.is_some_and(|remark| remark.contains("error")) {
        return Err(CUT_SHORT.to_owned());
    }
    for (json, number) in answer.elements.iter().zip(1_u64..) {
        let item: Item = serde_json::from_str(json.get())
            .map_err(|error| format!("element {number}: {error}"))?;
        let (id, tags) = (item.id, item.tags.into_iter().collect());
        match item.r#type.as_str() {
            "node" => visit(Element::Node { id, at: position(item.lon, item.lat), tags }),
            "way" => {
                let node = |index: usize| WayNode {
                    id: item.nodes.get(index).copied(),
                    at: item
                        .geometry
                        .get(index)
                        .and_then(Option::as_ref)
                        .and_then(|at| position(at.lon, at.lat)),
                };
                let nodes = (0..item.nodes.len().max(item.geometry.len())).map(node).collect();
                visit(Element::Way { id, nodes, tags });
            }
            "relation" => {
                let members = item.members.iter();
                let members = members
                    .filter_map(|each| Member::new(&each.role, each.r#type == "way", each.r#ref));
                visit(Element::Relation { members: members.collect(), tags });
            }
            _ => {}
        }
    }
    Ok(())
}
