//! The binary form in which a GeoPackage keeps a geometry.

use crate::format::codec::wkb;
use crate::format::core::fault::{DAMAGED, Outcome, refuse};
use crate::format::core::input::Bytes;
use crate::format::core::losses::Losses;
use crate::format::core::survey::has_z;
use crate::geometry::Geometry;

/// A header with flags, the CRS and perhaps an envelope, then WKB.
pub(super) fn read_geometry(blob: &[u8], losses: &mut Losses) -> Outcome<Option<Geometry>> {
    let mut bytes = Bytes(blob);
    let [b'G', b'P', _version, flags, ..] = bytes.array::<8>()? else {
        return refuse(format!(
            "its geometry lacks the GeoPackage header; {DAMAGED}"
        ));
    };
    let envelope_numbers = [0, 4, 6, 6, 8]
        .get(usize::from(flags >> 1 & 0b111))
        .filter(|_| flags & 0x20 == 0);
    bytes.take(
        8 * envelope_numbers.ok_or("its geometry is of an extended kind that is not supported")?,
    )?;
    wkb::read(&mut bytes, losses)
}

pub(super) fn srs_id(blob: &[u8]) -> Option<i32> {
    let [_, _, _, flags, id @ ..] = *blob.first_chunk::<8>()?;
    Some(if flags & 1 == 1 {
        i32::from_le_bytes(id)
    } else {
        i32::from_be_bytes(id)
    })
}

pub(super) fn encode<'a>(geometry: &Geometry, srs_id: i32, blob: &'a mut Vec<u8>) -> &'a [u8] {
    const LITTLE_ENDIAN: u8 = 0b01;
    const WITH_ENVELOPE: u8 = 0b10;
    let envelope = (!matches!(geometry, Geometry::Point(_))).then(|| geometry.bounds());
    blob.clear();
    blob.extend([
        b'G',
        b'P',
        0,
        LITTLE_ENDIAN | if envelope.is_some() { WITH_ENVELOPE } else { 0 },
    ]);
    blob.extend(srs_id.to_le_bytes());
    blob.extend(
        envelope
            .into_iter()
            .flat_map(|b| [b.min_x, b.max_x, b.min_y, b.max_y])
            .flat_map(f64::to_le_bytes),
    );
    wkb::write(geometry, has_z(geometry).then_some(0.0), blob);
    blob
}
