//! The filter language, on one feature.

use super::*;
use crate::layer::{Feature, Field, FieldType};

fn holds(source: &str) -> Result<bool> {
    let text = |text: &str| Value::Text(text.into());
    let columns = [
        ("name", text("L'Isle")),
        ("pop max", Value::Integer(1500)),
        ("id", Value::Integer(9_007_199_254_740_993)),
        ("digits", text("0900")),
        ("area", Value::Real(2.5)),
        ("lake", Value::Bool(true)),
        ("day", text("2020-02-29")),
        ("none", Value::Null),
        ("höhe", text("Zu\u{308}rich")),
    ];
    let schema = Schema::new(
        columns
            .iter()
            .map(|(name, _)| Field::new(*name, FieldType::Text))
            .collect(),
    );
    let feature = Feature {
        values: columns.map(|(_, value)| value).into(),
        ..Feature::default()
    };
    let expression = Expression::parse(source)?;
    assert_eq!(expression.source(), source);
    Ok(expression.bind(&schema)?.matches(&feature))
}

#[test]
fn true_conditions_hold() {
    for source in [
        "name = 'L''Isle'",
        "NAME == \"L'Isle\"",
        "\"pop max\" >= 1_500 AND `pop max` < 1.6e3",
        "area > -1 && area <> 2",
        "digits = 900 and digits < 1000 and digits != '900'",
        "id > 9007199254740992",
        "lake and lake = true and not lake = 'no'",
        "day between '2020-01-01' and '2020-12-31'",
        "area in (1, 2.5) and name not in ('a', 'b')",
        "name like 'L_I%e' and name ilike '%ISLE' and name not like 'l%'",
        "none is null and name is not null",
        "area = 0 and area = 1 or lake",
        "none = 1 or lake",
        "höhe = 'Zürich' and `ho\u{308}he` like 'Z_rich' and 'ü' like 'u\u{308}'",
        "name != 5",
    ] {
        assert!(holds(source).unwrap(), "{source}");
    }
}

#[test]
fn a_test_of_null_holds_neither_way() {
    for source in [
        "none = 1",
        "none != 1",
        "not none < 1",
        "none not in (1)",
        "none not like 'a'",
        "not (none and lake)",
    ] {
        assert!(!holds(source).unwrap(), "{source}");
    }
}

#[test]
fn mistakes_are_explained() {
    for (source, words) in [
        ("area >", "expected a field or a value at its end"),
        ("area > 1 2", "but found 2"),
        ("(area > 1", "expected \")\""),
        ("name = 'a", "closing ' is missing"),
        ("none = null", "is null"),
        ("area > 1e999", "not a number"),
        ("area * 2 > 1", "\"*\" has no meaning"),
        (
            "name = Bern",
            "no field \"Bern\"; the fields are name, pop max",
        ),
        ("\"nmae\" = 'a'", "no field \"nmae\""),
    ] {
        let message = holds(source).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn long_chains_need_no_depth() {
    assert!(holds(&format!("{} lake", "area = 0 or ".repeat(20_000))).unwrap());
}
