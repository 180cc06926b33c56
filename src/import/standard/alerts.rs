//! Reads CAP 1.2 and L-Alert XML as evacuation orders.

use roxmltree::Node;
use serde_json::{Value as Json, json};

use super::Received;
use crate::import::Origin;
use crate::import::formats::parse_xml;
use crate::japanese::area::Area;
use crate::model::form::{Flaw, Form};

pub const NAMESPACES: [&str; 2] = ["urn:oasis:names:tc:emergency:", "publiccommons.ne.jp"];

pub fn read(text: &str) -> Result<Vec<Received>, String> {
    let document = parse_xml(text, "XML").map_err(|error| error.to_string())?;
    let mut orders: Vec<_> = all(document.root(), "alert").flat_map(cap).collect();
    if orders.is_empty() {
        orders = all(document.root(), "EDXLDistribution").flat_map(l_alert).collect();
    }
    let form = Form::named("evacuation_orders").filter(|_| !orders.is_empty());
    let form = form.ok_or("the XML holds no CAP alert and no L-Alert evacuation order")?;
    let received = (1..).zip(orders.iter().filter_map(Json::as_object)).map(|(row, order)| {
        let mut received = Received::new(form, Origin { table: None, row }, order);
        received.faults.retain(|fault| fault.flaw == Flaw::Invalid);
        Received { is_alert: true, ..received }
    });
    Ok(received.collect())
}

/// Prefixes and namespaces differ from version to version, and the local names do not.
fn all<'d, 'i>(within: Node<'d, 'i>, name: &'static str) -> impl Iterator<Item = Node<'d, 'i>> {
    within.descendants().filter(move |node| node.tag_name().name() == name)
}

fn texts<'d>(within: Node<'d, '_>, name: &'static str) -> Vec<&'d str> {
    all(within, name)
        .filter_map(|node| node.text())
        .map(str::trim)
        .filter(|it| !it.is_empty())
        .collect()
}

fn first<'d>(within: Node<'d, '_>, name: &'static str) -> Option<&'d str> {
    texts(within, name).first().copied()
}

/// The smallest area that holds all of `codes`.
fn common_area<'c>(codes: impl IntoIterator<Item = &'c str>) -> Option<String> {
    let areas: Vec<Area> = codes.into_iter().filter_map(|code| code.parse().ok()).collect();
    let wider = areas.first().map(|&area| [area, area.city(), area.prefecture()])?;
    let common = wider.into_iter().find(|wide| areas.iter().all(|&area| wide.covers(area)));
    common.map(|area| area.to_string())
}

/// One order for each `info`, or one for a cancellation that has none.
fn cap(alert: Node) -> Vec<Json> {
    let mut infos: Vec<_> = all(alert, "info").collect();
    if infos.is_empty() {
        infos.push(alert);
    }
    let message = first(alert, "identifier").unwrap_or_default();
    let references = first(alert, "references").unwrap_or_default().split_whitespace();
    let orders = (1..).zip(infos).map(|(number, info): (usize, _)| {
        let codes = all(info, "geocode").filter(|code| {
            first(*code, "valueName").is_some_and(|name| name.to_uppercase().contains("0402"))
        });
        let parameter = |name| {
            let found = all(info, "parameter").find(|it| first(*it, "valueName") == Some(name));
            first(found?, "value")
        };
        json!({
            "order_id": if number == 1 { message.to_owned() } else { format!("{message}-{number}") },
            "message": message,
            "sender": first(alert, "sender"),
            "sent_at": first(alert, "sent"),
            "message_status": first(alert, "status"),
            "message_type": first(alert, "msgType"),
            "scope": first(alert, "scope"),
            "references": references.clone().collect::<Json>(),
            "disaster_id": first(alert, "incidents"),
            "language": first(info, "language"),
            "cap_category": texts(info, "category"),
            "cause": first(info, "event"),
            "response_type": texts(info, "responseType"),
            "urgency": first(info, "urgency"),
            "severity": first(info, "severity"),
            "certainty": first(info, "certainty"),
            "issued_at": first(info, "effective").or(first(alert, "sent")),
            "expires_at": first(info, "expires"),
            "sender_name": first(info, "senderName"),
            "headline": first(info, "headline"),
            "description": first(info, "description"),
            "guidance": first(info, "instruction"),
            "web": first(info, "web"),
            "order_type": parameter("勧告種別"),
            "attachment": texts(info, "resourceDesc").join("; "),
            "target_area": texts(info, "areaDesc").join("; "),
            "polygons": texts(info, "polygon"),
            "circles": texts(info, "circle"),
            "municipality_code": common_area(codes.filter_map(|code| first(code, "value"))),
        })
    });
    orders.collect()
}

/// One order for each `Detail`, or one for a message that has only its head.
fn l_alert(envelope: Node) -> Vec<Json> {
    let body = all(envelope, "EvacuationOrder").next();
    if body.is_none() && first(envelope, "category") != Some("EvacuationOrder") {
        return Vec::new();
    }
    let mut details: Vec<_> = all(envelope, "Detail").map(Some).collect();
    if details.is_empty() {
        details.push(None);
    }
    let of = |name| first(envelope, name);
    let in_head = |name| first(all(envelope, "Head").next()?, name);
    let (message, revision) = (of("documentID").unwrap_or_default(), of("documentRevision"));
    let orders = (1..).zip(details).map(|(number, detail): (usize, _)| {
        let list = |name| detail.map(|detail| texts(detail, name)).unwrap_or_default();
        let object = detail.and_then(|it| it.children().find(|it| it.tag_name().name() == "Object"));
        let time = list("DateTime").into_iter().min().or(of("dateTimeSent"));
        let act = list("IssueOrLift").pop();
        let places = Some(list("areaName").join("、")).filter(|places| !places.is_empty());
        json!({
            "order_id": format!("{message}-{}-{number}", revision.unwrap_or("1")),
            "message": message,
            "revision": revision,
            "sender": of("senderID"),
            "sent_at": of("dateTimeSent"),
            "message_status": of("distributionStatus"),
            "message_type": of("distributionType").map(|it| if it == "Report" { "Alert" } else { it }),
            "language": of("language"),
            "disaster_name": of("DisasterName"),
            "municipality_code": common_area(texts(envelope, "jisX0402")),
            "sender_name": of("OrganizationName"),
            "order_type": list("Sort").pop(),
            "issue_or_lift": act,
            (if act == Some("解除") { "lifted_at" } else { "issued_at" }): time,
            "expires_at": in_head("ValidDateTime"),
            "headline": in_head("Title"),
            "description": in_head("Text"),
            "reason": of("Reason"),
            "guidance": of("Guideline"),
            "notes": of("ComplementaryInfo"),
            "target_area": places.or(in_head("areaName").map(str::to_owned)),
            "polygons": list("polygon"),
            "circles": list("circle"),
            "households": object.and_then(|object| first(object, "Households")),
            "people": object.and_then(|object| first(object, "HeadCount")),
            "urgency": of("urgency"),
            "severity": of("severity"),
            "certainty": of("certainty"),
        })
    });
    orders.collect()
}
