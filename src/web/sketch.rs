//! A still map in SVG, which prints sharply and needs neither script nor WebGL.

use std::f64::consts::PI;

use geo::{Coord, Geometry, LineString, Rect, coord};
use maud::{Markup, html};

use super::card::distance;
use super::{Page, assets, style};
use crate::model::geometry::{self, Part};
use crate::model::{Class, Collection, Filter, Hazard, Params, Subject};

const MARGIN: f64 = 32.0;
const TILE: f64 = 256.0;
const PIN: f64 = 24.0;
const CLOSEST_ZOOM: f64 = 16.0;
const EQUATOR_M: f64 = 40_075_017.0;

pub struct Pin {
    pub label: String,
    pub tone: &'static str,
    pub position: Coord,
}

pub struct Sketch<'s> {
    pub page: &'s Page<'s>,
    /// In units that are about a pixel on the page.
    pub size: Coord,
    pub here: Option<Coord>,
    pub pins: Vec<Pin>,
    /// The hazard whose zones are drawn.
    pub hazard: Option<Hazard>,
}

/// A window on the Web Mercator square, whose side is 1.
struct View {
    size: Coord,
    corner: Coord,
    /// The side of the square, in the units of the drawing.
    scale: f64,
}

fn mercator(at: Coord) -> Coord {
    let y = at.y.clamp(-85.0, 85.0).to_radians().tan().asinh();
    coord! { x: at.x / 360.0 + 0.5, y: 0.5 - y / (2.0 * PI) }
}

impl View {
    fn around(positions: impl Iterator<Item = Coord>, size: Coord) -> Option<Self> {
        let all =
            geo::BoundingRect::bounding_rect(&positions.map(mercator).collect::<LineString>())?;
        let fit =
            ((size.x - 2.0 * MARGIN) / all.width()).min((size.y - 2.0 * MARGIN) / all.height());
        let scale = fit.min(TILE * CLOSEST_ZOOM.exp2());
        Some(Self { size, corner: all.center() - size / (2.0 * scale), scale })
    }

    fn project(&self, position: Coord) -> Coord {
        let at = (mercator(position) - self.corner) * self.scale;
        coord! { x: at.x.round(), y: at.y.round() }
    }

    fn bounds(&self) -> Rect {
        let degrees = |at: Coord| {
            coord! { x: (at.x - 0.5) * 360.0, y: ((0.5 - at.y) * 2.0 * PI).sinh().atan().to_degrees() }
        };
        Rect::new(degrees(self.corner), degrees(self.corner + self.size / self.scale))
    }

    fn line(&self, line: &LineString) -> String {
        let mut points: Vec<_> = line.coords().map(|&at| self.project(at)).collect();
        points.dedup();
        let pairs: Vec<_> = points.iter().map(|at| format!("{} {}", at.x, at.y)).collect();
        format!("M{}", pairs.join(" "))
    }

    fn path(&self, shape: &Geometry) -> String {
        let lines = geometry::parts(shape).into_iter().flat_map(|part| match part {
            Part::Point(_) => Vec::new(),
            Part::Line(line) => vec![line],
            Part::Polygon(area) => area.interiors().iter().chain([area.exterior()]).collect(),
        });
        lines.map(|line| self.line(line)).collect()
    }

    /// The zoom, column and row of each tile in view, and where it is drawn.
    fn tiles(&self) -> Vec<([f64; 3], Rect)> {
        let zoom = (self.scale / TILE).log2().round().max(0.0);
        let (across, side) = (zoom.exp2(), self.scale / zoom.exp2());
        let span = |from: f64, length: f64| {
            std::iter::successors(Some((from * across).floor()), |index| Some(index + 1.0))
                .map(move |index| (index, (index - from * across) * side))
                .take_while(move |&(_, start)| start < length)
        };
        let tiles = span(self.corner.y, self.size.y).flat_map(|(row, y)| {
            span(self.corner.x, self.size.x).map(move |(column, x)| {
                ([zoom, column, row], Rect::new((x, y), (x + side, y + side)))
            })
        });
        tiles.collect()
    }

    /// A round distance, and its length in the drawing.
    fn scale_bar(&self) -> (f64, f64) {
        let unit_m = EQUATOR_M * self.bounds().center().y.to_radians().cos() / self.scale;
        let most_m = unit_m * self.size.x / 5.0;
        let power = 10_f64.powf(most_m.log10().floor());
        let metres = [5.0, 2.0].map(|step| step * power).into_iter().find(|&m| m <= most_m);
        (metres.unwrap_or(power), (metres.unwrap_or(power) / unit_m).round())
    }
}

impl Sketch<'_> {
    pub fn draw(&self) -> Markup {
        let positions = self.pins.iter().map(|pin| pin.position).chain(self.here);
        let Some(view) = View::around(positions, self.size) else { return html! {} };
        let (zones, closures) = (self.zones(&view), self.closures(&view));
        let legend = [
            (self.here.is_some(), "here", "map.here"),
            (!closures.0.is_empty(), "closed_road", "legend.closed_road"),
            (!zones.0.is_empty(), "zone", "legend.zone"),
        ];
        let (page, (bar_m, bar)) = (self.page, view.scale_bar());
        html! {
            figure.sketch {
                svg viewBox={ "0 0 " (self.size.x) " " (self.size.y) } role="img" aria-label=(page.text("map.label")) {
                    (self.ground(&view))
                    (zones)
                    (closures)
                    (self.markers(&view))
                    path.rule d={ "M12 " (self.size.y - 16.0) "v6h" (bar) "v-6M" (self.size.x - 20.0) " 50v-24m-5 8 5-8 5 8" } {}
                    text x="18" y=(self.size.y - 16.0) { (distance(bar_m)) }
                    text x=(self.size.x - 25.0) y="20" { "N" }
                }
                figcaption.row.quiet {
                    @for (_, icon, key) in legend.into_iter().filter(|&(is_drawn, ..)| is_drawn) {
                        span { img src={ (assets::url("icons.svg")) "#" (icon) } alt="" width="18" height="18"; (page.text(key)) }
                    }
                    @if let Some(map) = page.site.base_map() { span { (page.text("site.source")) ": " (map.credit) } }
                }
            }
        }
    }

    /// The base map, or for want of one the roads that the server knows.
    fn ground(&self, view: &View) -> Markup {
        let image = |(address, at)| Some((self.page.site.base_map()?.image(address)?, at));
        let images: Vec<(String, Rect)> = view.tiles().into_iter().filter_map(image).collect();
        html! {
            @if !images.is_empty() {
                @for (url, at) in images {
                    image href=(url) x=(at.min().x) y=(at.min().y) width=(at.width()) height=(at.height()) {}
                }
            } @else {
                @if self.page.site.demo { path.water d=(view.path(&style::demo_water())) {} }
                path.road d=(self.roads(view)) {}
            }
        }
    }

    /// A wide view leaves out the lesser roads, as the tiles do.
    fn roads(&self, view: &View) -> String {
        let (network, zoom) = (&self.page.catalog.network, (view.scale / TILE).log2());
        let edges = network.edges_touching(view.bounds());
        let shown = edges.filter(|&edge| f64::from(network.rules(edge).class.min_zoom()) <= zoom);
        let lines =
            shown.map(|edge| network.line(edge).iter().map(|&at| Coord::from(at)).collect());
        lines.map(|line| view.line(&line)).collect()
    }

    fn zones(&self, view: &View) -> Markup {
        let zones = self.page.catalog.select(Collection::HazardZones, &Filter::default());
        let zones = zones.touching(view.bounds()).filter(|zone| {
            self.hazard.is_some() && zone.state.subject == Subject::Zone(self.hazard)
        });
        html! { @for shape in zones.filter_map(|zone| zone.record.geometry()) { path.zone d=(view.path(shape)) {} } }
    }

    /// What stops someone on foot.
    fn closures(&self, view: &View) -> Markup {
        let filter = Filter::parse(&mut Params::parse("blocks=walk"), &[Class::Restriction]);
        let filter = filter.unwrap_or_default();
        let obstacles = [Collection::Restrictions, Collection::Bridges, Collection::RoadDamage]
            .map(|collection| self.page.catalog.select(collection, &filter));
        let closures = obstacles.iter().flat_map(|all| all.touching(view.bounds()));
        html! {
            @for shape in closures.filter_map(|closure| closure.record.geometry()) {
                path.closure d=(view.path(shape)) {}
                @if let Some(at) = geometry::anchor(shape) { (icon("closed_road", view.project(at))) }
            }
        }
    }

    /// A pin that would hide another steps aside, and a line leads to where it belongs.
    fn markers(&self, view: &View) -> Markup {
        let here = self.here.map(|at| view.project(at));
        let mut taken = Vec::from_iter(here);
        let mut placed = Vec::new();
        for pin in &self.pins {
            let home = view.project(pin.position);
            let rings = (0..4).flat_map(|ring| {
                [(1.0, 0.0), (-1.0, 0.0), (0.0, -1.0), (0.0, 1.0), (1.0, -1.0), (-1.0, 1.0)]
                    .map(|step| home + Coord::from(step) * f64::from(ring) * (PIN + 4.0))
            });
            let is_free = |at: &Coord| {
                taken.iter().all(|other| (at.x - other.x).abs().max((at.y - other.y).abs()) >= PIN)
            };
            let at = rings.into_iter().find(is_free).unwrap_or(home);
            taken.push(at);
            placed.push((pin, home, at));
        }
        html! {
            @for (_, home, at) in placed.iter().filter(|(_, home, at)| home != at) {
                path.rule d={ "M" (home.x) " " (home.y) " " (at.x) " " (at.y) } {}
                circle cx=(home.x) cy=(home.y) r="3" {}
            }
            @if let Some(at) = here { (icon("here", at)) }
            @for (pin, _, at) in placed {
                g.marker.(pin.tone) transform={ "translate(" (at.x) " " (at.y) ")" } {
                    rect x=(-PIN / 2.0) y=(-PIN / 2.0) width=(PIN) height=(PIN)
                        rx=(if pin.tone == "site" { 2.0 } else { PIN / 2.0 }) {}
                    text y="5" { (pin.label) }
                }
            }
        }
    }
}

fn icon(name: &str, at: Coord) -> Markup {
    let corner = at - coord! { x: PIN / 2.0, y: PIN / 2.0 };
    html! {
        image href={ (assets::url("icons.svg")) "#" (name) } x=(corner.x) y=(corner.y) width=(PIN) height=(PIN) {}
    }
}
