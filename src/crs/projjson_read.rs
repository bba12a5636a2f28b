//! Reads PROJJSON by spelling it as WKT 2, which has the same parts under other names.

use serde_json::Value as Json;

/// What [`super::Crs::from_definitions`] takes: the code if there is one, and then WKT.
pub(crate) fn definitions_in_projjson(crs: &Json) -> Vec<String> {
    let horizontal = horizontal(crs);
    let code = id(horizontal).map(|(authority, code)| format!("{authority}:{code}"));
    let wkt = match horizontal["type"].as_str() {
        Some("ProjectedCRS") => projected(horizontal),
        Some("GeographicCRS" | "GeodeticCRS") => node(
            "GEOGCRS",
            horizontal,
            [geodetic(horizontal), axes(horizontal)].concat(),
        ),
        other => format!("PROJJSON of the type {}", other.unwrap_or("unknown")),
    };

    let wkt = match crs.get("transformation") {
        Some(shift) if crs["type"] == "BoundCRS" => format!(
            "BOUNDCRS[SOURCECRS[{wkt}],{}]",
            operation("ABRIDGEDTRANSFORMATION", shift)
        ),
        _ => wkt,
    };
    code.into_iter().chain([wkt]).collect()
}

fn horizontal(crs: &Json) -> &Json {
    match crs["type"].as_str() {
        Some("BoundCRS") => horizontal(&crs["source_crs"]),
        Some("CompoundCRS") => horizontal(&crs["components"][0]),
        _ => crs,
    }
}

fn id(object: &Json) -> Option<(&str, String)> {
    let id = object.get("id").unwrap_or(&object["ids"][0]);
    let code = id["code"]
        .as_str()
        .map_or_else(|| id["code"].to_string(), Into::into);
    Some((id["authority"].as_str()?, code))
}

fn quoted(text: &Json) -> String {
    format!(
        "\"{}\"",
        text.as_str().unwrap_or("unknown").replace('"', "'")
    )
}

fn node(keyword: &str, object: &Json, parts: impl IntoIterator<Item = String>) -> String {
    let id = id(object).map(|(authority, code)| format!("ID[\"{authority}\",{code}]"));
    let remark = object
        .get("remarks")
        .map(|text| format!("REMARK[{}]", quoted(text)));
    let all: Vec<_> = [quoted(&object["name"])]
        .into_iter()
        .chain(parts)
        .chain(id)
        .chain(remark)
        .collect();
    format!("{keyword}[{}]", all.join(","))
}

fn unit(unit: &Json) -> String {
    match unit.as_str() {
        Some("degree") => format!("ANGLEUNIT[\"degree\",{}]", 1_f64.to_radians()),
        Some("metre") => "LENGTHUNIT[\"metre\",1]".into(),
        Some(_) => "SCALEUNIT[\"unity\",1]".into(),
        None => {
            let keyword = match unit["type"].as_str() {
                Some("AngularUnit") => "ANGLEUNIT",
                Some("LinearUnit") => "LENGTHUNIT",
                _ => "SCALEUNIT",
            };
            format!(
                "{keyword}[{},{}]",
                quoted(&unit["name"]),
                unit["conversion_factor"].as_f64().unwrap_or(1.0)
            )
        }
    }
}

/// A bare number, or one with a unit. In metres or degrees.
fn measure(value: &Json) -> f64 {
    let factor = value["unit"]["conversion_factor"].as_f64().unwrap_or(1.0);
    let factor = if value["unit"]["type"] == "AngularUnit" {
        factor.to_degrees()
    } else {
        factor
    };
    value.as_f64().or(value["value"].as_f64()).unwrap_or(0.0) * factor
}

/// The datum and the prime meridian.
fn geodetic(crs: &Json) -> Vec<String> {
    let datum = crs.get("datum").unwrap_or(&crs["datum_ensemble"]);
    let ellipsoid = &datum["ellipsoid"];
    let major = measure(
        ellipsoid
            .get("radius")
            .unwrap_or(&ellipsoid["semi_major_axis"]),
    );
    let minor = ellipsoid
        .get("semi_minor_axis")
        .map(measure)
        .filter(|minor| *minor != major);
    let flattening = minor.map_or(measure(&ellipsoid["inverse_flattening"]), |minor| {
        major / (major - minor)
    });

    let shape = node(
        "ELLIPSOID",
        ellipsoid,
        [
            major.to_string(),
            flattening.to_string(),
            unit(&"metre".into()),
        ],
    );
    let meridian = datum.get("prime_meridian").map(|own| {
        node(
            "PRIMEM",
            own,
            [
                measure(&own["longitude"]).to_string(),
                unit(&"degree".into()),
            ],
        )
    });
    let mut datum = datum.clone();
    if let Some(name) = datum["name"].as_str() {
        datum["name"] = name.trim_end_matches(" ensemble").into();
    }
    [node("DATUM", &datum, [shape])]
        .into_iter()
        .chain(meridian)
        .collect()
}

fn axes(crs: &Json) -> Vec<String> {
    let system = &crs["coordinate_system"];
    let axis = |axis: &Json| {
        format!(
            "AXIS[{},{},{}]",
            quoted(&axis["name"]),
            axis["direction"].as_str().unwrap_or("east"),
            unit(&axis["unit"])
        )
    };
    let kind = format!(
        "CS[{},2]",
        system["subtype"].as_str().unwrap_or("Cartesian")
    );
    [kind]
        .into_iter()
        .chain(
            system["axis"]
                .as_array()
                .into_iter()
                .flatten()
                .take(2)
                .map(axis),
        )
        .collect()
}

fn operation(keyword: &str, operation: &Json) -> String {
    let parameter = |own: &Json| {
        // An abridged shift has no units, and its scale is a ratio in place of parts per million.
        let value = own["value"].as_f64().unwrap_or(0.0);
        match keyword {
            "CONVERSION" => node("PARAMETER", own, [value.to_string(), unit(&own["unit"])]),
            _ if own["name"] == "Scale difference" => {
                node("PARAMETER", own, [(1.0 + value * 1e-6).to_string()])
            }
            _ => node("PARAMETER", own, [value.to_string()]),
        }
    };
    let parameters = operation["parameters"]
        .as_array()
        .into_iter()
        .flatten()
        .map(parameter);
    node(
        keyword,
        operation,
        [node("METHOD", &operation["method"], [])]
            .into_iter()
            .chain(parameters),
    )
}

fn projected(crs: &Json) -> String {
    let base = node("BASEGEOGCRS", &crs["base_crs"], geodetic(&crs["base_crs"]));
    node(
        "PROJCRS",
        crs,
        [base, operation("CONVERSION", &crs["conversion"])]
            .into_iter()
            .chain(axes(crs)),
    )
}
