//! Reads a PROJ string, with the definition that its `+init` names.

use super::code::Code;
use super::datum::Datum;
use super::definition::Definition;
use super::registry;
use super::terms::{ELLIPSOID, Terms};

pub(super) fn read(text: &str) -> Result<Definition, String> {
    let mut terms = Terms::parse(text)?;
    let Some(code) = terms.take("init") else {
        return complete(terms, None);
    };

    let code = Code::parse(&code).ok_or("+init takes a code such as epsg:4326")?;
    let registered = registry::look_up(code)?;
    if terms.to_string().is_empty() {
        return Ok(registered);
    }

    // R and others repeat the whole definition after the code, which then still holds.
    let amended = amend(&registered, terms)?;
    Ok(if amended.is_equivalent(&registered) {
        registered
    } else {
        amended
    })
}

/// As in PROJ, the terms beside `+init` override those of the code.
fn amend(registered: &Definition, mut terms: Terms) -> Result<Definition, String> {
    let mut defaults = registered.terms.clone();
    // Any term on the left displaces all those on the right, which say the same in another way.
    let synonyms: [(&[&str], &[&str]); 3] = [
        (&["ellps", "datum", "R"], ELLIPSOID),
        (&["k", "k_0"], &["k", "k_0"]),
        (&["to_meter"], &["units"]),
    ];
    for (given, overridden) in synonyms {
        if given.iter().any(|key| terms.get(key).is_some()) {
            for key in overridden {
                defaults.take(key);
            }
        }
    }
    terms.fill_from(&defaults);

    let keeps_datum = terms.has_axes_of(&registered.terms) && terms.get("datum").is_none();
    complete(terms, keeps_datum.then(|| registered.datum.clone()))
}

/// Takes the datum out of the terms, and checks that the rest can be computed.
fn complete(mut terms: Terms, named: Option<Datum>) -> Result<Definition, String> {
    // PROJ takes the datum's own ellipsoid when both are named.
    if terms.get("datum").is_some() {
        terms.take("ellps");
    }

    let given_shift = terms.get("towgs84").map(String::from);
    let mut datum = Datum::take_from(&mut terms, named)?;
    // A shift that someone has typed is meant for every point, though the table has it for one
    // region of several.
    if let Some(list) = given_shift.filter(|_| datum.shifts.len() > 1 && datum.moves_far()) {
        datum.use_only(&list)?;
    }

    terms.compile()?;
    Ok(Definition::new(terms, datum))
}
