//! One column of plain values in a row group, read a batch at a time.

use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type as Physical};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::schema::types::ColumnDescriptor;

use super::errors::unreadable;
use crate::format::codec::time::{self, NANOS_PER_SECOND};
use crate::format::core::fault::{DAMAGED, Outcome, refuse};
use crate::format::core::guard::guarded;
use crate::format::core::losses::Losses;
use crate::layer::{FieldType, Value};

const BATCH_ROWS: usize = 512;
const NANOS_PER_DAY: i128 = 86_400 * NANOS_PER_SECOND;
/// The Julian day of 1 January 1970.
const JULIAN_EPOCH: i128 = 2_440_588;

/// What a column's stored numbers or bytes stand for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    Plain(FieldType),
    Unsigned {
        bits: u32,
    },
    Decimal {
        scale: i32,
    },
    Date,
    /// Each with the nanoseconds in its unit.
    Time {
        unit: i128,
    },
    Timestamp {
        unit: i128,
        is_utc: bool,
    },
    Uuid,
}

impl Meaning {
    pub fn of(column: &ColumnDescriptor) -> Self {
        const MILLI: i128 = 1_000_000;
        const MICRO: i128 = 1_000;
        let nanos = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => MILLI,
            TimeUnit::MICROS => MICRO,
            TimeUnit::NANOS => 1,
        };

        // Old files have only the converted type, and the crate derives it for new ones.
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(own)), _) => Self::Timestamp {
                unit: nanos(&own.unit),
                is_utc: own.is_adjusted_to_u_t_c,
            },
            (Some(LogicalType::Time(own)), _) => Self::Time {
                unit: nanos(&own.unit),
            },
            (Some(LogicalType::Uuid), _) => Self::Uuid,
            (_, ConvertedType::TIMESTAMP_MILLIS) => Self::Timestamp {
                unit: MILLI,
                is_utc: true,
            },
            (_, ConvertedType::TIMESTAMP_MICROS) => Self::Timestamp {
                unit: MICRO,
                is_utc: true,
            },
            (_, ConvertedType::TIME_MILLIS) => Self::Time { unit: MILLI },
            (_, ConvertedType::TIME_MICROS) => Self::Time { unit: MICRO },
            (_, ConvertedType::DATE) => Self::Date,
            (_, ConvertedType::DECIMAL) => Self::Decimal {
                scale: column.type_scale(),
            },
            (_, ConvertedType::UINT_32) => Self::Unsigned { bits: 32 },
            (_, ConvertedType::UINT_64) => Self::Unsigned { bits: 64 },
            (_, ConvertedType::UTF8 | ConvertedType::ENUM) => Self::Plain(FieldType::Text),
            (_, ConvertedType::JSON) => Self::Plain(FieldType::Json),
            _ => match column.physical_type() {
                Physical::BOOLEAN => Self::Plain(FieldType::Bool),
                Physical::INT32 | Physical::INT64 => Self::Plain(FieldType::Integer),
                Physical::INT96 => Self::Timestamp {
                    unit: 1,
                    is_utc: false,
                },
                Physical::FLOAT | Physical::DOUBLE => Self::Plain(FieldType::Real),
                Physical::BYTE_ARRAY | Physical::FIXED_LEN_BYTE_ARRAY => {
                    Self::Plain(FieldType::Blob)
                }
            },
        }
    }

    pub fn field_type(self) -> FieldType {
        match self {
            Self::Plain(kind) => kind,
            Self::Unsigned { .. } | Self::Decimal { scale: 0 } => FieldType::Integer,
            Self::Decimal { .. } => FieldType::Real,
            Self::Date => FieldType::Date,
            Self::Timestamp { .. } => FieldType::DateTime,
            Self::Time { .. } | Self::Uuid => FieldType::Text,
        }
    }

    fn of_integer(self, number: i128) -> Value {
        match self {
            Self::Unsigned { bits } => Value::unsigned(number as u64 & u64::MAX >> (64 - bits)),
            Self::Decimal { scale: scale @ 1.. } => format!("{number}e-{scale}")
                .parse()
                .map_or(Value::Null, Value::real),
            Self::Date => time::spelled(number.saturating_mul(NANOS_PER_DAY), "%Y-%m-%d"),
            Self::Time { unit } => time::spelled(number.saturating_mul(unit), "%H:%M:%S%.f"),
            Self::Timestamp { unit, is_utc } => {
                time::timestamp(number.saturating_mul(unit), is_utc)
            }
            _ => i64::try_from(number)
                .map_or_else(|_| Value::Json(number.to_string().into()), Value::Integer),
        }
    }

    fn of_bytes(self, bytes: &[u8], losses: &mut Losses) -> Value {
        match self {
            Self::Plain(FieldType::Text) => Value::Text(losses.text(bytes).into()),
            Self::Plain(FieldType::Json) => Value::from_json_text(&losses.text(bytes)),
            Self::Decimal { .. } if (1..=16).contains(&bytes.len()) => {
                let sign = if bytes[0] < 0x80 { 0 } else { -1 };
                self.of_integer(
                    bytes
                        .iter()
                        .fold(sign, |number, byte| number << 8 | i128::from(*byte)),
                )
            }
            Self::Uuid if bytes.len() == 16 => {
                let digits = Value::Blob(bytes.into()).to_text().to_ascii_lowercase();
                Value::Text(
                    [0..8, 8..12, 12..16, 16..20, 20..32]
                        .map(|part| &digits[part])
                        .join("-")
                        .into(),
                )
            }
            _ => Value::Blob(bytes.into()),
        }
    }
}

/// A value as it is stored. Bytes are shared with their page, and not copied before they are used.
enum Stored {
    Ready(Value),
    Integer(i128),
    Bytes(ByteArray),
}

#[derive(Default)]
struct Batch {
    /// For each entry, how many of the optional and repeated levels above it are there.
    definitions: Vec<i16>,
    /// For each entry, the level of the list that it continues.
    repetitions: Vec<i16>,
    /// Only of the entries that have one.
    values: std::vec::IntoIter<Stored>,
    entries: usize,
    next: usize,
}

impl Batch {
    fn read<T: DataType>(
        reader: &mut ColumnReaderImpl<T>,
        store: impl Fn(T::T) -> Stored,
    ) -> Outcome<Self> {
        let (mut batch, mut values) = (Self::default(), Vec::new());
        let (definitions, repetitions) =
            (Some(&mut batch.definitions), Some(&mut batch.repetitions));
        (_, _, batch.entries) = reader
            .read_records(BATCH_ROWS, definitions, repetitions, &mut values)
            .map_err(unreadable)?;
        batch.values = values
            .into_iter()
            .map(store)
            .collect::<Vec<_>>()
            .into_iter();
        Ok(batch)
    }
}

pub(super) struct Leaf {
    reader: ColumnReader,
    meaning: Meaning,
    batch: Batch,
}

impl Leaf {
    pub fn new(reader: ColumnReader, meaning: Meaning) -> Self {
        Self {
            reader,
            meaning,
            batch: Batch::default(),
        }
    }

    /// The definition level of the next entry.
    pub fn definition(&mut self) -> Outcome<i16> {
        if self.batch.next >= self.batch.entries {
            self.batch = guarded(|| self.read_batch())?;
        }
        if self.batch.entries == 0 {
            return refuse(format!(
                "a column has fewer values than it claims; {DAMAGED}"
            ));
        }
        Ok(self
            .batch
            .definitions
            .get(self.batch.next)
            .copied()
            .unwrap_or(0))
    }

    /// The repetition level of the next entry. A batch ends with a row.
    pub fn repetition(&self) -> i16 {
        self.batch
            .repetitions
            .get(self.batch.next)
            .copied()
            .unwrap_or(0)
    }

    /// Steps over an entry that has no value.
    pub fn skip(&mut self) -> Outcome {
        self.definition()?;
        self.batch.next += 1;
        Ok(())
    }

    pub fn take(&mut self, losses: &mut Losses) -> Outcome<Value> {
        self.skip()?;
        match self.batch.values.next() {
            Some(Stored::Ready(value)) => Ok(value),
            Some(Stored::Integer(number)) => Ok(self.meaning.of_integer(number)),
            Some(Stored::Bytes(bytes)) => Ok(self.meaning.of_bytes(bytes.data(), losses)),
            None => refuse(format!("its columns disagree; {DAMAGED}")),
        }
    }

    fn read_batch(&mut self) -> Outcome<Batch> {
        match &mut self.reader {
            ColumnReader::BoolColumnReader(own) => {
                Batch::read(own, |flag| Stored::Ready(Value::Bool(flag)))
            }
            ColumnReader::Int32ColumnReader(own) => {
                Batch::read(own, |number| Stored::Integer(number.into()))
            }
            ColumnReader::Int64ColumnReader(own) => {
                Batch::read(own, |number| Stored::Integer(number.into()))
            }
            ColumnReader::Int96ColumnReader(own) => Batch::read(own, |time| {
                // The nanoseconds of the day in two words, then the Julian day.
                let [low, high, day] = [0, 1, 2].map(|word| i128::from(time.data()[word]));
                Stored::Integer((day - JULIAN_EPOCH) * NANOS_PER_DAY + (high << 32 | low))
            }),
            ColumnReader::FloatColumnReader(own) => {
                Batch::read(own, |number| Stored::Ready(Value::single(number)))
            }
            ColumnReader::DoubleColumnReader(own) => {
                Batch::read(own, |number| Stored::Ready(Value::real(number)))
            }
            ColumnReader::ByteArrayColumnReader(own) => Batch::read(own, Stored::Bytes),
            ColumnReader::FixedLenByteArrayColumnReader(own) => {
                Batch::read(own, |bytes| Stored::Bytes(bytes.into()))
            }
        }
    }
}
