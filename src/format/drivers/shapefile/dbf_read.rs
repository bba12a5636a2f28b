//! Reads the dBASE table of a Shapefile.
//!
//! A table is a header of 32 bytes, 32 more for each field, and then rows of one width, each behind
//! a byte that marks it as deleted or not. The binary numbers and long texts of FoxPro are read
//! too; memo fields are not.
//!
//! Up to two passes come before the real one: to guess an encoding that is not declared, and to
//! find numeric columns that hold long codes. Only one row is in memory at a time.

use std::io::{BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use compact_str::format_compact;

use super::language;
use crate::format::codec::encoding::{Detector, Encoding, utf8_or_western};
use crate::format::core::fault::{DAMAGED, Outcome, Tally, excerpt, refuse};
use crate::format::core::input::{BUFFER_BYTES, Seekable, length_of, read_up_to};
use crate::format::core::receiver::Receiver;
use crate::layer::{FieldType, Value, is_integer};

/// The size of the header's fixed part, and of each field's description.
pub(super) const BLOCK_BYTES: usize = 32;
pub(super) const END_OF_FIELDS: u8 = 0x0d;
const DELETED: u8 = b'*';

pub(super) struct Dbf {
    file: BufReader<Seekable>,
    pub rows: u64,
    rows_read: u64,
    columns: Vec<Column>,
    row: Vec<u8>,
    encoding: Encoding,
    any_replaced: bool,
    /// Whether UTF-8 is only a guess, so that other bytes are more likely Western letters than
    /// damage.
    is_guess: bool,
}

struct Column {
    name: Vec<u8>,
    /// The dBASE type: C for text, N and F for numbers, L for truth values, D for dates.
    letter: u8,
    decimals: u8,
    /// Where its cell lies in a row.
    bytes: Range<usize>,
    unreadable: Tally,
}

/// The fixed part of the header.
struct FileHeader {
    rows: u64,
    /// The offset of the first row.
    start: u64,
    row_bytes: u16,
    language_id: u8,
}

impl FileHeader {
    fn read(file: &mut impl Read) -> Outcome<Self> {
        let fixed = read_up_to(file, BLOCK_BYTES as u64)?;
        // The version and the date come first.
        let Some(&[r0, r1, r2, r3, h0, h1, w0, w1, .., language_id, _, _]) = fixed.get(4..) else {
            return refuse(format!("it has no header; {DAMAGED}"));
        };
        Ok(Self {
            rows: u32::from_le_bytes([r0, r1, r2, r3]).into(),
            start: u16::from_le_bytes([h0, h1]).into(),
            row_bytes: u16::from_le_bytes([w0, w1]).max(1),
            language_id,
        })
    }
}

impl Dbf {
    pub fn open(mut file: Seekable, cpg: Option<&str>, out: &mut Receiver) -> Outcome<Self> {
        let length = length_of(&mut file)?;
        let mut file = BufReader::with_capacity(BUFFER_BYTES, file);
        let FileHeader {
            rows,
            start,
            row_bytes,
            language_id,
        } = FileHeader::read(&mut file)?;
        let held = length.saturating_sub(start) / u64::from(row_bytes);
        if start < BLOCK_BYTES as u64 || start > length || held < rows {
            return refuse(format!("it claims {rows} rows and holds {held}; {DAMAGED}"));
        }

        let columns = columns(
            &read_up_to(&mut file, start - BLOCK_BYTES as u64)?,
            row_bytes.into(),
        )?;
        let row = vec![0; row_bytes.into()];
        let mut table = Self {
            file,
            rows,
            rows_read: 0,
            columns,
            row,
            encoding: Encoding::UTF_8,
            any_replaced: false,
            is_guess: false,
        };

        table.encoding = table.choose_encoding(cpg, language_id, out)?;
        table.file.seek(SeekFrom::Start(start))?;
        table.find_long_codes()?;
        table.file.seek(SeekFrom::Start(start))?;

        out.header.encoding = table.encoding.name();
        let name = |column: &Column| decode(table.encoding, &column.name).0.trim().to_string();
        out.declare_fields(
            table
                .columns
                .iter()
                .map(|column| (name(column), column.kind())),
        )?;
        Ok(table)
    }

    /// From the flag, else the .cpg, else the language id, else the text itself.
    fn choose_encoding(
        &mut self,
        cpg: Option<&str>,
        language_id: u8,
        out: &mut Receiver,
    ) -> Outcome<Encoding> {
        let declared = Encoding::from_flag(out.options.encoding.as_deref())?;
        if let Some(encoding) = declared.or_else(|| cpg.and_then(Encoding::from_label)) {
            return Ok(encoding);
        }
        if let Some(label) = cpg
            && !label.eq_ignore_ascii_case("OEM")
            && !label.eq_ignore_ascii_case("System")
        {
            out.warn(format!(
                "its .cpg names the unknown encoding {}, and is ignored",
                excerpt(label)
            ));
        }

        let by_language = language::encoding(language_id);
        if let Some(encoding) = by_language.filter(|_| !language::HABITUAL.contains(&language_id)) {
            return Ok(encoding);
        }

        // An id that is written out of habit counts only where the text does not speak against it.
        let mut detector = self.sample_text()?;
        Ok(match (detector.guess(), by_language) {
            (None, _) => by_language.unwrap_or(Encoding::UTF_8),
            (Some(guess), Some(declared))
                if guess != Encoding::UTF_8 && !detector.is_mostly_foreign() =>
            {
                declared
            }
            (Some(guess), _) => {
                out.warn(guess.guess_warning());
                self.is_guess = guess == Encoding::UTF_8;
                guess
            }
        })
    }

    fn sample_text(&mut self) -> Outcome<Detector> {
        let mut detector = Detector::default();
        for column in &self.columns {
            detector.feed(&column.name);
            detector.feed(b" ");
        }

        for _ in 0..self.rows {
            self.file.read_exact(&mut self.row)?;
            if detector.is_full() {
                break;
            }
            for column in self
                .columns
                .iter()
                .filter(|column| column.letter == b'C' && !self.row.is_ascii())
            {
                detector.feed(&self.row[column.bytes.clone()]);
                detector.feed(b" ");
            }
        }
        Ok(detector)
    }

    /// A numeric column with more digits than a number holds is one of codes, and is read as text.
    fn find_long_codes(&mut self) -> Outcome {
        for _ in 0..self.rows {
            if !self.columns.iter().any(Column::is_wide) {
                break;
            }
            self.file.read_exact(&mut self.row)?;
            for column in self.columns.iter_mut().filter(|column| column.is_wide()) {
                if self.row[0] != DELETED
                    && is_rounded(trimmed(&self.row[column.bytes.clone()]), column.decimals)
                {
                    column.letter = b'C';
                }
            }
        }
        Ok(())
    }

    /// None for a deleted row. Past the last row, every value is null.
    pub fn next_row(&mut self) -> Outcome<Option<Vec<Value>>> {
        if self.rows_read == self.rows {
            return Ok(Some(vec![Value::Null; self.columns.len()]));
        }
        self.rows_read += 1;
        self.file.read_exact(&mut self.row)?;
        if self.row.first() == Some(&DELETED) {
            return Ok(None);
        }

        let mut values = Vec::with_capacity(self.columns.len());
        for index in 0..self.columns.len() {
            values.push(if self.columns[index].letter == b'C' {
                self.text_in(index)
            } else {
                self.typed_value_in(index)
            });
        }
        Ok(Some(values))
    }

    /// The present row's value in a column of text.
    fn text_in(&mut self, index: usize) -> Value {
        let cell = trimmed(&self.row[self.columns[index].bytes.clone()]);
        let (text, replaced) = decode(self.encoding, cell);
        if replaced && self.is_guess {
            return Value::Text(utf8_or_western(cell).into());
        }

        self.any_replaced |= replaced;
        if text.is_empty() {
            Value::Null
        } else {
            Value::Text(text.into())
        }
    }

    /// The present row's value in any other column. What is not of its type is counted, and null.
    fn typed_value_in(&mut self, index: usize) -> Value {
        let column = &mut self.columns[index];
        let cell = &self.row[column.bytes.clone()];
        if let Some(value) = column.typed_value(cell) {
            return value;
        }

        column.unreadable.add(|| {
            let shown = excerpt(&String::from_utf8_lossy(trimmed(cell)));
            format!("{shown} in row {}", self.rows_read)
        });
        Value::Null
    }

    pub fn report(&self, out: &mut Receiver) {
        if self.any_replaced {
            out.warn(self.encoding.replacement_warning());
        }

        for (index, column) in self.columns.iter().enumerate() {
            if let Some(values) = column.unreadable.summary() {
                let field = &out.header.schema.fields[index];
                let problem = match field.kind {
                    FieldType::Text => {
                        format!(
                            "has the dBASE type {}, which is not supported",
                            char::from(column.letter)
                        )
                    }
                    kind => format!("has values that are no valid {}", kind.name()),
                };
                out.warn(format!(
                    "the field \"{}\" {problem}; they are read as null: {values}",
                    field.name
                ));
            }
        }
    }
}

/// Whether a cell holds a whole number that its column's type would change.
fn is_rounded(cell: &[u8], decimals: u8) -> bool {
    let text = str::from_utf8(cell).unwrap_or_default();
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    if !is_integer(whole) || fraction.bytes().any(|digit| digit != b'0') {
        return false;
    }

    let fits_integer = decimals == 0 && fraction.is_empty() && whole.parse::<i64>().is_ok();
    let digits = whole.trim_start_matches(['-', '0']);
    // A huge measurement, or a mark for "no data", is a real that was printed in full or padded
    // with zeros.
    let is_real = |real: f64| format!("{real:.0}") == digits || real.to_string() == digits;
    !fits_integer
        && !digits.is_empty()
        && !digits
            .parse()
            .is_ok_and(|real| decimals > 0 && is_real(real) || real > 1e37)
}

/// A field's description has its name in bytes 0 to 10, its type in 11, its width in 16 and its
/// decimals in 17.
fn columns(descriptions: &[u8], row_bytes: usize) -> Outcome<Vec<Column>> {
    let (blocks, _) = descriptions.as_chunks::<BLOCK_BYTES>();
    let blocks = blocks.iter().take_while(|block| block[0] != END_OF_FIELDS);
    let has_long_text = 1 + blocks.clone().map(long_width).sum::<usize>() == row_bytes;

    let mut columns = Vec::new();
    // The first byte of a row is the mark of deletion.
    let mut end = 1;
    for block in blocks {
        let start = end;
        end += if has_long_text {
            long_width(block)
        } else {
            block[16].into()
        };
        let name = block[..11].iter().copied().take_while(|byte| *byte != 0);
        columns.push(Column {
            name: name.collect(),
            letter: block[11].to_ascii_uppercase(),
            decimals: block[17],
            bytes: start..end,
            unreadable: Tally::default(),
        });
    }

    if end > row_bytes {
        return refuse(format!("its fields do not fit its rows; {DAMAGED}"));
    }
    Ok(columns)
}

/// Clipper and FoxPro keep the high byte of a long text's width in the place of the decimals.
fn long_width(block: &[u8; BLOCK_BYTES]) -> usize {
    let high = if block[11] == b'C' { block[17] } else { 0 };
    u16::from_le_bytes([block[16], high]).into()
}

/// Writers pad with spaces, or end the text with a zero and leave what was there before.
fn trimmed(cell: &[u8]) -> &[u8] {
    let cell = &cell[..memchr::memchr(0, cell).unwrap_or(cell.len())];
    let end = cell
        .iter()
        .rposition(|byte| *byte != b' ')
        .map_or(0, |last| last + 1);
    let start = cell[..end].iter().position(|byte| *byte != b' ');
    &cell[start.unwrap_or(end)..end]
}

/// Writers cut text by bytes, so half a character at the end is dropped without complaint.
fn decode(encoding: Encoding, bytes: &[u8]) -> (std::borrow::Cow<'_, str>, bool) {
    match str::from_utf8(bytes) {
        Ok(text) if encoding == Encoding::UTF_8 || text.is_ascii() => (text.into(), false),
        Err(error)
            if encoding == Encoding::UTF_8
                && error.error_len().is_none()
                && is_cut(bytes, error.valid_up_to()) =>
        {
            encoding.decode(&bytes[..error.valid_up_to()])
        }
        _ => encoding.decode(bytes),
    }
}

/// In "Caf\xe9" the last byte is a letter of another encoding. Other characters before it prove
/// UTF-8.
fn is_cut(bytes: &[u8], valid: usize) -> bool {
    !bytes[..valid].is_ascii()
}

impl Column {
    fn kind(&self) -> FieldType {
        match self.letter {
            b'N' | b'F' if self.decimals == 0 => FieldType::Integer,
            b'I' => FieldType::Integer,
            b'N' | b'F' | b'B' | b'Y' => FieldType::Real,
            b'L' => FieldType::Bool,
            b'D' => FieldType::Date,
            _ => FieldType::Text,
        }
    }

    /// Whether it is numeric, with room for more digits than its type is sure to hold.
    fn is_wide(&self) -> bool {
        // Any 15 digits survive in a real.
        const SAFE_DIGITS: usize = 15;
        let safe = if self.decimals == 0 {
            i64::MAX.ilog10() as usize
        } else {
            SAFE_DIGITS + 1
        };
        matches!(self.letter, b'N' | b'F') && self.bytes.len() > safe + usize::from(self.decimals)
    }

    /// None for content that is not of the column's type.
    fn typed_value(&self, cell: &[u8]) -> Option<Value> {
        // FoxPro's binary numbers.
        match self.letter {
            b'I' => {
                return Some(Value::Integer(
                    i32::from_le_bytes(cell.try_into().ok()?).into(),
                ));
            }
            b'B' => return Some(Value::real(f64::from_le_bytes(cell.try_into().ok()?))),
            // Currency counts ten-thousandths.
            b'Y' => {
                return Some(Value::Real(
                    i64::from_le_bytes(cell.try_into().ok()?) as f64 / 1e4,
                ));
            }
            _ => {}
        }

        // Blanks, stars, question marks and a date of zeros all stand for null.
        let text = str::from_utf8(trimmed(cell)).ok()?;
        if text
            .bytes()
            .all(|byte| byte == b'*' || byte == b'?' || (byte == b'0' && self.letter == b'D'))
        {
            return Some(Value::Null);
        }
        match self.letter {
            b'N' | b'F' => parse_number(text, self.decimals),
            b'L' => Value::Text(text.into()).as_bool().map(Value::Bool),
            b'D' => parse_date(text),
            _ => None,
        }
    }
}

/// Some writers use a decimal comma, or put a fraction into a column without decimals.
fn parse_number(text: &str, decimals: u8) -> Option<Value> {
    if decimals == 0
        && let Ok(whole) = text.parse()
    {
        return Some(Value::Integer(whole));
    }
    let number: f64 = text
        .parse()
        .or_else(|_| text.replace(',', ".").parse())
        .ok()?;
    number.is_finite().then_some(Value::Real(number))
}

/// Takes 20240229, as the format has it, and also 2024/02/29 and 2024-02-29.
fn parse_date(text: &str) -> Option<Value> {
    let date = match text.len() {
        8 => format_compact!("{}-{}-{}", text.get(..4)?, text.get(4..6)?, text.get(6..)?),
        _ => text.replace('/', "-").into(),
    };
    (FieldType::of_text(&date) == FieldType::Date).then_some(Value::Text(date))
}
