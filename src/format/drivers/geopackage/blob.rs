//! The binary form in which a GeoPackage keeps a geometry.
//!
//! As the standard lays it out: "GP", a version, a byte of flags, the id of the CRS, an envelope
//! that may be left out, and then WKB. The extended kinds of geometry are not read.

use crate::format::codec::wkb;
use crate::format::core::fault::{DAMAGED, Outcome, refuse};
use crate::format::core::input::Bytes;
use crate::format::core::losses::Losses;
use crate::format::core::survey::has_z;
use crate::geometry::Geometry;

const HEADER_BYTES: usize = 8;

// The flags. Bits 1 to 3 say which envelope there is.
const LITTLE_ENDIAN: u8 = 0b01;
const FLAT_ENVELOPE: u8 = 0b10;
const EXTENDED: u8 = 0x20;

/// How many numbers each kind of envelope has: none, x and y, with z, with m, and with both.
const ENVELOPE_NUMBERS: [usize; 5] = [0, 4, 6, 6, 8];

/// None for an empty geometry.
pub(super) fn read_geometry(blob: &[u8], losses: &mut Losses) -> Outcome<Option<Geometry>> {
    let mut bytes = Bytes(blob);
    let [b'G', b'P', _version, flags, ..] = bytes.array::<HEADER_BYTES>()? else {
        return refuse(format!(
            "its geometry lacks the GeoPackage header; {DAMAGED}"
        ));
    };

    match ENVELOPE_NUMBERS.get(usize::from(flags >> 1 & 0b111)) {
        Some(numbers) if flags & EXTENDED == 0 => bytes.take(size_of::<f64>() * numbers)?,
        _ => return refuse("its geometry is of an extended kind that is not supported"),
    };
    wkb::read(&mut bytes, losses)
}

pub(super) fn srs_id(blob: &[u8]) -> Option<i32> {
    let [_, _, _, flags, id @ ..] = *blob.first_chunk::<HEADER_BYTES>()?;
    Some(if flags & LITTLE_ENDIAN != 0 {
        i32::from_le_bytes(id)
    } else {
        i32::from_be_bytes(id)
    })
}

/// Fills `blob` anew. A point gets no envelope, which would only repeat it.
pub(super) fn encode<'a>(geometry: &Geometry, srs_id: i32, blob: &'a mut Vec<u8>) -> &'a [u8] {
    let has_envelope = !matches!(geometry, Geometry::Point(_));
    let flags = LITTLE_ENDIAN | if has_envelope { FLAT_ENVELOPE } else { 0 };
    blob.clear();
    blob.extend([b'G', b'P', 0, flags]);
    blob.extend(srs_id.to_le_bytes());

    if has_envelope {
        let bounds = geometry.bounds();
        for edge in [bounds.min_x, bounds.max_x, bounds.min_y, bounds.max_y] {
            blob.extend(edge.to_le_bytes());
        }
    }
    wkb::write(geometry, has_z(geometry).then_some(0.0), blob);
    blob
}
