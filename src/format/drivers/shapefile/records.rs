//! Finds the records of a .shp: by its index where there is one, else one after another.
//!
//! A record is its number and its length, then the shape. An editor may leave gaps between records,
//! which the index steps over. Without one, a gap is searched byte by byte for the next number.

use std::io::{BufReader, Read};

use shapefile::header::Header;

use super::HEADER_BYTES;
use crate::format::core::fault::{DAMAGED, Outcome, refuse};
use crate::format::core::input::{BUFFER_BYTES, Seekable, length_of};
use crate::format::core::receiver::Receiver;

/// A record's number and length, then its shape type.
const START_BYTES: u64 = 12;

pub(super) struct Records {
    shp: BufReader<Seekable>,
    position: u64,
    length: u64,
    declared_length: u64,
    shape_type: u32,
    /// The .shx, and how many entries it has.
    index: Option<(BufReader<Seekable>, u64)>,
    count: u64,
    /// An index that sends every entry to one large record must not multiply the file.
    budget: u64,
    content: Vec<u8>,
}

/// Lengths and offsets count 16-bit words, big end first.
fn words(bytes: [u8; 4]) -> u64 {
    2 * u64::from(u32::from_be_bytes(bytes))
}

/// The .shx at its first entry, and how many it has. None, with a warning, if it is damaged.
fn open_index(
    mut shx: Seekable,
    shp_length: u64,
    out: &mut Receiver,
) -> Outcome<Option<(BufReader<Seekable>, u64)>> {
    let length = length_of(&mut shx)?;
    let mut shx = BufReader::with_capacity(BUFFER_BYTES, shx);
    let declared = Header::read_from(&mut shx).map_or(0, |header| 2 * header.file_length as u64);

    if (HEADER_BYTES..=length).contains(&declared)
        && (declared > HEADER_BYTES || shp_length == HEADER_BYTES)
    {
        // An entry is an offset and a length, of 4 bytes each.
        return Ok(Some((shx, (declared - HEADER_BYTES) / 8)));
    }
    out.warn("its .shx is damaged, so the shapes are read without it");
    Ok(None)
}

impl Records {
    pub fn open(mut shp: Seekable, shx: Option<Seekable>, out: &mut Receiver) -> Outcome<Self> {
        let length = length_of(&mut shp)?;
        let mut shp = BufReader::with_capacity(BUFFER_BYTES, shp);
        let header = Header::read_from(&mut shp)
            .map_err(|error| format!("its header is bad ({error}); {DAMAGED}"))?;
        let index = match shx {
            Some(shx) => open_index(shx, length, out)?,
            None => None,
        };

        Ok(Self {
            shp,
            position: HEADER_BYTES,
            length,
            declared_length: 2 * header.file_length as u64,
            shape_type: header.shape_type as u32,
            index,
            count: 0,
            budget: 4 * length,
            content: Vec::new(),
        })
    }

    /// The next record's content, from its shape type on.
    pub fn next(&mut self) -> Outcome<Option<&mut [u8]>> {
        self.count += 1;
        let place = if self.index.is_some() {
            self.locate_by_index()?
        } else {
            self.locate_in_sequence()?
        };
        let Some((start, length)) = place else {
            return Ok(None);
        };

        self.budget = self
            .budget
            .checked_sub(length)
            .ok_or("its .shx does not fit the .shp; delete the .shx")?;
        self.seek(start)?;
        self.content.resize(length as usize, 0);
        self.shp.read_exact(&mut self.content)?;
        self.position += length;
        Ok(Some(&mut self.content))
    }

    /// Whether the last record given runs into the end of a file that should be longer.
    pub fn is_at_cut(&self) -> bool {
        self.position == self.length && self.length < self.declared_length
    }

    fn seek(&mut self, position: u64) -> Outcome {
        self.shp
            .seek_relative(position as i64 - self.position as i64)?;
        self.position = position;
        Ok(())
    }

    fn cut_short<T>(&self) -> Outcome<T> {
        refuse(format!(
            "shape {} is missing or broken; {DAMAGED}",
            self.count
        ))
    }

    /// The number and content length of the record that starts here, if one can.
    fn record_at(&mut self, start: u64) -> Outcome<Option<(u64, u64)>> {
        if start < HEADER_BYTES || start + START_BYTES > self.length {
            return Ok(None);
        }

        self.seek(start)?;
        let mut parts = [[0; 4]; 3];
        self.shp.read_exact(parts.as_flattened_mut())?;
        self.position += START_BYTES;
        let number = u64::from(u32::from_be_bytes(parts[0]));
        let length = words(parts[1]);
        let shape_type = u32::from_le_bytes(parts[2]);

        // Some writers give the header the flat type and the records the one with heights.
        let is_expected = shape_type == 0
            || (shape_type <= 31
                && (self.shape_type == 0 || shape_type % 10 == self.shape_type % 10));
        Ok((is_expected && length >= 4).then_some((number, length)))
    }

    fn locate_by_index(&mut self) -> Outcome<Option<(u64, u64)>> {
        let Some((shx, _)) = self
            .index
            .as_mut()
            .filter(|(_, entries)| self.count <= *entries)
        else {
            return Ok(None);
        };

        let mut entry = [[0; 4]; 2];
        shx.read_exact(entry.as_flattened_mut())?;
        let (start, indexed_length) = (words(entry[0]), words(entry[1]));
        if indexed_length == 0 {
            return Ok(Some((self.position, 0)));
        }

        let Some((_, length)) = self.record_at(start)? else {
            return self.cut_short();
        };
        // Where the two lengths differ either may be the wrong one, and the shape's own counts
        // decide.
        Ok(Some((
            start + 8,
            length.max(indexed_length).min(self.length - start - 8),
        )))
    }

    fn locate_in_sequence(&mut self) -> Outcome<Option<(u64, u64)>> {
        let next = self.position;
        // Past a gap, or past the end that the header declares, only the right number proves a
        // record.
        for start in next..self.length {
            if let Some((number, length)) = self.record_at(start)?
                && (number == self.count || (start == next && start < self.declared_length))
                && start + 8 + length <= self.length
            {
                return Ok(Some((start + 8, length)));
            }
        }

        self.seek(next)?;
        // Zeros may fill up a block after the last record. More of them are a download that never
        // finished.
        let left = self.declared_length.saturating_sub(next);
        let most = if self.count > 1 { 512 } else { 0 };
        let is_padding = left <= most
            && (&mut self.shp)
                .take(left)
                .bytes()
                .all(|byte| matches!(byte, Ok(0)));
        if is_padding && self.declared_length <= self.length {
            Ok(None)
        } else {
            self.cut_short()
        }
    }
}
