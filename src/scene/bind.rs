//! Ties each layer's style to its data: which fields, which features, and which layers are
//! labelled.

use std::sync::Arc;

use super::appearance::{Appearance, LayerTraits, is_water};
use super::dataset::Dataset;
use super::palette::Palette;
use super::scales::{ColorScale, ScalesShown, SizeScale};
use super::styled::{Measure, StyledLayer};
use crate::crs::Crs;
use crate::error::{Error, Result, Warnings};
use crate::style::{Abbreviations, CrsChoice, LayerStyle, MapStyle, Named, Symbol, Template};
use crate::text_file::shown_input;

const DEFAULT_MAX_MARKER_RADIUS: f64 = 10.0;

/// A flag applies to every layer that it can, and is an error only when it fits none.
#[derive(Default)]
struct Lookups {
    /// Each flag that was tried on a layer, with its error if it did not fit.
    outcomes: Vec<(String, Option<Error>)>,
}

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
                if !named.required {
                    self.outcomes.push((flag.into(), None));
                }
                Ok(Some(found))
            }
            // An empty GeoJSON file has no fields at all.
            Err(_) if data.table.features.is_empty() => {
                self.outcomes.push((flag.into(), None));
                Ok(None)
            }
            Err(error) if named.required => Err(error),
            Err(error) => {
                self.outcomes.push((flag.into(), Some(error)));
                Ok(None)
            }
        }
    }

    /// Fails with the last error of a flag that fitted no layer.
    fn finish(self) -> Result<()> {
        for (flag, error) in self.outcomes.iter().rev() {
            if let Some(error) = error
                && !self.fits_some_layer(flag)
            {
                return Err(error.clone());
            }
        }
        Ok(())
    }

    fn fits_some_layer(&self, flag: &str) -> bool {
        self.outcomes
            .iter()
            .any(|(other, error)| other == flag && error.is_none())
    }
}

pub(crate) fn bind(
    map: &MapStyle,
    layers: &[(&LayerStyle, Arc<Dataset>)],
    warnings: &mut Warnings,
) -> Result<(Vec<StyledLayer>, Vec<Appearance>)> {
    let look_count: usize = layers
        .iter()
        .map(|(style, _)| (1 + style.classes.len()) * style.tiers.unwrap_or(1))
        .sum();
    if look_count > usize::from(u16::MAX) {
        return Err(Error::data(format!(
            "the map is over the limit of {} layers and classes; merge some",
            u16::MAX
        )));
    }

    let any_points = layers.iter().any(|(_, data)| data.has_points);
    let any_polygons = layers.iter().any(|(_, data)| data.has_polygons);
    let mut lookups = Lookups::default();
    let mut styled = Vec::new();
    let mut looks = Vec::new();
    let mut dotted = 0;

    for (style, data) in layers {
        let path = shown_input(&style.source).display().to_string();
        let name = unique_name(style.name.as_deref().unwrap_or(&data.table.name), &styled);

        // Unless asked otherwise, points are labelled; polygons only on a map without points.
        let leads = data.has_points
            || (!any_points && (data.has_polygons || !any_polygons && style.label.is_some()));
        let is_labelled = style.asks_for_labels || leads || data.bounds.is_empty();

        let crs = crs_of(style, data, map, layers, &path, warnings)?;
        let mut layer = bind_layer(map, style, data, is_labelled, path, &mut lookups, warnings)?;
        layer.crs = crs;
        layer.first_look = looks.len() as u16;

        let traits = LayerTraits {
            is_water: is_water(&name) && !data.has_points,
            has_points: data.has_points,
            dotted_below: dotted,
            map_has_polygons: any_polygons,
        };
        if data.has_points && style.look.marker_color.is_none() && style.look.symbol != Symbol::None
        {
            dotted += 1;
        }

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

    lookups.finish()?;
    Ok((styled, looks))
}

/// `wanted`, or the first of `wanted-2`, `wanted-3` and so on that no layer has.
fn unique_name(wanted: &str, layers: &[StyledLayer]) -> String {
    let mut name = wanted.to_owned();
    let mut count = 1;
    while layers.iter().any(|layer| layer.name == name) {
        count += 1;
        name = format!("{wanted}-{count}");
    }
    name
}

/// The caller fills in the name, the CRS and the first look.
fn bind_layer(
    map: &MapStyle,
    style: &LayerStyle,
    data: &Arc<Dataset>,
    is_labelled: bool,
    path: String,
    lookups: &mut Lookups,
    warnings: &mut Warnings,
) -> Result<StyledLayer> {
    let schema = &data.table.schema;
    let features = &data.table.features;
    let file = (path.as_str(), &**data);
    check_field_types(style, file, lookups)?;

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

    let (label_fallbacks, short_label) = match label {
        Some(_) => bind_other_texts(style, file, lookups)?,
        None => (Vec::new(), None),
    };

    let of_labels = |named| Option::as_ref(named).filter(|_| label.is_some());
    let field = |name: &String| schema.find(name);
    let numeric_field = |name: &String| find_numeric_field(name, data);
    let measure = |name: &String| find_measure(name, data);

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
    let palette = Palette::of(map.theme());
    let warn = &mut |fault: String| warnings.push(format!("{path}: --color-by {fault}"));
    let colors = colors.map(|field| ColorScale::new(field, shown(), style, palette, warn));
    let colors = (colors.transpose()).map_err(|error| error.at("--color-by").at(&path))?;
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
        label_fallbacks,
        short_label,
        abbreviations: style
            .abbreviations
            .as_deref()
            .map(Abbreviations::read)
            .transpose()?,
        is_label_given: style.label.is_some(),
        rotation: lookups.find(
            "--rotate",
            of_labels(&style.rotate).filter(|_| data.has_points),
            file,
            measure,
        )?,
        labels_all_parts: style.labels_all_parts,
        is_backdrop: style.is_backdrop,
        tiers: style.tiers.unwrap_or(1),
        tier_floors: Vec::new(),
        tame: style.tame,
        priority: lookups.find("--priority", of_labels(&style.priority), file, measure)?,
        rank: lookups.find("--rank", of_labels(&style.rank), file, measure)?,
        id: lookups.find("--id", of_labels(&style.id), file, field)?,
        force: lookups.find("--force", of_labels(&style.force), file, field)?,
        sizes: sizes.map(|field| SizeScale::new(field, shown(), largest_radius)),
        colors,
        shown: ScalesShown::default(),
        legend_title: style.legend_title.clone(),
        size_title: style.size_title.clone(),
        obstacle: style.obstacle,
        highlight: None,
        label,
        members,
        path,
    })
}

/// Looks for each field that `--field-type` names.
fn check_field_types(
    style: &LayerStyle,
    file @ (_, data): (&str, &Dataset),
    lookups: &mut Lookups,
) -> Result<()> {
    for types in style.field_types.iter() {
        for (name, _) in &types.value {
            let flag = format!("--field-type {name}");
            let named = Named {
                value: name,
                required: types.required,
            };
            lookups.find(&flag, Some(&named), file, |name| {
                data.table.schema.find(name)
            })?;
        }
    }
    Ok(())
}

/// A field is refused only if it has values and none of them is a number.
fn find_numeric_field(name: &str, data: &Dataset) -> Result<usize> {
    let field = data.table.schema.find(name)?;
    let mut values = data
        .table
        .features
        .iter()
        .map(|feature| feature.value(field))
        .filter(|value| !value.to_text().is_empty());

    if let Some(first) = values.clone().next()
        && values.all(|value| value.as_amount().is_none())
    {
        return Err(Error::data(format!(
            "the field {name:?} holds no numbers (its first value is {:?}); name a numeric field",
            first.to_text()
        )));
    }
    Ok(field)
}

/// The numeric field of this name, or else the number that the name spells.
fn find_measure(name: &str, data: &Dataset) -> Result<Measure> {
    match find_numeric_field(name, data) {
        Ok(field) => Ok(Measure::Field(field)),
        Err(error) => match name.trim().parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(Measure::Constant(number)),
            _ => Err(error),
        },
    }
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

    // "none" turns the labels off, unless a field has that name.
    if named.value == "none" && schema.find("none").is_err() {
        return Ok(None);
    }

    let bound = Template::bind(&named.value, schema)?;
    Ok(lookups
        .find("--label", Some(named), file, |_| bound)?
        .map(|template| (template, named.value.clone())))
}

/// The fallbacks, and the short label.
fn bind_other_texts(
    style: &LayerStyle,
    file @ (_, data): (&str, &Dataset),
    lookups: &mut Lookups,
) -> Result<(Vec<Template>, Option<Template>)> {
    let schema = &data.table.schema;
    let mut bind = |flag: &str, value: &str, required: bool| {
        if value == "none" && schema.find("none").is_err() {
            return Ok(None);
        }
        let bound = Template::bind(value, schema)?;
        let named = Named { value, required };
        lookups.find(&format!("{flag} {value}"), Some(&named), file, |_| bound)
    };

    let mut fallbacks = Vec::new();
    if let Some(named) = &style.label_fallbacks {
        for source in &named.value {
            fallbacks.extend(bind("--label-fallback", source, named.required)?);
        }
    }
    let short = match &style.short_label {
        Some(named) => bind("--short-label", &named.value, named.required)?,
        None => None,
    };
    Ok((fallbacks, short))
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
    if map.is_plain() {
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

    // Not degrees, so perhaps the projection of a layer that it overlaps, or the map's.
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

    // Plain x and y cannot share a map with anything that has a CRS.
    let has_crs = |data: &Dataset| {
        !data.bounds.is_empty() && (data.table.crs.is_some() || data.fits_degrees())
    };
    if given.is_some() || layers.iter().any(|(_, other)| has_crs(other)) {
        let fault = if data.table.is_plain {
            "its plain x and y have no place on a map with a CRS; name theirs with --input-crs, \
             or give --crs none"
        } else {
            "no CRS is given and the coordinates are not degrees; name it with --input-crs"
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
