//! Joins the ends of drawn lines that stop just short of another road, or meet it between two of
//! its positions. OpenStreetMap says exactly what joins, so its ways are left as they are.

use foldhash::HashMap;
use rayon::prelude::*;

use super::build::Ways;
use super::{EdgeId, Hit, Network, index_of};
use crate::model::{Position, Structure, geometry};

const WIDEST_GAP_M: f64 = 5.0;

impl Network {
    /// The edges as ways that share a position wherever a loose end is tied, if any is.
    pub(super) fn with_loose_ends_tied(&self) -> Option<Ways> {
        let edges = 0..index_of(self.edge_count());
        let ends = edges.clone().into_par_iter().flat_map_iter(|edge| [(edge, 0), (edge, 1)]);
        let ties: HashMap<_, _> = ends.filter_map(|end| Some((end, self.tie(end)?))).collect();
        if ties.is_empty() {
            return None;
        }
        let mut knots: HashMap<EdgeId, Vec<&Hit>> = HashMap::default();
        for hit in ties.values() {
            knots.entry(hit.edge).or_default().push(hit);
        }
        let mut ways = Ways::default();
        for edge in edges {
            let mut line = self.line(edge).to_vec();
            let mut knots = knots.remove(&edge).unwrap_or_default();
            knots.sort_by(|a, b| b.piece.cmp(&a.piece).then(b.share.total_cmp(&a.share)));
            for knot in knots {
                line.insert(knot.piece + 1, knot.at.into());
            }
            let tip = |end| ties.get(&(edge, end)).map(|hit| Position::from(hit.at));
            line.splice(..0, tip(0));
            line.extend(tip(1));
            line.dedup();
            ways.push(line.into_iter(), self.edge(edge).label, 0);
        }
        Some(ways)
    }

    /// What one end of an edge is to be tied to.
    fn tie(&self, (edge, end): (EdgeId, usize)) -> Option<Hit> {
        let ends = self.edge(edge).ends;
        if !self.rules(edge).is_loose || self.links_from(ends[end]).len() > 1 {
            return None;
        }
        let line = self.line(edge);
        let tips = [line[0], line[line.len() - 1]].map(Into::into);
        // The tip of a short stub is near the very roads that it leaves.
        let is_stub = geometry::distance_m(tips[0], tips[1]) < 2.0 * WIDEST_GAP_M;
        let is_other_road = |hit: &Hit| {
            hit.edge != edge
                && self.rules(hit.edge).structure == Structure::Ground
                && !(is_stub && self.edge(hit.edge).ends.contains(&ends[1 - end]))
        };
        let hits = self.hits(tips[end], WIDEST_GAP_M).into_iter().filter(is_other_road);
        hits.min_by(|a, b| a.distance_m.total_cmp(&b.distance_m))
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{network, road};

    #[test]
    fn a_drawn_line_joins_a_road_that_it_nearly_reaches() {
        let edges_with = |is_loose, gap_m| {
            let mut side = road("road");
            side.rules.is_loose = is_loose;
            network(&[(road("primary"), &[(0, 0), (200, 0)]), (side, &[(100, gap_m), (100, 90)])])
                .edge_count()
        };
        assert_eq!([0, 3, -3, 8].map(|gap_m| edges_with(true, gap_m)), [3, 3, 3, 2]);
        assert_eq!(edges_with(false, 3), 2);
    }
}
