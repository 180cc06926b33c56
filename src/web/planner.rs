//! The logistics page. Its script asks the routing API, so the markup is the controls alone.

use maud::{Markup, html};

use super::card::{position, title};
use super::page::Dress;
use super::{Error, Page};
use crate::model::{Class, Collection, Filter, Params, Vehicle};

const DRESS: Dress = Dress::Scripted(
    &["planner.js", "page.js", "server.js", "live.js", "access-table.js", "access-cards.js"],
    &["live", "map", "legend", "plan", "reason", "passage", "damage"],
);
const MOST_DEPOTS: usize = 200;
const RANGES_KM: [u32; 4] = [10, 30, 100, 300];

pub fn page(page: &Page) -> Result<Markup, Error> {
    let vehicles = Vehicle::presets()
        .map(|(it, _)| (it.preset.to_owned(), page.language.label("vehicle", it.preset)));
    let ranges = RANGES_KM.map(|km| (km.to_string(), format!("{km} km")));
    let main = html! {
        main #main .with-map {
            .pane.stack {
                noscript { p.notice { (page.text("staff.no_script")) } }
                div #stale { (page.stale_notice()) }
                @if !page.has_roads() { p.notice { (page.text("plan.no_roads")) } }
                form #plan .stack {
                    (page.select("from", "plan.depot", depots(page)?, None))
                    .pair {
                        (page.select("vehicle", "plan.vehicle", vehicles, Some("truck_4t")))
                        (page.select("range", "plan.range", ranges, Some("30")))
                    }
                    .row {
                        label.check { input type="checkbox" name="emergency" value="true"; (page.text("plan.emergency")) }
                        label.check { input type="checkbox" name="status" value="open"; (page.text("plan.only_open")) }
                    }
                }
                form #ask role="search" { (page.search_box("q", "plan.search", None)) }
                div #places aria-live="polite" {}
                p #status .notice role="status" {}
                div #supposing .notice.spread hidden {
                    span {} button #undo type="button" { (page.text("plan.undo")) }
                }
            }
            (page.map_panel(&html! { button #centre type="button" { (page.text("plan.centre")) } }))
            div #results .pane.stack hidden {
                section #route .place tabindex="-1" hidden {}
                h2 #repairs-title tabindex="-1" { (page.text("plan.repairs")) }
                ol #repairs .stack {}
                h2 { (page.text("plan.shelters")) }
                (table(page))
                p.row {
                    (page.text("plan.export"))
                    @for (format, name) in [("csv", "CSV"), ("xlsx", "Excel"), ("geojson", "GeoJSON")] {
                        a.button data-format=(format) download={ "access." (format) } { (name) }
                    }
                }
            }
        }
    };
    Ok(page.frame(page.text("page.planner"), DRESS, &main))
}

fn depots(page: &Page) -> Result<Vec<(String, String)>, Error> {
    let filter =
        Filter::parse(&mut Params::parse("kind=support_base,stockpile"), &[Class::Facility])?;
    let selection = page.catalog.select(Collection::Facilities, &filter);
    let depots = selection.page(None, MOST_DEPOTS).0.into_iter().filter_map(|depot| {
        position(depot).map(|at| (format!("{:.5},{:.5}", at.x, at.y), title(depot).to_owned()))
    });
    Ok([(String::new(), page.text("plan.choose").to_owned())].into_iter().chain(depots).collect())
}

fn table(page: &Page) -> Markup {
    html! {
        table #access {
            thead { tr {
                @for column in ["name", "evacuees", "verdict", "distance_m"] {
                    th.figure[matches!(column, "evacuees" | "distance_m")] {
                        button type="button" data-sort=(column) { (page.language.label("plan", column)) }
                    }
                }
            } }
            tbody {}
        }
        p #cut .quiet {}
    }
}
