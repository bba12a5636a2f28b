//! The pages of an atlas, bound into one PDF.
//!
//! Each page is placed, drawn and freed in its turn. Its own files wait until the last is done, so
//! that all appear together or none does.

use super::Map;
use super::output::plan;
use super::report::Report;
use crate::draw::Pdf;
use crate::error::{Error, Result};
use crate::staging::{Staging, despite_closed_pipe};
use crate::words::counted;

impl Map {
    pub(super) fn render_book(&self) -> Result<Report> {
        plan(self, &self.style.outputs)?;
        let mut staging = Staging::default();
        let mut pdf = Pdf::default();
        let mut reports = Vec::new();

        for map in &self.book {
            let name = map.page.as_ref().map_or("", |page| &page.value);
            let on_page = |error: Error| error.at(format_args!("page {name:?}"));
            let kinds = plan(map, &map.style.outputs)?;
            let placement = map.place().map_err(on_page)?;

            pdf.add_page(&placement.drawing, Some(name))
                .map_err(on_page)?;
            map.make_folders()?;
            reports.push(placement.stage_all(&map.style.outputs, kinds, &mut staging)?);
        }

        // A title with a placeholder is of a page, and not of the whole.
        let bytes = pdf.finish(
            self.style
                .title
                .clone()
                .filter(|title| !title.contains('{')),
        )?;
        for path in &self.style.outputs {
            despite_closed_pipe(staging.write(path, |out| out.write_all(&bytes)))?;
        }
        let report = total_of(reports).ok_or_else(|| Error::data("the atlas has no pages"))?;
        report.stage(self.style.report.as_deref(), &mut staging)?;

        staging.commit()?;
        Ok(report)
    }
}

/// The counts and weights are sums, and what describes a frame is the first page's.
fn total_of(pages: Vec<Report>) -> Option<Report> {
    let mut total = pages.first()?.clone();
    for page in &pages[1..] {
        total.features += page.features;
        total.in_view += page.in_view;
        total.placed += page.placed;
        total.numbered += page.numbered;
        total.dropped += page.dropped;
        total.overlapping += page.overlapping;
        total.hidden_markers += page.hidden_markers;
        for (reason, count) in &page.dropped_by_reason {
            *total.dropped_by_reason.entry(reason).or_default() += count;
        }

        let sum = |a: Option<f64>, b: Option<f64>| Some(a? + b?);
        total.weight += page.weight;
        total.score += page.score;
        total.upper_bound = sum(total.upper_bound, page.upper_bound);
        total.score_bound = sum(total.score_bound, page.score_bound);
        total.optimal &= page.optimal;
        total.satisfied &= page.satisfied;

        add_new(&mut total.warnings, &page.warnings);
        add_new(&mut total.bound_assumes, &page.bound_assumes);
        for (stage, seconds) in &mut total.seconds {
            let same = page.seconds.iter().filter(|(other, _)| other == stage);
            *seconds += same.map(|(_, seconds)| seconds).sum::<f64>();
        }
    }

    let [labels, count] = [counted(total.placed, "label"), counted(pages.len(), "page")];
    total.summary = vec![format!("{labels} placed on {count}")];
    total.pages = pages;
    Some(total)
}

fn add_new<T: Clone + PartialEq>(list: &mut Vec<T>, more: &[T]) {
    for item in more {
        if !list.contains(item) {
            list.push(item.clone());
        }
    }
}
