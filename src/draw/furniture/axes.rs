//! A chart's axes: ticks at round values, their numbers, the titles and the grid.

use super::numbers::multiples;
use super::typesetter::PanelTypesetter;
use crate::draw::list::{Group, Item, Text};
use crate::error::Result;
use crate::place::{Align, Frame, Pose, line_step};
use crate::plane::Polyline;
use crate::scene::Scene;
use crate::style::{AxisScale, MapStyle};
use crate::view::{Bands, View};
use crate::words::{YEARS, exact};

/// In px.
const TICK: f64 = 4.0;
/// In ems: the least that the ticks of x and of y lie apart.
const SPACING: [f64; 2] = [5.5, 3.5];

pub(super) struct Axes {
    /// It goes under the data.
    pub grid: Group,
    pub group: Group,
    /// The room that they take outside the canvas.
    pub bands: Bands,
}

struct Tick {
    value: f64,
    /// Its x or its y, in the middle of a px.
    at: f64,
    number: Box<Text>,
}

pub(super) fn axes(
    typesetter: &mut PanelTypesetter,
    style: &MapStyle,
    scene: &Scene,
    scales: [AxisScale; 2],
) -> Result<Axes> {
    let (view, em, ink) = (&scene.view, typesetter.size, typesetter.color);
    let canvas = &view.canvas;
    let [left, bottom] = [canvas.min_x - 0.5, canvas.max_y + 0.5];

    let mut lines: Vec<Polyline> = vec![vec![
        [left, canvas.min_y],
        [left, bottom],
        [canvas.max_x, bottom],
    ]];
    let (mut grid, mut zeros, mut items) = (Vec::new(), Vec::new(), Vec::new());
    for Tick { value, at, number } in ticks(typesetter, view, 0, scales[0])? {
        let line = vec![[at, canvas.min_y], [at, canvas.max_y]];
        if value == 0.0 { &mut zeros } else { &mut grid }.push(line);
        lines.push(vec![[at, bottom], [at, bottom + TICK]]);

        // A number at the very end may be wider than the margin.
        let number = Item::Text(number).shifted([at, (bottom + TICK + 1.1 * em).round()]);
        let overhang = (number.bounds().max_x + 1.0 - view.page.max_x).max(0.0);
        items.push(number.shifted([-overhang, 0.0]));
    }

    let mut widest = 0.0_f64;
    for Tick { value, at, number } in ticks(typesetter, view, 1, scales[1])? {
        let line = vec![[canvas.min_x, at], [canvas.max_x, at]];
        if value == 0.0 { &mut zeros } else { &mut grid }.push(line);
        lines.push(vec![[left - TICK, at], [left, at]]);

        widest = widest.max(number.ink().width());
        items.push(Item::Text(number).shifted([left - TICK - 4.0, (at + 0.36 * em).round()]));
    }
    items.push(Item::lines(lines, ink.faded(0.75), 1.0));

    let mut bands = Bands {
        top: (em / 2.0).ceil(),
        bottom: (TICK + 1.4 * em).ceil(),
        left: (TICK + 5.0 + widest).ceil(),
        right: 0.0,
    };
    add_titles(
        typesetter,
        titles(style, scene),
        view,
        &mut bands,
        &mut items,
    )?;

    let grid = vec![
        Item::lines(grid, ink.faded(0.11), 1.0),
        Item::lines(zeros, ink.faded(0.35), 1.0),
    ];
    Ok(Axes {
        grid: Group::new("grid", grid),
        group: Group::new("axes", items),
        bands,
    })
}

/// Those given, or else the names of the columns that the top table's x and y came from.
fn titles<'a>(style: &'a MapStyle, scene: &'a Scene) -> [Option<&'a str>; 2] {
    let mut tables = scene.layers.iter().rev();
    let columns = tables.find_map(|layer| layer.data.table.axis_names.as_ref());
    let given = [&style.chart.x_title, &style.chart.y_title];
    [0, 1].map(|axis| match given[axis].as_deref() {
        Some("none") => None,
        title => title.or(columns.map(|names| names[axis].as_str())),
    })
}

/// Outside the `bands`, which grow by them.
fn add_titles(
    typesetter: &mut PanelTypesetter,
    [across, up]: [Option<&str>; 2],
    view: &View,
    bands: &mut Bands,
    items: &mut Vec<Item>,
) -> Result<()> {
    let (canvas, em) = (&view.canvas, typesetter.size);
    let [x, y] = canvas.center();
    let further_lines = |text: &Text| text.lines.len().saturating_sub(1) as f64 * line_step(em);

    if let Some(title) = across {
        let mut text = typesetter.wrap(title, em, true, canvas.width())?;
        text.align = Align::Center;
        text.origin = [x, (canvas.max_y + bands.bottom + 1.4 * em).round()];
        bands.bottom += (1.7 * em + further_lines(&text)).ceil();
        items.push(Item::Text(text));
    }
    if let Some(title) = up {
        let mut text = typesetter.wrap(title, em, true, canvas.height())?;
        text.align = Align::Center;
        bands.left += (1.9 * em + further_lines(&text)).ceil();

        // It reads from the bottom up.
        let turn = Frame {
            at: [(canvas.min_x - bands.left + 0.8 * em).round(), y],
            axis: [0.0, -1.0],
        };
        text.pose = Some(Pose::straight(&text.lines, text.ink(), turn));
        items.push(Item::Text(text));
    }
    Ok(())
}

/// As many as have room for their numbers.
fn ticks(
    typesetter: &mut PanelTypesetter,
    view: &View,
    axis: usize,
    scale: AxisScale,
) -> Result<Vec<Tick>> {
    let em = typesetter.size;
    let corners = view.extent.to_array();
    let [low, high] = [corners[axis], corners[axis + 2]];
    let length = [view.canvas.width(), view.canvas.height()][axis];
    let align = [Align::Center, Align::Right][axis];

    let mut spacing = SPACING[axis] * em;
    loop {
        let most = (length / spacing).max(2.0);
        let values = match scale {
            AxisScale::Log if high > 8.0 * low => log_values(low, high, most),
            _ => even_values(low, high, most),
        };

        let mut ticks = Vec::new();
        for (&value, number) in values.iter().zip(written(&values, scale)) {
            let number = typesetter.write(&number, em - 1.0, false, [0.0; 2], align)?;
            ticks.push(Tick {
                value,
                at: view.to_px([value; 2])[axis].floor() + 0.5,
                number: typesetter.muted(number),
            });
        }

        let size = |tick: &Tick| [tick.number.ink().width(), em / 2.0][axis];
        let are_apart = |pair: &[Tick]| {
            (pair[1].at - pair[0].at).abs() > size(&pair[0]).midpoint(size(&pair[1])) + em
        };
        if ticks.windows(2).all(are_apart) || spacing > length {
            return Ok(ticks);
        }
        spacing *= 1.3;
    }
}

/// The multiples of 1, 2 or 5 times a power of ten.
fn even_values(low: f64, high: f64, most: f64) -> Vec<f64> {
    let least_step = (high - low) / most;
    let power = 10_f64.powf(least_step.log10().floor());
    let mut steps = [1.0, 2.0, 5.0].map(|step| step * power).into_iter();
    let step = steps
        .find(|step| *step >= least_step)
        .unwrap_or(10.0 * power);
    multiples(step, low, high).collect()
}

/// Powers of ten: with 2 and 5 times each if there is room, or only some if there is not.
fn log_values(low: f64, high: f64, most: f64) -> Vec<f64> {
    let [first, last] = [low.log10(), high.log10()];
    let per_power = most / (last - first);
    let leading: &[f64] = match per_power {
        2.5.. => &[1.0, 2.0, 5.0],
        1.8.. => &[1.0, 3.0],
        _ => &[1.0],
    };

    let powers = multiples(per_power.recip().ceil(), first.floor(), last);
    let values = powers.flat_map(|power| leading.iter().map(move |one| one * 10_f64.powf(power)));
    let is_shown = |value: &f64| (low * (1.0 - 1e-9)..=high * (1.0 + 1e-9)).contains(value);
    values.filter(is_shown).collect()
}

/// Even steps all have the same decimals, and years have no separator.
fn written(values: &[f64], scale: AxisScale) -> Vec<String> {
    let mut numbers: Vec<_> = values.iter().map(|value| exact(*value)).collect();
    if values.iter().all(|value| YEARS.contains(value)) {
        numbers
            .iter_mut()
            .for_each(|number| number.retain(|c| c != ','));
    }

    let decimals = |number: &String| number.split_once('.').map_or(0, |(_, rest)| rest.len());
    let most = numbers.iter().map(decimals).max().unwrap_or(0);
    if scale == AxisScale::Linear && most > 0 && numbers.iter().all(|one| !one.contains('e')) {
        for number in &mut numbers {
            let own = decimals(number);
            number.extend((own == 0).then_some('.'));
            number.push_str(&"0".repeat(most - own));
        }
    }
    numbers
}
