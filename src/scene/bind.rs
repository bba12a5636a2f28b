//! Ties each layer's style to its data: which fields, which features, and which layers are
//! labelled.

use std::sync::Arc;

use super::appearance::{Appearance, LayerTraits, is_water};
use super::dataset::Dataset;
use super::scales::{ColorScale, SizeScale};
use crate::crs::Crs;
use crate::error::{Error, Result, Warnings};
use crate::expression::Filter;
use crate::layer::Feature;
use crate::plane::Xy;
use crate::style::{CrsChoice, LayerStyle, MapStyle, Named, Obstacle, Symbol, Template};
use crate::text_file::shown_input;
use crate::view::Subject;

const DEFAULT_MAX_MARKER_RADIUS: f64 = 10.0;

pub(crate) struct StyledLayer {
    /// Unique within the map.
    pub name: String,
    /// The file, for messages.
    pub path: String,
    pub data: Arc<Dataset>,
    pub crs: Option<Crs>,
    /// The features that pass the filter.
    pub members: Vec<u32>,
    /// Where its own look is among the map's; its classes' follow.
    pub first_look: u16,
    classes: Vec<Option<Filter>>,
    /// The template, and how the user wrote it.
    pub label: Option<(Template, String)>,
    pub priority: Option<Measure>,
    pub rank: Option<Measure>,
    pub id: Option<usize>,
    pub force: Option<usize>,
    pub sizes: Option<SizeScale>,
    pub colors: Option<ColorScale>,
    pub obstacle: Obstacle,
}

#[derive(Clone, Copy)]
pub(crate) enum Measure {
    Field(usize),
    Constant(f64),
}

impl Measure {
    pub fn of(self, feature: &Feature) -> Option<f64> {
        match self {
            Self::Field(field) => feature
                .value(field)
                .as_number()
                .filter(|number| number.is_finite()),
            Self::Constant(number) => Some(number),
        }
    }
}

impl StyledLayer {
    pub fn look_of(&self, feature: &Feature) -> u16 {
        let class = self
            .classes
            .iter()
            .position(|when| when.as_ref().is_none_or(|when| when.matches(feature)));
        self.first_look + class.map_or(0, |class| class as u16 + 1)
    }

    /// Whether the map is about this layer, as opposed to its being the background.
    pub fn is_subject(&self) -> bool {
        self.label.is_some() || self.data.has_points || self.colors.is_some()
    }

    pub fn field_name(&self, field: usize) -> &str {
        &self.data.table.schema.field(field).name
    }

    pub fn marker_radius(&self, feature: &Feature, look: &Appearance) -> f64 {
        let least = look.style.marker_radius;
        self.sizes.as_ref().map_or(least, |sizes| {
            sizes.radius(feature.value(sizes.field).as_number(), least)
        })
    }

    /// What the frame needs to know, of these members.
    pub fn subject<'a>(
        &'a self,
        members: &'a [u32],
        leads: bool,
        looks: &'a [Appearance],
    ) -> Subject<'a> {
        let room = move |feature: &Feature| -> Xy {
            let look = &looks[usize::from(self.look_of(feature))];
            let marker =
                self.marker_radius(feature, look) * look.style.symbol.reach() + look.style.gap;
            let Some((template, _)) = &self.label else {
                return [marker; 2];
            };
            // The text is not shaped until it is known to be on the map, so this is a generous
            // guess.
            let ems = |c: char| {
                if c >= '\u{1100}' || c.is_uppercase() {
                    0.9
                } else {
                    0.58
                }
            };
            let (text, typeface) = (template.text(feature, &look.style), &look.style.typeface);
            let width = |line: &str| {
                line.chars()
                    .map(|c| ems(c) * typeface.size + typeface.letter_spacing)
                    .sum()
            };
            let callouts = if look.style.callouts {
                4.0 * typeface.size
            } else {
                0.0
            };
            let height = 1.2 * typeface.size * text.lines().count() as f64;
            [text.lines().map(width).fold(0.0, f64::max), height]
                .map(|length| length + marker + callouts)
        };
        Subject {
            crs: self.crs.as_ref(),
            features: &self.data.table.features,
            members,
            leads,
            room: Box::new(room),
        }
    }
}

/// A flag applies to every layer that it can, and is an error only when it fits none.
#[derive(Default)]
struct Lookups(Vec<(String, Option<Error>)>);

impl Lookups {
    fn find<V, T>(
        &mut self,
        flag: &str,
        named: Option<&Named<V>>,
        (path, data): (&str, &Dataset),
        find: impl FnOnce(&V) -> Result<T>,
    ) -> Result<Option<T>> {
        let Some(named) = named else { return Ok(None) };
        match find(&named.value).map_err(|error| error.at(flag).at(path)) {
            Ok(found) => {
                self.0
                    .extend((!named.required).then(|| (flag.into(), None)));
                Ok(Some(found))
            }
            // An empty GeoJSON file has no fields at all.
            Err(_) if data.table.features.is_empty() => {
                self.0.push((flag.into(), None));
                Ok(None)
            }
            Err(error) if named.required => Err(error),
            Err(error) => {
                self.0.push((flag.into(), Some(error)));
                Ok(None)
            }
        }
    }

    fn finish(self) -> Result<()> {
        let fits_some = |flag: &str| {
            self.0
                .iter()
                .any(|(other, error)| *other == flag && error.is_none())
        };
        let unfit = self
            .0
            .iter()
            .rev()
            .find_map(|(flag, error)| error.clone().filter(|_| !fits_some(flag)));
        unfit.map_or(Ok(()), Err)
    }
}

pub(crate) fn bind(
    map: &MapStyle,
    layers: &[(&LayerStyle, Arc<Dataset>)],
    warnings: &mut Warnings,
) -> Result<(Vec<StyledLayer>, Vec<Appearance>)> {
    if layers
        .iter()
        .map(|(style, _)| 1 + style.classes.len())
        .sum::<usize>()
        > usize::from(u16::MAX)
    {
        return Err(Error::data(format!(
            "the map is over the limit of {} layers and classes; merge some",
            u16::MAX
        )));
    }
    let any_points = layers.iter().any(|(_, data)| data.has_points);
    let any_polygons = layers.iter().any(|(_, data)| data.has_polygons);
    let mut lookups = Lookups::default();
    let (mut styled, mut looks) = (Vec::<StyledLayer>::new(), Vec::new());
    let mut dotted = 0;
    for (style, data) in layers {
        let path = shown_input(&style.source).display().to_string();
        let wanted = style
            .name
            .clone()
            .unwrap_or_else(|| data.table.name.clone());
        let names =
            std::iter::once(wanted.clone()).chain((2..).map(|count| format!("{wanted}-{count}")));
        let name = names
            .into_iter()
            .find(|name| styled.iter().all(|layer| layer.name != *name))
            .unwrap_or_default();
        let leads = data.has_points
            || (!any_points && (data.has_polygons || !any_polygons && style.label.is_some()));
        let is_labelled = style.asks_for_labels || leads || data.bounds.is_empty();
        let crs = crs_of(style, data, map, layers, &path, warnings)?;
        let mut layer = bind_layer(style, data, is_labelled, path, &mut lookups, warnings)?;
        (layer.crs, layer.first_look) = (crs, looks.len() as u16);
        let traits = LayerTraits {
            is_water: is_water(&name) && !data.has_points,
            has_points: data.has_points,
            dotted_below: dotted,
            map_has_polygons: any_polygons,
        };
        dotted += usize::from(
            data.has_points
                && style.look.marker_color.is_none()
                && style.look.symbol != Symbol::None,
        );
        let class_names = style.classes.iter().map(|class| {
            class
                .name
                .as_deref()
                .or(class.when.as_ref().map(|when| when.source()))
        });
        for (look, class_name) in style.looks().zip([None].into_iter().chain(class_names)) {
            looks.push(Appearance::new(
                styled.len(),
                class_name.unwrap_or(&name).into(),
                look?,
                traits,
                map,
            ));
        }
        layer.name = name;
        styled.push(layer);
    }
    lookups.finish().map(|()| (styled, looks))
}

fn bind_layer(
    style: &LayerStyle,
    data: &Arc<Dataset>,
    is_labelled: bool,
    path: String,
    lookups: &mut Lookups,
    warnings: &mut Warnings,
) -> Result<StyledLayer> {
    let (schema, features) = (&data.table.schema, &data.table.features);
    let file = (path.as_str(), &**data);
    for Named {
        value: types,
        required,
    } in style.field_types.iter()
    {
        for (name, _) in types {
            let named = Named {
                value: name,
                required: *required,
            };
            lookups.find(
                &format!("--field-type {name}"),
                Some(&named),
                file,
                |name| schema.find(name),
            )?;
        }
    }
    let filter = lookups.find("--where", style.filter.as_ref(), file, |filter| {
        filter.bind(schema)
    })?;
    let passes = |&member: &u32| {
        filter
            .as_ref()
            .is_none_or(|filter| filter.matches(&features[member as usize]))
    };
    let members: Vec<u32> = (0..features.len() as u32).filter(passes).collect();
    let mut classes = Vec::new();
    for class in &style.classes {
        let when = class.when.clone().map(|value| Named {
            value,
            required: true,
        });
        classes.push(lookups.find("when", when.as_ref(), file, |when| when.bind(schema))?);
    }
    let label = if is_labelled {
        bind_label(style, file, lookups, warnings)?
    } else {
        None
    };
    let of_labels = |named| Option::as_ref(named).filter(|_| label.is_some());
    let field = |name: &String| schema.find(name);
    let numeric_field = |name: &String| {
        let field = schema.find(name)?;
        let mut values = features
            .iter()
            .map(|feature| feature.value(field))
            .filter(|value| !value.to_text().is_empty());
        match values
            .clone()
            .next()
            .filter(|_| values.all(|value| value.as_number().is_none()))
        {
            Some(first) => Err(Error::data(format!(
                "the field {name:?} holds no numbers (its first value is {:?}); name a numeric \
                 field",
                first.to_text()
            ))),
            None => Ok(field),
        }
    };
    let measure = |name: &String| {
        let constant = name
            .trim()
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite());
        numeric_field(name)
            .map(Measure::Field)
            .or_else(|error| constant.map(Measure::Constant).ok_or(error))
    };
    let shown = || members.iter().map(|&member| &features[member as usize]);
    let largest_radius = style.max_marker_radius.unwrap_or(DEFAULT_MAX_MARKER_RADIUS);
    let sizes = lookups.find(
        "--size-by",
        style.size_by.as_ref().filter(|_| data.has_points),
        file,
        numeric_field,
    )?;
    let colors = lookups.find("--color-by", style.color_by.as_ref(), file, field)?;
    // A base map that happens to have the field, with one value throughout, is not what the flag
    // was for.
    let is_meant = is_labelled || style.color_by.as_ref().is_some_and(|named| named.required);
    let colors = colors.map(|field| ColorScale::new(field, shown(), &style.colors));
    let colors = colors.filter(|scale| is_meant || !scale.is_uniform());
    if colors.as_ref().is_some_and(ColorScale::repeats) {
        warnings.push(format!(
            "{path}: --color-by finds more values than colours, so some share one; give more \
             with --colors"
        ));
    }
    Ok(StyledLayer {
        name: String::new(),
        data: data.clone(),
        crs: None,
        first_look: 0,
        classes,
        priority: lookups.find("--priority", of_labels(&style.priority), file, measure)?,
        rank: lookups.find("--rank", of_labels(&style.rank), file, measure)?,
        id: lookups.find("--id", of_labels(&style.id), file, field)?,
        force: lookups.find("--force", of_labels(&style.force), file, field)?,
        sizes: sizes.map(|field| SizeScale::new(field, shown(), largest_radius)),
        colors,
        obstacle: style.obstacle,
        label,
        members,
        path,
    })
}

fn bind_label(
    style: &LayerStyle,
    file @ (path, data): (&str, &Dataset),
    lookups: &mut Lookups,
    warnings: &mut Warnings,
) -> Result<Option<(Template, String)>> {
    let schema = &data.table.schema;
    let guess = data.label_guess.map(|field| Named {
        value: schema.fields[field].name.clone(),
        required: true,
    });
    let Some(named) = style.label.as_ref().or(guess.as_ref()) else {
        if data.has_points || data.has_polygons {
            warnings.push(format!(
                "{path}: no field looks like a name, so the layer is not labelled; choose one \
                 with --label"
            ));
        }
        return Ok(None);
    };
    if named.value == "none" && schema.find("none").is_err() {
        return Ok(None);
    }
    let bound = Template::bind(&named.value, schema)?;
    Ok(lookups
        .find("--label", Some(named), file, |_| bound)?
        .map(|template| (template, named.value.clone())))
}

/// The layer's CRS, or the likeliest one where its file is silent.
fn crs_of(
    style: &LayerStyle,
    data: &Dataset,
    map: &MapStyle,
    layers: &[(&LayerStyle, Arc<Dataset>)],
    path: &str,
    warnings: &mut Warnings,
) -> Result<Option<Crs>> {
    if matches!(map.crs, CrsChoice::Plain) {
        return Ok(None);
    }
    if data.table.crs.is_some() || data.bounds.is_empty() {
        return Ok(data.table.crs.clone());
    }
    if data.fits_degrees() {
        warnings.push(format!(
            "{path}: no CRS is given, so it is read as WGS 84 degrees; if that is wrong, use \
             --input-crs, or --crs none for plain x and y"
        ));
        return Ok(Some(Crs::wgs84()));
    }
    let has_crs = |data: &Dataset| {
        !data.bounds.is_empty() && (data.table.crs.is_some() || data.fits_degrees())
    };
    let given = if let CrsChoice::Given(crs) = &map.crs {
        Some(crs)
    } else {
        None
    };
    let beside = layers
        .iter()
        .filter(|(_, other)| other.bounds.intersects(&data.bounds))
        .filter_map(|(_, other)| other.table.crs.as_ref());
    if let Some(crs) = beside.chain(given).find(|crs| !crs.is_geographic()) {
        warnings.push(format!(
            "{path}: no CRS is given, so it is read as {}; if that is wrong, use --input-crs",
            crs.name()
        ));
        return Ok(Some(crs.clone()));
    }
    if given.is_some() || layers.iter().any(|(_, other)| has_crs(other)) {
        let fault = match data.table.is_plain {
            true => {
                "its plain x and y have no place on a map with a CRS; name theirs with \
                 --input-crs, or give --crs none"
            }
            false => {
                "no CRS is given and the coordinates are not degrees; name it with --input-crs"
            }
        };
        return Err(Error::data(fault).at(path));
    }
    if !matches!(style.input_crs, CrsChoice::Plain) {
        warnings.push(format!(
            "{path}: no CRS is given, so it is drawn as plain x and y; name it with --input-crs"
        ));
    }
    Ok(None)
}
