//! What tags mean, and that each encoding gives the same roads.

use super::tags::Tags;
use super::*;
use crate::model::{Entry, RoadClass, Rules, Vehicle};

fn tags(text: &str) -> Tags<'_> {
    text.split(' ').filter_map(|tag| tag.split_once('=')).collect()
}

fn rules(text: &str) -> Rules {
    let tags = tags(text);
    let class = RoadClass::named(tags.get("highway").unwrap_or("residential")).unwrap();
    tags.road(class, &mut Vec::new()).rules
}

/// The first letter of what holds for each preset, from `walk` to `truck_10t`: yes, narrow, local
/// or shut out.
fn entries(rules: &Rules) -> String {
    let letter = |vehicle: Vehicle| match rules.entry_for(&vehicle) {
        Entry::Yes if rules.is_narrow_for(&vehicle) => 'n',
        Entry::Yes => 'y',
        Entry::Local => 'l',
        Entry::No => '-',
    };
    Vehicle::presets().map(|(vehicle, _)| letter(vehicle)).collect()
}

#[test]
fn tags_say_who_may_use_a_road() {
    for (text, expected) in [
        ("", "yyyyy"),
        ("highway=motorway", "-yyyy"),
        ("highway=trunk motorroad=yes", "-yyyy"),
        ("highway=footway", "y----"),
        ("highway=footway access=yes", "y----"),
        ("highway=pedestrian motor_vehicle=destination", "yllll"),
        ("highway=track", "yyynn"),
        ("access=private", "-----"),
        ("access=no foot=yes motorcar=yes", "yyyyy"),
        ("motor_vehicle=no hgv=yes", "y-yyy"),
        ("hgv=no", "yy---"),
        ("hgv=destination", "yylll"),
        ("maxweight=8", "yyyy-"),
        ("maxweight=4000kg", "yy---"),
        ("maxheight=3.3m", "yyy--"),
        ("maxheight=default", "yyyyy"),
        ("maxwidth=2.2", "yyy--"),
        ("maxlength=8", "yyy--"),
        ("width=2.4", "yyyn-"),
        ("yh:WIDTH=1.5m未満", "y----"),
        ("yh:WIDTH=1.5m〜3.0m", "ynnnn"),
        ("yh:WIDTH=3.0m〜5.5m", "yyyyy"),
    ] {
        assert_eq!(entries(&rules(text)), expected, "{text}");
    }
}

#[test]
fn barriers_stop_whom_they_are_built_to() {
    for (text, expected) in [
        ("barrier=bollard", "y----"),
        ("barrier=bollard motor_vehicle=yes", "yyyyy"),
        ("barrier=bollard maxwidth=2", "yyy--"),
        ("barrier=gate", "yyyyy"),
        ("barrier=gate locked=yes", "-----"),
        ("barrier=lift_gate access=private foot=yes", "y----"),
        ("barrier=toll_booth", "yyyyy"),
        ("barrier=height_restrictor maxheight=2.1", "yy---"),
    ] {
        let (barrier, road) = (tags(text).barrier(&mut Vec::new()), rules(""));
        assert_eq!(entries(&barrier.map_or(road, |it| it.across(road))), expected, "{text}");
    }
}

#[test]
fn some_roads_are_one_way_without_saying_so() {
    let ways = ["oneway=yes", "oneway=-1", "junction=roundabout", "highway=motorway"];
    assert_eq!(ways.map(|text| rules(text).one_way), [true; 4]);
    let ways = ["", "oneway=no", "oneway=alternating", "highway=motorway oneway=no"];
    assert_eq!(ways.map(|text| rules(text).one_way), [false; 4]);
}

const XML: &str = r#"<osm><node id="1" lon="135" lat="35"/><node id="2" lon="135.001" lat="35"/>
    <node id="3" lon="135.002" lat="35"/>
    <way id="7"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="4"/>
    <tag k="highway" v="primary"/><tag k="name" v="A &amp; B"/><tag k="maxweight" v="heavy"/></way>
    <way id="8" action="delete"><nd ref="1"/><nd ref="3"/><tag k="highway" v="path"/></way>
    <way id="9"><nd ref="1"/><nd ref="3"/><tag k="building" v="yes"/></way></osm>"#;

#[test]
fn xml_and_overpass_geometry_give_the_same_roads_and_remarks() {
    let json = r#"{"elements": [{"type": "way", "id": 7, "geometry": [{"lon": 135, "lat": 35},
        {"lon": 135.001, "lat": 35}, {"lon": 135.002, "lat": 35}, null],
        "tags": {"highway": "primary", "name": "A & B", "maxweight": "heavy"}}]}"#;
    let [xml, json] = [Osm::Xml(XML), Osm::Overpass(json)].map(|osm| osm.read().unwrap().unwrap());
    assert_eq!(format!("{xml:?}"), format!("{json:?}"));
    let ways = xml.sheets[0].ways().map(|(road, line)| (road.name.as_deref(), line.count()));
    assert_eq!(ways.collect::<Vec<_>>(), [(Some("A & B"), 3)]);
    assert!(matches!(&xml.remarks[..], [a, b] if a.contains("heavy") && b.contains("lacks")));
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    assert!(Osm::Xml(XML.strip_suffix("</osm>").unwrap()).read().is_err());
    let timed_out = r#"{"elements": [], "remark": "runtime error: Query timed out"}"#;
    assert!(Osm::Overpass(timed_out).read().is_err());
}
