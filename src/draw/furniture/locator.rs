//! A small globe that shows where on the earth the frame is.

use crate::basemap::Basemap;
use crate::crs::Crs;
use crate::draw::list::{Group, Item, Stroke};
use crate::error::Result;
use crate::geometry::Bounds;
use crate::plane::bounds_of;
use crate::scene::Palette;
use crate::style::{Color, CrsChoice, Framing, MapStyle, Size};
use crate::view::{Bands, View, fit};

/// In metres, a little more than the globe's.
const RADIUS: f64 = 6_400_000.0;
/// In px. A smaller frame is shown as a square of this side.
const LEAST_MARK: f64 = 6.0;

/// In px.
pub(super) fn diameter(canvas: &Bounds) -> f64 {
    let shorter = canvas.width().min(canvas.height());
    (canvas.width() / 9.0)
        .max(70.0)
        .min(shorter / 3.0)
        .round()
        .max(1.0)
}

pub(in crate::draw) fn locator_group(
    style: &MapStyle,
    main: &View,
    place: Bounds,
) -> Result<Group> {
    let palette = Palette::of(style.theme());
    let view = view_of_globe(main, place)?;
    let world = Basemap::new(&view, &[])?.unwrap_or_default();

    // Darker than on the map, since it has to be read at a glance.
    let land = palette.land.mix(palette.border, 0.55);
    let mut items = vec![Item::shape(
        world.globe,
        palette.sea.mix(style.paper(), 0.35),
        Stroke::NONE,
    )];
    items.extend(
        world
            .countries
            .into_iter()
            .map(|rings| Item::shape(rings, land, Stroke::NONE)),
    );
    items.push(Item::lines(world.borders, palette.land, 0.3));

    let rim = (0..=96).map(|step| {
        let (sine, cosine) = (f64::from(step) / 96.0 * std::f64::consts::TAU).sin_cos();
        let ([x, y], radius) = (place.center(), place.width() / 2.0 - 0.4);
        [x + radius * cosine, y + radius * sine]
    });
    items.push(Item::lines(vec![rim.collect()], palette.line, 0.8));

    items.push(frame_mark(style, main, &view)?);
    Ok(Group::new("locator", items))
}

/// The `main` frame, on a view of a smaller scale.
pub(super) fn frame_mark(style: &MapStyle, main: &View, view: &View) -> Result<Item> {
    let accent = Palette::of(style.theme()).markers[0];
    let mark = main.outline_on(view)?;
    let bounds = bounds_of(&mark.concat());
    if bounds.is_empty() || bounds.width().max(bounds.height()) >= LEAST_MARK {
        return Ok(Item::lines(mark, accent, 1.3));
    }

    let [x, y] = bounds.center();
    let square = Bounds::new(x, y, x, y).grown(LEAST_MARK / 2.0, LEAST_MARK / 2.0);
    Ok(Item::rectangle(
        square,
        accent,
        Stroke::solid(Color::WHITE, 0.6),
    ))
}

/// The globe as seen from above the frame, tilted a little towards the equator.
fn view_of_globe(main: &View, place: Bounds) -> Result<View> {
    let [longitude, latitude] = main.to_degrees(main.canvas.center()).unwrap_or_default();
    let crs = format!(
        "+proj=ortho +lon_0={longitude} +lat_0={} +datum=WGS84",
        0.8 * latitude
    );
    let style = MapStyle {
        crs: CrsChoice::Given(Crs::parse(&crs)?),
        framing: Framing::Extent(Bounds::new(-RADIUS, -RADIUS, RADIUS, RADIUS)),
        size: Size {
            width: place.width(),
            height: Some(place.height()),
            on_paper: false,
        },
        ..MapStyle::default()
    };
    let view = fit(&style, &[], Bands::default(), Bands::default())?;
    Ok(view.moved_to([place.min_x, place.min_y], main.page))
}
