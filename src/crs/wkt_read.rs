//! Reads WKT 1, ESRI's dialect of it, and WKT 2. `proj4wkt` translates the projection; names and codes are read here.

use super::Definition;
use super::datum::Datum;
use super::registry::{self, Code};
use super::terms::Terms;

/// Stands in for the method of a geographic CRS that must not be taken for degrees.
pub(super) const ODD_ANGLES: &str = "unsupported_angles_other_than_degrees";
const MOST_NESTING: usize = 16;
/// In degrees.
const PARIS: std::ops::Range<f64> = 2.337..2.338;
const PROJECTED: &[&str] = &["PROJCS", "PROJCRS", "PROJECTEDCRS"];
const GEOGRAPHIC: &[&str] =
    &["GEOGCS", "GEOGCRS", "GEODCRS", "GEOGRAPHICCRS", "GEODETICCRS", "BASEGEOGCRS", "BASEGEODCRS"];
const DATUM: &[&str] = &["DATUM", "ENSEMBLE", "GEODETICDATUM", "TRF"];

/// `KEYWORD[word, ..., child, ...]`
struct Node<'a> {
    keyword: &'a str,
    source: &'a str,
    words: Vec<&'a str>,
    children: Vec<Node<'a>>,
}

impl<'a> Node<'a> {
    /// Reads the node at the start of the text.
    fn parse(text: &'a str, depth: usize) -> Result<Self, String> {
        let malformed = || String::from("its WKT is malformed or cut short");
        if depth > MOST_NESTING {
            return Err(format!("its WKT is nested more than {MOST_NESTING} deep"));
        }
        let (keyword, mut rest) = text.split_once(['[', '(']).ok_or_else(malformed)?;
        let (mut words, mut children) = (Vec::new(), Vec::new());
        loop {
            rest = rest.trim_start_matches(|c: char| c == ',' || c.is_whitespace());
            if let Some(after) = rest.strip_prefix([']', ')']) {
                return Ok(Self {
                    keyword: keyword.trim(),
                    source: &text[..text.len() - after.len()],
                    words,
                    children,
                });
            } else if let Some(quoted) = rest.strip_prefix('"') {
                let (word, after) = quoted.split_once('"').ok_or_else(malformed)?;
                words.push(word);
                rest = after;
            } else {
                let end = rest.find([',', '[', '(', ']', ')']).ok_or_else(malformed)?;
                if rest[end..].starts_with(['[', '(']) {
                    let child = Self::parse(rest, depth + 1)?;
                    rest = &rest[child.source.len()..];
                    children.push(child);
                } else {
                    words.push(rest[..end].trim());
                    rest = &rest[end..];
                }
            }
        }
    }

    fn is(&self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| self.keyword.eq_ignore_ascii_case(keyword))
    }

    fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.children.iter().find(|child| child.is(keywords))
    }

    /// This node or the first below it that has one of the keywords.
    fn find(&self, keywords: &[&str]) -> Option<&Self> {
        if self.is(keywords) { Some(self) } else { self.children.iter().find_map(|child| child.find(keywords)) }
    }

    fn name(&self) -> &'a str {
        self.words.first().copied().unwrap_or_default()
    }

    fn value(&self) -> Option<f64> {
        self.words.get(1)?.parse().ok()
    }

    fn code(&self) -> Option<Code> {
        Code::parse(&self.child(&["AUTHORITY", "ID"])?.words.get(..2)?.join(":"))
    }

    /// The horizontal part of a compound or bound CRS.
    fn horizontal(&self) -> Option<&Self> {
        let own = self.child(&["SOURCECRS"]).unwrap_or(self);
        own.find(PROJECTED).or_else(|| own.find(GEOGRAPHIC))
    }

    fn datum(&self) -> Option<Datum> {
        let node = self.find(DATUM)?;
        let ellipsoid = node.find(&["SPHEROID", "ELLIPSOID"])?;
        let radius = ellipsoid.value()? * ellipsoid.child(&["LENGTHUNIT"]).and_then(Node::value).unwrap_or(1.0);
        let mut names = [node.name(), self.find(GEOGRAPHIC)?.name()];
        // ESRI has one datum on several meridians where EPSG has several datums, which the CRS's name tells apart.
        if self.find(&["PRIMEM"]).and_then(Node::value).is_some_and(|meridian| meridian != 0.0) {
            names.reverse();
        }
        let by_code = node.code().and_then(|code| Datum::from_code(&code.0.to_string()));
        let known = by_code.or_else(|| names.iter().find_map(|name| Datum::from_name(name, radius)));
        // A sphere serves small-scale maps, on which no shift shows.
        let is_sphere = ellipsoid.words.get(2).is_some_and(|flattening| flattening.parse() == Ok(0.0));
        Some(if is_sphere { Datum::wgs84() } else { known.unwrap_or_else(|| Datum::unknown(node.name())) })
    }

    /// Whether it is geographic, in grads or some other unit.
    fn has_odd_angles(&self) -> bool {
        let unit =
            self.child(&["AXIS"]).and_then(|axis| axis.child(&["ANGLEUNIT"])).or(self.child(&["UNIT", "ANGLEUNIT"]));
        self.is(GEOGRAPHIC)
            && unit.and_then(Node::value).is_some_and(|radians| (radians.to_degrees() - 1.0).abs() > 1e-3)
    }

    /// As the old Bohemian grids do.
    fn runs_south_and_west(&self) -> bool {
        let axes = self.children.iter().filter(|child| child.is(&["AXIS"]));
        axes.filter_map(|axis| axis.words.get(1)).map(|way| way.to_ascii_lowercase()).eq(["south", "west"])
    }

    fn title(&self) -> Option<String> {
        Some(self.name()).filter(|name| !["", "unknown", "unnamed"].contains(name)).map(Into::into)
    }
}

/// What a PROJ string lacks: the title, the datum, and whether the angles are other than degrees.
pub(super) fn particulars(wkt: &str) -> (Option<String>, Option<Datum>, bool) {
    Node::parse(wkt, 0).map_or((None, None, false), |root| (root.title(), root.datum(), root.has_odd_angles()))
}

pub(super) fn read(text: &str) -> Result<Definition, String> {
    let root = Node::parse(text, 0)?;
    let crs = root.horizontal().ok_or("its WKT describes no geographic or projected CRS")?;
    let registered = crs.code().and_then(|code| registry::look_up(code).ok());
    let mut definition = match (translate(&root, crs), &registered) {
        (Ok(definition), _) if definition.projection.is_some() => definition,
        (_, Some(registered)) => registered.clone(),
        (Ok(definition), None) => definition,
        (Err(_), None) if crs.is(PROJECTED) && crs.find(DATUM).is_some() => untranslated(crs),
        (Err(cause), None) => return Err(cause),
    };
    definition.title = crs.title();
    // People edit the parameters and leave the code, so the code counts only where the two agree.
    let registered = registered.filter(|registered| registered.is_equivalent(&definition));
    let definition = registered.or_else(|| registry::identify(&definition)).unwrap_or(definition);
    Ok(Definition { wkt: Some(text.into()), ..definition })
}

/// Whether WKT, by its parameters and not by its code, says what the definition does.
pub(super) fn describes(wkt: &str, definition: &Definition) -> bool {
    let translated = Node::parse(wkt, 0).ok().and_then(|root| translate(&root, root.horizontal()?).ok());
    translated.is_some_and(|translated| translated.is_equivalent(definition))
}

fn translate(root: &Node, crs: &Node) -> Result<Definition, String> {
    let translated = |node: &Node| proj4wkt::wkt_to_projstring(node.source).map_err(|error| error.to_string());
    let extension = crs.child(&["EXTENSION"]).filter(|extension| extension.name() == "PROJ4");
    let proj_string = match extension.and_then(|extension| extension.words.get(1)) {
        Some(proj_string) => proj_string.to_string(),
        None => translated(crs)?,
    };
    let mut terms = Terms::parse(&proj_string)?;
    // The crate gives every datum on a modern ellipsoid a null shift, which is 225 m wrong in Vietnam.
    if extension.is_none() && crs.find(&["TOWGS84"]).is_none() {
        terms.take("towgs84");
    }
    if let Some(shift) = root.child(&["ABRIDGEDTRANSFORMATION"]).and_then(bound_shift) {
        terms.set("towgs84", shift);
    }
    // WKT 1 often gives the meridians of Paris in degrees, although the CRS's unit is the grad.
    if let Some(meridian) = crs.find(&["PRIMEM"]).and_then(Node::value).filter(|value| PARIS.contains(value)) {
        terms.set("pm", meridian);
    }
    if extension.is_none() && crs.runs_south_and_west() {
        terms.set("axis", "swu");
    }
    if crs.has_odd_angles() {
        terms.set("proj", ODD_ANGLES);
    } else if terms.method() == "longlat" {
        terms.take("units");
        terms.take("to_meter");
    }
    let datum = Datum::take_from(&mut terms, crs.datum())?;
    Ok(Definition::new(terms, datum))
}

/// The `+towgs84` of a WKT 2 bound CRS, which lists metres, arc-seconds and a scale factor in EPSG's order.
fn bound_shift(transformation: &Node) -> Option<String> {
    let parameters = transformation.children.iter().filter(|child| child.is(&["PARAMETER"]));
    let mut terms: Vec<f64> = parameters.map(Node::value).collect::<Option<_>>()?;
    if let [_, _, _, rotations @ .., scale] = &mut terms[..] {
        *scale = (*scale - 1.0) * 1e6;
        if transformation.child(&["METHOD"])?.name().to_lowercase().contains("coordinate frame") {
            rotations.iter_mut().for_each(|rotation| *rotation = -*rotation);
        }
    }
    matches!(terms.len(), 3 | 7).then(|| terms.iter().map(f64::to_string).collect::<Vec<_>>().join(","))
}

/// A CRS whose method is not known.
fn untranslated(crs: &Node) -> Definition {
    let mut terms = Terms::default();
    let method = crs.find(&["PROJECTION", "METHOD"]).map_or("", Node::name);
    terms.set("proj", format!("unsupported_{}", method.replace(|c: char| !c.is_alphanumeric(), "_")));
    terms.set("to_meter", crs.child(&["UNIT", "LENGTHUNIT"]).and_then(Node::value).unwrap_or(1.0));
    Definition::new(terms, crs.datum().unwrap_or_else(|| Datum::unknown("")))
}
