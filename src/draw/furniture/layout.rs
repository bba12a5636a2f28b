//! Puts each piece of furniture in its place: in the margin, or on the map where it hides least.

use super::corner::{self, Taken, hidden_by};
use super::dimensions::PADDING;
use super::graticule::{self, Edges};
use super::key_list::KeyList;
use super::legend::{self, Arrangement};
use super::panel::Sketch;
use super::room::{self, Room};
use super::typesetter::PanelTypesetter;
use super::{axes, blank, captions, insets, locator, neatline, north_arrow, scale_bar};
use crate::crs::Crs;
use crate::draw::list::{Group, Item, Stroke};
use crate::draw::symbols::SymbolSet;
use crate::error::{Result, Warnings};
use crate::geometry::Bounds;
use crate::plane::{Polyline, Xy, contains};
use crate::scene::Scene;
use crate::style::{BasemapKind, Color, Corner, MapStyle};
use crate::text::Typesetter;
use crate::view::{Bands, Route};

/// Half-seen grey, which suits light and dark paper alike.
const FRAME_COLOR: Color = Color([128, 128, 128, 110]);
/// Of the page within its margin: for any frame, and for a small one, which has less to spare.
const LEAST_SHARES_OF_MAP: [f64; 2] = [1.0 / 3.0, 0.5];
/// In px, about 4 cm.
const SMALL_FRAME: f64 = 150.0;
/// In order of preference, for what is looked for at the top.
const FROM_THE_TOP: [Corner; 4] = [
    Corner::TopRight,
    Corner::TopLeft,
    Corner::BottomRight,
    Corner::BottomLeft,
];

#[derive(Default)]
pub(crate) struct Furniture {
    /// A graticule or a chart's grid, which goes under the data.
    pub(in crate::draw) grid: Option<Group>,
    pub(in crate::draw) groups: Vec<Group>,
    /// Where the locator goes. It is dear to draw, and so is only drawn on the final page.
    pub(in crate::draw) locator: Option<Bounds>,
    /// Where labels may not go.
    pub panels: Vec<Bounds>,
    /// What the frame would have to leave, for all to fit and no panel to hide data.
    pub wanted: Room,
}

impl Furniture {
    /// `room` is what the scene's frame has left.
    pub fn new(
        style: &MapStyle,
        (scene, room): (&Scene, Room),
        symbols: &SymbolSet,
        typesetter: &mut Typesetter,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let mut layout = Layout {
            style,
            scene,
            room,
            typesetter: PanelTypesetter::new(typesetter, style, &scene.layers, &scene.looks),
            insets: scene.insets.iter().map(|inset| inset.view.canvas).collect(),
            furniture: Self {
                wanted: room,
                ..Self::default()
            },
            warnings,
        };

        layout.add_captions()?;
        layout.add_scale_bar()?;
        layout.add_locator();
        layout.add_north_arrow()?;
        // The legend comes late, so that it can choose among the corners as the others left them.
        layout.add_legend(symbols)?;
        layout.add_axes()?;
        layout.add_lines_of_globe()?;
        layout.add_insets()?;
        layout.warn_if_crushed();
        Ok(layout.furniture)
    }

    /// `sites` are in the order of their numbers.
    pub fn add_key(
        &mut self,
        list: KeyList,
        typesetter: &mut Typesetter,
        sites: &[u32],
    ) -> Result<()> {
        self.groups.push(list.group(typesetter, sites)?);
        Ok(())
    }
}

struct Layout<'a, 'b> {
    style: &'a MapStyle,
    scene: &'a Scene,
    room: Room,
    typesetter: PanelTypesetter<'a, 'b>,
    /// The frames that stand on the main one.
    insets: Vec<Bounds>,
    furniture: Furniture,
    warnings: &'a mut Warnings,
}

impl Layout<'_, '_> {
    fn add_captions(&mut self) -> Result<()> {
        let (heading, _) = captions::heading(&mut self.typesetter, self.style)?;
        let source = captions::source_line(&mut self.typesetter, self.style)?;

        if let Some(margin) = self.style.margin() {
            let top = self.scene.view.page.max_y - margin - source.bounds.height();
            self.add_as_placed("title", heading.at([margin, margin]));
            self.add_as_placed("attribution", source.at([margin, top]));
        } else {
            self.add_in_corner("title", heading, Corner::TopLeft);
            self.add_in_corner("attribution", source, Corner::BottomRight);
        }
        Ok(())
    }

    fn add_scale_bar(&mut self) -> Result<()> {
        if !self.style.scale_bar {
            return Ok(());
        }
        let Some(metres_per_px) = self.scene.view.metres_per_px() else {
            self.warn_of_absence(
                "scale bar",
                "the scale in the middle of the map cannot be computed",
            );
            return Ok(());
        };

        let room = captions::measure(self.style);
        let items = scale_bar::items(&mut self.typesetter, metres_per_px, room)?;
        self.add_in_corner("scale bar", Sketch::new(items), Corner::BottomLeft);
        Ok(())
    }

    fn add_locator(&mut self) {
        let Some(corner) = self.style.locator else {
            return;
        };
        let view = &self.scene.view;
        if view.to_degrees(view.canvas.center()).is_none() {
            return self.warn_of_absence("locator", "the middle of the map is off the globe");
        }

        let side = locator::diameter(&view.canvas);
        let square = Bounds::new(0.0, 0.0, side, side);
        let [x, y] = self.way_to_top(&square, corner);
        self.furniture.locator = Some(square.shifted(x, y));
        self.furniture.panels.push(square.shifted(x, y));
    }

    fn add_north_arrow(&mut self) -> Result<()> {
        let Some(corner) = self.style.north_arrow else {
            return Ok(());
        };
        let Some(north) = self.scene.view.north() else {
            self.warn_of_absence(
                "north arrow",
                "north has no one direction in the middle of the map",
            );
            return Ok(());
        };

        let arrow = north_arrow::sketch(&mut self.typesetter, north)?;
        let offset = self.way_to_top(&arrow.bounds.grown(PADDING / 2.0, PADDING / 2.0), corner);
        let arrow = arrow.shifted(offset);
        self.furniture.panels.push(arrow.bounds);
        self.add_as_placed("north arrow", arrow);
        Ok(())
    }

    /// In a corner if one is blank, or else wherever is. Failing that it goes to the margin, or has
    /// the frame make room.
    fn add_legend(&mut self, symbols: &SymbolSet) -> Result<()> {
        let (style, scene) = (self.style, self.scene);
        let is_entitled = scene
            .layers
            .iter()
            .any(|layer| layer.legend_title.is_some());
        let implied = (is_entitled && !style.given.has("legend")).then_some(Corner::Emptiest);
        let Some(corner) = style.legend.or(implied) else {
            return Ok(());
        };
        let upright = legend::sketch(&mut self.typesetter, scene, symbols, Arrangement::Upright)?;
        if upright.bounds.is_empty() {
            return Ok(());
        }

        // Within a chart, a legend's symbols would pass for data.
        let is_free = corner == Corner::Emptiest;
        if self.room.legend != Bands::default() || (is_free && scene.view.axes.is_some()) {
            return self.add_legend_outside(upright, corner, symbols);
        }

        let panel = padded(&upright.bounds);
        let mut offset = corner::choose(&panel, corner, self.taken(), scene);
        let in_corner = panel.shifted(offset[0], offset[1]);
        if is_free && style.margin().is_some() && self.bites_globe(&in_corner)? {
            return self.add_legend_outside(upright, corner, symbols);
        }
        if hidden_by(&in_corner, scene).is_data() || !scene.view.canvas.encloses(&in_corner) {
            let has_margin = style.margin().is_some();
            let others = [&self.furniture.panels[..], &self.insets].concat();
            match is_free
                .then(|| blank::find(&panel, &others, has_margin, scene))
                .flatten()
            {
                Some(elsewhere) => offset = elsewhere,
                None if has_margin => return self.add_legend_outside(upright, corner, symbols),
                None => {}
            }
            if !has_margin {
                self.ask_for_band(&in_corner);
            }
        }

        // Half on a globe and half off, a legend would look like a bite out of it.
        let is_on_ground =
            scene.basemap.is_some() || style.graticule.is_some() || scene.view.axes.is_some();
        let edge = if is_on_ground {
            Stroke::solid(FRAME_COLOR, 0.75)
        } else {
            Stroke::NONE
        };
        self.add_on_paper("legend", upright.shifted(offset), edge);
        Ok(())
    }

    /// Whether a panel would lie across the edge of a globe that is drawn.
    fn bites_globe(&self, panel: &Bounds) -> Result<bool> {
        let (style, view) = (self.style, &self.scene.view);
        if view.window().is_empty()
            || !(style.has_globe_outline() || style.basemap != BasemapKind::None)
        {
            return Ok(false);
        }
        let globe = Route::new(view, Some(&Crs::wgs84()))?.globe();
        let are_on = panel.ring().map(|corner| contains(&globe, corner));
        Ok(are_on.contains(&true) && are_on.contains(&false))
    }

    /// As a column beside the map or a strip along it, whichever takes less of the page.
    fn add_legend_outside(
        &mut self,
        upright: Sketch,
        corner: Corner,
        symbols: &SymbolSet,
    ) -> Result<()> {
        let (scene, room) = (self.scene, self.room);
        let (page, em) = (&scene.view.page, self.typesetter.size);
        let frame = room.numbers.around(&scene.view.canvas);
        let strip = Arrangement::Level(captions::measure(self.style));
        let level = legend::sketch(&mut self.typesetter, scene, symbols, strip)?;

        let [width, height] = [
            upright.bounds.width() + 1.5 * em,
            level.bounds.height() + em,
        ];
        let is_column = match room.legend == Bands::default() {
            true => {
                width / page.width() < height / page.height()
                    && upright.bounds.height() < frame.height()
            }
            false => room.legend.across() > 0.0,
        };
        let is_left = matches!(corner, Corner::TopLeft | Corner::BottomLeft);
        let is_low = matches!(corner, Corner::BottomLeft | Corner::BottomRight);

        let mut bands = Bands::default();
        let sketch = if is_column {
            *if is_left {
                &mut bands.left
            } else {
                &mut bands.right
            } = width.ceil();
            let left = if is_left {
                frame.min_x - width
            } else {
                frame.max_x + 1.5 * em
            };
            let canvas = &scene.view.canvas;
            let top = if is_low {
                canvas.max_y - upright.bounds.height()
            } else {
                canvas.min_y
            };
            upright.at([left, top])
        } else {
            *if is_low {
                &mut bands.bottom
            } else {
                &mut bands.top
            } = height.ceil();
            let top = if is_low {
                frame.max_y + em
            } else {
                frame.min_y - height
            };
            level.at([frame.min_x, top])
        };
        self.furniture.wanted.legend = room.legend.with(bands, f64::max);
        self.add_as_placed("legend", sketch);
        Ok(())
    }

    fn add_axes(&mut self) -> Result<()> {
        if let Some(scales) = self.scene.view.axes {
            let axes = axes::axes(&mut self.typesetter, self.style, self.scene, scales)?;
            self.furniture.wanted.numbers = self.room.numbers.with(axes.bands, f64::max);
            self.furniture.grid = Some(axes.grid);
            self.furniture.groups.push(axes.group);
        }
        Ok(())
    }

    /// The graticule, the globe's outline and the neatline.
    fn add_lines_of_globe(&mut self) -> Result<()> {
        let (style, view) = (self.style, &self.scene.view);
        if !(style.neatline || style.graticule.is_some() || style.has_globe_outline()) {
            return Ok(());
        }

        let mut globe = Vec::new();
        if !view.window().is_empty() {
            let route = Route::new(view, Some(&Crs::wgs84()))?;
            globe = route.globe();
            self.add_graticule(&route, &globe)?;
        } else if style.graticule.is_some() {
            self.warn_of_absence("graticule", "the map is not of the globe");
        }

        let lines = neatline::group(style, view, &globe, self.typesetter.color);
        self.furniture.groups.insert(0, lines);
        Ok(())
    }

    fn add_graticule(&mut self, route: &Route, globe: &[Polyline]) -> Result<()> {
        let view = &self.scene.view;
        let Some(lines) = self
            .style
            .graticule
            .map(|step| graticule::lines(step, view, route))
        else {
            return Ok(());
        };
        let Some(lines) = lines else {
            self.warn_of_absence("graticule", "its lines would touch; give a larger step");
            return Ok(());
        };

        // With a margin the numbers stand outside, and may take all the room that they need.
        let has_margin = self.style.margin().is_some();
        let area = if has_margin {
            view.canvas.grown(1e3, 1e3)
        } else {
            view.canvas
        };
        let panels = [&self.furniture.panels[..], &self.insets].concat();
        let edges = Edges {
            view,
            globe,
            area,
            panels: &panels,
            has_neatline: neatline::is_round_frame(self.style, &view.canvas, globe),
        };
        let numbers = Sketch::new(graticule::numbers(&mut self.typesetter, &lines, &edges)?);

        let (all, canvas) = (numbers.bounds.union(&view.canvas), &view.canvas);
        let bands = Bands {
            top: (canvas.min_y - all.min_y).ceil(),
            bottom: (all.max_y - canvas.max_y).ceil(),
            left: (canvas.min_x - all.min_x).ceil(),
            right: (all.max_x - canvas.max_x).ceil(),
        };
        self.furniture.wanted.numbers = self.room.numbers.with(bands, f64::max);
        let on_map = numbers
            .items
            .iter()
            .map(Item::bounds)
            .filter(|one| one.overlaps(canvas));
        self.furniture.panels.extend(on_map);
        self.furniture
            .groups
            .push(Group::new("degrees", numbers.items));

        let pieces = lines.into_iter().flat_map(|line| line.pieces).collect();
        let item = Item::lines(pieces, self.typesetter.color.faded(0.2), 0.6);
        self.furniture.grid = Some(Group::new("graticule", vec![item]));
        Ok(())
    }

    fn add_insets(&mut self) -> Result<()> {
        let panels = &mut self.furniture.panels;
        panels.extend(&self.insets);
        let group = insets::group(&mut self.typesetter, self.style, self.scene, panels)?;
        self.furniture.groups.insert(0, group);
        Ok(())
    }

    fn taken(&self) -> Taken<'_> {
        Taken {
            panels: &self.furniture.panels,
            insets: &self.insets,
        }
    }

    /// How far to move a box to its corner, which by preference is at the top.
    fn way_to_top(&mut self, bounds: &Bounds, corner: Corner) -> Xy {
        let corners = if corner == Corner::Emptiest {
            &FROM_THE_TOP[..]
        } else {
            &[corner]
        };
        let [x, y] = corner::choose_among(bounds, corners, self.taken(), self.scene);
        if self.style.is_frame_free() {
            let inner = &mut self.furniture.wanted.inner;
            *inner = room::nudge(*inner, &bounds.shifted(x, y), self.scene);
        }
        [x, y]
    }

    fn add_in_corner(&mut self, name: &str, sketch: Sketch, corner: Corner) {
        if sketch.bounds.is_empty() {
            return;
        }
        let offset = corner::choose(&padded(&sketch.bounds), corner, self.taken(), self.scene);
        let sketch = sketch.shifted(offset);
        self.ask_for_band(&padded(&sketch.bounds));
        self.add_on_paper(name, sketch, Stroke::NONE);
    }

    /// If the panel hides data, and the frame is free to make room for it.
    fn ask_for_band(&mut self, panel: &Bounds) {
        if self.style.is_frame_free() {
            let inner = &mut self.furniture.wanted.inner;
            *inner = room::widen(*inner, &[*panel], self.scene);
        }
    }

    /// Puts the sketch on a panel, through which the map shows faintly.
    fn add_on_paper(&mut self, name: &str, mut sketch: Sketch, edge: Stroke) {
        let background = self.style.background();
        let paper = if background.is_dark() {
            background
        } else {
            Color::WHITE
        };

        sketch.bounds = padded(&sketch.bounds);
        sketch
            .items
            .insert(0, Item::rectangle(sketch.bounds, paper.faded(0.9), edge));
        self.furniture.panels.push(sketch.bounds);
        self.add_as_placed(name, sketch);
    }

    /// Adds what is in its place already.
    fn add_as_placed(&mut self, name: &str, sketch: Sketch) {
        if sketch.bounds.is_empty() {
            return;
        }
        if !self
            .scene
            .view
            .page
            .grown(1.0, 1.0)
            .encloses(&sketch.bounds)
        {
            let fault = format!("the {name} does not fit on the canvas; give a larger --size");
            self.warnings.push(fault);
        }
        self.furniture.groups.push(Group::new(name, sketch.items));
    }

    fn warn_if_crushed(&mut self) {
        let (view, margin) = (&self.scene.view, self.style.margin().unwrap_or(0.0));
        let area = |bounds: Bounds| bounds.width() * bounds.height();
        let share = area(view.canvas) / area(view.page.grown(-margin, -margin));
        let is_small = view.canvas.width().min(view.canvas.height()) < SMALL_FRAME;
        if share < LEAST_SHARES_OF_MAP[usize::from(is_small)] {
            self.warnings.push(format!(
                "the legend, titles and the like leave the map only {:.0}% of the page; give a larger \
                 --size, or leave some out",
                100.0 * share
            ));
        }
    }

    fn warn_of_absence(&mut self, name: &str, cause: &str) {
        let cause = match self.scene.view.crs {
            Some(_) => cause,
            None => "the map has no known CRS; name the input's with --input-crs",
        };
        self.warnings
            .push(format!("no {name} is drawn, since {cause}"));
    }
}

fn padded(content: &Bounds) -> Bounds {
    let padding = PADDING.min(content.height() / 2.0);
    content.grown(padding, padding)
}
