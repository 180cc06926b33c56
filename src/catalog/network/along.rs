//! Decides which road a point is on, and which roads a line runs along.
//!
//! Publishers draw on other maps than the network's, so positions differ by some metres, and the
//! nearest road is not always the one meant. Every doubt is therefore counted in metres, added to
//! the distance, and the least total wins. A line wins only along roads that run its way, and
//! keeps to roads that join, which spares those that cross it, fork from it or pass above.
//!
//! A line on a road that the map lacks still brushes others here and there. Such a short match is
//! doubtful, and closes nothing.

use geo::{Coord, LineString, Vector2DOps};

use super::locate::Plane;
use super::{Hit, Network, Span, bends};
use crate::japanese::fold;
use crate::model::{Class, Property, Record, Structure, geometry};

/// How far from its road a point or a line may be drawn.
const POINT_REACH_M: f64 = 30.0;
const LINE_REACH_M: f64 = 20.0;
/// The cosine of 30 degrees, within which two lines run the same way.
const PARALLEL: f64 = 0.866;
/// How far apart the two carriageways of one road may be, and a road and its pavement.
const CARRIAGEWAYS_M: f64 = 30.0;
const PAVEMENT_M: f64 = 12.0;
/// The doubt in leaving a road for one that it does not join there.
const JUMP_M: f64 = 200.0;
/// A line shorter than this may be a mark across the road, or point anywhere.
const MARK_M: f64 = 20.0;
/// How far a line may overshoot a junction without closing the road beyond.
const OVERSHOOT_M: f64 = 10.0;
/// The length of line that one sample stands for.
const STEP_M: f64 = 5.0;
/// A line has left the network once it has gone this far with no road along it.
const GAP_M: f64 = 100.0;
/// A line is surely on a road that it follows for this far, or for this share of its length.
const SURE_M: f64 = 500.0;
const SURE_SHARE: f64 = 0.4;
/// A straight line that follows roads for less than this share only joins the two ends.
const FOLLOWING_SHARE: f64 = 0.8;

/// What a record says of its road.
pub(super) struct Clues {
    class: Class,
    route_name: Option<String>,
    /// `None` if it names neither its road nor the type of it.
    is_expressway: Option<bool>,
}

impl Clues {
    pub fn of(record: &Record) -> Self {
        const EXPRESSWAY: [&str; 5] = ["高速", "自動車道", "自動車専用", "motorway", "expressway"];
        let texts = [Property::RouteName, Property::RoadType].map(|key| record.facts().text(key));
        let says_expressway =
            |text: &str| EXPRESSWAY.iter().any(|word| text.to_lowercase().contains(word));
        let is_named_so = says_expressway(record.name()).then_some(true);
        Self {
            class: record.class(),
            route_name: texts[0].map(fold).filter(|name| !name.is_empty()),
            is_expressway: texts.into_iter().flatten().map(says_expressway).max().or(is_named_so),
        }
    }

    /// The distance to `hit`, and the doubts that the record is on its road.
    fn doubt_m(&self, network: &Network, hit: &Hit) -> f64 {
        let rules = network.rules(hit.edge);
        let by_class = match (self.is_expressway, rules.class.is_motorway()) {
            (Some(said), is) if said != is => 15.0,
            (None, true) => 3.0,
            _ if !rules.is_drivable() => 8.0,
            _ => 0.0,
        };
        let by_structure = match (self.class, rules.structure) {
            (Class::Bridge, Structure::Bridge) => 0.0,
            (Class::Bridge, _) => 15.0,
            (_, Structure::Ground) => 0.0,
            _ => 1.0,
        };
        let is_named = self.route_name.as_ref().zip(network.name(hit.edge));
        let is_named = is_named.is_some_and(|(route, road)| fold(road).contains(route.as_str()));
        hit.distance_m + by_class + by_structure + if is_named { 0.0 } else { 10.0 }
    }
}

/// The middle of a short piece of a line.
pub(super) struct Sample {
    pub at: Coord,
    pub length_m: f64,
    heading: Coord,
}

/// `line` in pieces of up to `step_m`.
pub(super) fn samples(line: &[Coord], step_m: f64) -> impl Iterator<Item = Sample> {
    line.windows(2).flat_map(move |pair| {
        let (start, end) = (pair[0], pair[1]);
        let heading = Plane::around(start).flatten(end).try_normalize().unwrap_or_default();
        let whole_m = geometry::distance_m(start, end);
        let count = (whole_m / step_m).ceil();
        (0..).map(f64::from).take_while(move |&index| index < count).map(move |index| Sample {
            at: start + (end - start) * ((index + 0.5) / count),
            length_m: whole_m / count,
            heading,
        })
    })
}

/// A metre of the road that `at` is on; at a junction, of each road that meets there.
pub(super) fn point(network: &Network, at: Coord, clues: &Clues) -> Vec<Span> {
    const TIE_M: f64 = 0.5;
    let hits = network.hits(at, POINT_REACH_M);
    let least = hits.iter().map(|hit| clues.doubt_m(network, hit)).fold(f64::INFINITY, f64::min);
    let chosen = hits.iter().filter(|hit| clues.doubt_m(network, hit) <= least + TIE_M);
    let whole_road = chosen.flat_map(|hit| beside(network, hit).into_iter().chain([*hit]));
    whole_road.map(|hit| span_around(network, &hit, 1.0)).collect()
}

pub(super) fn line(network: &Network, line: &LineString, clues: &Clues) -> Vec<Span> {
    /// Bounds the work on a line that crosses the country.
    const MOST_SAMPLES: f64 = 100_000.0;
    let (Some(&start), Some(&end)) = (line.0.first(), line.0.last()) else { return Vec::new() };
    let length_m: f64 = line.lines().map(|run| geometry::distance_m(run.start, run.end)).sum();
    let samples: Vec<_> = samples(&line.0, STEP_M.max(length_m / MOST_SAMPLES)).collect();
    let (mut spans, mut matched_m) = (Vec::new(), 0.0);
    let chosen = likeliest_roads(network, &samples, clues);
    for run in chosen.chunk_by(|a, b| geometry::distance_m(a.0.at, b.0.at) < GAP_M + a.0.length_m) {
        let run_m: f64 = run.iter().map(|(sample, _)| sample.length_m).sum();
        let is_sure = run_m >= SURE_M.min(SURE_SHARE * length_m);
        for (sample, hit) in run {
            let whole_road = beside(network, hit).into_iter().chain([*hit]).filter(Hit::is_abreast);
            spans.extend(
                whole_road
                    .map(|hit| Span { is_sure, ..span_around(network, &hit, sample.length_m) }),
            );
        }
        matched_m += run_m;
    }
    let spans = without_overshoots(network, network.merged(spans, 2.0 * LINE_REACH_M));
    if spans.is_empty() && length_m < MARK_M {
        return point(network, (start + end) / 2.0, clues);
    }
    if line.0.len() == 2 && matched_m < FOLLOWING_SHARE * length_m {
        let [starts, ends] = [start, end].map(|at| point(network, at, clues));
        let road = without_overshoots(network, bends::between(network, &starts, &ends, length_m));
        return if road.is_empty() { spans } else { road };
    }
    spans
}

/// One choice of road for a sample, and the least doubtful way to have come to it.
struct Choice {
    sample: usize,
    hit: Hit,
    doubt_m: f64,
    previous: Option<usize>,
}

/// The road for each sample that has one, by Viterbi's algorithm.
fn likeliest_roads<'s>(
    network: &Network,
    samples: &'s [Sample],
    clues: &Clues,
) -> Vec<(&'s Sample, Hit)> {
    let (mut choices, mut latest) = (Vec::<Choice>::new(), 0..0);
    for (index, sample) in samples.iter().enumerate() {
        let first = choices.len();
        for hit in network.hits(sample.at, LINE_REACH_M) {
            if hit.heading.dot_product(sample.heading).abs() < PARALLEL {
                continue;
            }
            let arrivals = latest.clone().map(|previous| {
                let Choice { doubt_m, hit: from, .. } = &choices[previous];
                (doubt_m + detour_m(network, from, &hit), previous)
            });
            let best = arrivals.min_by(|a, b| a.0.total_cmp(&b.0));
            let own_m = clues.doubt_m(network, &hit) * sample.length_m / STEP_M;
            let doubt_m = own_m + best.map_or(0.0, |best| best.0);
            choices.push(Choice { sample: index, hit, doubt_m, previous: best.map(|best| best.1) });
        }
        if choices.len() > first {
            latest = first..choices.len();
        }
    }
    let last = choices[latest].iter().min_by(|a, b| a.doubt_m.total_cmp(&b.doubt_m));
    let chosen = std::iter::successors(last, |choice| Some(&choices[choice.previous?]));
    chosen.map(|choice| (&samples[choice.sample], choice.hit)).collect()
}

/// How much further it is from one hit to the next by road than straight.
fn detour_m(network: &Network, from: &Hit, to: &Hit) -> f64 {
    if from.edge == to.edge {
        return 0.0;
    }
    let ends = |hit: &Hit| {
        let ([first, last], length_m) = (network.edge(hit.edge).ends, network.length_m(hit.edge));
        [(first, hit.share * length_m), (last, (1.0 - hit.share) * length_m)]
    };
    let by_road = ends(from).into_iter().flat_map(|(junction, out_m)| {
        ends(to).into_iter().filter(move |end| end.0 == junction).map(move |end| out_m + end.1)
    });
    let by_road_m = by_road.fold(f64::INFINITY, f64::min);
    (by_road_m - geometry::distance_m(from.at, to.at)).clamp(0.0, JUMP_M)
}

/// The rest of the road at `hit` where that is mapped apart: the other carriageway, and pavements.
fn beside(network: &Network, hit: &Hit) -> Vec<Hit> {
    let road = network.rules(hit.edge);
    let is_divided = road.one_way && road.class.is_main();
    let mut others = network.hits(hit.at, if is_divided { CARRIAGEWAYS_M } else { PAVEMENT_M });
    others.retain(|other| other.edge != hit.edge && other.is_abreast());
    let is_twin = |other: &&Hit| {
        let rules = network.rules(other.edge);
        (is_divided && rules.one_way && rules.class == road.class)
            && other.heading.dot_product(hit.heading) <= -PARALLEL
    };
    let twin = others.iter().filter(is_twin).min_by(|a, b| a.distance_m.total_cmp(&b.distance_m));
    let reach_m = PAVEMENT_M + twin.map_or(0.0, |twin| twin.distance_m);
    let pavements = others.iter().filter(|other| {
        (road.is_drivable() && !road.class.is_motorway())
            && !network.rules(other.edge).is_drivable()
            && other.distance_m <= reach_m
            && other.heading.dot_product(hit.heading).abs() >= PARALLEL
    });
    pavements.chain(twin).copied().collect()
}

fn span_around(network: &Network, hit: &Hit, length_m: f64) -> Span {
    let half = length_m / 2.0 / network.length_m(hit.edge);
    Span::new(hit.edge, (hit.share - half).max(0.0), (hit.share + half).min(1.0))
}

fn without_overshoots(network: &Network, mut spans: Vec<Span>) -> Vec<Span> {
    let length_m = |span: &Span| (span.to - span.from) * network.length_m(span.edge);
    let longest_m = spans.iter().map(length_m).fold(0.0, f64::max);
    spans.retain(|span| {
        length_m(span) >= OVERSHOOT_M.min(longest_m / 2.0) || span.to - span.from > 0.5
    });
    spans
}

#[cfg(test)]
mod tests;
