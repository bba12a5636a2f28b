//! Pairs each shape with the row of the same number.
//!
//! Both files are read once, side by side. A shape that cannot be decoded costs its feature the
//! geometry, unless the file is cut short there, which is an error.

use std::fs::File;

use super::dbf_read::Dbf;
use super::records::Records;
use super::{SIDECARS, existing_sidecar, home, shapes};
use crate::error::Error;
use crate::format::codec::text::read_note;
use crate::format::core::fault::{Outcome, Tally};
use crate::format::core::input::{Input, Seekable};
use crate::format::core::losses::Losses;
use crate::format::core::receiver::Receiver;
use crate::layer::Feature;
use crate::words::counted;

/// The parts that were found, in the order of [`SIDECARS`].
type Sidecars = [Option<Seekable>; 4];

pub(crate) fn read(mut input: Input, out: &mut Receiver) -> Outcome {
    let mut sidecars = SIDECARS.map(|extension| input.take_sidecar(extension));
    if let Some(shp) = &input.file {
        let shp = home(shp);
        for (sidecar, extension) in sidecars.iter_mut().zip(SIDECARS) {
            if let Some(path) = existing_sidecar(&shp, extension) {
                let file = File::open(&path).map_err(|error| Error::reading(&path, &error))?;
                *sidecar = Some(Box::new(file));
            }
        }
    }
    read_parts(input.into_seekable()?, sidecars, out)
}

/// A .dbf by itself, as statistical offices publish tables.
pub(crate) fn read_lone_table(input: Input, out: &mut Receiver) -> Outcome {
    let beside = input.file.as_deref();
    let cpg = match beside.and_then(|dbf| existing_sidecar(dbf, "cpg")) {
        Some(path) => {
            let file = File::open(&path).map_err(|error| Error::reading(&path, &error))?;
            read_note(Some(Box::new(file)))?
        }
        None => None,
    };

    let mut table = Dbf::open(input.into_seekable()?, cpg.as_deref(), out)?;
    for _ in 0..table.rows {
        if let Some(values) = table.next_row()? {
            out.emit(Feature {
                values,
                ..Feature::default()
            })?;
        }
    }
    table.report(out);
    Ok(())
}

fn read_parts(shp: Seekable, [shx, dbf, prj, cpg]: Sidecars, out: &mut Receiver) -> Outcome {
    out.declare_prj(read_note(prj)?);
    let mut records = Records::open(shp, shx, out)?;
    let mut table = match dbf {
        Some(dbf) => Some(
            Dbf::open(dbf, read_note(cpg)?.as_deref(), out)
                .map_err(|fault| fault.at("its .dbf"))?,
        ),
        None => {
            out.warn("it has no .dbf beside it, so the features have no attributes");
            None
        }
    };

    let mut losses = Losses::default();
    let mut shapes = 0;
    let mut late_starts = Tally::default();
    while let Some(record) = records.next()? {
        shapes += 1;
        let values = match &mut table {
            Some(table) => table.next_row()?,
            None => Some(Vec::new()),
        };
        // A deleted row takes its shape with it.
        let Some(values) = values else { continue };

        if shapes::mend_first_part(record) {
            late_starts.add(|| format!("shape {shapes}"));
        }
        let geometry = match shapes::decode(record, &mut losses) {
            Err(fault) if records.is_at_cut() => {
                return Err(fault.at(format_args!("shape {shapes}")));
            }
            decoded => out.salvage(decoded)?,
        };
        out.emit(Feature {
            geometry,
            values,
            ..Feature::default()
        })?;
    }

    losses.report(out);
    if let Some(shapes) = late_starts.summary() {
        out.warn(format!(
            "a first part must start at point 0, and is read from there though it says \
             otherwise: {shapes}"
        ));
    }
    if let Some(table) = table {
        if table.rows != shapes {
            let rows = counted(table.rows, "row");
            let shapes = counted(shapes, "shape");
            out.warn(format!(
                "it has {shapes} but its .dbf has {rows}; check that the two belong together"
            ));
        }
        table.report(out);
    }
    Ok(())
}
