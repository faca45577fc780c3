//! One SVG panel for each caller beside its first peer, with a bar for each kind of call.

use super::row::{Comparison, Kind, Measured};
use super::table::digits;
use std::collections::BTreeSet;
use std::fmt::Write;

const LABELS: f64 = 190.0;
const PANEL: f64 = 176.0;
const BARS: f64 = 116.0;
const TOP: f64 = 104.0;
const LINE: f64 = 22.0;
const STYLE: &str = "text{font:12px system-ui,sans-serif;fill:#1f2328}.bold{font-weight:600}\
    .title{font-size:15px;font-weight:600}.quiet{fill:#59636e;font-size:11px}\
    .end{text-anchor:end}.middle{text-anchor:middle}";

struct Chart {
    svg: String,
    /// The powers of two at the ends of the axis that all panels share.
    axis: [f64; 2],
}

pub(super) fn draw(measured: &[Measured<'_>], cost: &str) -> String {
    let mut panels = Comparison::all(measured);
    panels.dedup_by_key(|panel| panel.caller());
    let kinds: BTreeSet<Kind> = measured.iter().filter_map(|it| it.row.kind).collect();
    let bars = panels.iter().flat_map(|it| kinds.iter().filter_map(|kind| it.of_kind(*kind)));
    let axis = bars.fold([-1.0_f64, 1.0], |[low, high], bar| {
        let (mean, worst) = (bar.geometric_mean().log2(), bar.worst().ratio.log2());
        [low.min(mean.floor()), high.max(worst.ceil())]
    });
    let width = (LABELS + PANEL * panels.len() as f64).max(680.0);
    let height = TOP + LINE * (kinds.len() + 1) as f64 + 24.0;

    let svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" \
         width=\"{width}\" height=\"{height}\" role=\"img\">\n<style>{STYLE}</style>\n"
    );
    let mut chart = Chart { svg, axis };
    chart.rect([0.0, 0.0], [width, height], "#fff");
    let title = format!("{cost} of a call through primop, as a multiple of each peer's");
    chart.text([12.0, 24.0], "title", &title);
    let key =
        "Bars are geometric means and dots are worst cases. Left of the line, primop is faster.";
    chart.text([12.0, 42.0], "quiet", key);
    let labels = kinds.iter().map(|kind| (kind.label(), "end")).chain([("all calls", "end bold")]);
    for (line, (label, class)) in labels.enumerate() {
        chart.text([LABELS - 14.0, TOP + LINE * line as f64 + 4.0], class, label);
    }
    for (index, panel) in panels.iter().enumerate() {
        chart.panel(LABELS + PANEL * index as f64, panel, &kinds);
    }
    chart.svg + "</svg>\n"
}

impl Chart {
    fn panel(&mut self, left: f64, panel: &Comparison<'_>, kinds: &BTreeSet<Kind>) {
        let (top, bottom) = (TOP - LINE / 2.0, TOP + LINE * (kinds.len() as f64 + 0.5));
        self.text([left, top - 23.0], "bold", panel.caller());
        self.text([left, top - 8.0], "quiet", &format!("beside {}", panel.beside()));
        let [low, high] = self.axis.map(|end| end as i32);
        let step = (high - low) / 5 + 1;
        for power in (low..=high).filter(|power| power % step == 0) {
            let ratio = 2_f64.powi(power);
            let x = left + self.offset(ratio);
            let colour = if power == 0 { "#1f2328" } else { "#e1e5ea" };
            self.rect([x - 0.5, top], [1.0, bottom - top], colour);
            self.text([x, bottom + 15.0], "quiet middle", &ratio.to_string());
        }
        for (line, kind) in kinds.iter().enumerate() {
            if let Some(rows) = panel.of_kind(*kind) {
                self.bar([left, TOP + LINE * line as f64], &rows, "");
            }
        }
        self.bar([left, TOP + LINE * kinds.len() as f64], panel, "bold");
    }

    fn bar(&mut self, [left, y]: [f64; 2], rows: &Comparison<'_>, class: &str) {
        let mean = rows.geometric_mean();
        let [one, end, worst] = [1.0, mean, rows.worst().ratio].map(|it| left + self.offset(it));
        let colour = if mean <= 1.0 { "#2f7ec7" } else { "#e08a2e" };
        self.rect([one.min(end), y - 6.0], [(one - end).abs(), 12.0], colour);
        _ = writeln!(self.svg, r##"<circle cx="{worst:.1}" cy="{y}" r="2.5" fill="#1f2328"/>"##);
        self.text([left + BARS + 7.0, y + 4.0], class, &digits(mean));
    }

    fn offset(&self, ratio: f64) -> f64 {
        let [low, high] = self.axis;
        (ratio.log2() - low) / (high - low) * BARS
    }

    fn rect(&mut self, [x, y]: [f64; 2], [width, height]: [f64; 2], fill: &str) {
        _ = writeln!(
            self.svg,
            r#"<rect x="{x:.1}" y="{y}" width="{width:.1}" height="{height}" fill="{fill}"/>"#
        );
    }

    fn text(&mut self, [x, y]: [f64; 2], class: &str, text: &str) {
        let text = text.replace('`', "").replace('&', "&amp;").replace('<', "&lt;");
        _ = writeln!(self.svg, r#"<text x="{x:.1}" y="{y}" class="{class}">{text}</text>"#);
    }
}
