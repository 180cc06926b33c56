//! Cuts ways into edges wherever they share a position, and lays out the graph.

use std::collections::hash_map::Entry;
use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;
use foldhash::fast::RandomState;
use indexmap::IndexSet;
use rayon::prelude::*;
use static_aabb2d_index::{StaticAABB2DIndex, StaticAABB2DIndexBuilder};

use super::{Edge, Label, Leg, Link, Matches, Network, Turns, index_of};
use crate::model::{Position, RoadSheet, Rules, geometry};

/// Lines laid end to end in one array.
#[derive(Default)]
pub(super) struct Ways {
    positions: Vec<Position>,
    ways: Vec<Way>,
}

struct Way {
    line: Range<u32>,
    label: u32,
    source: u32,
}

impl Ways {
    pub fn push(&mut self, line: impl Iterator<Item = Position>, label: u32, source: u32) {
        let start = index_of(self.positions.len());
        self.positions.extend(line);
        let line = start..index_of(self.positions.len());
        if line.len() >= 2 {
            self.ways.push(Way { line, label, source });
        }
    }

    /// The [keys](z_order) of the positions at which a way ends or two meet, in order.
    fn junctions(&self) -> Vec<u64> {
        let ends = self.ways.iter().flat_map(|way| [way.line.start, way.line.end - 1]);
        let ends = ends.map(|index| &self.positions[index as usize]);
        let mut keys: Vec<_> = self.positions.iter().chain(ends).map(|&at| z_order(at)).collect();
        keys.par_sort_unstable();
        keys.chunk_by(u64::eq).filter(|same| same.len() > 1).map(|same| same[0]).collect()
    }

    /// The edges between `junctions`. Where two sources have the same piece of road, as
    /// neighbouring extracts do, the first one's holds. So does the first drawing of a line that
    /// is `repeatable`.
    fn edges(&self, junctions: &[u64], repeatable: impl Fn(u32) -> bool) -> Vec<Edge> {
        let junction_at = |&at: &Position| junctions.binary_search(&z_order(at)).ok().map(index_of);
        let found: Vec<_> = self.positions.par_iter().map(junction_at).collect();
        let has_several_sources = self.ways.iter().any(|way| way.source > 0);
        let mut owners = HashMap::default();
        let mut edges = Vec::new();
        for way in &self.ways {
            let cuts = way.line.clone().filter_map(|index| Some((index, found[index as usize]?)));
            for ((first, from), (last, to)) in cuts.clone().zip(cuts.skip(1)) {
                let is_copy = last == first + 1
                    && (has_several_sources || repeatable(way.label))
                    && match owners.entry((from.min(to), from.max(to))) {
                        Entry::Occupied(owner) => {
                            let &(source, label) = owner.get();
                            source != way.source || (label == way.label && repeatable(label))
                        }
                        Entry::Vacant(owner) => {
                            owner.insert((way.source, way.label));
                            false
                        }
                    };
                if !is_copy {
                    let length_m = length_m(&self.positions[first as usize..=last as usize]);
                    let (line, ends) = ([first, last], [from, to]);
                    edges.push(Edge { line, ends, length_m, label: way.label });
                }
            }
        }
        edges.shrink_to_fit();
        edges
    }
}

impl Network {
    /// Joins the roads of `sources`, which are in order of rank.
    pub fn new(sources: &[&[Arc<RoadSheet>]]) -> Self {
        let mut rules = IndexSet::<Rules, RandomState>::default();
        let mut labels = IndexSet::<Label, RandomState>::default();
        let mut ways = Ways::default();
        for (sheets, source) in sources.iter().zip(0..) {
            for (road, line) in sheets.iter().flat_map(|sheet| sheet.ways()) {
                let rules = index_of(rules.insert_full(road.rules).0);
                let (label, _) = labels.insert_full(Label { name: road.name.clone(), rules });
                ways.push(line, index_of(label), source);
            }
        }
        let mut network = Self::cut(ways, Vec::from_iter(labels), Vec::from_iter(rules));
        if let Some(mended) = network.with_loose_ends_tied() {
            network = Self::cut(mended, network.labels, network.rules);
        }
        let turns = sources.iter().copied().flatten().flat_map(|sheet| sheet.turns());
        network.turns = Turns::new(&network, turns);
        network
    }

    fn cut(mut ways: Ways, labels: Vec<Label>, rules: Vec<Rules>) -> Self {
        let junctions = ways.junctions();
        let edges = ways.edges(&junctions, |label| {
            // A file of lines often has a two-way road once for each direction.
            let rules = &rules[labels[label as usize].rules as usize];
            rules.is_loose && !rules.one_way
        });
        ways.positions.shrink_to_fit();
        let mut network = Self {
            boxes: boxes(&edges, &ways.positions),
            positions: ways.positions,
            edges,
            labels,
            rules,
            first_link: Vec::new(),
            links: Vec::new(),
            turns: Turns::default(),
            matches: Matches::default(),
        };
        network.link_up(junctions.len());
        network
    }

    /// Sorts the legs by the junction that they leave, by counting.
    fn link_up(&mut self, junction_count: usize) {
        let mut first_link = vec![0; junction_count + 1];
        for junction in self.edges.iter().flat_map(|edge| edge.ends) {
            first_link[junction as usize] += 1;
        }
        for junction in 1..=junction_count {
            first_link[junction] += first_link[junction - 1];
        }
        let mut links = vec![Link::default(); self.edges.len() * 2];
        for (edge, id) in self.edges.iter().zip(0..) {
            for (leg, from) in Leg::both_of(id).into_iter().zip(edge.ends) {
                first_link[from as usize] -= 1;
                links[first_link[from as usize] as usize] = self.link(leg);
            }
        }
        (self.first_link, self.links) = (first_link, links);
    }
}

/// A position's place on a Z-order curve. Junctions are numbered by it, so that those near each
/// other on the ground are near each other in memory.
fn z_order(Position(lon, lat): Position) -> u64 {
    const SPREAD: [(u32, u64); 5] = [
        (16, 0x0000_ffff_0000_ffff),
        (8, 0x00ff_00ff_00ff_00ff),
        (4, 0x0f0f_0f0f_0f0f_0f0f),
        (2, 0x3333_3333_3333_3333),
        (1, 0x5555_5555_5555_5555),
    ];
    let spread = |units: i32| {
        let bits = u64::from(units.cast_unsigned());
        SPREAD.iter().fold(bits, |bits, (shift, mask)| (bits | bits << shift) & mask)
    };
    spread(lon) << 1 | spread(lat)
}

#[expect(clippy::cast_possible_truncation, reason = "seven digits are plenty for a length")]
fn length_m(line: &[Position]) -> f32 {
    line.windows(2).map(|pair| geometry::distance_m(pair[0].into(), pair[1].into())).sum::<f64>()
        as f32
}

fn boxes(edges: &[Edge], positions: &[Position]) -> StaticAABB2DIndex<i32> {
    let mut boxes = StaticAABB2DIndexBuilder::new(edges.len());
    for edge in edges {
        let line = &positions[edge.line[0] as usize..=edge.line[1] as usize];
        let (min, max) = line.iter().fold((line[0], line[0]), |(min, max), at| {
            (Position(min.0.min(at.0), min.1.min(at.1)), Position(max.0.max(at.0), max.1.max(at.1)))
        });
        boxes.add(min.0, min.1, max.0, max.1);
    }
    boxes.build().expect("there is one box for each edge")
}

#[cfg(test)]
mod tests {
    use super::super::testing::{road, sheets};
    use super::*;

    #[test]
    fn ways_join_where_they_share_a_position_and_not_where_they_only_cross() {
        let roads = sheets(&[
            (road("primary"), &[(0, 0), (50, 0), (100, 0), (200, 0)]),
            (road("primary"), &[(100, -100), (100, 0), (100, 100)]),
            (road("motorway"), &[(150, -100), (150, 100)]),
        ]);
        let network = Network::new(&[&roads]);
        assert_eq!((network.edge_count(), network.junction_count()), (5, 7));
        assert!((network.length_m(0) - 100.0).abs() < 0.05);
    }

    #[test]
    fn the_first_source_holds_where_two_have_the_same_road() {
        let first = sheets(&[(road("primary"), &[(0, 0), (100, 0), (200, 0)])]);
        let second = sheets(&[(road("track"), &[(300, 0), (200, 0), (100, 0)])]);
        let network = Network::new(&[&first, &second]);
        let classes: Vec<_> = (0..3).map(|edge| network.rules(edge).class.name()).collect();
        assert_eq!((network.edge_count(), classes), (3, vec!["primary", "primary", "track"]));
    }
}
