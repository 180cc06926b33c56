//! Which roads an obstacle is matched to, in the layouts that mislead a nearest-road rule.

use serde_json::{Value as Json, json};

use crate::catalog::network::Network;
use crate::catalog::network::testing::{Metres, network, record, road};
use crate::model::{Class, Road, Structure};

/// Each sure span as its edge, and its ends in whole metres along that.
fn matched(network: &Network, class: Class, shape: &[Metres], facts: &Json) -> Vec<[u32; 3]> {
    #[expect(clippy::cast_possible_truncation, clippy::cast_sign_loss, reason = "small lengths")]
    let metres = |edge, share: f64| (share * network.length_m(edge)).round() as u32;
    let spans = network.spans_of(&record("x", class, shape, facts));
    spans
        .iter()
        .filter(|at| at.is_sure)
        .map(|at| [at.edge, metres(at.edge, at.from), metres(at.edge, at.to)])
        .collect()
}

fn edges(network: &Network, shape: &[Metres], facts: &Json) -> Vec<u32> {
    matched(network, Class::Restriction, shape, facts).iter().map(|span| span[0]).collect()
}

fn with(mut road: Road, change: impl Fn(&mut crate::model::Rules)) -> Road {
    change(&mut road.rules);
    road
}

#[test]
fn a_closure_covers_its_own_stretch_and_not_the_street_that_crosses() {
    let network = network(&[
        (road("primary"), &[(0, 0), (200, 0), (400, 0)]),
        (road("residential"), &[(200, -100), (200, 0), (200, 100)]),
    ]);
    let spans = matched(&network, Class::Restriction, &[(100, 8), (300, 8)], &json!({}));
    assert_eq!(spans, [[0, 100, 200], [1, 0, 100]]);
    assert_eq!(edges(&network, &[(0, 0), (206, 0)], &json!({})), [0], "an overshoot");
    assert_eq!(edges(&network, &[(100, -6), (100, 6)], &json!({})), [0], "a mark across");
    assert_eq!(edges(&network, &[(100, 3), (100, 3)], &json!({})), [0], "no length");
    assert_eq!(edges(&network, &[(200, 0)], &json!({})), [0, 1, 2, 3], "the junction itself");
    assert!(edges(&network, &[(100, 60), (150, 60)], &json!({})).is_empty());
    assert!(edges(&network, &[(100, -50), (100, 50)], &json!({})).is_empty(), "an unmapped road");
}

#[test]
fn a_closure_drawn_to_one_side_does_not_stray_into_a_fork() {
    let network = network(&[
        (road("primary"), &[(0, 0), (200, 0), (500, 0)]),
        (road("primary"), &[(200, 0), (500, 60)]),
    ]);
    assert_eq!(edges(&network, &[(50, 9), (450, 9)], &json!({})), [0, 1]);
}

#[test]
fn the_expressway_above_is_closed_only_by_its_own_closure() {
    let network = network(&[
        (road("primary"), &[(0, 0), (400, 0)]),
        (with(road("motorway"), |rules| rules.structure = Structure::Bridge), &[(0, 2), (400, 2)]),
    ]);
    let line = [(100, 2), (300, 2)];
    assert_eq!(edges(&network, &line, &json!({})), [0]);
    assert_eq!(edges(&network, &line, &json!({"road_type": "一般国道"})), [0]);
    assert_eq!(edges(&network, &[(100, 0), (300, 0)], &json!({"route_name": "九州自動車道"})), [1]);
}

#[test]
fn a_bridge_is_on_the_road_that_passes_over() {
    let network = network(&[
        (road("primary"), &[(0, 0), (200, 0)]),
        (with(road("road"), |rules| rules.structure = Structure::Bridge), &[(99, -50), (99, 50)]),
    ]);
    assert_eq!(matched(&network, Class::Bridge, &[(103, 0)], &json!({}))[0][0], 1);
    assert_eq!(edges(&network, &[(99, 0)], &json!({})), [0]);
}

#[test]
fn a_closure_takes_in_the_other_carriageway_and_the_pavement_but_no_side_road() {
    let carriageway = with(road("trunk"), |rules| rules.one_way = true);
    let network = network(&[
        (carriageway.clone(), &[(0, 0), (400, 0)]),
        (carriageway, &[(400, 14), (0, 14)]),
        (road("footway"), &[(0, -7), (400, -7)]),
        (road("residential"), &[(0, -15), (400, -15)]),
    ]);
    assert_eq!(edges(&network, &[(100, -4), (300, -4)], &json!({})), [0, 1, 2]);
    assert_eq!(edges(&network, &[(100, 1)], &json!({})), [0, 1, 2]);
}

#[test]
fn a_straight_line_between_two_ends_closes_the_bend_between_them() {
    let network = network(&[(road("road"), &[(0, -100), (0, 200), (90, 200), (90, -100)])]);
    let spans = matched(&network, Class::Restriction, &[(0, 0), (90, 0)], &json!({}));
    assert!(matches!(spans[..], [[0, 99..=100, 590..=591]]), "{spans:?}");
}

#[test]
fn a_straight_line_between_two_ends_follows_the_road_over_junctions_but_not_a_way_round() {
    let network = network(&[
        (road("road"), &[(-100, 0), (0, 0), (200, 200), (400, 0), (500, 0)]),
        (road("road"), &[(200, 200), (200, 900), (600, 900), (600, 100)]),
    ]);
    assert_eq!(edges(&network, &[(0, 0), (400, 0)], &json!({})), [0, 1]);
    assert!(edges(&network, &[(500, 0), (600, 100)], &json!({})).is_empty());
}

#[test]
fn the_closure_of_a_road_that_the_map_lacks_does_not_close_one_that_it_brushes() {
    let network = network(&[(road("road"), &[(0, 0), (3000, 0)])]);
    let brushing = [(0, 500), (1000, 10), (1200, 10), (2500, -600)];
    assert!(edges(&network, &brushing, &json!({})).is_empty());
    assert_eq!(network.spans_of(&record("y", Class::Restriction, &brushing, &json!({}))).len(), 1);
    let leaving_the_map = [(2000, 0), (3000, 0), (9000, 0)];
    assert_eq!(edges(&network, &leaving_the_map, &json!({})), [0]);
}
