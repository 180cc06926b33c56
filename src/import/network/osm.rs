//! Puts OpenStreetMap's elements together as roads.
//!
//! The file is read twice, for its roads and then for their nodes, so that the nodes of
//! everything else, which are most of them, are never held.

use std::collections::BTreeMap;
use std::ops::Range;

use foldhash::HashMap;
use foldhash::fast::RandomState;
use geo::Coord;
use indexmap::IndexSet;
use rayon::prelude::*;

use super::element::{Element, OsmId, Pass};
use super::restriction::Restriction;
use super::tags::{Barrier, Unreadable};
use super::{Roads, overpass, pbf, xml};
use crate::model::{Position, Road, RoadClass, RoadMap, geometry};

/// A barrier becomes a piece of road with its rules, this long on either side of it.
const BARRIER_M: f64 = 0.5;

/// A file of OpenStreetMap's.
#[derive(Clone, Copy)]
pub enum Osm<'f> {
    Pbf(&'f [u8]),
    Xml(&'f str),
    Overpass(&'f str),
}

impl Osm<'_> {
    pub fn format(self) -> &'static str {
        match self {
            Self::Pbf(_) => "OSM PBF",
            Self::Xml(_) => "OSM XML",
            Self::Overpass(_) => "Overpass JSON",
        }
    }

    fn scan(self, pass: Pass, visit: &mut dyn FnMut(Element)) -> Result<(), String> {
        match self {
            Self::Pbf(bytes) => pbf::scan(bytes, pass, visit).map_err(|error| error.to_string()),
            Self::Xml(text) => xml::scan(text, visit),
            Self::Overpass(text) => overpass::scan(text, visit),
        }
    }

    /// Its roads, `None` if it has none, or how it is damaged.
    pub fn read(self) -> Result<Option<Roads>, String> {
        let mut extract = Extract::default();
        self.scan(Pass::WaysAndRelations, &mut |element| extract.add_way_or_relation(element))?;
        if extract.ways.is_empty() {
            return Ok(None);
        }
        extract.list_nodes();
        self.scan(Pass::Nodes, &mut |element| extract.add_node(element))?;
        Ok(Some(extract.into_roads()))
    }
}

struct Way {
    road: usize,
    /// Its place in `Extract::way_nodes`.
    nodes: Range<usize>,
}

#[derive(Default)]
pub(super) struct Extract {
    roads: IndexSet<Road, RandomState>,
    ways: BTreeMap<OsmId, Way>,
    way_nodes: Vec<OsmId>,
    /// The nodes of the ways in order of id, each with its position once that is known.
    nodes: Vec<(OsmId, Option<Position>)>,
    barriers: HashMap<OsmId, Barrier>,
    restrictions: Vec<Restriction>,
    unreadable: Vec<Unreadable>,
}

impl Extract {
    fn add_way_or_relation(&mut self, element: Element) {
        match element {
            Element::Way { id, mut nodes, tags } => {
                let Some(class) = tags.get("highway").and_then(RoadClass::named) else { return };
                let (road, _) = self.roads.insert_full(tags.road(class, &mut self.unreadable));
                if tags.is_reversed() {
                    nodes.reverse();
                }
                let first = self.way_nodes.len();
                for node in nodes {
                    // Editors number new nodes down from -1, far above these.
                    let id = node
                        .id
                        .unwrap_or(OsmId::MIN.saturating_add_unsigned(self.way_nodes.len() as u64));
                    self.nodes.extend(node.at.map(|at| (id, Some(at))));
                    self.way_nodes.push(id);
                }
                self.ways.insert(id, Way { road, nodes: first..self.way_nodes.len() });
            }
            Element::Relation { members, tags } => {
                self.restrictions.extend(Restriction::new(members, &tags));
            }
            Element::Node { .. } => {}
        }
    }

    fn list_nodes(&mut self) {
        self.nodes.extend(self.way_nodes.iter().map(|&id| (id, None)));
        self.nodes.par_sort_unstable_by_key(|&(id, at)| (id, at.is_none()));
        self.nodes.dedup_by_key(|&mut (id, _)| id);
        self.nodes.shrink_to_fit();
    }

    fn place_of(&self, node: OsmId) -> Option<usize> {
        self.nodes.binary_search_by_key(&node, |&(id, _)| id).ok()
    }

    fn add_node(&mut self, element: Element) {
        if let Element::Node { id, at, tags } = element
            && let Some(place) = self.place_of(id)
        {
            self.nodes[place].1 = at.or(self.nodes[place].1);
            self.barriers.extend(tags.barrier(&mut self.unreadable).map(|barrier| (id, barrier)));
        }
    }

    pub fn position(&self, node: OsmId) -> Option<Position> {
        self.nodes[self.place_of(node)?].1
    }

    /// Each straight piece of a way of which both ends are known, with the barrier that is on it.
    fn pieces(&self, way: &Way) -> Vec<([Position; 2], Option<&Barrier>)> {
        let nodes = self.way_nodes[way.nodes.clone()].iter();
        let nodes: Vec<_> =
            nodes.map(|id| Some((self.position(*id)?, self.barriers.get(id)))).collect();
        let mut pieces = Vec::new();
        for pair in nodes.windows(2) {
            let [Some((start, at_start)), Some((end, at_end))] = *pair else { continue };
            let first = at_start.map_or(start, |_| step_towards(start, end));
            let last = at_end.map_or(end, |_| step_towards(end, start));
            pieces.extend([
                ([start, first], at_start),
                ([first, last], None),
                ([last, end], at_end),
            ]);
        }
        pieces.retain(|([start, end], _)| start != end);
        pieces
    }

    /// The positions of the way `id` as they are stored, if all of it is in the file.
    pub fn line(&self, id: OsmId) -> Option<Vec<Position>> {
        let pieces = self.pieces(self.ways.get(&id)?);
        let mut line = vec![pieces.first()?.0[0]];
        for ([start, end], _) in pieces {
            (line.last() == Some(&start)).then(|| line.push(end))?;
        }
        Some(line)
    }

    fn into_roads(self) -> Roads {
        let (mut map, mut count, mut incomplete) = (RoadMap::default(), 0, 0);
        for way in self.ways.values() {
            let (road, pieces) = (&self.roads[way.road], self.pieces(way));
            for run in pieces.chunk_by(|a, b| a.0[1] == b.0[0] && a.1 == b.1) {
                let rules = run[0].1.map_or(road.rules, |barrier| barrier.across(road.rules));
                let line: Vec<_> =
                    [run[0].0[0]].into_iter().chain(run.iter().map(|piece| piece.0[1])).collect();
                map.add_way(&Road { rules, name: road.name.clone() }, &line);
            }
            count += usize::from(!pieces.is_empty());
            incomplete += usize::from(
                self.way_nodes[way.nodes.clone()].iter().any(|&node| self.position(node).is_none()),
            );
        }
        let turns: Vec<_> = self.restrictions.iter().map(|each| each.turns(&self)).collect();
        let unplaced = turns.iter().filter(|turns| turns.is_empty()).count();
        turns.into_iter().flatten().for_each(|turn| map.add_turn(turn));

        let mut roads = Roads::new(map, count, self.unreadable);
        if incomplete > 0 {
            roads.remarks.push(format!(
                "{incomplete} roads have nodes that the file lacks; they are kept as far as it goes"
            ));
        }
        if unplaced > 0 {
            roads.remarks.push(format!(
                "{unplaced} turn restrictions name ways that the file lacks or that do not meet; they are left out"
            ));
        }
        roads
    }
}

fn step_towards(from: Position, to: Position) -> Position {
    let (from, to) = (Coord::from(from), Coord::from(to));
    let share = (BARRIER_M / geometry::distance_m(from, to)).min(1.0 / 3.0);
    (from + (to - from) * share).into()
}
