//! Reads any run of collections, features and bare geometries.
//!
//! A collection is never parsed whole: its members are stepped through here, and each feature is
//! parsed alone. Besides RFC 7946, the `crs` member of the 2008 specification is read. Its CRS must
//! be known at the first feature, so the file's end is searched for one beforehand.

use std::io::{Read, Seek, SeekFrom};

use serde::de::{Deserialize, DeserializeSeed};
use serde_json::Value as Json;

use super::geometry::GeometryObject;
use super::object::{Object, ObjectSeed, restore_long_integers};
use super::plain_point;
use crate::crs::Crs;
use crate::format::codec::encoding::Encoding;
use crate::format::codec::json::{CUT_SHORT, Scanner};
use crate::format::codec::text::{self, Text};
use crate::format::core::fault::{Fault, Outcome, refuse};
use crate::format::core::fields::Fields;
use crate::format::core::format::Ability;
use crate::format::core::input::{Input, Stream, length_of, read_up_to};
use crate::format::core::receiver::Receiver;
use crate::layer::Feature;

/// How far from the end a `crs` member that follows the features is looked for.
const TAIL_BYTES: u64 = 1 << 16;
const NOT_JSON: &str =
    "this is not JSON; remove any text round the data, or name another format with --from";

pub(crate) fn read(input: Input, out: &mut Receiver) -> Outcome {
    let is_utf8 =
        text::marked_encoding(&input.head).is_none_or(|(encoding, _)| encoding == Encoding::UTF_8);
    let is_pipe = matches!(input.stream, Stream::Pipe(_));

    // A collection may name its CRS last, so only a sequence can be converted as it arrives.
    if is_pipe
        && out.header.format.has(Ability::FeatureALine)
        && is_utf8
        && out.options.encoding.is_none()
    {
        return read_text(&mut input.into_reader(), None, out);
    }

    read_opened(text::open(input, out)?, out)
}

pub(crate) fn read_opened(mut text: Text, out: &mut Receiver) -> Outcome {
    let length = length_of(&mut text.stream)?;
    text.stream
        .seek(SeekFrom::Start(length.saturating_sub(TAIL_BYTES)))?;
    let crs = trailing_crs(&read_up_to(&mut text.stream, TAIL_BYTES)?);
    read_text(text.rewind()?, crs, out)
}

/// A `crs` is a member of the outermost object if the text from it on completes an object.
fn trailing_crs(tail: &[u8]) -> Option<Json> {
    let start = memchr::memmem::rfind(tail, b"\"crs\"")?;
    serde_json::from_slice::<Json>(&[b"{", &tail[start..]].concat())
        .ok()
        .map(|mut members| members["crs"].take())
}

fn read_text(text: &mut dyn Read, trailing_crs: Option<Json>, out: &mut Receiver) -> Outcome {
    out.declare_wgs84();
    let mut reader = Reader {
        scanner: Scanner::new(text),
        fields: Fields::default(),
        last_crs: Json::Null,
        any_fault: false,
        out,
    };
    reader.declare_crs(trailing_crs.unwrap_or_default())?;
    if reader.scanner.peek()?.is_none() && !reader.out.header.format.has(Ability::FeatureALine) {
        return refuse("it is empty; copy or export it again");
    }

    reader.read_all()?;
    reader.report();
    Ok(())
}

struct Reader<'a, 'b> {
    scanner: Scanner<'a>,
    fields: Fields,
    last_crs: Json,
    any_fault: bool,
    out: &'a mut Receiver<'b>,
}

impl Reader<'_, '_> {
    fn read_all(&mut self) -> Outcome {
        while let Some(first) = self.scanner.peek()? {
            match first {
                b'[' => self.features()?,
                b'{' => {
                    let was_feature = self.object(true)?;
                    if !was_feature {
                        self.collection()?;
                    }
                }
                _ => return Err(self.scanner.fault(0, NOT_JSON)),
            }
        }
        Ok(())
    }

    /// Tells what was mended or left out.
    fn report(&mut self) {
        self.scanner
            .mendings()
            .for_each(|mending| self.out.warn(mending));
        if !self.fields.foreign.is_empty() {
            self.out.lose(format!(
                "members that lie outside \"properties\" are left out: {}",
                self.fields.foreign.join(", ")
            ));
        }
    }

    /// Reads a feature or a bare geometry. False, with nothing read, for a collection where one may
    /// stand.
    fn object(&mut self, may_be_collection: bool) -> Outcome<bool> {
        let fields = &mut self.fields;
        let schema = &mut self.out.header.schema;
        if let Some((mut feature, length)) =
            plain_point::parse(self.scanner.unread(), fields, schema)
        {
            restore_long_integers(&mut feature, &self.scanner.unread()[..length], schema);
            self.scanner.skip(length);
            return self.emit(feature);
        }

        let known_fields = schema.fields.len();
        let mut is_collection = false;
        let found = self.scanner.look(|json| {
            ObjectSeed {
                fields,
                schema,
                is_collection: &mut is_collection,
            }
            .deserialize(json)
        });
        if is_collection && may_be_collection {
            // A collection's own properties are not fields.
            self.fields
                .forget_from(&mut self.out.header.schema, known_fields);
            return Ok(false);
        }

        // In a sequence, a line that is not JSON costs one feature.
        let is_line = may_be_collection && self.out.header.format.has(Ability::FeatureALine);
        if is_line
            && matches!(found, Err(Fault::Data(_)))
            && self.scanner.skip_line_of_sequence()?
        {
            self.fields
                .forget_from(&mut self.out.header.schema, known_fields);
            self.out.salvage(found.map(|_| None))?;
            return self.emit(Feature::default());
        }

        let (mut feature, member, length) = match found? {
            (Object::Feature(feature, member), length) => (feature, member, length),
            (Object::Geometry, _) => {
                let (bare, length) = self
                    .scanner
                    .look(|json| GeometryObject::deserialize(json))?;
                (Feature::default(), bare, length)
            }
        };

        restore_long_integers(
            &mut feature,
            &self.scanner.unread()[..length],
            &self.out.header.schema,
        );
        let geometry = match member.fault {
            Some(fault) => Err(self.locate(fault)),
            None => Ok(member.geometry),
        };
        feature.geometry = self.out.salvage(geometry)?;

        self.scanner.skip(length);
        if let Some(crs) = member.crs {
            self.declare_crs(*crs)?;
        }
        self.emit(feature)
    }

    fn null_feature(&mut self) -> Outcome<bool> {
        let fault = self.locate("it is null".into());
        self.scanner.parse(|json| <()>::deserialize(json))?;
        self.out.salvage(Err(fault))?;
        self.emit(Feature::default())
    }

    /// Counting lines is slow, and only the first fault's is shown.
    fn locate(&mut self, fault: String) -> Fault {
        if std::mem::replace(&mut self.any_fault, true) {
            return Fault::Data(fault);
        }
        let blanks = self.scanner.unread().len() - self.scanner.unread().trim_start().len();
        self.scanner.fault(blanks, &fault)
    }

    fn emit(&mut self, feature: Feature) -> Outcome<bool> {
        self.fields
            .learn_types(&mut self.out.header.schema, &feature);
        self.out.emit(feature).map(|()| true)
    }

    fn collection(&mut self) -> Outcome {
        self.scanner.require(b'{')?;
        loop {
            let key = self.scanner.parse(|json| String::deserialize(json))?;
            self.scanner.require(b':')?;
            match key.as_str() {
                "features" if self.scanner.peek()? == Some(b'n') => {
                    self.scanner.parse(|json| <()>::deserialize(json))?
                }
                "features" => self.features()?,
                "crs" => {
                    let member = self.scanner.parse(|json| Json::deserialize(json))?;
                    self.declare_crs(member)?;
                }
                "exceededTransferLimit" | "properties" => {
                    let member: Json = self.scanner.value()?;
                    if member == true || member["exceededTransferLimit"] == true {
                        self.out.warn(CUT_SHORT);
                    }
                }
                _ => self.scanner.skip_value()?,
            }

            if !self.scanner.take(b',')? {
                return self.scanner.require(b'}');
            }
        }
    }

    fn features(&mut self) -> Outcome {
        self.scanner.require(b'[')?;
        if self.scanner.take(b']')? {
            return Ok(());
        }

        loop {
            let number = self.out.next_number();
            let read = if self.scanner.peek()? == Some(b'n') {
                self.null_feature()
            } else {
                self.object(false)
            };
            read.map_err(|fault| fault.at(format_args!("feature {number}")))?;

            if !self.scanner.take(b',')? {
                return self.scanner.require(b']');
            }
            if self.scanner.peek()? == Some(b']') {
                return Err(self
                    .scanner
                    .fault(0, "JSON allows no comma after the last feature; remove it"));
            }
        }
    }

    /// Takes a `crs` member as the GeoJSON of 2008 and its drafts wrote it.
    fn declare_crs(&mut self, member: Json) -> Outcome {
        if member.is_null() || member == self.last_crs || !self.out.wants_crs() {
            return Ok(());
        }

        let crs = Crs::parse(&crs_name(&member))
            .map_err(|error| format!("its \"crs\" member: {error}; --input-crs overrides it"))?;
        if self.out.next_number() > 1 && self.out.header.crs.as_ref() != Some(&crs) {
            return refuse(format!(
                "it names the CRS {crs} after features in another; give the right one with \
                 --input-crs"
            ));
        }

        self.out.header.crs = Some(crs);
        self.last_crs = member;
        Ok(())
    }
}

/// What a `crs` member calls its CRS, in whichever of the old forms it has.
pub(crate) fn crs_name(member: &Json) -> String {
    let properties = &member["properties"];
    let places = [
        &properties["name"],
        &properties["code"],
        &properties["urn"],
        &properties["href"],
        member,
    ];
    match places
        .into_iter()
        .find(|name| name.is_string() || name.is_number())
    {
        // A link such as http://spatialreference.org/ref/epsg/2263/proj4/ ends in the code and a
        // format.
        Some(Json::String(link)) if link.starts_with("http") && !link.ends_with("CRS84") => link
            .trim_end_matches(|c: char| !c.is_ascii_digit())
            .trim_end_matches("/proj4")
            .to_string(),
        Some(Json::String(name)) => name.clone(),
        other => other.unwrap_or(member).to_string(),
    }
}
