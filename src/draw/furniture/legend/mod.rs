//! The legend: `content` says what is in it, `entries` draws each, and this arranges them.

mod content;
mod entries;

use super::panel::Sketch;
use super::typesetter::PanelTypesetter;
use crate::draw::list::Item;
use crate::draw::symbols::SymbolSet;
use crate::error::Result;
use crate::scene::Scene;
use content::{Entry, sections};
use entries::{Cell, Drafter};

/// In ems: the widest heading of an upright legend, and the space between entries on a line.
const HEADING_WIDTH: f64 = 15.0;
const SPACING: f64 = 1.4;

#[derive(Clone, Copy)]
pub(super) enum Arrangement {
    /// One entry below the other.
    Upright,
    /// In lines of this width, for a strip above or below the map.
    Level(f64),
}

pub(super) fn sketch(
    typesetter: &mut PanelTypesetter,
    scene: &Scene,
    symbols: &SymbolSet,
    arrangement: Arrangement,
) -> Result<Sketch> {
    let sections = sections(scene);
    let em = typesetter.size;
    let entries = sections.iter().flat_map(|section| &section.entries);
    let radii = entries.filter_map(|entry| match entry {
        Entry::Row(row) => Some(row.radius),
        _ => None,
    });
    let mut drafter = Drafter::new(typesetter, scene, symbols, radii.fold(0.0, f64::max));

    let (heading_width, line_width) = match arrangement {
        Arrangement::Upright => (HEADING_WIDTH * em, 0.0),
        Arrangement::Level(width) => (width, width),
    };
    let mut blocks = Vec::new();
    for section in &sections {
        let mut cells = Vec::new();
        for entry in &section.entries {
            cells.push(drafter.cell(entry, line_width > 0.0)?);
        }
        let mut block = flow(cells, line_width, [SPACING * em, 0.0]);

        if let Some(heading) = &section.heading {
            let heading = drafter.heading(heading, heading_width.max(block.width))?;
            block = flow(vec![heading, block], 0.0, [0.0; 2]);
        }
        blocks.push(block);
    }

    // Layers with one row each make one list, and need no space between them.
    let has_headings = sections.iter().any(|section| section.heading.is_some());
    let gap = if has_headings {
        (em / 2.0).round()
    } else {
        0.0
    };
    Ok(Sketch::new(
        flow(blocks, line_width, [2.0 * SPACING * em, gap]).items,
    ))
}

/// Puts cells side by side as far as they fit into `width`, and then starts another line.
fn flow(cells: Vec<Cell>, width: f64, [across, down]: [f64; 2]) -> Cell {
    let mut whole = Cell::default();
    let (mut x, mut y) = (0.0, 0.0);
    for cell in cells {
        if x > 0.0 && x + cell.width > width {
            (x, y) = (0.0, whole.height + down);
        }

        let shifted = |item: Item| item.shifted([x, y]);
        whole.items.extend(cell.items.into_iter().map(shifted));
        whole.width = whole.width.max(x + cell.width);
        whole.height = whole.height.max(y + cell.height);
        x = (x + cell.width + across).ceil().max(1.0);
    }
    whole
}
