//! Finds the road between two points, for a restriction of which only the two ends are published.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::{Junction, Network, Span};

/// A way between the ends that is more than this many times the straight line is a way round,
/// and the restriction is on a road that the map lacks.
const MOST_WINDING: f64 = 1.8;

/// The road from any of `starts` to any of `ends`, which are `straight_m` apart.
pub(super) fn between(
    network: &Network,
    starts: &[Span],
    ends: &[Span],
    straight_m: f64,
) -> Vec<Span> {
    let on_one_edge = starts.iter().filter_map(|start| {
        let end = ends.iter().find(|end| end.edge == start.edge)?;
        Some(Span::new(start.edge, start.from.min(end.from), start.to.max(end.to)))
    });
    let on_one_edge: Vec<_> = on_one_edge.collect();
    if on_one_edge.is_empty() {
        shortest(network, starts, ends, straight_m * MOST_WINDING).unwrap_or_default()
    } else {
        on_one_edge
    }
}

fn shortest(network: &Network, starts: &[Span], ends: &[Span], most_m: f64) -> Option<Vec<Span>> {
    let length_m = |span: &Span| (span.to - span.from) * network.length_m(span.edge);
    // The bits of a length order as the length does.
    let mut queue = BinaryHeap::new();
    let mut steps: Vec<(Span, Option<usize>)> = Vec::new();
    for (junction, span) in starts.iter().flat_map(|start| ways_off(network, start)) {
        queue.push(Reverse((length_m(&span).to_bits(), junction, steps.len())));
        steps.push((span, None));
    }
    let mut reached: HashMap<Junction, (f64, usize)> = HashMap::default();
    while let Some(Reverse((bits, junction, step))) = queue.pop() {
        let so_far_m = f64::from_bits(bits);
        if so_far_m > most_m || reached.contains_key(&junction) {
            continue;
        }
        reached.insert(junction, (so_far_m, step));
        let links = network.links_from(junction).iter();
        for link in links.filter(|link| network.rules(link.leg.edge()).is_drivable()) {
            queue.push(Reverse((
                (so_far_m + f64::from(link.length_m)).to_bits(),
                link.to,
                steps.len(),
            )));
            steps.push((Span::new(link.leg.edge(), 0.0, 1.0), Some(step)));
        }
    }
    let arrivals =
        ends.iter().flat_map(|end| ways_off(network, end)).filter_map(|(junction, span)| {
            let &(so_far_m, step) = reached.get(&junction)?;
            Some((so_far_m + length_m(&span), span, step)).filter(|arrival| arrival.0 <= most_m)
        });
    let (_, last, step) = arrivals.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let way = std::iter::successors(Some((last, Some(step))), |&(_, step)| Some(steps[step?]));
    Some(way.map(|(span, _)| span).filter(|span| span.from < span.to).collect())
}

/// Each end of the edge that `at` is on, with the stretch from the middle of `at` to it.
fn ways_off(network: &Network, at: &Span) -> [(Junction, Span); 2] {
    let ([first, last], middle) = (network.ends(at.edge), at.from.midpoint(at.to));
    [(first, Span::new(at.edge, 0.0, middle)), (last, Span::new(at.edge, middle, 1.0))]
}
