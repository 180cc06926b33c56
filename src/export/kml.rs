//! Records as KML placemarks, with their properties as extended data.

use std::io::{self, Write};

use geo::{Coord, Geometry};
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::Features;
use crate::model::geometry::{self, Part};
use crate::model::{Record, Value};

type Xml<'w> = Writer<&'w mut dyn Write>;

pub fn write(features: &Features, out: &mut dyn Write) -> io::Result<()> {
    let mut xml = Writer::new_with_indent(out, b' ', 0);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    let root =
        xml.create_element("kml").with_attribute(("xmlns", "http://www.opengis.net/kml/2.2"));
    root.write_inner_content(|xml| {
        within(xml, "Document", |xml| {
            text(xml, "name", features.collection.name())?;
            if let Some(attribution) = &features.credit.attribution {
                text(xml, "description", attribution)?;
            }
            features.records.iter().try_for_each(|record| placemark(xml, features, record))
        })
    })?;
    xml.into_inner().write_all(b"\n")
}

fn within(
    xml: &mut Xml,
    tag: &str,
    inner: impl FnOnce(&mut Xml) -> io::Result<()>,
) -> io::Result<()> {
    xml.create_element(tag).write_inner_content(inner).map(drop)
}

fn text(xml: &mut Xml, tag: &str, text: &str) -> io::Result<()> {
    // XML cannot hold these at all, not even escaped.
    let is_forbidden = |c| matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}');
    let text = text.replace(is_forbidden, "\u{fffd}");
    xml.create_element(tag).write_text_content(BytesText::new(&text)).map(drop)
}

fn placemark(xml: &mut Xml, features: &Features, record: &Record) -> io::Result<()> {
    within(xml, "Placemark", |xml| {
        text(xml, "name", record.name())?;
        within(xml, "ExtendedData", |xml| {
            for &property in features.properties {
                let value = record.get(property, features.now);
                if value != Value::Null {
                    let data = xml.create_element("Data").with_attribute(("name", property.name()));
                    data.write_inner_content(|xml| text(xml, "value", &value.to_string()))?;
                }
            }
            Ok(())
        })?;
        let parts =
            |xml: &mut Xml, shape| geometry::parts(shape).iter().try_for_each(|one| part(xml, one));
        match record.geometry() {
            None => Ok(()),
            Some(shape @ (Geometry::Point(_) | Geometry::LineString(_) | Geometry::Polygon(_))) => {
                parts(xml, shape)
            }
            Some(shape) => within(xml, "MultiGeometry", |xml| parts(xml, shape)),
        }
    })
}

fn part(xml: &mut Xml, part: &Part) -> io::Result<()> {
    match part {
        Part::Point(at) => path(xml, "Point", &[*at]),
        Part::Line(line) => path(xml, "LineString", &line.0),
        Part::Polygon(polygon) => within(xml, "Polygon", |xml| {
            let holes = polygon.interiors().iter().map(|hole| ("innerBoundaryIs", hole));
            [("outerBoundaryIs", polygon.exterior())].into_iter().chain(holes).try_for_each(
                |(tag, ring)| within(xml, tag, |xml| path(xml, "LinearRing", &ring.0)),
            )
        }),
    }
}

fn path(xml: &mut Xml, tag: &str, positions: &[Coord]) -> io::Result<()> {
    let positions: Vec<_> = positions.iter().map(|at| format!("{},{}", at.x, at.y)).collect();
    within(xml, tag, |xml| text(xml, "coordinates", &positions.join(" ")))
}
