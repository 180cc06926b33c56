//! Stretches of road, and an index of what lies on them.

use fixedbitset::FixedBitSet;

use crate::catalog::network::{EdgeId, Leg, Span};

/// A part of an edge as it is travelled, from one share of its length to another.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    pub edge: EdgeId,
    pub from: f64,
    pub to: f64,
}

impl Stretch {
    pub fn whole(leg: Leg) -> Self {
        let (from, to) = if leg.is_backward() { (1.0, 0.0) } else { (0.0, 1.0) };
        Self { edge: leg.edge(), from, to }
    }

    pub fn starting_at(self, from: f64) -> Self {
        Self { from, ..self }
    }

    pub fn ending_at(self, to: f64) -> Self {
        Self { to, ..self }
    }

    /// How much of the edge it covers.
    pub fn share(self) -> f64 {
        (self.to - self.from).abs()
    }

    /// Whether it is no more than standing still, which no rule forbids.
    pub fn is_empty(self) -> bool {
        self.share() == 0.0
    }

    pub fn is_backward(self) -> bool {
        self.to < self.from
    }
}

/// The number of something that lies on the road: its place in a list kept beside the marks.
pub type Mark = u32;

#[derive(Default)]
pub struct Marks {
    /// Most edges have nothing on them, and a search asks about each.
    edges: FixedBitSet,
    spans: Vec<(Span, Mark)>,
}

impl FromIterator<(Span, Mark)> for Marks {
    fn from_iter<I: IntoIterator<Item = (Span, Mark)>>(spans: I) -> Self {
        let mut spans = Vec::from_iter(spans);
        spans.sort_by(|(a, _), (b, _)| a.edge.cmp(&b.edge).then(a.from.total_cmp(&b.from)));
        let mut edges = FixedBitSet::new();
        for (span, _) in spans.iter().rev() {
            edges.grow_and_insert(span.edge as usize);
        }
        Self { edges, spans }
    }
}

impl Marks {
    pub fn all(&self) -> &[(Span, Mark)] {
        &self.spans
    }

    #[inline]
    pub fn any_on(&self, edge: EdgeId) -> bool {
        self.edges.contains(edge as usize)
    }

    /// What `stretch` runs over, in the direction in which the edge is drawn, each with the share
    /// of the edge that the two have in common.
    pub fn met(&self, stretch: Stretch) -> impl Iterator<Item = (Mark, f64)> {
        let mut here = &self.spans[..0];
        if self.any_on(stretch.edge) {
            here = &self.spans[self.spans.partition_point(|(span, _)| span.edge < stretch.edge)..];
            here = &here[..here.partition_point(|(span, _)| span.edge == stretch.edge)];
        }
        let (low, high) = (stretch.from.min(stretch.to), stretch.from.max(stretch.to));
        let shared =
            here.iter().map(move |(span, mark)| (*mark, span.to.min(high) - span.from.max(low)));
        shared.filter(|&(_, share)| share > 0.0)
    }

    /// The share of the edge on which `stretch` runs over anything.
    pub fn share_of(&self, stretch: Stretch) -> f64 {
        self.met(stretch).map(|(_, share)| share).sum::<f64>().min(stretch.share())
    }
}
