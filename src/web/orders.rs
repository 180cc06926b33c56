//! The evacuation orders that are in force, as residents are shown them.

use geo::Coord;
use maud::{Markup, html};

use super::Page;
use super::card::clock;
use crate::model::Filing;
use crate::standards::orders;

impl Page<'_> {
    pub(super) fn orders(&self, position: Coord) -> Markup {
        html! { @for order in orders::around(self.catalog, position) { (self.order(order)) } }
    }

    pub(super) fn order(&self, order: &Filing) -> Markup {
        const LONGEST: usize = 300;
        let said = ["order_type", "headline", "target_area", "guidance"]
            .map(|key| orders::label(key, &order.public));
        html! {
            p.notice.order {
                strong { (self.text("answer.order")) } " " (clock(order.dated))
                @for text in said.iter().flatten() {
                    br;
                    span lang="ja" { (text.chars().take(LONGEST).collect::<String>()) @if text.chars().count() > LONGEST { "…" } }
                }
            }
        }
    }
}
