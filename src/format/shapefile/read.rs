//! Pairs each shape with the row of the same number.

use std::fs::File;

use super::dbf_read::Dbf;
use super::records::Records;
use super::{SIDECARS, existing_sidecar, home, shapes};
use crate::error::Error;
use crate::format::fault::Outcome;
use crate::format::input::{Input, Seekable, read_up_to};
use crate::format::losses::Losses;
use crate::format::read::Receiver;
use crate::format::text::marked_encoding;
use crate::layer::Feature;
use crate::words::counted;

/// The most that is read of a .prj or .cpg.
const NOTE_BYTES: u64 = 1 << 17;

/// The parts that were found, in the order of [`SIDECARS`].
type Sidecars = [Option<Seekable>; 4];

pub(in crate::format) fn read(mut input: Input, out: &mut Receiver) -> Outcome {
    let mut sidecars = SIDECARS.map(|extension| input.take_sidecar(extension));
    if let Some(shp) = &input.file {
        let shp = home(shp);
        for (sidecar, extension) in sidecars.iter_mut().zip(SIDECARS) {
            if let Some(path) = existing_sidecar(&shp, extension) {
                *sidecar = Some(Box::new(File::open(&path).map_err(|error| Error::reading(&path, &error))?));
            }
        }
    }
    read_parts(input.into_seekable()?, sidecars, out)
}

/// The text of a .prj or .cpg, unless it is missing or blank.
fn note(file: Option<Seekable>) -> Outcome<Option<String>> {
    let Some(mut file) = file else { return Ok(None) };
    let bytes = read_up_to(&mut file, NOTE_BYTES)?;
    let text =
        marked_encoding(&bytes).map_or_else(|| String::from_utf8_lossy(&bytes), |(marked, _)| marked.decode(&bytes).0);
    Ok(Some(text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}').to_string())
        .filter(|text| !text.is_empty()))
}

fn read_parts(shp: Seekable, [shx, dbf, prj, cpg]: Sidecars, out: &mut Receiver) -> Outcome {
    out.declare_crs(note(prj)?);
    let mut records = Records::open(shp, shx, out)?;
    let mut table = match dbf {
        Some(dbf) => Some(Dbf::open(dbf, note(cpg)?.as_deref(), out).map_err(|fault| fault.at("its .dbf"))?),
        None => {
            out.warn("it has no .dbf beside it, so the features have no attributes");
            None
        }
    };
    let mut losses = Losses::default();
    let mut shapes = 0;
    while let Some(record) = records.next()? {
        shapes += 1;
        let values = match &mut table {
            Some(table) => table.next_row()?,
            None => Some(Vec::new()),
        };
        // A deleted row takes its shape with it.
        if let Some(values) = values {
            let geometry =
                shapes::decode(record, &mut losses).map_err(|fault| fault.at(format_args!("shape {shapes}")))?;
            out.emit(Feature { geometry, values, ..Feature::default() })?;
        }
    }
    losses.report(out);
    if let Some(table) = table {
        if table.rows != shapes {
            let (rows, shapes) = (counted(table.rows, "row"), counted(shapes, "shape"));
            out.warn(format!("it has {shapes} but its .dbf has {rows}; check that the two belong together"));
        }
        table.report(out);
    }
    Ok(())
}
