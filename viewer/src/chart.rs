//! What was alive over a run, as bands on top of one another, in SVG.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use crate::svg::{FONT, INK, escape};

/// A chart has a colour for this many bands.
pub const MOST_BANDS: usize = COLOURS.len();

/// Okabe and Ito's palette, which the colour-blind can tell apart.
const COLOURS: [&str; 8] =
    ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#999999"];

const LEFT: f64 = 84.0;
const TOP: f64 = 44.0;
const WIDTH: f64 = 600.0;
const HEIGHT: f64 = 300.0;
const LONGEST_LABEL: usize = 40;

/// Draws the chart. Each band has a label, and its size in bytes at each of the moments `betas`. The
/// run took `last` βs in all.
pub fn chart(title: &str, betas: &[u64], last: u64, bands: &[(&str, &[u64])]) -> String {
    let top_of =
        |count: usize, at: usize| bands[..count].iter().map(|band| band.1[at]).sum::<u64>();
    let peak = (0..betas.len()).map(|at| top_of(bands.len(), at)).max().unwrap_or(0);
    let (byte_step, beta_step) = (peak.div_ceil(5).next_power_of_two(), round_step(last));
    let highest = peak.max(1).next_multiple_of(byte_step);
    let x = |beta: u64| LEFT + WIDTH * beta as f64 / last.max(1) as f64;
    let y = |bytes: u64| TOP + HEIGHT - HEIGHT * bytes as f64 / highest as f64;
    let text = |x: f64, y: f64, anchor: &str, text: &str| {
        format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{}</text>"#, escape(text))
    };

    let title = format!("{title}: peak {}", Bytes(peak));
    let labels: Vec<String> =
        bands.iter().map(|it| it.0.chars().take(LONGEST_LABEL).collect()).collect();
    let legend = labels.iter().map(|label| label.width()).max().unwrap_or(0) as f64 * 8.0 + 56.0;
    let width = LEFT + (WIDTH + legend).max(title.width() as f64 * 8.0);
    let height = TOP + HEIGHT + 52.0;
    let mut lines = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="{FONT}" font-size="13" fill="{INK}">"#
        ),
        r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned(),
        text(LEFT, 24.0, "start", &title),
        text(LEFT + WIDTH / 2.0, height - 10.0, "middle", "β so far"),
    ];
    for bytes in (0..=highest / byte_step).map(|tick| tick * byte_step) {
        lines.push(format!(r##"<path d="M{LEFT} {:.1}h{WIDTH}" stroke="#d0d7de"/>"##, y(bytes)));
        lines.push(text(LEFT - 8.0, y(bytes) + 4.0, "end", &Bytes(bytes).to_string()));
    }
    for beta in (0..=last / beta_step).map(|tick| tick * beta_step) {
        lines.push(format!(r#"<path d="M{:.1} {:.1}v5" stroke="{INK}"/>"#, x(beta), y(0)));
        lines.push(text(x(beta), y(0) + 20.0, "middle", &brief(beta)));
    }
    // Each band reaches down to zero, and those below it are drawn over it.
    for (number, (label, colour)) in labels.iter().zip(COLOURS).enumerate().rev() {
        let mut path = format!("M{LEFT} {:.1}", y(0));
        for (at, &beta) in betas.iter().enumerate() {
            path += &format!("L{:.1} {:.1}", x(beta), y(top_of(number + 1, at)));
        }
        lines.push(format!(r#"<path d="{path}H{:.1}V{:.1}z" fill="{colour}"/>"#, x(last), y(0)));
        let (left, top) = (LEFT + WIDTH + 20.0, TOP + 22.0 * (labels.len() - 1 - number) as f64);
        lines.push(format!(
            r#"<rect x="{left}" y="{top}" width="14" height="14" fill="{colour}"/>"#
        ));
        lines.push(text(left + 22.0, top + 12.0, "start", label));
    }
    lines.join("\n") + "\n</svg>"
}

/// The distance between ticks on an axis that reaches `whole`: the least of 1, 2, 5, 10, 20, … that
/// fits into it at most four times.
fn round_step(whole: u64) -> u64 {
    let steps = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10u64.pow(power)));
    steps.into_iter().find(|step| whole / step <= 4).unwrap_or(u64::MAX)
}

/// A round number, as in `500k` or `20M`.
fn brief(number: u64) -> String {
    let units = [(1_000_000_000, "G"), (1_000_000, "M"), (1000, "k")];
    let unit = units.into_iter().find(|&(size, _)| number >= size);
    unit.map_or(number.to_string(), |(size, unit)| format!("{}{unit}", number as f64 / size as f64))
}

/// A size that is shown as in `96 B`, `1.5 KiB` or `240 MiB`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bytes(pub u64);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let power = (self.0.max(1).ilog2() / 10).min(3);
        let (number, unit) = (self.0 as f64 / 1024f64.powi(power as i32), power as usize);
        let decimals = usize::from(number < 100.0 && number.fract() != 0.0);
        write!(f, "{number:.decimals$} {}", ["B", "KiB", "MiB", "GiB"][unit])
    }
}
