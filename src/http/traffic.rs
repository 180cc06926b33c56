//! Tells from its method and its address what kind of request this is, and how much it matters.

use axum::http::{Method, Uri};

/// In the order in which they are shed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sender {
    Other,
    /// A resident's map, which matters less than the list beside it and the reports in that list.
    Map,
    Staff,
    Resident,
    /// A load balancer or a monitor, which is always answered.
    Probe,
}

impl Sender {
    pub fn is_resident(self) -> bool {
        matches!(self, Self::Map | Self::Resident)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Traffic {
    /// Names it in metrics, which never hold an address.
    pub route: &'static str,
    pub sender: Sender,
    /// Whether it is of a kind that is usually quick, and asks for something slow.
    pub is_costly: bool,
}

/// An answer of more features than this is slow to write.
const LONGEST_QUICK_ANSWER: f64 = 1000.0;

impl Traffic {
    pub const TILES: &str = "tiles";

    pub fn of(method: &Method, uri: &Uri) -> Self {
        let mut steps = uri.path().split('/').skip(1);
        let (route, sender) = match (steps.next().unwrap_or_default(), steps.next()) {
            ("healthz" | "readyz" | "metrics", _) => ("probes", Sender::Probe),
            _ if !method.is_safe() => ("writes", Sender::Staff),
            ("" | "lite" | "print", _) | ("parts", Some("answer" | "answers" | "places")) => {
                ("pages", Sender::Resident)
            }
            ("assets" | "styles" | "service-worker.js", _) => ("assets", Sender::Resident),
            ("tiles" | "base-map", _) => (Self::TILES, Sender::Map),
            ("api", Some("nearest")) => ("nearest", Sender::Resident),
            ("api", Some("search" | "geocode")) => ("search", Sender::Resident),
            ("api", Some("route")) => ("route", Sender::Resident),
            ("api", Some("events")) => ("events", Sender::Other),
            ("api", Some("access")) | ("planner", _) => ("access", Sender::Staff),
            ("api", Some("session" | "summary" | "care")) | ("staff" | "parts" | "facility", _) => {
                ("desk", Sender::Staff)
            }
            ("api", Some("collections")) => ("collections", Sender::Other),
            _ => ("other", Sender::Other),
        };
        // The handlers of whole collections queue their own slow work, but for `at`.
        let is_paged = uri.path().ends_with("/items");
        let is_slow = |(name, value): (&str, &str)| match name {
            "at" => !value.is_empty(),
            "filter" => !is_paged && !value.is_empty(),
            "limit" => {
                !is_paged && value.trim().parse().is_ok_and(|n: f64| n > LONGEST_QUICK_ANSWER)
            }
            _ => false,
        };
        let is_costly = (sender.is_resident() || route == "collections")
            && form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes())
                .any(|(name, value)| is_slow((&name, &value)));
        Self {
            route,
            sender: if is_costly { Sender::Other } else { sender },
            is_costly: is_costly || uri.path() == "/planner",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_quick_question_counts_as_a_residents() {
        for (method, uri, sender, is_costly) in [
            ("GET", "/?hazard=flood&lon=137&lat=37", Sender::Resident, false),
            ("GET", "/api/nearest?lon=137&lat=37&limit=20", Sender::Resident, false),
            ("GET", "/api/nearest?lon=137&lat=37&limit=10000", Sender::Other, true),
            ("GET", "/tiles/sites/5/28/12.mvt?%61t=2024-01-01", Sender::Other, true),
            ("GET", "/api/collections/sites/items?limit=10000", Sender::Other, false),
            ("POST", "/api/collections/sites/items/a/reports", Sender::Staff, false),
            ("GET", "/readyz?at=1", Sender::Probe, false),
        ] {
            let traffic = Traffic::of(&method.parse().unwrap(), &uri.parse().unwrap());
            assert_eq!((traffic.sender, traffic.is_costly), (sender, is_costly), "{uri}");
        }
    }
}
