//! Makes fields of what describes a point, a route or a track.

use super::elements::{BEND, LINE_ELEMENTS, OWN_PREFIX, POINT_ELEMENTS, guessed};
use crate::format::codec::xml::Element;
use crate::format::core::fault::Outcome;
use crate::format::core::fields::Fields;
use crate::format::core::receiver::Receiver;
use crate::format::core::retype::convert;
use crate::geometry::Geometry;
use crate::layer::{Feature, FieldType, Value};

/// Gathers one feature after another.
pub(super) struct Features<'a, 'b> {
    fields: Fields,
    feature: Feature,
    links: usize,
    pub out: &'a mut Receiver<'b>,
}

impl<'a, 'b> Features<'a, 'b> {
    pub fn new(out: &'a mut Receiver<'b>) -> Self {
        Self {
            fields: Fields::default(),
            feature: Feature::default(),
            links: 0,
            out,
        }
    }

    pub fn put(&mut self, name: &str, value: Value) -> Outcome {
        Ok(self
            .fields
            .put(&mut self.out.header.schema, &mut self.feature, name, value)?)
    }

    /// Takes any child of a point, a route or a track.
    pub fn put_element(&mut self, element: &Element) -> Outcome {
        if element.is("link") {
            return self.put_link(element);
        }
        if element.is("extensions") {
            return element
                .children
                .iter()
                .try_for_each(|child| self.put_extension(child));
        }

        let mut standard = POINT_ELEMENTS.iter().chain(&LINE_ELEMENTS);
        let text = Value::Text(element.text.clone());
        match standard.find(|(name, _)| element.is(name)) {
            Some((name, FieldType::Text)) => self.put(name, text),
            Some((name, _)) if element.text.is_empty() => self.put(name, Value::Null),
            Some((name, FieldType::DateTime)) => self.put(name, text),
            Some((name, kind)) => self.put(name, convert(&text, *kind).unwrap_or(text)),
            // GPX 1.0 has more elements, and its extensions stand among them.
            None => self.put_extension(element),
        }
    }

    fn put_link(&mut self, link: &Element) -> Outcome {
        self.links += 1;
        let text_of = |name| link.child(name).map(|own| own.text.as_str());
        for (part, text) in [
            ("href", link.attribute("href")),
            ("text", text_of("text")),
            ("type", text_of("type")),
        ] {
            if let Some(text) = text {
                self.put(
                    &format!("link{}_{part}", self.links),
                    Value::Text(text.into()),
                )?;
            }
        }
        Ok(())
    }

    /// Each innermost element and each attribute is a field, such as `gpxtpx_hr` for a heart rate.
    fn put_extension(&mut self, element: &Element) -> Outcome {
        if let Some(name) = element.name.strip_prefix(OWN_PREFIX) {
            return self.put_own(name, element);
        }
        if element.is(BEND) {
            return Ok(());
        }

        let name = element.name.replace(':', "_");
        let mut has_parts = !element.children.is_empty();
        for (attribute, text) in element.attributes() {
            has_parts = true;
            self.put(&format!("{name}_{attribute}"), guessed(text))?;
        }
        if !has_parts || !element.text.is_empty() {
            self.put(&name, guessed(&element.text))?;
        }
        element
            .children
            .iter()
            .try_for_each(|child| self.put_extension(child))
    }

    /// A field that GDAL or we have written.
    fn put_own(&mut self, name: &str, element: &Element) -> Outcome {
        let value = match element.attribute("type") {
            Some("text") => Value::Text(element.text.clone()),
            _ => guessed(&element.text),
        };
        self.put(element.attribute("name").unwrap_or(name), value)
    }

    pub fn emit(&mut self, geometry: Outcome<Option<Geometry>>) -> Outcome {
        let mut feature = std::mem::take(&mut self.feature);
        self.links = 0;
        feature.geometry = self.out.salvage(geometry)?;
        self.fields
            .learn_types(&mut self.out.header.schema, &feature);
        self.out.emit(feature)
    }
}
