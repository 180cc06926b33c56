//! The road network: a graph of junctions and edges in flat arrays, and where records lie on it.
//!
//! It is built when a load changes the roads, and knows nothing of today's obstacles. Those are
//! [matched](Network::spans_of) to it one by one, so a report never causes a rebuild.

mod along;
mod bends;
mod build;
mod locate;
mod loose_ends;
mod matching;
#[cfg(test)]
pub mod testing;
mod turns;

use std::sync::Arc;

use geo::Rect;
use static_aabb2d_index::StaticAABB2DIndex;

pub use self::locate::Hit;
use self::matching::Matches;
pub use self::matching::Span;
use self::turns::Turns;
pub use self::turns::{Onward, Trail};
use crate::model::{Position, Rules};

pub type Junction = u32;
pub type EdgeId = u32;

/// The index of something in one of the network's arrays.
pub fn index_of(place: usize) -> u32 {
    place.try_into().expect("memory runs out before a network has 2³² of anything")
}

/// A piece of road between two junctions.
struct Edge {
    /// Its first and last position in `Network::positions`.
    line: [u32; 2],
    ends: [Junction; 2],
    length_m: f32,
    label: u32,
}

/// A road's name, and the place of its rules.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Label {
    name: Option<Arc<str>>,
    rules: u32,
}

/// An edge in one of its two directions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Leg(u32);

impl Leg {
    fn both_of(edge: EdgeId) -> [Self; 2] {
        [Self(edge * 2), Self(edge * 2 + 1)]
    }

    pub fn edge(self) -> EdgeId {
        self.0 / 2
    }

    /// Whether it runs against the direction in which the edge is drawn.
    pub fn is_backward(self) -> bool {
        self.0 % 2 == 1
    }

    fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A leg, with a copy of all that a search reads, so that a junction's are read together.
#[derive(Clone, Copy, Default)]
pub struct Link {
    pub leg: Leg,
    pub to: Junction,
    pub length_m: f32,
    /// A place in [`Network::all_rules`].
    pub rules: u32,
}

pub struct Network {
    positions: Vec<Position>,
    edges: Vec<Edge>,
    labels: Vec<Label>,
    rules: Vec<Rules>,
    /// The links out of junction `j` are `links[first_link[j]..first_link[j + 1]]`.
    first_link: Vec<u32>,
    links: Vec<Link>,
    boxes: StaticAABB2DIndex<i32>,
    pub turns: Turns,
    matches: Matches,
}

impl Default for Network {
    fn default() -> Self {
        Self::new(&[])
    }
}

impl Network {
    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub fn junction_count(&self) -> u32 {
        index_of(self.first_link.len() - 1)
    }

    pub fn links_from(&self, junction: Junction) -> &[Link] {
        let junction = junction as usize;
        &self.links[self.first_link[junction] as usize..self.first_link[junction + 1] as usize]
    }

    /// The links in the two directions of `edge`.
    pub fn links_along(&self, edge: EdgeId) -> [Link; 2] {
        Leg::both_of(edge).map(|leg| self.link(leg))
    }

    /// The junctions that `edge` is drawn from and to.
    pub fn ends(&self, edge: EdgeId) -> [Junction; 2] {
        self.edge(edge).ends
    }

    fn link(&self, leg: Leg) -> Link {
        let edge = self.edge(leg.edge());
        Link {
            leg,
            to: edge.ends[usize::from(!leg.is_backward())],
            length_m: edge.length_m,
            rules: self.labels[edge.label as usize].rules,
        }
    }

    fn edge(&self, edge: EdgeId) -> &Edge {
        &self.edges[edge as usize]
    }

    pub fn line(&self, edge: EdgeId) -> &[Position] {
        let [first, last] = self.edge(edge).line;
        &self.positions[first as usize..=last as usize]
    }

    pub fn length_m(&self, edge: EdgeId) -> f64 {
        self.edge(edge).length_m.into()
    }

    fn label(&self, edge: EdgeId) -> &Label {
        &self.labels[self.edge(edge).label as usize]
    }

    pub fn name(&self, edge: EdgeId) -> Option<&str> {
        self.label(edge).name.as_deref()
    }

    pub fn rules(&self, edge: EdgeId) -> &Rules {
        &self.rules[self.label(edge).rules as usize]
    }

    /// Each distinct set of rules.
    pub fn all_rules(&self) -> &[Rules] {
        &self.rules
    }

    /// The edges whose boxes touch `rect`, in no particular order.
    pub fn edges_touching(&self, rect: Rect) -> impl Iterator<Item = EdgeId> {
        let (min, max) = (Position::from(rect.min()), Position::from(rect.max()));
        self.boxes.query_iter(min.0, min.1, max.0, max.1).map(index_of)
    }

    pub fn bounds(&self) -> Option<Rect> {
        let all = self.boxes.bounds()?;
        Some(Rect::new(Position(all.min_x, all.min_y), Position(all.max_x, all.max_y)))
    }
}
