//! QR codes, drawn as SVG.

use maud::{Markup, html};
use qrcode::{Color, QrCode};

/// The light border that a scanner needs, in modules.
const QUIET_ZONE: usize = 4;

/// Nothing, for text too long for any QR code.
pub fn qr_code(text: &str, label: &str) -> Markup {
    let Ok(code) = QrCode::new(text) else { return html! {} };
    let (width, side) = (code.width(), code.width() + 2 * QUIET_ZONE);
    let dark =
        code.into_colors().into_iter().enumerate().filter(|(_, color)| *color == Color::Dark);
    let squares: Vec<_> = dark
        .map(|(at, _)| format!("M{} {}h1v1h-1z", at % width + QUIET_ZONE, at / width + QUIET_ZONE))
        .collect();
    html! {
        svg.qr viewBox={ "0 0 " (side) " " (side) } role="img" aria-label=(label) shape-rendering="crispEdges" {
            rect width=(side) height=(side) fill="#fff" {}
            path d=(squares.concat()) {}
        }
    }
}
