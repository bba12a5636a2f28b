//! Features set aside in scratch space, for a writer that must see them all before it can begin.

use std::io::{BufReader, BufWriter, Read, Seek, Write};

use tempfile::SpooledTempFile;

use super::codec::wkb;
use super::core::fault::Outcome;
use super::core::input::{BUFFER_BYTES, Bytes, push_counted, scratch, scratch_error};
use super::core::losses::Losses;
use super::core::survey::has_z;
use crate::error::Result;
use crate::layer::{Feature, Value};

// The tags of the values.
const NULL: u8 = 0;
const BOOL: u8 = 1;
const INTEGER: u8 = 2;
const REAL: u8 = 3;
const TEXT: u8 = 4;
const JSON: u8 = 5;
const BLOB: u8 = 6;

/// Each record is its length, the geometry as WKB, the id, then the values, each behind a tag.
pub(super) struct Spool {
    file: BufWriter<SpooledTempFile>,
    record: Vec<u8>,
    count: u64,
}

impl Spool {
    pub fn new() -> Self {
        Self {
            file: BufWriter::with_capacity(BUFFER_BYTES, scratch()),
            record: Vec::new(),
            count: 0,
        }
    }

    pub fn push(&mut self, feature: &Feature) -> Result<()> {
        let record = &mut self.record;
        record.clear();
        record.push(u8::from(feature.geometry.is_some()));
        if let Some(geometry) = &feature.geometry {
            // NaN keeps a missing height missing.
            wkb::write(geometry, has_z(geometry).then_some(f64::NAN), record);
        }
        push_value(record, &feature.id);
        for value in &feature.values {
            push_value(record, value);
        }

        self.count += 1;
        let length = (record.len() as u64).to_le_bytes();
        self.file
            .write_all(&length)
            .and_then(|()| self.file.write_all(record))
            .map_err(scratch_error)
    }

    pub fn replay(&mut self, visit: &mut dyn FnMut(&Feature) -> Outcome) -> Outcome {
        self.file.rewind().map_err(scratch_error)?;
        let mut reader = BufReader::with_capacity(BUFFER_BYTES, self.file.get_mut());
        let mut feature = Feature::default();

        for _ in 0..self.count {
            crate::interrupt::check();
            let mut length = [0; 8];
            reader.read_exact(&mut length).map_err(scratch_error)?;
            self.record.resize(u64::from_le_bytes(length) as usize, 0);
            reader.read_exact(&mut self.record).map_err(scratch_error)?;

            let mut bytes = Bytes(&self.record);
            let has_geometry = bytes.array()? == [1];
            feature.geometry = if has_geometry {
                wkb::read(&mut bytes, &mut Losses::default())?
            } else {
                None
            };
            feature.id = take_value(&mut bytes)?;
            feature.values.clear();
            while !bytes.0.is_empty() {
                feature.values.push(take_value(&mut bytes)?);
            }
            visit(&feature)?;
        }
        Ok(())
    }
}

fn push_value(record: &mut Vec<u8>, value: &Value) {
    let mut fixed = |tag, bytes: &[u8]| {
        record.push(tag);
        record.extend(bytes);
    };
    let (tag, bytes) = match value {
        Value::Null | Value::Absent => return fixed(NULL, &[]),
        Value::Bool(flag) => return fixed(BOOL, &[u8::from(*flag)]),
        Value::Integer(number) => return fixed(INTEGER, &number.to_le_bytes()),
        Value::Real(number) => return fixed(REAL, &number.to_le_bytes()),
        Value::Text(text) => (TEXT, text.as_bytes()),
        Value::Json(text) => (JSON, text.as_bytes()),
        Value::Blob(bytes) => (BLOB, &bytes[..]),
    };
    record.push(tag);
    push_counted(record, bytes);
}

fn take_value(bytes: &mut Bytes) -> Outcome<Value> {
    Ok(match bytes.array()? {
        [BOOL] => Value::Bool(bytes.array()? == [1]),
        [INTEGER] => Value::Integer(i64::from_le_bytes(bytes.array()?)),
        [REAL] => Value::Real(f64::from_le_bytes(bytes.array()?)),
        [TEXT] => Value::Text(String::from_utf8_lossy(bytes.counted()?).into()),
        [JSON] => Value::Json(String::from_utf8_lossy(bytes.counted()?).into()),
        [BLOB] => Value::Blob(bytes.counted()?.into()),
        _ => Value::Null,
    })
}
