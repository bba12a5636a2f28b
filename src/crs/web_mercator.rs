//! Recognises web Mercator in WKT that cannot express it.
//!
//! Web Mercator puts the latitudes of WGS 84 through the formulas for a sphere. WKT 1 has no method
//! for that, so many programs wrote a true Mercator, which is up to 43 km away, and only the name
//! or the code tells the two apart.

use super::code::Code;
use super::datum::WGS84_RADIUS;
use super::terms::Terms;
use super::wkt_node::{Node, plain};

/// Parts of the names that GDAL, Esri, EPSG, GeoServer and OpenLayers have given it.
const NAMES: &[&str] = &[
    "pseudomercator",
    "webmercator",
    "popularvisuali",
    "google",
    "sphericalmercator",
];

/// Makes a Mercator spherical if its name, its method's name or its code says that it is web
/// Mercator.
pub(super) fn put_on_sphere(crs: &Node, terms: &mut Terms) {
    if terms.method() != "merc" || terms.number("a") != Some(WGS84_RADIUS) {
        return;
    }

    let method = crs.find(&["PROJECTION", "METHOD"]).map_or("", Node::name);
    let is_named = [crs.name(), method]
        .map(plain)
        .iter()
        .any(|name| NAMES.iter().any(|part| name.contains(part)));
    if is_named || crs.code().map(Code::current) == Some(Code::WEB_MERCATOR) {
        terms.take("rf");
        terms.set("b", WGS84_RADIUS);
        terms.set("nadgrids", "@null");
    }
}
