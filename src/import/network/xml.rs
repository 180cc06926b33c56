//! OpenStreetMap's XML, as the API, Overpass and editors write it.

use std::borrow::Cow;
use std::str::FromStr;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::element::{Element, Member, WayNode, position};
use super::tags::Tags;

pub fn scan(text: &str, visit: &mut dyn FnMut(Element)) -> Result<(), String> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut open = None;
    loop {
        match reader.read_event().map_err(|error| error.to_string())? {
            Event::Start(tag) => match &mut open {
                Some(element) => add_part(element, &tag),
                None if tag.name().0 == "remark" => {
                    return Err(super::overpass::CUT_SHORT.to_owned());
                }
                None => open = begin(&tag),
            },
            Event::End(tag) => match tag.name().0 {
                "node" | "way" | "relation" => open.take().into_iter().for_each(&mut *visit),
                "osm" => return Ok(()),
                _ => {}
            },
            Event::Eof => return Err("it ends before </osm>".to_owned()),
            _ => {}
        }
    }
}

fn begin(tag: &BytesStart) -> Option<Element<'static>> {
    let (id, tags) = (number(tag, "id")?, Tags::default());
    // An editor's file keeps what was deleted in it.
    if text(tag, "action").is_some_and(|action| action == "delete")
        || text(tag, "visible").is_some_and(|visible| visible == "false")
    {
        return None;
    }
    match tag.name().0 {
        "node" => {
            Some(Element::Node { id, at: position(number(tag, "lon"), number(tag, "lat")), tags })
        }
        "way" => Some(Element::Way { id, nodes: Vec::new(), tags }),
        "relation" => Some(Element::Relation { members: Vec::new(), tags }),
        _ => None,
    }
}

fn add_part(element: &mut Element, part: &BytesStart) {
    match (part.name().0, element) {
        (
            "tag",
            Element::Node { tags, .. } | Element::Way { tags, .. } | Element::Relation { tags, .. },
        ) => {
            if let Some((key, value)) = text(part, "k").zip(text(part, "v")) {
                tags.push(key.into_owned().into(), value.into_owned().into());
            }
        }
        ("nd", Element::Way { nodes, .. }) => {
            let at = position(number(part, "lon"), number(part, "lat"));
            nodes.push(WayNode { id: number(part, "ref"), at });
        }
        ("member", Element::Relation { members, .. }) => members.extend(member(part)),
        _ => {}
    }
}

fn member(tag: &BytesStart) -> Option<Member> {
    Member::new(&text(tag, "role")?, text(tag, "type")? == "way", number(tag, "ref")?)
}

fn text<'t>(tag: &'t BytesStart, name: &str) -> Option<Cow<'t, str>> {
    tag.try_get_attribute(name).ok()??.normalized_value(XmlVersion::Implicit1_0).ok()
}

fn number<T: FromStr>(tag: &BytesStart, name: &str) -> Option<T> {
    text(tag, name)?.trim().parse().ok()
}
