//! The anchors layer: each feature of the labelled layers, with what became of its label.

use rayon::prelude::*;

use super::coordinates::{ToFile, as_wkt, few_points, on_turn_of, warn_of_losses};
use super::extras::Extra;
use super::input::{LayerExport, common_type, fields_of_labelled_layers};
use crate::crs::Crs;
use crate::error::{Result, Warnings};
use crate::geometry::{Coord, Geometry};
use crate::layer::{Feature, Field, FieldType, Schema, Table, Value};
use crate::place::{
    Anchor, LabelShape, LabelStatus, Labelling, Pose, Record, ShapedLabels, anchor_of,
};
use crate::plane::Xy;
use crate::scene::{Entry, Scene};
use crate::style::{AnchorGeometry, MapStyle};

/// The fields that follow the input's own. Each name fits the ten characters of a shapefile's.
const FIELDS: [(&str, FieldType); 23] = [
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
    ("lbl_repeat", FieldType::Integer),
    ("lbl_angle", FieldType::Real),
    ("lbl_curve", FieldType::Text),
];

struct Exporter<'a> {
    style: &'a MapStyle,
    scene: &'a Scene,
    shaped: &'a ShapedLabels,
    labelling: &'a Labelling,
    in_degrees: bool,
    /// For each frame.
    from_map: Vec<ToFile>,
    extras: &'a [Extra],
    from_pins: ToFile,
    layers: Vec<LayerExport>,
    /// For each entry.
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
    let extras = Extra::all_of(style, scene);
    let mut fields = input_fields(scene);
    fields.retain(|field| {
        extras
            .iter()
            .all(|extra| !extra.field().name.eq_ignore_ascii_case(&field.name))
    });
    let mut layers = Vec::new();
    for layer in &scene.layers {
        layers.push(LayerExport::new(layer, &fields, crs.as_ref())?);
    }

    let pins_crs = labelling
        .idle_pins
        .first()
        .and_then(|(_, pin)| pin.crs.as_ref());
    let exporter = Exporter {
        style,
        scene,
        shaped,
        labelling,
        in_degrees: crs.as_ref().is_some_and(Crs::is_geographic),
        from_map: (scene.frames())
            .map(|(_, view)| ToFile::new(view.crs.as_ref(), crs.as_ref()))
            .collect::<Result<_>>()?,
        extras: &extras,
        from_pins: ToFile::new(pins_crs, crs.as_ref())?,
        layers,
        has_marker: entries_with_marker(scene, labelling),
    };
    let (features, lost): (Vec<_>, Vec<bool>) = scene
        .entries
        .par_iter()
        .enumerate()
        .flat_map_iter(|(index, entry)| {
            // A way has a row for each label that it bears.
            let later = labelling
                .labels_of_way(entry)
                .unwrap_or_default()
                .iter()
                .skip(1);
            let later = (1..).zip(later.map(|&site| labelling.statuses[site as usize]));
            let rows = std::iter::once((entry.repeat, labelling.status(entry))).chain(later);
            let exporter = &exporter;
            rows.filter_map(move |(repeat, status)| {
                exporter.feature(index, &Entry { repeat, ..*entry }, status)
            })
        })
        .unzip();

    warn_of_losses(exporter.transforms(), &lost, warnings);

    add_label_fields(scene, &mut fields);
    fields.extend(extras.iter().map(|extra| extra.field()));
    Ok(Table {
        name: "labels".into(),
        crs,
        is_plain: false,
        axis_names: None,
        schema: Schema::new(fields),
        features,
    })
}

/// The fields of all labelled layers, less those of an earlier export.
pub(super) fn input_fields(scene: &Scene) -> Vec<Field> {
    let mut fields = fields_of_labelled_layers(scene);
    fields.retain(|field| {
        FIELDS
            .iter()
            .all(|(own, _)| !own.eq_ignore_ascii_case(&field.name))
    });
    fields
}

/// `lbl_id` takes the type of the ids.
fn add_label_fields(scene: &Scene, fields: &mut Vec<Field>) {
    let id_type = scene
        .entries
        .iter()
        .filter_map(|entry| scene.id(entry).kind())
        .reduce(common_type);
    for (name, kind) in FIELDS {
        let kind = if name == "lbl_id" {
            id_type.unwrap_or(kind)
        } else {
            kind
        };
        fields.push(Field::new(name, kind));
    }
}

fn entries_with_marker(scene: &Scene, labelling: &Labelling) -> Vec<bool> {
    let mut has_marker = vec![false; scene.entries.len()];
    for marker in &scene.markers {
        if labelling.shows(scene, marker)
            && let Some(entry) = marker.entry
        {
            has_marker[entry as usize] = true;
        }
    }
    has_marker
}

fn text(text: &str) -> Value {
    Value::Text(text.into())
}

impl Exporter<'_> {
    fn transforms(&self) -> impl Iterator<Item = &ToFile> {
        let of_layers = self.layers.iter().map(|layer| &layer.to_file);
        of_layers.chain(&self.from_map).chain([&self.from_pins])
    }

    /// The feature, and whether some of it was lost to the CRS.
    fn feature(&self, index: usize, entry: &Entry, status: LabelStatus) -> Option<(Feature, bool)> {
        let shape = status.shape();
        let idle_pin = self.idle_pin(index);
        if (self.style.placed_only || entry.repeat > 0) && shape.is_none() && idle_pin.is_none() {
            return None;
        }

        let source = self.scene.feature(entry);
        let layer = &self.layers[self.scene.look(entry.look).layer];
        let (anchor, point) = match (shape, idle_pin) {
            (Some(shape), _) => self.anchor(shape),
            (None, Some(pin)) => (
                Some(pin.anchor),
                pin.stored.and_then(|stored| self.from_pins.point(stored)),
            ),
            (None, None) => (None, None),
        };
        let beside = self.longitude_of(source, layer);
        let point = point.map(|point| on_turn_of(beside, point));

        let (geometry, expected) = match self.style.anchor_geometry {
            AnchorGeometry::Feature => {
                let own = source.geometry.clone();
                (
                    own.and_then(|own| layer.to_file.geometry(own)),
                    source.geometry.is_some(),
                )
            }
            AnchorGeometry::Anchor => (
                point.map(|[x, y]| Geometry::Point(Coord::new(x, y))),
                shape.is_some(),
            ),
            AnchorGeometry::Box => (
                shape.and_then(|shape| self.outline(shape, beside)),
                shape.is_some(),
            ),
            AnchorGeometry::Baseline => (
                shape
                    .and_then(|shape| self.baseline(shape, beside))
                    .map(Geometry::LineString),
                shape.is_some(),
            ),
        };
        let lost = (expected && geometry.is_none()) || (shape.is_some() && point.is_none());

        let mut values = Vec::with_capacity(layer.columns.len() + FIELDS.len());
        values.extend(layer.values(source));
        values.extend(self.label_values(index, entry, status, idle_pin, anchor, point));
        values.extend(self.turn_values(shape, idle_pin, beside));
        let map = (self.scene, self.shaped);
        values.extend(
            self.extras
                .iter()
                .map(|extra| extra.value(map, entry, shape)),
        );

        // A file's ids must stay unique. A repeat still has its feature's in `lbl_id`.
        let id = if entry.repeat == 0 {
            source.id.clone()
        } else {
            Value::Null
        };
        Some((
            Feature {
                id,
                geometry,
                values,
            },
            lost,
        ))
    }

    /// The last two of [`FIELDS`].
    fn turn_values(
        &self,
        shape: Option<&LabelShape>,
        idle_pin: Option<&Record>,
        beside: Option<f64>,
    ) -> [Value; 2] {
        let Some(shape) = shape else {
            return [
                idle_pin.map_or(Value::Null, |pin| Value::Real(pin.angle)),
                Value::Null,
            ];
        };
        let pose = self.shaped.turned.pose(shape);
        let curve = pose.filter(|pose| pose.is_curved()).and_then(|pose| {
            let middle = -self.shaped.layout(self.scene, shape).cap_height / 2.0;
            self.to_file(shape, &few_points(&pose.line_at(middle)), beside)
        });
        let angle = Value::Real(pose.map_or(0.0, Pose::angle));
        [
            angle,
            curve.map_or(Value::Null, |curve| text(&as_wkt(&curve))),
        ]
    }

    /// The rest, in their order.
    fn label_values(
        &self,
        index: usize,
        entry: &Entry,
        status: LabelStatus,
        idle_pin: Option<&Record>,
        anchor: Option<Anchor>,
        point: Option<Xy>,
    ) -> [Value; FIELDS.len() - 2] {
        let scene = self.scene;
        let shape = status.shape();
        // The name of a line has one look, whichever of its ways it lies on.
        let style = shape.map_or(entry.look, |shape| scene.sites[shape.site as usize].look);
        let look = scene.look(style);

        let (status_name, reason) = match status {
            LabelStatus::Placed(_) => ("placed", Value::Null),
            LabelStatus::Pinned(_) => ("pinned", Value::Null),
            LabelStatus::Dropped(reason) => ("dropped", text(reason.name())),
        };
        let words = match (shape, idle_pin) {
            (Some(shape), _) => self.shaped.text(shape).into(),
            (None, Some(pin)) => pin.text.clone(),
            (None, None) => scene.text(entry),
        };
        let size = match (shape, idle_pin.and_then(|pin| pin.size)) {
            (Some(shape), _) => Value::single(shape.size),
            (None, Some(size)) => Value::Real(size),
            (None, None) => Value::single(look.style.typeface.size as f32),
        };

        let [x, y] = or_nulls(point, Value::Real);
        let [halign, valign] = or_nulls(anchor.map(Anchor::names), text);
        let [left, top, right, bottom] =
            or_nulls(shape.map(|shape| shape.ink().to_array()), Value::Real);
        [
            text(&scene.layers[look.layer].name),
            Value::Integer(entry.feature.into()),
            scene.id(entry).clone(),
            Value::Bool(self.has_marker[index]),
            Value::Text(words),
            text(status_name),
            reason,
            shape.map_or(Value::Null, |shape| text(shape.position.name())),
            x,
            y,
            halign,
            valign,
            size,
            left,
            top,
            right,
            bottom,
            Value::Bool(matches!(status, LabelStatus::Pinned(_)) || idle_pin.is_some()),
            Value::Bool(shape.is_some_and(|shape| shape.has_leader)),
            Value::Integer(style.into()),
            Value::Integer(entry.repeat.into()),
        ]
    }

    /// The pin of an entry, if it has one that this map does not use.
    fn idle_pin(&self, index: usize) -> Option<&Record> {
        let pins = &self.labelling.idle_pins;
        let at = pins
            .binary_search_by_key(&(index as u32), |(entry, _)| *entry)
            .ok()?;
        Some(&pins[at].1)
    }

    /// The side or corner by which a label is held, and where that is in the file's CRS.
    fn anchor(&self, shape: &LabelShape) -> (Option<Anchor>, Option<Xy>) {
        let layout = self.shaped.layout(self.scene, shape);
        let anchor = Anchor::facing(shape.position, &layout);
        let px = anchor_of(self.scene, self.shaped, shape);
        (Some(anchor), self.in_file(shape, px))
    }

    /// A spot of the frame that a label is in.
    fn in_file(&self, shape: &LabelShape, px: Xy) -> Option<Xy> {
        let frame = self.scene.sites[shape.site as usize].frame;
        self.from_map[usize::from(frame)].point(self.scene.frame(frame).to_map(px))
    }

    /// In a file in degrees, a label belongs on its feature's turn of the globe, wherever the map's
    /// seam was.
    fn longitude_of(&self, feature: &Feature, layer: &LayerExport) -> Option<f64> {
        if !self.in_degrees {
            return None;
        }
        let middle = feature.geometry.as_ref()?.bounds().center();
        let [longitude, _] = layer.to_file.point(middle)?;
        Some(longitude)
    }

    /// A polygon, or one for each box of a curve.
    fn outline(&self, shape: &LabelShape, beside: Option<f64>) -> Option<Geometry> {
        let rings = match self.shaped.turned.pose(shape) {
            Some(pose) => pose.boxes.iter().map(|one| one.ring()).collect(),
            None => vec![shape.ink().ring()],
        };

        let mut polygons = Vec::new();
        for mut ring in rings {
            // So that it runs anticlockwise on the map.
            ring.reverse();
            polygons.push(vec![self.to_file(shape, &ring, beside)?]);
        }
        match self.shaped.turned.pose(shape) {
            Some(pose) if pose.is_curved() => Some(Geometry::MultiPolygon(polygons)),
            _ => polygons.pop().map(Geometry::Polygon),
        }
    }

    /// That of its last line.
    fn baseline(&self, shape: &LabelShape, beside: Option<f64>) -> Option<Vec<Coord>> {
        let layout = self.shaped.layout(self.scene, shape);
        let (ink, y) = (shape.ink(), shape.origin(&layout)[1] + layout.last_baseline);
        let line = match self.shaped.turned.pose(shape) {
            Some(pose) => pose.line_at(layout.last_baseline),
            None => vec![[ink.min_x, y], [ink.max_x, y]],
        };
        self.to_file(shape, &line, beside)
    }

    fn to_file(&self, shape: &LabelShape, line: &[Xy], beside: Option<f64>) -> Option<Vec<Coord>> {
        let coord = |px: &Xy| {
            let [x, y] = on_turn_of(beside, self.in_file(shape, *px)?);
            Some(Coord::new(x, y))
        };
        line.iter().map(coord).collect()
    }
}

fn or_nulls<T, const N: usize>(items: Option<[T; N]>, value: impl Fn(T) -> Value) -> [Value; N] {
    match items {
        Some(items) => items.map(value),
        None => std::array::from_fn(|_| Value::Null),
    }
}
