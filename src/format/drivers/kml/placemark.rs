//! Makes a feature of a placemark: its name, its times, its extended data and its geometry.

use foldhash::{HashMap, HashSet};

use super::geometry;
use super::outline::TypedFields;
use crate::format::codec::xml::Element;
use crate::format::core::fault::Outcome;
use crate::format::core::fields::Fields;
use crate::format::core::receiver::Receiver;
use crate::format::core::retype::convert;
use crate::format::drivers::gpx::TIMES_FIELD;
use crate::layer::{Feature, FieldType, Value};

/// The elements that become fields of the same name.
const TEXTS: [&str; 5] = ["name", "description", "snippet", "address", "phoneNumber"];

pub(super) struct Placemarks<'a, 'b> {
    schemas: &'a HashMap<String, TypedFields>,
    /// The schemas whose fields have been declared.
    declared: HashSet<String>,
    fields: Fields,
    feature: Feature,
    out: &'a mut Receiver<'b>,
}

impl<'a, 'b> Placemarks<'a, 'b> {
    pub fn new(schemas: &'a HashMap<String, TypedFields>, out: &'a mut Receiver<'b>) -> Self {
        Self {
            schemas,
            declared: HashSet::default(),
            fields: Fields::default(),
            feature: Feature::default(),
            out,
        }
    }

    pub fn emit(&mut self, placemark: &Element) -> Outcome {
        for name in TEXTS {
            self.put_child(placemark, name, name)?;
        }
        for child in &placemark.children {
            if child.is("TimeStamp") {
                self.put_child(child, "when", "timestamp")?;
            } else if child.is("TimeSpan") {
                self.put_child(child, "begin", "begin")?;
                self.put_child(child, "end", "end")?;
            } else if child.is("ExtendedData") {
                self.put_extended_data(child)?;
            }
        }

        self.put_own_elements(placemark)?;

        let mut times = Vec::new();
        let found = if geometry::is_geometry(placemark) {
            geometry::read(placemark, &mut times)
        } else {
            geometry::members(placemark, &mut times).map(|mut members| match members.len() {
                1 => members.pop(),
                _ => geometry::gathered(members),
            })
        };
        self.feature.geometry = self.out.salvage(found)?;
        self.put_times(&times)?;
        self.note_track_data(placemark);

        let mut feature = std::mem::take(&mut self.feature);
        feature.id = placemark
            .attribute("id")
            .map_or(Value::Null, |id| Value::Text(id.into()));
        self.fields
            .learn_types(&mut self.out.header.schema, &feature);
        self.out.emit(feature)
    }

    pub fn finish(self) {
        if !self.fields.foreign.is_empty() {
            self.out.lose(format!(
                "these are left out: {}",
                self.fields.foreign.join(", ")
            ));
        }
    }

    fn put(&mut self, name: &str, value: Value) -> Outcome {
        Ok(self
            .fields
            .put(&mut self.out.header.schema, &mut self.feature, name, value)?)
    }

    fn put_child(&mut self, parent: &Element, child: &str, field: &str) -> Outcome {
        match parent.child(child) {
            Some(child) => self.put(field, Value::Text(all_text(child))),
            None => Ok(()),
        }
    }

    fn put_extended_data(&mut self, data: &Element) -> Outcome {
        for child in &data.children {
            if child.is("Data") {
                let name = child
                    .attribute("name")
                    .or(child.child("displayName").map(|own| own.text.as_str()));
                self.put_child(child, "value", name.unwrap_or("data"))?;
            } else if child.is("SchemaData") {
                self.put_schema_data(child)?;
            } else {
                // The third way that KML allows: elements of any other namespace.
                self.put(child.local_name(), Value::Text(all_text(child)))?;
            }
        }
        Ok(())
    }

    fn put_schema_data(&mut self, data: &Element) -> Outcome {
        let id = data
            .attribute("schemaUrl")
            .and_then(|url| url.rsplit('#').next())
            .unwrap_or_default();
        let typed = self.schemas.get(id).map_or(&[][..], Vec::as_slice);
        if !typed.is_empty() && !self.declared.contains(id) {
            self.declared.insert(id.into());
            for (name, kind) in typed {
                self.fields
                    .declare(&mut self.out.header.schema, name, *kind)?;
            }
        }

        for (place, simple) in data.all("SimpleData").enumerate() {
            let name = simple.attribute("name").unwrap_or("data");
            // The values nearly always stand in the schema's order.
            let declared = typed
                .get(place)
                .into_iter()
                .chain(typed)
                .find(|(own, _)| own == name);
            let text = Value::Text(simple.text.clone());
            let value = match declared {
                None | Some((_, FieldType::Text)) => text,
                _ if simple.text.is_empty() => Value::Null,
                Some((_, kind)) => convert(&text, *kind).unwrap_or(text),
            };
            self.put(name, value)?;
        }
        Ok(())
    }

    /// KML 2.0 has each field of a schema as an element.
    fn put_own_elements(&mut self, placemark: &Element) -> Outcome {
        let typed = self
            .schemas
            .get(placemark.local_name())
            .filter(|_| !placemark.is("Placemark"));
        for (name, kind) in typed.into_iter().flatten() {
            if let Some(child) = placemark.child(name) {
                let text = Value::Text(child.text.clone());
                self.put(name, convert(&text, *kind).unwrap_or(text))?;
            }
        }
        Ok(())
    }

    fn put_times(&mut self, times: &[Option<&str>]) -> Outcome {
        let mut known = times.iter().flatten();
        let Some(first) = known.next() else {
            return Ok(());
        };
        self.put("begin", Value::Text((*first).into()))?;
        self.put("end", Value::Text((*known.last().unwrap_or(first)).into()))?;
        self.put(
            TIMES_FIELD,
            Value::Json(serde_json::json!(times).to_string().into()),
        )
    }

    fn note_track_data(&mut self, parent: &Element) {
        for child in parent
            .children
            .iter()
            .filter(|child| geometry::is_geometry(child))
        {
            if child.child("ExtendedData").is_some() {
                self.fields.note_foreign("the measurements along tracks");
            }
            if child.is("Model") {
                self.fields.note_foreign("the shapes of models");
            }
            self.note_track_data(child);
        }
    }
}

/// The words of an element, and then those of the elements in it.
fn all_text(element: &Element) -> compact_str::CompactString {
    let mut text = element.text.clone();
    for inner in element
        .children
        .iter()
        .map(all_text)
        .filter(|inner| !inner.is_empty())
    {
        if !text.is_empty() {
            text.push(' ');
        }
        text.push_str(&inner);
    }
    text
}
