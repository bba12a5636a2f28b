//! Walks a document's folders, for its layers and then for the placemarks of one of them.

use foldhash::{HashMap, HashSet};

use super::geometry::is_geometry;
use crate::format::codec::xml::{Element, Xml};
use crate::format::core::fault::{Outcome, Tally, excerpt, refuse};
use crate::layer::FieldType;

const CONTAINERS: [&str; 3] = ["kml", "Document", "Folder"];
const OVERLAYS: [&str; 3] = ["GroundOverlay", "ScreenOverlay", "PhotoOverlay"];

/// The typed fields that a `Schema` element declares.
pub(super) type TypedFields = Vec<(String, FieldType)>;

/// What a file holds, but for the placemarks themselves.
#[derive(Default)]
pub(super) struct Outline {
    pub folders: Vec<Folder>,
    /// By their ids, and by their names.
    pub schemas: HashMap<String, TypedFields>,
    own_placemarks: HashSet<String>,
    pub links: Tally,
    pub overlays: Tally,
    pub has_styles: bool,
}

/// A folder that has placemarks of its own.
pub(super) struct Folder {
    pub name: Option<String>,
    /// Which document of a KMZ it is in.
    pub document: usize,
    /// How many folders begin before it there.
    pub number: usize,
}

impl Outline {
    pub fn add_document(&mut self, xml: &mut Xml, root: Element, document: usize) -> Outcome {
        if is_feature(&root) {
            self.folders.push(Folder {
                name: None,
                document,
                number: 0,
            });
            return xml.skip();
        }
        if !root.is_among(&CONTAINERS) {
            return refuse(format!(
                "it is XML but not KML, as it begins with {}; name its format with --from",
                excerpt(&root.name)
            ));
        }

        self.add_folder(xml, document, &mut 0)?;
        self.folders
            .sort_by_key(|folder| (folder.document, folder.number));
        Ok(())
    }

    /// In KML 2.0, a schema names an element of its own that stands for a placemark.
    fn is_feature(&self, element: &Element) -> bool {
        is_feature(element) || self.own_placemarks.contains(element.local_name())
    }

    fn add_folder(&mut self, xml: &mut Xml, document: usize, count: &mut usize) -> Outcome {
        let mut folder = Folder {
            name: None,
            document,
            number: *count,
        };
        *count += 1;

        let mut has_features = false;
        while let Some(child) = xml.child()? {
            if self.is_feature(&child) {
                has_features = true;
                xml.skip()?;
            } else if child.is_among(&CONTAINERS) {
                self.add_folder(xml, document, count)?;
            } else if child.is("name") {
                folder.name =
                    Some(xml.whole(child)?.text.trim().to_string()).filter(|name| !name.is_empty());
            } else {
                self.note(xml, child)?;
            }
        }

        if has_features {
            self.folders.push(folder);
        }
        Ok(())
    }

    fn note(&mut self, xml: &mut Xml, element: Element) -> Outcome {
        if element.is("Schema") {
            let schema = xml.whole(element)?;
            if word(&schema, "parent").is_some() {
                self.own_placemarks
                    .extend(word(&schema, "name").map(Into::into));
            }
            for key in ["name", "id"]
                .into_iter()
                .filter_map(|key| word(&schema, key))
            {
                self.schemas.insert(key.into(), typed_fields(&schema));
            }
        } else if element.is("NetworkLink") {
            let link = xml.whole(element)?;
            self.links.add(|| title(&link));
        } else if element.is_among(&OVERLAYS) {
            let overlay = xml.whole(element)?;
            self.overlays.add(|| title(&overlay));
        } else {
            self.has_styles |= element.is("Style");
            xml.skip()?;
        }
        Ok(())
    }
}

/// Hands `visit` each placemark, or bare geometry, of the folder with this number.
pub(super) fn for_each_feature(
    xml: &mut Xml,
    root: Element,
    outline: &Outline,
    wanted: usize,
    visit: &mut dyn FnMut(Element) -> Outcome,
) -> Outcome {
    if is_feature(&root) {
        return visit(xml.whole(root)?);
    }

    let mut open = vec![0];
    let mut count = 1;
    while let Some(&folder) = open.last() {
        match xml.child()? {
            Some(child) if folder == wanted && outline.is_feature(&child) => {
                visit(xml.whole(child)?)?
            }
            Some(child) if child.is_among(&CONTAINERS) => {
                open.push(count);
                count += 1;
            }
            Some(_) => xml.skip()?,
            None => drop(open.pop()),
        }
    }
    Ok(())
}

fn is_feature(element: &Element) -> bool {
    element.is("Placemark") || is_geometry(element)
}

/// The name and address of a link or an overlay, for a warning.
fn title(element: &Element) -> String {
    let name = element.child("name").map(|name| excerpt(&name.text));
    let address = element.children.iter().find_map(|link| link.child("href"));
    let address = address.map(|href| href.text.chars().take(200).collect::<String>());
    match (name, address) {
        (Some(name), Some(address)) => format!("{name} ({address})"),
        (name, address) => name.or(address).unwrap_or("one without a name".into()),
    }
}

/// An attribute, which KML 2.0 may have as a child.
fn word<'a>(element: &'a Element, name: &str) -> Option<&'a str> {
    element
        .attribute(name)
        .or_else(|| Some(&element.child(name)?.text))
}

fn typed_fields(schema: &Element) -> TypedFields {
    let typed = |field: &Element| {
        let declared = word(field, "type").unwrap_or_default().to_lowercase();
        let kind = match declared.trim_start_matches("xsd:") {
            "int" | "uint" | "short" | "ushort" | "long" | "integer" => FieldType::Integer,
            "float" | "double" | "decimal" => FieldType::Real,
            "bool" | "boolean" => FieldType::Bool,
            _ => FieldType::Text,
        };
        Some((word(field, "name")?.into(), kind))
    };
    schema.all("SimpleField").filter_map(typed).collect()
}
