//! Stands the insets on the main frame, and draws their borders, titles and marks.

use super::captions;
use super::corner::{self, Taken, hidden_by};
use super::dimensions::{INSET, PADDING};
use super::locator::frame_mark;
use super::room::nudge;
use super::typesetter::PanelTypesetter;
use crate::draw::list::{Group, Item};
use crate::error::{Error, Result, Warnings};
use crate::geometry::Bounds;
use crate::plane::{Polyline, Xy, bounds_of};
use crate::scene::{Inset, InsetRole, Scene};
use crate::style::MapStyle;
use crate::text::{FontLibrary, Typesetter};
use crate::view::{Bands, View};

/// An inset with this many times the main map's scale shows a detail of it.
const LEAST_ENLARGEMENT: f64 = 1.2;
/// In px, from an inset's corner to its title.
const TITLE_GAP: f64 = 5.0;

/// `scene` has no insets yet. `inner` grows by what its frame would have to leave free, for them to
/// hide no data. `misses_page` tells whether a view shows nothing that an atlas's page is about.
pub(crate) fn place_insets(
    style: &MapStyle,
    scene: &Scene,
    fonts: &FontLibrary,
    misses_page: &dyn Fn(&View) -> Result<bool>,
    inner: &mut Bands,
    warnings: &mut Warnings,
) -> Result<Vec<Inset>> {
    let main = &scene.view;
    let mut typesetter = Typesetter::new(fonts);
    let mut typesetter = PanelTypesetter::new(&mut typesetter, style, &scene.layers, &scene.looks);

    // With no margin, the title is on the map and has the first claim to its corner.
    let (heading, _) = captions::heading(&mut typesetter, style)?;
    let [width, height] =
        [heading.bounds.width(), heading.bounds.height()].map(|side| INSET + side + 2.0 * PADDING);
    let has_title = style.margin().is_none() && !heading.bounds.is_empty();
    let title = Vec::from_iter(has_title.then(|| Bounds::new(0.0, 0.0, width, height)));

    let (mut insets, mut boxes) = (Vec::new(), Vec::new());
    let before = *inner;
    for (number, inset) in (1..).zip(&style.insets) {
        let headroom = if inset.title.is_some() {
            typesetter.size + TITLE_GAP
        } else {
            0.0
        };
        let view = main
            .inset(inset, headroom)
            .map_err(|error| error.at(format_args!("inset {number}")))?;

        let taken = Taken {
            panels: &title,
            insets: &boxes,
        };
        let corner = corner::choose(&view.canvas, inset.corner, taken, scene);
        let view = view.moved_to(corner, main.page);
        if !main.canvas.encloses(&view.canvas) {
            return Err(Error::usage(format!(
                "inset {number}: the map has no room left for it; give it a smaller size, or \
                 another corner"
            )));
        }

        if style.is_frame_free() {
            *inner = inner.with(nudge(before, &view.canvas, scene), f64::max);
        }
        if hidden_by(&view.canvas, scene).has_points() {
            warnings.push(format!(
                "inset {number} hides points of the main map, which count as outside the frame; \
                 give it another corner or a smaller size"
            ));
        }
        boxes.push(view.canvas);
        insets.push(Inset {
            role: role_of(&view, main, misses_page)?,
            basemap: None,
            view,
        });
    }
    Ok(insets)
}

fn role_of(
    inset: &View,
    main: &View,
    misses_page: &dyn Fn(&View) -> Result<bool>,
) -> Result<InsetRole> {
    let per_px = |view: &View| view.metres_per_px().unwrap_or(view.units_per_px());
    let enlargement = per_px(main) / per_px(inset);
    if enlargement >= LEAST_ENLARGEMENT && !inset.outline_on(main)?.is_empty() {
        return Ok(InsetRole::Detail);
    }

    // An atlas's overview stays one on the page of a far island that it leaves out.
    let is_smaller = enlargement <= LEAST_ENLARGEMENT.recip();
    if is_smaller && (inset.shows_middle_of(main)? || misses_page(inset)?) {
        return Ok(InsetRole::Overview);
    }
    Ok(InsetRole::Apart)
}

/// Adds to `panels` all of it that labels must keep off.
pub(super) fn group(
    typesetter: &mut PanelTypesetter,
    style: &MapStyle,
    scene: &Scene,
    panels: &mut Vec<Bounds>,
) -> Result<Group> {
    let mut items = Vec::new();
    for (inset, own) in scene.insets.iter().zip(&style.insets) {
        let canvas = inset.view.canvas;
        let is_detail = inset.role == InsetRole::Detail;
        // A detail and its mark are known for a pair by their stronger line.
        let ink = typesetter.color.faded(if is_detail { 0.9 } else { 0.4 });
        items.push(Item::lines(
            vec![canvas.grown(-0.5, -0.5).ring().into()],
            ink,
            1.0,
        ));

        if is_detail {
            let mut mark = inset.view.outline_on(&scene.view)?;
            mark = mark
                .iter()
                .flat_map(|line| clear_of_insets(line, scene))
                .collect();
            let stretches = mark.iter().flat_map(|line| line.windows(2));
            panels.extend(stretches.map(|ends| bounds_of(ends).grown(0.5, 0.5)));
            items.push(Item::lines(mark, ink, 1.0));
        }

        if inset.role == InsetRole::Overview {
            items.push(frame_mark(style, &scene.view, &inset.view)?);
        }

        if let Some(title) = &own.title {
            let em = typesetter.size;
            let text = typesetter.wrap(title, em, true, canvas.width() - 2.0 * TITLE_GAP)?;
            let corner = [
                canvas.min_x + TITLE_GAP + 1.0,
                canvas.min_y + TITLE_GAP + (0.85 * em).round(),
            ];
            let item = Item::Text(typesetter.with_halo(text)).shifted(corner);
            panels.push(item.bounds());
            items.push(item);
        }
    }
    Ok(Group::new("insets", items))
}

/// The stretches of a line on the main map that no inset stands on.
fn clear_of_insets(line: &[Xy], scene: &Scene) -> Vec<Polyline> {
    let is_hidden = |&[x, y]: &Xy| {
        scene
            .insets
            .iter()
            .any(|inset| inset.view.canvas.contains(x, y))
    };
    line.split(is_hidden).map(<[Xy]>::to_vec).collect()
}
