//! The list that explains the numbers of `--key`, in columns beside the map or below it.

use foldhash::HashMap;

use super::room::Room;
use super::typesetter::PanelTypesetter;
use crate::draw::list::{Group, Item, Text};
use crate::error::Result;
use crate::geometry::Bounds;
use crate::place::Align;
use crate::scene::Scene;
use crate::style::MapStyle;
use crate::text::Typesetter;
use crate::view::Bands;

/// The share of the page that the list may take. The least important names are left out of a longer.
const MOST_OF_PAGE: f64 = 0.4;
// In ems.
const WIDEST_NAME: f64 = 18.0;
const ROW: f64 = 1.3;
const DIGIT: f64 = 0.6;
const GAP: f64 = 1.2;

pub(crate) struct KeyList<'a> {
    style: &'a MapStyle,
    scene: &'a Scene,
    room: Room,
    /// Each site with its name, the most important first.
    names: Vec<(u32, Box<Text>)>,
    // In px.
    em: f64,
    number_width: f64,
    /// With the gap after it.
    column_width: f64,
}

impl<'a> KeyList<'a> {
    pub fn new(
        style: &'a MapStyle,
        (scene, room): (&'a Scene, Room),
        typesetter: &mut Typesetter,
        sites: &[u32],
    ) -> Result<Self> {
        let mut typesetter = PanelTypesetter::new(typesetter, style, &scene.layers, &scene.looks);
        let em = typesetter.size - 1.0;
        let widest = (WIDEST_NAME * em).min(MOST_OF_PAGE * style.size.width / 2.0);

        let mut names = Vec::new();
        for &site in sites {
            let name = scene.sites[site as usize].text.replace('\n', " ");
            names.push((site, typesetter.wrap(&name, em, false, widest)?));
        }
        let name_width = names
            .iter()
            .map(|(_, name)| name.ink().max_x)
            .fold(0.0, f64::max);
        let number_width = (DIGIT * em * sites.len().to_string().len() as f64).ceil();
        Ok(Self {
            style,
            scene,
            room,
            names,
            em,
            number_width,
            column_width: (number_width + (0.5 + GAP) * em + name_width).ceil(),
        })
    }

    /// Beside a wide map, and below a tall one. It stays on the side that it has once taken.
    fn is_beside(&self) -> bool {
        let page = &self.scene.view.page;
        match self.room.key == Bands::default() {
            true => page.width() > page.height(),
            false => self.room.key.right > 0.0,
        }
    }

    /// With no margin, it must keep off the page's edge by itself.
    fn padding(&self) -> f64 {
        if self.style.margin().is_some() {
            0.0
        } else {
            self.em
        }
    }

    fn row_height(&self) -> f64 {
        (ROW * self.em).round()
    }

    /// Where the list stands, in a band of this size.
    fn area(&self, band: Bands) -> Bounds {
        let (room, view) = (&self.room, &self.scene.view);
        let map = room.legend.around(&room.numbers.around(&view.canvas));
        let [gap, padding] = [GAP * self.em, self.padding()];
        if self.is_beside() {
            let [top, bottom] = [view.canvas.min_y + padding, view.canvas.max_y - padding];
            Bounds::new(
                map.max_x + gap,
                top,
                map.max_x + band.right - padding,
                bottom,
            )
        } else {
            let [left, right] = [view.canvas.min_x + padding, map.max_x - padding];
            Bounds::new(
                left,
                map.max_y + gap,
                right,
                map.max_y + band.bottom - padding,
            )
        }
    }

    /// How many columns and rows a band holds.
    fn grid(&self, band: Bands) -> [usize; 2] {
        let area = self.area(band);
        let columns = (area.width() + GAP * self.em + 0.5) / self.column_width;
        [columns, (area.height() + 0.5) / self.row_height()].map(|count| count as usize)
    }

    /// How many of the names a band holds, in whatever order they come.
    fn capacity_of(&self, band: Bands) -> usize {
        let [columns, rows] = self.grid(band);
        let (mut lines, mut tallest) = (0, 0);
        let fits = |(_, name): &&(u32, Box<Text>)| {
            lines += name.lines.len();
            tallest = tallest.max(name.lines.len());
            // A name is not parted, so the foot of a column may stay empty.
            lines + (tallest - 1) * columns.saturating_sub(1) <= columns * rows
        };
        self.names.iter().take_while(fits).count()
    }

    pub fn capacity(&self) -> usize {
        self.capacity_of(self.room.key)
    }

    /// The narrowest band that holds all the names, or else the widest that is allowed.
    pub fn band_wanted(&self) -> Bands {
        let page = &self.scene.view.page;
        let mut band = self.room.key;
        for count in (1..).map(f64::from) {
            let mut next = Bands::default();
            if self.is_beside() {
                next.right = (count * self.column_width + self.padding()).ceil();
            } else {
                next.bottom = (count * self.row_height() + GAP * self.em + self.padding()).ceil();
            }

            let is_too_large = next.right > MOST_OF_PAGE * page.width()
                || next.bottom > MOST_OF_PAGE * page.height();
            if is_too_large || self.capacity_of(band) == self.names.len() {
                break;
            }
            band = band.with(next, f64::max);
        }
        band
    }

    /// `sites` are in the order of their numbers.
    pub(super) fn group(self, typesetter: &mut Typesetter, sites: &[u32]) -> Result<Group> {
        let (style, scene) = (self.style, self.scene);
        let mut typesetter = PanelTypesetter::new(typesetter, style, &scene.layers, &scene.looks);
        let (area, row_height) = (self.area(self.room.key), self.row_height());
        let [columns, rows] = self.grid(self.room.key);
        let mut names: HashMap<_, _> = self.names.into_iter().collect();
        let names: Vec<_> = sites.iter().filter_map(|site| names.remove(site)).collect();

        // The columns come out about even.
        let lines = names.iter().map(|name| name.lines.len());
        let slack = lines.clone().max().unwrap_or(1) - 1;
        let rows = rows.min(lines.sum::<usize>().div_ceil(columns.max(1)) + slack);

        let mut items = Vec::new();
        let (mut column, mut row) = (0.0, 0);
        for (number, name) in (1..).zip(names) {
            if row + name.lines.len() > rows {
                (column, row) = (column + 1.0, 0);
            }
            let x = area.min_x + column * self.column_width + self.number_width;
            let y = (area.min_y + row as f64 * row_height + 0.85 * self.em).round();
            row += name.lines.len();

            let digits =
                typesetter.write(&format!("{number}"), self.em, true, [x, y], Align::Right)?;
            items.push(Item::Text(digits));
            items.push(Item::Text(name).shifted([x + self.em / 2.0, y]));
        }
        Ok(Group::new("key", items))
    }
}
