//! A state as SVG. It is styled by attributes, because programs for slides ignore style sheets.

use unicode_width::UnicodeWidthStr;

use crate::moment::noted_links;
use crate::scene::{Border, Glyph, Point, RADIUS, Snapshot, Wire};

const MARGIN: i32 = 16;
pub const FONT: &str = "DejaVu Sans Mono, Menlo, Consolas, monospace";
pub const INK: &str = "#22272e";
const WIRE: &str = "#59636e";
const TOKEN: &str = "#d1242f";
const REDEX: &str = "#ffd966";
const NOTED: &str = "#0969da";

/// The radius of a wire's bends.
const BEND: i32 = 7;

pub fn write(Snapshot { scene, position, token, redex, caption }: &Snapshot<'_>) -> String {
    let mut lines = Vec::new();
    let (low, high) = scene.bounds();
    let (left, top) = (low.0 - MARGIN, -high.1 - MARGIN);
    let width = (high.0 - low.0).max(8 * caption.width() as i32) + 2 * MARGIN;
    let height = high.1 + 3 * MARGIN + 8;
    lines.push(format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="{left} {top} {width} {height}" font-family="{FONT}" font-size="13" text-anchor="middle">"#
    ));
    lines.push(format!(
        r#"<rect x="{left}" y="{top}" width="{width}" height="{height}" fill="white"/>"#
    ));
    let bang = scene.glyphs.iter().find(|glyph| redex.first() == Some(&glyph.node));
    for &Border { key, low, high, .. } in &scene.borders {
        let (fill, opacity) =
            if bang.is_some_and(|bang| bang.key == key) { (REDEX, 0.25) } else { (NOTED, 0.04) };
        let (x, y, width, height) = (low.0, -high.1, high.0 - low.0, high.1 - low.1);
        lines.push(format!(
            r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="6" fill="{fill}" fill-opacity="{opacity}" stroke="{WIRE}" stroke-dasharray="5 4"/>"#
        ));
    }
    let named = noted_links(token);
    let noted = |wire: &&Wire| wire.link != *position && named.contains(&&*wire.link.to_string());
    let here = scene.wire(*position);
    let plain = scene.wires.iter().map(|wire| (wire, WIRE, 1.2));
    for (wire, colour, width) in plain
        .chain(scene.wires.iter().filter(noted).map(|wire| (wire, NOTED, 1.8)))
        .chain([(here, TOKEN, 2.2)])
    {
        lines.push(format!(
            r#"<path d="{}" fill="none" stroke="{colour}" stroke-width="{width}"/>"#,
            path(&wire.points)
        ));
    }
    lines.push(format!(r#"<circle r="3" fill="{INK}"/>"#));
    for Glyph { node, role, label, at: (x, y), reach, .. } in &scene.glyphs {
        let fill = if redex.contains(node) { REDEX } else { tint(role) };
        let (left, top, width, height) = (x - reach, -y - RADIUS, 2 * reach, 2 * RADIUS);
        lines.push(format!(
            r#"<rect x="{left}" y="{top}" width="{width}" height="{height}" rx="{RADIUS}" fill="{fill}" stroke="{INK}"/>"#
        ));
        lines.push(format!(r#"<text x="{x}" y="{}" fill="{INK}">{}</text>"#, 4 - y, escape(label)));
    }
    for Wire { link, post: (x, y), .. } in scene.wires.iter().filter(noted) {
        lines.push(format!(
            r#"<rect x="{}" y="{}" width="28" height="12" rx="4" fill="{NOTED}"/>"#,
            x - 14,
            -y - 6
        ));
        lines.push(format!(
            r#"<text x="{x}" y="{}" font-size="9" fill="white">{link}</text>"#,
            3 - y
        ));
    }
    let ((x, y), tip) = (here.post, if token.going_up == here.descends { 9 } else { -9 });
    lines.push(format!(
        r#"<path d="M{x} {} l8 {} h-16 z" fill="{TOKEN}" stroke="white"/>"#,
        tip - y,
        -2 * tip + tip / 3
    ));
    lines.push(format!(
        r#"<text x="{}" y="{}" text-anchor="start" fill="{INK}" xml:space="preserve">{}</text>"#,
        low.0,
        2 * MARGIN - 4,
        escape(caption)
    ));
    lines.join("\n") + "\n</svg>"
}

fn tint(role: &str) -> &'static str {
    match role {
        "lambda" => "#dbeafe",
        "apply" => "#dcfce7",
        "contraction" => "#f3e8ff",
        "constant" => "#ffedd5",
        _ => "white",
    }
}

fn path(points: &[Point]) -> String {
    let mut path = format!("M{} {}", points[0].0, -points[0].1);
    for &[before, (x, y), after] in points.array_windows() {
        let near = |(to_x, to_y): Point| {
            (x + (to_x - x).clamp(-BEND, BEND), -y - (to_y - y).clamp(-BEND, BEND))
        };
        let (from, to) = (near(before), near(after));
        path += &format!("L{} {}Q{x} {} {} {}", from.0, from.1, -y, to.0, to.1);
    }
    let (x, y) = points[points.len() - 1];
    path + &format!("L{x} {}", -y)
}

pub fn escape(text: &str) -> String {
    text.replace(char::is_control, "?")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}
