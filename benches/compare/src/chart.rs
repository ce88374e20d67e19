//! A table's ratios as an SVG chart: a bar for each geometric mean, and a dot for each input.

use quick_xml::escape::escape;

use crate::table::{Figures, Table};

const WIDTH: f64 = 800.0;
const LEFT: f64 = 270.0;
const RIGHT: f64 = 770.0;
const TOP: f64 = 44.0;
const ROW: f64 = 30.0;

pub fn svg(table: &Table) -> String {
    let mut bars: Vec<_> = table.columns.iter().filter(|c| c.is_ratio).collect();
    bars.sort_by(|a, b| b.geometric_mean().total_cmp(&a.geometric_mean()));
    // Single inputs can lie far out; they must not flatten the bars.
    let longest = bars.first().map_or(1.0, |bar| bar.geometric_mean());
    let step = (longest / 8.0).ceil();
    let ticks = (longest * 1.1 / step).ceil();
    let x = |ratio: f64| LEFT + (RIGHT - LEFT) * ratio / (ticks * step);
    let bottom = TOP + ROW * bars.len() as f64;
    let height = bottom + 32.0;

    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{height}' \
         viewBox='0 0 {WIDTH} {height}' font-family='sans-serif' font-size='13' fill='#222'>\n\
         <rect width='100%' height='100%' fill='#fff'/>\n\
         <text x='16' y='26'>Relative speed; longer is faster. Bars: geometric mean of {} \
         inputs. Dots: each input, hollow if off the scale.</text>\n",
        table.inputs.len(),
    );
    for tick in 0..=ticks as u32 {
        let ratio = f64::from(tick) * step;
        let (x, y) = (x(ratio), bottom + 18.0);
        svg += &format!(
            "<path d='M{x:.1} {TOP}V{bottom}' stroke='#ddd'/>\
             <text x='{x:.1}' y='{y}' text-anchor='middle'>{ratio}×</text>\n"
        );
    }
    for (index, figures) in bars.into_iter().enumerate() {
        svg += &bar(figures, TOP + ROW * index as f64, x);
    }
    svg + "</svg>\n"
}

fn bar(figures: &Figures, top: f64, x: impl Fn(f64) -> f64) -> String {
    let mean = figures.geometric_mean();
    let is_ours = figures.label.starts_with("saxifrage");
    let mut svg = format!(
        "<g transform='translate(0 {top})'><text x='16' y='20'>{}</text>\
         <text x='{}' y='20' text-anchor='end' font-weight='bold'>{mean:.2}×</text>\
         <rect x='{LEFT}' y='5' width='{:.1}' height='20' fill='{}'/>",
        escape(&figures.label),
        LEFT - 10.0,
        x(mean) - LEFT,
        if is_ours { "#4fae7b" } else { "#b9c0c9" },
    );
    for &value in &figures.values {
        let (x, paint) = match x(value) {
            x if x > RIGHT => (RIGHT + 10.0, "fill='none' stroke='#222'"),
            x => (x, "fill-opacity='.55'"),
        };
        svg += &format!("<circle cx='{x:.1}' cy='15' r='2.5' {paint}/>");
    }
    svg + "</g>\n"
}
