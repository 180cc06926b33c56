//! Routing, on small towns that are laid out in metres.

mod brute_force;
mod random;
mod rules;

use std::sync::Arc;

use crate::catalog::network::testing::{Metres, at};
use crate::catalog::{Catalog, Ledger};
use crate::model::{Change, Content, Listing, Load, RoadMap, Source, Time};
use crate::routing::{Notice, Place};

fn catalog(map: RoadMap, listings: Vec<Arc<Listing>>) -> Arc<Catalog> {
    let source = Arc::new(Source {
        name: "town".into(),
        rank: 0,
        loaded_at: Time::now(),
        attribution: None,
        cautions: Vec::new(),
    });
    let content = Content { listings, roads: map.into_sheets(), ..Content::default() };
    let mut ledger = Ledger::default();
    ledger.apply(vec![Change::Load(Load { source, content })]);
    ledger.catalog().clone()
}

fn place(metres: Metres) -> Place {
    Place { position: Some(at(metres)), record: None }
}

fn ids(notices: &[Notice]) -> Vec<&str> {
    notices.iter().filter_map(|notice| Some(&**notice.record.as_ref()?.id())).collect()
}
