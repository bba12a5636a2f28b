//! The title, the subtitle and the source line.

use super::dimensions::{INSET, PADDING};
use super::panel::Sketch;
use super::room::Room;
use super::typesetter::PanelTypesetter;
use crate::draw::list::Item;
use crate::error::Result;
use crate::place::{Align, line_step};
use crate::scene::{Appearance, StyledLayer};
use crate::style::MapStyle;
use crate::text::{FontLibrary, Typesetter};
use crate::view::Bands;

/// The widest that a caption, or the content of a panel, can be.
pub(super) fn measure(style: &MapStyle) -> f64 {
    style.size.width - 2.0 * style.margin().unwrap_or(INSET + PADDING)
}

/// The title over the subtitle, and the height of their lines.
pub(super) fn heading(typesetter: &mut PanelTypesetter, style: &MapStyle) -> Result<(Sketch, f64)> {
    // On the map, a title must not shout down the names.
    let widths_to_em = if style.margin().is_some() { 38.0 } else { 45.0 };
    let title_size = (style.size.width / widths_to_em).clamp(15.0, 200.0).round();
    let subtitle_size = (0.58 * title_size).round().max(typesetter.size + 1.0);

    let mut items = Vec::new();
    let mut height = 0.0;
    if let Some(title) = &style.title {
        let text = typesetter.wrap(title, title_size, true, measure(style))?;
        height += text.lines.len() as f64 * line_step(text.size.into());
        items.push(Item::Text(text));
    }
    if let Some(subtitle) = &style.subtitle {
        let mut text = typesetter.wrap(subtitle, subtitle_size, false, measure(style))?;
        let step = line_step(text.size.into());
        let last_baseline = height - line_step(title_size).min(height);
        text.origin[1] = last_baseline + step + (0.3 * title_size).round();
        height += text.lines.len() as f64 * step + (0.3 * title_size).round();
        items.push(Item::Text(typesetter.muted(text)));
    }
    Ok((Sketch::new(items), height))
}

pub(super) fn source_line(typesetter: &mut PanelTypesetter, style: &MapStyle) -> Result<Sketch> {
    let Some(attribution) = &style.attribution else {
        return Ok(Sketch::new(Vec::new()));
    };
    let size = typesetter.size - if style.margin().is_some() { 1.0 } else { 2.0 };
    let mut text = typesetter.wrap(attribution, size, false, measure(style))?;

    if style.margin().is_some() {
        text = typesetter.muted(text);
    } else if text.lines.len() > 1 {
        text.align = Align::Right;
    }
    Ok(Sketch::new(vec![Item::Text(text)]))
}

/// Makes room for the margin and the captions, which is known before the frame is.
pub(crate) fn reserve_for_captions(
    room: &mut Room,
    style: &MapStyle,
    (layers, looks): (&[StyledLayer], &[Appearance]),
    fonts: &FontLibrary,
) -> Result<()> {
    let mut typesetter = Typesetter::new(fonts);
    let mut typesetter = PanelTypesetter::new(&mut typesetter, style, layers, looks);
    let (heading, height) = heading(&mut typesetter, style)?;

    let Some(margin) = style.margin() else {
        if height > 0.0 {
            room.inner.top = room.inner.top.max(height + 2.0 * PADDING);
        }
        return Ok(());
    };
    let em = typesetter.size;
    let with_gap = |sketch: &Sketch, gap: f64| match sketch.bounds.is_empty() {
        true => margin.round(),
        false => (margin + sketch.bounds.height() + gap).round(),
    };
    room.captions = Bands {
        top: with_gap(&heading, 1.2 * em),
        bottom: with_gap(&source_line(&mut typesetter, style)?, 0.9 * em),
        left: margin.round(),
        right: margin.round(),
    };
    Ok(())
}
