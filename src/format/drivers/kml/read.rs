//! Reads a file twice: for its folders, and then for the placemarks of the one that is chosen.
//!
//! One placemark is in memory at a time. Every document in a KMZ counts, since the first often
//! holds only links to the others.

use foldhash::HashMap;

use super::outline::{Folder, Outline, for_each_feature};
use super::placemark::Placemarks;
use crate::format::codec::archive::Archive;
use crate::format::codec::text::Text;
use crate::format::codec::xml::{self, Xml};
use crate::format::core::fault::{Outcome, refuse};
use crate::format::core::input::Input;
use crate::format::core::receiver::{Receiver, choose_layer};

pub(crate) fn read(input: Input, out: &mut Receiver) -> Outcome {
    let mut text = xml::open(input, out)?;
    let mut outline = Outline::default();
    Xml::read(&mut text, |xml, root| outline.add_document(xml, root, 0))?;

    match choose(&outline, out)? {
        Some(folder) => read_folder(&mut text, folder, &outline, out),
        None => Ok(()),
    }
}

pub(crate) fn read_zipped(input: Input, out: &mut Receiver) -> Outcome {
    let mut archive = Archive::open(input)?;
    let mut documents = archive.members();
    documents.retain(|(_, name)| name.to_lowercase().ends_with(".kml"));
    if documents.is_empty() {
        return refuse("the archive holds no .kml; if it is an ordinary zip, give --from zip");
    }
    archive.check_total(documents.iter().map(|(index, _)| *index))?;

    let mut open =
        |index, out: &mut Receiver| xml::open(Input::from_seekable(archive.unpack(index)?)?, out);
    let mut outline = Outline::default();
    for (document, (index, name)) in documents.iter().enumerate() {
        open(*index, out)
            .and_then(|mut text| {
                Xml::read(&mut text, |xml, root| {
                    outline.add_document(xml, root, document)
                })
            })
            .map_err(|fault| fault.at(name))?;
    }
    if documents.len() > 1 {
        for folder in &mut outline.folders {
            let path = &documents[folder.document].1;
            folder
                .name
                .get_or_insert_with(|| path[..path.len() - ".kml".len()].into());
        }
    }

    let Some(folder) = choose(&outline, out)? else {
        return Ok(());
    };
    let (index, name) = &documents[folder.document];
    read_folder(&mut open(*index, out)?, folder, &outline, out).map_err(|fault| fault.at(name))
}

/// Also tells what is not read. None for a file without placemarks.
fn choose<'a>(outline: &'a Outline, out: &mut Receiver) -> Outcome<Option<&'a Folder>> {
    out.declare_wgs84();
    if let Some(links) = outline.links.summary() {
        if outline.folders.is_empty() {
            return refuse(format!(
                "it has no placemarks, only network links, which are never fetched: {links}; \
                 download what they point to"
            ));
        }
        out.warn(format!("network links are never fetched: {links}"));
    }
    if let Some(overlays) = outline.overlays.summary() {
        out.warn(format!(
            "overlays are pictures, and are left out: {overlays}"
        ));
    }
    if outline.has_styles {
        out.lose("its styles are left out");
    }
    if outline.folders.is_empty() {
        return Ok(None);
    }

    let mut names = layer_names(&outline.folders, &out.header.name);
    let chosen = choose_layer(&names, out.options.layer.as_deref())?;
    out.header.name = names.swap_remove(chosen);
    Ok(Some(&outline.folders[chosen]))
}

/// Folders of the same name are numbered.
fn layer_names(folders: &[Folder], file_stem: &str) -> Vec<String> {
    let mut counts = HashMap::<&str, usize>::default();
    let mut names = Vec::new();
    for name in folders
        .iter()
        .map(|folder| folder.name.as_deref().unwrap_or(file_stem))
    {
        let count = counts.entry(name).or_default();
        *count += 1;
        names.push(if *count == 1 {
            name.into()
        } else {
            format!("{name} (#{count})")
        });
    }
    names
}

fn read_folder(text: &mut Text, folder: &Folder, outline: &Outline, out: &mut Receiver) -> Outcome {
    let mut placemarks = Placemarks::new(&outline.schemas, out);
    Xml::read(text, |xml, root| {
        for_each_feature(xml, root, outline, folder.number, &mut |placemark| {
            placemarks.emit(&placemark)
        })
    })?;
    placemarks.finish();
    Ok(())
}
