//! Which of a map's settings apply to tiles, and the frame in which their scene is made.

use super::options::TileOptions;
use super::zoom::WORLD;
use crate::crs::Crs;
use crate::error::Result;
use crate::geometry::Bounds;
use crate::style::{BasemapKind, CrsChoice, Framing, MapStyle, Setting, Size};

const WHOLE_GROUPS: [&str; 3] = ["Input", "Text", "Colours and sizes from the data"];
#[rustfmt::skip]
const OTHERS: &[&str] = &[
    "auto", "theme", "tiers", "tame", "density", "output", "to", "report", "grid", "label",
    "label-fallback", "label-parts", "priority", "weight", "rank", "force", "positions", "gap",
    "padding", "wrap", "no-stack", "marker", "marker-radius", "marker-color", "marker-stroke",
    "stroke", "stroke-width", "dash", "casing", "casing-width", "opacity", "background",
    "attribution", "repeat", "max-bend", "anchors-crs", "placed-only", "raw-cells", "effort",
    "threads", "line-placement", "no-join",
];

pub(crate) fn is_setting_of_tiles(name: &str) -> bool {
    let in_group =
        |setting: &Setting| setting.name == name && WHOLE_GROUPS.contains(&setting.group);
    OTHERS.contains(&name) || Setting::all().any(in_group)
}

/// A style like `given`, whose canvas is the whole of web Mercator, and nothing else is on the
/// page.
pub(crate) fn frame_world(given: &MapStyle, options: &TileOptions) -> Result<MapStyle> {
    // Outlines are thinned to the px of this zoom. At 14 that is under ten metres.
    let zoom = options.max_zoom.max(14);
    let side = WORLD * f64::from(zoom).exp2();
    let half = std::f64::consts::PI * 6_378_137.0;

    Ok(MapStyle {
        crs: CrsChoice::Given(Crs::parse("EPSG:3857")?),
        framing: Framing::Extent(Bounds::new(-half, -half, half, half)),
        size: Size {
            width: side,
            height: Some(side),
            on_paper: false,
        },
        basemap: BasemapKind::None,
        background: given.background,
        theme: given.theme,
        grid: given.grid.clone(),
        density: given.density,
        ..MapStyle::default()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_name_listed_is_that_of_a_setting_or_a_group() {
        for name in OTHERS {
            assert!(
                Setting::all().any(|setting| setting.name == *name),
                "{name}"
            );
        }
        for group in WHOLE_GROUPS {
            assert!(
                Setting::all().any(|setting| setting.group == group),
                "{group}"
            );
        }
    }
}
