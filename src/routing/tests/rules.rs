//! The rules that random towns leave out: cautions, preferences and the edges of the map.

use std::sync::Arc;

use serde_json::{Value as Json, json};

use super::{catalog, place};
use crate::catalog::Catalog;
use crate::catalog::network::testing::{Metres, at, listing, map, road};
use crate::model::{Class, CodeSet, Collection, Filter, Hazard, Listing, RoadMap, Structure, Turn};
use crate::routing::{Answer, Place, Trip, nearest_on_foot, route};

const WEST: Metres = (0, 0);
const EAST: Metres = (1000, 0);

/// A street of 1,000 m from west to east, and a way round of 1,400 m.
fn two_ways(listings: &[Arc<Listing>]) -> Arc<Catalog> {
    let round = [WEST, (0, 200), (1000, 200), EAST];
    catalog(map(&[(road("road"), &[WEST, EAST]), (road("road"), &round)]), listings.to_vec())
}

fn restriction(shape: &[Metres], facts: &Json) -> Arc<Listing> {
    listing("x", Class::Restriction, shape, facts)
}

fn trip(vehicle: &str) -> Trip {
    Trip::new(at(WEST), vehicle.parse().unwrap())
}

/// The verdict, the metres and the reasons.
fn summary(answer: &Answer) -> String {
    let notices = answer.blockers.iter().chain(&answer.cautions);
    let reasons = notices.map(|notice| json!(notice)["reason"].as_str().unwrap().to_owned());
    let distance = answer.distance_m.map(|metres| format!("{metres:.0}"));
    let words = [answer.verdict().code().to_owned()].into_iter().chain(distance).chain(reasons);
    words.collect::<Vec<_>>().join(" ")
}

fn go(catalog: &Catalog, trip: &Trip, to: Metres) -> String {
    summary(&route(catalog, trip, place(to)).answer)
}

#[test]
fn hours_and_emergency_passes_apply() {
    let facts = json!({"passage": "emergency_only", "daily_from": "22:00", "daily_to": "06:00"});
    let town = two_ways(&[restriction(&[(500, 0)], &facts)]);
    let car_at =
        |time: &str| Trip { at: format!("2026-01-01T{time}:00+09:00").parse().ok(), ..trip("car") };
    assert_eq!(go(&town, &car_at("12:00"), EAST), "reachable 1000");
    let mut at_night = car_at("23:00");
    assert_eq!(go(&town, &at_night, EAST), "reachable 1400");
    at_night.vehicle.emergency = true;
    assert_eq!(go(&town, &at_night, EAST), "reachable 1000");
}

#[test]
fn a_closure_placed_by_its_address_warns_and_does_not_cut() {
    let town =
        two_ways(&[restriction(&[(500, 0)], &json!({"passage": "closed", "precision": "town"}))]);
    assert_eq!(go(&town, &trip("car"), EAST), "caution 1000 approximate_obstacle");
}

#[test]
fn a_closure_near_no_road_is_unmatched() {
    let town = two_ways(&[restriction(&[(500, 90)], &json!({"passage": "closed"}))]);
    let found = route(&town, &trip("car"), place(EAST));
    assert_eq!((summary(&found.answer).as_str(), found.unmatched.len()), ("reachable 1000", 1));
}

#[test]
fn trucks_prefer_a_designated_road() {
    let round = [WEST, (0, 200), (1000, 200), EAST];
    let town = two_ways(&[listing("x", Class::EmergencyRoad, &round, &json!({}))]);
    assert_eq!(go(&town, &trip("truck_4t"), EAST), "reachable 1400");
    assert_eq!(go(&town, &trip("car"), EAST), "reachable 1000");
}

#[test]
fn a_walk_keeps_out_of_the_zones_of_its_hazard_where_it_can() {
    let zone = [(400, -50), (600, -50), (600, 50), (400, 50)];
    let town = two_ways(&[listing("x", Class::HazardZone, &zone, &json!({"hazard": "flood"}))]);
    let fleeing = |hazard| Trip { hazards: Some(CodeSet::of(hazard)), ..trip("walk") };
    assert_eq!(go(&town, &fleeing(Hazard::Flood), EAST), "reachable 1400");
    assert_eq!(go(&town, &fleeing(Hazard::Fire), EAST), "reachable 1000");
    assert_eq!(go(&town, &fleeing(Hazard::Flood), (450, 0)), "caution 450 hazard_zone");
}

#[test]
fn a_gap_in_the_map_is_never_a_blockage() {
    let roads = map(&[(road("road"), &[WEST, EAST]), (road("road"), &[(2000, 0), (3000, 0)])]);
    let town = catalog(roads, vec![restriction(&[(2200, 0)], &json!({"passage": "closed"}))]);
    let car = trip("car");
    assert_eq!(go(&town, &car, (500, 40)), "reachable 540");
    assert_eq!(go(&town, &car, (500, 300)), "caution 800 last_stretch");
    assert_eq!(go(&town, &car, (500, 900)), "no_road end_off_network");
    assert_eq!(go(&town, &car, (2500, 0)), "no_road not_joined nearby_obstacle");
    assert_eq!(go(&town, &Trip { from: at((0, 900)), ..car }, EAST), "no_road start_off_network");
}

#[test]
fn another_road_stands_in_only_where_the_map_leaves_doubt() {
    let town = two_ways(&[restriction(&[(300, 0), (700, 0)], &json!({"passage": "closed"}))]);
    assert_eq!(go(&town, &trip("car"), (500, -60)), "blocked 560 closed");
    assert_eq!(go(&town, &trip("car"), (500, -250)), "caution 1150 last_stretch");

    let mut tunnel = road("road");
    tunnel.rules.structure = Structure::Tunnel;
    let car_park = (road("service"), &[(480, 60), (520, 60)][..]);
    let roads =
        map(&[(road("road"), &[WEST, EAST]), car_park, (tunnel, &[WEST, (0, 90), (600, 90)])]);
    let town = catalog(roads, Vec::new());
    assert_eq!(go(&town, &trip("car"), (500, 70)), "caution 570 last_stretch");
    assert_eq!(
        go(&town, &Trip { from: at((500, 70)), ..trip("car") }, EAST),
        "caution 570 first_stretch"
    );
}

#[test]
fn a_narrow_road_is_a_caution() {
    let mut lane = road("road");
    lane.rules.least_width_m = Some(2.5);
    let town = catalog(map(&[(lane, &[WEST, EAST])]), Vec::new());
    assert_eq!(go(&town, &trip("truck_4t"), EAST), "caution 1000 narrow_road");
    assert_eq!(go(&town, &trip("car"), EAST), "reachable 1000");
}

#[test]
fn a_facility_refuses_large_trucks_with_or_without_a_network() {
    let hall =
        || vec![listing("hall", Class::Facility, &[EAST], &json!({"large_vehicle": "not_now"}))];
    let to_hall = |town: &Catalog, vehicle| {
        summary(&route(town, &trip(vehicle), Place::of(town.get("hall").unwrap())).answer)
    };
    assert_eq!(to_hall(&two_ways(&hall()), "truck_4t"), "blocked 1000 large_vehicle");
    assert_eq!(to_hall(&two_ways(&hall()), "truck_2t"), "reachable 1000");
    let roadless = catalog(RoadMap::default(), hall());
    assert_eq!(to_hall(&roadless, "truck_4t"), "blocked large_vehicle no_network");
    assert_eq!(to_hall(&roadless, "truck_2t"), "no_road no_network");
}

#[test]
fn a_restriction_through_a_way_binds_only_those_who_come_by_its_first() {
    let (a, b, c) = ((300, 0), (600, 0), (600, 300));
    let mut roads = map(&[
        (road("road"), &[WEST, a, b, EAST]),
        (road("road"), &[(300, -300), a]),
        (road("road"), &[b, c]),
    ]);
    roads.add_turn(Turn {
        path: [WEST, a, b, EAST].map(|it| at(it).into()).into(),
        is_only: true,
        binds_cars: true,
    });
    let town = catalog(roads, Vec::new());
    assert_eq!(go(&town, &trip("car"), c), "reachable 1700");
    assert_eq!(go(&town, &trip("walk"), c), "reachable 900");
    assert_eq!(go(&town, &Trip { from: at((300, -300)), ..trip("car") }, c), "reachable 900");
}

#[test]
fn a_shelter_across_a_fallen_bridge_is_not_nearest_on_foot() {
    let shelter =
        |id: &str, east| listing(id, Class::Facility, &[(east, 0)], &json!({"kind": "shelter"}));
    let mut listings: Vec<_> =
        (0..50).map(|n| shelter(&format!("across-{n:02}"), 200 + n)).collect();
    listings.push(shelter("this-side", -900));
    listings.push(listing("x", Class::Bridge, &[(100, 0)], &json!({"damage": "collapsed"})));
    let town = catalog(map(&[(road("road"), &[(-1000, 0), EAST])]), listings);
    let shelters = town.select(Collection::Facilities, &Filter::default());
    let walks = nearest_on_foot(&town, &trip("walk"), &shelters, 2, f64::INFINITY);
    let walks: Vec<_> = walks
        .iter()
        .map(|walk| format!("{} {}", walk.facility.id(), summary(&walk.answer)))
        .collect();
    assert_eq!(walks, ["this-side reachable 900", "across-00 blocked 200 collapsed"]);
}
