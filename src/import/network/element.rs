//! OpenStreetMap's elements, whichever encoding they came in.

use geo::coord;

use super::tags::Tags;
use crate::model::Position;

pub type OsmId = i64;

pub enum Element<'a> {
    Node { id: OsmId, at: Option<Position>, tags: Tags<'a> },
    Way { id: OsmId, nodes: Vec<WayNode>, tags: Tags<'a> },
    Relation { members: Vec<Member>, tags: Tags<'a> },
}

/// Some files give a node's position with each way that has it, and then perhaps not its id.
#[derive(Clone, Copy)]
pub struct WayNode {
    pub id: Option<OsmId>,
    pub at: Option<Position>,
}

/// A part of a turn restriction.
#[derive(Clone, Copy, PartialEq)]
pub enum Member {
    From(OsmId),
    ViaNode(OsmId),
    ViaWay(OsmId),
    To(OsmId),
}

impl Member {
    pub fn new(role: &str, is_way: bool, id: OsmId) -> Option<Self> {
        match (role, is_way) {
            ("from", true) => Some(Self::From(id)),
            ("via", false) => Some(Self::ViaNode(id)),
            ("via", true) => Some(Self::ViaWay(id)),
            ("to", true) => Some(Self::To(id)),
            _ => None,
        }
    }
}

/// Which elements a pass over the file is for. A reader may leave out the others.
#[derive(Clone, Copy, PartialEq)]
pub enum Pass {
    WaysAndRelations,
    Nodes,
}

pub fn position(lon: Option<f64>, lat: Option<f64>) -> Option<Position> {
    Position::on_earth(coord! { x: lon?, y: lat? })
}
