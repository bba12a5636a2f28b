//! The anchors layer: each feature of the labelled layers, with what became of its label.

use rayon::prelude::*;

use crate::crs::{Crs, Transform};
use crate::error::{Result, Warnings};
use crate::geometry::{Coord, Geometry};
use crate::layer::{Feature, Field, FieldType, Schema, Table, Value};
use crate::place::{Anchor, LabelShape, LabelStatus, Labelling, Record, ShapedLabels};
use crate::plane::Xy;
use crate::scene::{Entry, Scene};
use crate::style::{AnchorGeometry, MapStyle};
use crate::view::near;
use crate::words::counted;

const FIELDS: [(&str, FieldType); 20] = [
    ("lbl_layer", FieldType::Text),
    ("lbl_index", FieldType::Integer),
    ("lbl_id", FieldType::Text),
    ("lbl_marker", FieldType::Bool),
    ("lbl_text", FieldType::Text),
    ("lbl_status", FieldType::Text),
    ("lbl_reason", FieldType::Text),
    ("lbl_pos", FieldType::Text),
    ("lbl_x", FieldType::Real),
    ("lbl_y", FieldType::Real),
    ("lbl_halign", FieldType::Text),
    ("lbl_valign", FieldType::Text),
    ("lbl_size", FieldType::Real),
    ("lbl_left", FieldType::Real),
    ("lbl_top", FieldType::Real),
    ("lbl_right", FieldType::Real),
    ("lbl_bottom", FieldType::Real),
    ("lbl_pin", FieldType::Bool),
    ("lbl_leader", FieldType::Bool),
    ("lbl_style", FieldType::Integer),
];

/// From one CRS to the file's; nothing where either is unknown.
struct ToFile(Option<Transform>);

impl ToFile {
    fn new(from: Option<&Crs>, to: Option<&Crs>) -> Result<Self> {
        let transform = from
            .zip(to)
            .filter(|(from, to)| from != to)
            .map(|(from, to)| Transform::new(from, to))
            .transpose()?;
        Ok(Self(transform))
    }

    fn point(&self, [x, y]: Xy) -> Option<Xy> {
        self.0.as_ref().map_or(Some([x, y]), |transform| {
            transform.apply(x, y).map(Xy::from)
        })
    }

    fn geometry(&self, mut geometry: Geometry) -> Option<Geometry> {
        geometry
            .try_edit(&mut |coord| {
                self.point([coord.x, coord.y])
                    .map(|point| [coord.x, coord.y] = point)
                    .ok_or(())
            })
            .ok()?;
        Some(geometry)
    }
}

struct Exporter<'a> {
    style: &'a MapStyle,
    scene: &'a Scene,
    shaped: &'a ShapedLabels,
    labelling: &'a Labelling,
    in_degrees: bool,
    from_map: ToFile,
    from_pins: ToFile,
    /// For each layer: its way to the file's CRS, and each column's field in it.
    layers: Vec<(ToFile, Vec<Option<usize>>)>,
    has_marker: Vec<bool>,
}

pub(crate) fn anchors_table(
    style: &MapStyle,
    scene: &Scene,
    shaped: &ShapedLabels,
    labelling: &Labelling,
    crs: Option<Crs>,
    warnings: &mut Warnings,
) -> Result<Table> {
    let labelled = || scene.layers.iter().filter(|layer| layer.label.is_some());
    let mut fields: Vec<Field> = Vec::new();
    for field in labelled().flat_map(|layer| &layer.data.table.schema.fields) {
        match fields.iter_mut().find(|known| known.name == field.name) {
            Some(known) => known.kind = common_type(known.kind, field.kind),
            None if FIELDS
                .iter()
                .any(|(ours, _)| ours.eq_ignore_ascii_case(&field.name)) => {}
            None => fields.push(field.clone()),
        }
    }
    let mut layers = Vec::new();
    for layer in &scene.layers {
        let own = &layer.data.table.schema.fields;
        let columns = fields
            .iter()
            .map(|field| {
                own.iter()
                    .position(|candidate| candidate.name == field.name)
            })
            .collect();
        layers.push((
            ToFile::new(
                layer.crs.as_ref().filter(|_| layer.label.is_some()),
                crs.as_ref(),
            )?,
            columns,
        ));
    }
    let mut has_marker = vec![false; scene.entries.len()];
    for marker in scene
        .markers
        .iter()
        .filter(|marker| labelling.shows(scene, marker))
    {
        marker
            .entry
            .iter()
            .for_each(|&entry| has_marker[entry as usize] = true);
    }
    let from_map = ToFile::new(scene.view.crs.as_ref(), crs.as_ref())?;
    let from_pins = ToFile::new(
        labelling
            .idle_pins
            .first()
            .and_then(|(_, pin)| pin.crs.as_ref()),
        crs.as_ref(),
    )?;
    let in_degrees = crs.as_ref().is_some_and(Crs::is_geographic);
    let exporter = Exporter {
        style,
        scene,
        shaped,
        labelling,
        in_degrees,
        from_map,
        from_pins,
        layers,
        has_marker,
    };
    let (features, lost): (Vec<_>, Vec<bool>) = scene
        .entries
        .par_iter()
        .enumerate()
        .filter_map(|(index, entry)| exporter.feature(index, entry))
        .unzip();
    // Only now do the transforms know whether a point lay outside their region.
    let ways = exporter
        .layers
        .iter()
        .map(|(way, _)| way)
        .chain([&exporter.from_map, &exporter.from_pins]);
    ways.filter_map(|way| way.0.as_ref()?.warning())
        .for_each(|warning| warnings.push(warning));

    let lost = lost.into_iter().filter(|lost| *lost).count();
    if lost > 0 {
        warnings.push(format!(
            "{} lack a geometry or an anchor, which the anchors' CRS cannot hold; choose another \
             with --anchors-crs",
            counted(lost, "feature")
        ));
    }
    let id_type = scene
        .entries
        .iter()
        .filter_map(|entry| scene.id(entry).kind())
        .reduce(common_type);
    fields.extend(FIELDS.map(|(name, kind)| {
        Field::new(name, id_type.filter(|_| name == "lbl_id").unwrap_or(kind))
    }));
    Ok(Table {
        name: "labels".into(),
        crs,
        is_plain: false,
        schema: Schema::new(fields),
        features,
    })
}

fn common_type(a: FieldType, b: FieldType) -> FieldType {
    match (a, b) {
        _ if a == b => a,
        (FieldType::Integer | FieldType::Real, FieldType::Integer | FieldType::Real) => {
            FieldType::Real
        }
        _ => FieldType::Text,
    }
}

fn text(text: &str) -> Value {
    Value::Text(text.into())
}

impl Exporter<'_> {
    /// The feature, and whether some of it was lost to the CRS.
    fn feature(&self, index: usize, entry: &Entry) -> Option<(Feature, bool)> {
        let (scene, status) = (self.scene, self.labelling.status(entry));
        let shape = status.shape();
        let idle = &self.labelling.idle_pins;
        let idle_pin: Option<&Record> = idle
            .binary_search_by_key(&(index as u32), |(entry, _)| *entry)
            .ok()
            .map(|at| &idle[at].1);
        if self.style.placed_only && shape.is_none() && idle_pin.is_none() {
            return None;
        }
        let (source, look) = (scene.feature(entry), scene.look(entry.look));
        let (to_file, columns) = &self.layers[look.layer];
        let (anchor, point) = match (shape, idle_pin) {
            (Some(shape), _) => self.anchor(shape),
            (None, Some(pin)) => (
                Some(pin.anchor),
                pin.stored.and_then(|stored| self.from_pins.point(stored)),
            ),
            (None, None) => (None, None),
        };
        let beside = self.longitude_of(source, look.layer);
        let point = point.map(|[x, y]| [beside.map_or(x, |longitude| near(x, longitude)), y]);
        let (geometry, expected) = match self.style.anchor_geometry {
            AnchorGeometry::Feature => (
                source
                    .geometry
                    .clone()
                    .and_then(|geometry| to_file.geometry(geometry)),
                source.geometry.is_some(),
            ),
            AnchorGeometry::Anchor => (
                point.map(|[x, y]| Geometry::Point(Coord::new(x, y))),
                shape.is_some(),
            ),
            AnchorGeometry::Box => (
                shape.and_then(|shape| self.outline(shape, beside)),
                shape.is_some(),
            ),
        };
        let lost = (expected && geometry.is_none()) || (shape.is_some() && point.is_none());
        let (status_name, reason) = match status {
            LabelStatus::Placed(_) => ("placed", Value::Null),
            LabelStatus::Pinned(_) => ("pinned", Value::Null),
            LabelStatus::Dropped(reason) => ("dropped", text(reason.name())),
        };
        let words = shape
            .map(|shape| self.shaped.text(shape).into())
            .or(idle_pin.map(|pin| pin.text.clone()))
            .unwrap_or_else(|| scene.text(entry));
        let size = shape
            .map(|shape| Value::single(shape.size))
            .or(idle_pin.and_then(|pin| pin.size).map(Value::Real));
        let mut values = Vec::with_capacity(columns.len() + FIELDS.len());
        values.extend(
            columns
                .iter()
                .map(|column| column.map_or(Value::Null, |field| source.value(field).clone())),
        );
        values.extend([
            text(&scene.layers[look.layer].name),
            Value::Integer(entry.feature.into()),
            scene.id(entry).clone(),
        ]);
        values.extend([
            Value::Bool(self.has_marker[index]),
            Value::Text(words),
            text(status_name),
            reason,
        ]);
        values.push(shape.map_or(Value::Null, |shape| text(shape.position.name())));
        values.extend(or_nulls(point, Value::Real));
        values.extend(or_nulls(anchor.map(Anchor::names), text));
        values.push(size.unwrap_or_else(|| Value::single(look.style.typeface.size as f32)));
        values.extend(or_nulls(
            shape.map(|shape| shape.ink().to_array()),
            Value::Real,
        ));
        values.push(Value::Bool(
            matches!(status, LabelStatus::Pinned(_)) || idle_pin.is_some(),
        ));
        values.extend([
            Value::Bool(shape.is_some_and(|shape| shape.has_leader)),
            Value::Integer(entry.look.into()),
        ]);
        Some((
            Feature {
                id: source.id.clone(),
                geometry,
                values,
            },
            lost,
        ))
    }

    fn anchor(&self, shape: &LabelShape) -> (Option<Anchor>, Option<Xy>) {
        let layout = self.shaped.layout(self.scene, shape);
        let anchor = Anchor::facing(shape.position, &layout);
        let metrics = &self.shaped.metrics[usize::from(self.scene.sites[shape.site as usize].look)];
        let [x, y] = shape.origin(&layout);
        (
            Some(anchor),
            self.from_map.point(
                self.scene
                    .view
                    .to_map([x, y + anchor.drop_from_baseline(&layout, metrics)]),
            ),
        )
    }

    /// In a file in degrees, a label belongs on its feature's turn of the globe, wherever the map's
    /// seam was.
    fn longitude_of(&self, feature: &Feature, layer: usize) -> Option<f64> {
        let middle = feature
            .geometry
            .as_ref()
            .filter(|_| self.in_degrees)?
            .bounds()
            .center();
        self.layers[layer]
            .0
            .point(middle)
            .map(|[longitude, _]| longitude)
    }

    fn outline(&self, shape: &LabelShape, beside: Option<f64>) -> Option<Geometry> {
        let corner = |px: Xy| {
            let [x, y] = self.from_map.point(self.scene.view.to_map(px))?;
            Some(Coord::new(
                beside.map_or(x, |longitude| near(x, longitude)),
                y,
            ))
        };
        Some(Geometry::Polygon(vec![
            shape
                .ink()
                .ring()
                .into_iter()
                .rev()
                .map(corner)
                .collect::<Option<_>>()?,
        ]))
    }
}

fn or_nulls<T, const N: usize>(items: Option<[T; N]>, value: impl Fn(T) -> Value) -> [Value; N] {
    items.map_or_else(
        || std::array::from_fn(|_| Value::Null),
        |items| items.map(value),
    )
}
