//! Writes an evacuation order as a CAP 1.2 alert.

use maud::html;

use super::Shown;
use super::orders::{figures, is_lifting, label, term, texts};
use crate::model::Time;

pub fn alert(shown: &Shown) -> String {
    let (order, area) = (&shown.values, shown.area.map(|area| area.to_string()));
    let text = |key| texts(key, order).next();
    let each = |key, usual| {
        let given: Vec<_> = texts(key, order).collect();
        if given.is_empty() { vec![usual] } else { given }
    };
    // CAP forbids these in an identifier and a sender, since a reference joins them.
    let token = |text: &str| text.replace([' ', ',', '<', '&'], "_");
    let (response, urgency) =
        if is_lifting(order) { ("AllClear", "Past") } else { ("Evacuate", "Unknown") };
    let kind = label("order_type", order);
    let event = label("cause", order).or(label("category", order)).or(kind.clone());
    let references = texts("references", order).collect::<Vec<_>>().join(" ");
    let circles = texts("circles", order).filter_map(|circle| match figures(circle)[..] {
        [lat, lon, km] => Some(format!("{lat},{lon} {km}")),
        _ => None,
    });
    let alert = html! {
        alert xmlns="urn:oasis:names:tc:emergency:cap:1.2" {
            identifier { (token(text("order_id").unwrap_or(&shown.id))) }
            sender { (token(text("sender").or(area.as_deref()).unwrap_or("hinan"))) }
            sent { (text("sent_at").or(text("issued_at")).map_or(Time::now().to_string(), str::to_owned)) }
            status { (term("message_status", order).unwrap_or("Actual")) }
            msgType { (term("message_type", order).unwrap_or("Alert")) }
            scope { "Public" }
            @if !references.is_empty() { references { (references) } }
            @if let Some(id) = text("disaster_id") { incidents { (id) } }
            info {
                language { (text("language").filter(|it| is_language_tag(it)).unwrap_or("ja-JP")) }
                @for category in each("cap_category", "Safety") { category { (category) } }
                event { (event.as_deref().unwrap_or("避難情報")) }
                @for response in each("response_type", response) { responseType { (response) } }
                urgency { (term("urgency", order).unwrap_or(urgency)) }
                severity { (term("severity", order).unwrap_or("Unknown")) }
                certainty { (term("certainty", order).unwrap_or("Unknown")) }
                @if let Some(time) = text("issued_at") { effective { (time) } }
                @if let Some(time) = text("lifted_at").or(text("expires_at")) { expires { (time) } }
                @if let Some(name) = text("sender_name").or(text("municipality")) { senderName { (name) } }
                @if let Some(text) = text("headline") { headline { (text) } }
                @if let Some(text) = text("description") { description { (text) } }
                @if let Some(text) = text("guidance") { instruction { (text) } }
                @if let Some(kind) = &kind { parameter { valueName { "勧告種別" } value { (kind) } } }
                area {
                    areaDesc { (text("target_area").unwrap_or_default()) }
                    @for polygon in texts("polygons", order) { polygon { (polygon) } }
                    @for circle in circles { circle { (circle) } }
                    @if let Some(code) = &area { geocode { valueName { "JIS X 0402" } value { (code) } } }
                }
            }
        }
    };
    let is_not_xml =
        |c: char| (c < ' ' && !"\t\n\r".contains(c)) || matches!(c, '\u{fffe}' | '\u{ffff}');
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}\n", alert.0.replace(is_not_xml, " "))
}

fn is_language_tag(text: &str) -> bool {
    text.split('-').all(|part| {
        (1..=8).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_alphabetic())
    })
}
