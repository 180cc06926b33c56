//! Reads the placemarks of KML, a table for each folder.

use geo::{Coord, Geometry, LineString, Point};
use indexmap::IndexMap;
use roxmltree::Node;

use super::records::Records;
use super::{Error, balloon, own_credit, parse_xml, shape};
use crate::import::table::Table;

pub fn read(text: &str) -> Result<Vec<Table>, Error> {
    let document = parse_xml(text.trim_start(), "KML")?;
    let mut folders = IndexMap::new();
    for node in document.descendants().filter(Node::is_element) {
        if let Some(folder) = node.parent().filter(|_| node.has_tag_name("Placemark")) {
            let (_, records) = folders.entry(folder.id()).or_insert((folder, Records::default()));
            read_placemark(node, records)?;
        }
    }
    if folders.is_empty() {
        if document.descendants().any(|node| node.has_tag_name("NetworkLink")) {
            return Err(Error::OnlyLinks);
        }
        return Ok(vec![Records::default().into_table("KML")]);
    }
    let table = |(folder, records): (Node, Records)| Table {
        names: names(folder),
        attribution: own_credit(&child_text(folder, "name"), child_text(folder, "description")),
        ..records.into_table("KML")
    };
    Ok(folders.into_values().map(table).collect())
}

/// The names of the document and of the folders down to `folder`.
fn names(folder: Node) -> Vec<String> {
    let names = folder.ancestors().map(|node| child_text(node, "name"));
    let mut names: Vec<_> = names.filter(|name| !name.is_empty()).collect();
    names.reverse();
    names
}

fn read_placemark(placemark: Node, records: &mut Records) -> Result<(), Error> {
    let mut description = child_text(placemark, "description");
    let mut fields = extended_data(placemark);
    if fields.is_empty() {
        (fields, description) = balloon::split(&description);
    } else if balloon::only_repeats(&description, &fields) {
        description.clear();
    }
    records.set("name", &child_text(placemark, "name"))?;
    records.set("description", &description)?;
    for (key, value) in &fields {
        records.set(key, value)?;
    }
    // Google My Maps keeps the address here for places that it looked up.
    for key in ["address", "phoneNumber"] {
        let value = child_text(placemark, key);
        if !value.is_empty() && fields.iter().all(|(_, field)| *field != value) {
            records.set(key, &value)?;
        }
    }
    if let Some(id) = placemark.attribute("id").filter(|_| fields.iter().all(|f| f.0 != "id")) {
        records.set("id", id)?;
    }
    records.push(placemark.children().find_map(geometry).and_then(shape::checked));
    Ok(())
}

fn extended_data(placemark: Node) -> Vec<(String, String)> {
    let field = |node: Node| {
        let value = match node.tag_name().name() {
            "Data" => child_text(node, "value"),
            "SimpleData" => text(node),
            _ => return None,
        };
        Some((node.attribute("name")?.to_owned(), value))
    };
    children(placemark, "ExtendedData").flat_map(|n| n.descendants()).filter_map(field).collect()
}

/// The geometry that `node` is, if it is one.
fn geometry(node: Node) -> Option<Result<Geometry, String>> {
    Some(match node.tag_name().name() {
        "Point" => line(node).and_then(|line| match line.0[..] {
            [] => Ok(shape::gather(Vec::new())),
            [coord] => Ok(Point(coord).into()),
            _ => Err("a point has several positions".into()),
        }),
        "LineString" | "LinearRing" => line(node).map(Geometry::from),
        "Polygon" => children(node, "outerBoundaryIs")
            .chain(children(node, "innerBoundaryIs"))
            .flat_map(|boundary| children(boundary, "LinearRing"))
            .map(line)
            .collect::<Result<_, _>>()
            .map(|rings| shape::polygon(rings).into()),
        "MultiGeometry" => {
            node.children().filter_map(geometry).collect::<Result<_, _>>().map(shape::gather)
        }
        name @ ("Track" | "MultiTrack" | "Model") => Err(format!("a KML {name} cannot be read")),
        _ => return None,
    })
}

fn line(node: Node) -> Result<LineString, String> {
    // Space separates positions, but people also type it after a comma.
    let text = child_text(node, "coordinates");
    let text = text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    text.split_whitespace()
        .map(|tuple| coord(tuple).ok_or_else(|| format!("{tuple} is not longitude,latitude")))
        .collect()
}

fn coord(tuple: &str) -> Option<Coord> {
    let mut numbers = tuple.split(',').map(|number| number.parse().ok());
    let coord = Coord { x: numbers.next()??, y: numbers.next()?? };
    numbers.nth(1).is_none().then_some(coord)
}

fn children<'a, 'x>(node: Node<'a, 'x>, name: &'a str) -> impl Iterator<Item = Node<'a, 'x>> {
    node.children().filter(move |child| child.has_tag_name(name))
}

fn child_text(node: Node, name: &str) -> String {
    children(node, name).next().map(text).unwrap_or_default()
}

fn text(node: Node) -> String {
    let pieces = node.descendants().filter_map(|node| match node.tag_name().name() {
        "br" => Some("\n"),
        _ => node.text().filter(|_| node.is_text()),
    });
    pieces.collect::<String>().trim().to_owned()
}

#[cfg(test)]
mod tests {
    use crate::import::formats::testing::{assert_refused, lines, shape, table, tables, zip};

    const MAP: &str = r#"<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>地図</name>
    <Folder><name>避難所</name><Placemark id="a1"><name>体育館</name>
      <description><![CDATA[人数: 20<br>]]></description>
      <ExtendedData><Data name="人数"><value>20</value></Data></ExtendedData>
      <Point><coordinates> 137, 37,0 </coordinates></Point></Placemark></Folder>
    <Folder><name>道路</name><Placemark><MultiGeometry>
      <LineString><coordinates>1,2 3,4</coordinates></LineString>
    </MultiGeometry></Placemark></Folder></Document></kml>"#;

    #[test]
    fn each_folder_is_a_table() {
        for tables in [tables(MAP), tables(zip(&[("doc.kml", MAP.as_bytes())]))] {
            assert_eq!(tables[0].names, ["地図", "避難所"]);
            assert_eq!(lines(&tables[0]), ["name|description|人数|id", "体育館||20|a1"]);
            assert_eq!(shape(&tables[0], 0), geo::Point::new(137.0, 37.0).into());
            assert_eq!(shape(&tables[1], 0), geo::wkt!(MULTILINESTRING((1. 2., 3. 4.))).into());
        }
    }

    #[test]
    fn a_link_is_not_followed_but_layers_beside_it_are_read() {
        let index = b"<kml><NetworkLink/></kml>";
        assert_refused(zip(&[("doc.kml", index)]), "only links");
        assert_eq!(tables(zip(&[("doc.kml", index), ("layers/a.kml", MAP.as_bytes())])).len(), 2);
    }

    #[test]
    fn a_position_that_is_not_finite_spoils_its_row() {
        let point = "<Point><coordinates>NaN,37</coordinates></Point>";
        let table = table(format!("<kml><Placemark>{point}</Placemark></kml>"));
        assert!(matches!(table.rows[0].shape, Some(Err(_))));
    }

    #[test]
    fn entities_and_deep_nesting_are_refused() {
        assert_refused(r#"<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>"#, "DTD");
        let (open, close) = ("<Folder>".repeat(50_000), "</Folder>".repeat(50_000));
        assert_refused(format!("<kml>{open}{close}</kml>"), "levels");
    }
}
