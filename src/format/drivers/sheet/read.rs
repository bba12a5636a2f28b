//! Chooses a workbook's sheet. Its layers are the sheets that have a position in them.

use super::ods::Ods;
use super::rows::Rows;
use super::xlsx::Xlsx;
use crate::format::codec::archive::Archive;
use crate::format::core::fault::{Outcome, refuse};
use crate::format::core::input::Input;
use crate::format::core::receiver::{Receiver, choose_layer};
use crate::words::first_few;

/// More than the search for a header looks at.
const SAMPLE_ROWS: u32 = 600;
/// Each is looked into.
const MOST_SHEETS: usize = 1_000;

pub(crate) fn read_xlsx(input: Input, out: &mut Receiver) -> Outcome {
    let archive = Archive::open(input)?;
    let allowance = archive.allowance();
    let mut book = Xlsx::open(archive)?;
    read(
        &book.sheet_names(),
        &mut |sheet, rows| book.copy_sheet(sheet, rows),
        allowance,
        out,
    )
}

pub(crate) fn read_ods(input: Input, out: &mut Receiver) -> Outcome {
    let archive = Archive::open(input)?;
    let allowance = archive.allowance();
    let mut book = Ods::open(archive)?;
    read(
        &book.sheet_names(),
        &mut |sheet, rows| book.copy_sheet(sheet, rows),
        allowance,
        out,
    )
}

type CopySheet<'a> = &'a mut dyn FnMut(usize, &mut Rows) -> Outcome;

fn read(names: &[String], copy: CopySheet, allowance: u64, out: &mut Receiver) -> Outcome {
    if !(1..=MOST_SHEETS).contains(&names.len()) {
        return refuse(format!(
            "it has {} sheets, and 1 to {MOST_SHEETS} are read; save the one that you need by itself",
            names.len()
        ));
    }
    let in_sheet = |sheet: usize| format!("sheet \"{}\"", names[sheet]);
    let mut load = |sheet: usize, wanted: u32| {
        let mut rows = Rows::new(wanted, allowance);
        copy(sheet, &mut rows)
            .map(|()| rows)
            .map_err(|fault| fault.at(in_sheet(sheet)))
    };

    let chosen = if out.options.layer.is_some() || names.len() == 1 {
        choose_layer(names, out.options.layer.as_deref())?
    } else {
        let mut are_layers = Vec::new();
        for sheet in 0..names.len() {
            are_layers.push(load(sheet, SAMPLE_ROWS)?.finish()?.is_layer(out.options)?);
        }
        choose(names, &are_layers, out)?
    };

    out.header.name.clone_from(&names[chosen]);
    let rows = load(chosen, u32::MAX)?;
    if let Some(cells) = rows.uncomputed.summary() {
        out.warn(format!(
            "formulas were saved without their values, and are read as empty: {cells}; open the \
             workbook in Excel or LibreOffice, and save it"
        ));
    }
    rows.finish()?
        .read(out)
        .map_err(|fault| fault.at(in_sheet(chosen)))
}

fn choose(names: &[String], are_layers: &[bool], out: &mut Receiver) -> Outcome<usize> {
    let (layers, others): (Vec<_>, Vec<_>) = (0..names.len()).partition(|sheet| are_layers[*sheet]);
    let named = |sheets: &[usize]| {
        sheets
            .iter()
            .map(|sheet| names[*sheet].clone())
            .collect::<Vec<_>>()
    };
    if layers.is_empty() {
        return refuse(format!(
            "no sheet has a header row with longitude and latitude, x and y, or WKT; name the \
             columns with --x-field and --y-field, and one of these with --layer: {}",
            names.join(", ")
        ));
    }

    let chosen = layers[choose_layer(&named(&layers), None)?];
    let lack = if out.options.as_table {
        "no such table"
    } else {
        "no position"
    };
    out.header.notes.push(format!(
        "the sheet \"{}\" is read; the others have {lack}: {}",
        names[chosen],
        first_few(&named(&others))
    ));
    Ok(chosen)
}
