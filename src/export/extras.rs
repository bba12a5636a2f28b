//! The anchors' fields that only some maps have.

use crate::layer::{Field, FieldType, Value};
use crate::place::{LabelShape, ShapedLabels};
use crate::scene::{Entry, Scene, StyledLayer};
use crate::style::{Color, Crowding, MapStyle};

#[derive(Clone, Copy)]
pub(super) enum Extra {
    Frame,
    Key,
    Class,
    Fill,
    Radius,
    TextColor,
    Halo,
}

impl Extra {
    /// Those of this map, in their order.
    pub fn all_of(style: &MapStyle, scene: &Scene) -> Vec<Self> {
        let any = |test: fn(&StyledLayer) -> bool| {
            scene
                .layers
                .iter()
                .any(|layer| layer.label.is_some() && test(layer))
        };
        let has_colors = any(|layer| layer.colors.is_some());
        let all = [
            (Self::Frame, !scene.insets.is_empty()),
            (Self::Key, style.has_key),
            (Self::Class, has_colors),
            (Self::Fill, has_colors),
            (Self::Radius, any(|layer| layer.sizes.is_some())),
            (Self::TextColor, scene.varies_inks()),
            (Self::Halo, scene.varies_inks()),
        ];
        all.into_iter()
            .filter_map(|(extra, is_used)| is_used.then_some(extra))
            .collect()
    }

    pub fn field(self) -> Field {
        let (name, kind) = match self {
            Self::Frame => ("lbl_frame", FieldType::Integer),
            Self::Key => ("lbl_key", FieldType::Integer),
            Self::Class => ("lbl_class", FieldType::Integer),
            Self::Fill => ("lbl_fill", FieldType::Text),
            Self::Radius => ("lbl_radius", FieldType::Real),
            Self::TextColor => ("lbl_color", FieldType::Text),
            Self::Halo => ("lbl_halo", FieldType::Text),
        };
        Field::new(name, kind)
    }

    /// `shape` is the entry's label, if it has one.
    pub fn value(
        self,
        (scene, shaped): (&Scene, &ShapedLabels),
        entry: &Entry,
        shape: Option<&LabelShape>,
    ) -> Value {
        let (layer, look) = (scene.layer_of(entry.look), scene.look(entry.look));
        let feature = scene.feature(entry);
        let integer = |number: usize| Value::Integer(number as i64);
        let hex = |color: Color| Value::Text(color.to_hex().into());

        let value = match self {
            Self::Frame => scene.frame_of(entry).map(|frame| integer(frame.into())),
            Self::Key => shape
                .and_then(|shape| shaped.number(shape))
                .map(|number| integer(number.into())),
            Self::Class => (layer.colors.as_ref())
                .and_then(|scale| scale.step(feature.value(scale.field)))
                .map(integer),
            Self::Fill => {
                let fades =
                    scene.crowding == Crowding::Fade && layer.data.has_points && shape.is_none();
                let color = layer.color(entry.feature, look);
                color.map(|color| {
                    hex(if fades {
                        scene.pale(entry.look, color)
                    } else {
                        color
                    })
                })
            }
            Self::Radius => (layer.sizes.as_ref())
                .map(|_| Value::single(layer.marker_radius(feature, look) as f32)),
            Self::TextColor => shape.map(|shape| hex(shaped.ink(scene, shape).text)),
            Self::Halo => shape.map(|shape| hex(shaped.ink(scene, shape).halo)),
        };
        value.unwrap_or_default()
    }
}
